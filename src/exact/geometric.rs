//! The solved weights of a uniform scheme whose implicit part couples two neighbouring cells.
//!
//! With `I − B = d (1 − r z)`, where `z` shifts by a cell and `|r| < 1`, the inverse is `Σ rᵏ zᵏ / d`.
//! So the weights are a few exact numbers, followed by a geometric tail.

use crate::algebra::Fraction;
use crate::scheme::{Source, Stencil};
use crate::support::SortedMap;

/// The weights on `S` by offset, through the first two of the tail: enough to show every sign.
/// `None` for any other implicit part, and for a singular one.
pub(super) fn leading_weights(stencil: &Stencil) -> Option<Vec<(i32, Fraction)>> {
    let (mut old, mut new) = (SortedMap::new(), SortedMap::from([(0, Fraction::one())]));
    for (tap, weight) in &stencil.terms {
        let ([offset, 0], true) = (tap.offset, weight.is_number()) else { return None };
        if tap.source == Source::NEW {
            *new.entry(offset).or_default() -= weight;
        } else {
            old.insert(offset, weight.clone());
        }
    }
    let coupled: Vec<(i32, Fraction)> = new.into_iter().filter(|(_, weight)| !weight.is_zero()).collect();
    let [left, right] = &coupled[..] else { return None };
    let [(other, small), (centre, large)] = if left.1.abs()? <= right.1.abs()? { [left, right] } else { [right, left] };
    let inverse = Fraction::one().checked_div(large)?;
    let (direction, ratio) = (other - centre, -small * &inverse);
    if direction.abs() != 1 || ratio.abs()?.is_one() {
        return None;
    }
    let (first, last) = (*old.first_key_value()?.0, *old.last_key_value()?.0);
    let start = if direction > 0 { first } else { last };
    let mut weight = Fraction::zero();
    let offsets = (0..=last - first + 1).map(|k| start + direction * k);
    let weights = offsets.map(|offset| {
        weight = &weight * &ratio + old.get(&offset).cloned().unwrap_or_default() * &inverse;
        (offset - centre, weight.clone())
    });
    Some(weights.collect())
}
