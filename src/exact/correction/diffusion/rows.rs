//! The equations of the resolvent `P = M + σ·dt·N` as series in `h`, and their errors.
//!
//! How an equation was typed must not matter: times `h`, say, or plus another. So each is divided by its lowest power
//! of `h`, and one whose leading weights depend on those of others is replaced by the sum in which they cancel.
//! That is repeated until the leading weights are independent. The one-step errors undergo the same steps.

use crate::algebra::{Fraction, LinearSolution, Region, exhausted, solve_linear};
use crate::exact::ExactError;
use crate::exact::banded::{Operator, OperatorRow, SHIFT, TIME_SHIFT};
use crate::exact::mesh::{accumulate, all_components};
use crate::exact::taylor::{Expander, GridFunction, Samples};
use crate::scheme::{Cell, Component, Derivative, Expansion, Scheme, TaylorTerm, Time, WIDTH, powers_of_width};
use crate::support::SortedMap;

/// An equation of the scheme: on a labelled cell or an interior one, and for a component.
type TypedEquation = (Option<Cell>, usize);

/// `P`, with [`TIME_SHIFT`] for σ. The constant factor in `dt` counts as a part of σ.
pub(super) fn resolvent(scheme: &Scheme) -> Operator {
    let components = all_components(scheme);
    let mut whole = Operator::new(scheme, &components, &[Time::Old, Time::New]);
    let implicit = Operator::new(scheme, &components, &[Time::New]);
    let step = Fraction::symbol(WIDTH).pow(scheme.equation.step_power() as i32).unwrap_or_default();
    let factor = step * Fraction::symbol(TIME_SHIFT);
    let rows = whole.layout.near.values_mut().chain([&mut whole.layout.interior]).flatten();
    for (row, new) in rows.zip(implicit.layout.rows()) {
        new.iter().for_each(|(key, weight)| accumulate(row, *key, weight * &factor));
    }
    Operator { reach: whole.reach.max(implicit.reach), ..whole }
}

/// A sum of the scheme's equations, each times a power of `h`.
#[derive(Clone, Debug, Default)]
pub(super) struct SeriesRow {
    /// By the power of `h`, and then by the cell that is read and the component.
    weights: SortedMap<i32, OperatorRow>,
    /// The powers from this one on are not known.
    below: i32,
    /// The factor of each equation and power.
    sum: SortedMap<(TypedEquation, i32), Fraction>,
}

impl SeriesRow {
    /// One equation, to `depth` powers past its lowest. `place` gives the cell that an offset leads to, and a distance `x`.
    /// The weight on that cell is multiplied by `exp(ξ h x)`, with [`SHIFT`] for ξ.
    pub fn new(equation: TypedEquation, row: &OperatorRow, depth: i32, place: impl Fn(i32) -> (i32, Fraction)) -> Self {
        let below = row.values().map(|weight| weight.valuation(WIDTH)).min().unwrap_or(0) + depth;
        let mut weights: SortedMap<i32, OperatorRow> = SortedMap::new();
        for (&([offset, _], component), weight) in row {
            let (cell, distance) = place(offset);
            let exponent = distance * Fraction::symbol(SHIFT);
            for (lowest, mut term) in powers_of_width(weight, below) {
                for power in lowest..below {
                    accumulate(weights.entry(power).or_default(), ([cell, 0], component), term.clone());
                    term = term * &exponent * Fraction::ratio(1, (power - lowest + 1).into());
                }
            }
        }
        Self { weights, below, sum: SortedMap::from([((equation, 0), Fraction::one())]) }
    }

    /// The weights of one power of `h`, by their offsets from a cell. `None` if they are not known.
    pub fn weights(&self, power: i32, cell: i32) -> Option<OperatorRow> {
        let weights = self.weights.get(&power).into_iter().flatten();
        let moved = weights.map(|(&([read, _], component), weight)| (([read - cell, 0], component), weight.clone()));
        (power < self.below).then(|| moved.collect())
    }

