//! A dense matrix of real or complex numbers.

use super::product::{Strided, add_product};
use crate::algebra::{spend_complex, spend_real};
use num_complex::Complex64 as c64;
use std::ops::{Add, Index, IndexMut, Mul, Sub};

/// Below this many rows a complex product is not worth laying out for the real kernel.
const FEW_ROWS: usize = 8;

pub(crate) trait Element:
    Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Mul<f64, Output = Self>
{
    /// `|re| + |im|`.
    fn magnitude(self) -> f64;
}

impl Element for f64 {
    #[inline]
    fn magnitude(self) -> f64 {
        self.abs()
    }
}

impl Element for c64 {
    #[inline]
    fn magnitude(self) -> f64 {
        self.l1_norm()
    }
}

/// Indexed by row and column, and stored column by column.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dense<T> {
    pub rows: usize,
    pub columns: usize,
    pub entries: Vec<T>,
}

impl<T: Element> Dense<T> {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Dense { rows, columns, entries: vec![T::from(0.0); rows * columns] }
    }

    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut entries = Vec::with_capacity(rows * columns);
        (0..columns).for_each(|column| entries.extend((0..rows).map(|row| entry(row, column))));
        Dense { rows, columns, entries }
    }

    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, size, |row, column| T::from(f64::from(row == column)))
    }

    #[inline]
    pub fn column(&self, column: usize) -> &[T] {
        &self.entries[column * self.rows..][..self.rows]
    }

    #[inline]
    pub fn column_mut(&mut self, column: usize) -> &mut [T] {
        &mut self.entries[column * self.rows..][..self.rows]
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |row, column| self[(column, row)])
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Dense { entries: self.entries.iter().map(|&entry| entry * factor).collect(), ..*self }
    }

    /// `self + factor·other`.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        let entries = self.entries.iter().zip(&other.entries).map(|(&entry, &other)| entry + other * factor);
        Dense { entries: entries.collect(), ..*self }
    }

    pub fn is_finite(&self) -> bool {
        self.entries.iter().all(|entry| entry.magnitude().is_finite())
    }

    pub fn largest_magnitude(&self) -> f64 {
        self.entries.iter().map(|entry| entry.magnitude()).fold(0.0, f64::max)
    }

    pub fn sum_of_magnitudes(&self) -> f64 {
        self.entries.iter().map(|entry| entry.magnitude()).sum()
    }

    /// The matrix over a power of two that leaves its largest entry near 1, and that power. `None` unless it is finite.
    pub(super) fn normalised(&self) -> Option<(Self, f64)> {
        const EXPONENT: u64 = 0x7ff << 52;
        let power = f64::from_bits(self.largest_magnitude().clamp(1e-300, 1e300).to_bits() & EXPONENT);
        self.is_finite().then(|| (self.scaled(power.recip()), power))
    }
}

impl Dense<f64> {
    pub fn view(&self) -> Strided<'_> {
        Strided::by_columns(&self.entries, self.rows, self.columns)
    }
}

impl<T> Index<(usize, usize)> for Dense<T> {
    type Output = T;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &T {
        &self.entries[row + self.rows * column]
    }
}

impl<T> IndexMut<(usize, usize)> for Dense<T> {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut T {
        &mut self.entries[row + self.rows * column]
    }
}

impl Dense<f64> {
    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::zeros(self.rows, other.columns);
        add_product(&mut product.entries, self.view(), other.view());
        product
    }
}

impl Dense<c64> {
    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::zeros(self.rows, other.columns);
        product.set_to_product(self, other);
        product
    }

    /// It has the product's shape already.
    pub fn set_to_product(&mut self, left: &Self, right: &Self) {
        let products = left.entries.len() * right.columns;
        if left.rows >= FEW_ROWS {
            spend_real(4 * products);
            spend_complex(3 * self.entries.len());
            let pairs = left.product_in_pairs(right);
            self.entries.iter_mut().zip(pairs.as_chunks().0).for_each(|(entry, &[re, im])| *entry = c64::new(re, im));
            return;
        }
        spend_complex(products + self.entries.len());
        for column in 0..right.columns {
            for row in 0..left.rows {
                let terms = right.column(column).iter().enumerate().map(|(k, factor)| left[(row, k)] * factor);
                self[(row, column)] = terms.sum();
            }
        }
    }

    /// The product's real and imaginary parts, by the real kernel.
    fn product_in_pairs(&self, other: &Self) -> Vec<f64> {
        // As pairs of reals, `a·b` is `a·Re b + ia·Im b`.
        let mut left = Vec::with_capacity(4 * self.entries.len());
        for column in self.entries.chunks(self.rows) {
            left.extend(column.iter().flat_map(|entry| [entry.re, entry.im]));
            left.extend(column.iter().flat_map(|entry| [-entry.im, entry.re]));
        }
        let right: Vec<f64> = other.entries.iter().flat_map(|entry| [entry.re, entry.im]).collect();
        let mut pairs = vec![0.0; 2 * self.rows * other.columns];
        add_product(
            &mut pairs,
            Strided::by_columns(&left, 2 * self.rows, 2 * self.columns),
            Strided::by_columns(&right, 2 * other.rows, other.columns),
        );
        pairs
    }
}
