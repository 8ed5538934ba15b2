//! A linear equation `q_t = L q` between two ends, as matrices on the terms of Chebyshev series.
//!
//! The boundary conditions take the place of the highest terms of the equation (the tau method; Lanczos, 1938).
//! Where an end is open, the missing conditions are made up, with no special values.

use super::chebyshev::{differentiated, product, sum_at};
use super::evolution::Evolution;
use crate::numeric::linear::{Dense, kernel, solved, triangulate};
use crate::scheme::End;
use num_complex::Complex64 as c64;

/// A term of `L`: in the equation of one unknown, a function of `x` times a derivative of another.
pub(super) struct OperatorTerm {
    pub row: usize,
    pub column: usize,
    pub order: u32,
    /// A Chebyshev series.
    pub factor: Vec<f64>,
}

pub(in crate::numeric) struct LinearProblem {
    pub(super) unknowns: usize,
    pub(super) terms: Vec<OperatorTerm>,
    /// At each end, the weights of each condition on the unknowns and on their slopes.
    pub(super) conditions: [Vec<[Vec<f64>; 2]>; 2],
    pub(super) length: f64,
}

/// `mass·q_t = operator·q`, for the terms of the series. The rows of the conditions have no mass.
pub(super) struct TauSystem {
    pub mass: Dense<c64>,
    pub operator: Dense<c64>,
    /// So many of the last rows are conditions that were made up.
    pub made_up: usize,
}

impl TauSystem {
    /// `(shift − L)⁻¹`.
    pub(super) fn resolvent(&self, shift: c64) -> Option<Dense<c64>> {
        let size = self.mass.rows;
        let shifted = Dense::from_fn(size, size, |i, j| shift * self.mass[(i, j)] - self.operator[(i, j)]);
        solved(&shifted, [&self.mass]).map(|[inverse]| inverse).filter(Dense::is_finite)
    }

    /// Applies the same by back substitution. With a boundary layer the resolvent is huge far from any eigenvalue, and a
    /// product with its rounded entries would not solve the equations.
    pub(super) fn solver(&self, shift: c64) -> Option<impl Fn(&Dense<c64>) -> Dense<c64>> {
        let size = self.mass.rows;
        let row = |i| {
            let shifted = (0..size).map(|j| shift * self.mass[(i, j)] - self.operator[(i, j)]);
            shifted.chain((0..size).map(|j| self.mass[(i, j)])).collect()
        };
        let mut rows: Vec<Vec<c64>> = (0..size).map(row).collect();
        triangulate(&mut rows).is_finite().then_some(move |right: &Dense<c64>| {
            let dot = |row: &[c64], column: &[c64]| row.iter().zip(column).map(|(a, b)| a * b).sum::<c64>();
            let mut solution = Dense::zeros(size, 1);
            for (i, row) in rows.iter().enumerate().rev() {
                let rest = dot(&row[size..], &right.entries) - dot(&row[i + 1..size], &solution.entries[i + 1..]);
                solution[(i, 0)] = rest / row[i];
            }
            solution
        })
    }
}

/// A basis of what a matrix maps to zero.
fn null_vectors(matrix: &Dense<c64>) -> Vec<Vec<c64>> {
    kernel(matrix, matrix.rows, 1e-12 * matrix.largest_magnitude())
}

fn unit(size: usize, k: usize) -> Vec<f64> {
    (0..size).map(|other| f64::from(other == k)).collect()
}

impl LinearProblem {
    pub fn of(evolution: &Evolution, length: f64) -> LinearProblem {
        let (unknowns, mut terms) = (evolution.unknowns(), Vec::new());
        for (order, matrix) in (0..).zip(evolution.by_order()) {
            let entries = (0..unknowns).flat_map(|row| (0..unknowns).map(move |column| (row, column)));
            for (row, column) in entries.filter(|&entry| matrix[entry] != 0.0) {
                terms.push(OperatorTerm { row, column, order, factor: vec![matrix[(row, column)]] });
            }
        }
        let at = |end| {
            let rows = evolution.conditions(end).iter().zip(evolution.slope_conditions(end));
            rows.map(|(values, slopes)| [values.clone(), slopes.clone()]).collect()
        };
        LinearProblem { unknowns, terms, conditions: End::BOTH.map(at), length }
    }

    /// The factors of the derivatives of one order, in the middle of the domain.
    pub(super) fn matrix(&self, order: u32) -> Dense<c64> {
        let mut matrix = Dense::zeros(self.unknowns, self.unknowns);
        for term in self.terms.iter().filter(|term| term.order == order) {
            matrix[(term.row, term.column)] += sum_at(&term.factor, 0.0);
        }
        matrix
    }

