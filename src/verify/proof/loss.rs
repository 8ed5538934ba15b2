//! The loss of one link, such as `E(X) − E(X') + Φ_in − Φ_out`, as a linear function of the unknown coefficients.

use super::echelon::{Echelon, sampled};
use super::layout::{OpenForm, OpenLink};
use crate::algebra::{Fraction, LinearSolution, Point, Rational, solve_linear};
use crate::exact::energy::{Balance, Combination, EnergyStep, Variable, add_multiple};
use crate::numeric::energy::{Dependence, Inequality, Product};
use crate::support::{SortedMap, SortedSet};
use std::rc::Rc;

/// How well floats are taken to know a neutral solution.
const KERNEL_ERROR: f64 = 1e-5;
/// Where an energy degenerates they know it far less well. Entries this near to whole numbers are then taken for those,
/// unless they are fractions with at most this denominator.
const ROUGH_ERROR: f64 = 1e-2;
const SIMPLE_DENOMINATOR: u32 = 100;

/// A weighted sum of unknowns.
pub(super) type LinearForm = SortedMap<usize, Fraction>;

pub(super) struct Loss {
    /// Each product with its unknown and its weight.
    products: Vec<([Variable; 2], usize, Fraction)>,
    pub variables: Vec<Variable>,
    equations: Vec<Combination>,
    /// For each free variable, the solution on which it is 1 and the others are 0.
    pub solutions: SortedMap<Variable, Combination>,
    /// The solutions on which it is made to vanish, by their free variables.
    pub neutral: Echelon<Variable>,
}

impl Loss {
    pub fn new(step: &EnergyStep, link: &OpenLink, balance: &Balance, [inflow, outflow]: [&OpenForm; 2]) -> Loss {
        let mut products = Vec::new();
        for (pair, unknown) in link.energy.products() {
            products.extend(balance.terms(pair).map(|(pair, weight)| (pair, unknown, weight)));
        }
        for (flux, weight) in [(inflow, Fraction::one()), (outflow, -Fraction::one())] {
            products.extend(flux.products().map(|(pair, unknown)| (pair, unknown, weight.clone())));
        }
        let last = link.energy.variables.iter().map(|variable| variable.cell).fold(*link.cells.end(), i32::max);
        let solved = step.solve(*link.cells.start()..=last);
        let mut variables: SortedSet<Variable> = products.iter().flat_map(|(pair, ..)| *pair).collect();
        let mut solutions = SortedMap::<Variable, Combination>::new();
        for &variable in &variables {
            let itself = Combination::from([(variable, Fraction::one())]);
            for (&free, weight) in solved.get(&variable).unwrap_or(&itself) {
                solutions
                    .entry(free)
                    .or_insert_with(|| [(free, Fraction::one())].into())
                    .insert(variable, weight.clone());
            }
        }
        variables.extend(solutions.keys());
        let equations = step.equations(*link.cells.start()..=last).map(|(_, row)| scaled(row, step)).collect();
        Loss { products, variables: Vec::from_iter(variables), equations, solutions, neutral: Echelon(Vec::new()) }
    }

    /// An energy itself, which must be positive on all data.
    pub fn of_energy(energy: &OpenForm) -> Loss {
        let unit = |&variable: &Variable| (variable, Combination::from([(variable, Fraction::one())]));
        let solutions: SortedMap<Variable, Combination> = energy.variables.iter().map(unit).collect();
        Loss {
            products: energy.products().map(|(pair, unknown)| (pair, unknown, Fraction::one())).collect(),
            variables: solutions.keys().copied().collect(),
            equations: Vec::new(),
            solutions,
            neutral: Echelon(Vec::new()),
        }
    }

    /// Adds the loss on a solution to `sum`.
    pub fn add_value(&self, sum: &mut LinearForm, solution: &Combination) {
        for ([a, b], unknown, weight) in &self.products {
            if let Some((a, b)) = solution.get(a).zip(solution.get(b)) {
                *sum.entry(*unknown).or_default() += a * b * weight;
            }
        }
        sum.retain(|_, weight| !weight.is_zero());
    }

    /// The loss's derivative in each variable, at a solution.
    fn gradient(&self, solution: &Combination) -> SortedMap<Variable, LinearForm> {
        let mut rows = SortedMap::<Variable, LinearForm>::new();
        for ([a, b], unknown, weight) in &self.products {
            for (row_of, value) in
                [(a, b), (b, a)].into_iter().filter_map(|(row_of, other)| Some((row_of, solution.get(other)?)))
            {
                *rows.entry(*row_of).or_default().entry(*unknown).or_default() += weight * value;
            }
        }
        rows
    }

