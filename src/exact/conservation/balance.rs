//! What is left of conservation where the equation has a source.
//!
//! The true sum of `s_t + f_x = −k s` is not kept, but it obeys an equation of its own: `M' = −k M`. A scheme is
//! conservative if the same holds of its sum. The fluxes then cancel, and a step changes the sum by a multiple of the old
//! sums, wherever the data lie.

use crate::algebra::Fraction;
use crate::exact::Expander;
use crate::exact::mass::{MassWeights, quantity};
use crate::scheme::{Component, Expansion, Label, Scheme, WIDTH};
use crate::support::{SortedMap, SortedSet};

/// By how many times the old sum of each of these components a step changes a sum.
pub(crate) type Gains = SortedMap<Component, Fraction>;

fn has_undifferentiated_term(expansion: &Expansion) -> bool {
    expansion.terms.keys().any(|term| term.order_along(0) == 0)
}

/// Whether the equation has a linear, constant source for this sum.
pub(super) fn has_source(scheme: &Scheme, mass: &MassWeights) -> bool {
    scheme.equation.has_source()
        && scheme.equation.varying().is_none()
        && quantity(scheme, mass).is_some_and(|sum| has_undifferentiated_term(&sum.time_derivative(&scheme.equation)))
}

/// Whether the interior scheme's source is the equation's, up to terms that vanish with `h`.
pub(super) fn has_true_source(scheme: &Scheme, mass: &MassWeights) -> bool {
    let (mut expander, below) = (Expander::new(scheme), scheme.equation.step_power() + 1);
    mass.keys()
        .filter(|state| scheme.components[state.0].only_end().is_none())
        .all(|&state| expander.one_step_error(None, state, below).is_ok_and(|error| !has_undifferentiated_term(&error)))
}

/// Whether a change of the sum is O(dt), as that of a source is.
pub(super) fn is_like_source(scheme: &Scheme, defect: &Fraction) -> bool {
    defect.valuation(WIDTH) >= scheme.equation.step_power() as i32
}

/// The gains, if the change that each old value causes is the same multiple of its `size` on all these cells.
/// `None` among them is an interior cell.
pub(super) fn uniform_gains(
    defects: &SortedMap<(Component, Option<Label>), Fraction>,
    cells: &[Option<Label>],
    size: impl Fn(Component, Label) -> Fraction,
) -> Option<Gains> {
    let mut gains = Gains::new();
    for component in defects.keys().map(|(component, _)| *component).collect::<SortedSet<_>>() {
        for &cell in cells.iter().chain(defects.keys().map(|(_, cell)| cell)) {
            let defect = defects.get(&(component, cell)).cloned().unwrap_or_default();
            let gain = defect.checked_div(&cell.map_or_else(Fraction::one, |cell| size(component, cell)))?;
            if *gains.entry(component).or_insert_with(|| gain.clone()) != gain {
                return None;
            }
        }
    }
    Some(gains)
}
