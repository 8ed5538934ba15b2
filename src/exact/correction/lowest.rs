//! The lowest terms of the one-step error: on any cell, and on the interior ones.

use super::system::{CorrectionSystem, constants_on, errors_on, interior_correction, interior_masses};
use crate::algebra::matrices::{image, solutions, transpose};
use crate::algebra::{Fraction, LinearSolution, Matrix};
use crate::exact::banded::{Amplitudes, Interval, Operator};
use crate::exact::mesh::{around, interior_in_use, samples, scheme_at};
use crate::exact::special::Vanishing;
use crate::exact::taylor::{DEPTH, Expander, Samples};
use crate::exact::{ExactError, Expanders, Expansion, Leading, lines_of};
use crate::scheme::{Cell, Component, Label, Scheme, Update, WaveFamily};
use crate::support::SortedMap;
use std::cell::OnceCell;

/// The interior cells' error, where they have one.
pub(super) struct InteriorError {
    pub order: u32,
    /// Its coefficients of that order.
    pub terms: Vec<Fraction>,
    /// What no constant correction removes of them: the first weighted sum that is not zero, and the coefficients of all.
    pub left: Expansion,
    totals: Vec<Fraction>,
    /// The speeds of the waves in which that adds up, if it spares others.
    pub limiting_speeds: Vec<Fraction>,
    /// The constant correction, or the weights that show that there is none.
    pub proof: Vec<Fraction>,
}

impl InteriorError {
    /// The order of the interior scheme by itself.
    pub fn convergence(&self) -> u32 {
        self.order.saturating_sub((!self.left.terms.is_empty()).into())
    }

    /// Where all of these vanish, that order may be higher.
    pub fn blocking(&self) -> Vec<Fraction> {
        if self.left.terms.is_empty() { self.terms.clone() } else { self.totals.clone() }
    }
}

pub(super) struct LowestTerms {
    /// q.
    pub order: u32,
    /// The terms of order q, on the cells that have any; `None` is an interior cell.
    pub terms: Vec<(Option<Label>, Expansion)>,
    /// If the stages have tails of order q, the near cells' terms are irrational and not among them. These are
    /// then the residuals that the stages' interior values leave: where all vanish, so do those terms.
    pub sources: Option<Vec<Fraction>>,
    /// `None` if there are no interior cells, or they have no error.
    pub interior: Option<InteriorError>,
    /// What the series at a wall were divided by.
    pub pivots: Vec<Fraction>,
    vanishing: OnceCell<Vanishing>,
}

impl LowestTerms {
    /// Where the terms of order q vanish. Each norm asks, and the search can be long.
    pub fn vanishing(&self, scheme: &Scheme) -> &Vanishing {
        self.vanishing.get_or_init(|| Vanishing::new(scheme, &self.fractions()))
    }

    /// Where all of these vanish, so do the terms of order q.
    pub fn fractions(&self) -> Vec<Fraction> {
        let terms: Vec<Fraction> = self.terms.iter().flat_map(|(_, error)| error.terms.values()).cloned().collect();
        self.sources.clone().filter(|_| terms.is_empty()).unwrap_or(terms)
    }
}

fn interior_error(
    scheme: &Scheme,
    expander: &mut Expander,
    states: &[Component],
) -> Result<Option<InteriorError>, ExactError> {
    let mut lowest: Option<(u32, Vec<Fraction>)> = None;
    let mut beyond = None;
    for &state in states {
        match (expander.leading_error(None, state)?, &mut lowest) {
            (Leading::Term { order, expansion }, Some((least, terms))) if order == *least => {
                terms.extend(expansion.terms.into_values())
            }
            (Leading::Term { order, .. }, Some((least, _))) if order > *least => {}
            (Leading::Term { order, expansion }, _) => lowest = Some((order, expansion.terms.into_values().collect())),
            (Leading::Beyond(depth), _) => beyond = Some(depth),
            (Leading::Exact, _) => {}
        }
    }
    let Some((order, terms)) = lowest else {
        return beyond.map_or(Ok(None), |depth| Err(ExactError::TooDeep(depth)));
    };
    expander.solve_stages(None, order)?;
    let (errors, steady) = (errors_on(scheme, expander, None, order)?, Operator::steady(scheme));
    let (mut left, mut totals, mut proof) = (Expansion::default(), Vec::new(), Vec::new());
    for (_, mass) in interior_masses(&steady) {
        let sums = image(&errors, &mass);
        if left.terms.is_empty() {
            left = scheme.equation.terms(order).into_iter().zip(sums.iter().cloned()).collect();
        }
        if sums.iter().any(|sum| !sum.is_zero()) {
            totals.extend(sums.into_iter().filter(|sum| !sum.is_zero()));
            proof.extend(mass);
        }
    }
    let unknowns = scheme.equation.unknowns().len();
    proof.extend(errors.iter().filter_map(|errors| interior_correction(&steady, errors, unknowns).ok()).flatten());
    let limiting_speeds = limiting_speeds(scheme, &constants_on(scheme, expander, None)?, &errors).unwrap_or_default();
    Ok(Some(InteriorError { order, terms, left, totals, proof, limiting_speeds }))
}

