//! Proofs of stability, of growth and of convergence, in sentences.

use super::document::{Line, text};
use super::number::significant;
use super::phrase::{decimal, joined, math, short_decimal, values};
use super::{correction, far, special};
use crate::algebra::{Formula, Rational, float};
use crate::exact::ErrorBound;
use crate::exact::energy::Extent;
use crate::scheme::{ParameterRange, spell};
use crate::verify::claims::Shown;
use crate::verify::proof::{Certified, LocalOrder, Scope, Stable, Unstable};

/// `(0, 1]`.
pub(super) fn interval(ParameterRange { low, high, .. }: &ParameterRange) -> String {
    let end = |value: &Rational| short_decimal(value).unwrap_or_else(|| value.to_string());
    let (open, close) = (if low.strict { '(' } else { '[' }, if high.strict { ')' } else { ']' });
    format!("{open}{}, {}{close}", end(&low.value), end(&high.value))
}

/// ` for every α in (0, 1]`, with its first space; or nothing.
pub(super) fn ranges(Scope { ranges, .. }: &Scope) -> Line {
    let range = |range: &ParameterRange| text![math(Formula::name(&range.name)), format!(" in {}", interval(range))];
    if ranges.is_empty() { Line::default() } else { text![" for every ", joined(ranges.iter().map(range), " and ")] }
}

/// ` at λ = 0.8 for every α in (0, 1]`.
pub(super) fn scope(scope: &Scope) -> Line {
    if scope.values.is_empty() { ranges(scope) } else { text![" at ", values(&scope.values), ranges(scope)] }
}

/// Where an energy differs from that of the far cells.
fn extent(Certified { step, chain }: &Certified) -> Option<String> {
    let mut own = chain.0.iter().enumerate().filter(|(k, _)| !chain.is_far(step, *k)).map(|(_, link)| link);
    let first = own.next()?;
    let (from, to) = (*first.cells.start(), own.next_back().unwrap_or(first).last_read());
    match step.extent {
        _ if step.is_stages || step.near.is_empty() => None,
        Extent::Block(1) => None,
        Extent::Block(period) => Some(format!("a block of {period} cells")),
        _ if from == to => Some(format!("cell {}", spell(from))),
        _ => Some(format!("cells {} to {}", spell(from), spell(to))),
    }
}

pub(super) fn stable(found: &Stable) -> Line {
    match found {
        Stable::Waves(_) => "No wave grows".into(),
        Stable::Pieces(1) => "No step raises an energy, checked exactly on the whole range".into(),
        Stable::Pieces(count) => {
            format!("No step raises an energy, checked exactly on {count} pieces of the range").into()
        }
        Stable::Energy(parts) => {
            let extents: Vec<String> = parts.iter().filter_map(extent).collect();
            let on = if extents.is_empty() { String::new() } else { format!(" on {}", extents.join(" and ")) };
            format!("No step raises an energy, checked exactly{on}").into()
        }
    }
}

/// `1.02`, or `1 + 3e-7`.
fn factor(factor: &Rational) -> String {
    let excess = float(&(factor - Rational::ONE));
    if excess < 1e-4 { format!("1 + {}", significant(excess, 1)) } else { decimal(factor) }
}

pub(super) fn unstable(found: &Unstable) -> Line {
    match found {
        Unstable::Far(found, _) => text!["The far scheme is not stable. ", far::at_values(found)],
        Unstable::Cells(extent, least) => {
            let place = if let Extent::End(end) = extent { end.name() } else { "labelled cells" };
            format!("At the {place} some data grow by a factor of at least {} a step.", factor(least)).into()
        }
        Unstable::Block(mode) => {
            let ([cosine, sine], factor) = (&mode.turn, factor(&mode.radius));
            let wave =
                format!("data that gain the phase φ from block to block, with (cos φ, sin φ) = ({cosine}, {sine})");
            format!("A mode grows by a factor above {factor} a step, on {wave}.").into()
        }
    }
}

/// What qualifies an order, with its first space.
pub(super) fn logarithm(bound: ErrorBound) -> &'static str {
    if bound == ErrorBound::WithLogarithm { " up to a factor log(1/h)" } else { "" }
}

/// Where the order is above the least.
fn higher(orders: &[LocalOrder]) -> Vec<Line> {
    let least = orders.iter().map(LocalOrder::at_least).min();
    let of_branch = |own: &LocalOrder| match Some(own.at_least()) == least {
        true => special::sentences(&own.higher, "it", "The order may be higher", &own.names),
        false => vec![text![format!("The order is {}", correction::order(own.order)), scope(&own.scope), "."]],
    };
    orders.iter().flat_map(of_branch).collect()
}

pub(super) fn shown(found: &Shown, at: &Scope) -> Vec<Line> {
    let sentence =
        |start: Line| text![start, if at.values.is_empty() && at.ranges.is_empty() { "" } else { "," }, scope(at), "."];
    match found {
        Shown::Stable(found) => vec![sentence(stable(found))],
        Shown::Converges(found, bound, orders) => {
            let logarithm =
                (*bound == ErrorBound::WithLogarithm).then(|| format!("The order holds{}.", logarithm(*bound)).into());
            [sentence(stable(found))].into_iter().chain(logarithm).chain(higher(orders)).collect()
        }
        Shown::Unstable(found) if at.values.is_empty() => vec![unstable(found)],
        Shown::Unstable(found) => vec![text![unstable(found), " (At ", values(&at.values), ".)"]],
        Shown::OtherOrder(order) => {
            let but = if at.ranges.is_empty() { "" } else { " but for special values" };
            vec![sentence(format!("Given stability, the order is {} in L∞{but}", correction::order(*order)).into())]
        }
        Shown::Monotone => vec![sentence("No weight of the solved step is negative".into())],
        Shown::Failed(reason) => vec![text![format!("Not decided: {reason}"), scope(at), "."]],
        Shown::FailedInLimit(reason) => vec![text![
            format!("Not decided: {reason} in the limit"),
            scope(at),
            ". A range that stops short of that end may have one."
        ]],
    }
}
