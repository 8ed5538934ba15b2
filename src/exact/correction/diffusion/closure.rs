//! The error that a cut cell or an end causes, where the equation has diffusion.
//!
//! Let the reduced rows have the limit `M`, and errors `h^q ℓ` of the lowest order. A bounded solution of `Mγ = −ℓ` gives
//! the order q. One that grows linearly reaches the size `1/h` across the domain, and gives q − 1.

use super::bounds::{OrderBounds, numbers_in};
use super::correction::{BoundedSolution, NearSource};
use super::interior::SmoothError;
use super::line::ReducedLine;
use super::rows::Residuals;
use super::steady::{DoubleRoot, RegularSystem};
use crate::algebra::{Fraction, LinearSolution, exhausted};
use crate::exact::ExactError;
use crate::exact::banded::{Grid, Operator, SlowFunctions, SlowMode, TIME_SHIFT};
use crate::exact::correction::analysis::CorrectionPart;
use crate::exact::correction::diffusive_finding::{ClosureDoubt, ClosureFinding, CorrectionGrowth};
use crate::exact::mesh::{all_components, stages};
use crate::scheme::{Cell, Component, Derivative, Scheme, TaylorTerm};

/// Weights `y` with `yᵀM = 0`, which far from the near cells are sums of some slow modes.
struct NullWeights<'a> {
    functions: SlowFunctions<'a>,
    basis: Vec<Vec<Fraction>>,
}

impl<'a> NullWeights<'a> {
    fn new(adjoint: &'a Operator, modes: &[SlowMode], divisors: &mut Vec<Fraction>) -> Self {
        let functions = SlowFunctions::on_each_side(adjoint, modes);
        let basis = functions.kernel();
        divisors.extend(basis.iter().flatten().map(Fraction::denominator));
        Self { functions, basis }
    }

    /// Numbers that all vanish just if each `yᵀℓ` does. None is zero.
    fn totals(&self, source: &NearSource) -> Vec<Fraction> {
        let total = |weights: &Vec<Fraction>| -> Fraction {
            let entries = source
                .left
                .near
                .iter()
                .flat_map(|(label, values)| values.iter().enumerate().map(|entry| (label.i, entry)));
            entries.map(|(cell, (row, value))| self.functions.value(weights, cell, row) * value).sum()
        };
        self.basis.iter().flat_map(|weights| numbers_in(&total(weights))).collect()
    }
}

/// Numbers that all vanish if the `free` components alone can take up the errors. Otherwise one of the others has an
/// error of that order.
fn left_to_others(
    steady: &Operator,
    errors: &[(Derivative, Grid)],
    free: &[Component],
    divisors: &mut Vec<Fraction>,
) -> Vec<Fraction> {
    if free.is_empty() {
        return errors.iter().flat_map(|(_, grid)| grid.rows()).flat_map(numbers_in).collect();
    }
    let (rows, columns) = (steady.layout.cells(steady.reach), steady.layout.cells(2 * steady.reach));
    let unknown = |[cell, _]: Cell, component: usize| {
        let place = free.iter().position(|listed| listed.0 == component);
        Vec::from_iter(place.map(|place| ((cell - columns.start()) as usize * free.len() + place, Fraction::one())))
    };
    let (count, mut numbers) = (columns.clone().count() * free.len(), Vec::new());
    for (_, grid) in errors {
        let (cells, forcing) = (rows.clone().map(|cell| [cell, 0]), |cell, row: usize| grid.on(cell)[row].clone());
        if let LinearSolution::Inconsistent { combination, residual } = steady.solve(cells, forcing, count, unknown) {
            divisors.extend(combination.iter().map(|(_, weight)| weight.denominator()));
            numbers.extend(numbers_in(&residual));
        }
    }
    numbers
}

/// The same for each of several states, if all other components are free. It leaves out no values of its own.
fn left_to_each_state(
    scheme: &Scheme,
    steady: &Operator,
    errors: &[(Derivative, Grid)],
) -> Vec<(Component, Vec<Fraction>)> {
    let of_state = |state: Component| {
        let (mut others, mut divisors) = (all_components(scheme), Vec::new());
        others.retain(|&other| other != state);
        let numbers = left_to_others(steady, errors, &others, &mut divisors);
        divisors.iter().all(Fraction::is_number).then_some((state, numbers))
    };
    scheme.states().filter(|_| scheme.states().count() > 1).filter_map(of_state).collect()
}

