//! The pictures on a scheme's page. Each is left out where there is nothing to draw, and says so where it failed.

use crate::language::syntax::After;
use crate::numeric::convergence::ObservedOrder;
use crate::numeric::{SpectrumVerdict, Wave};
use crate::report::convergence::error_series;
use crate::report::document::Document;
use crate::report::number::significant;
use crate::report::phrase::{lap, norm_name};
use crate::report::plot::{HeatMap, Plot, Series, Shade};
use crate::support::Arrange;
use crate::verify::error::Obstacle;
use crate::verify::survey::Survey;

/// Smaller errors are not plotted, since they would differ from machine to machine.
const ROUND_OFF: f64 = 1e-11;

/// The mesh and the stencil, with the implicit edges marked.
pub(super) fn mesh(_document: &mut Document, _survey: &Survey) {}

/// The Wendroff-White correction on each cell.
pub(super) fn correction(_document: &mut Document, _survey: &Survey) {}

/// The eigenvalues beside the unit circle, and the growing mode if there is one.
pub(super) fn spectrum(_document: &mut Document, _survey: &Survey) {}

pub(super) fn convergence(document: &mut Document, survey: &Survey) {
    let Ok(measurement) = &survey.audit.measurement else { return };
    let measured =
        measurement.comparisons.iter().filter(|comparison| matches!(comparison.measured, ObservedOrder::Measured(_)));
    let mut plot = Plot::log_log("Convergence", "h", "error");
    let mut slopes = Vec::new();
    for comparison in measured {
        let when = if comparison.after == After::Step { "step" } else { lap(measurement.lap.is_bounded) };
        let name = format!("{when}, {}", norm_name(comparison.norm));
        plot = plot.with(error_series(&name, measurement.after(comparison.after).norm(comparison.norm)));
        slopes.extend(comparison.measured.measured().map(f64::round));
    }
    if !slopes.is_empty() {
        slopes.retain(|&slope| slope >= 1.0);
        slopes.arrange_by(f64::total_cmp);
        slopes.dedup();
        document.figure("convergence", "Errors against h, with reference slopes", plot.slopes(&slopes).svg());
    }
}

pub(super) fn along_mesh(document: &mut Document, survey: &Survey) {
    let along = survey.along_coarser_mesh.as_ref().or(survey.along_mesh.as_ref());
    if let Some(along) = along.filter(|along| along.elsewhere > ROUND_OFF) {
        let title = format!("Error after one {}, n = {}", lap(survey.audit.fixed.is_bounded()), along.n);
        let mut plot =
            Plot::linear(&title, "x", "error").with(Series::line("computed − true", along.errors.iter().copied()));
        if !along.cut_cells.is_empty() {
            let name = if along.cut_cells.len() == 1 { "cut cell" } else { "cut cells" };
            plot = plot.with(Series::dots(name, along.cut_cells.iter().copied()));
        }
        document.figure("error", "The error along the mesh", plot.svg());
    }
}

/// What is out of scope is named once, in the list on stability.
fn left_out(document: &mut Document, picture: &str, obstacle: &Obstacle) {
    if !obstacle.is_out_of_scope() {
        document.paragraph(format!("There is no {picture}: {obstacle}."));
    }
}

pub(super) fn stability_map(document: &mut Document, survey: &Survey) {
    let map = match &survey.map {
        Some(Ok(map)) => map,
        Some(Err(obstacle)) => return left_out(document, "map of stability", obstacle),
        None => return,
    };
    let title = map.period.map_or("Measured stability".into(), |period| format!("Measured stability, period {period}"));
    let legend = [
        (Shade::Blue, "no growth"),
        (Shade::Yellow, "under 1% a step"),
        (Shade::Orange, "under 10%"),
        (Shade::Red, "more"),
        (Shade::Grey, "undecided"),
    ];
    let heat =
        HeatMap { title: &title, x_label: "λ", y_label: "α", x: &map.lambdas, y: &map.alphas, legend: &legend };
    let svg = heat.svg(|lambda, alpha| match map.verdicts.get(alpha).and_then(|row| *row.get(lambda)?) {
        Some(SpectrumVerdict::Stable) => Shade::Blue,
        // The thresholds lie off the round numbers that simple schemes hit exactly.
        Some(SpectrumVerdict::Grows { factor, .. }) if factor < 1.009_99 => Shade::Yellow,
        Some(SpectrumVerdict::Grows { factor, .. }) if factor < 1.099_9 => Shade::Orange,
        Some(SpectrumVerdict::Grows { .. }) => Shade::Red,
        Some(SpectrumVerdict::Unclear(_)) | None => Shade::Grey,
    });
    document.figure("stability", "Growth in a step, over α and λ", svg);
}

pub(super) fn waves(document: &mut Document, survey: &Survey) {
    let waves = match &survey.waves {
        Ok(waves) => waves,
        Err(obstacle) => return left_out(document, "picture of the far scheme's waves", obstacle),
    };
    let mut draw = |name: &str, title: &str, axis: &str, value: fn(&Wave) -> f64| {
        let curves = waves.iter().map(|(lambda, waves)| {
            // Rounded, so that a flat curve is not scaled up to its round-off.
            Series::line(
                format!("λ = {}", significant(*lambda, 3)),
                waves.iter().map(|wave| (wave.theta, (value(wave) * 1e6).round() / 1e6)),
            )
        });
        document.figure(name, title, curves.fold(Plot::linear(title, "θ", axis), Plot::with).svg());
    };
    if !waves.is_empty() {
        draw("damping", "Damping of the far scheme", "|g|", |wave| wave.modulus);
        draw("phase", "Phase error of the far scheme", "speed over the true one", |wave| wave.speed);
    }
}
