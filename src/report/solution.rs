//! The true solution of the runs of a file with `equation` lines.

use super::json::{Json, json};
use super::number;
use crate::numeric::{Profile, SmoothData, SolutionKind, SolutionOutline};
use num_complex::Complex64;

/// A part of a rate below this share of the largest is not told from zero.
const NEGLIGIBLE_RATE: f64 = 1e-6;

/// `the speeds -1 and 1`.
fn speeds(outline: &SolutionOutline) -> String {
    let mut listed: Vec<String> = outline.speeds.iter().map(|&speed| number::significant(speed, 4)).collect();
    match listed.pop().unwrap_or_default() {
        only if listed.is_empty() => format!("the speed {only}"),
        last => format!("the speeds {} and {last}", listed.join(", ")),
    }
}

/// `exp(-9.87 t) and exp((-1 + 6.28i) t)`.
fn exponentials(outline: &SolutionOutline) -> String {
    let largest = outline.rates.iter().map(|rate| rate.norm()).fold(0.0, f64::max);
    let part =
        |part: f64| if part.abs() > NEGLIGIBLE_RATE * largest { number::significant(part, 3) } else { "0".into() };
    let exponential = |rate: &Complex64| match (part(rate.re), part(rate.im.abs())) {
        (real, imaginary) if imaginary == "0" => format!("exp({real} t)"),
        (real, imaginary) => format!("exp(({real} ± {imaginary}i) t)"),
    };
    let mut listed: Vec<String> = Vec::new();
    for text in outline.rates.iter().map(exponential) {
        if !listed.contains(&text) {
            listed.push(text);
        }
    }
    match listed.pop().unwrap_or_default() {
        only if listed.is_empty() => only,
        last => format!("{} and {last}", listed.join(", ")),
    }
}

/// When a run ends.
pub(crate) fn final_time(outline: &SolutionOutline) -> String {
    if let Some(time) = outline.final_time() {
        return format!("at the time {}", number::significant(time, 3));
    }
    let wave = if outline.speeds.len() > 1 { "the fastest wave" } else { "the flow" };
    format!("when {wave} has crossed {}% of the domain", number::fixed(100.0 * outline.crossings, 0))
}

/// With varying coefficients or nonlinear terms.
fn spectral(outline: &SolutionOutline, shape: &str) -> String {
    let Some(SmoothData { range, shock, .. }) = &outline.data else { return String::new() };
    let [low, high] = range.map(|value| number::significant(value, 3));
    let shock = shock.map_or(String::new(), |time| {
        format!(
            " These data would form a shock at about the time {}.",
            number::significant(time * outline.time_unit, 3)
        )
    });
    format!(
        "The true solution starts as {shape} between {low} and {high}, where the largest speed is {}. \
         A spectral method gives it to round-off.{shock}",
        number::significant(outline.fastest, 3)
    )
}

/// What the solution is, in sentences.
pub(crate) fn description(outline: &SolutionOutline) -> String {
    let (speeds, is_system) = (speeds(outline), outline.speeds.len() > 1);
    let shape = match outline.profile {
        Profile::Sine => "a sine",
        Profile::Gaussian => "a Gaussian pulse",
        Profile::Step => "a square pulse",
        Profile::Custom(_) | Profile::Continued(_) => "the given profile",
    };
    let each = if is_system { "in each family of waves" } else { "that moves with the flow" };
    let unlike = if is_system { " The families differ in amplitude and phase." } else { "" };
    let waves = match outline.kind {
        SolutionKind::DampedWaves => {
            let (families, longest) = match outline.rates.len() {
                1 => ("", "wave changes"),
                _ => (" in each family of waves", "waves change"),
            };
            let rates = exponentials(outline);
            return format!("The true solution starts as {shape}{families}. Its longest {longest} like {rates}.");
        }
        SolutionKind::Spectral => return spectral(outline, shape),
        SolutionKind::Eigenmodes if outline.data.is_some() => {
            let rates = exponentials(outline);
            return format!("The true solution is a steady one, plus smooth modes that change like {rates}.");
        }
        SolutionKind::Eigenmodes => {
            return format!(
                "The true solution is a sum of the lowest modes that meet the boundary conditions. They change like {}.",
                exponentials(outline)
            );
        }
        SolutionKind::Profiles => format!("The true solution has {shape} {each}, with {speeds}.{unlike}"),
        SolutionKind::PlaneWaves => {
            format!("The true solution has sines in the directions (1, 2) and (-1, 1), {each}.{unlike}")
        }
        SolutionKind::Modes => format!(
            "The true solution is a sum of modes that meet the boundary conditions. They hold every family of waves, \
             with {speeds}."
        ),
        SolutionKind::Pulses => format!(
            "The true solution has {shape} {each}, with {speeds}, and all that the boundary conditions reflect of it."
        ),
    };
    if outline.rates.is_empty() {
        waves
    } else {
        format!("{waves} The source multiplies it by {}.", exponentials(outline))
    }
}

/// The same, with the final time.
pub(crate) fn sentence(outline: &SolutionOutline) -> String {
    format!("{} The runs end {}.", description(outline), final_time(outline))
}

pub(crate) fn json(outline: &SolutionOutline) -> Json {
    let kind = match outline.kind {
        SolutionKind::Profiles => "profiles",
        SolutionKind::PlaneWaves => "plane_waves",
        SolutionKind::Modes => "modes",
        SolutionKind::Pulses => "pulses",
        SolutionKind::DampedWaves => "damped_waves",
        SolutionKind::Eigenmodes => "eigenmodes",
        SolutionKind::Spectral => "spectral",
    };
    let mut value = json!({
        "kind": kind,
        "profile": outline.profile.to_string(),
        "speeds": Json::Array(outline.speeds.iter().map(|&speed| number::json(speed)).collect()),
        "crossings": number::json(outline.crossings),
        "description": sentence(outline),
    });
    if let Some(time) = outline.final_time() {
        value["final_time"] = number::json(time);
    }
    if let Some(data) = &outline.data {
        value["range"] = Json::Array(data.range.map(number::json).into());
        value["shock_time"] = data.shock.map(|time| number::json(time * outline.time_unit)).into();
    }
    value
}
