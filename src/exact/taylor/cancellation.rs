//! The proof that a stencil has no error at all, which no finite part of a series can give.
//!
//! Each family of waves moves without a change of shape, so its exponentials `r·exp(ξ(x − ct))` are solutions. Their
//! Taylor coefficients in `ξ` are all the derivatives that a solution can have. On one of them a stencil gives a sum of
//! powers of `h` and `ξ` times exponentials, and those are linearly independent.
//!
//! At an end with conditions the waves come together, as `Σ r·exp(ξ(x/c − t))` with amplitudes that meet the conditions.
//!
//! All that is for constant first-order systems. With any other equation, readings are only shown to cancel one by one,
//! or because they are what a `boundary` line sets to zero.

use super::readings::{Reading, Readings};
use crate::algebra::{Fraction, LinearSolution, solve_linear};
use crate::exact::Relations;
use crate::scheme::{End, Equation, Expansion, Scheme, TaylorTerm, width_to};
use rustc_hash::FxHashMap;

/// `amplitudes·exp(stretch·ξ(x − at) + η(y − bt))`, for the velocity `(a, b)`.
struct TravellingWave {
    /// By unknown.
    amplitudes: Vec<Fraction>,
    velocity: Vec<Fraction>,
    stretch: Fraction,
}

/// Sums of waves that span the solutions. With conditions they may miss a constant one, in which a wave that stands still
/// makes up for the others. `None` if the solutions do not fall into waves that are known.
fn solutions(equation: &Equation, end: Option<End>) -> Option<Vec<Vec<TravellingWave>>> {
    let wave = |amplitudes, velocity| TravellingWave { amplitudes, velocity, stretch: Fraction::one() };
    let mut waves = Vec::new();
    match equation.translation() {
        Some(velocity) => waves.push(wave(vec![Fraction::one()], velocity)),
        None if equation.dimension() == 2 => return None,
        None => {
            for family in equation.waves(0)? {
                waves.extend(family.right.into_iter().map(|vector| wave(vector, vec![family.speed.clone()])));
            }
        }
    }
    let (moving, alone): (Vec<_>, Vec<_>) =
        waves.into_iter().partition(|wave| end.is_some() && !wave.velocity[0].is_zero());
    let mut solutions: Vec<_> = alone.into_iter().map(|wave| vec![wave]).collect();
    let Some(end) = end else { return Some(solutions) };

    let condition = |row: &Vec<Fraction>| {
        let shares = moving.iter().map(|wave| Fraction::dot(row.iter().zip(&wave.amplitudes)));
        (shares.enumerate().collect(), Fraction::zero())
    };
    let LinearSolution::Solved { null_space, .. } =
        solve_linear(equation.boundary(end).iter().map(condition).collect(), moving.len())
    else {
        return None;
    };
    for shares in null_space {
        let part = |(wave, share): (&TravellingWave, &Fraction)| {
            Some(TravellingWave {
                amplitudes: wave.amplitudes.iter().map(|amplitude| amplitude * share).collect(),
                velocity: wave.velocity.clone(),
                stretch: wave.velocity[0].pow(-1)?,
            })
        };
        solutions.push(moving.iter().zip(&shares).map(part).collect::<Option<_>>()?);
    }
    Some(solutions)
}

/// Whether the weighted readings add up to zero on a sum of waves. `None` if one of them cannot be taken on it.
fn vanishes_on(
    scheme: &Scheme,
    readings: &Readings,
    data: &[(usize, Fraction)],
    solution: &[TravellingWave],
) -> Option<bool> {
    let mut sums = FxHashMap::default();
    for (wave, (number, weight)) in solution.iter().flat_map(|wave| data.iter().map(move |datum| (wave, datum))) {
        let (Reading { derivative, power, is_tangent, .. }, windows) = readings.traced_back(*number, &wave.velocity)?;
        let term = TaylorTerm::new(*power, vec![derivative.clone()]);
        let changes = if *is_tangent { scheme.equation.time_derivative(&term) } else { Vec::new() };
        let changes = changes.into_iter().map(|(term, factor)| (term, factor * &scheme.lambda * weight));
        for (term, weight) in changes.chain([(term, weight.clone())]) {
            let derivative = term.linear()?;
            let weight = weight * &wave.amplitudes[scheme.equation.index_of(&derivative.of)?];
            let power_of_h = i64::from(term.power) - i64::from(derivative.order());
            let [across, along] = [0, 1].map(|axis| windows[axis].exponentials(derivative.orders[axis]));
            for ((place, exponent), x_weight) in across {
                let x_weight = x_weight * wave.stretch.pow(exponent.try_into().ok()?)?;
                let x = (place * &wave.stretch, exponent);
                for (y, y_weight) in &along {
                    *sums.entry((power_of_h, x.clone(), y.clone())).or_insert_with(Fraction::zero) +=
                        &weight * &x_weight * y_weight;
                }
            }
        }
    }
    Some(sums.values().all(Fraction::is_zero))
}

/// Whether weights on readings are shown to cancel on all solutions, given that they do on the constant ones.
/// With an `end`, the readings are placed from that end, and the solutions meet its conditions.
pub(super) fn cancels(scheme: &Scheme, end: Option<End>, readings: &Readings, data: &[(usize, Fraction)]) -> bool {
    let vanishes = |solution: &Vec<TravellingWave>| vanishes_on(scheme, readings, data, solution) == Some(true);
    data.is_empty() || solutions(&scheme.equation, end).is_some_and(|solutions| solutions.iter().all(vanishes))
}

/// Whether all readings are taken at an end itself, and those of each time add up to something that its conditions make zero.
pub(super) fn cancels_at_end(equation: &Equation, end: End, readings: &Readings, data: &[(usize, Fraction)]) -> bool {
    let mut by_time: FxHashMap<_, Expansion> = FxHashMap::default();
    for (number, weight) in data {
        let Some(Reading { derivative, power, time, is_tangent, .. }) = readings.at_origin(*number) else {
            return false;
        };
        let weight = weight * width_to(*power as i32);
        by_time.entry((*time, *is_tangent)).or_default().add(TaylorTerm::new(0, vec![derivative.clone()]), weight);
    }
    by_time.into_values().all(|sum| {
        let relations = Relations::at_end_up_to(equation, end, 1, sum.most_derivatives());
        relations.reduced(sum).terms.is_empty()
    })
}
