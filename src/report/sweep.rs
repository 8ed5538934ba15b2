//! A sweep over parameters as a page with pictures, as CSV and as JSON.

use super::convergence::order_text;
use super::document::{Document, Inline, Line, Table, cells, prose, text};
use super::json::{Json, json};
use super::number::{self, csv_line, exact, scientific, significant};
use super::phrase::{math, values};
use super::plot::{Plot, Series};
use super::run::{refinement_json, values_json};
use super::{audit, solution, stability};
use crate::algebra::{Formula, Fraction};
use crate::numeric::{Run, SpectrumVerdict, StableRange, StableWindow};
use crate::scheme::StepNames;
use crate::support::Arrange;
use crate::verify::error::Obstacle;
use crate::verify::sweep::{LapErrors, Sweep, SweepPoint};

/// Positive values that span more than this factor are drawn on a logarithmic axis.
const WIDE_SPAN: f64 = 20.0;

fn float(value: &Fraction) -> f64 {
    value.float().unwrap_or(f64::NAN)
}

fn is_wide(values: &[f64]) -> bool {
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    least > 0.0 && values.iter().any(|&value| value > WIDE_SPAN * least)
}

/// `, at α = 0.1`, or nothing.
fn at(others: &[(String, Fraction)]) -> Line {
    if others.is_empty() { Line::default() } else { text![", at ", values(others)] }
}

impl SweepPoint {
    fn finest(&self) -> Option<&Run> {
        self.errors.as_ref().ok()?.runs.finest_usable()
    }

    /// What was measured of stability, in brief.
    fn stability(&self, names: StepNames) -> Result<Line, &Obstacle> {
        let Some(growth) = &self.growth else {
            return self.range.as_ref().map(|range| stability::range_in_brief(range, names));
        };
        let growth = growth.as_ref()?;
        Ok(match growth.verdict {
            SpectrumVerdict::Stable => "stable".into(),
            SpectrumVerdict::Grows { factor, .. } if factor > 1.0 => {
                prose(format!("grows {}", stability::how_fast(growth, factor)))
            }
            SpectrumVerdict::Grows { .. } => "unstable".into(),
            SpectrumVerdict::Unclear(_) => "unclear".into(),
        })
    }

    fn windows(&self) -> impl Iterator<Item = (&StableRange, &StableWindow)> {
        self.range.iter().flat_map(|range| range.windows.iter().map(move |window| (range, window)))
    }
}

impl LapErrors {
    /// The order in the maximum norm, or why there is none.
    fn order(&self) -> Result<f64, String> {
        match self.runs.linf.order() {
            _ if self.runs.blew_up() => Err("blew up".into()),
            _ if self.runs.diverges() => Err("the error grows".into()),
            _ if self.hides_error => Err("the final time hides an error".into()),
            order => order.measured().ok_or_else(|| order_text(order)),
        }
    }
}

impl Sweep {
    fn table(&self) -> Table {
        let names = self.names.iter().map(|name| math(Formula::name(name)));
        let count = self.names.len();
        let mut table = Table::new(names.chain(["stability", "$n$", "$L1$", "$L∞$", "order"].map(prose)))
            .right((0..count).chain(count + 1..));
        for point in &self.points {
            let stable = point.stability(self.step_names).unwrap_or("–".into());
            let errors =
                point.finest().zip(point.errors.as_ref().ok()).map_or(cells!["", "–", "–"], |(run, lap)| {
                    let size = |error: f64| if error.is_finite() { scientific(error, 3) } else { "–".into() };
                    let order = lap.order().map_or_else(Inline::neutral, |order| number::fixed(order, 2).into());
                    cells![run.n.to_string(), size(run.l1), size(run.linf), order]
                });
            let place = point.values.iter().map(|value| Line::from(significant(float(value), 6)));
            table.row(place.chain([stable]).chain(errors));
        }
        table
    }

    /// A series against the first parameter for each value of the second.
    fn plot(
        &self,
        plot: fn(&str, &str, &str) -> Plot,
        [title, axis, only_name]: [&str; 3],
        series: impl Fn(String, &[&SweepPoint]) -> Series,
    ) -> String {
        let mut groups: Vec<Vec<&SweepPoint>> = Vec::new();
        for point in &self.points {
            match groups.iter_mut().find(|group| group[0].values[1..] == point.values[1..]) {
                Some(group) => group.push(point),
                None => groups.push(vec![point]),
            }
        }
        let mut plot = plot(title, &Formula::name(&self.names[0]).plain, axis);
        if is_wide(&self.points.iter().map(|point| float(&point.values[0])).collect::<Vec<_>>()) {
            plot = plot.with_logarithmic_x();
        }
        for mut group in groups {
            group.arrange_by(|a, b| float(&a.values[0]).total_cmp(&float(&b.values[0])));
            let second: Vec<_> = self.names.iter().cloned().zip(group[0].values.iter().cloned()).skip(1).collect();
            let name = if second.is_empty() { only_name.to_owned() } else { values(&second).plain() };
            plot = plot.with(series(name, &group));
        }
        plot.svg()
    }

    /// A bar for each window, as SVG. `None` if stability was measured nowhere.
    pub fn windows_picture(&self) -> Option<String> {
        let bars = |name, group: &[&SweepPoint]| {
            let windows = group.iter().flat_map(|point| {
                let x = float(&point.values[0]);
                point.windows().map(move |(range, window)| (x, [window.from, window.to.unwrap_or(range.tried)]))
            });
            Series::bars(name, windows)
        };
        let number = self.step_names.number;
        let tried = self.points.iter().flat_map(|point| &point.range).map(|range| range.tried).reduce(f64::max)?;
        Some(self.plot(
            Plot::linear,
            [&format!("Stable {number}s, measured up to {}", exact(tried)), &format!("{number} λ"), "stable"],
            bars,
        ))
    }

