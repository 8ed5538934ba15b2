//! Which sum of a cell's states is its mean value, and so counts in the mass.
//!
//! In modal DG that is one state. In nodal DG it is the mean of the polynomial that the states determine: with two
//! Gauss points, `(U(0) + U(1))/2`.

use crate::algebra::{Fraction, LinearSolution, solve_linear};
use crate::scheme::{Component, Moment, Probe, Role, Sampling, Scheme, Source, Stencil};
use crate::support::SortedMap;

/// The weight of each state in a cell's mean value.
pub(super) type MassWeights = SortedMap<Component, Fraction>;

pub(super) fn state_alone(state: Component) -> MassWeights {
    [(state, Fraction::one())].into_iter().collect()
}

/// `None` if the scheme has several states but no `S`, and their meanings give no mean value.
pub(super) fn mass_weights(scheme: &Scheme) -> Option<MassWeights> {
    let states: Vec<Component> = scheme.states().collect();
    if scheme.components[Component::S.0].name == "S" || states.len() == 1 {
        return Some(state_alone(Component::S));
    }
    let meanings = &scheme.updates().next()?.meanings;
    let has_one_meaning = |state: &Component| {
        scheme.updates().all(|update| update.meanings.get(state.0) == meanings.get(state.0))
            && scheme.components[state.0].shift == [0, 0]
    };
    let is_average = |state: &Component| {
        let average = Probe::average(scheme.dimension);
        has_one_meaning(state)
            && matches!(probes(scheme, &meanings[state.0]).as_deref(), Some([(probe, _)]) if **probe == average)
    };
    if is_average(&Component::S) {
        return Some(state_alone(Component::S));
    }
    // Conservation knows of the earlier levels of the first state only.
    if scheme.components_where(|role| matches!(role, Role::Level { .. })).next().is_some() {
        return None;
    }
    let candidates: Vec<Component> = states.iter().copied().find(is_average).map_or(states, |state| vec![state]);
    let read = candidates.iter().map(|state| probes(scheme, &meanings[state.0]).filter(|_| has_one_meaning(state)));
    let weights = quadrature(&read.collect::<Option<Vec<_>>>()?, scheme.dimension)?;
    Some(candidates.into_iter().zip(weights).collect())
}

/// The terms of a meaning, if all of them read `s` itself, on their own cell and at the old time.
fn probes<'a>(scheme: &'a Scheme, meaning: &'a Stencil) -> Option<Vec<(&'a Probe, &'a Fraction)>> {
    let mut found = Vec::new();
    for (tap, weight) in &meaning.terms {
        let Source::True(number) = tap.source else { return None };
        let probe = scheme.probes.get(number)?;
        if tap.offset != [0, 0] || probe.derivative != [0, 0] || probe.moment != Moment::At(Fraction::zero()) {
            return None;
        }
        found.push((probe, weight));
    }
    Some(found)
}

/// What a probe reads of the monomial `xi^a*eta^b`.
fn of_monomial(probe: &Probe, powers: [u32; 2]) -> Option<Fraction> {
    let along = |axis: usize| match &probe.sampling[axis] {
        _ if powers[axis] == 0 && matches!(probe.sampling[axis], Sampling::At(_)) => Some(Fraction::one()),
        Sampling::At(xi) => xi.pow(powers[axis] as i32),
        Sampling::Mean { power } => {
            let total = i64::from(power + powers[axis]);
            Some(if total % 2 == 0 { Fraction::ratio(1, total + 1) } else { Fraction::zero() })
        }
    };
    Some(along(0)? * along(1)?)
}

/// The weights that give the mean of the lowest monomials, of which it takes as many as make them unique.
fn quadrature(states: &[Vec<(&Probe, &Fraction)>], dimension: usize) -> Option<Vec<Fraction>> {
    let (average, mut rows) = (Probe::average(dimension), Vec::new());
    for degree in 0..states.len() as u32 {
        let mixed = (0..=degree).flat_map(|other| [[degree, other], [other, degree]]);
        for powers in mixed.filter(|powers| dimension == 2 || powers[1] == 0) {
            let mut row = Vec::new();
            for (k, terms) in states.iter().enumerate() {
                let values = terms.iter().map(|(probe, weight)| Some(of_monomial(probe, powers)? * *weight));
                row.push((k, values.sum::<Option<Fraction>>()?));
            }
            row.retain(|(_, value)| !value.is_zero());
            rows.push((row, of_monomial(&average, powers)?));
            let LinearSolution::Solved { particular, free, .. } = solve_linear(rows.clone(), states.len()) else {
                return None;
            };
            if free.is_empty() {
                // A weight that holds a parameter could have a pole at some value of it.
                return particular.iter().all(Fraction::is_number).then_some(particular);
            }
        }
    }
    None
}
