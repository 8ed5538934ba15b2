//! The modified equation of a scheme for any equation but a constant, first-order one.

use super::{LONGEST_FORMULA, refusal};
use crate::algebra::Formula;
use crate::exact::{ExactError, Expansion, Modification};
use crate::report::document::{Document, prose, text};
use crate::report::equation::{in_true_units, noun};
use crate::report::json::Json;
use crate::report::phrase::{math, remainder, series_in};
use crate::scheme::{Scheme, Units};
use crate::verify::audit::SchemeAudit;
use crate::verify::error::Obstacle;

/// One for each unknown, with the terms whose power of `h` is under `below`.
fn lines(found: &Modification, scheme: &Scheme, below: u32) -> Vec<Formula> {
    let step = scheme.equation.step_power();
    let line = |(operator, added): (Formula, &Expansion)| {
        let kept = added.terms.iter().filter(|(term, _)| term.power < below);
        let kept: Expansion = kept.map(|(term, value)| (term.clone(), in_true_units(value, scheme))).collect();
        let units = Units::SOLUTION.times(Units::LENGTH, -(step as i32));
        let terms = (!kept.terms.is_empty()).then(|| series_in(&kept, units, &scheme.parameters.names));
        operator.join([" = "; 3], &Formula::sum(terms.into_iter().chain([remainder(below.saturating_sub(step))])))
    };
    scheme.equation.operators().into_iter().zip(&found.terms).map(line).collect()
}

/// With all terms if they are short, and else with those of the lowest power.
fn short_lines(found: &Modification, scheme: &Scheme) -> Vec<Formula> {
    let whole = lines(found, scheme, found.below);
    let is_short = whole.iter().all(|line| line.plain.chars().count() <= 2 * LONGEST_FORMULA);
    match found.powers().into_iter().nth(1) {
        Some(second) if !is_short => lines(found, scheme, second),
        _ => whole,
    }
}

/// The section. It is empty for any other equation, and if no cell has the interior scheme.
pub(crate) fn modification(audit: &SchemeAudit) -> Document {
    let (mut document, scheme) = (Document::default(), &*audit.exact.scheme);
    match &audit.exact.modification {
        None | Some(Err(Obstacle::Exact(ExactError::NoInteriorScheme))) => {}
        Some(Err(obstacle)) => {
            document.heading(2, "Modified equation").paragraph(refusal("There is no modified equation", obstacle));
        }
        Some(Ok(found)) => {
            let is_consistent = found.powers().first().is_none_or(|&power| power > scheme.equation.step_power());
            let meaning = match (is_consistent, scheme.equation.unknowns().len()) {
                (false, _) => " Not all terms on the right vanish as $h$ tends to 0, so the scheme is not consistent.",
                (true, 1) if scheme.equation.varying().is_none() => {
                    " Even derivatives on the right change a wave's size, and odd ones its speed."
                }
                (true, _) => "",
            };
            let start = format!(
                "The interior scheme has no one-step error on the solutions of this {}.",
                noun(&scheme.equation)
            );
            document.heading(2, "Modified equation").paragraph(text![start, prose(meaning)]);
            document.list(short_lines(found, scheme).into_iter().map(math));
        }
    }
    document
}

/// Its lines, with commas between them.
pub(super) fn json(found: &Modification, scheme: &Scheme) -> Json {
    Vec::from_iter(lines(found, scheme, found.below).into_iter().map(|line| line.source)).join(", ").into()
}