/// The speeds of the families in which these errors add up, if there are others. Each error adds a constant state in
/// every step, which is split into the equation's waves.
fn limiting_speeds(scheme: &Scheme, constants: &Matrix, errors: &Matrix) -> Option<Vec<Fraction>> {
    // A source passes an error on from one family to the others.
    let are_apart = scheme.dimension == 1 && scheme.equation.is_hyperbolic();
    let families = scheme.equation.waves(0).filter(|families| are_apart && families.len() > 1)?;
    let amplitudes = Amplitudes::new(&Operator::steady(scheme), &Operator::implicit(scheme), &Fraction::one())?;
    let mut states = Vec::new();
    for error in errors {
        let added = image(&transpose(&amplitudes.modes), &image(&amplitudes.weights, error));
        let LinearSolution::Solved { particular, .. } = solutions(&transpose(constants), |row| added[row].clone())
        else {
            return None;
        };
        states.push(particular);
    }
    let takes_error =
        |family: &&WaveFamily| states.iter().flat_map(|state| image(&family.left, state)).any(|part| !part.is_zero());
    let speeds: Vec<Fraction> = families.iter().filter(takes_error).map(|family| family.speed.clone()).collect();
    (speeds.len() < families.len()).then_some(speeds)
}

/// Whether an error of this order, at which the stages have tails, is shown at some values of the parameters.
fn has_error_somewhere(scheme: &Scheme, states: &[Component], order: u32) -> bool {
    let reach = scheme.updates().map(Update::reach).max().unwrap_or(0);
    let cells = around(scheme, scheme.near.cells::<Cell>(), reach);
    let places: Vec<_> = cells.into_iter().flat_map(|cell| states.iter().map(move |&state| (cell, state))).collect();
    let shows = |fixed: Scheme| {
        let mut expander = Expander::new(&fixed);
        let mut errors =
            fixed.equation.terms(order).into_iter().filter_map(|term| expander.enclosed_errors(&places, &term));
        errors.any(|errors| errors.iter().any(Interval::excludes_zero))
    };
    samples(scheme).iter().filter_map(|point| scheme_at(scheme, point).ok()).any(shows)
}

/// Over these states. `None` if they have no error.
pub(super) fn lowest_terms(scheme: &Scheme, states: &[Component]) -> Result<Option<LowestTerms>, ExactError> {
    let lines = lines_of(scheme);
    let mut expanders = Expanders::new(&lines);
    let interior =
        interior_in_use(scheme).map(|_| interior_error(scheme, expanders.at(None).0, states)).transpose()?.flatten();
    let mut residuals: SortedMap<(Option<Label>, Component), Samples> = SortedMap::new();
    for order in 0..=DEPTH {
        let (mut cells, has_tails) = match expanders.distinct_cells(order + 1) {
            Ok(cells) => (cells.into_iter().map(Some).collect(), false),
            Err(ExactError::StageTails(_)) if order > 0 => (Vec::new(), true),
            Err(error) => return Err(error),
        };
        let has_interior = scheme.period().is_none_or(|period| !has_tails && cells.len() < period as usize);
        if has_interior && interior_in_use(scheme).is_some() {
            cells.push(None);
        }
        let mut terms = Vec::new();
        for at in cells {
            let (expander, cell) = expanders.at(at);
            for &state in states {
                let samples = match residuals.remove(&(at, state)) {
                    Some(samples) => samples,
                    None => expander.residual(cell, state)?,
                };
                terms.push((at, expander.terms(&samples, order..order + 1)));
                residuals.insert((at, state), samples);
            }
        }
        terms.retain(|(_, expansion)| !expansion.terms.is_empty());
        if has_tails && terms.is_empty() && !has_error_somewhere(scheme, states, order) {
            return Err(ExactError::StageTails(order));
        }
        if has_tails || !terms.is_empty() {
            let systems =
                if has_tails && scheme.dimension == 1 { CorrectionSystem::all(scheme, order)? } else { vec![] };
            let sources = has_tails.then(|| systems.iter().flat_map(|system| system.errors.rows()).cloned().collect());
            let pivots = expanders.pivots().cloned().collect();
            return Ok(Some(LowestTerms { order, terms, sources, interior, pivots, vanishing: OnceCell::new() }));
        }
        if order == 3 && residuals.iter().all(|(&(at, _), samples)| expanders.at(at).0.cancels(samples)) {
            return Ok(None);
        }
    }
    Err(ExactError::TooDeep(DEPTH))
}
