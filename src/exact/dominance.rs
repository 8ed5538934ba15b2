//! Diagonal dominance on a whole region of the parameters.
//!
//! The margin of a row is `|a_ii| − Σ_{j≠i} |a_ij|`. If every margin is at least `m > 0`, then `‖A⁻¹‖∞ ≤ 1/m`.
//!
//! Source: Varah, *A lower bound for the smallest singular value of a matrix* (1975).

use crate::algebra::{Fraction, Point, Region, Sign};

/// Each entry of unknown sign doubles the signs to decide in its row.
const MAX_CASES: usize = 32;

/// Fractions of which the least is a lower bound on `|pivot| − Σ |others|`. `point` is one in the region.
pub(super) fn margins<'a>(
    pivot: &Fraction,
    others: impl IntoIterator<Item = &'a Fraction>,
    region: &Region,
    point: &Point,
) -> Option<Vec<Fraction>> {
    let mut margins = vec![if pivot.sign_at(point)?.is_lt() { -pivot } else { pivot.clone() }];
    for entry in others {
        let sizes = match region.sign(entry) {
            Sign::Positive | Sign::NonNegative | Sign::Zero => vec![entry.clone()],
            Sign::Negative | Sign::NonPositive => vec![-entry],
            Sign::Unknown => vec![entry.clone(), -entry],
        };
        margins = margins.iter().flat_map(|margin| sizes.iter().map(move |size| margin - size)).collect();
        if margins.len() > MAX_CASES {
            return None;
        }
    }
    Some(margins)
}

/// The margins that may vanish. `None` if one may be negative, or is zero.
pub(super) fn vanishing<'a>(margins: impl IntoIterator<Item = &'a Fraction>, region: &Region) -> Option<Vec<Fraction>> {
    let mut vanishing = Vec::new();
    for margin in margins {
        match region.sign(margin) {
            Sign::Positive => {}
            Sign::NonNegative => vanishing.push(margin.clone()),
            _ => return None,
        }
    }
    Some(vanishing)
}
