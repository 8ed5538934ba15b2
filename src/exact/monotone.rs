//! Whether the solved step has a negative weight.
//!
//! The step `(I − B) Snew = A S` has the weights `W = (I − B)⁻¹A`. Eliminating the equations of the
//! cells that a row depends on most closely gives `W = P + R W`, where `R` holds the new values that
//! are left. `R` is zero if the row depends on finitely many cells. If `‖R‖∞ < 1`, then
//! `W = Σ Rᵏ P`: no weight is negative if none of `P` and `R` is, and `W` lies within `|R| ‖W‖∞` of `P`.
//! Implicit stages are new values like the others, and earlier levels are old ones.
//! Rows are taken on the endless mesh, so that the weights on different blocks stay apart.
//!
//! The solution of `dS/dt = R S` has no negative weight at any time exactly if `R` has none off its diagonal.
//!
//! Weights that hold `h` are compared as `h` tends to 0, so the verdict is about all meshes that are fine enough.

use super::ExactError;
use super::amplification::{Amplification, WaveSum, amplification};
use super::banded::SHIFT;
use super::fine_meshes::{is_less, is_negative, leading_coefficient, sign_on};
use super::geometric::leading_weights;
use super::mesh::{accumulate, interior_in_use, only_values, scheme_at, stencils_in_use, target};
use super::work::within;
use crate::algebra::{DEFAULT_WORK, Fraction, LinearSolution, Point, Sign, budgeted, exhausted, solve_linear};
use crate::scheme::{Component, EquationKind, Label, Role, Scheme, Source, Tap, Time, Update, WIDTH};
use crate::support::{SortedMap, SortedSet};

/// How many equations are eliminated for each row, in successive attempts.
const SIZES: [usize; 3] = [1, 12, 48];

/// How many points with a negative entry of `P` or `R` each attempt passes on.
const SUSPECTS: usize = 4;

/// The verdict on monotonicity.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Monotonicity {
    Monotone,
    Negative(NegativeWeight),
    /// As `h` tends to 0, a stiff step multiplies every wave of a fixed number of cells by this negative number.
    ReversesShortWaves(Fraction),
    /// On these data a nonlinear update falls as one of them rises. Each has its offset from the updated cell.
    Falls {
        offset: i32,
        data: Vec<(i32, Fraction)>,
    },
    /// The implicit part couples endlessly many cells, and the bounds settle neither case.
    Undecided,
}

/// A negative weight of `S[column]`, or of an earlier level, in the solved `Snew[row]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct NegativeWeight {
    /// `None` is an interior cell; `column` is then counted from it.
    pub row: Option<Label>,
    pub column: Label,
    pub level: Component,
    /// The weight lies within `radius` of this, and is exactly this if `radius` is zero.
    pub weight: Fraction,
    pub radius: Fraction,
}

/// A component on a cell.
type CellComponent = (Label, Component);

/// A row of `P` and of `R`.
struct UpdateRow {
    cell: Option<Label>,
    component: Component,
    old: SortedMap<CellComponent, Fraction>,
    new: SortedMap<CellComponent, Fraction>,
    /// The weights of the equations that it is the sum of.
    sum: Vec<Fraction>,
}

fn norm(row: &SortedMap<CellComponent, Fraction>) -> Fraction {
    row.values().map(|weight| if is_negative(weight) { -weight } else { weight.clone() }).sum()
}

/// The first item whose number is least.
fn least<T>(items: impl IntoIterator<Item = T>, number: impl Fn(&T) -> Fraction) -> Option<T> {
    items.into_iter().reduce(|least, item| if is_less(&number(&item), &number(&least)) { item } else { least })
}

/// What an equation reads, whether at the new time, and with what weight.
fn reads<'a>(
    update: &impl Fn(Label) -> &'a Update,
    (cell, updated): CellComponent,
) -> impl Iterator<Item = (CellComponent, bool, &'a Fraction)> {
    update(cell).equations[updated.0].terms.iter().filter_map(move |(tap, weight)| match tap.source {
        Source::Value(read, time) => Some(((cell + tap.offset, read), time == Time::New, weight)),
        _ => None,
    })
}

