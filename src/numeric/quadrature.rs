//! The Gauss-Legendre rule with six points.

/// The positive nodes of the 6-point Gauss-Legendre rule on [-1, 1], with their weights.
const GAUSS: [(f64, f64); 3] = [
    (0.238_619_186_083_196_9, 0.467_913_934_572_691_04),
    (0.661_209_386_466_264_5, 0.360_761_573_048_138_6),
    (0.932_469_514_203_152, 0.171_324_492_379_170_36),
];

/// That rule on [0, 1].
pub(crate) fn gauss_rule() -> impl Iterator<Item = (f64, f64)> {
    GAUSS.iter().flat_map(|&(x, w)| [(0.5 - x / 2.0, w / 2.0), (0.5 + x / 2.0, w / 2.0)])
}
