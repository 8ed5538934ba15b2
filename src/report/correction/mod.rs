//! Proved orders and corrections, in sentences and tables.

mod diffusion;
mod ends;
mod finding;
mod order;
mod values;

pub(crate) use ends::{limiting_parts, physical_speed};
pub(crate) use order::{order, order_json};

use crate::algebra::Names;
use crate::exact::{Certificate, Decay, OrderAnalysis, ProvedOrder, Side, half_line};
use crate::report::document::{Document, Line, Table, prose, text};
use crate::report::phrase::{equations, joined, located, related, sentence};
use crate::report::{frozen, special};
use crate::scheme::{Component, End, Scheme};
use finding::finding;
use values::add_values;

fn certificate(certificate: &Certificate, scheme: &Scheme) -> Line {
    let parameters = &scheme.parameters;
    let mut line = Line::from("Diagonal dominance shows that the correction exists");
    if let Some(bound) = certificate.bound {
        line.push(format!(", and is at most {bound} in size,"));
    }
    let ranges = parameters.run_values.keys().filter_map(|&symbol| {
        let bounds = parameters.usual_region.bounds(symbol);
        let (low, high) = (bounds.lower?, bounds.upper?);
        let (open, close) = (if low.strict { '(' } else { '[' }, if high.strict { ')' } else { ']' });
        Some(related(parameters.names.name(symbol), &format!("in {open}{}, {}{close}", low.value, high.value)))
    });
    let ranges = joined(ranges, " and ");
    line.push(if ranges.0.is_empty() {
        " for the given parameters".into()
    } else {
        text![" for all admitted parameters, with ", ranges]
    });
    if !certificate.exceptions.is_empty() {
        line.push(text![", except ", equations(&certificate.exceptions, " or ", &parameters.names)]);
    }
    match certificate.periods_from {
        Some(period) => text![line, format!(", without a period and with every period from {period} up.")],
        None => text![line, "."],
    }
}

/// The proved orders in both norms, for one step and at a fixed time.
pub(crate) fn orders_table(analysis: &OrderAnalysis) -> Table {
    let mut table = Table::new(["proved order", "$L∞$", "$L1$"].map(prose)).right(1..);
    for (name, [max, l1]) in [("after one step", &analysis.step), ("at the final time, given stability", &analysis.lap)]
    {
        table.row([name.into(), order(max.order), order(l1.order)]);
    }
    table
}

/// The values that one order leaves out, and the premises that it rests on.
pub(crate) fn limits(proved: &ProvedOrder, analysis: &OrderAnalysis, subject: &str, names: &Names) -> Vec<Line> {
    let mut sentences = special::of_order(&proved.special, subject, names);
    sentences.extend(special::premise(&analysis.inverse, "the implicit system has a bounded inverse", names));
    let damps = "the interior scheme damps all short waves, as the higher order needs";
    sentences.extend(proved.damping.as_ref().and_then(|damping| special::premise(damping, damps, names)));
    sentences
}

/// The finding, with the values that it covers for one of the orders.
pub(crate) fn scope(analysis: &OrderAnalysis, proved: &ProvedOrder, scheme: &Scheme) -> Line {
    let mut sentences = vec![ends::findings(analysis, scheme).unwrap_or_else(|| finding(analysis, scheme))];
    sentences.extend(ends::limiting_waves(analysis, scheme).map(sentence));
    sentences.extend(analysis.certificate.as_ref().map(|found| certificate(found, scheme)));
    sentences.extend(limits(proved, analysis, "the correction", &scheme.parameters.names));
    sentences.extend(analysis.frozen.iter().flat_map(|scope| frozen::order_scope(scope, proved.order)).map(sentence));
    joined(sentences, " ")
}

/// The finding with its scope, and the correction's values. `tails` is `exact::decay` of its `S`.
pub(crate) fn correction(analysis: &OrderAnalysis, tails: Option<&Decay>, scheme: &Scheme) -> Document {
    let (names, [max, l1]) = (&scheme.parameters.names, &analysis.lap);
    let mut document = Document::default();
    let [shared, only_l1] = [max, l1].map(|proved| limits(proved, analysis, "the correction", names));
    let only_l1: Vec<Line> = only_l1.into_iter().filter(|line| !shared.contains(line)).collect();
    let in_l1 =
        if only_l1.is_empty() { Line::default() } else { text![" ", located(prose("In $L1$"), joined(only_l1, " "))] };
    document.paragraph(text![scope(analysis, max, scheme), in_l1]);
    let halves = End::BOTH.map(|end| analysis.at_end(end).unwrap_or(analysis));
    let has_numbers = halves.iter().any(|half| half.has_correction() && half.closed_forms(Component::S).is_none());
    if let Some(place) = frozen::typical(analysis).filter(|_| has_numbers) {
        document.paragraph(text!["Where the correction is given in numbers, it is that ", place, "."]);
    }
    if analysis.at_end(End::Left).is_none() {
        add_values(&mut document, analysis, tails, scheme, "");
    }
    for (end, half) in End::BOTH.into_iter().filter_map(|end| Some((end, analysis.at_end(end)?))) {
        let tails = tails.map(|tails| {
            let rates = tails.rates.iter().filter(|rate| rate.side == Side::inward(end)).cloned().collect();
            Decay { rates, ..tails.clone() }
        });
        add_values(
            &mut document,
            half,
            tails.as_ref(),
            &half_line(scheme, end),
            &format!(" at the {}", scheme.end_name(end)),
        );
    }
    document
}

#[cfg(test)]
mod tests;
