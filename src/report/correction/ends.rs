//! Which family of waves, or which part of a bounded domain, sets the order.

use super::finding::{existence, finding};
use super::order::order;
use crate::algebra::Fraction;
use crate::exact::{CorrectionFinding, Obstruction, Order, OrderAnalysis};
use crate::report::document::{Line, prose, text};
use crate::report::phrase::{joined, located, sentence, value};
use crate::scheme::{End, Scheme};

/// A speed of the equation, in the units of the file.
pub(crate) fn physical_speed(speed: &Fraction, scheme: &Scheme) -> Fraction {
    speed.checked_div(scheme.equation.time_unit()).unwrap_or_default()
}

/// As in "only the waves of speed −c limit the order". `None` unless the interior scheme limits it, in some waves only.
pub(super) fn limiting_waves(analysis: &OrderAnalysis, scheme: &Scheme) -> Option<Line> {
    if analysis.limiting_speeds.is_empty() || analysis.lap[0].order != analysis.interior {
        return None;
    }
    let speeds =
        analysis.limiting_speeds.iter().map(|speed| value(&physical_speed(speed, scheme), &scheme.parameters.names));
    Some(text!["the interior scheme's leading error adds up only in the waves of speed ", joined(speeds, " and ")])
}

/// Which waves and which ends limit the order. `None` if there is nothing to tell apart.
pub(crate) fn limiting_parts(analysis: &OrderAnalysis, scheme: &Scheme) -> Option<Line> {
    let parts: Vec<Line> =
        limiting_waves(analysis, scheme).into_iter().chain(limiting_ends(analysis, scheme)).collect();
    (!parts.is_empty()).then(|| joined(parts, ", and "))
}

/// As in "the outflow limits it in L∞, and the interior in L1". `None` without ends, or without an order.
fn limiting_ends(analysis: &OrderAnalysis, scheme: &Scheme) -> Option<Line> {
    let has_order = analysis.lap.iter().all(|proved| !matches!(proved.order, Order::NoError | Order::Unknown));
    analysis.at_end(End::Left).filter(|_| has_order)?;
    let in_both = [false, true].map(|in_l1| analysis.limiting_ends(in_l1));
    if in_both.iter().all(Vec::is_empty) {
        return Some("neither end lowers the order".into());
    }
    let [max, l1] = [0, 1].map(|norm| {
        let is_sure = matches!(analysis.lap[norm].order, Order::Exactly(_) | Order::Inconsistent);
        let (who, verb) = match in_both[norm][..] {
            [] => ("the interior scheme".to_owned(), "limits"),
            [end] => (format!("the {}", scheme.end_name(end)), "limits"),
            _ => ("both ends".to_owned(), "limit"),
        };
        format!("{who} {}", if is_sure { verb } else { "may limit" })
    });
    let [in_max, in_l1] = analysis.lap.each_ref().map(|proved| order(proved.order));
    Some(prose(match (max == l1, in_max == in_l1) {
        (true, true) => format!("{max} the order"),
        (true, false) => format!("{max} the order, which in $L1$ is {in_l1}"),
        (false, _) if in_both[1].is_empty() && analysis.lap[1].order == analysis.interior => {
            format!("{max} the order in $L∞$. In $L1$ the order is {in_l1}, that of the interior scheme")
        }
        (false, _) => format!("{max} the order in $L∞$, and in $L1$ {l1} it to {in_l1}"),
    }))
}

/// Which part sets the order, and what was found at each end that has an error of its own. `None` without ends.
pub(super) fn findings(analysis: &OrderAnalysis, scheme: &Scheme) -> Option<Line> {
    let halves = [analysis.at_end(End::Left)?, analysis.at_end(End::Right)?];
    let is_far = |half: &OrderAnalysis| {
        matches!(
            half.finding,
            CorrectionFinding::ExactScheme | CorrectionFinding::NoCorrection(Obstruction::InteriorError(_))
        )
    };
    let interior = match analysis.interior {
        Order::NoError => "The interior scheme is exact".to_owned(),
        found => format!("The interior scheme has order {}", order(found)),
    };
    let summary = match limiting_ends(analysis, scheme) {
        _ if [false, true].iter().all(|&in_l1| analysis.limiting_ends(in_l1).is_empty()) => {
            format!("{interior}, and neither end lowers that.").into()
        }
        Some(parts) => text![interior, ". ", sentence(parts)],
        None => text![interior, "."],
    };
    if let [left, right] = analysis.closures()[..] {
        let [left, right] = [left, right].map(|found| super::diffusion::closure(found, scheme));
        let ends = match left == right {
            true => located("At both ends", left),
            false => text![located("At the left end", left), " ", located("At the right end", right)],
        };
        return Some(text![summary, " ", ends]);
    }
    if let [CorrectionFinding::Correction(first), CorrectionFinding::Correction(second)] =
        halves.map(|half| &half.finding)
        && first == second
    {
        let [inflow, outflow] = halves.map(|half| half.error_order.unwrap_or(0));
        let orders = match inflow == outflow {
            true => format!("{inflow} at both ends"),
            false => {
                let [left, right] = End::BOTH.map(|end| scheme.end_name(end));
                format!("{inflow} at the {left}, and of order {outflow} at the {right}")
            }
        };
        let both = format!(" Wendroff-White corrections remove the one-step errors of order {orders}. ");
        return Some(text![summary, both, existence("Each", first, scheme)]);
    }
    let [inflow, outflow] = halves.map(|half| finding(half, scheme));
    if inflow == outflow {
        return Some(text![summary, " ", if is_far(halves[0]) { inflow } else { located("At both ends", inflow) }]);
    }
    let with_closure = End::BOTH.into_iter().zip(halves).filter(|(_, half)| !is_far(half));
    let mut lines: Vec<Line> = with_closure
        .map(|(end, half)| located(format!("At the {}", scheme.end_name(end)), finding(half, scheme)))
        .collect();
    if lines.is_empty() {
        lines.push(finding(halves[0], scheme));
    }
    Some(text![summary, " ", joined(lines, " ")])
}
