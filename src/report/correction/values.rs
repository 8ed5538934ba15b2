//! The values of a correction, and the decay of its tails.

use super::finding::{MOST_CELLS, of_component};
use crate::algebra::{Formula, Fraction, Names, Rational, float};
use crate::exact::{ClosedForm, CorrectionPart, Decay, Expansion, Gamma, GammaUnknown, OrderAnalysis, Side};
use crate::report::document::{Document, Line, Table, cells, prose, text};
use crate::report::number::significant;
use crate::report::phrase::{decimal, joined, math, power, series, value};
use crate::scheme::{Component, End, Label, Scheme};
use crate::support::Arrange;

/// A correction with a longer formula is given as numbers.
const LONGEST_FORMULA: usize = 100;

/// The tables of a correction, if there is one. `place` follows the word in their heads.
pub(super) fn add_values(
    document: &mut Document,
    analysis: &OrderAnalysis,
    tails: Option<&Decay>,
    scheme: &Scheme,
    place: &str,
) {
    if !analysis.has_correction() {
        return;
    }
    let names = &scheme.parameters.names;
    let is_short = |form: &&ClosedForm| {
        form.values.len() <= MOST_CELLS
            && form.fractions().all(|fraction| fraction.formula(names).plain.chars().count() <= LONGEST_FORMULA)
    };
    // What lies on the inflow edge alone has no value at the outflow.
    let lies_here = |state: &Component| scheme.components[state.0].shift[0] >= 0 || scheme.is_near(End::Left.cell(0));
    let parts = analysis.corrections();
    // A system has a table for each state and each unknown, so those that are zero are left out.
    let is_blank = |form: &ClosedForm| parts.len() > 1 && form.fractions().all(Fraction::is_zero);
    let (mut has_blanks, mut has_blanks_at_values) = (false, false);
    for state in scheme.states().filter(lies_here) {
        let whose = if scheme.states().count() > 1 { of_component(state, scheme) } else { String::new() };
        let mut has_numbers = false;
        for part in parts {
            let header = text![
                format!("correction{whose}{place}, as a multiple of "),
                math(series(&Expansion::single(part.term.clone(), Fraction::one()), names))
            ];
            match part.closed_form(state).filter(is_short) {
                Some(form) if is_blank(form) => has_blanks = true,
                Some(form) => {
                    document.table(closed_table(form, header, names, scheme.is_bounded()));
                }
                None if parts.len() > 1 && part.vanishes_at_run_values(state) => has_blanks_at_values = true,
                None => {
                    has_numbers = true;
                    match run_table(part, state, header, scheme) {
                        Ok(table) => document.table(table),
                        Err(reason) => {
                            document.paragraph(format!(
                                "The values of the correction{whose}{place} are not shown: {reason}."
                            ));
                            break;
                        }
                    };
                }
            }
        }
        if let Some(tails) = tails.filter(|tails| has_numbers && state == Component::S && !tails.rates.is_empty()) {
            document.paragraph(decay(tails, scheme));
        }
    }
    if has_blanks_at_values {
        document.paragraph(format!("At the parameters' values, the correction{place} has no other terms."));
    } else if has_blanks {
        document.paragraph(format!("The correction{place} has no other terms."));
    }
    if analysis.closed_forms(Component::S).is_some_and(|forms| forms.iter().any(|form| form.ambiguous)) {
        document.paragraph(match scheme.equation.is_implied() {
            true => "This correction is one of many: the scheme has a steady mode besides the constants.",
            false => {
                "This correction is one of many: the scheme has a further steady mode, \
                 or a wave whose direction is not known."
            }
        });
    }
}

fn side_name(side: Side, scheme: &Scheme) -> &'static str {
    match (side, scheme.equation.is_implied()) {
        (Side::Upstream, true) => "upstream",
        (Side::Downstream, true) => "downstream",
        (Side::Upstream, false) => "to the left",
        (Side::Downstream, false) => "to the right",
    }
}