/// What a cut cell or one end does to the order.
pub(super) struct ClosureEffect {
    pub finding: ClosureFinding,
    /// In the maximum norm, and in L1.
    pub bounds: [OrderBounds; 2],
    /// The correction, if it is bounded and was found exactly.
    pub parts: Vec<CorrectionPart>,
}

/// The steady system, with what is known of it.
struct ClosureSystem<'a> {
    scheme: &'a Scheme,
    steady: &'a Operator,
    adjoint: &'a Operator,
    root: &'a DoubleRoot,
    regular: &'a RegularSystem,
}

impl ClosureSystem<'_> {
    /// For errors of the order q. `bounds` has the divisors so far.
    fn correct(
        &self,
        q: i32,
        errors: &[(Derivative, Grid)],
        mut bounds: OrderBounds,
    ) -> Option<(CorrectionGrowth, [OrderBounds; 2], Vec<CorrectionPart>)> {
        let Self { scheme, steady, adjoint, root, regular } = *self;
        let sources: Vec<NearSource> =
            errors.iter().map(|(_, grid)| NearSource::new(steady, grid)).collect::<Option<_>>()?;
        let totals = |weights: &NullWeights| Vec::from_iter(sources.iter().flat_map(|source| weights.totals(source)));
        let masses = NullWeights::new(adjoint, &root.masses.constant, &mut bounds.divisors);
        let (mut growth, mut parts) = (CorrectionGrowth::Decays, Vec::new());
        for ((derivative, _), source) in errors.iter().zip(&sources) {
            let solved = BoundedSolution::new(steady, &root.modes.constant, source);
            growth = growth.max(match &solved {
                Some(solved) if solved.decays() => CorrectionGrowth::Decays,
                Some(_) => CorrectionGrowth::Bounded,
                None if !masses.totals(source).is_empty() => CorrectionGrowth::Linear,
                None if regular.conditions <= masses.basis.len() => CorrectionGrowth::Bounded,
                None if regular.blocks(|cell, row| source.on(cell, row)) => CorrectionGrowth::Linear,
                None => CorrectionGrowth::Unknown,
            });
            bounds.divisors.extend(solved.iter().flat_map(BoundedSolution::fractions).map(Fraction::denominator));
            let term = TaylorTerm::new(q.max(0) as u32, vec![derivative.clone()]);
            parts.push(solved.and_then(|solved| solved.part(scheme, term)));
        }
        let parts: Vec<CorrectionPart> = parts.into_iter().collect::<Option<_>>().filter(|_| q > 0).unwrap_or_default();
        let forms = parts.iter().flat_map(|part| scheme.states().filter_map(|state| part.closed_form(state)));
        bounds.correction = forms.flat_map(|form| form.fractions().cloned()).collect();
        bounds.low = if growth <= CorrectionGrowth::Bounded { q } else { q - 1 };

        // A flux that goes into the layers of stiff stages alone costs only half an order.
        if growth == CorrectionGrowth::Linear {
            let mut witnesses = totals(&NullWeights::new(adjoint, &root.physical_masses, &mut bounds.divisors));
            // An enclosure speaks for all values if it holds no parameter.
            let is_fixed =
                steady.symbols().is_empty() && sources.iter().all(|source| source.left.rows().all(Fraction::is_number));
            if witnesses.is_empty() && is_fixed && !root.has_stage_layers() {
                witnesses.push(Fraction::one());
            }
            if !witnesses.is_empty() || !root.has_stage_layers() {
                let bounds = OrderBounds { high: Some(q - 1), witnesses, ..bounds };
                return Some((growth, [bounds.clone(), bounds], parts));
            }
            growth = CorrectionGrowth::InStageLayers;
        }
        let mut in_l1 = bounds.clone();
        bounds.witnesses = left_to_others(steady, errors, &stages(scheme), &mut bounds.divisors);
        bounds.high = (!bounds.witnesses.is_empty()).then_some(q);
        // Weights that grow linearly measure the constant that the correction tends to, which fills the domain.
        if growth == CorrectionGrowth::Bounded {
            in_l1.witnesses = totals(&NullWeights::new(adjoint, &root.physical_modes(), &mut in_l1.divisors));
            in_l1.high = (!in_l1.witnesses.is_empty()).then_some(q);
        }
        Some((growth, [bounds, in_l1], parts))
    }
}

