//! The error that a cut cell or an end causes, where the equation has diffusion.
//!
//! Let the reduced rows have the limit `M`, and errors `h^q ℓ` of the lowest order. A bounded solution of `Mγ = −ℓ` gives
//! the order q. One that grows linearly reaches the size `1/h` across the domain, and gives q − 1.

use super::correction::BoundedSolution;
use super::rows::{Residuals, SeriesRow, reduce};
use super::steady::{DoubleRoot, RegularSystem};
use super::verdict::{ClosureDoubt, ClosureFinding, CorrectionGrowth, OrderBounds, numbers_in};
use crate::algebra::{Fraction, LinearSolution, exhausted};
use crate::exact::ExactError;
use crate::exact::banded::{Grid, Operator, OperatorRow, SlowFunctions, SlowMode};
use crate::exact::correction::analysis::CorrectionPart;
use crate::exact::mesh::stages;
use crate::scheme::{Cell, Derivative, LineLayout, Scheme, TaylorTerm};
use crate::support::SortedMap;

/// The rows are expanded to so many powers of `h`.
const DEPTH: i32 = 7;

/// The reduced rows of a line or a half-line.
struct ReducedLine {
    near: SortedMap<i32, Vec<SeriesRow>>,
    /// Those of a cell beyond them. At a wall its errors too are in the terms that the conditions leave free.
    interior: Vec<SeriesRow>,
    steady: Operator,
    /// The interior weights of the power 1.
    next: Operator,
}

impl ReducedLine {
    /// Each cell's rows are reduced by themselves, so that interior cells stay alike; and then those of all together.
    fn new(resolvent: &Operator, divisors: &mut Vec<Fraction>) -> Option<Self> {
        let (layout, size) = (&resolvent.layout, resolvent.size);
        let mut of_cell = |cell: i32| {
            let row =
                |(k, row)| SeriesRow::new((Some([cell, 0]), k), row, DEPTH, |offset| (cell + offset, Fraction::zero()));
            let mut rows = Vec::from_iter(layout.on(cell).iter().enumerate().map(row));
            reduce(&mut rows, divisors).map(|_| rows)
        };
        let (window, wider) = (layout.cells(resolvent.reach), layout.cells(resolvent.reach + 1));
        let beyond = if wider.end() > window.end() { *wider.end() } else { *wider.start() };
        let interior = of_cell(beyond)?;
        let mut rows = window.clone().map(&mut of_cell).collect::<Option<Vec<_>>>()?.concat();
        let replaced = reduce(&mut rows, divisors)?.replaced;
        let is_near = |k: usize, cell: i32| layout.hull().contains(&cell) || replaced.iter().any(|row| row / size == k);
        let cells = window.zip(rows.chunks(size)).enumerate().filter(|(k, (cell, _))| is_near(*k, *cell));
        let near: SortedMap<i32, Vec<SeriesRow>> = cells.map(|(_, (cell, rows))| (cell, rows.to_vec())).collect();

        let weights = |rows: &[SeriesRow], power, cell| -> Option<Vec<OperatorRow>> {
            rows.iter().map(|row| row.weights(power, cell)).collect()
        };
        let mut limit = LineLayout::uniform(layout.domain, weights(&interior, 0, beyond)?);
        for (&cell, rows) in &near {
            limit.set(cell, weights(rows, 0, cell)?);
        }
        let next = Operator::of(LineLayout::uniform(layout.domain, weights(&interior, 1, beyond)?));
        Some(Self { near, interior, steady: Operator::of(limit), next })
    }

    fn rows(&self) -> Vec<&SeriesRow> {
        self.near.values().flatten().chain(&self.interior).collect()
    }

    /// The errors of one power, by their derivatives.
    fn errors(&self, residuals: &mut Residuals, power: i32) -> Result<Vec<(Derivative, Grid)>, ExactError> {
        let as_grid = |(derivative, values): (Derivative, Vec<Fraction>)| {
            let mut cells = values.chunks(self.steady.size).map(<[Fraction]>::to_vec);
            let mut grid = Grid::uniform(self.steady.layout.domain, cells.next_back().unwrap_or_default());
            self.near.keys().zip(cells).for_each(|(&cell, values)| grid.set(cell, values));
            (derivative, grid)
        };
        Ok(residuals.of_rows(self.rows().into_iter(), power)?.into_iter().map(as_grid).collect())
    }
}

/// One term of the leading error, after the constant correction that removes it from the interior cells.
pub(super) struct NearSource {
    pub everywhere: Vec<Fraction>,
    left: Grid,
}

