//! The cells near the wall, each with a stencil of its own.

use crate::support::SortedMap;

/// A sparse matrix, row by row.
#[derive(Default)]
pub(super) struct CsrMatrix {
    /// Where each row ends.
    ends: Vec<u32>,
    columns: Vec<u32>,
    weights: Vec<f64>,
}

impl CsrMatrix {
    pub fn push(&mut self, column: usize, weight: f64) {
        self.columns.push(column as u32);
        self.weights.push(weight);
    }

    pub fn end_row(&mut self) {
        self.ends.push(self.columns.len() as u32);
    }

    pub fn entries(&self) -> usize {
        self.columns.len()
    }

    /// Each row's columns and weights.
    pub fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = (usize, f64)> + Clone> {
        let mut start = 0;
        self.ends.iter().map(move |&end| {
            let span = std::mem::replace(&mut start, end as usize)..end as usize;
            let entries = self.columns[span.clone()].iter().zip(&self.weights[span]);
            entries.map(|(&column, &weight)| (column as usize, weight))
        })
    }

    fn add_product(&self, field: &[f64], sums: &mut [f64]) {
        for (sum, row) in sums.iter_mut().zip(self.rows()) {
            *sum += row.map(|(column, weight)| weight * field[column]).sum::<f64>();
        }
    }
}

/// A value of a run: its place in a field, and the field's number.
pub(super) type FieldSlot = (u32, u32);

/// Some equations, but for what they read of each other's unknowns.
#[derive(Default)]
pub(super) struct RampRows {
    /// What each is for, ascending.
    pub targets: Vec<FieldSlot>,
    /// The weights on each field.
    matrices: SortedMap<usize, CsrMatrix>,
    /// One value a row: the sums, and after a solve the new values.
    pub values: Vec<f64>,
}

impl RampRows {
    /// Adds a weight to the row that is being written.
    pub fn push(&mut self, (place, field): FieldSlot, weight: f64) {
        let empty = || CsrMatrix { ends: vec![0; self.values.len()], ..CsrMatrix::default() };
        self.matrices.entry(field as usize).or_insert_with(empty).push(place as usize, weight);
    }

    pub fn end_row(&mut self) {
        self.matrices.values_mut().for_each(CsrMatrix::end_row);
        self.values.push(0.0);
    }

    /// The places that are read in a field.
    pub fn reads(&self, field: usize) -> impl Iterator<Item = usize> {
        self.matrices.get(&field).into_iter().flat_map(|matrix| &matrix.columns).map(|&place| place as usize)
    }

    pub fn sum(&mut self, fields: &[Vec<f64>]) {
        self.values.fill(0.0);
        self.matrices.iter().for_each(|(&field, matrix)| matrix.add_product(&fields[field], &mut self.values));
    }

    pub fn scatter(&self, fields: &mut [Vec<f64>]) {
        for (&(place, field), &value) in self.targets.iter().zip(&self.values) {
            fields[field as usize][place as usize] = value;
        }
    }
}
