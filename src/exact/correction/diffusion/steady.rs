//! The limit of the reduced rows on a line or a half-line: the steady system that a correction solves.
//!
//! It is *regular* if every source on a few cells has a response that grows at most linearly. Whether a source has a
//! bounded one tells what the closure fixes, whatever condition it was meant for.

use crate::algebra::matrices::{image, kernel, product, transpose};
use crate::algebra::{DEFAULT_WORK, Fraction, Matrix, Point, Rational, Region, Sign, determinant, sylvester};
use crate::exact::banded::{
    InteriorSymbol, Operator, OperatorRow, SHIFT, SlowFunctions, SlowMode, SlowModes, SteadyRanks, TIME_SHIFT, circle,
    evaluate,
};
use crate::exact::correction::diffusive_finding::{ClosureDoubt, ClosureKind};
use crate::exact::mesh::samples;
use crate::exact::work::within;
use crate::scheme::{Cell, Scheme};

/// The slow modes of the interior scheme. Those of stiff stages turn into layers of width `√dt`; the others are *physical*.
pub(super) struct DoubleRoot {
    pub modes: SlowModes,
    /// Those of the transpose, and a basis of its physical constants.
    pub masses: SlowModes,
    pub physical_masses: Vec<SlowMode>,
    /// The symbol without the double roots.
    core: Vec<Fraction>,
}

/// On so many physical modes, the interior scheme is the equation `T a_t = D a_xx + …`. So its `determinant` is a multiple
/// of `det(Dξ² − Tσ + …)`. This returns a multiple of `det T`, unless that is zero.
fn time_derivative_factor(determinant: &Fraction, modes: usize) -> Option<Fraction> {
    let powers = determinant.numerator().coefficients(SHIFT).filter(|powers| powers.len() == 2 * modes + 1)?;
    let ratio = powers[0].checked_div(&powers[2 * modes])?;
    let (mut top, bottom) =
        (ratio.numerator().coefficients(TIME_SHIFT)?, ratio.denominator().coefficients(TIME_SHIFT)?);
    if top.len() == bottom.len() + modes { top.pop() } else { None }
}

impl DoubleRoot {
    /// `next` has the interior weights of the power 1. Slowly varying amplitudes solve `H ∂²a + h B a = 0`. The physical
    /// modes are the kernel of `B`, and no other may oscillate: `det(B − ηH)` has no root `η ≥ 0` but theirs.
    /// `on_smooth_data` is the interior scheme's determinant in ξ and σ.
    pub fn new(
        scheme: &Scheme,
        [steady, adjoint, next]: [&Operator; 3],
        on_smooth_data: &Fraction,
        divisors: &mut Vec<Fraction>,
    ) -> Result<Self, ClosureDoubt> {
        let found = SlowModes::new(steady).zip(SlowModes::new(adjoint));
        let (modes, masses) = found.ok_or(ClosureDoubt::NoDoubleRoot)?;
        let core = InteriorSymbol::diffusive(steady, modes.constant.len()).ok_or(ClosureDoubt::NoDoubleRoot)?.core;
        let values = |modes: &[SlowMode]| Matrix::from_iter(modes.iter().map(|mode| mode.value.clone()));
        let weights = values(&masses.constant);
        let between =
            |matrix: Matrix, modes: &[SlowMode]| product(&product(&weights, &matrix), &transpose(&values(modes)));
        let coupling = between(next.interior_moment(0), &modes.constant);
        let physical = kernel(&transpose(&coupling));
        // An unknown may lack a mode if the scheme only reads its exact values, and not if a state sums it over time.
        let sums_over_time = steady.layout.interior.iter().flat_map(|row| row.values()).any(|w| w.contains(TIME_SHIFT));
        let count = physical.len();
        if count == 0 || (count != scheme.equation.unknowns().len() && sums_over_time) {
            return Err(ClosureDoubt::NoDoubleRoot);
        }
        let diffusion =
            [between(steady.interior_moment(2), &modes.constant), between(steady.interior_moment(1), &modes.linear)];
        let entry = |row: usize, column: usize| {
            &coupling[row][column] - (&diffusion[0][row][column] + &diffusion[1][row][column]) * Fraction::symbol(SHIFT)
        };
        let pencil =
            Matrix::from_iter((0..weights.len()).map(|row| (0..weights.len()).map(|k| entry(row, k)).collect()));
        let coefficients = determinant(&pencil).coefficients(SHIFT).unwrap_or_default();
        let others = coefficients.get(count..).filter(|others| others.first().is_some_and(|first| !first.is_zero()));
        let others = others.ok_or(ClosureDoubt::NoDoubleRoot)?;
        let mut region = scheme.parameters.usual_region.clone();
        region.assume(Fraction::symbol(SHIFT), false);
        let scaled = evaluate(others, &Fraction::symbol(SHIFT)).checked_div(&others[0]).unwrap_or_default();
        if region.sign(&scaled) != Sign::Positive {
            return Err(ClosureDoubt::StageLayers);
        }
        divisors.push(time_derivative_factor(on_smooth_data, count).ok_or(ClosureDoubt::NoTimeDerivative)?);
        let entries = modes.linear.iter().chain(&masses.linear).flat_map(|mode| mode.slope.iter().chain(&mode.value));
        divisors.extend(entries.chain(physical.iter().flatten()).map(Fraction::denominator));
        divisors.extend([others[0].clone(), evaluate(&core, &Fraction::one())]);
        let physical_masses =
            physical.iter().map(|shares| SlowMode::constant(image(&transpose(&weights), shares))).collect();
        Ok(Self { modes, masses, physical_masses, core })
    }