    fn derivative(&self, series: Vec<f64>, order: u32) -> Vec<f64> {
        (0..order).fold(series, |series, _| differentiated(&series).iter().map(|c| 2.0 * c / self.length).collect())
    }

    /// The sums of the equations that are kept at the last term but one, and at the last. An unknown that diffuses
    /// gives up both terms, and one that only moves gives up the last.
    fn kept_equations(&self) -> [Vec<Vec<c64>>; 2] {
        let (diffusion, count) = (self.matrix(2), self.unknowns);
        let undamped = null_vectors(&diffusion);
        let moved = self.matrix(1).times(&Dense::from_fn(count, undamped.len(), |row, k| undamped[k][row]));
        let [diffusion, moved] =
            [diffusion, moved].map(|part| part.scaled(part.largest_magnitude().max(f64::MIN_POSITIVE).recip()));
        let entry = |k: usize, row| if k < count { diffusion[(row, k)] } else { moved[(row, k - count)] };
        [count, count + moved.columns].map(|columns| null_vectors(&Dense::from_fn(columns, count, entry)))
    }

    /// What a condition at an end reads of each term.
    fn condition(&self, size: usize, end: usize, weights: &[Vec<f64>; 2]) -> Vec<f64> {
        let outward = if end == 0 { -1.0_f64 } else { 1.0 };
        let read = |unknown: usize, k: usize| {
            let slope = outward * 2.0 * (k * k) as f64 / self.length;
            outward.powi(k as i32) * (weights[0][unknown] + slope * weights[1][unknown])
        };
        (0..self.unknowns * size).map(|column| read(column / size, column % size)).collect()
    }

    /// One that is made up. It reads the open ends, or both if neither is open.
    fn made_up_condition(&self, size: usize, number: usize) -> Vec<f64> {
        let (count, diffusion) = (self.unknowns, self.matrix(2));
        let mut row = vec![0.0; count * size];
        for end in (0..2).filter(|&end| self.conditions[end].is_empty() || !self.conditions[1 - end].is_empty()) {
            let weight = |k: usize| libm::sin(0.9 * ((k + 1 + 2 * count * (2 * number + end)).pow(2) as f64));
            let diffuses = |k: usize| diffusion.column(k).iter().any(|entry| *entry != c64::ZERO);
            let slopes = (0..count).map(|k| if diffuses(k) { weight(count + k) / 4.0 } else { 0.0 });
            let read = self.condition(size, end, &[(0..count).map(weight).collect(), slopes.collect()]);
            row.iter_mut().zip(read).for_each(|(sum, entry)| *sum += entry);
        }
        row
    }

    /// With so many terms for each unknown. `None` if there are more conditions than a solution can meet.
    pub(super) fn tau_system(&self, size: usize) -> Option<TauSystem> {
        let total = self.unknowns * size;
        let mut full = Dense::<f64>::zeros(total, total);
        for (term, k) in self.terms.iter().flat_map(|term| (0..size).map(move |k| (term, k))) {
            let image = product(&term.factor, &self.derivative(unit(size, k), term.order));
            let column = &mut full.column_mut(term.column * size + k)[term.row * size..];
            column.iter_mut().zip(image).for_each(|(sum, entry)| *sum += entry);
        }
        let all: Vec<Vec<c64>> =
            (0..self.unknowns).map(|k| unit(self.unknowns, k).into_iter().map(c64::from).collect()).collect();
        let (last, mut row) = (self.kept_equations(), 0);
        let mut system =
            TauSystem { mass: Dense::zeros(total, total), operator: Dense::zeros(total, total), made_up: 0 };
        for k in 0..size {
            for weights in if k + 2 < size { &all } else { &last[k + 2 - size] } {
                for (unknown, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != c64::ZERO) {
                    system.mass[(row, unknown * size + k)] = weight;
                    (0..total).for_each(|j| system.operator[(row, j)] += weight * full[(unknown * size + k, j)]);
                }
                row += 1;
            }
        }
        let given = (0..2).flat_map(|end| self.conditions[end].iter().map(move |one| self.condition(size, end, one)));
        let mut conditions: Vec<Vec<f64>> = given.collect();
        system.made_up = (total - row).checked_sub(conditions.len())?;
        conditions.extend((0..system.made_up).map(|number| self.made_up_condition(size, number)));
        for (row, condition) in (row..).zip(conditions) {
            (0..total).for_each(|j| system.operator[(row, j)] = condition[j].into());
        }
        Some(system)
    }
}