/// `start`, and the nearest new values that it depends on: at most `size` in all.
fn dependencies<'a>(update: &impl Fn(Label) -> &'a Update, start: CellComponent, size: usize) -> Vec<CellComponent> {
    let mut nodes = vec![start];
    let mut next = 0;
    while let Some(&node) = nodes.get(next) {
        for (read, is_new, _) in reads(update, node) {
            if is_new && nodes.len() < size && !nodes.contains(&read) {
                nodes.push(read);
            }
        }
        next += 1;
    }
    nodes
}

/// Combines the equations of a new value's dependencies so that it reads none of them.
fn eliminate<'a>(
    update: impl Fn(Label) -> &'a Update,
    cell: Option<Label>,
    component: Component,
    size: usize,
) -> Option<UpdateRow> {
    let cells = dependencies(&update, (cell.unwrap_or_default(), component), size);
    let mut columns: Vec<_> = (0..cells.len()).map(|k| SortedMap::from([(k, Fraction::one())])).collect();
    let mut outside = Vec::new();
    for (k, &row) in cells.iter().enumerate() {
        for (read, is_new, weight) in reads(&update, row) {
            match cells.iter().position(|&cell| is_new && cell == read) {
                Some(column) => accumulate(&mut columns[column], k, -weight),
                None => outside.push((k, is_new, read, weight)),
            }
        }
    }
    let equations = columns
        .into_iter()
        .enumerate()
        .map(|(k, column)| (column.into_iter().collect(), Fraction::integer((k == 0).into())));
    let LinearSolution::Solved { particular, .. } = solve_linear(equations.collect(), cells.len()) else {
        return None;
    };
    let mut parts = [SortedMap::new(), SortedMap::new()];
    for (k, is_new, read, weight) in outside {
        accumulate(&mut parts[usize::from(is_new)], read, &particular[k] * weight);
    }
    let [old, new] = parts;
    Some(UpdateRow { cell, component, old, new, sum: particular })
}

/// Every distinct row. `None` if one of the eliminations is singular.
fn rows(scheme: &Scheme, size: usize) -> Option<Vec<UpdateRow>> {
    let mut rows = Vec::new();
    for component in scheme.components_where(|role| !matches!(role, Role::Level { .. })) {
        let mut cells: SortedSet<Label> = scheme.near.keys().copied().collect();
        if let Some(interior) = interior_in_use(scheme) {
            for (offset, _) in dependencies(&|_| interior, (Label::default(), component), size) {
                let readers = scheme.near.keys().map(|&cell| target(scheme, cell, offset.cell().map(|k| -k)));
                cells.extend(readers.filter(|&cell| scheme.domain.holds(cell)));
            }
            if scheme.period().is_none_or(|period| cells.len() < period as usize) {
                rows.push(eliminate(|_| interior, None, component, size)?);
            }
        }
        for cell in cells.into_iter().take_while(|_| !exhausted()) {
            rows.push(eliminate(|cell| scheme.update(cell), Some(cell), component, size)?);
        }
    }
    if scheme.is_semi_discrete() {
        for row in rows.iter_mut().filter(|row| row.component == Component::S) {
            row.old.remove(&(row.cell.unwrap_or_default(), Component::S));
        }
    }
    Some(rows)
}

fn judge(rows: &[UpdateRow]) -> Option<Monotonicity> {
    let largest = |part: fn(&UpdateRow) -> &SortedMap<CellComponent, Fraction>| {
        least(rows.iter().map(|row| norm(part(row))), |norm| -norm).unwrap_or_default()
    };
    let margin = Fraction::one() - largest(|row| &row.new);
    let bound = largest(|row| &row.old).checked_div(&margin).filter(|_| is_less(&Fraction::zero(), &margin));
    let mut weights = rows.iter().flat_map(|row| row.old.values().chain(row.new.values()));
    let is_of_s = |row: &&UpdateRow| row.component == Component::S;
    let is_solved = |row: &UpdateRow| row.new.is_empty() && !row.old.values().any(is_negative);
    if rows.iter().filter(is_of_s).all(is_solved) || (bound.is_some() && !weights.any(is_negative)) {
        return Some(Monotonicity::Monotone);
    }
    let candidates = rows.iter().filter(is_of_s).filter_map(|row| {
        let radius = if row.new.is_empty() { Fraction::zero() } else { norm(&row.new) * bound.as_ref()? };
        let (&(column, level), weight) = least(&row.old, |(_, weight)| (*weight).clone())?;
        is_negative(&(weight + &radius)).then(|| NegativeWeight {
            row: row.cell,
            column,
            level,
            weight: weight.clone(),
            radius,
        })
    });
    least(candidates, |found| &found.weight + &found.radius).map(Monotonicity::Negative)
}