    /// The physical modes of the transpose, as far as they are known: the constants, and those that grow.
    pub fn physical_modes(&self) -> Vec<SlowMode> {
        if !self.has_stage_layers() {
            return self.masses.all();
        }
        let is_centred = self.masses.linear.iter().flat_map(|mode| &mode.value).all(Fraction::is_zero);
        let growing = |mode: &SlowMode| SlowMode { slope: mode.value.clone(), value: mode.slope.clone() };
        self.physical_masses
            .iter()
            .cloned()
            .chain(self.physical_masses.iter().filter(|_| is_centred).map(growing))
            .collect()
    }

    pub fn has_stage_layers(&self) -> bool {
        self.physical_masses.len() < self.masses.constant.len()
    }
}

/// That the steady system is regular. Only [`RegularSystem::new`] makes one.
pub(super) struct RegularSystem {
    pub kind: ClosureKind,
    /// A source needs at most so many conditions to have a bounded response.
    pub conditions: usize,
    /// Whether the transpose is regular too, so that no steady mode decays.
    pub has_no_decaying_mode: bool,
    /// So many independent bounded functions are known to solve the system without a source.
    null_modes: usize,
    /// If tails decay: the ranks at a value in each piece of the range.
    enclosed: Vec<(Point, SteadyRanks)>,
}

fn operator_at(operator: &Operator, point: &Point) -> Option<Operator> {
    let mut fixed = operator.clone();
    for row in fixed.layout.near.values_mut().chain([&mut fixed.layout.interior]).flatten() {
        let weights = row.iter().map(|(key, weight)| Some((*key, weight.at(point)?)));
        *row = weights.collect::<Option<OperatorRow>>()?;
        row.retain(|_, weight| !weight.is_zero());
    }
    Some(fixed)
}

/// A point in each piece of the range at which the steady system is regular.
///
/// The symbol of an explicit Runge-Kutta step has a root on the circle once the time step is too long. If the symbol is
/// real, and has other signs at −1 and near 1, the interior scheme is unstable. Those values may be left out.
fn regular_points(scheme: &Scheme, steady: &Operator, core: &[Fraction]) -> Option<Vec<Point>> {
    let (region, mut samples): (&Region, _) = (&scheme.parameters.usual_region, samples(scheme));
    for point in &mut samples {
        point.insert(TIME_SHIFT, Rational::ONE);
    }
    let ranks = |point: &Point| SteadyRanks::new(&operator_at(steady, point)?);
    let is_regular = |point: &Point| ranks(point).is_some_and(|ranks| ranks.is_onto);
    let is_real = steady.size == 1 && scheme.is_explicit() && core.len() % 2 == 1 && core.iter().eq(core.iter().rev());
    let stable_pieces = || {
        let half = circle::in_cosine(&core[core.len() / 2..]);
        let symbol = half.checked_div(&half.substitute(SHIFT, &Fraction::one())?)?;
        let shortest_wave = symbol.substitute(SHIFT, &Fraction::integer(-1))?;
        // A root in `cos θ` enters the interval from −1 to 1 at its end, or as a double root.
        let double_roots =
            determinant(&sylvester(&symbol.coefficients(SHIFT)?, &symbol.derivative(SHIFT).coefficients(SHIFT)?));
        let critical = Some(&shortest_wave * double_roots).filter(|critical| !critical.is_zero())?;
        let is_left_out = |point: &Point| shortest_wave.at(point).is_some_and(|value| value < Fraction::zero());
        let mut points =
            circle::regular_points(&[critical], region, &samples, |point| is_left_out(point) || is_regular(point))?;
        points.retain(|point| !is_left_out(point));
        Some(points).filter(|points| !points.is_empty())
    };
    is_real.then(stable_pieces).flatten().or_else(|| circle::regular_points(core, region, &samples, is_regular))
}