    /// Notes the solutions on which the equations leave no loss, whatever the free coefficients. A given energy tends
    /// to have such, and they move with the parameters, so the check needs them as hints.
    pub fn find_neutral(&mut self, equations: &Echelon<usize>, samples: &[Point]) {
        let is_open = |free: &Variable| self.neutral.0.iter().all(|(pivot, _)| pivot != free);
        let open: Vec<(Variable, &Combination)> =
            self.solutions.iter().filter(|(free, _)| is_open(free)).map(|(free, solution)| (*free, solution)).collect();
        // One row for each solution and each free coefficient: that part of the loss's matrix.
        let mut rows = SortedMap::<(usize, usize), Vec<(usize, Fraction)>>::new();
        for (row, (_, solution)) in open.iter().enumerate() {
            let gradient = self.gradient(solution);
            for (column, (_, other)) in open.iter().enumerate() {
                let mut entry = LinearForm::new();
                for (slope, value) in other.iter().filter_map(|(read, value)| Some((gradient.get(read)?, value))) {
                    add_multiple(&mut entry, value, slope);
                }
                for (unknown, weight) in equations.reduce(entry) {
                    rows.entry((row, unknown)).or_default().push((column, weight));
                }
            }
        }
        let rows = rows.into_values().map(|row| (row, Fraction::zero())).collect();
        let LinearSolution::Solved { null_space, .. } = solve_linear(rows, open.len()) else { return };
        let by_variable = |vector: Vec<Fraction>| {
            open.iter().map(|(free, _)| *free).zip(vector).filter(|(_, value)| !value.is_zero()).collect()
        };
        let found = null_space.into_iter().map(by_variable).collect();
        self.neutral.extend(found, samples);
    }

    /// The equations that make the loss vanish on a face of the box, on the solutions that the floats show there.
    /// `dependence` is that at a `point` of the face. `None` if the solutions have a pole there.
    pub fn on_face(
        &self,
        [face, point]: [&Point; 2],
        dependence: &Rc<Dependence>,
        unknowns: &[f64],
    ) -> Option<Vec<LinearForm>> {
        // The solutions that are neutral everywhere move with the parameters, so they are taken out.
        let is_open = |free: &Variable| self.neutral.0.iter().all(|(pivot, _)| pivot != free);
        let others = self.solutions.iter().filter(|(free, _)| is_open(free)).map(|(_, solution)| solution);
        let kernel = self.on_span(others.clone(), point, dependence)?.kernel(unknowns);
        if kernel.is_empty() {
            return Some(Vec::new());
        }
        let there = |solution: &Combination| -> Option<Combination> {
            solution.iter().map(|(variable, value)| Some((*variable, value.partly_at(face)?))).collect()
        };
        let others: Vec<Combination> = others.map(there).collect::<Option<_>>()?;
        let mut rows = Vec::new();
        for solution in self.reduced(kernel).into_iter().filter_map(|row| self.solution_near(&snapped(row))) {
            let gradient = self.gradient(&there(&solution)?);
            for other in &others {
                let mut row = LinearForm::new();
                for (slope, value) in other.iter().filter_map(|(read, value)| Some((gradient.get(read)?, value))) {
                    add_multiple(&mut row, value, slope);
                }
                rows.push(row);
            }
        }
        Some(rows)
    }

    /// The equations that make a solution neutral, if it is not yet: the loss's gradient there is a combination of the
    /// link's equations. Its weights are further unknowns, which keeps the rows short.
    pub fn neutralise(
        &mut self,
        mut solution: Combination,
        unknowns: &mut usize,
        samples: &[Point],
    ) -> Vec<LinearForm> {
        solution.retain(|variable, _| self.solutions.contains_key(variable));
        let is_new = self.neutral.extend(vec![solution], samples);
        let Some((_, free)) = self.neutral.0.last().filter(|_| is_new) else { return Vec::new() };
        let mut solution = Combination::new();
        free.iter().for_each(|(variable, value)| add_multiple(&mut solution, value, &self.solutions[variable]));
        let mut rows = self.gradient(&solution);
        for equation in &self.equations {
            equation
                .iter()
                .for_each(|(row_of, weight)| drop(rows.entry(*row_of).or_default().insert(*unknowns, weight.clone())));
            *unknowns += 1;
        }
        rows.values_mut().for_each(|row| row.retain(|_, weight| !weight.is_zero()));
        rows.into_values().collect()
    }

