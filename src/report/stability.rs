//! Measured stability and total variation, in sentences.

use super::document::{Line, prose, text};
use super::number::{exact, significant};
use super::phrase::joined;
use crate::numeric::{
    FineMeshes, Growth, GrowthLaw, IllPosed, Mode, SpectrumDoubt, SpectrumVerdict, StableRange, StableWindow, Variation,
};
use crate::scheme::{End, StepNames, Stepping};
use crate::verify::range::AT_END;
use std::f64::consts::PI;

/// Angles are printed to four digits, so those nearer than this are one.
const SAME_ANGLE: f64 = 1e-4;
const NO_WAVE_SENT: &str = "No mode grows, neither end sends out a wave with no data to cause it, and the values at \
                            the ends stay bounded (the normal-mode test).";

/// A factor near 1, with three digits of its excess.
pub(super) fn factor(factor: f64) -> String {
    significant(factor, 3 + (-(factor - 1.0).log10().floor()).clamp(0.0, 9.0) as usize)
}

/// A point of the unit circle, or a conjugate pair.
fn on_circle(angle: f64) -> String {
    let named =
        [(0.0, "1"), (PI / 2.0, "±i"), (PI, "−1")].into_iter().find(|(named, _)| (angle - named).abs() < SAME_ANGLE);
    named.map_or_else(|| format!("exp(±{}i)", significant(angle, 4)), |(_, name)| name.into())
}

/// Only the implied equation has an inflow and an outflow.
fn end_name(growth: &Growth, end: End) -> &'static str {
    match (growth.time_unit, end) {
        (None, _) => end.name(),
        (_, End::Left) => "left end",
        (_, End::Right) => "right end",
    }
}

/// `exp(0.3 ut/h)`, or in the time of the file's own equation `exp(0.3 t/h)`.
fn exponential(growth: &Growth, rate: f64, digits: usize) -> String {
    match growth.time_unit {
        Some(unit) if growth.fine_meshes.is_some() => format!("$exp({} t/h^2)$", significant(rate / unit, digits)),
        Some(unit) => format!("$exp({} t/h)$", significant(rate / unit, digits)),
        None => format!("$exp({} ut/h)$", significant(rate, digits)),
    }
}

fn ill_posed(growth: &Growth, fault: IllPosed, end: &str) -> String {
    match fault {
        IllPosed::Wave => "The implicit system is ill-posed: the interior equations do not determine some wave.".into(),
        IllPosed::Closure => format!("The implicit system is ill-posed at {end}: the closure leaves a solution free."),
        IllPosed::Conditions(winding) => {
            let [left, right] = End::BOTH.map(|end| end_name(growth, end));
            let (more, fewer) = if winding > 0 { (left, right) } else { (right, left) };
            let count = winding.unsigned_abs();
            format!(
                "The implicit system is ill-posed at both ends: it needs {count} more condition{} at the {more} and \
                 {count} fewer at the {fewer}, and its inverse grows exponentially with the number of cells.",
                if count == 1 { "" } else { "s" }
            )
        }
    }
}

/// What may follow "grows": `by a factor of 1.02 in each step`, or for a semi-discrete scheme `like exp(0.3 ut/h)`.
pub(super) fn how_fast(growth: &Growth, found: f64) -> String {
    match (growth.fine_meshes.map(|meshes| meshes.law), growth.rate) {
        (Some(GrowthLaw::Vanishing), None) => "by more than a factor of $1 + O(Δt)$ in each step".into(),
        (Some(GrowthLaw::Vanishing), Some(_)) => "at a rate that has no bound as $h$ tends to 0".into(),
        (Some(GrowthLaw::Unbounded), _) => "in each step by a factor that has no bound as $h$ tends to 0".into(),
        (_, Some(rate)) => format!("like {}", exponential(growth, rate, 3)),
        (_, None) => format!("by a factor of {} in each step", factor(found)),
    }
}

