//! What terms are sorted by, and kept values are found by.

use crate::scheme::Cell;

/// The number of a source or a field, and a cell, packed for quick comparison.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PackedKey(u64);

impl PackedKey {
    const BITS: u32 = 20;
    const BIAS: i32 = 1 << (Self::BITS - 1);
    /// That of [`crate::scheme::Source::One`].
    pub const ONE: PackedKey = PackedKey(0);

    pub fn new(number: usize, [i, j]: Cell) -> PackedKey {
        PackedKey((((number as u64) << Self::BITS | (j + Self::BIAS) as u64) << Self::BITS) | (i + Self::BIAS) as u64)
    }

    pub fn parts(self) -> (usize, Cell) {
        let index = |shift: u32| (self.0 >> shift & ((1 << Self::BITS) - 1)) as i32 - Self::BIAS;
        ((self.0 >> (2 * Self::BITS)) as usize, [index(0), index(Self::BITS)])
    }
}
