//! Stability in 1d in the limit of fine meshes, for an equation with diffusion or a source.
//!
//! If the weights have limits as `h` tends to 0, those are the *principal part*. Each power of the step tends to the same
//! power of it, so it must be stable itself. That is enough if the rest is O(dt) (Kreiss, 1962; Strang, 1964).
//! [`FineBlock`] judges all other cases: advection beside diffusion with `dt` like `h²`, and stiff steps.

use super::decoupling::decoupled;
use super::fine_block::FineBlock;
use super::line::{LambdaPiece, LineAnalysis, intervals, summary};
use super::pencil::{ExactPencil, with_value};
use super::polygon::LimitSigns;
use super::set::LambdaInterval;
use super::verdict::{Instability, LambdaOutcome, NeutralFault, Stability, VonNeumannDoubt, VonNeumannError};
use super::{stable_at, stable_set, within_budget};
use crate::algebra::{
    Fraction, LinearSolution, Matrix, Positive, Rational, RealAlgebraic, Region, budgeted, solve_linear,
};
use crate::exact::ExactError;
use crate::scheme::{Component, Equation, LAMBDA, Role, Scheme, Source, Step, Time, Update, WIDTH};
use crate::support::Arrange;

/// The interior step of a scheme whose weights may hold `h` and `lambda`.
pub(crate) struct FineStep {
    step: Step<'static, Update>,
    /// The time step is like this power of `h`.
    step_power: i32,
    symmetrisers: Vec<Matrix>,
    /// Bounded powers say nothing of an unbounded rate, or of a state that no step reads.
    needs_principal_part: bool,
}

fn weights(update: &Update) -> impl Iterator<Item = &Fraction> {
    update.equations.iter().flat_map(|equation| &equation.terms).map(|(_, weight)| weight)
}

/// A positive definite H for which `HA` and `HD` are symmetric, if one is found. It is only a guess at an energy.
fn symmetriser(equation: &Equation) -> Option<Matrix> {
    let size = equation.unknowns().len();
    let place = |i: usize, j: usize| i.max(j) * (i.max(j) + 1) / 2 + i.min(j);
    let mut rows = Vec::new();
    for matrix in [equation.matrix(0), equation.diffusion()] {
        for (i, j) in (0..size).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let terms = (0..size).flat_map(|k| [(place(i, k), matrix[k][j].clone()), (place(j, k), -&matrix[k][i])]);
            rows.push((terms.filter(|(_, weight)| !weight.is_zero()).collect(), Fraction::zero()));
        }
    }
    let LinearSolution::Solved { null_space, .. } = solve_linear(rows, place(size, 0)) else { return None };
    let entry = |i, j| null_space.iter().map(|basis| &basis[place(i, j)]).sum();
    let sum: Matrix = (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect();
    let is_constant = sum.iter().flatten().all(Fraction::is_number);
    (is_constant && Region::default().is_positive(&sum, Positive::Definite)).then_some(sum)
}

impl FineStep {
    /// It needs a budget.
    pub fn new(scheme: &Scheme) -> Result<FineStep, ExactError> {
        // The midpoint rule stands for a semi-discrete scheme only with a time step that keeps its weights bounded.
        let restated = scheme.with_parabolic_step();
        let scheme = restated.as_ref().unwrap_or(scheme);
        let step = scheme.far_step().and_then(|step| step.map(|update| Some(update.clone())));
        let step = step.ok_or(ExactError::NoInteriorScheme)?;
        let is_read = |state: Component| {
            let mut taps = step.equations.iter().flat_map(|equation| &equation.terms);
            taps.any(|(tap, _)| tap.source == Source::Value(state, Time::Old))
        };
        let mut states = scheme.components_where(|role| role != Role::Stage);
        let is_idle = |state: Component| !is_read(state) && !step.equations[state.0].terms.is_empty();
        Ok(FineStep {
            needs_principal_part: scheme.is_semi_discrete() || states.any(is_idle),
            step_power: scheme.equation.step_power() as i32,
            symmetrisers: Vec::from_iter(symmetriser(&scheme.equation)),
            step: decoupled(step, &scheme.equation),
        })
    }

