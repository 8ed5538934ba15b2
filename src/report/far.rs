//! Von Neumann stability of the interior scheme, in sentences.

use super::document::{Line, prose, text};
use super::json::{Json, json};
use super::number::significant;
use super::phrase::{at, decimal, math, related, values};
use crate::algebra::{Formula, Fraction, Rational, float};
use crate::exact::von_neumann::{FineFault, FineWaves, PracticalLimit};
use crate::exact::{Instability, NeutralFault, Phase, Stability, StableSet, VonNeumannDoubt, WaveGain, Witness2d};
use crate::numeric::Limit2d;
use crate::scheme::{StepNames, Stepping};
use crate::verify::far::InteriorStability;

const LONGEST_FRACTION: usize = 13;
/// Less growth than this in a step cannot be measured.
const SMALLEST_GROWTH: f64 = 1e-14;
/// What stability means with diffusion or a source, where a wave may grow by a factor `1 + O(dt)` in a step.
pub(super) const BOUNDED_ON_FINE_MESHES: &str = "all waves have one bound up to any fixed time, on all fine meshes";

/// A rational: as a fraction while that is short.
fn number(value: &Rational) -> Line {
    let formula = Formula::rational(value);
    if formula.source.len() <= LONGEST_FRACTION { math(formula) } else { format!("about {}", decimal(value)).into() }
}

/// `name = value` as one formula.
fn equals(plain: &str, latex: &str, value: Formula) -> Line {
    math(Formula::new(plain, latex, plain).join([" = "; 3], &value))
}

/// The same for a rational, which is rounded if it is long.
fn equals_number(plain: &str, latex: &str, value: &Rational) -> Line {
    let formula = Formula::rational(value);
    match formula.source.len() <= LONGEST_FRACTION {
        true => equals(plain, latex, formula),
        false => prose(format!("${plain} ≈ {}$", decimal(value))),
    }
}

/// By its excess over 1, so that a weak growth shows.
fn gain(gain: &WaveGain) -> Line {
    match gain {
        WaveGain::Squared(squared) => {
            let excess = (squared - Fraction::one()).approximate().unwrap_or_default();
            let squared = math(Formula::new("|g|²", "\\lvert g\\rvert^2", ""));
            text!["the squared amplification factor ", squared, " exceeds 1 by ", number(&excess)]
        }
        WaveGain::AtLeast(modulus) => {
            let excess = decimal(&(modulus - Rational::ONE));
            format!("an eigenvalue of the amplification matrix exceeds 1 in modulus by at least {excess}").into()
        }
        WaveGain::Rate(rate) => prose(format!("the amplitude grows at least like $exp({} ut/h)$", decimal(rate))),
    }
}

/// `wave` is as in `the wave with cos θ = 0`.
fn fault(fault: NeutralFault, wave: Line) -> Line {
    match fault {
        NeutralFault::Singular => text!["the implicit system is singular on ", wave],
        NeutralFault::Jordan => {
            text![
                "on ",
                wave,
                ", a multiple eigenvalue of modulus 1 has a Jordan block, so the powers grow without bound"
            ]
        }
        NeutralFault::ImaginaryJordan => {
            text!["on ", wave, ", a multiple imaginary eigenvalue has a Jordan block, so solutions grow without bound"]
        }
        NeutralFault::ImaginaryNotUniform => {
            text![
                "imaginary eigenvalues meet on ",
                wave,
                ", and the solutions on the waves nearby have no common bound"
            ]
        }
        NeutralFault::NotUniform => {
            text![
                "eigenvalues of modulus 1 meet on ",
                wave,
                ", and the powers on the waves nearby have no common bound"
            ]
        }
    }
}