impl ClosureEffect {
    /// Errors of an order above the interior one have no effect, once the steady system is regular.
    pub fn new(
        scheme: &Scheme,
        resolvent: &Operator,
        residuals: &mut Residuals,
        smooth: &SmoothError,
    ) -> Result<Self, ExactError> {
        let (interior, mut divisors) = (smooth.order, Vec::new());
        let line =
            ReducedLine::new(resolvent, &scheme.parameters.region, &mut divisors).ok_or(ExactError::NoResolvent)?;
        let mut lowest = None;
        for power in (residuals.lowest_power(line.rows())..=interior).take_while(|_| !exhausted()) {
            let mut errors = line.errors(scheme, residuals, power)?;
            if !errors.is_empty()
                && line.absorb_in_stages(scheme, resolvent, residuals, (power, &errors), &mut divisors)
            {
                errors = line.errors(scheme, residuals, power)?;
            }
            if !errors.is_empty() {
                lowest = Some((power, errors));
                break;
            }
        }
        divisors.extend_from_slice(residuals.pivots());
        let (steady, adjoint) = (&line.steady, &line.steady.adjoint());
        let premises = DoubleRoot::new(scheme, [steady, adjoint, &line.next], &smooth.determinant, &mut divisors)
            .and_then(|root| Ok((RegularSystem::new(scheme, [steady, adjoint], &root, &mut divisors)?, root)));
        let (regular, root) = match premises {
            Ok(premises) => premises,
            Err(doubt) => return Ok(Self::in_doubt(scheme, steady, doubt, lowest, divisors)),
        };
        let unaffected = OrderBounds { low: interior, divisors, ..OrderBounds::default() };
        let (error, bounds, parts) = match &lowest {
            None => (None, [unaffected.clone(), unaffected], Vec::new()),
            Some((q, errors)) => {
                let system = ClosureSystem { scheme, steady, adjoint, root: &root, regular: &regular };
                let (growth, bounds, parts) = system.correct(*q, errors, unaffected).ok_or(ExactError::NoResolvent)?;
                (Some((*q, growth)), bounds, parts)
            }
        };
        // The rows must be the scheme's own, and those of `h²` times a rate.
        let scale = 2 - scheme.equation.step_power() as i32;
        let is_as_typed = line.rows().iter().all(|row| row.scale() == Some(scale))
            && if scheme.is_semi_discrete() { !scheme.has_stages() } else { scale == 0 };
        let is_smooth =
            !root.has_stage_layers() && (bounds[0].low < interior || !line.has_interior_error(residuals, interior)?);
        let finding = ClosureFinding {
            kind: Ok(regular.kind),
            error,
            sums_over_time: steady
                .layout
                .near
                .values()
                .flatten()
                .flat_map(|row| row.values())
                .any(|weight| weight.contains(TIME_SHIFT)),
            state_errors: lowest.iter().flat_map(|(_, errors)| left_to_each_state(scheme, steady, errors)).collect(),
            examined_at: regular.examined_at(steady),
            bounds_maximum: is_as_typed && is_smooth && regular.has_no_decaying_mode,
        };
        Ok(Self { finding, bounds, parts })
    }

    /// The error of the states is at least that of the rows.
    fn in_doubt(
        scheme: &Scheme,
        steady: &Operator,
        doubt: ClosureDoubt,
        lowest: Option<(i32, Vec<(Derivative, Grid)>)>,
        divisors: Vec<Fraction>,
    ) -> Self {
        let unknown = OrderBounds { divisors, ..OrderBounds::default() };
        let mut bounds = unknown.clone();
        if let Some((q, errors)) = lowest.as_ref().filter(|_| !scheme.has_stages()) {
            bounds.witnesses = left_to_others(steady, errors, &stages(scheme), &mut Vec::new());
            bounds.high = Some(*q);
        }
        let error = lowest.map(|(q, _)| (q, CorrectionGrowth::Unknown));
        let finding = ClosureFinding {
            kind: Err(doubt),
            error,
            sums_over_time: false,
            state_errors: Vec::new(),
            examined_at: Vec::new(),
            bounds_maximum: false,
        };
        Self { finding, bounds: [bounds, unknown], parts: Vec::new() }
    }
}