/// The findings on a semi-discrete scheme that have no words in common with those on a step.
fn of_rates(growth: &Growth, place: &str, end: &str) -> Option<String> {
    let rate = growth.rate?;
    let none_grows = "No eigenvalue has a positive real part";
    Some(match growth.verdict {
        SpectrumVerdict::Stable if !growth.has_ends => "No mode grows, and solutions stay bounded.".into(),
        SpectrumVerdict::Grows { mode: Mode::Marginal { angle, is_confined }, .. } => {
            let point = match growth.time_unit {
                _ if angle < SAME_ANGLE => "0".into(),
                Some(unit) => format!("±{}i/h", significant(angle / unit, 4)),
                None => format!("±{}i u/h", significant(angle, 4)),
            };
            let finding = match is_confined {
                true => format!("a mode with the eigenvalue ${point}$ does not decay{place}"),
                false => format!(
                    "${point}$ is a generalised eigenvalue, so that end can send out a wave with no data to cause it"
                ),
            };
            format!("No mode grows, but Kreiss's condition fails at {end}: {finding}.")
        }
        SpectrumVerdict::Grows { mode: Mode::Polynomial, .. } => {
            format!("{none_grows}, but solutions grow for as long as they were followed{place}.")
        }
        SpectrumVerdict::Grows { mode: Mode::Transient { peak }, .. } => {
            let size = if peak.is_finite() {
                format!("grow about ${}$ times", significant(peak, 1))
            } else {
                "overflow".into()
            };
            format!("{none_grows}, but some solutions {size}{place}.")
        }
        SpectrumVerdict::Unclear(doubt) => {
            let reason = match doubt {
                SpectrumDoubt::InteriorGrows => {
                    "the interior scheme is unstable, though no mode grows at this period".into()
                }
                SpectrumDoubt::Faint => {
                    format!("a mode grows like {}, which is too faint to rely on", exponential(growth, rate, 2))
                }
                SpectrumDoubt::RoundOff => "round-off hides whether an eigenvalue has a positive real part".into(),
                SpectrumDoubt::StillGrowing => "no mode grows, but solutions were not seen to level off".into(),
                SpectrumDoubt::LargePowers => {
                    "no mode grows, but solutions may gain a millionfold before they level off".into()
                }
                SpectrumDoubt::UndefinedRates => doubt.to_string(),
                SpectrumDoubt::BarelyDecays => {
                    "with such stiff rates, a mode that decays cannot be told from one that does not".to_owned()
                }
            };
            format!("Stability is undecided: {reason}.")
        }
        _ => return None,
    })
}

/// The findings on a scheme for diffusion, other than that a mode grows.
fn on_fine_meshes(growth: &Growth, FineMeshes { n, .. }: FineMeshes) -> Option<String> {
    let meshes = format!("in the 2-norm, on the meshes with $n = {}$, {} and {n}", n / 4, n / 2);
    let what = if growth.rate.is_some() { "solutions" } else { "the step's powers" };
    Some(match growth.verdict {
        SpectrumVerdict::Stable => {
            format!(
                "No mode grows faster than the equation allows, and up to a fixed time {what} have one bound {meshes}."
            )
        }
        SpectrumVerdict::Grows { mode: Mode::Polynomial, .. } => {
            format!("No mode grows, but up to a fixed time {what} get larger with each refinement {meshes}.")
        }
        SpectrumVerdict::Unclear(SpectrumDoubt::StillGrowing) => {
            format!("Stability is undecided: up to a fixed time, {what} were not seen to level off {meshes}.")
        }
        _ => return None,
    })
}