fn check_scope(scheme: &Scheme) -> Result<(), ExactError> {
    if !matches!(scheme.equation.kind(), EquationKind::Constant(_)) {
        return Err(ExactError::Nonlinear);
    }
    if scheme.equation.unknowns().len() > 1 {
        return Err(ExactError::System);
    }
    match only_values(stencils_in_use(scheme)) {
        // Boundary data are inputs of their own.
        Err(ExactError::ReadsExactData) if scheme.is_bounded() && scheme.is_linear() => {
            only_values(scheme.far.iter().flat_map(|interior| &interior.equations))?
        }
        found => found?,
    }
    if scheme.states().count() > 1 { Err(ExactError::SeveralStates) } else { Ok(()) }
}

/// The limit of a stiff step's amplification factor on a uniform mesh, if that is one number for all waves but constants.
///
/// Without a negative weight the factor is bounded by that of constants. The weight of a cell's own value, which is the
/// mean of the factor, then tends to this limit. So the limit cannot be negative, as it is for Crank-Nicolson.
fn factor_of_short_waves(scheme: &Scheme) -> Option<Fraction> {
    if scheme.lowest_width_power() == 0 || !scheme.is_uniform() || scheme.is_semi_discrete() {
        return None;
    }
    let Amplification { numerators, denominator, .. } = amplification(scheme).ok()?;
    let [row] = &numerators[..] else { return None };
    let on_wave = |sum: &WaveSum| -> Option<Fraction> {
        sum.iter().map(|([offset, _], weight)| Some(Fraction::symbol(SHIFT).pow(*offset)? * weight)).sum()
    };
    let factor = on_wave(&row[0])?.checked_div(&on_wave(&denominator?)?)?;
    let is_bounded = scheme.width_power_of(&factor.substitute(SHIFT, &Fraction::one())?) >= 0;
    factor.substitute(WIDTH, &Fraction::zero()).filter(|limit| is_bounded && limit.is_number())
}

/// Decides whether the solved step is free of negative weights, at the parameters' run values.
pub(crate) fn monotone(scheme: &Scheme) -> Result<Monotonicity, ExactError> {
    check_scope(scheme)?;
    let scheme = scheme_at(scheme, &scheme.parameters.run_values)?;
    if let Some([equation]) = scheme
        .far
        .as_ref()
        .filter(|_| scheme.is_uniform() && !scheme.is_semi_discrete())
        .map(|interior| &interior.equations[..])
        && let Some(weights) = leading_weights(equation)
    {
        let lowest = least(weights, |(_, weight)| weight.clone()).filter(|(_, weight)| *weight < Fraction::zero());
        return Ok(lowest.map_or(Monotonicity::Monotone, |(offset, weight)| {
            Monotonicity::Negative(NegativeWeight {
                row: None,
                column: offset.into(),
                level: Component::S,
                weight,
                radius: Fraction::zero(),
            })
        }));
    }
    if let Some(factor) = factor_of_short_waves(&scheme).filter(is_negative) {
        return Ok(Monotonicity::ReversesShortWaves(factor));
    }
    // Outside its window a scheme with endless labels is unknown, so each row must stand alone.
    let sizes = &SIZES[..if scheme.has_endless_labels() { 1 } else { SIZES.len() - usize::from(scheme.holds_width()) }];
    let mut verdict = Monotonicity::Undecided;
    for &size in sizes {
        let decide = || rows(&scheme, size).and_then(|rows| judge(&rows));
        // A weight that is proved negative stays so, even if a sharper enclosure is past the budget.
        let found = match verdict {
            // Stiff stages couple all cells, and a large elimination seldom settles them.
            _ if size > 1 && scheme.lowest_width_power() < 0 => within(DEFAULT_WORK / 50, decide),
            Monotonicity::Undecided => decide(),
            _ => budgeted(decide).ok().flatten(),
        };
        if let Some(found) = found {
            verdict = found;
            // Go on while a larger elimination may turn an enclosure into an exact weight.
            if !matches!(&verdict, Monotonicity::Negative(weight) if !weight.radius.is_zero()) {
                break;
            }
        }
    }
    // Without a pattern the window bounds no other row: only a weight that is known exactly counts.
    let is_exact = matches!(&verdict, Monotonicity::Negative(found) if found.radius.is_zero());
    if scheme.is_known_everywhere() || is_exact { Ok(verdict) } else { Err(ExactError::NoPattern) }
}

