//! What a plan is evaluated on: a kind of number, and a mesh.

use crate::algebra::{Fraction, Sign};
use crate::scheme::parts::Place;
use crate::scheme::parts::plan::CellMeasure;

/// The arithmetic of weights.
pub(crate) trait Number: Clone {
    fn of(fraction: &Fraction) -> Self;
    fn zero() -> Self;
    fn one() -> Self;
    fn is_zero(&self) -> bool;
    fn plus(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
    fn times(&self, other: &Self) -> Self;
    /// `None` for a division by zero.
    fn over(&self, divisor: &Self) -> Option<Self>;
    fn root(&self) -> Option<Self>;

    /// Whether this square is zero, or only round-off beside the square `size`.
    fn is_negligible(&self, _size: &Self) -> bool {
        self.is_zero()
    }

    /// Its value, if that is exact.
    fn exact(&self) -> Option<&Fraction>;

    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }
}

/// A mesh. Places are in half cells, so that the centre of cell (i, j) is `[2i, 2j]`. Lengths are in cells.
pub(crate) trait CutCellMesh {
    type Number: Number;

    /// Whether a cell holds fluid, or an edge has an open part.
    fn is_open(&self, place: Place) -> bool;

    /// A centre or a moment is asked for on open places only.
    fn measure(&self, measure: CellMeasure, place: Place) -> Self::Number;

    /// The sign of `upper - lower`.
    fn compare(&self, lower: &Self::Number, upper: &Self::Number) -> Sign;
}

impl Number for Fraction {
    fn of(fraction: &Fraction) -> Self {
        fraction.clone()
    }

    fn zero() -> Self {
        Fraction::zero()
    }

    fn one() -> Self {
        Fraction::one()
    }

    fn is_zero(&self) -> bool {
        Fraction::is_zero(self)
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn negated(&self) -> Self {
        -self
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn over(&self, divisor: &Self) -> Option<Self> {
        self.checked_div(divisor)
    }

    fn root(&self) -> Option<Self> {
        Fraction::sqrt(&self.constant()?).ok()
    }

    fn exact(&self) -> Option<&Fraction> {
        Some(self)
    }
}

impl Number for f64 {
    fn of(fraction: &Fraction) -> Self {
        fraction.float().unwrap_or(f64::NAN)
    }

    fn zero() -> Self {
        0.0
    }

    fn one() -> Self {
        1.0
    }

    fn is_zero(&self) -> bool {
        *self == 0.0
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn negated(&self) -> Self {
        -self
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn over(&self, divisor: &Self) -> Option<Self> {
        (*divisor != 0.0).then(|| self / divisor)
    }

    fn root(&self) -> Option<Self> {
        (*self >= 0.0).then(|| self.sqrt())
    }

    fn is_negligible(&self, size: &Self) -> bool {
        *self <= 1e-20 * size
    }

    fn exact(&self) -> Option<&Fraction> {
        None
    }
}

/// In floats a cut cell's volume is at most this, however little is cut off, so that it meets `volume < 1`.
pub(crate) const NEARLY_FULL: f64 = 1.0 - 1e-13;

/// The sign of `upper - lower` in floats. Two that differ by round-off are equal, so that a cell which is cut
/// in half meets `volume <= 1/2`, as it does in exact arithmetic.
pub(crate) fn compare_floats(lower: f64, upper: f64) -> Sign {
    let difference = upper - lower;
    match difference.partial_cmp(&0.0) {
        Some(_) if difference.abs() <= 1e-14 * lower.abs().max(upper.abs()) => Sign::Zero,
        sign => sign.map_or(Sign::Unknown, Sign::from),
    }
}