pub(super) fn growth(growth: &Growth) -> Line {
    let place = growth.cell.map_or(String::new(), |cell| format!(", most of all on cell {cell}"));
    let end = growth.end.map_or("an end".into(), |end| format!("the {}", end_name(growth, end)));
    let grows = |what: &str, found| format!("{what} grows {}{place}.", how_fast(growth, found));
    let of_diffusion = growth.fine_meshes.and_then(|meshes| on_fine_meshes(growth, meshes));
    if let Some(sentence) = of_diffusion.or_else(|| of_rates(growth, &place, &end)) {
        return prose(sentence);
    }
    prose(match growth.verdict {
        // That is all that is asked of a system, and it follows from Kreiss's condition too.
        SpectrumVerdict::Stable if growth.has_ends && growth.time_unit.is_some() => NO_WAVE_SENT.into(),
        SpectrumVerdict::Stable => match growth.largest_power {
            Some(largest) => format!(
                "No mode grows, and the step is power-bounded. Of the powers tried, the largest has the maximum norm {}.",
                // The factor keeps a size such as 1.25 from being rounded either way.
                significant(largest * (1.0 + 1e-6), 2)
            ),
            None if growth.has_ends => {
                "No mode grows, and Kreiss's condition holds at both ends (the GKS normal-mode test).".into()
            }
            None => "No mode grows.".into(),
        },
        SpectrumVerdict::Grows { factor: found, mode } => match mode {
            Mode::Interior => {
                format!("A wave of the interior scheme grows {}.", how_fast(growth, found))
            }
            Mode::Local if growth.end.is_some() => grows(&format!("A mode at {end}"), found),
            Mode::Marginal { angle, is_confined: true } => format!(
                "No mode grows, but Kreiss's condition fails at {end}: \
                 a mode with the factor $z = {}$ does not decay{place}.",
                on_circle(angle)
            ),
            Mode::Marginal { angle, is_confined: false } => format!(
                "No mode grows, but Kreiss's condition fails at {end}: $z = {}$ is a generalised eigenvalue, \
                 so that end can send out a wave with no data to cause it.",
                on_circle(angle)
            ),
            Mode::IllPosed(fault) => ill_posed(growth, fault, &end),
            Mode::Local if growth.fine_meshes.is_some() && growth.cell.is_none() => grows("A mode", found),
            Mode::Local => grows("A localised mode", found),
            Mode::Blocks => grows("A mode of the periodic mesh", found),
            Mode::Polynomial => format!(
                "No eigenvalue lies outside the unit circle, but the step's powers grow as far as they were \
                 followed{place}."
            ),
            Mode::Transient { peak } => {
                let size = if peak.is_finite() {
                    format!("reach ${}$ or more", significant(peak, 2))
                } else {
                    "overflow".into()
                };
                let cause = if found > 1.0 {
                    format!(": a wave grows by {} in each step while it crosses the interior cells", factor(found))
                } else {
                    place.clone()
                };
                format!("No eigenvalue was found outside the unit circle, but the step's powers {size}{cause}.")
            }
        },
        SpectrumVerdict::Unclear(reason @ SpectrumDoubt::Faint) => {
            format!("Stability is undecided: {reason}. Its factor is $1 + {}$.", significant(growth.excess, 2))
        }
        SpectrumVerdict::Unclear(reason) => format!("Stability is undecided: {reason}."),
    })
}

/// The same, but it always gives the factor.
pub(super) fn largest_factor(found: &Growth) -> Line {
    let size = significant(found.radius, 7);
    let start = match found.verdict {
        SpectrumVerdict::Grows { .. } if found.rate.is_some() && found.radius.is_finite() => {
            format!("The largest factor in a step is {size}. ")
        }
        SpectrumVerdict::Grows { mode: Mode::Interior | Mode::Local | Mode::Blocks | Mode::IllPosed(_), .. }
        | SpectrumVerdict::Unclear(_) => String::new(),
        _ if found.is_bound => format!(
            "The largest factor is at most {size}. A smaller one is measured only with a short period, \
             or where it stands out from the waves of the interior scheme. "
        ),
        _ => format!("The largest factor in a step is {size}. "),
    };
    text![start, growth(found)]
}

/// `up to 0.976, and from 2 to 2.5`.
fn windows(windows: &[StableWindow], tried: f64) -> String {
    let window = |&StableWindow { from, to }: &StableWindow| match to {
        Some(to) if from == 0.0 => format!("up to {}", exact(to)),
        Some(to) if from == to => format!("equal to {}", exact(to)),
        Some(to) => format!("from {} to {}", exact(from), exact(to)),
        None if from == 0.0 => format!("up to {}, the largest tried", exact(tried)),
        None => format!("from {} up to {}, the largest tried", exact(from), exact(tried)),
    };
    windows.iter().map(window).collect::<Vec<_>>().join(", and ")
}

/// What may follow "the scheme is": `stable for λ up to 0.976`. It goes with its [`doubts`].
pub(super) fn range(range: &StableRange, names: StepNames) -> Line {
    match range.windows[..] {
        [] if range.is_never_stable() => format!("unstable at every {} tried", names.number).into(),
        [] => format!("not found to be stable at any {} tried", names.number).into(),
        _ => prose(format!("stable for $λ$ {}", windows(&range.windows, range.tried))),
    }
}

/// The same for a range that is narrower than another. It says "only" if growth sets in at its end.
pub(super) fn narrower_range(found: &StableRange, names: StepNames) -> Line {
    if found.windows.last().is_none_or(|last| last.to.is_none()) || !found.is_limit(found.end()) {
        return range(found, names);
    }
    prose(format!("stable only for $λ$ {}", windows(&found.windows, found.tried)))
}

