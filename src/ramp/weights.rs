//! A linear combination of what lies round the cell that is being updated.
//!
//! The scheme's formulas compute with these as they would with numbers. The result is the cell's stencil.

use super::mesh::Cell;
use std::ops::{Add, Div, Mul, Sub};

/// Values are read at offsets -3 to 2: a fit reaches two cells from the upwind neighbour.
const LOWEST: i32 = -3;
const SIDE: i32 = 6;
const VALUES: usize = (SIDE * SIDE) as usize;
/// Two components on the cell and on its three upwind neighbours.
const GRADIENTS: usize = 8;

/// What a weight multiplies. The cell is an offset from the one that is updated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Input {
    Value(Cell),
    /// One component of the true gradient.
    Gradient(Cell, usize),
}

impl Input {
    fn slot(self) -> usize {
        match self {
            Self::Value([i, j]) => ((j - LOWEST) * SIDE + i - LOWEST) as usize,
            Self::Gradient([i, j], axis) => VALUES + (-4 * j - 2 * i) as usize + axis,
        }
    }

    fn in_slot(slot: usize) -> Self {
        match slot.checked_sub(VALUES) {
            None => Self::Value([slot as i32 % SIDE + LOWEST, slot as i32 / SIDE + LOWEST]),
            Some(k) => Self::Gradient([-(k as i32 / 2 % 2), -(k as i32 / 4)], k % 2),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Weights([f64; VALUES + GRADIENTS]);

impl Weights {
    pub const ZERO: Self = Self([0.0; VALUES + GRADIENTS]);

    pub fn of(input: Input) -> Self {
        Self::from_iter([(input, 1.0)])
    }

    /// The weights that are not zero.
    pub fn terms(&self) -> impl Iterator<Item = (Input, f64)> {
        let used = self.0.iter().enumerate().filter(|(_, weight)| **weight != 0.0);
        used.map(|(slot, &weight)| (Input::in_slot(slot), weight))
    }

    fn map(self, f: impl Fn(usize, f64) -> f64) -> Self {
        Self(std::array::from_fn(|slot| f(slot, self.0[slot])))
    }
}

impl FromIterator<(Input, f64)> for Weights {
    fn from_iter<T: IntoIterator<Item = (Input, f64)>>(terms: T) -> Self {
        let mut sum = Self::ZERO;
        for (input, weight) in terms {
            sum.0[input.slot()] += weight;
        }
        sum
    }
}

impl Add for Weights {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.map(|slot, weight| weight + other.0[slot])
    }
}

impl Sub for Weights {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.map(|slot, weight| weight - other.0[slot])
    }
}

impl Mul<Weights> for f64 {
    type Output = Weights;
    fn mul(self, weights: Weights) -> Weights {
        weights.map(|_, weight| self * weight)
    }
}

impl Div<f64> for Weights {
    type Output = Self;
    fn div(self, divisor: f64) -> Self {
        self.map(|_, weight| weight / divisor)
    }
}
