//! The findings of an audit on the ramp, in brief.

use super::names::order;
use super::study::measured_orders;
use super::{names, wall};
use crate::numeric::StableRange;
use crate::report::document::{Inline, prose, text};
use crate::report::number::fixed;
use crate::report::phrase::sentence;
use crate::report::stability;
use crate::report::summary::{Reply, Summary};
use crate::scheme::StepNames;
use crate::verify::audit::{RampAudit, RampCellError};

/// The angle of the runs if one blew up. It need not be that of the endless wall.
fn blow_up(found: &RampAudit) -> Option<String> {
    let study = found.study.as_ref().ok().filter(|study| study.blow_ups().next().is_some())?;
    Some(format!("runs at {} blow up", names::angle(&study.options)))
}

fn order_reply(found: &RampAudit) -> Reply {
    let measured = found.study.as_ref().map(|study| (measured_orders(study), names::angle(&study.options)));
    let reply = match (blow_up(found), measured) {
        (Some(cause), _) => Reply::new(
            Inline::bad("none"),
            text!["The scheme has ", Inline::bad("no order"), format!(", since {cause}.")],
        ),
        (None, Ok(([Some(l1), Some(linf), _], angle))) => {
            let orders = format!("{} in $L∞$ and {} in $L1$", fixed(linf, 1), fixed(l1, 1));
            let finding = format!("Runs along a wall at {angle} show order {orders}.");
            Reply::new(prose(format!("{orders}, measured at {angle}")), prose(finding))
        }
        (None, Ok(_)) => Reply::undecided("the order").and(["The errors of the runs are round-off."]),
        (None, Err(_)) => Reply::undecided("the order"),
    };
    let error = RampCellError::worst(found.cells()).map(|worst| {
        let vanishes_here = worst.has_term() && worst.values.iter().all(|value| *value == 0.0);
        let place = if vanishes_here { "at other values of the parameters " } else { "" };
        sentence(match worst.order() {
            0 => format!("{place}the scheme does not keep constant data (proved)"),
            u32::MAX => format!("{place}there is no one-step error (proved)"),
            _ => format!("{place}the one-step error has order {} (proved)", order(worst)),
        })
    });
    reply.and(error).concludes_so()
}

fn stability_reply(found: &RampAudit) -> Reply {
    let grows =
        found.stability.as_ref().ok().filter(|stability| stability.is_stable() == Some(false)).map(wall::phrase);
    let reply = match grows.or(blow_up(found)) {
        Some(cause) => Reply::yes_or_no(false, "stable", "measured", true).qualified([prose(cause)]),
        None if found.is_stable() == Some(true) => Reply::yes_or_no(true, "stable", "measured along this wall", true),
        None => Reply::undecided("whether the scheme is stable"),
    };
    reply.concludes_so()
}

fn time_step(range: &StableRange) -> Reply {
    let (words, basis) = (stability::range(range, StepNames::CFL), "measured along this wall");
    Reply::new(text![words.clone(), ", ", basis], text!["The scheme is ", words, format!(" ({basis}).")])
        .concludes_so()
        .qualified(stability::doubts(range, StepNames::CFL))
}

pub(in crate::report) fn summary(found: &RampAudit) -> Summary {
    let fault = "The floating-point residual contradicts the exact error, which is a fault of this program.";
    Summary {
        equation: found.plane.equation.clone(),
        statement: None,
        frozen: None,
        values: found.values.clone(),
        period: None,
        cut_cell: None,
        order: if found.agrees() { order_reply(found) } else { Reply::in_doubt().concludes(fault) },
        stable: stability_reply(found),
        stepping: found.plane.stepping,
        time_step: if found.plane.is_semi_discrete() {
            Some(Reply::no_time_step(StepNames::CFL.limit))
        } else {
            found.range.as_ref().ok().map(time_step)
        },
        small_cell: None,
        conservative: match &found.conservation {
            Ok((kept, plane, _)) => Reply::of_conservation(Some(kept), plane),
            Err(_) => Reply::undecided("whether the scheme is conservative"),
        },
        monotone: Reply::undecided("whether a scheme on the ramp is monotone"),
    }
}
