//! A claim's figures beside the computed ones, under heads that say whose they are.

use super::labels::{Credit, credit};
use crate::language::syntax::Norm;
use crate::report::document::{Document, Inline, Line, Table, prose, text};
use crate::report::number::{fixed, scientific, significant};
use crate::report::phrase::norm_name;
use crate::report::ramp;
use crate::verify::claims::{Decision, Evidence, TableEntry};
use crate::verify::ramp::RampFinding;

/// As many digits as a table usually prints; more only if the claim has them.
fn figure(value: f64, claimed: f64) -> String {
    let decimals = (2..8).find(|&decimals| scientific(claimed, decimals).parse() == Ok(claimed));
    scientific(value, decimals.unwrap_or(8))
}

/// The claimed errors, ours, and the gap between them.
pub(super) fn errors(entries: &[TableEntry], credit: Credit) -> Table {
    let norms: Vec<Norm> =
        Norm::BOTH.into_iter().filter(|norm| entries.iter().any(|entry| entry.norm == *norm)).collect();
    let heads = |&norm: &Norm| {
        let [claimed, found] = credit.columns().map(|whose| prose(format!("${}$, {whose}", norm_name(norm))));
        [claimed, found, "gap".into()]
    };
    let mut table = Table::new([prose("$1/h$")].into_iter().chain(norms.iter().flat_map(heads))).right(0..);
    for level in entries.chunk_by(|a, b| a.n == b.n) {
        let cells = norms.iter().flat_map(|&norm| match level.iter().find(|entry| entry.norm == norm) {
            Some(entry) => {
                let gap = format!("{}%", fixed(100.0 * entry.gap(), 1));
                let gap = if entry.is_met() { gap.into() } else { Inline::bad(gap) };
                [figure(entry.published, entry.published).into(), figure(entry.found, entry.published).into(), gap]
            }
            None => ["", "", ""].map(Inline::from),
        });
        table.row([Inline::from(level[0].n.to_string())].into_iter().chain(cells));
    }
    table
}

/// What the gap is, and how large the claim lets it be.
pub(super) fn tolerances(entries: &[TableEntry]) -> Line {
    let of = |norm| {
        let entry = entries.iter().find(|entry| entry.norm == norm)?;
        Some(format!("{}% in ${}$", significant(100.0 * entry.tolerance, 3), norm_name(norm)))
    };
    let allowed: Vec<String> = Norm::BOTH.into_iter().filter_map(of).collect();
    prose(format!("The tolerance that we set for the relative gap is {}.", allowed.join(" and ")))
}

/// The finding of a claim about an order on the ramp.
pub(super) fn ramp_order(decision: &Decision) -> Option<&RampFinding> {
    match &decision.evidence {
        Evidence::Ramp(finding) if finding.statement.norm().is_some() => Some(&**finding),
        _ => None,
    }
}

/// The orders that these claims state on the ramp, with the source's apart from our own.
pub(super) fn ramp_orders(decisions: &[&Decision]) -> Document {
    let mut document = Document::default();
    for whose in Credit::ALL {
        let credited = decisions.iter().filter(|decision| credit(decision) == whose);
        let findings: Vec<&RampFinding> = credited.filter_map(|decision| ramp_order(decision)).collect();
        if !findings.is_empty() {
            document.paragraph(text![
                whose.sentence(),
                " A computed order is a least-squares fit, and is bold where it misses the other."
            ]);
            document.append(ramp::order_tables(&findings, whose.columns()));
        }
    }
    document
}