fn fine_fault(fault: FineFault, waves: &FineWaves) -> Line {
    let waves = match waves {
        FineWaves::Long => "long waves".into(),
        FineWaves::Near(cosine) => text!["waves at or near ", equals_number("cos θ", "\\cos\\theta", cosine)],
        FineWaves::Unplaced => "some waves".into(),
    };
    match fault {
        FineFault::Growth => text![waves, prose(" grow by more than any factor $1 + O(Δt)$ in a step")],
        FineFault::FastGrowth => text![waves, prose(" grow by a factor in each step that does not tend to 1")],
        FineFault::Singular => "the implicit system is singular on some wave".into(),
        FineFault::Powers => text![
            "the powers of the amplification matrix have no common bound on ",
            waves,
            prose(", although no eigenvalue exceeds $1 + O(Δt)$ in modulus")
        ],
    }
}

/// For an equation with diffusion or a source. Anything but [`Instability::FineMeshes`] is of the principal part.
fn on_fine_meshes(found: &Instability) -> Line {
    let what = match found {
        Instability::Growth { cosine, gain: WaveGain::Rate(_) } => {
            let wave = equals_number("cos θ", "\\cos\\theta", cosine);
            text!["the wave with ", wave, " grows at a rate that has no bound"]
        }
        _ => instability(found),
    };
    text![prose("as $h$ tends to 0, "), what]
}

fn witness_in(stability: &Stability, found: &Instability) -> Line {
    if stability.is_on_fine_meshes { on_fine_meshes(found) } else { instability(found) }
}

fn instability(instability: &Instability) -> Line {
    match instability {
        Instability::FineMeshes { fault, waves } => fine_fault(*fault, waves),
        Instability::Growth { cosine, gain: found } => {
            text![gain(found), " on the wave with ", equals_number("cos θ", "\\cos\\theta", cosine)]
        }
        Instability::Fault { cosine, fault: found } => {
            fault(*found, text!["the wave with ", equals("cos θ", "\\cos\\theta", cosine.formula())])
        }
    }
}

pub(super) fn witness_2d(Witness2d { phases: [x, y], finding }: &Witness2d) -> Line {
    let phase = |phase: &Phase| prose(format!("$(cos θ, sin θ) = ({}, {})$", phase.cosine, phase.sine));
    let wave = text!["the wave with ", phase(x), prose(" in $x$ and "), phase(y), prose(" in $y$")];
    match finding {
        Ok(found) => text![gain(found), " on ", wave],
        Err(found) => fault(*found, wave),
    }
}

/// The set, with the ends of a bracket as the decimals that they are.
fn set(stability: &Stability, set: &StableSet) -> Line {
    let is_bracket = matches!(stability.undecided, Some((_, VonNeumannDoubt::Size)));
    math(if is_bracket { set.decimal_formula() } else { set.formula() })
}

/// What may follow "stable for". The set is not empty.
pub(super) fn stable_values(stability: &Stability) -> Line {
    set(stability, &stability.set)
}

/// A clause on the values that are in neither set.
pub(super) fn undecided_values(stability: &Stability) -> Option<Line> {
    stability.undecided.as_ref().map(|(undecided, _)| text!["stability is undecided for ", set(stability, undecided)])
}

/// A clause on the limit that is met in practice, although the scheme is unstable below it.
pub(super) fn practical_limit(PracticalLimit { lambda, growth }: &PracticalLimit) -> Line {
    // Rounded up to one digit, and no lower than round-off.
    let growth = float(growth).max(SMALLEST_GROWTH);
    let unit = 10_f64.powi(libm::log10(growth).floor() as i32);
    let (limit, growth) = (decimal(lambda), significant((growth / unit).ceil() * unit, 1));
    prose(format!(
        "the practical limit is $λ = {limit}$ (measured): below it waves grow by at most {growth} in a step, \
         and above it they grow fast"
    ))
}

pub(super) fn practical_json(PracticalLimit { lambda, growth }: &PracticalLimit) -> Json {
    json!({ "lambda": float(lambda), "growth": float(growth).max(SMALLEST_GROWTH) })
}

