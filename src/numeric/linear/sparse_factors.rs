//! The factors `P·A·Q = L·U` of a sparse matrix, column by column.
//!
//! Each column is a triangular solve with the columns before it. A search first finds which of those it needs.
//!
//! Sources: Gilbert and Peierls, *Sparse partial pivoting in time proportional to arithmetic operations* (1988), with
//! the pruning of Eisenstat and Liu (1993).

/// A diagonal entry this large beside the largest in its column may be the pivot.
const THRESHOLD: f64 = 0.1;
const UNSET: u32 = u32::MAX;

/// Why a matrix has no usable factors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum SparseError {
    #[error("the implicit system is singular")]
    Singular,
    #[error("the implicit system has an entry that is not a finite number")]
    NotFinite,
    #[error("the implicit system has an entry outside its {0} rows and columns")]
    OutOfRange(usize),
    #[error("the implicit system does not fit in memory")]
    TooLarge,
}

/// Columns, each a list of rows with their values.
pub(super) struct SparseColumns {
    pub starts: Vec<usize>,
    pub rows: Vec<u32>,
    pub values: Vec<f64>,
}

impl SparseColumns {
    pub fn new() -> Self {
        SparseColumns { starts: vec![0], rows: Vec::new(), values: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn rows_of(&self, column: usize) -> &[u32] {
        &self.rows[self.starts[column]..self.starts[column + 1]]
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let values = &self.values[self.starts[column]..];
        self.rows_of(column).iter().zip(values).map(|(&row, &value)| (row as usize, value))
    }

    /// Adds a column of at most so many entries.
    pub fn push(&mut self, most: usize, entries: impl Iterator<Item = (u32, f64)>) -> Result<(), SparseError> {
        self.rows.try_reserve(most).and(self.values.try_reserve(most)).map_err(|_| SparseError::TooLarge)?;
        for (row, value) in entries {
            self.rows.push(row);
            self.values.push(value);
        }
        self.starts.push(self.rows.len());
        Ok(())
    }

    fn subtract(&self, column: usize, factor: f64, values: &mut [f64]) {
        self.column(column).for_each(|(row, entry)| values[row] -= factor * entry);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pivots {
    /// Each on the diagonal, which must be large enough.
    Diagonal,
    /// Each the largest in its column.
    Largest,
}

pub(super) struct SparseFactors {
    /// The columns in the order of their elimination, and the step at which each row was the pivot's.
    order: Vec<usize>,
    steps: Vec<u32>,
    /// Without their diagonals, which are 1 and the pivots.
    lower: SparseColumns,
    upper: SparseColumns,
    inverse_pivots: Vec<f64>,
    scratch: Vec<f64>,
}

/// Finds the rows that a column fills.
struct FillSearch {
    /// The last step that came to each row.
    seen_at: Vec<u32>,
    /// For each column of `L`, how many of its first rows lead to all that it reaches.
    needed: Vec<usize>,
    /// Each row comes after all that it changes.
    found: Vec<u32>,
    path: Vec<(u32, usize)>,
}

impl FillSearch {
    fn run(&mut self, factors: &SparseFactors, starts: &[u32]) {
        let step = factors.lower.count() as u32;
        self.found.clear();
        for &start in starts {
            if std::mem::replace(&mut self.seen_at[start as usize], step) != step {
                self.path.push((start, 0));
            }
            while let Some((row, done)) = self.path.pop() {
                let changed = match factors.steps[row as usize] {
                    UNSET => &[],
                    earlier => &factors.lower.rows_of(earlier as usize)[done..self.needed[earlier as usize]],
                };
                match changed.iter().position(|&next| self.seen_at[next as usize] != step) {
                    Some(k) => {
                        self.seen_at[changed[k] as usize] = step;
                        self.path.extend([(row, done + k + 1), (changed[k], 0)]);
                    }
                    None => self.found.push(row),
                }
            }
        }
    }

    /// Eisenstat and Liu: an earlier column that fed the last one, and has its pivot's row, reaches all later rows
    /// through it.
    fn prune(&mut self, factors: &mut SparseFactors, pivot_row: u32) {
        let SparseFactors { lower, upper, steps, .. } = factors;
        for earlier in upper.rows_of(upper.count() - 1).iter().map(|&step| step as usize) {
            let rows = lower.rows_of(earlier);
            if self.needed[earlier] == rows.len() && rows.contains(&pivot_row) {
                let (first, mut kept) = (lower.starts[earlier], 0);
                for k in first..lower.starts[earlier + 1] {
                    if steps[lower.rows[k] as usize] != UNSET {
                        lower.rows.swap(first + kept, k);
                        lower.values.swap(first + kept, k);
                        kept += 1;
                    }
                }
                self.needed[earlier] = kept;
            }
        }
    }
}

impl SparseFactors {
    /// `None` if a column has no pivot of this kind.
    pub fn new(matrix: &SparseColumns, order: Vec<usize>, pivots: Pivots) -> Result<Option<Self>, SparseError> {
        let size = matrix.count();
        let (lower, upper) = (SparseColumns::new(), SparseColumns::new());
        let (steps, inverse_pivots) = (vec![UNSET; size], Vec::new());
        let mut factors = SparseFactors { order, steps, lower, upper, inverse_pivots, scratch: Vec::new() };
        let mut search =
            FillSearch { seen_at: vec![UNSET; size], needed: Vec::new(), found: Vec::new(), path: Vec::new() };
        let mut values = vec![0.0; size];
        for step in 0..size {
            let column = factors.order[step];
            search.run(&factors, matrix.rows_of(column));
            let SparseFactors { steps, lower, upper, .. } = &mut factors;
            let found = || search.found.iter().rev().map(|&row| row as usize);
            matrix.column(column).for_each(|(row, value)| values[row] = value);
            for row in found().filter(|&row| steps[row] != UNSET) {
                lower.subtract(steps[row] as usize, values[row], &mut values);
            }
            let open = found().filter(|&row| steps[row] == UNSET);
            let Some(largest) = open.max_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs())) else {
                return Ok(None);
            };
            let row = if pivots == Pivots::Diagonal { column } else { largest };
            let pivot = values[row];
            if !pivot.is_normal() || pivot.abs() < THRESHOLD * values[largest].abs() {
                return Ok(None);
            }
            let done = found().filter(|&row| steps[row] != UNSET).map(|row| (steps[row], values[row]));
            upper.push(search.found.len(), done)?;
            steps[row] = step as u32;
            let open = found().filter(|&row| steps[row] == UNSET).map(|row| (row as u32, values[row] / pivot));
            lower.push(search.found.len(), open)?;
            found().for_each(|row| values[row] = 0.0);
            factors.inverse_pivots.push(pivot.recip());
            search.needed.push(factors.lower.rows_of(step).len());
            search.prune(&mut factors, row as u32);
        }
        factors.lower.rows.iter_mut().for_each(|row| *row = factors.steps[*row as usize]);
        Ok(Some(SparseFactors { scratch: values, ..factors }))
    }

    /// Replaces a right side by the solution.
    pub fn solve(&mut self, values: &mut [f64]) {
        let permuted = &mut self.scratch;
        self.steps.iter().zip(&*values).for_each(|(&step, &value)| permuted[step as usize] = value);
        for step in 0..permuted.len() {
            self.lower.subtract(step, permuted[step], permuted);
        }
        for step in (0..permuted.len()).rev() {
            let value = permuted[step] * self.inverse_pivots[step];
            values[self.order[step]] = value;
            self.upper.subtract(step, value, permuted);
        }
    }
}