impl NearSource {
    fn new(steady: &Operator, errors: &Grid) -> Option<Self> {
        let LinearSolution::Solved { particular, .. } = steady.solve_interior(&Fraction::one(), &errors.interior)
        else {
            return None;
        };
        let constant = Grid::uniform(errors.domain, particular.clone());
        let mut left = Grid::uniform(errors.domain, vec![Fraction::zero(); steady.size]);
        for (label, values) in &errors.near {
            let cell = label.cell();
            left.set(
                cell,
                values.iter().enumerate().map(|(row, value)| steady.apply(&constant, cell, row) + value).collect(),
            );
        }
        Some(Self { everywhere: particular, left })
    }

    pub fn on(&self, cell: Cell, row: usize) -> Fraction {
        self.left.on(cell)[row].clone()
    }
}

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

/// Numbers that all vanish if the stages alone can take up an error. Otherwise a state has an error of that order.
fn left_to_states(scheme: &Scheme, steady: &Operator, errors: &Grid, divisors: &mut Vec<Fraction>) -> Vec<Fraction> {
    let stages = stages(scheme);
    if stages.is_empty() {
        return errors.rows().flat_map(numbers_in).collect();
    }
    let (rows, columns) = (steady.layout.cells(steady.reach), steady.layout.cells(2 * steady.reach));
    let unknown = |[cell, _]: Cell, component: usize| {
        let stage = stages.iter().position(|stage| stage.0 == component);
        Vec::from_iter(stage.map(|stage| ((cell - columns.start()) as usize * stages.len() + stage, Fraction::one())))
    };
    let count = columns.clone().count() * stages.len();
    match steady.solve(rows.map(|cell| [cell, 0]), |cell, row| errors.on(cell)[row].clone(), count, unknown) {
        LinearSolution::Solved { .. } => Vec::new(),
        LinearSolution::Inconsistent { combination, residual } => {
            divisors.extend(combination.iter().map(|(_, weight)| weight.denominator()));
            numbers_in(&residual)
        }
    }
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
            let witnesses = totals(&NullWeights::new(adjoint, &root.physical_masses, &mut bounds.divisors));
            if !witnesses.is_empty() || !root.has_stage_layers() {
                let bounds = OrderBounds { high: Some(q - 1), witnesses, ..bounds };
                return Some((growth, [bounds.clone(), bounds], parts));
            }
        }
        let mut in_l1 = bounds.clone();
        bounds.witnesses =
            errors.iter().flat_map(|(_, grid)| left_to_states(scheme, steady, grid, &mut bounds.divisors)).collect();
        bounds.high = (!bounds.witnesses.is_empty()).then_some(q);
        // Weights that grow linearly measure the constant that the correction tends to, which fills the domain.
        if growth == CorrectionGrowth::Bounded && !root.has_stage_layers() {
            in_l1.witnesses = totals(&NullWeights::new(adjoint, &root.masses.all(), &mut in_l1.divisors));
            in_l1.high = (!in_l1.witnesses.is_empty()).then_some(q);
        }
        Some((growth, [bounds, in_l1], parts))
    }
}

impl ClosureEffect {
    /// Errors of an order above the `interior` one have no effect, once the steady system is regular.
    pub fn new(
        scheme: &Scheme,
        resolvent: &Operator,
        residuals: &mut Residuals,
        interior: i32,
    ) -> Result<Self, ExactError> {
        let mut divisors = Vec::new();
        let line = ReducedLine::new(resolvent, &mut divisors).ok_or(ExactError::NoResolvent)?;
        let mut lowest = None;
        for power in (residuals.lowest_power(line.rows())..=interior).take_while(|_| !exhausted()) {
            let errors = line.errors(residuals, power)?;
            if !errors.is_empty() {
                lowest = Some((power, errors));
                break;
            }
        }
        divisors.extend_from_slice(residuals.pivots());
        let (steady, adjoint) = (&line.steady, &line.steady.adjoint());
        let premises = DoubleRoot::new(scheme, [steady, adjoint, &line.next], &mut divisors)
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
            lowest.iter().flat_map(|(_, errors)| errors).all(|(_, grid)| grid.interior.iter().all(Fraction::is_zero));
        let finding = ClosureFinding {
            kind: Ok(regular.kind),
            error,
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
            bounds.witnesses =
                errors.iter().flat_map(|(_, grid)| left_to_states(scheme, steady, grid, &mut Vec::new())).collect();
            bounds.high = Some(*q);
        }
        let error = lowest.map(|(q, _)| (q, CorrectionGrowth::Unknown));
        let finding = ClosureFinding { kind: Err(doubt), error, examined_at: Vec::new(), bounds_maximum: false };
        Self { finding, bounds: [bounds, unknown], parts: Vec::new() }
    }
}