pub(super) fn at_values(far: &InteriorStability) -> Line {
    match far {
        InteriorStability::Line(None) => "No wave of the interior scheme grows.".into(),
        InteriorStability::FineMeshes(None) => format!("In the interior scheme, {BOUNDED_ON_FINE_MESHES}.").into(),
        InteriorStability::FineMeshes(Some(found)) => {
            text!["The interior scheme is unstable: ", on_fine_meshes(found), "."]
        }
        InteriorStability::Plane(None) | InteriorStability::ProvedOnPlane => {
            "A search found no wave of the interior scheme that grows.".into()
        }
        InteriorStability::Line(Some(found)) => text!["The interior scheme is unstable: ", instability(found), "."],
        InteriorStability::Plane(Some(found)) => text!["The interior scheme is unstable: ", witness_2d(found), "."],
    }
}

/// The verdict, if it is the same at every CFL number.
fn whatever_lambda(stability: &Stability) -> Option<Line> {
    match (stability.whole()?, stability.witnesses.first()) {
        (set, _) if set.is_always() => Some("The interior scheme is von Neumann stable.".into()),
        (set, Some(witness)) if set.is_never() => {
            let example = equals_number("λ", "\\lambda", &witness.lambda);
            Some(text![
                "The interior scheme is unstable: at ",
                example,
                ", ",
                witness_in(stability, &witness.instability),
                "."
            ])
        }
        _ => None,
    }
}

/// `others` are the values of the other parameters in the interior scheme.
pub(super) fn stable_set(
    stability: &Stability,
    others: &[(String, Fraction)],
    stepping: Stepping,
    names: StepNames,
) -> Line {
    let StepNames { number, limit } = names;
    if let Some(found) = whatever_lambda(stability).filter(|_| stepping == Stepping::Continuous) {
        let no_limit = format!(" It is semi-discrete, so this holds whatever $λ$ is, and there is no {limit}.");
        return text![at(others, found), prose(no_limit)];
    }
    let fine = if stability.is_on_fine_meshes { " on fine meshes" } else { "" };
    let mut line = match &stability.undecided {
        Some(_) if stability.set.is_never() => {
            format!("The interior scheme is not proved stable{fine} at any {number}").into()
        }
        None if stability.set.is_never() => format!("The interior scheme is unstable{fine} at every {number}").into(),
        _ => text![format!("The interior scheme is von Neumann stable{fine} for "), set(stability, &stability.set)],
    };
    if !others.is_empty() {
        line.push(text![", at ", values(others)]);
    }
    line.push(".");
    if stepping == Stepping::Continuous {
        line.push(prose(format!(" It is semi-discrete, so this is no {limit}: $λ$ is only a parameter of its rates.")));
    }
    if let Some((undecided, doubt)) = &stability.undecided {
        line.push(text![" That is undecided for ", set(stability, undecided), format!(", since {doubt}.")]);
        line.push(if stability.at_most().is_always() {
            String::new()
        } else {
            format!(" It is unstable at any other {number}.")
        });
    }
    for pole in stability.cancelled_poles.iter().take(2) {
        line.push(text![
            " At ",
            equals("λ", "\\lambda", pole.formula()),
            " the scheme divides by zero, although the pole cancels."
        ]);
    }
    for (witness, start) in stability.witnesses.iter().zip([" As an example of instability, at ", " Likewise, at "]) {
        // The end of a bracket reads best as the decimal that it is.
        let digits = StableSet::decimal(&witness.lambda)
            .filter(|_| matches!(stability.undecided, Some((_, VonNeumannDoubt::Size))));
        line.push(text![
            start,
            match digits {
                Some(digits) => related("lambda", &format!("= {digits}")),
                None => equals_number("λ", "\\lambda", &witness.lambda),
            },
            ", ",
            witness_in(stability, &witness.instability),
            "."
        ]);
    }
    if let Some(practical) = stability.practical.as_ref().map(practical_limit) {
        line.push(text![" However, ", practical, "."]);
    }
    line
}

pub(super) fn limit_2d(limit: &Limit2d) -> Line {
    let stable = format!("No growth was found up to the CFL number {}.", decimal(&limit.stable_up_to));
    match &limit.unstable {
        Some((cfl, witness)) => text![stable, format!(" At {}, ", decimal(cfl)), witness_2d(witness), "."],
        None => stable.into(),
    }
}
