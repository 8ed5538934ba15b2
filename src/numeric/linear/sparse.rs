//! A sparse LU that is factored once and solved at every step.
//!
//! Pivots on the diagonal fill in least, in the order of minimum degree on the pattern of `A + Aᵀ`. If one is too
//! small, the order is that for `AᵀA`, whose fill bounds that of any choice of pivots.
//!
//! Sources: Amestoy, Davis and Duff (1996) for the order, and George and Ng (1985) for that bound.

use super::sparse_factors::{Pivots, SparseColumns, SparseError, SparseFactors};
use super::trial::{FactoredSystem, is_regular, patternless};

/// What is added to a singular matrix's diagonal, as a share of the row: the first of these that leaves it regular.
const SHIFTS: [f64; 3] = [1e-7, 1e-3, 1.0];

/// The factors of a square matrix.
pub(crate) struct SparseLu {
    factors: SparseFactors,
    /// One over each row's largest entry. A small cell's row is `1/alpha` times its neighbours'.
    row_scales: Vec<f64>,
}

impl SparseLu {
    /// Factors the matrix with these `(row, column, value)` entries. Entries at one place add up.
    pub fn new(size: usize, entries: &[(usize, usize, f64)]) -> Result<Self, SparseError> {
        let (matrix, row_scales) = equilibrated(size, entries)?;
        let mut factors = match SparseFactors::new(&matrix, minimum_degree(&matrix)?, Pivots::Diagonal)? {
            Some(factors) => factors,
            None => SparseFactors::new(&matrix, minimum_degree(&sharing_a_row(&matrix)?)?, Pivots::Largest)?
                .ok_or(SparseError::Singular)?,
        };
        if !is_regular(&mut Equilibrated { matrix: &matrix, factors: &mut factors }, size) {
            return Err(SparseError::Singular);
        }
        Ok(SparseLu { factors, row_scales })
    }

    /// Replaces a right side, one value a row, by the solution. Allocates nothing.
    pub fn solve(&mut self, values: &mut [f64]) {
        values.iter_mut().zip(&self.row_scales).for_each(|(value, scale)| *value *= scale);
        self.factors.solve(values);
    }
}

/// The matrix with its rows scaled, for the trial solves.
struct Equilibrated<'a> {
    matrix: &'a SparseColumns,
    factors: &'a mut SparseFactors,
}

impl FactoredSystem for Equilibrated<'_> {
    fn solve(&mut self, values: &mut [f64]) {
        self.factors.solve(values);
    }

    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        for column in 0..self.matrix.count() {
            self.matrix.column(column).for_each(|(row, entry)| visit(row, column, entry));
        }
    }
}

/// Where the null vector of a singular matrix is largest. A matrix near it answers most strongly there.
pub(crate) fn least_determined(size: usize, mut entries: Vec<(usize, usize, f64)>) -> usize {
    let (count, mut largest) = (entries.len(), vec![1.0_f64; size]);
    entries.iter().for_each(|&(row, _, value)| largest[row] = largest[row].max(value.abs()));
    let shifted = SHIFTS.into_iter().find_map(|shift| {
        entries.truncate(count);
        entries.extend((0..size).map(|row| (row, row, shift * largest[row])));
        SparseLu::new(size, &entries).ok()
    });
    let mut answer: Vec<f64> = (0..size).map(patternless).collect();
    shifted.into_iter().for_each(|mut factors| factors.solve(&mut answer));
    (0..size).max_by(|&a, &b| answer[a].abs().total_cmp(&answer[b].abs())).unwrap_or(0)
}

/// The matrix with each row scaled to a largest entry of 1, and the scales.
fn equilibrated(size: usize, entries: &[(usize, usize, f64)]) -> Result<(SparseColumns, Vec<f64>), SparseError> {
    u32::try_from(size).map_err(|_| SparseError::TooLarge)?;
    let mut largest = vec![0.0_f64; size];
    for &(row, column, value) in entries {
        if row >= size || column >= size {
            return Err(SparseError::OutOfRange(size));
        }
        if !value.is_finite() {
            return Err(SparseError::NotFinite);
        }
        largest[row] = largest[row].max(value.abs());
    }
    let scales: Vec<f64> = largest.into_iter().map(f64::recip).collect();
    if scales.iter().any(|scale| scale.is_infinite()) {
        return Err(SparseError::Singular);
    }
    let mut columns = vec![Vec::new(); size];
    entries.iter().for_each(|&(row, column, value)| columns[column].push((row as u32, value * scales[row])));
    let mut matrix = SparseColumns::new();
    for mut column in columns {
        column.sort_by_key(|&(row, _)| row);
        let places = column.chunk_by(|a, b| a.0 == b.0);
        matrix.push(column.len(), places.map(|same| (same[0].0, same.iter().map(|&(_, value)| value).sum())))?;
    }
    Ok((matrix, scales))
}

