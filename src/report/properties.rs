//! Conservation and monotonicity, in sentences.

use super::document::{Inline, Line, prose, text};
use super::phrase::{cell_name, decimal, joined, listed, math, power, series, uncapitalised, value};
use crate::algebra::{Formula, Fraction, budgeted};
use crate::exact::{
    Conservation, Leak, Monotonicity, NegativeWeight, coefficients_in_width, keeps_maximum, mass_weights,
};
use crate::scheme::{Component, Role, Scheme, WIDTH};

/// Whether the sum that counts for this state is simply called the mass.
pub(super) fn is_the_mass(scheme: &Scheme, state: Component) -> bool {
    state == Component::S && scheme.equation.unknowns().len() == 1
}

/// Whether a change of mass is there at the parameters' values too.
pub(super) fn shows_at_values(defect: &Fraction, scheme: &Scheme) -> bool {
    // An irrational run value is rounded, so a change that vanishes there may come out tiny.
    const ROUNDING: f64 = 1e-15;
    let free = &scheme.parameters.run_values;
    let shows =
        |part: &Fraction| part.at(free).and_then(|value| value.float()).is_some_and(|size| size.abs() > ROUNDING);
    free.is_empty() || budgeted(|| coefficients_in_width(scheme, defect).iter().any(shows)) == Ok(true)
}

/// The same for the leak of a nonlinear scheme.
pub(super) fn leaks_at_values(leak: &Leak, scheme: &Scheme) -> bool {
    leak.conditions.iter().any(|condition| shows_at_values(condition, scheme))
}

/// `P`, or for a nodal method `the cell means of U(0) and U(1)`.
pub(super) fn summand(scheme: &Scheme, state: Component) -> Line {
    let name = |state: &Component| Inline::code(&scheme.components[state.0].name).into();
    let states =
        budgeted(|| mass_weights(scheme, state)).ok().flatten().map(|weights| Vec::from_iter(weights.into_keys()));
    match states.as_deref() {
        Some([only]) => name(only),
        Some(several) => text!["the cell means that ", listed(several.iter().map(name)), " give"],
        None => name(&state),
    }
}

/// A change of a sum, with the powers of `h` that a cell's volume has.
fn times_volume(defect: &Fraction, scheme: &Scheme) -> Formula {
    let names = &scheme.parameters.names;
    if scheme.has_width_in(defect) {
        return budgeted(|| defect * Fraction::symbol(WIDTH)).unwrap_or_default().formula(names);
    }
    let volume = power("h", scheme.dimension as i32).unwrap_or_else(|| Formula::verbatim(1));
    defect.formula(names).times(&volume.plain, &volume.latex, &volume.source)
}

/// The verdict on the conservation of a state, in a sentence.
pub(crate) fn conservation(verdict: &Conservation, scheme: &Scheme, state: Component) -> Line {
    let change = if scheme.is_semi_discrete() { "A step of forward Euler" } else { "A step" };
    let sum = if is_the_mass(scheme, state) { "the mass".into() } else { text!["the sum of ", summand(scheme, state)] };
    let has_fluxes = scheme.is_bounded() && !scheme.is_closed();
    match verdict {
        Conservation::Conserved if has_fluxes => {
            text!["A step changes ", sum, " by the fluxes through the ends alone, for all data."]
        }
        Conservation::Conserved => text!["A step keeps ", sum, ", for all data."],
        Conservation::Balanced(gains) => {
            let share = |(read, gain): (&Component, &Fraction)| {
                let old = if *read == state {
                    "its old value".into()
                } else {
                    text!["the sum of ", Inline::code(&scheme.components[read.0].name)]
                };
                text![math(gain.formula(&scheme.parameters.names)), " times ", old]
            };
            let has_levels = scheme.components_where(|role| matches!(role, Role::Level { .. })).next().is_some();
            let shares = match has_levels {
                true => "multiples of the old sums".into(),
                false => joined(gains.iter().map(share), ", plus "),
            };
            let ends = if has_fluxes { "Apart from the fluxes through the ends, only" } else { "Only" };
            text![
                ends,
                " the source changes ",
                sum,
                format!(": {} adds ", uncapitalised(change)),
                shares,
                ", for all data."
            ]
        }
        Conservation::NotConserved { cell, component, defect } => text![
            match scheme.components.len() {
                1 => format!("{change} from data that is 1 on {}", cell_name(*cell, scheme.dimension)),
                _ => format!(
                    "{change} from data whose {} is 1 on {}",
                    scheme.components[component.0].name,
                    cell_name(*cell, scheme.dimension)
                ),
            },
            match scheme.is_explicit() && scheme.components_where(|role| role != Role::State).next().is_none() {
                true => " can change ",
                false => ", with suitable values round it, can change ",
            },
            sum,
            " by ",
            math(times_volume(defect, scheme)),
            if has_fluxes && scheme.end_fluxes.is_some() { " more than the fluxes through the ends do." } else { "." }
        ],
        Conservation::Leaks(Leak { terms, is_local, .. }) => text![
            format!("{change} from smooth data changes "),
            sum,
            if *is_local { " by " } else { " by the integral of " },
            math(series(terms, &scheme.parameters.names)),
            if *is_local {
                " near the cells with formulas of their own"
            } else {
                ", which is not the derivative of a flux"
            },
            ", and by terms of higher order."
        ],
        Conservation::Undecided(doubt) if is_the_mass(scheme, state) => {
            format!("Conservation is undecided: {doubt}.").into()
        }
        Conservation::Undecided(doubt) => text!["Whether ", sum, format!(" is kept is undecided: {doubt}.")],
    }
}

