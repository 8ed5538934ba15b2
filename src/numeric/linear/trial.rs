//! Trial solves, which tell whether the factors of a matrix `A` can be used. Round-off hides a zero pivot, so the
//! pivots cannot tell.
//!
//! A solve of `A·x = b` is judged by its backward error `‖b − A·x‖/(‖|A|·|x|‖ + ‖b‖)`, in the maximum norm: the share
//! by which the data must change for `x` to be exact. The residual alone would condemn a sound solve whose solution is
//! large. But the backward error is small for a singular matrix too, since `x` is then a huge null vector. So the
//! forward error must be small as well, and that is at most the backward error times the condition number.
//!
//! Source: Higham, *Accuracy and Stability of Numerical Algorithms*, chapter 7.

/// Stable factors leave a few units of round-off.
const LARGEST_BACKWARD_ERROR: f64 = 1e-8;
/// A matrix is singular, as far as floating point can tell, if a solution has fewer than three digits.
pub(crate) const LARGEST_FORWARD_ERROR: f64 = 1e-3;

/// A square matrix whose rows have size 1, with its factors.
pub(crate) trait FactoredSystem {
    /// Replaces a right side by the solution.
    fn solve(&mut self, values: &mut [f64]);

    /// Calls `visit` with the row, the column and the value of each entry.
    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, f64));
}

/// An entry of a right side with no pattern, from 0.5 to 1.5.
pub(crate) fn patternless(row: usize) -> f64 {
    0.5 + (0.618_033_988_749_895 * (row as f64 + 1.0).powf(1.5)).fract()
}

/// The maximum norm; infinite if an entry is not a number.
fn norm(values: &[f64]) -> f64 {
    values.iter().map(|value| if value.is_nan() { f64::INFINITY } else { value.abs() }).fold(0.0, f64::max)
}

/// The solution and its residual, unless the backward error or the forward error is too large.
fn checked_solve(system: &mut dyn FactoredSystem, right_side: Vec<f64>) -> Option<[Vec<f64>; 2]> {
    let (right_size, mut solution) = (norm(&right_side), right_side.clone());
    system.solve(&mut solution);
    let (mut residual, mut term_sizes) = (right_side, vec![0.0; solution.len()]);
    system.for_each_entry(&mut |row, column, entry| {
        residual[row] -= entry * solution[column];
        term_sizes[row] += (entry * solution[column]).abs();
    });
    let size = norm(&term_sizes) + right_size;
    let (backward_error, condition) = (norm(&residual) / size, size / right_size);
    // The entries themselves are rounded, so even an exact solve has that backward error.
    let forward_error = condition * backward_error.max(f64::EPSILON);
    (backward_error <= LARGEST_BACKWARD_ERROR && forward_error <= LARGEST_FORWARD_ERROR).then_some([solution, residual])
}

/// Whether a system of so many unknowns is regular, and its factors solve it.
pub(crate) fn is_regular(system: &mut dyn FactoredSystem, size: usize) -> bool {
    if size == 0 {
        return true;
    }
    let Some([mut solution, mut correction]) = checked_solve(system, (0..size).map(patternless).collect()) else {
        return false;
    };
    // On a large mesh that right side holds little of a null vector, so the condition number can come out too small.
    // Iterative refinement shows the forward error all the same.
    system.solve(&mut correction);
    let length = norm(&solution);
    if norm(&correction) > LARGEST_FORWARD_ERROR * length {
        return false;
    }
    // So does a step of inverse iteration, since the solution is mostly that null vector.
    solution.iter_mut().for_each(|value| *value /= length);
    checked_solve(system, solution).is_some()
}
