//! Measured stability and total variation, in sentences.

use super::number::{exact, significant};
use crate::numeric::{Growth, IllPosed, Mode, SpectrumDoubt, SpectrumVerdict, StableRange, StableWindow, Variation};
use crate::scheme::spell;
use std::f64::consts::PI;

/// Angles are printed to four digits, so those nearer than this are one.
const SAME_ANGLE: f64 = 1e-4;

/// A factor near 1, with three digits of its excess.
pub(super) fn factor(factor: f64) -> String {
    significant(factor, 3 + (-(factor - 1.0).log10().floor()).clamp(0.0, 9.0) as usize)
}

/// A point of the unit circle, or a conjugate pair.
fn on_circle(angle: f64) -> String {
    let named =
        [(0.0, "1"), (PI / 2.0, "±i"), (PI, "−1")].into_iter().find(|(own, _)| (angle - own).abs() < SAME_ANGLE);
    named.map_or_else(|| format!("exp(±{}i)", significant(angle, 4)), |(_, name)| name.into())
}

fn ill_posed(fault: IllPosed, end: &str) -> String {
    match fault {
        IllPosed::Wave => "The implicit system is ill-posed: the far equations do not determine some wave.".into(),
        IllPosed::Closure => format!("The implicit system is ill-posed at {end}: the closure leaves a solution free."),
        IllPosed::Conditions(winding) => {
            let (more, fewer) = if winding > 0 { ("inflow", "outflow") } else { ("outflow", "inflow") };
            let count = winding.unsigned_abs();
            format!(
                "The implicit system is ill-posed at both ends: it needs {count} more condition{} at the {more} and \
                 {count} fewer at the {fewer}, and its inverse grows exponentially with the number of cells.",
                if count == 1 { "" } else { "s" }
            )
        }
    }
}

pub(super) fn growth(growth: &Growth) -> String {
    let place = growth.cell.map_or(String::new(), |cell| format!(", most of all on cell {}", spell(cell)));
    let end = growth.end.map_or("an end".into(), |end| format!("the {}", end.name()));
    match growth.verdict {
        SpectrumVerdict::Stable => match growth.largest_power {
            Some(largest) => format!(
                "No mode grows, and the step's powers level off; the largest seen is {} in the maximum norm.",
                // The factor keeps a size such as 1.25 from being rounded either way.
                significant(largest * (1.0 + 1e-6), 2)
            ),
            None if growth.has_ends => "No mode grows, and Kreiss's condition holds at both ends.".into(),
            None => "No mode grows.".into(),
        },
        SpectrumVerdict::Grows { factor: found, mode } => match mode {
            Mode::Far => format!("A wave of the far scheme grows by {} a step.", factor(found)),
            Mode::Local if growth.end.is_some() => format!("A mode at {end} grows by {} a step{place}.", factor(found)),
            Mode::Marginal { angle, is_confined: true } => format!(
                "No mode grows, but Kreiss's condition fails at {end}: \
                 a mode with the factor z = {} does not decay{place}.",
                on_circle(angle)
            ),
            Mode::Marginal { angle, is_confined: false } => format!(
                "No mode grows, but Kreiss's condition fails at {end}: z = {} is a generalised eigenvalue, \
                 so that end can send out a wave with no data to cause it.",
                on_circle(angle)
            ),
            Mode::IllPosed(fault) => ill_posed(fault, &end),
            Mode::Local => format!("A mode at the labelled cells grows by {} a step{place}.", factor(found)),
            Mode::Blocks => format!("A mode of the periodic mesh grows by {} a step{place}.", factor(found)),
            Mode::Polynomial => {
                format!("No eigenvalue is above 1, but the step's powers grow as far as they were followed{place}.")
            }
            Mode::Transient { peak } => {
                let size = if peak.is_finite() {
                    format!("reach {} or more", significant(peak, 2))
                } else {
                    "overflow".into()
                };
                let cause = if found > 1.0 {
                    format!(": a wave grows by {} a step while it crosses the far cells", factor(found))
                } else {
                    place
                };
                format!("No eigenvalue was found above 1, but the step's powers {size}{cause}.")
            }
        },
        SpectrumVerdict::Unclear(reason @ SpectrumDoubt::Faint) => {
            format!("Stability is undecided: {reason}. Its factor is 1 + {}.", significant(growth.excess, 2))
        }
        SpectrumVerdict::Unclear(reason) => format!("Stability is undecided: {reason}."),
    }
}

