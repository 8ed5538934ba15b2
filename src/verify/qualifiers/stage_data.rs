//! Whether it costs an order that the stages of a Runge-Kutta method read the exact solution at their own times.

use crate::exact::Order;
use crate::scheme::{Stencil, Symbols};
use crate::verify::variant::Variant;

/// The variant with `stage_data = consistent`, if that can make a difference.
pub(crate) fn with_consistent_data<'a>(variant: &Variant<'a>) -> Option<Variant<'a>> {
    let program = variant.program().ok()?;
    let setting = program.settings.iter().rfind(|setting| setting.name.text == "stage_data");
    let is_set = setting.is_some_and(|setting| setting.value.word() == Some("consistent"));
    if program.tableaux.len() != 1 || is_set || program.has_parameter("stage_data") {
        return None;
    }
    let scheme = variant.at_values().ok()?;
    let reads_data = scheme.stencils().any(Stencil::reads_exact_data);
    reads_data.then(|| variant.with_word("stage_data", "consistent"))
}

/// Whether the first order is proved to be the higher.
pub(crate) fn is_higher(first: Order, second: Order) -> bool {
    let (Order::Exactly(at_most) | Order::Between(_, at_most)) = second else { return false };
    matches!(first, Order::Exactly(low) | Order::Between(low, _) | Order::AtLeast(low) if low > at_most)
}

/// The order in the maximum norm with consistent data, if it is higher than the variant's own.
pub(super) fn consistent_order(variant: &Variant) -> Option<Order> {
    let order = |variant: &Variant| Some(variant.order(Symbols::None).ok()?.lap[0].order);
    let consistent = order(&with_consistent_data(variant)?)?;
    is_higher(consistent, order(variant)?).then_some(consistent)
}
