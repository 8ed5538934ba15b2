//! What a plan asks of the mesh that it is replayed on.

use crate::algebra::Sign;
use crate::scheme::parts::plan::CellMeasure;
use crate::scheme::parts::{Number, Place};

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
