//! The ways in which a table can give the widths of its meshes.

use super::MeshMeasure;
use super::column::follows;
use libm::pow;

/// Two measures of the same meshes may differ by this fraction in the exponent, if one is rounded or rough.
pub(super) const ROUGHLY: f64 = 0.3;

/// Where the widths come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    Width(usize),
    Count { index: usize, dimension: u8 },
    Ratio(f64),
}

/// One way to read the meshes.
#[derive(Clone)]
pub(super) struct WidthScale {
    pub basis: Basis,
    pub widths: Vec<f64>,
}

impl WidthScale {
    pub(super) fn of(index: usize, measure: MeshMeasure, sizes: &[f64], dimension: u8) -> Self {
        match measure {
            MeshMeasure::Width => Self { basis: Basis::Width(index), widths: sizes.to_vec() },
            MeshMeasure::Count => Self {
                basis: Basis::Count { index, dimension },
                widths: sizes.iter().map(|&n| width(n, dimension)).collect(),
            },
        }
    }

    /// The coarsest mesh gets `h = 1`.
    pub(super) fn by_ratio(ratio: f64, levels: &[f64]) -> Self {
        let first = levels.iter().copied().fold(f64::INFINITY, f64::min);
        Self { basis: Basis::Ratio(ratio), widths: levels.iter().map(|level| pow(ratio, first - level)).collect() }
    }

    pub(super) fn column(&self) -> Option<usize> {
        match self.basis {
            Basis::Width(index) | Basis::Count { index, .. } => Some(index),
            Basis::Ratio(_) => None,
        }
    }

    pub(super) fn is_roughly(&self, other: &Self, power: f64) -> bool {
        let ends = |scale: &Self| [scale.widths[0], scale.widths[scale.widths.len() - 1]];
        self.widths.len() < 2 || follows(&ends(self), &ends(other), power, ROUGHLY / power)
    }
}

/// The width of a mesh with `n` cells in all.
pub(super) fn width(n: f64, dimension: u8) -> f64 {
    match dimension {
        1 => 1.0 / n,
        _ => pow(n, -1.0 / f64::from(dimension)),
    }
}