    /// The errors, as SVG. `None` if no run has any.
    pub fn errors_picture(&self) -> Option<String> {
        let error = |point: &SweepPoint| point.finest().map_or(f64::NAN, |run| run.linf);
        let curve = |name, group: &[&SweepPoint]| {
            Series::marked(name, group.iter().map(|point| (float(&point.values[0]), error(point))))
        };
        let errors: Vec<f64> = self.points.iter().map(error).filter(|error| error.is_normal()).collect();
        let plot = if is_wide(&errors) { Plot::semi_log } else { Plot::from_zero };
        (!errors.is_empty()).then(|| self.plot(plot, ["Global error in L∞", "error", "error at the final time"], curve))
    }

    pub fn document(&self) -> Document {
        let mut document = Document::new(&self.title);
        document.paragraph(text![
            "Stability is measured",
            if self.is_frozen { ", on the linearised scheme with frozen coefficients" } else { "" },
            ". The errors are those at the final time",
            at(&self.others),
            prose(", and the order is that in $L∞$ on the two finest meshes.")
        ]);
        document.table(self.table());
        let mut notes: Vec<String> =
            self.left_out.iter().map(|reason| format!("There is no scheme {reason}.")).collect();
        let outlines = self.points.iter().filter_map(|point| point.errors.as_ref().ok()?.solution.as_ref());
        let mut times: Vec<String> = outlines.map(solution::final_time).collect();
        times.arrange();
        times.dedup();
        if !times.is_empty() {
            notes.push(format!("The runs end {}. The errors are those of the worst state.", times.join(", or ")));
        }
        for point in &self.points {
            let reasons =
                [("stability", point.stability(self.step_names).err()), ("errors", point.errors.as_ref().err())];
            for note in reasons.iter().filter_map(|(what, why)| Some(format!("A dash for {what}: {}.", (*why)?))) {
                if !notes.contains(&note) {
                    notes.push(note);
                }
            }
        }
        document.list(notes);
        if let Some(svg) = self.windows_picture() {
            let number = self.step_names.number;
            let scheme = if self.is_frozen { "frozen scheme" } else { "scheme" };
            let caption = format!("Each bar covers the {number}s at which the {scheme} is measured to be stable");
            let others = Vec::from_iter(self.others.iter().filter(|(name, _)| name != "lambda").cloned());
            document.figure("windows", format!("The stable {number}s"), svg).caption(text![caption, at(&others), "."]);
        }
        if let Some(svg) = self.errors_picture() {
            let caption = prose("The error in $L∞$ at the final time, on the finest mesh of the table");
            document.figure("errors", "The errors at the final time", svg).caption(text![
                caption,
                at(&self.others),
                "."
            ]);
        }
        document
    }

    /// A row for each window. A point without any has one row, in which the window's cells are empty.
    pub fn csv(&self) -> String {
        let columns =
            ["stable_from", "stable_to", "to_is_limit", "run_lambda", "n", "l1", "linf", "linf_order", "note"];
        let mut text = csv_line(self.names.iter().map(String::as_str).chain(columns));
        for point in &self.points {
            let mut windows: Vec<[String; 3]> = (point.windows())
                .map(|(range, &StableWindow { from, to })| {
                    [exact(from), exact(to.unwrap_or(range.tried)), to.is_some_and(|to| range.is_limit(to)).to_string()]
                })
                .collect();
            if windows.is_empty() {
                windows.push(Default::default());
            }
            let errors = point.finest().map(|run| [run.n.to_string(), exact(run.l1), exact(run.linf)]);
            let order = point.errors.as_ref().map_err(ToString::to_string).and_then(LapErrors::order);
            let doubt = match &point.range {
                Ok(range) if !range.windows.is_empty() && range.fading.is_empty() && range.unclear.is_empty() => None,
                _ => Some(point.stability(self.step_names).map_or_else(ToString::to_string, |found| found.plain())),
            };
            let note = doubt.into_iter().chain(order.clone().err()).collect::<Vec<_>>().join("; ");
            for window in windows {
                let place = point.values.iter().map(|value| exact(float(value)));
                let row =
                    place.chain(window).chain([exact(float(&point.lambda))]).chain(errors.clone().unwrap_or_default());
                text += &csv_line(row.chain([order.clone().map(exact).unwrap_or_default(), note.clone()]));
            }
        }
        text
    }

    pub fn json(&self) -> Json {
        let point = |point: &SweepPoint| {
            let lap = point.errors.as_ref().ok();
            let reasons = [("stable_range", point.range.as_ref().err()), ("lap", point.errors.as_ref().err())];
            let unanswered =
                reasons.into_iter().filter_map(|(field, why)| Some((field, why?.to_string()))).collect::<Json>();
            json!({
                "parameters": self.names.iter().zip(point.values.iter().map(float)).collect::<Json>(),
                "stable_range": audit::range_json(&point.range),
                "growth": point.growth.as_ref().map(audit::growth_json),
                "run_lambda": float(&point.lambda),
                "lap": lap.map(|lap| refinement_json(&lap.runs)),
                "solution": lap.and_then(|lap| lap.solution.as_ref()).map(solution::json),
                "wrong_speed": lap.map(|lap| lap.hides_error),
                "unanswered": unanswered,
            })
        };
        json!({
            "title": self.title,
            "varied": self.names,
            "parameters": values_json(&self.others),
            "points": self.points.iter().map(point).collect::<Json>(),
            "left_out": self.left_out,
        })
    }
}
