//! Why a correction does or does not exist.

use crate::algebra::Fraction;
use crate::exact::{CorrectionFinding, Existence, Expansion, Obstruction, OrderAnalysis};
use crate::report::document::{Line, text};
use crate::report::phrase::{cell_name, joined, math, point, series, value};
use crate::scheme::{Component, Scheme};

/// A longer list of cells is cut short.
pub(super) const MOST_CELLS: usize = 12;

/// ` of M`, if the scheme has more than one component.
pub(super) fn of_component(component: Component, scheme: &Scheme) -> String {
    if scheme.components.len() > 1 { format!(" of {}", scheme.components[component.0].name) } else { String::new() }
}

fn obstruction(obstruction: &Obstruction, scheme: &Scheme) -> Line {
    let names = &scheme.parameters.names;
    match obstruction {
        Obstruction::InteriorError(error) if scheme.states().count() > 1 => {
            let sum = math(series(error, names));
            text![
                "on every interior cell the states' errors have the weighted sum ",
                sum,
                ", which adds up over the steps."
            ]
        }
        Obstruction::InteriorError(error) => {
            text!["every interior cell has the error ", math(series(error, names)), ", which adds up over the steps."]
        }
        Obstruction::Mean(mean) if scheme.equation.unknowns().len() > 1 => {
            text![
                "a weighted mean of its coefficients over a period is ",
                value(mean, names),
                ", which adds up over the steps."
            ]
        }
        Obstruction::Mean(mean) => {
            text!["the error's mean over a period is ", value(mean, names), ", which adds up over the steps."]
        }
        Obstruction::NullMode { weights, value: total, at } => {
            let shown = weights.iter().take(MOST_CELLS / 2).map(|(label, component, weight)| {
                text![value(weight, names), format!(" on cell {label}{}", of_component(*component, scheme))]
            });
            let more = if weights.len() > MOST_CELLS / 2 { ", …" } else { "" };
            let place = at.as_ref().map(|at| text!["at ", point(at, names), ", and so at all but special values, "]);
            text![
                place.unwrap_or_default(),
                "a null mode blocks it. With the weights ",
                joined(shown, ", "),
                more,
                " the errors add up to ",
                value(total, names),
                " whatever the correction."
            ]
        }
    }
}

/// How a correction was shown to exist. `subject` is `The correction`, or `Each` of two.
pub(super) fn existence(subject: &str, found: &Existence, scheme: &Scheme) -> Line {
    let how = match found {
        Existence::Solved => " was found exactly, and checked by expanding the corrected error again.".into(),
        Existence::Constant => " is the same on every cell, and was found exactly.".into(),
        Existence::Enclosed => {
            " was enclosed in exact arithmetic, and checked by expanding the corrected error again.".into()
        }
        Existence::Certified => " has a system that is strictly diagonally dominant in flux form.".into(),
        Existence::Regular(at) => text![
            " exists at ",
            joined(at.iter().map(|at| point(at, &scheme.parameters.names)), "; "),
            ", and so at all but special values",
            if scheme.equation.varying().is_some() { " of the parameters" } else { "" },
            ", which are not listed",
            if scheme.is_bounded() { ", wherever the interior scheme is stable." } else { "." }
        ],
    };
    text![subject, how]
}

/// Why the order is what it is, in a sentence or two. On a bounded domain this is for one end.
pub(super) fn finding(analysis: &OrderAnalysis, scheme: &Scheme) -> Line {
    let (q, names) = (analysis.error_order.unwrap_or(0), &scheme.parameters.names);
    match &analysis.finding {
        CorrectionFinding::ExactScheme => "The one-step error is zero on every cell, so there is no order.".into(),
        CorrectionFinding::ConstantsNotKept(cell) => format!(
            "Constant data are not kept on {}{}, so the scheme is inconsistent.",
            cell_name(*cell, scheme.dimension),
            if cell.is_some() { ", where the defect is largest" } else { "" }
        )
        .into(),
        CorrectionFinding::Correction(found) => {
            let removes = format!(
                "The one-step error of order {q} does not accumulate over the steps: \
                 its leading term vanishes when a Wendroff-White correction is added to the exact solution. "
            );
            text![removes, existence("The correction", found, scheme)]
        }
        CorrectionFinding::NoCorrection(why) => {
            let term = analysis
                .blocked_term
                .clone()
                .filter(|_| scheme.equation.unknowns().len() > 1 || scheme.equation.varying().is_some());
            let term = term.map(|term| {
                text!["the term in ", math(series(&Expansion::single(term, Fraction::one()), names)), " of "]
            });
            text![
                "No Wendroff-White correction removes ",
                term.unwrap_or_default(),
                format!("the one-step error of order {q}: "),
                obstruction(why, scheme)
            ]
        }
        CorrectionFinding::Diffusive(found) => super::diffusion::finding(found, analysis, scheme),
        CorrectionFinding::Undecided { doubt, checked } => {
            let mut line = Line::from(format!(
                "Whether a correction removes the one-step error of order {q} is undecided: {doubt}."
            ));
            if !checked.is_empty() {
                line.push(text![" One exists at ", joined(checked.iter().map(|at| point(at, names)), "; "), "."]);
            }
            line
        }
    }
}