/// The same, but it always gives the factor.
pub(super) fn largest_factor(found: &Growth) -> String {
    let size = significant(found.radius, 7);
    match found.verdict {
        SpectrumVerdict::Grows { mode: Mode::Far | Mode::Local | Mode::Blocks | Mode::IllPosed(_), .. }
        | SpectrumVerdict::Unclear(_) => growth(found),
        _ if found.is_bound => format!(
            "The largest factor is at most {size}. A smaller one is measured only on a short block, \
             or where it stands out from the far waves. {}",
            growth(found)
        ),
        _ => format!("The largest factor is {size} a step. {}", growth(found)),
    }
}

/// `for λ up to 0.976, and from 2 to 2.5`.
pub(super) fn range_of_lambda(range: &StableRange) -> String {
    let window = |&StableWindow { from, to }: &StableWindow| match to {
        Some(to) if from == 0.0 => format!("up to {}", exact(to)),
        Some(to) if from == to => format!("equal to {}", exact(to)),
        Some(to) => format!("from {} to {}", exact(from), exact(to)),
        None => format!("from {} up, as far as tried ({})", exact(from), exact(range.tried)),
    };
    let windows = match range.windows[..] {
        [] => "for no λ that was tried".into(),
        [StableWindow { from: 0.0, to: None }] => format!("for every λ tried, up to {}", exact(range.tried)),
        _ => format!("for λ {}", range.windows.iter().map(window).collect::<Vec<_>>().join(", and ")),
    };
    // Just past a limit, growth is often too weak to show.
    let ends = || range.windows.iter().flat_map(|window| [Some(window.from), window.to]).flatten();
    let is_at_end = |lambda: f64| ends().any(|end| end > 0.0 && (lambda - end).abs() < 0.01);
    let is_news = |at: &&(f64, SpectrumDoubt)| {
        at.1 != SpectrumDoubt::FarGrows && !(at.1 == SpectrumDoubt::Faint && is_at_end(at.0))
    };
    let unclear: Vec<f64> = range.unclear.iter().filter(is_news).map(|at| at.0).collect();
    let limit = match range.first_growth() {
        _ if unclear.iter().all(|&lambda| !is_at_end(lambda)) => String::new(),
        Some(lambda) if lambda < range.end() + 0.01 => String::new(),
        Some(lambda) => format!(", which is no limit: growth was first seen at {}", exact(lambda)),
        None => ", which is no limit: no growth was seen".to_owned(),
    };
    let known = match unclear[..] {
        [] => windows,
        [only] => format!("{windows} (unclear at {}{limit})", exact(only)),
        [first, .., last] => {
            format!("{windows} (unclear at {} values from {} to {}{limit})", unclear.len(), exact(first), exact(last))
        }
    };
    if range.fading.is_empty() {
        return known;
    }
    let fading = range.fading.iter().map(window).collect::<Vec<_>>().join(", and ");
    format!(
        "{known}; no growth shows for λ {fading}, but that is no stability limit, \
         since it only fades below what can be measured"
    )
}

pub(super) fn range(range: &StableRange) -> String {
    if range.is_never_stable() {
        "unstable at every λ tried".into()
    } else {
        format!("stable {}", range_of_lambda(range))
    }
}

/// The same, beside what may be proved.
pub(super) fn measured_range(range: &StableRange) -> String {
    if range.is_never_stable() {
        "unstable, measured, at every λ tried".into()
    } else {
        format!("stable, measured, {}", range_of_lambda(range))
    }
}

pub(super) fn variation(variation: &Variation) -> String {
    match variation {
        Variation::NoRise { trials } => format!("It did not rise on any of {trials} sets of data."),
        Variation::Rises(witness) => {
            let data: Vec<String> = witness.values.iter().map(i32::to_string).collect();
            let rise = significant(witness.after - witness.before, 4);
            format!(
                "It rises from {} by {rise} in a step from the values ({}), \
                 which start at cell {} and have zeros all round.",
                exact(witness.before),
                data.join(", "),
                spell(witness.first_label)
            )
        }
    }
}

/// The same for a range that is narrower than another.
pub(crate) fn only_range_of_lambda(range: &StableRange) -> String {
    let only = if range.windows.is_empty() || !range.first_growth().is_some_and(|at| at < range.end() + 0.01) {
        ""
    } else {
        "only "
    };
    format!("{only}{}", range_of_lambda(range))
}