/// For a monotone scheme at fixed values: whether no new value is larger in modulus than all that the step reads.
/// That holds if each equation's weights add up to 1, or in an explicit scheme to no more.
pub(crate) fn keeps_maximum(scheme: &Scheme) -> bool {
    let is_explicit = scheme.is_explicit();
    let is_value = |(tap, weight): &(Tap, Fraction)| match tap.source {
        Source::True(probe) => is_explicit && scheme.probes[probe].derivative == [0, 0] && !is_negative(weight),
        _ => true,
    };
    stencils_in_use(scheme).all(|stencil| {
        let sum: Fraction = stencil.terms.iter().map(|(_, weight)| weight).sum();
        stencil.terms.iter().all(is_value) && (sum.is_one() || (is_explicit && is_less(&sum, &Fraction::one())))
    })
}

/// Proves that no weight is negative anywhere in the scheme's region, or else gives points at which one may be.
pub(crate) fn monotone_on(scheme: &Scheme) -> Result<Result<(), Vec<Point>>, ExactError> {
    check_scope(scheme)?;
    let (region, symbols) = (&scheme.parameters.region, Vec::from_iter(scheme.parameters.run_values.keys().copied()));
    let mut suspects = region.samples(&symbols);
    if stencils_in_use(scheme).flat_map(|stencil| &stencil.terms).all(|(_, weight)| weight.is_number()) {
        return Ok(if monotone(scheme)? == Monotonicity::Monotone { Ok(()) } else { Err(suspects) });
    }
    let samples = suspects.clone();
    for &size in &SIZES[..if scheme.has_endless_labels() { 1 } else { 2 }] {
        let judge = || {
            let mut rows = rows(scheme, size)?;
            if rows.iter().all(|row| row.component != Component::S || row.new.is_empty()) {
                rows.retain(|row| row.component == Component::S);
            }
            let weights = rows.iter().flat_map(|row| row.old.values().chain(row.new.values()));
            let is_doubtful = |weight: &&Fraction| {
                !matches!(sign_on(scheme, weight), Sign::Positive | Sign::NonNegative | Sign::Zero)
            };
            let doubtful: Vec<&Fraction> = weights.filter(is_doubtful).collect();
            let is_sound = |row: &UpdateRow| {
                sign_on(scheme, &(Fraction::one() - row.new.values().sum::<Fraction>())) == Sign::Positive
                    && row.sum.iter().all(|weight| sign_on(scheme, &weight.denominator()).is_strict())
            };
            let negative = doubtful
                .iter()
                .filter_map(|weight| region.where_negative(&leading_coefficient(scheme, weight), &samples));
            Some((doubtful.is_empty() && rows.iter().all(is_sound), negative.take(SUSPECTS).collect::<Vec<_>>()))
        };
        match budgeted(judge).ok().flatten().unwrap_or_default() {
            (true, _) if scheme.is_known_everywhere() => return Ok(Ok(())),
            (_, points) => suspects = [points, suspects].concat(),
        }
    }
    Ok(Err(suspects))
}
