//! Seeded numbers for test data, the same on every machine.

/// A linear congruential generator modulo 2^64, of which only the high bits are used. Its constants are those of
/// Knuth's MMIX.
pub(crate) struct Random(pub u64);

impl Random {
    /// A number in [-1, 1).
    pub fn signed(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
    }

    /// A whole number from 0 to `bound - 1`.
    pub fn below(&mut self, bound: usize) -> usize {
        ((self.signed() + 1.0) / 2.0 * bound as f64) as usize
    }
}