    /// If it is just one of the scheme's equations: the power of `h` that it was multiplied by.
    pub fn scale(&self) -> Option<i32> {
        self.sum.keys().next().filter(|_| self.sum.len() == 1).map(|(_, power)| *power)
    }

    /// The same sum of the interior equations, whose errors no wall's conditions touch.
    pub fn in_interior(&self) -> Self {
        let sum =
            self.sum.iter().map(|(&((_, component), power), factor)| (((None, component), power), factor.clone()));
        Self { sum: sum.collect(), ..self.clone() }
    }

    /// Adds another row, times a factor and a power of `h`.
    fn add(&mut self, other: &SeriesRow, factor: &Fraction, shift: i32) {
        self.below = self.below.min(other.below + shift);
        for (power, weights) in other.weights.iter().filter(|(power, _)| *power + shift < self.below) {
            let sums = self.weights.entry(power + shift).or_default();
            weights.iter().for_each(|(key, weight)| accumulate(sums, *key, weight * factor));
        }
        for (&(equation, power), share) in &other.sum {
            accumulate(&mut self.sum, (equation, power + shift), share * factor);
        }
    }

    fn zero() -> Self {
        Self { below: i32::MAX, ..Self::default() }
    }

    /// Divided by its lowest power of `h`, and by what makes its leading weights numbers, if that is nowhere zero.
    fn normalised(&self, region: &Region) -> Option<Self> {
        let (&lowest, leading) = self.weights.iter().find(|(power, row)| **power < self.below && !row.is_empty())?;
        let first = leading.values().next()?;
        let mut factor = first.pow(-1)?;
        // A sign says nothing of the imaginary ξ of a wave.
        let is_nowhere_zero = || !first.contains(SHIFT) && region.sign(first).is_strict();
        if !leading.values().all(|weight| (weight * &factor).is_number()) || !is_nowhere_zero() {
            factor = Fraction::one();
        }
        let mut row = Self::zero();
        row.add(self, &factor, -lowest);
        Some(row)
    }
}

/// What [`reduce`] did.
pub(super) struct Reduction {
    /// The rows that were replaced by sums.
    pub replaced: Vec<usize>,
    /// A largest minor of the leading weights, which is not zero.
    pub minor: Fraction,
}

/// Makes the weights of the power 0 the leading ones, and independent. `None` if the series run out first.
pub(super) fn reduce(rows: &mut [SeriesRow], region: &Region, divisors: &mut Vec<Fraction>) -> Option<Reduction> {
    for row in rows.iter_mut() {
        *row = row.normalised(region)?;
    }
    let mut replaced = Vec::new();
    while !exhausted() {
        let mut columns: SortedMap<(Cell, usize), Vec<(usize, Fraction)>> = SortedMap::new();
        for (k, row) in rows.iter().enumerate() {
            row.weights(0, 0)?.into_iter().for_each(|(key, weight)| columns.entry(key).or_default().push((k, weight)));
        }
        let equations = columns.into_values().map(|column| (column, Fraction::zero())).collect();
        let LinearSolution::Solved { null_space, free, pivots, .. } = solve_linear(equations, rows.len()) else {
            break;
        };
        if free.is_empty() {
            let minor = pivots.iter().fold(Fraction::one(), |product, pivot| product * pivot);
            return Some(Reduction { replaced, minor });
        }
        // No sum holds the row that another replaces.
        for (factors, k) in null_space.iter().zip(free) {
            let mut sum = SeriesRow::zero();
            for (row, factor) in rows.iter().zip(factors).filter(|(_, factor)| !factor.is_zero()) {
                sum.add(row, factor, 0);
                divisors.push(factor.denominator());
            }
            rows[k] = sum.normalised(region)?;
            replaced.push(k);
        }
    }
    None
}

/// The residuals of the scheme's equations on the exact solution, as far as they have been asked for.
/// A stage stands for its series on the interior cells, so its own equation may have a residual on the others.
pub(super) struct Residuals<'a> {
    scheme: &'a Scheme,
    expander: Expander<'a>,
    /// The lowest power of `h` in a weight, and 0 at the most.
    pole: i32,
    /// What is added to the stages' series on some cells.
    deviations: GridFunction,
    samples: SortedMap<TypedEquation, Samples>,
    known: SortedMap<(TypedEquation, i32), Expansion>,
}