/// A clause on the CFL numbers at which the measurement cannot tell, if there are any that matter.
pub(super) fn doubts(range: &StableRange, names: StepNames) -> Option<Line> {
    // Just past a limit, growth is often too weak to show.
    let ends = || range.windows.iter().flat_map(|window| [Some(window.from), window.to]).flatten();
    let is_at_end = |lambda: f64| ends().any(|end| end > 0.0 && (lambda - end).abs() < AT_END);
    let is_news = |at: &&(f64, SpectrumDoubt)| {
        at.1 != SpectrumDoubt::InteriorGrows && !(at.1 == SpectrumDoubt::Faint && is_at_end(at.0))
    };
    let unclear: Vec<f64> = range.unclear.iter().filter(is_news).map(|at| at.0).collect();
    let limit = match range.first_growth() {
        _ if range.is_limit(range.end()) => String::new(),
        Some(lambda) => format!(", which is no {}, and growth was first seen at {}", names.limit, exact(lambda)),
        None => format!(", which is no {}, and no growth was seen", names.limit),
    };
    let unclear = match unclear[..] {
        [] => None,
        [only] => Some(format!("the measurement is unclear at $λ = {}${limit}", exact(only))),
        [first, .., last] => {
            let (count, first, last) = (unclear.len(), exact(first), exact(last));
            Some(format!("the measurement is unclear at {count} values of $λ$ from {first} to {last}{limit}"))
        }
    };
    let fading = (!range.fading.is_empty()).then(|| {
        format!(
            "for $λ$ {} the growth has faded below what can be measured, so that range is no {}",
            windows(&range.fading, range.tried),
            names.limit
        )
    });
    let clauses: Vec<Line> = unclear.into_iter().chain(fading).map(prose).collect();
    (!clauses.is_empty()).then(|| joined(clauses, "; "))
}

/// Both for a table.
pub(super) fn range_in_brief(found: &StableRange, names: StepNames) -> Line {
    joined([range(found, names)].into_iter().chain(doubts(found, names)), "; ")
}

/// Both as sentences. `start` is as in `The scheme is`.
pub(super) fn range_sentences(start: impl Into<Line>, found: &StableRange, names: StepNames) -> Line {
    let doubts = doubts(found, names).map(|clause| text![" ", super::phrase::sentence(clause)]).unwrap_or_default();
    text![start.into(), " ", range(found, names), " (measured).", doubts]
}

pub(super) fn variation(variation: &Variation) -> Line {
    let inverse_width = match variation {
        Variation::NoRise { inverse_width, .. } => inverse_width,
        Variation::Rises(witness) => &witness.inverse_width,
    };
    let mesh = inverse_width.map(|n| prose(format!(" That is with the weights for $h = 1/{n}$.")));
    text![change_of_variation(variation), mesh.unwrap_or_default()]
}

fn change_of_variation(variation: &Variation) -> Line {
    match variation {
        Variation::NoRise { trials, range, .. } => {
            let range = range.map(|ends| ends.map(|end| significant(end, 4)));
            let range =
                range.map_or(String::new(), |[low, high]| format!(" between {low} and {high}, the range in runs"));
            format!("The total variation did not rise on any of {trials} sets of data{range}.").into()
        }
        Variation::Rises(witness) => {
            let (first, count) = (witness.first_label.to_string(), witness.values.len());
            let data = match witness.values[..] {
                [height] => format!("a spike of height {height} on cell {first}"),
                [height, ..] if witness.values.iter().all(|value| *value == height) => {
                    format!("a square pulse of height {height} that is {count} cells wide and starts on cell {first}")
                }
                _ => {
                    let values: Vec<String> = witness.values.iter().map(i32::to_string).collect();
                    format!("the values {} from cell {first} on, and zeros elsewhere", values.join(", "))
                }
            };
            let data = witness.scale.map_or(data.clone(), |[level, unit]| {
                format!("{data}, in units of {} above the level {}", significant(unit, 4), significant(level, 4))
            });
            let (before, rise) = (exact(witness.before), witness.after - witness.before);
            if witness.stepping == Stepping::Continuous {
                let rate = significant(rise, 4);
                return text![
                    format!("The scheme is not TVD: for {data}, the total variation of {before} rises at the rate "),
                    prose(format!("${rate} u/h$."))
                ];
            }
            let digits = 4 + (witness.after / rise).log10().clamp(0.0, 12.0) as usize;
            let after = significant(witness.after, digits);
            format!("The scheme is not TVD: for {data}, one step raises the total variation from {before} to {after}.")
                .into()
        }
    }
}