    /// The principal part, if the weights tend to it and its implicit system is regular, at every `lambda`.
    fn principal_part(&self) -> Option<Step<'static, Update>> {
        let principal = self.step.map(|update| with_value(update, WIDTH, &Fraction::zero()))?;
        let has_pole = |weight: &Fraction| {
            let below = weight.denominator().substitute(WIDTH, &Fraction::zero()).unwrap_or_default();
            RealAlgebraic::roots(&below, LAMBDA).iter().any(|root| *root > Rational::ZERO)
        };
        let is_regular = !weights(&self.step).any(has_pole) && LineAnalysis::is_always_regular(&principal);
        is_regular.then_some(principal)
    }

    /// Whether the implicit system is known to have a bounded inverse, or else has weights without a limit.
    pub fn is_regular_or_stiff(&self) -> bool {
        weights(&self.step).any(|weight| weight.valuation(WIDTH) < 0) || self.principal_part().is_some()
    }

    /// Whether the weights differ from their limits by O(dt).
    fn is_small_perturbation(&self) -> bool {
        weights(&self.step).all(|weight| {
            let rest = weight - weight.substitute(WIDTH, &Fraction::zero()).unwrap_or_default();
            rest.is_zero() || rest.valuation(WIDTH) >= self.step_power
        })
    }

    fn blocks(&self, update: &Update) -> Result<Vec<FineBlock>, VonNeumannError> {
        let pencils = ExactPencil::blocks(update, &[LAMBDA, WIDTH])?;
        Ok(pencils.into_iter().map(|pencil| FineBlock::new(pencil, self.step_power, &self.symmetrisers)).collect())
    }

    fn judge(&self, blocks: &[FineBlock], signs: &LimitSigns, has_principal_part: bool) -> LambdaOutcome {
        if !blocks.iter().all(|block| block.is_defined(signs)) {
            return LambdaOutcome::Unstable(None);
        }
        let growth = LambdaOutcome::of_all(blocks.iter().map(|block| block.growth(signs)));
        if growth != LambdaOutcome::Stable {
            return growth;
        }
        if self.needs_principal_part && !has_principal_part {
            return LambdaOutcome::Undecided(VonNeumannDoubt::FineMeshes);
        }
        LambdaOutcome::of_all(blocks.iter().map(|block| block.powers(signs)))
    }

    /// For weights without `lambda`.
    fn judge_fixed(&self, update: &Update, has_principal_part: bool) -> Result<LambdaOutcome, VonNeumannError> {
        if weights(update).any(|weight| weight.contains(LAMBDA)) {
            return Err(VonNeumannError::FreeParameter);
        }
        Ok(self.judge(&self.blocks(update)?, &LimitSigns::new(&Rational::ONE.into(), false), has_principal_part))
    }

    /// `None` if a step whose weights hold no symbol but `h` is stable.
    pub fn stable_at(&self) -> Result<Option<Instability>, VonNeumannError> {
        let (principal, is_small) = budgeted(|| (self.principal_part(), self.is_small_perturbation()))?;
        match principal.as_ref().map(stable_at) {
            Some(Ok(None)) if is_small => return Ok(None),
            Some(Ok(Some(found))) if !matches!(found, Instability::Fault { fault: NeutralFault::Singular, .. }) => {
                return Ok(Some(found));
            }
            _ => {}
        }
        within_budget(|| self.judge_fixed(&self.step, principal.is_some())?.into_result())
    }

    /// Decides `lambda > 0`. The principal part's limit may be bracketed to so many decimal `places`.
    pub fn stable_set(&self, places: usize) -> Result<Stability, VonNeumannError> {
        let (principal, is_small) = budgeted(|| (self.principal_part(), self.is_small_perturbation()))?;
        let of_principal = principal.map(|principal| stable_set(&principal, places)).transpose()?;
        let mut found = match of_principal {
            Some(found) if is_small => found,
            _ => within_budget(|| self.set_within(of_principal.as_ref()))?,
        };
        found.is_on_fine_meshes = true;
        Ok(found)
    }

    /// Only the values at which the principal part may be stable are looked at.
    fn set_within(&self, principal: Option<&Stability>) -> Result<Stability, VonNeumannError> {
        let (blocks, at_most) = (self.blocks(&self.step)?, principal.map(Stability::at_most));
        let is_ruled_out = |value: &RealAlgebraic| at_most.as_ref().is_some_and(|set| !set.contains(value));
        let ranges = at_most.iter().flat_map(|set| set.intervals());
        let ends = ranges.flat_map(|range| range.upper.iter().chain([&range.lower])).map(|end| end.value.clone());

        let on_interval = |sample: &Rational, cuts: &mut Vec<RealAlgebraic>| {
            let value = sample.clone().into();
            if is_ruled_out(&value) {
                return LambdaOutcome::Unstable(None);
            }
            let signs = LimitSigns::new(&value, true);
            let outcome = self.judge(&blocks, &signs, principal.is_some());
            cuts.extend(signs.into_cuts());
            outcome
        };
        let at_cut = |value: &RealAlgebraic| match value.rational() {
            _ if is_ruled_out(value) => Ok(LambdaOutcome::Unstable(None)),
            Some(lambda) => match with_value(&self.step, LAMBDA, &lambda.into()) {
                Some(fixed) => self.judge_fixed(&fixed, principal.is_some()),
                None => Ok(LambdaOutcome::Unstable(None)),
            },
            None => Ok(self.judge(&blocks, &LimitSigns::new(value, false), principal.is_some())),
        };
        let mut pieces = Vec::new();
        for piece in intervals(ends.collect(), None, &on_interval) {
            let cut = piece.interval.upper.as_ref().map(|upper| upper.value.simplified());
            pieces.push(piece);
            if let Some(value) = cut {
                let (sample, outcome) = (value.rational(), at_cut(&value)?);
                pieces.push(LambdaPiece { sample, outcome, interval: LambdaInterval::point(value) });
            }
        }
        let mut found = summary(pieces);
        found.witnesses.extend(principal.iter().flat_map(|principal| principal.witnesses.clone()));
        found.witnesses.arrange_by(|a, b| a.lambda.cmp(&b.lambda));
        Ok(found)
    }
}