    pub fn inequality(&self, point: &Point, dependence: &Rc<Dependence>) -> Option<Inequality> {
        self.on_span(self.solutions.values(), point, dependence)
    }

    fn on_span<'a>(
        &self,
        solutions: impl Iterator<Item = &'a Combination>,
        point: &Point,
        dependence: &Rc<Dependence>,
    ) -> Option<Inequality> {
        let place = |variable: Variable| self.variables.partition_point(|listed| *listed < variable);
        let product = |(pair, coefficient, weight): &([Variable; 2], usize, Fraction)| {
            Some(Product { coefficient: *coefficient, variables: pair.map(place), weight: weight.float()? })
        };
        let floats = |solution: &Combination| {
            self.variables
                .iter()
                .map(|variable| solution.get(variable).map_or(Some(0.0), |value| sampled(value, point)))
                .collect()
        };
        let vectors = solutions.map(floats).collect::<Option<Vec<_>>>().filter(|vectors| !vectors.is_empty())?;
        Some(Inequality::new(self.products.iter().map(product).collect::<Option<_>>()?, vectors, dependence.clone()))
    }

    /// Solutions with simple rational values that span about the same as these floats.
    pub fn recognise(&self, kernel: Vec<Vec<f64>>) -> Vec<Combination> {
        self.reduced(kernel).iter().filter_map(|row| self.solution_near(row)).collect()
    }

    /// The free variables of these vectors, in reduced echelon form.
    fn reduced(&self, kernel: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let is_free = |(_, variable): &(f64, &Variable)| self.solutions.contains_key(variable);
        let free_part = |vector: Vec<f64>| {
            vector.into_iter().zip(&self.variables).filter(is_free).map(|(variable, _)| variable).collect()
        };
        let mut rows: Vec<Vec<f64>> = kernel.into_iter().map(free_part).collect();
        for k in 0..rows.len() {
            let pivot = (0..rows[k].len()).max_by(|&a, &b| rows[k][a].abs().total_cmp(&rows[k][b].abs())).unwrap_or(0);
            let unit: Vec<f64> = rows[k].iter().map(|entry| entry / rows[k][pivot]).collect();
            for row in &mut rows {
                let share = row[pivot];
                row.iter_mut().zip(&unit).for_each(|(entry, unit)| *entry -= share * unit);
            }
            rows[k] = unit;
        }
        rows
    }

    fn solution_near(&self, free: &[f64]) -> Option<Combination> {
        let mut sum = Combination::new();
        for (&entry, solution) in free.iter().zip(self.solutions.values()) {
            add_multiple(&mut sum, &simplest_near(entry, KERNEL_ERROR)?.into(), solution);
        }
        Some(sum)
    }
}

/// The nearest whole numbers, if the entries look like those with a rough error.
fn snapped(row: Vec<f64>) -> Vec<f64> {
    let is_simple = |entry: &f64| {
        simplest_near(*entry, KERNEL_ERROR).is_some_and(|value| *value.denominator() <= SIMPLE_DENOMINATOR.into())
    };
    if row.iter().all(is_simple) || row.iter().any(|entry| (entry - entry.round()).abs() > ROUGH_ERROR) {
        return row;
    }
    row.into_iter().map(f64::round).collect()
}

/// An equation with no poles and no large weights, as that of a small cell has.
fn scaled(equation: Combination, step: &EnergyStep) -> Combination {
    let weights = vec![equation.values().cloned().collect()];
    let weights = step.region.cleared(&weights).unwrap_or(weights).concat();
    let largest = weights.iter().filter_map(Fraction::float).map(f64::abs).fold(1.0, f64::max);
    let scale = Fraction::integer(2).pow(-(largest.log2() as i32)).unwrap_or_default();
    equation.into_keys().zip(weights).map(|(variable, weight)| (variable, weight * &scale)).collect()
}

pub(super) fn simplest_near(value: f64, error: f64) -> Option<Rational> {
    let [low, high] = [value - error, value + error].map(|end| Rational::try_from(end).ok());
    if value.abs() < error { Some(Rational::ZERO) } else { Some(Rational::simplest_in(low?, high?)) }
}
