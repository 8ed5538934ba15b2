//! The Wendroff-White correction, cell by cell.

use super::at;
use crate::algebra::{Fraction, float};
use crate::exact::{Expansion, OrderAnalysis};
use crate::report::document::{Document, prose, text};
use crate::report::frozen;
use crate::report::phrase::{joined, math, series};
use crate::report::plot::{Axis, Colour, Drawing, Ink, Mark, PlotPoint};
use crate::scheme::{End, Label, Scheme, block};
use crate::verify::survey::Survey;
use std::ops::RangeInclusive;

/// So many cells are shown beyond those with formulas of their own, and no more than the second number in all.
const MARGIN: i32 = 6;
const MOST_CELLS: i32 = 81;

fn shown_cells(scheme: &Scheme, end: Option<End>) -> Option<RangeInclusive<i32>> {
    if let Some(end) = end {
        let inner = end.cell((scheme.closure(end) + MARGIN).min(MOST_CELLS)).i;
        return Some(inner.min(0)..=inner.max(0));
    }
    if let Some(period) = scheme.period().filter(|&period| period <= MOST_CELLS) {
        return Some(block(period));
    }
    let (first, last) = (scheme.near.keys().next()?.i - MARGIN, scheme.near.keys().next_back()?.i + MARGIN);
    let within = scheme.period().map_or(first..=last, block);
    let first = first.max(*within.start());
    Some(first..=last.min(*within.end()).min(first + MOST_CELLS))
}

/// `None` if there is no correction, or it is zero, or its values are not known.
fn picture(scheme: &Scheme, analysis: &OrderAnalysis, end: Option<End>) -> Option<String> {
    let cells = shown_cells(scheme, end).filter(|_| analysis.has_correction())?;
    let (parts, mut curves) = (analysis.corrections(), Vec::<(String, Vec<PlotPoint>)>::new());
    for state in scheme.states().filter(|state| scheme.components[state.0].only_end().is_none()) {
        let declared = &scheme.components[state.0];
        for part in parts {
            let places = cells.clone().map(|i| f64::from(i) + f64::from(declared.shift[0]) / 2.0);
            let values = part.run_correction(state, cells.clone()).ok()?;
            if parts.len() == 1 || values.iter().any(|value| !value.is_zero()) {
                let term =
                    if parts.len() > 1 { format!(", times {}", part.term.product().plain) } else { String::new() };
                curves.push((format!("{}{term}", declared.name), places.zip(values.iter().map(float)).collect()));
            }
        }
    }
    let heights = || curves.iter().flat_map(|(_, points)| points).map(|point| point.1);
    if heights().all(|gamma| gamma == 0.0) || !heights().all(|gamma| gamma.abs() < 1e100) {
        return None;
    }
    let title = end.map_or("The Wendroff-White correction".into(), |end| {
        format!("The Wendroff-White correction at the {}", scheme.end_name(end))
    });
    let x_name = if end == Some(End::Right) { "cell i, counted from the last" } else { "cell i" };
    let [left, right] = [f64::from(*cells.start()) - 0.7, f64::from(*cells.end()) + 0.7];
    let axes = (Axis::whole(left, right), Axis::linear(heights().chain([0.0])));
    let mut drawing = Drawing::new(&title, (x_name, axes.0), ("coefficient γ", axes.1)).sized([620, 260]);
    let cut = cells.clone().filter(|&i| {
        scheme.width(Label::new(end.unwrap_or_default(), [i, 0])).float().is_some_and(|width| width < 1.0)
    });
    let bands = cut.map(|i| Drawing::rectangle([f64::from(i) - 0.5, f64::from(i) + 0.5], [-1e200, 1e200]));
    drawing.add("cut cell", &[Ink::Fill(Colour::PALE_YELLOW)], bands);
    drawing.add("", &[Ink::Line(Colour::GREY, 1.0)], [vec![(left, 0.0), (right, 0.0)]]);
    for ((name, points), colour) in curves.into_iter().zip(Colour::OF_CURVES.into_iter().cycle()) {
        let inks = [Ink::Line(colour, 1.5), Ink::Marks(colour, Mark::Dot(7.0))];
        drawing.add(&format!("correction of {name}"), &inks, [points]);
    }
    Some(drawing.svg())
}

/// One picture, or one for each end. On a uniform mesh a correction is a constant, and gets none.
pub(in crate::report::pages) fn correction(document: &mut Document, survey: &Survey) {
    let (scheme, Ok(whole)) = (&survey.audit.fixed, &survey.audit.order_at_values) else { return };
    if scheme.dimension == 2 || scheme.is_uniform() {
        return;
    }
    let parts = if scheme.is_bounded() { End::BOTH.map(Some).to_vec() } else { vec![None] };
    for end in parts {
        let analysis = end.and_then(|end| whole.at_end(end)).unwrap_or(whole);
        let Some(svg) = picture(scheme, analysis, end) else { continue };
        let terms = analysis.corrections().iter().map(|part| Expansion::single(part.term.clone(), Fraction::one()));
        let caption = text![
            prose("The coefficient $γ$ of "),
            joined(terms.map(|term| math(series(&term, &scheme.parameters.names))), " and of "),
            " in the Wendroff-White correction, on each cell",
            end.map_or(String::new(), |end| format!(" near the {}", scheme.end_name(end))),
            at(&survey.audit.values),
            frozen::typical(whole).map(|place| text![", ", place]).unwrap_or_default(),
            ". Added to the exact solution, the correction removes the leading term of the one-step error."
        ];
        let name = end.map_or("correction".into(), |end| format!("correction-{}", end.name()));
        document.figure(name, "The Wendroff-White correction on each cell", svg).caption(caption);
    }
}
