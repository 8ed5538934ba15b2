//! Conservation and monotonicity, in sentences.

use super::document::{Inline, Line, prose, text};
use super::phrase::{cell_name, decimal, math, power, value};
use crate::algebra::Formula;
use crate::exact::{Conservation, Monotonicity, NegativeWeight};
use crate::scheme::{Role, Scheme};

/// The verdict on conservation, in a sentence.
pub(crate) fn conservation(verdict: &Conservation, scheme: &Scheme) -> Line {
    let volume = power("h", scheme.dimension as i32).unwrap_or_else(|| Formula::verbatim(1));
    let change = if scheme.is_semi_discrete() { "A step of forward Euler" } else { "A step" };
    match verdict {
        Conservation::Conserved if scheme.is_bounded() => {
            "A step changes the mass by the fluxes through the ends alone, for all data.".into()
        }
        Conservation::Conserved => "A step keeps the mass, for all data.".into(),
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
                true => " can change the mass by ",
                false => ", with suitable values round it, can change the mass by ",
            },
            math(defect.formula(&scheme.parameters.names).times(&volume.plain, &volume.latex, &volume.source)),
            if scheme.is_bounded() { " more than the fluxes through the ends do." } else { "." }
        ],
        Conservation::Undecided(doubt) => format!("Conservation is undecided: {doubt}.").into(),
    }
}

/// The verdict on monotonicity, in a sentence.
pub(crate) fn monotonicity(verdict: &Monotonicity, scheme: &Scheme) -> Line {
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
    let unit = if scheme.is_semi_discrete() { prose(" times $1/Δt$.") } else { ".".into() };
    let size = match radius.is_zero() {
        true => value(weight, &scheme.parameters.names),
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