impl<'a> Residuals<'a> {
    pub fn new(scheme: &'a Scheme) -> Self {
        let (expander, pole) = (Expander::new(scheme), scheme.lowest_width_power());
        let (deviations, samples, known) = Default::default();
        Self { scheme, expander, pole, deviations, samples, known }
    }

    /// Adds a term to what a stage stands for on one cell.
    pub fn move_stage(&mut self, stage: Component, cell: Cell, term: TaylorTerm, coefficient: Fraction) {
        self.deviations.entry((stage, cell)).or_default().add(term, coefficient);
        (self.samples, self.known) = Default::default();
    }

    /// What the series at a wall were divided by.
    pub fn pivots(&self) -> &[Fraction] {
        self.expander.pivots()
    }

    /// No error of these rows has a lower power. Both a weight and the meaning of a state may have a pole.
    pub fn lowest_power<'r>(&self, rows: impl IntoIterator<Item = &'r SeriesRow>) -> i32 {
        let shifts = rows.into_iter().flat_map(|row| row.sum.keys().map(|(_, power)| *power));
        shifts.min().unwrap_or(0) + 2 * self.pole
    }

    fn of_equation(&mut self, equation @ (at, component): TypedEquation, power: i32) -> Result<&Expansion, ExactError> {
        if !self.known.contains_key(&(equation, power)) {
            let order = (power - self.pole).max(0) as u32;
            // Without an interior scheme, the stages' series are those of the block.
            self.expander.solve_stages(at.filter(|_| self.scheme.far.is_none()), order)?;
            if !self.samples.contains_key(&equation) {
                let samples = match at {
                    Some(cell) if !self.deviations.is_empty() => {
                        self.expander.corrected_residual(&self.deviations, cell, Component(component))?
                    }
                    _ => self.expander.residual(at, Component(component))?,
                };
                self.samples.insert(equation, samples);
            }
            self.known.insert((equation, power), self.expander.terms_of_power(&self.samples[&equation], power));
        }
        Ok(&self.known[&(equation, power)])
    }

    /// For each derivative that occurs with this power of `h`: its coefficient in the error of each row.
    ///
    /// The errors of several cells may cancel in a row, so all are moved by Taylor's formula to the first of those cells.
    /// `distance` leads from the point that one cell's errors are expanded about to that of another.
    pub fn of_rows<'r>(
        &mut self,
        rows: impl ExactSizeIterator<Item = &'r SeriesRow>,
        power: i32,
        distance: impl Fn(i32, i32) -> Fraction,
    ) -> Result<SortedMap<Derivative, Vec<Fraction>>, ExactError> {
        let (count, mut errors) = (rows.len(), SortedMap::new());
        for (k, row) in rows.enumerate() {
            let origin = row.sum.keys().find_map(|((at, _), _)| *at);
            for (&(equation, shift), factor) in &row.sum {
                let apart = origin.zip(equation.0).map(|([from, _], [to, _])| distance(from, to)).unwrap_or_default();
                let (mut factor, lowest) =
                    (factor.clone(), if apart.is_zero() { power - shift } else { 2 * self.pole });
                for (raised, lower) in (0..).zip((lowest..=power - shift).rev()) {
                    for (term, coefficient) in &self.of_equation(equation, lower)?.terms {
                        let mut derivative = term.linear().ok_or(ExactError::Nonlinear)?.clone();
                        derivative.orders[0] += raised;
                        errors.entry(derivative).or_insert_with(|| vec![Fraction::zero(); count])[k] +=
                            coefficient * &factor;
                    }
                    factor = factor * &apart * Fraction::ratio(1, i64::from(raised) + 1);
                }
            }
        }
        errors.retain(|_, values| values.iter().any(|value| !value.is_zero()));
        Ok(errors)
    }
}
