//! Which sum of a cell's states is its mean value, and so counts in the mass.
//!
//! In modal DG that is one state. In nodal DG it is the mean of the polynomial that the states determine: with two
//! Gauss points, `(U(0) + U(1))/2`. A system has one such sum for each of its quantities.

use super::Expander;
use crate::algebra::{Fraction, LinearSolution, solve_linear};
use crate::scheme::{Component, Expansion, Moment, Probe, Role, Sampling, Scheme, Source, Stencil};
use crate::support::{SortedMap, SortedSet};

/// The weight of each state in a cell's mean value.
pub(crate) type MassWeights = SortedMap<Component, Fraction>;

pub(super) fn state_alone(state: Component) -> MassWeights {
    [(state, Fraction::one())].into_iter().collect()
}

/// The unknowns that a state stands for, on any cell.
pub(crate) fn unknowns_of(scheme: &Scheme, state: Component) -> SortedSet<usize> {
    let taps = scheme.updates().filter_map(|update| update.meanings.get(state.0)).flat_map(|meaning| &meaning.terms);
    let unknown =
        |source| if let Source::True(probe) = source { Some(scheme.probes.get(probe)?.unknown) } else { None };
    taps.filter_map(|(tap, _)| unknown(tap.source)).collect()
}

/// The states that stand for the same unknowns as this one, and so may share in its mean value.
fn alike(scheme: &Scheme, state: Component) -> Vec<Component> {
    let (is_system, unknowns) = (scheme.equation.unknowns().len() > 1, unknowns_of(scheme, state));
    scheme.states().filter(|&other| !is_system || unknowns_of(scheme, other) == unknowns).collect()
}

/// What a state reads, if it lies on the cells and means the same on all.
fn readings(scheme: &Scheme, state: Component) -> Option<Vec<(&Probe, &Fraction)>> {
    let meaning = scheme.updates().next()?.meanings.get(state.0)?;
    let has_one_meaning = scheme.updates().all(|update| update.meanings.get(state.0) == Some(meaning));
    probes(scheme, meaning).filter(|_| has_one_meaning && scheme.components[state.0].shift == [0, 0])
}

fn is_average(scheme: &Scheme, state: Component) -> bool {
    let average = Probe::average(scheme.dimension).sampling;
    readings(scheme, state)
        .is_some_and(|read| !read.is_empty() && read.iter().all(|(probe, _)| probe.sampling == average))
}

/// One state for each quantity that a scheme might keep: each cell average, and the first state of unknowns that have none.
pub(crate) fn quantities(scheme: &Scheme) -> Vec<Component> {
    if scheme.equation.unknowns().len() == 1 {
        return vec![Component::S];
    }
    let stands_for_one = |&state: &Component| {
        let others = alike(scheme, state);
        is_average(scheme, state) || (others[0] == state && !others.iter().any(|&other| is_average(scheme, other)))
    };
    scheme.states().filter(|state| scheme.components[state.0].only_end().is_none()).filter(stands_for_one).collect()
}

/// The sum that counts for a state. `None` if it is one of several for the same unknowns, and their meanings give no
/// mean value.
pub(crate) fn mass_weights(scheme: &Scheme, state: Component) -> Option<MassWeights> {
    let mut states = alike(scheme, state);
    states.retain(|&other| scheme.equation.is_implied() || scheme.components[other.0].only_end().is_none());
    if scheme.components[state.0].name == "S" || states.len() == 1 || is_average(scheme, state) {
        return Some(state_alone(state));
    }
    let mean = mean_value(scheme, &states);
    // A state that has no share in the mean, as a slope has none, is summed by itself if it is asked for by name.
    let is_apart = state != Component::S && mean.as_ref().is_some_and(|mean| !mean.contains_key(&state));
    if is_apart { Some(state_alone(state)) } else { mean }
}

fn mean_value(scheme: &Scheme, states: &[Component]) -> Option<MassWeights> {
    // Conservation knows of the earlier levels of one state only.
    let has_levels = scheme.components_where(|role| matches!(role, Role::Level { .. })).next().is_some();
    if has_levels || unknowns_of(scheme, *states.first()?).len() > 1 {
        return None;
    }
    let average = states.iter().copied().find(|&state| is_average(scheme, state));
    let candidates = average.map_or_else(|| states.to_vec(), |state| vec![state]);
    let read = candidates.iter().map(|&state| readings(scheme, state));
    let weights = quadrature(&read.collect::<Option<Vec<_>>>()?, scheme.dimension)?;
    Some(candidates.into_iter().zip(weights).filter(|(_, weight)| !weight.is_zero()).collect())
}

/// The terms of a meaning, if all of them read the solution itself, on their own cell and at the old time.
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

/// What this sum of states means for a constant solution. It is taken from an interior cell, if there is one.
pub(super) fn quantity(scheme: &Scheme, mass: &MassWeights) -> Option<Expansion> {
    let (mut expander, mut sum) = (Expander::new(scheme), Expansion::default());
    let (at, update) = match &scheme.far {
        Some(interior) => (None, interior),
        None => scheme.near.iter().next().map(|(label, update)| (Some(label.cell()), update))?,
    };
    for (state, weight) in mass {
        for (term, value) in expander.expand(at, &update.meanings[state.0], &scheme.probes, 1).ok()?.terms {
            sum.add(term, value * weight);
        }
    }
    Some(sum)
}
