//! The stable region in `alpha` and `lambda`.

use super::{at, left_out};
use crate::numeric::{StableRange, StableWindow};
use crate::report::document::{Document, Line, prose, text};
use crate::report::plot::{Axis, Colour, Drawing, Ink, IntervalColumns, Mark, PlotPoint, shapes_between};
use crate::scheme::StepNames;
use crate::verify::audit::TRIAL_PERIOD;
use crate::verify::survey::{RangesByAlpha, StableRegion, Survey};

/// The axis of `lambda` reaches at least this far.
const LEAST_TOP: f64 = 1.5;

fn columns(ranges: &RangesByAlpha, windows: fn(&StableRange) -> &[StableWindow]) -> IntervalColumns {
    let intervals = |range: &StableRange| {
        windows(range).iter().map(|window| [window.from, window.to.unwrap_or(range.tried)]).collect()
    };
    ranges.iter().map(|(alpha, range)| (*alpha, range.as_ref().map(intervals).unwrap_or_default())).collect()
}

/// The measured ends of the stable intervals.
fn limits(ranges: &RangesByAlpha) -> Vec<PlotPoint> {
    let mut limits = Vec::new();
    for (alpha, range) in ranges {
        let Some(range) = range else { continue };
        for window in &range.windows {
            limits.extend((window.from > 0.0).then_some((*alpha, window.from)));
            limits.extend(window.to.filter(|&to| range.is_limit(to)).map(|to| (*alpha, to)));
        }
    }
    limits
}

fn picture(region: &StableRegion, run_values: Option<PlotPoint>, names: StepNames) -> String {
    let StableRegion { ranges, with_period } = region;
    let (stable, fading) = (columns(ranges, |range| &range.windows), columns(ranges, |range| &range.fading));
    let searched = || ranges.iter().filter_map(|(alpha, range)| Some((*alpha, range.as_ref()?)));
    let highest = stable.iter().chain(&fading).flat_map(|(_, intervals)| intervals).map(|interval| interval[1]);
    let highest = highest.chain(run_values.map(|(_, lambda)| lambda)).fold(0.0, f64::max);
    let tried = searched().map(|(_, range)| range.tried).fold(LEAST_TOP, f64::max);
    let top = (2.4 * highest).ceil().max(2.0 * LEAST_TOP).min(2.0 * tried) / 2.0;
    let axes = (Axis::between(0.0, 1.0), Axis::between(0.0, top));
    let mut drawing = Drawing::new(
        "The stable region, measured",
        ("volume fraction α", axes.0),
        (&format!("{} λ", names.number), axes.1),
    )
    .without_grid();

    let band = |pair: &[(f64, Option<StableRange>)]| Drawing::rectangle([pair[0].0, pair[1].0], [0.0, top]);
    let bands = |is_known: bool| {
        ranges.windows(2).filter(move |pair| pair.iter().all(|(_, range)| range.is_some()) == is_known).map(band)
    };
    let is_all_stable = stable.iter().all(|(_, intervals)| intervals[..] == [[0.0, top]]);
    drawing.add(
        "unstable, or not found stable",
        &[Ink::Fill(Colour::PALE_RED)],
        bands(true).filter(|_| !is_all_stable),
    );
    drawing.add("not defined, or not measured", &[Ink::Fill(Colour::PALE_GREY)], bands(false));
    drawing.add(
        "no growth shows, but there is no sharp limit",
        &[Ink::Fill(Colour::PALE_YELLOW)],
        shapes_between(&fading),
    );
    drawing.add("stable", &[Ink::Fill(Colour::PALE_BLUE)], shapes_between(&stable));
    let limits = limits(ranges);
    drawing.add(&format!("{} found", names.limit), &[Ink::Marks(Colour::BLUE, Mark::Dot(6.0))], [limits.clone()]);
    let unclear = searched().flat_map(|(alpha, range)| range.unclear.iter().map(move |(lambda, _)| (alpha, *lambda)));
    let is_at_limit =
        |point: &PlotPoint| limits.iter().any(|limit| limit.0 == point.0 && (limit.1 - point.1).abs() < 0.01 * top);
    let unclear = unclear.filter(|point| point.1 <= top && !is_at_limit(point)).collect();
    drawing.add("undecided", &[Ink::Marks(Colour::GREY, Mark::Dot(4.0))], [unclear]);
    let limit = |(alpha, range): &(f64, Option<StableRange>)| {
        (*alpha, range.as_ref().and_then(|range| range.first()?.to).unwrap_or(f64::NAN))
    };
    let repeated: Vec<PlotPoint> = with_period.iter().map(limit).collect();
    if repeated.iter().any(|(_, lambda)| lambda.is_finite()) {
        let name = format!("{} with one cut cell in every {TRIAL_PERIOD}", names.limit);
        drawing.add(&name, &[Ink::Dashes(Colour::RED, 1.5), Ink::Marks(Colour::RED, Mark::Diamond)], [repeated]);
    }
    let run_values = run_values.filter(|(alpha, _)| (0.0..=1.0).contains(alpha));
    drawing.add(
        "the values on this page",
        &[Ink::Marks(Colour::BLACK, Mark::Cross)],
        run_values.map(|point| vec![point]),
    );
    drawing.svg()
}

fn caption(survey: &Survey, region: &StableRegion) -> Line {
    let others: Vec<_> =
        survey.audit.values.iter().filter(|(name, _)| name != "alpha" && name != "lambda").cloned().collect();
    let mesh = survey
        .audit
        .fixed
        .period()
        .map_or(String::new(), |period| format!(", on a mesh that repeats after {period} cells"));
    let number = survey.audit.fixed.equation.step_names().number;
    text![
        prose(format!("The {number}s $λ$ at which the scheme is measured to be stable, against $α${mesh}")),
        at(&others),
        prose(format!(
            ". They were searched at {} values of $α$, from $1e-4$ to $1$; in between, the border is drawn straight.",
            region.ranges.len()
        ))
    ]
}

pub(in crate::report::pages) fn stability_map(document: &mut Document, survey: &Survey) {
    let region = match &survey.region {
        Some(Ok(region)) if region.ranges.iter().any(|(_, range)| range.is_some()) => region,
        Some(Err(obstacle)) => return left_out(document, "picture of the stable region", obstacle),
        _ => return,
    };
    let alpha = survey.audit.values.iter().find(|(name, _)| name == "alpha").and_then(|(_, value)| value.float());
    let svg = picture(region, alpha.zip(survey.audit.fixed.lambda.float()), survey.audit.fixed.equation.step_names());
    document.figure("stability", "The stable region in α and λ", svg).caption(caption(survey, region));
}