/// The pattern of `AᵀA`.
fn sharing_a_row(matrix: &SparseColumns) -> Result<SparseColumns, SparseError> {
    let mut by_row = vec![Vec::new(); matrix.count()];
    (0..matrix.count()).for_each(|column| matrix.column(column).for_each(|(row, _)| by_row[row].push(column as u32)));
    let (mut pattern, mut seen_at) = (SparseColumns::new(), vec![usize::MAX; matrix.count()]);
    for column in 0..matrix.count() {
        let others = matrix.column(column).flat_map(|(row, _)| &by_row[row]).copied();
        let mut others: Vec<u32> =
            others.filter(|&other| std::mem::replace(&mut seen_at[other as usize], column) != column).collect();
        others.sort_unstable();
        pattern.push(others.len(), others.into_iter().map(|other| (other, 1.0)))?;
    }
    Ok(pattern)
}

/// An order of elimination that fills in little, for the pattern and its transpose together.
fn minimum_degree(pattern: &SparseColumns) -> Result<Vec<usize>, SparseError> {
    // With an entry on each diagonal, `amd` can count on at least as many entries as columns.
    let (mut starts, mut rows) = (vec![0], Vec::with_capacity(pattern.rows.len() + pattern.count()));
    for column in 0..pattern.count() {
        let in_column = || pattern.column(column).map(|(row, _)| row);
        rows.extend(
            in_column().filter(|&row| row < column).chain([column]).chain(in_column().filter(|&row| row > column)),
        );
        starts.push(rows.len());
    }
    let ordered = amd::order(pattern.count(), &starts, &rows, &amd::Control::default());
    ordered.map(|(order, ..)| order).map_err(|_| SparseError::TooLarge)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_of_very_different_size_are_solved_and_entries_add_up() {
        // 2y = 4, 1e12 (x + y) = 3e12, x - z = -2.
        let entries = [(0, 1, 1.5), (0, 1, 0.5), (1, 0, 1e12), (1, 1, 1e12), (2, 0, 1.0), (2, 2, -1.0)];
        let mut values = [4.0, 3e12, -2.0];
        SparseLu::new(3, &entries).unwrap().solve(&mut values);
        for (found, expected) in values.iter().zip([1.0, 2.0, 3.0]) {
            assert!((found - expected).abs() < 1e-14, "{values:?}");
        }
    }

    #[test]
    fn singular_matrices_are_refused() {
        // Constants are in the kernel of a periodic difference; with these weights round-off hides it.
        let difference = |i: usize| [(i, i, 0.3), (i, (i + 1) % 50, -0.1), (i, (i + 49) % 50, -0.2)];
        let periodic: Vec<_> = (0..50).flat_map(difference).collect();
        let equal_rows = vec![(0, 0, 1.0), (0, 1, 1.0), (1, 0, 1.0), (1, 1, 1.0)];
        let empty_column = vec![(0, 0, 1.0), (1, 0, 1.0)];
        for (size, entries) in [(50, periodic), (2, equal_rows), (2, empty_column), (1, vec![])] {
            assert_eq!(SparseLu::new(size, &entries).err(), Some(SparseError::Singular));
        }
    }

    /// `diagonal·I` plus a skew matrix, on a ring.
    fn skew_ring(size: usize, diagonal: f64, skew: f64) -> Vec<(usize, usize, f64)> {
        let row = |i: usize| [(i, i, diagonal), (i, (i + 1) % size, skew), (i, (i + size - 1) % size, -skew)];
        (0..size).flat_map(row).collect()
    }

    /// Its eigenvalues have the real part 1, and it keeps constants.
    #[test]
    fn the_identity_plus_a_large_skew_matrix_is_regular() {
        for (size, skew) in [(16, 3e9), (17, 7e10), (1000, 3e10)] {
            let mut values = vec![1.0; size];
            SparseLu::new(size, &skew_ring(size, 1.0, skew)).unwrap().solve(&mut values);
            assert!(values.iter().all(|value| (value - 1.0).abs() < 1e-14 * skew), "{size}");
            assert_eq!(SparseLu::new(size, &skew_ring(size, 0.0, skew)).err(), Some(SparseError::Singular));
        }
    }

    /// The sawtooth is a null vector of which a right side with no pattern holds little.
    #[test]
    fn an_oscillating_null_vector_is_found_on_a_large_mesh() {
        for size in [4, 50, 1000, 20_000] {
            let row = |i: usize| [(i, i, 0.3), (i, (i + 1) % size, 0.1), (i, (i + size - 1) % size, 0.2)];
            let entries: Vec<_> = (0..size).flat_map(row).collect();
            assert_eq!(SparseLu::new(size, &entries).err(), Some(SparseError::Singular), "{size}");
        }
    }

    #[test]
    fn the_units_of_an_unknown_do_not_make_a_system_singular() {
        // x + 1e-30 y = 3 and x - 1e-30 y = -1.
        let mut values = [3.0, -1.0];
        SparseLu::new(2, &[(0, 0, 1.0), (0, 1, 1e-30), (1, 0, 1.0), (1, 1, -1e-30)]).unwrap().solve(&mut values);
        assert!((values[0] - 1.0).abs() < 1e-15 && (values[1] / 2e30 - 1.0).abs() < 1e-15, "{values:?}");
    }

    #[test]
    fn bad_entries_are_refused_and_an_empty_system_is_not() {
        assert_eq!(SparseLu::new(1, &[(0, 0, f64::NAN)]).err(), Some(SparseError::NotFinite));
        assert_eq!(SparseLu::new(1, &[(0, 1, 1.0)]).err(), Some(SparseError::OutOfRange(1)));
        SparseLu::new(0, &[]).unwrap().solve(&mut []);
    }
}
