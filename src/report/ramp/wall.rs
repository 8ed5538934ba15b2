//! Measured stability on the endless ramp, in sentences.

use crate::numeric::{Mode, SpectrumVerdict};
use crate::report::document::{Line, prose, text};
use crate::report::json::{Json, json};
use crate::report::number::{self, significant};
use crate::report::{far, stability};
use crate::verify::ramp::WallStability;
use std::f64::consts::{LN_2, TAU};

pub(crate) fn sentence(found: &WallStability) -> Line {
    let (growth, mode) = (&found.measured.growth, found.measured.mode);
    if let Some(waves) = found.far.as_ref().filter(|waves| !waves.is_stable()) {
        return text![far::at_values(waves), " That growth is too weak to measure."];
    }
    let place =
        mode.map_or(String::new(), |mode| format!(", and it is largest on cell ({}, {})", mode.cell[0], mode.cell[1]));
    prose(match (growth.verdict, mode) {
        (SpectrumVerdict::Stable, _) if growth.rate.is_some() => {
            "No wave of the interior scheme and no mode along the wall was found to grow.".to_owned()
        }
        (SpectrumVerdict::Stable, _) => {
            "No wave of the interior scheme and no mode along the wall gains more than $1e-7$ in a step.".to_owned()
        }
        (SpectrumVerdict::Grows { factor, mode: Mode::Local }, Some(mode)) => {
            let wave = match mode.phase {
                phase if phase < 1e-4 => "It is the same in every period of the wall".to_owned(),
                phase => format!("Its wavelength is {} columns of cells", significant(TAU / phase, 2)),
            };
            let doubling = if factor < 1.1 && growth.rate.is_none() {
                format!(", and doubles in {} steps", significant(LN_2 / factor.ln(), 2))
            } else {
                String::new()
            };
            format!("A mode along the wall grows {}{doubling}. {wave}{place}.", stability::how_fast(growth, factor))
        }
        (SpectrumVerdict::Grows { mode: Mode::Polynomial, .. }, _) if growth.rate.is_none() => {
            format!(
                "No eigenvalue lies outside the unit circle, \
                 but a mode along the wall grows with the number of steps{place}."
            )
        }
        _ => return stability::growth(growth),
    })
}

/// The same as a short clause.
pub(super) fn phrase(found: &WallStability) -> String {
    match (found.is_stable(), found.measured.growth.verdict) {
        (Some(true), _) => "no mode grows along the wall".into(),
        (None, _) => "the measurement is unclear".into(),
        (_, SpectrumVerdict::Grows { factor, mode: Mode::Local }) => {
            format!("a mode along the wall grows {}", stability::how_fast(&found.measured.growth, factor))
        }
        (_, SpectrumVerdict::Grows { mode: Mode::Polynomial, .. }) => {
            "a mode along the wall grows with the number of steps".into()
        }
        _ => "the interior scheme is unstable".into(),
    }
}

pub(super) fn json(found: &WallStability) -> Json {
    let (growth, mode) = (&found.measured.growth, found.measured.mode);
    json!({
        "stable": found.is_stable(),
        "radius": number::json(growth.radius),
        "radius_is_upper_bound": growth.is_bound,
        "rate": growth.rate.map(number::json),
        "phase": mode.map(|mode| mode.phase),
        "cell": mode.map(|mode| mode.cell),
        "finding": sentence(found).plain(),
    })
}
