//! The cells near the wall, each with a stencil of its own.

use super::mesh::{Cell, Mesh};
use super::shape::Vector;
use super::update::{Level, Step};
use super::weights::Input;
use std::collections::BTreeMap;

/// A sparse matrix, row by row.
#[derive(Default)]
pub(super) struct Matrix {
    /// Where each row ends.
    ends: Vec<u32>,
    columns: Vec<u32>,
    weights: Vec<f64>,
}

impl Matrix {
    pub fn push(&mut self, column: usize, weight: f64) {
        self.columns.push(column as u32);
        self.weights.push(weight);
    }

    pub fn end_row(&mut self) {
        self.ends.push(self.columns.len() as u32);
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
        if !self.columns.is_empty() {
            for (sum, row) in sums.iter_mut().zip(self.rows()) {
                *sum += row.map(|(column, weight)| weight * field[column]).sum::<f64>();
            }
        }
    }
}

/// The cells whose true gradient is read. A field keeps these gradients after its last cell.
#[derive(Default)]
pub(super) struct GradientPlaces {
    places: BTreeMap<Cell, usize>,
}

impl GradientPlaces {
    /// The place of the cell's `x` component; `y` follows it.
    fn place(&mut self, mesh: &Mesh, cell: Cell) -> usize {
        let next = self.field_length(mesh);
        *self.places.entry(cell).or_insert(next)
    }

    pub fn field_length(&self, mesh: &Mesh) -> usize {
        mesh.stride().pow(2) + 2 * self.places.len()
    }

    /// Each place, with its cell's centroid in the unit square.
    pub fn centroids(&self, mesh: &Mesh) -> Vec<(usize, Vector)> {
        let centroid = |(&cell, &place)| Some((place, mesh.position(cell, mesh.shape(cell)?.centroid)));
        self.places.iter().filter_map(centroid).collect()
    }
}

/// Some cells' updates, but for what they read of each other's new values.
pub(super) struct Rows {
    /// The cells' places in a field, ascending.
    places: Vec<usize>,
    /// The weights on each [`Level`].
    levels: [Matrix; 3],
    /// One value a row: the sums, and after a solve the new values.
    pub values: Vec<f64>,
}

impl Rows {
    /// The rows of `cells`, given row by row, and the weights on their own new values, by row number.
    pub fn new(step: &Step, cells: &[Cell], gradients: &mut GradientPlaces) -> (Self, Matrix) {
        let mesh = step.mesh;
        let places: Vec<usize> = cells.iter().map(|&cell| mesh.index(cell)).collect();
        let mut levels = <[Matrix; 3]>::default();
        let mut coupling = Matrix::default();
        for &[i, j] in cells {
            for (level, weights) in step.update([i, j]).iter().enumerate() {
                for (input, weight) in weights.terms() {
                    let place = match input {
                        Input::Value([p, q]) => mesh.index([i + p, j + q]),
                        Input::Gradient([p, q], axis) => gradients.place(mesh, [i + p, j + q]) + axis,
                    };
                    match (level == Level::New as usize).then(|| places.binary_search(&place)) {
                        Some(Ok(row)) => coupling.push(row, weight),
                        _ => levels[level].push(place, weight),
                    }
                }
                levels[level].end_row();
            }
            coupling.end_row();
        }
        (Self { values: vec![0.0; places.len()], places, levels }, coupling)
    }

    /// Sums each row over the fields, one for each [`Level`].
    pub fn sum(&mut self, fields: [&[f64]; 3]) {
        self.values.fill(0.0);
        for (matrix, field) in self.levels.iter().zip(fields) {
            matrix.add_product(field, &mut self.values);
        }
    }

    /// The field's values on these cells.
    pub fn gather(&self, field: &[f64]) -> impl Iterator<Item = f64> {
        self.places.iter().map(|&place| field[place])
    }

    pub fn scatter(&self, field: &mut [f64]) {
        for (&place, &value) in self.places.iter().zip(&self.values) {
            field[place] = value;
        }
    }
}
