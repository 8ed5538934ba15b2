//! Sparse linear systems of any shape over the rational functions.

use super::Fraction;
use super::budget::spend;
use crate::support::{SortedMap, SortedSet};

/// All solutions of a linear system, or the reason that it has none.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum LinearSolution {
    Solved {
        /// The solution in which every free unknown is zero.
        particular: Vec<Fraction>,
        /// For each free unknown, the homogeneous solution in which it is 1 and the others are 0.
        null_space: Vec<Vec<Fraction>>,
        free: Vec<usize>,
        /// What the elimination divided by. Their product is a largest non-zero minor, up to sign.
        pivots: Vec<Fraction>,
    },
    /// This combination of rows reads `0 = residual`, and the residual is not zero.
    Inconsistent { combination: Vec<(usize, Fraction)>, residual: Fraction },
}

#[derive(Default)]
struct EliminationRow {
    entries: SortedMap<usize, Fraction>,
    right: Fraction,
}

/// Gaussian elimination, part done.
struct Elimination {
    rows: Vec<EliminationRow>,
    /// For each unknown, the rows not yet used as pivots in which it occurs.
    columns: Vec<SortedSet<usize>>,
    /// Each used row with the unknown that it gives, divided by its pivot.
    solved: Vec<(usize, EliminationRow)>,
    pivots: Vec<Fraction>,
    /// Each step `rows[target] -= factor * rows[source] / pivot`, as `(target, source, factor)`.
    /// After the steps of one pivot comes `(source, source, 1 / pivot)`.
    steps: Vec<(usize, usize, Fraction)>,
}

/// Solves equations given as `(coefficients by unknown, right side)`.
/// An unknown may occur twice in a row; its coefficients then add up.
pub(crate) fn solve_linear(rows: Vec<(Vec<(usize, Fraction)>, Fraction)>, unknowns: usize) -> LinearSolution {
    let mut elimination = Elimination::new(rows, unknowns);
    while let Some((row, unknown)) = elimination.choose_pivot() {
        elimination.eliminate(row, unknown);
    }
    let conflicts = elimination.rows.iter().enumerate().filter(|(_, row)| !row.right.is_zero());
    match conflicts.min_by_key(|(_, row)| row.right.size()) {
        Some((index, row)) => {
            LinearSolution::Inconsistent { combination: elimination.origin(index), residual: row.right.clone() }
        }
        None => elimination.solutions(),
    }
}

/// The determinant of a square matrix; 1 for an empty one. A short row ends in zeros.
///
/// It is the product of the pivots, times the sign of the permutation from their rows to their columns.
pub(crate) fn determinant(rows: &[Vec<Fraction>]) -> Fraction {
    let size = rows.len();
    let sparse = |row: &Vec<Fraction>| {
        let entries = row.iter().take(size).cloned().enumerate().filter(|(_, entry)| !entry.is_zero());
        (entries.collect(), Fraction::zero())
    };
    let mut elimination = Elimination::new(rows.iter().map(sparse).collect(), size);
    let mut columns = vec![0; size];
    while let Some((row, column)) = elimination.choose_pivot() {
        elimination.eliminate(row, column);
        columns[row] = column;
    }
    if elimination.pivots.len() < size {
        return Fraction::zero();
    }
    let mut product = elimination.pivots.iter().fold(Fraction::one(), |product, pivot| product * pivot);
    for row in 0..size {
        while columns[row] != row {
            let column = columns[row];
            columns.swap(row, column);
            product = -product;
        }
    }
    product
}

/// Sylvester's matrix of two polynomials, given by their coefficients. Its determinant is their resultant, up to sign.
pub(crate) fn sylvester(a: &[Fraction], b: &[Fraction]) -> Vec<Vec<Fraction>> {
    let size = (a.len() + b.len()).saturating_sub(2);
    let shifts = |p: &[Fraction], count: usize| {
        let entry = |k: usize, shift: usize| k.checked_sub(shift).and_then(|k| p.get(k)).cloned().unwrap_or_default();
        (0..count.saturating_sub(1)).map(|shift| (0..size).map(|k| entry(k, shift)).collect()).collect::<Vec<_>>()
    };
    [shifts(a, b.len()), shifts(b, a.len())].concat()
}

