//! An order, in words and in JSON.

use crate::exact::Order;
use crate::report::json::{Json, json};

/// An order, or what is known of it: `2`, `1 or 2`, `at least 1`.
pub(crate) fn order(order: Order) -> String {
    match order {
        Order::Exactly(order) => order.to_string(),
        Order::Between(low, high) if high == low + 1 => format!("{low} or {high}"),
        Order::Between(low, high) => format!("{low} to {high}"),
        Order::AtLeast(low) => format!("at least {low}"),
        Order::NoError => "exact".into(),
        Order::Inconsistent => "0".into(),
        Order::Unknown => "undecided".into(),
    }
}

pub(crate) fn order_json(order: Order) -> Json {
    match order {
        Order::Exactly(order) => json!({ "status": "exactly", "order": order, "at_least": order, "at_most": order }),
        Order::Between(low, high) => json!({ "status": "bounded", "order": null, "at_least": low, "at_most": high }),
        Order::AtLeast(low) => json!({ "status": "bounded", "order": null, "at_least": low, "at_most": null }),
        Order::Unknown => json!({ "status": "bounded", "order": null, "at_least": null, "at_most": null }),
        Order::NoError => json!({ "status": "exact", "order": null, "at_least": null, "at_most": null }),
        Order::Inconsistent => json!({ "status": "inconsistent", "order": 0, "at_least": 0, "at_most": 0 }),
    }
}