fn decay(decay: &Decay, scheme: &Scheme) -> Line {
    let names = &scheme.parameters.names;
    let terms = decay.polynomial.iter().enumerate().rev().map(|(k, coefficient)| {
        let coefficient = coefficient.formula(names);
        match power("r", k as i32) {
            Some(r) => coefficient.times(&r.plain, &r.latex, &r.source),
            None => coefficient,
        }
    });
    let polynomial = Formula::sum(terms);
    let rates = decay.rates.iter().map(|rate| {
        // Two families of a system can decay at one rate, with opposite signs.
        let sign = if rate.alternates && scheme.equation.unknowns().len() == 1 { ", alternating in sign" } else { "" };
        // Only the digits on which the ends of the bracket agree.
        let [low, high] = [&rate.low, &rate.high].map(float);
        let digits = (1..=5).rev().find(|&digits| significant(low, digits) == significant(high, digits));
        let size =
            digits.map_or_else(|| format!("at most {}", significant(high, 2)), |digits| significant(low, digits));
        format!("{size} from cell to cell {}{sign}", side_name(rate.side, scheme)).into()
    });
    let mut line = text![
        "At the parameters' values, the correction decays geometrically, by a factor of ",
        joined(rates, ", and "),
        "."
    ];
    if polynomial.plain.chars().count() <= LONGEST_FORMULA {
        line.push(text![" Those factors are roots of ", math(polynomial), "."]);
    }
    line
}

fn closed_table(form: &ClosedForm, header: Line, names: &Names, is_half_line: bool) -> Table {
    let mut table = Table::new(cells!["cell", header]).right([0]);
    let tails = |side| form.tails.iter().filter(move |tail| tail.side == side);
    let tail_row = |side, sign: &str| {
        let terms = tails(side).map(|tail| match tail.factor.is_one() {
            true => value(&tail.amplitude, names),
            false => {
                text![value(&tail.amplitude, names), prose(" times the $k$-th power of "), value(&tail.factor, names)]
            }
        });
        tails(side).next().map(|tail| {
            cells![
                text![form.domain.spell(tail.start), prose(format!(" ${sign} k$, for $k ≥ 0$"))],
                joined(terms, ", plus ")
            ]
        })
    };
    let values = form.values.iter().map(|(i, gamma)| cells![form.domain.spell(*i), value(gamma, names)]);
    for row in tail_row(Side::Upstream, "−").into_iter().chain(values).chain(tail_row(Side::Downstream, "+")) {
        table.row(row);
    }
    let place = match form.everywhere.is_zero() {
        _ if form.values.is_empty() && form.tails.is_empty() => "all",
        true => "others",
        false => "every cell adds",
    };
    // On a half-line, tails reach all the other cells.
    if is_half_line && !form.tails.is_empty() && form.everywhere.is_zero() {
        return table;
    }
    table.row(cells![place, if form.everywhere.is_zero() { "0".into() } else { value(&form.everywhere, names) }]);
    table
}

/// The correction at the run values, on the near cells; or why it is not known there.
fn run_table(part: &CorrectionPart, state: Component, header: Line, scheme: &Scheme) -> Result<Table, GammaUnknown> {
    let mut cells: Vec<Label> = scheme.near.keys().copied().collect();
    cells.arrange_by_key(|label| label.i.abs());
    let more = cells.len().saturating_sub(MOST_CELLS);
    cells.truncate(MOST_CELLS);
    cells.arrange();
    let mut table = Table::new(cells!["cell", text![header, ", at the parameters' values"]]).right(0..);
    for label in cells {
        let shown = match part.gamma_at_run_values(state, label.i) {
            Gamma::Exact(gamma) => decimal(&gamma.approximate().unwrap_or_default()),
            Gamma::Enclosed(low, high) if low <= Rational::ZERO && high >= Rational::ZERO => "about 0".into(),
            Gamma::Enclosed(low, _) => decimal(&low),
            Gamma::Unknown(reason) => return Err(reason),
        };
        table.row([label.to_string(), shown]);
    }
    if more > 0 {
        table.row([format!("{more} more"), "…".into()]);
    }
    Ok(table)
}