impl RegularSystem {
    pub fn new(
        scheme: &Scheme,
        [steady, adjoint]: [&Operator; 2],
        root: &DoubleRoot,
        divisors: &mut Vec<Fraction>,
    ) -> Result<Self, ClosureDoubt> {
        let mut enclosed = Vec::new();
        let (conditions, has_no_decaying_mode) = if root.core.len() == 1 {
            // No tail decays, so the slow modes are all that a solution needs.
            let mut conditions = |operator, modes: &[SlowMode]| {
                let (count, minor) = SlowFunctions::on_each_side(operator, modes).conditions();
                divisors.push(minor);
                count
            };
            let bounded = conditions(steady, &root.modes.constant);
            if bounded > 0 && conditions(steady, &root.modes.all()) > 0 {
                return Err(ClosureDoubt::Singular);
            }
            (
                bounded,
                bounded == 0 && conditions(adjoint, &root.masses.constant) == 0
                    || conditions(adjoint, &root.masses.all()) == 0,
            )
        } else {
            let Some(points) = within(DEFAULT_WORK, || regular_points(scheme, steady, &root.core)) else {
                let decays = circle::exceptions(
                    &evaluate(&root.core, &Fraction::symbol(SHIFT)),
                    &scheme.parameters.usual_region,
                );
                return Err(if decays.is_some() { ClosureDoubt::Singular } else { ClosureDoubt::UndampedMode });
            };
            let ranks = |operator, point: &Point| SteadyRanks::new(&operator_at(operator, point)?);
            let is_onto = points.iter().all(|point| ranks(adjoint, point).is_some_and(|ranks| ranks.is_onto));
            for point in points {
                let found = ranks(steady, &point).ok_or(ClosureDoubt::Singular)?;
                enclosed.push((point, found));
            }
            (enclosed.iter().map(|(_, ranks)| ranks.conditions).max().unwrap_or(usize::MAX), is_onto)
        };
        let count = root.modes.constant.len();
        let null_modes = SlowFunctions::on_each_side(steady, &root.modes.constant).kernel().len();
        let passes_on = |operator, modes: &SlowModes| {
            SlowFunctions::new(operator, &[None], &modes.constant).kernel().len() == count
        };
        let kind = match steady.sides().len() {
            _ if conditions == 0 => ClosureKind::Value,
            _ if !has_no_decaying_mode => ClosureKind::Mixed,
            sides if null_modes == sides * count => ClosureKind::Flux,
            2 if conditions == count && passes_on(steady, &root.modes) && passes_on(adjoint, &root.masses) => {
                ClosureKind::Interface
            }
            _ => ClosureKind::Mixed,
        };
        if kind == ClosureKind::Mixed && root.has_stage_layers() {
            return Err(ClosureDoubt::StageLayers);
        }
        Ok(Self { kind, conditions, has_no_decaying_mode, null_modes, enclosed })
    }

    /// Whether enclosures show that a source has no bounded response.
    pub fn blocks(&self, forcing: impl Fn(Cell, usize) -> Fraction) -> bool {
        let is_blocked = |(point, ranks): &(Point, SteadyRanks)| {
            ranks.blocks(|cell, row| forcing(cell, row).at(point), self.null_modes)
        };
        !self.enclosed.is_empty() && self.enclosed.iter().all(is_blocked)
    }

    /// The values at which it was examined, if it has free parameters and was not solved in them.
    pub fn examined_at(&self, steady: &Operator) -> Vec<Point> {
        let symbols = Vec::from_iter(steady.symbols().into_iter().filter(|&symbol| symbol != TIME_SHIFT));
        let read = |(point, _): &(Point, SteadyRanks)| {
            Point::from_iter(point.clone().into_iter().filter(|(symbol, _)| symbols.contains(symbol)))
        };
        self.enclosed.iter().map(read).filter(|point| !point.is_empty()).collect()
    }
}