/// What follows a verdict on the signs of weights, if those hold `h`.
pub(super) fn on_fine_meshes(scheme: &Scheme) -> &'static str {
    if scheme.holds_width() { " That holds on all meshes that are fine enough." } else { "" }
}

/// The verdict on monotonicity, in a sentence.
pub(crate) fn monotonicity(verdict: &Monotonicity, scheme: &Scheme) -> Line {
    let mut line = signs_of_weights(verdict, scheme);
    if *verdict != Monotonicity::Undecided {
        line.push(on_fine_meshes(scheme));
    }
    let is_asked = *verdict == Monotonicity::Monotone && !scheme.equation.is_hyperbolic();
    if is_asked && budgeted(|| keeps_maximum(scheme)) == Ok(true) {
        let most = u8::from(!scheme.is_semi_discrete());
        line.push(format!(" The weights add up to at most {most}, so the maximum principle holds."));
    }
    line
}

fn signs_of_weights(verdict: &Monotonicity, scheme: &Scheme) -> Line {
    let NegativeWeight { row, column, level, weight, radius } = match verdict {
        Monotonicity::Monotone if scheme.is_semi_discrete() => {
            return "No rate has a negative weight on the value of another cell, so positive data stay positive."
                .into();
        }
        Monotonicity::Monotone => return "Each new value is a sum of old values with no negative weight.".into(),
        Monotonicity::Undecided => {
            return "Monotonicity is undecided: the bounds on the weights of the old values settle neither case."
                .into();
        }
        Monotonicity::ReversesShortWaves(factor) => {
            let start = "The scheme is not monotone: as $h$ tends to 0, a step multiplies short waves by ";
            return text![prose(start), value(factor, &scheme.parameters.names), ", so some weight is negative."];
        }
        Monotonicity::Falls { offset, data } => {
            let name = |offset: i32| if offset == 0 { "S[i]".to_owned() } else { format!("S[i{offset:+}]") };
            let datum = |(offset, number): &(i32, Fraction)| {
                text![Inline::code(name(*offset)), " = ", value(number, &scheme.parameters.names)]
            };
            let updated = if scheme.is_semi_discrete() { "rate" } else { "new value" };
            let start = format!("The scheme is not monotone: the {updated} of a cell falls as ");
            return text![
                start,
                Inline::code(name(*offset)),
                " rises, on the data ",
                listed(data.iter().map(datum)),
                "."
            ];
        }
        Monotonicity::Negative(found) => found,
    };
    let index = |axis: usize| match (row, column.cell()[axis]) {
        (Some(_), _) => column.spell(axis, 0),
        (None, 0) => ["i", "j"][axis].into(),
        (None, k) => format!("{}{k:+}", ["i", "j"][axis]),
    };
    let read = format!(
        "{}[{}]",
        scheme.components[level.0].name,
        (0..scheme.dimension).map(index).collect::<Vec<_>>().join(",")
    );
    // The stored weights of a rate are those of `dt·R`.
    let unit = if scheme.is_semi_discrete() && (radius.is_zero() || radius.is_number()) {
        prose(" times $1/Δt$.")
    } else {
        ".".into()
    };
    let size = match radius.is_zero() {
        true => value(weight, &scheme.parameters.names),
        false if !(weight.is_number() && radius.is_number()) => "negative".into(),
        false => {
            let [low, high] =
                [weight - radius, weight + radius].map(|end| decimal(&end.approximate().unwrap_or_default()));
            if low == high { format!("about {low}") } else { format!("between {low} and {high}") }.into()
        }
    };
    text![
        format!(
            "The scheme is not monotone: in {} of {}, the weight of ",
            if scheme.is_semi_discrete() { "the rate" } else { "the new value" },
            cell_name(*row, scheme.dimension)
        ),
        Inline::code(read),
        " is ",
        size,
        unit
    ]
}
