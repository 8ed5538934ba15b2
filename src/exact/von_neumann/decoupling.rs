//! Writes the interior scheme of a system in characteristic variables, where that parts it into smaller schemes.
//!
//! A constant change of variables does not change whether the powers of a step are bounded. If a matrix commutes with
//! the weights on every cell and at both times, the step keeps each of its eigenspaces. For Lax-Wendroff the equation's
//! own matrix does, and each family of waves then gets the analysis of a scalar scheme.

use crate::algebra::matrices::{product, transpose};
use crate::algebra::{DEFAULT_WORK, Fraction, LinearSolution, Matrix, Point, Rational, solve_linear};
use crate::exact::work::within;
use crate::scheme::{
    Cell, Component, Equation, LAMBDA, Source, Stencil, Step, Tap, Time, Update, WIDTH, wave_families,
};
use crate::support::{Arrange, SortedMap};

const WORK: u64 = DEFAULT_WORK / 20;
const MOST_COMPONENTS: usize = 32;

/// The weights on the components, by the time and the cell that they read.
type WeightMatrices = SortedMap<(Time, Cell), Matrix>;

/// `None` if the update reads anything but its components.
fn weights(update: &Update) -> Option<WeightMatrices> {
    let (size, mut weights) = (update.equations.len(), WeightMatrices::new());
    for (row, equation) in update.equations.iter().enumerate() {
        for (tap, weight) in &equation.terms {
            let Source::Value(Component(column), time) = tap.source else { return None };
            let matrix = weights.entry((time, tap.offset)).or_insert_with(|| vec![vec![Fraction::zero(); size]; size]);
            matrix[row][column] = weight.clone();
        }
    }
    Some(weights)
}

/// Matrices that commute with all the weights at two values of `lambda`: a basis of them, after a sum of that basis.
/// They only propose the new variables, so nothing rests on the choice of those values.
fn commuting(weights: &WeightMatrices, size: usize) -> Option<Vec<Matrix>> {
    let mut equations = Vec::new();
    for value in [Rational::from_parts(5.into(), 13u8.into()), Rational::from_parts(7.into(), 11u8.into())] {
        let point = Point::from([(WIDTH, &value / Rational::from(3)), (LAMBDA, value)]);
        for matrix in weights.values() {
            let entries: Vec<Fraction> =
                matrix.iter().flatten().map(|weight| weight.at(&point)).collect::<Option<_>>()?;
            for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
                let terms = (0..size).flat_map(|k| {
                    [(i * size + k, entries[k * size + j].clone()), (k * size + j, -&entries[i * size + k])]
                });
                equations.push((terms.filter(|(_, weight)| !weight.is_zero()).collect(), Fraction::zero()));
            }
        }
    }
    let LinearSolution::Solved { mut null_space, .. } = solve_linear(equations, size * size) else { return None };
    let mixed = |k: usize| null_space.iter().zip(1..).map(|(basis, n)| &basis[k] * Fraction::integer(n * n)).sum();
    null_space.insert(0, (0..size * size).map(mixed).collect());
    Some(null_space.iter().map(|entries| entries.chunks(size).map(<[Fraction]>::to_vec).collect()).collect())
}

fn in_new_variables(update: &Update) -> Option<Update> {
    let size = Some(update.equations.len()).filter(|size| (2..=MOST_COMPONENTS).contains(size))?;
    let weights = weights(update)?;
    let candidates = commuting(&weights, size)?;
    let families =
        candidates.iter().filter_map(wave_families).rev().max_by_key(Vec::len).filter(|all| all.len() > 1)?;
    // These are inverse to each other.
    let left: Matrix = families.iter().flat_map(|family| family.left.clone()).collect();
    let right = transpose(&families.iter().flat_map(|family| family.right.clone()).collect());

    let mut equations = vec![Stencil::default(); size];
    for (&(time, offset), matrix) in &weights {
        for (equation, row) in equations.iter_mut().zip(product(&left, &product(matrix, &right))) {
            let term = |(column, weight)| (Tap { source: Source::Value(Component(column), time), offset }, weight);
            equation.terms.extend(row.into_iter().enumerate().map(term).filter(|(_, weight)| !weight.is_zero()));
        }
    }
    equations.iter_mut().for_each(|equation| equation.terms.arrange_by_key(|(tap, _)| *tap));
    Some(Update { equations, meanings: Vec::new() })
}

/// A step that is von Neumann stable exactly where this one is. Its weights may hold `lambda`.
pub(crate) fn decoupled<'a>(step: Step<'a, Update>, equation: &Equation) -> Step<'a, Update> {
    let parted = || within(WORK, || step.map(in_new_variables));
    (equation.unknowns().len() > 1).then(parted).flatten().unwrap_or(step)
}