impl Elimination {
    fn new(equations: Vec<(Vec<(usize, Fraction)>, Fraction)>, unknowns: usize) -> Self {
        let mut columns = vec![SortedSet::new(); unknowns];
        let mut rows = Vec::new();
        for (index, (terms, right)) in equations.into_iter().enumerate() {
            let mut entries: SortedMap<usize, Fraction> = SortedMap::new();
            for (unknown, coefficient) in terms {
                *entries.entry(unknown).or_default() += coefficient;
            }
            entries.retain(|_, entry| !entry.is_zero());
            for unknown in entries.keys() {
                columns[*unknown].insert(index);
            }
            rows.push(EliminationRow { entries, right });
        }
        Self { rows, columns, solved: Vec::new(), pivots: Vec::new(), steps: Vec::new() }
    }

    /// The entry that promises least work: the count of fill of Markowitz (1957), weighted by the entry's size.
    fn choose_pivot(&self) -> Option<(usize, usize)> {
        let count: usize = self.rows.iter().map(|row| 1 + row.entries.len()).sum();
        if !spend(4 * count) {
            return None;
        }
        let costs = self.rows.iter().enumerate().flat_map(|(index, row)| {
            row.entries.iter().map(move |(unknown, entry)| {
                let fill = (row.entries.len() - 1) * (self.columns[*unknown].len() - 1);
                let symbolic = !entry.is_number();
                ((fill + 1) * (entry.size() + usize::from(symbolic)), *unknown, index)
            })
        });
        costs.min().map(|(_, unknown, index)| (index, unknown))
    }

    fn eliminate(&mut self, source: usize, unknown: usize) {
        let mut row = std::mem::take(&mut self.rows[source]);
        for column in row.entries.keys() {
            self.columns[*column].remove(&source);
        }
        let pivot = row.entries.remove(&unknown).unwrap_or_default();
        let inverse = Fraction::one().checked_div(&pivot).unwrap_or_default();
        for entry in row.entries.values_mut().chain([&mut row.right]) {
            *entry = &*entry * &inverse;
        }
        for target in std::mem::take(&mut self.columns[unknown]) {
            let EliminationRow { entries, right } = &mut self.rows[target];
            let factor = entries.remove(&unknown).unwrap_or_default();
            *right -= &factor * &row.right;
            for (column, above) in &row.entries {
                let entry = entries.remove(column).unwrap_or_default() - &factor * above;
                if entry.is_zero() {
                    self.columns[*column].remove(&target);
                } else {
                    self.columns[*column].insert(target);
                    entries.insert(*column, entry);
                }
            }
            self.steps.push((target, source, factor));
        }
        self.steps.push((source, source, inverse));
        self.pivots.push(pivot);
        self.solved.push((unknown, row));
    }

    /// The combination of the given equations that a row now is.
    fn origin(&self, row: usize) -> Vec<(usize, Fraction)> {
        let mut weights = SortedMap::from([(row, Fraction::one())]);
        let mut inverse = &Fraction::one();
        for (target, source, factor) in self.steps.iter().rev() {
            if target == source {
                inverse = factor;
            } else if let Some(change) = weights.get(target).map(|weight| weight * factor * inverse) {
                *weights.entry(*source).or_default() -= change;
            }
        }
        weights.into_iter().filter(|(_, weight)| !weight.is_zero()).collect()
    }

    /// The particular solution, or the homogeneous one of a free unknown.
    fn back_substitute(&self, free: Option<usize>) -> Vec<Fraction> {
        let start = |unknown| Fraction::integer((Some(unknown) == free).into());
        let mut values: Vec<_> = (0..self.columns.len()).map(start).collect();
        for (unknown, row) in self.solved.iter().rev() {
            let known = Fraction::dot(row.entries.iter().map(|(k, entry)| (entry, &values[*k])));
            values[*unknown] = if free.is_some() { -known } else { &row.right - known };
        }
        values
    }

    fn solutions(self) -> LinearSolution {
        let bound: SortedSet<_> = self.solved.iter().map(|(unknown, _)| *unknown).collect();
        let free: Vec<_> = (0..self.columns.len()).filter(|k| !bound.contains(k)).collect();
        LinearSolution::Solved {
            particular: self.back_substitute(None),
            null_space: free
                .iter()
                .take_while(|_| spend(self.columns.len()))
                .map(|unknown| self.back_substitute(Some(*unknown)))
                .collect(),
            free,
            pivots: self.pivots,
        }
    }
}
