//! The findings of an audit on the ramp, in brief.

use super::names::order;
use super::study::measured_orders;
use super::{names, wall};
use crate::report::document::{Inline, Line};
use crate::report::number::fixed;
use crate::report::phrase::joined;
use crate::report::stability;
use crate::report::summary::{Reply, Summary};
use crate::verify::ramp::{RampAudit, RampCellError};

/// The angle of the runs if one blew up. It need not be that of the endless wall.
fn blow_up(found: &RampAudit) -> Option<String> {
    let study = found.study.as_ref().ok().filter(|study| study.blow_ups().next().is_some())?;
    Some(format!("runs at {} blow up", names::angle(&study.options)))
}

fn order_reply(found: &RampAudit) -> Reply {
    let measured = found.study.as_ref().map(|study| (measured_orders(study), names::angle(&study.options)));
    let (reply, runs) = match (blow_up(found), measured) {
        (Some(cause), _) => (Reply::new(Inline::bad("none")).and(format!(", since {cause}")), Some(cause)),
        (None, Ok(([Some(l1), Some(linf), _], angle))) => {
            let orders = format!("{} in L∞ and {} in L1, measured at {angle}", fixed(linf, 1), fixed(l1, 1));
            (Reply::new(&orders), Some(format!("order {orders}")))
        }
        (None, Ok(_)) => (Reply::undecided(), Some("the errors of runs are round-off".to_owned())),
        (None, Err(_)) => (Reply::undecided(), None),
    };
    let error = RampCellError::worst(found.cells()).map(|worst| {
        let vanishes_here = worst.has_term() && worst.values.iter().all(|value| *value == 0.0);
        let place = if vanishes_here { "at other values " } else { "" };
        match worst.order() {
            0 => format!("{place}constant data are not kept, proved"),
            u32::MAX => format!("{place}there is no one-step error, proved"),
            _ => format!("{place}the one-step error has order {}, proved", order(worst)),
        }
    });
    let reply = reply.and(error.as_ref().map_or(String::new(), |error| format!("; {error}")));
    reply.concludes(joined(error.into_iter().chain(runs).map(Line::from), "; "))
}

fn stability_reply(found: &RampAudit) -> Reply {
    let on_wall = found.stability.as_ref().ok();
    let reply = match (on_wall.filter(|own| own.is_stable() == Some(false)), blow_up(found)) {
        (Some(own), _) => Reply::failed(&format!("measured: {}", wall::phrase(own))),
        (None, Some(cause)) => Reply::failed("measured").and(format!(": {cause}")),
        (None, None) if found.is_stable() == Some(true) => Reply::yes("measured along this wall"),
        (None, None) => Reply::undecided(),
    };
    reply.concludes(on_wall.map_or("stability undecided".to_owned(), wall::phrase))
}

pub(in crate::report) fn summary(found: &RampAudit) -> Summary {
    let fault = "the floating-point residual contradicts the exact error, which is a fault of this program";
    let time_step = |range| Reply::new(stability::measured_range(range) + " along this wall");
    Summary {
        dimension: 2,
        values: found.values.clone(),
        period: None,
        order: if found.agrees() { order_reply(found) } else { Reply::in_doubt().concludes(fault) },
        stable: stability_reply(found),
        time_step: found.range.as_ref().ok().map(time_step),
        small_cell: None,
        conservative: match &found.conservation {
            Ok((kept, plane, _)) => Reply::of_conservation(Some(kept), plane),
            Err(_) => Reply::undecided(),
        },
        monotone: Reply::undecided().and(" on the ramp"),
    }
}
