//! Whether a step keeps the mass, the sum of `dx[i]*S[i]`. Without `S`, a cell's mean value takes its place (`mass`).
//! In a system any state may be `S` here. One on the edges counts with the distance between the centres beside it.
//!
//! Write the step as `(I − B) Xnew = A X + E d`, with `d` the true data and limiters that it reads. The mass is
//! kept if some weights `y` on the rows have `yᵀ(I − B) = dxᵀ` on `Snew`, `yᵀA = dxᵀ` on `S`, and zero on
//! all else. Each column is one linear condition on `y`. Earlier levels of `S` have the same mass,
//! so each may take a share `a` of the second condition, which `S` then lacks.
//!
//! On a bounded domain the mass must change by `Φ = dt*(F[-1/2] - F[last+1/2])`, which joins the right sides.
//! A level `k` steps back is then taken to lack `kΦ` of the mass. Between two ends with conditions `Φ` is zero.
//!
//! Where the equation has a source the mass must change, and `balance` says how. Products whose columns do not cancel are
//! left to `leaks`.

use super::balance::{self, Gains};
use super::fine_meshes::coefficients_in_width;
use super::leaks::{Leak, nonlinear_conservation, nonlinear_mass_defects};
use super::mass::{MassWeights, mass_weights, state_alone};
use super::mesh::{accumulate, around, interior_in_use, stencils_in_use, target, telling_defect, window};
use super::{ExactError, Expander, Expanders, Relations, lines_of};
use crate::algebra::{Fraction, LinearSolution, solve_linear};
use crate::scheme::{
    Cell, Component, Derivative, End, Label, Pattern, Role, Scheme, Source, Stencil, Tap, TaylorTerm, Time, Update,
    block, powers_of_width,
};
use crate::support::{SortedMap, SortedSet};

/// The verdict on conservation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Conservation {
    Conserved,
    /// The equation has a source, and the scheme changes the sum by that alone.
    Balanced(Gains),
    /// One step from data in which `component` is 1 on `cell` changes the mass by `defect*h`; `None` is an interior cell.
    /// With an implicit part or earlier levels the data need not be zero elsewhere.
    NotConserved {
        cell: Option<Label>,
        component: Component,
        defect: Fraction,
    },
    /// A nonlinear scheme changes the mass of smooth data.
    Leaks(Leak),
    Undecided(ConservationDoubt),
}

impl Conservation {
    /// `None` if it is undecided.
    pub fn holds(&self) -> Option<bool> {
        match self {
            Conservation::Conserved | Conservation::Balanced(_) => Some(true),
            Conservation::NotConserved { .. } | Conservation::Leaks(_) => Some(false),
            Conservation::Undecided(_) => None,
        }
    }
}

/// Why conservation is undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ConservationDoubt {
    #[error("the scheme is nonlinear, and its terms do not cancel one by one")]
    Nonlinear,
    #[error("the exact data that the scheme reads do not cancel one by one")]
    ExactData,
    #[error("no sum of the implicit equations gives the mass, and no data were found that change it")]
    Implicit,
    #[error("the interior cells keep the mass, but the step has no flux `F` on both ends to compare its change with")]
    NoEndFlux,
    #[error(
        "the interior cells keep the sum, but an end is open, and no flux through it is known to compare its change with"
    )]
    OpenEnd,
    #[error("the sum of the state changes, but that state is not known to be a cell's mean value")]
    NoMass,
    #[error(
        "the sum changes by O(dt) in a step, as the source demands, but not by the same multiple of every cell's value, \
         so the source cannot be told from a small leak"
    )]
    UnevenSource,
    #[error("the source changes the sum, and where it is nonlinear or varying it cannot be told from a small leak")]
    VaryingSource,
}

/// What is read, and where; `None` is an interior cell.
type SourceOnCell = (Source, Option<Label>);

/// A cell's equation for a component. The interior cells' are added up.
type EquationIndex = (Option<Label>, Component);

/// An unknown of the conditions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Weight {
    /// `y` over the width, wherever it is not free.
    Scale(Component),
    Free(EquationIndex),
    /// `a`.
    Share(Component),
}

/// The width or the volume of a cell, or of the place that lies so many half cells from it.
type PlaceSize<'a> = Box<dyn Fn(Label, [i32; 2]) -> Fraction + 'a>;

/// The columns of `I − B`, `A` and `E`: the weight in each row.
pub(super) struct Columns<'a> {
    scheme: &'a Scheme,
    size: PlaceSize<'a>,
    state: Component,
    levels: Vec<Component>,
    mass: MassWeights,
    entries: SortedMap<SourceOnCell, SortedMap<EquationIndex, Fraction>>,
    /// The weights of `Φ`, with the signs that the rows give their columns.
    through_ends: SortedMap<SourceOnCell, Fraction>,
}

impl<'a> Columns<'a> {
    /// With no rows yet.
    pub fn empty(scheme: &'a Scheme, state: Component, size: PlaceSize<'a>) -> Self {
        let levels = scheme.components_where(|role| matches!(role, Role::Level { of, .. } if of == state)).collect();
        Self {
            scheme,
            size,
            state,
            levels,
            mass: state_alone(state),
            entries: SortedMap::new(),
            through_ends: SortedMap::new(),
        }
    }

    /// Those of these cells, on a line or a plane.
    fn new(scheme: &'a Scheme, state: Component, cells: &SortedSet<Label>) -> Self {
        let is_on_edges = scheme.components[state.0].shift[0] != 0;
        let size = move |label, [shift, _]: [i32; 2]| place_size(scheme, label, if is_on_edges { shift } else { 0 });
        let mut columns = Self::empty(scheme, state, Box::new(size));
        columns.mass = mass_weights(scheme, state).unwrap_or(columns.mass);
        columns.mass.extend(scheme.on_inflow_edge(state).map(|on_end| (on_end, Fraction::one())));
        let equations = |update: &'a Update| update.equations.iter().map(|equation| Some(&equation.terms[..]));
        let mut rows: SortedSet<Label> = scheme.near.keys().chain(cells).copied().collect();
        for (tap, _) in scheme.far.iter().flat_map(|interior| &interior.equations).flat_map(|equation| &equation.terms)
        {
            rows.extend(cells.iter().map(|&cell| target(scheme, cell, tap.offset.map(|k| -k))));
        }
        for row in rows.into_iter().filter(|&row| scheme.domain.holds(row)) {
            columns.add(Some(row), equations(scheme.update(row)), |offset| {
                let is_wanted = |cell: &Label| cells.contains(cell) || !scheme.domain.holds(*cell);
                Some(target(scheme, row, offset)).filter(is_wanted).map(Some)
            });
        }
        for (end, flux) in End::BOTH.into_iter().zip(end_fluxes(scheme, state).into_iter().flatten()) {
            for (tap, weight) in &flux.terms {
                let column = (tap.source, Some(target(scheme, end.cell(0), tap.offset)));
                let adds = (end == End::Left) != tap.source.is_new();
                accumulate(&mut columns.through_ends, column, if adds { weight.clone() } else { -weight });
                columns.entries.entry(column).or_default();
            }
        }
        if let Some(interior) = interior_in_use(scheme)
            && scheme.period().is_none()
            && !scheme.has_endless_labels()
        {
            columns.add(None, equations(interior), |_| Some(None));
        }
        for (component, cell) in held_at_zero(scheme) {
            columns.entries.remove(&(Source::Value(component, Time::Old), Some(cell)));
        }
        columns
    }

    /// Adds the rows that a cell has. `column` gives the cell at an offset, if its columns are wanted.
    pub fn add<'t>(
        &mut self,
        row: Option<Label>,
        equations: impl Iterator<Item = Option<&'t [(Tap, Fraction)]>>,
        column: impl Fn(Cell) -> Option<Option<Label>>,
    ) {
        for (k, equation) in equations.enumerate() {
            let Some(equation) = equation else { continue };
            let diagonal = (Source::Value(Component(k), Time::New), [0, 0], Fraction::one());
            let terms = equation.iter().map(|(tap, weight)| {
                (tap.source, tap.offset, if tap.source.is_new() { -weight } else { weight.clone() })
            });
            for (source, offset, weight) in terms.chain([diagonal]) {
                if let Some(cell) = column(offset) {
                    accumulate(self.entries.entry((source, cell)).or_default(), (row, Component(k)), weight);
                }
            }
        }
        for (cell, state) in column([0, 0])
            .into_iter()
            .flat_map(|cell| self.levels.iter().chain(self.mass.keys()).map(move |state| (cell, *state)))
        {
            self.entries.entry((Source::Value(state, Time::Old), cell)).or_default();
        }
    }

    fn size(&self, cell: Option<Label>, shift: [i32; 2]) -> Fraction {
        cell.map_or_else(Fraction::one, |cell| (self.size)(cell, shift))
    }

    /// A column's condition, as weights times unknowns and what they must add up to.
    fn condition(
        &self,
        (source, cell): SourceOnCell,
        is_free: impl Fn(EquationIndex) -> bool,
    ) -> (Vec<(Weight, Fraction)>, Fraction) {
        let weigh = |(&row, entry): (&EquationIndex, &Fraction)| match is_free(row) {
            true => (Weight::Free(row), entry.clone()),
            false => (Weight::Scale(row.1), entry * self.size(row.0, self.scheme.components[row.1.0].shift)),
        };
        let mut left: Vec<_> = self.entries[&(source, cell)].iter().map(weigh).collect();
        let width = match source {
            Source::Value(read, _) => match self.scheme.components[read.0].only_end() {
                Some(end) if cell != Some(end.cell(0)) => Fraction::zero(),
                _ => self.size(cell, self.scheme.components[read.0].shift),
            },
            _ => Fraction::zero(),
        };
        match source {
            Source::Value(state, Time::Old) if state == self.state => {
                left.extend(self.levels.iter().map(|&level| (Weight::Share(level), width.clone())))
            }
            Source::Value(level, Time::Old) if self.levels.contains(&level) => {
                left.push((Weight::Share(level), -&width))
            }
            _ => {}
        }
        let flux = self.through_ends.get(&(source, cell)).cloned().unwrap_or_default();
        for &level in &self.levels {
            if let Role::Level { back, .. } = self.scheme.components[level.0].role
                && !flux.is_zero()
            {
                left.push((Weight::Share(level), &flux * Fraction::integer(-i64::from(back))));
            }
        }
        let weight = if let Source::Value(state, _) = source { self.mass.get(&state) } else { None };
        (left, weight.map(|weight| weight * width).unwrap_or_default() + flux)
    }

    /// Solves the conditions of these columns, with the unknowns that it found in order.
    fn solve(
        &self,
        columns: &[SourceOnCell],
        is_free: impl Fn(EquationIndex) -> bool,
    ) -> (LinearSolution, SortedMap<Weight, usize>) {
        let mut unknowns = SortedMap::new();
        let equation = |&column: &SourceOnCell| {
            let (left, right) = self.condition(column, &is_free);
            let number = |(weight, entry)| {
                let next = unknowns.len();
                (*unknowns.entry(weight).or_insert(next), entry)
            };
            (left.into_iter().map(number).collect(), right)
        };
        let equations = columns.iter().map(equation).collect();
        (solve_linear(equations, unknowns.len()), unknowns)
    }

    fn all(&self, wanted: impl Fn(Source) -> bool) -> Vec<SourceOnCell> {
        self.entries.keys().copied().filter(|(source, _)| wanted(*source)).collect()
    }

    /// The usual case: `y` is `dx` times a number for each component. If that meets the columns of `I − B`, it is
    /// the only `y`; these are then the other columns that it gets wrong, and by how much.
    /// The rows that `is_free` picks have a `y` apart from that.
    pub fn defects(&self, is_free: impl Fn(EquationIndex) -> bool) -> Option<Vec<(SourceOnCell, Fraction)>> {
        let mut decisive = self.all(Source::is_new);
        let first = |&level: &Component| self.all(|source| source == Source::Value(level, Time::Old)).first().copied();
        decisive.extend(self.levels.iter().filter_map(first));
        let (LinearSolution::Solved { particular, free, .. }, unknowns) = self.solve(&decisive, &is_free) else {
            return None;
        };
        let defect = |column: SourceOnCell| {
            let (left, right) = self.condition(column, &is_free);
            let terms = left.iter().map(|(weight, entry)| Some(entry * &particular[*unknowns.get(weight)?]));
            Some((column, terms.sum::<Option<Fraction>>()? - right))
        };
        let mut defects: Vec<_> = self.all(|source| !source.is_new()).into_iter().map(defect).collect::<Option<_>>()?;
        defects.retain(|(_, defect)| !defect.is_zero());
        (free.is_empty() || defects.is_empty()).then_some(defects)
    }

    /// Data that change the mass. If the columns admit no `y` at all, a combination `u` of those of
    /// `I − B` and `−v` of those of `A` is zero: `X = v` steps to `Xnew = u`, with another mass.
    fn witness(&self) -> Option<Conservation> {
        let columns = self.all(|source| matches!(source, Source::Value(..)));
        let (LinearSolution::Inconsistent { combination, residual }, _) = self.solve(&columns, |_| true) else {
            return None;
        };
        let old = combination.iter().filter_map(|(row, factor)| match columns[*row] {
            (Source::Value(component, Time::Old), cell) => Some((component, cell, factor)),
            _ => None,
        });
        let (component, cell, factor) = old.min_by_key(|(component, cell, _)| {
            (*component, cell.map(|Label { from, i, j }| (from, if from == End::Left { i.abs() + j.abs() } else { i })))
        })?;
        Some(Conservation::NotConserved { cell, component, defect: residual.checked_div(&-factor)? })
    }
}

/// The width of a cell; or for an edge, so many half cells from it, the length between the centres or the ends beside it.
fn place_size(scheme: &Scheme, cell: Label, shift: i32) -> Fraction {
    let inside = |cell: Label| if scheme.domain.holds(cell) { scheme.width(cell) } else { Fraction::zero() };
    (scheme.width(cell) + inside(cell + [shift.signum(), 0])) * Fraction::ratio(1, 2)
}

/// What the sum of a state is to change by at each end. There are none between two ends with conditions.
fn end_fluxes(scheme: &Scheme, state: Component) -> Option<&[Stencil]> {
    if !scheme.is_bounded() || scheme.is_closed() {
        return Some(&[]);
    }
    let is_their_state = state == Component::S && scheme.equation.unknowns().len() == 1;
    scheme.end_fluxes.as_ref().filter(|_| is_their_state).map(|fluxes| &fluxes[..])
}

/// The states at an end that its conditions make zero, and that the step leaves zero. No data have another value there.
fn held_at_zero(scheme: &Scheme) -> Vec<(Component, Label)> {
    if !scheme.equation.has_boundary() {
        return Vec::new();
    }
    let (lines, mut held) = (lines_of(scheme), Vec::new());
    let mut expanders = Expanders::new(&lines);
    for cell in End::BOTH.into_iter().filter(|&end| scheme.has_conditions(end)).map(|end| end.cell(0)) {
        for state in scheme.states() {
            let itself = Tap { source: Source::Value(state, Time::Old), offset: [0, 0] };
            let (expander, at) = expanders.at(Some(cell));
            if scheme.update(cell).equations[state.0].terms.iter().all(|(tap, _)| *tap == itself)
                && let Ok(value) = expander.tap(at, itself)
                && expander.terms(&value, 0..1).terms.is_empty()
                && expander.cancels(&value)
            {
                held.push((state, cell));
            }
        }
    }
    held
}

/// The cells whose columns can differ from an interior cell's, and `margin` more on each side.
fn cells_to_test(scheme: &Scheme, margin: i32) -> SortedSet<Label> {
    if let Some(period) = scheme.period() {
        return block(period).map(Label::from).collect();
    }
    let reach = scheme.stencils().chain(scheme.end_fluxes.iter().flatten()).map(Stencil::reach).max().unwrap_or(0);
    // The size of an edge depends on the next cell too.
    let reach = reach.max(scheme.components.iter().any(|component| component.shift[0] != 0).into());
    let centres = scheme.near.keys().chain(scheme.widths.keys()).copied();
    let mut cells = around(scheme, centres, reach + margin);
    if let Some(window) = window(scheme) {
        cells.retain(|Label { i, j, .. }| i.abs().max(j.abs()) + reach <= window);
    }
    cells
}

/// Decides whether a step keeps the sum that counts for a state, for all data and all parameters.
pub(crate) fn conservation(scheme: &Scheme, state: Component) -> Result<Conservation, ExactError> {
    let doubt = if scheme.equation.is_implied() { ConservationDoubt::NoEndFlux } else { ConservationDoubt::OpenEnd };
    let verdict = match end_fluxes(scheme, state) {
        None => match decide(&scheme.interior_alone(), state) {
            Conservation::Conserved | Conservation::Balanced(_) => return Ok(Conservation::Undecided(doubt)),
            interior => interior,
        },
        Some(_) => decide(scheme, state),
    };
    let is_refuted = matches!(verdict, Conservation::NotConserved { cell: Some(_), .. }) && scheme.is_explicit();
    if !(scheme.is_known_everywhere() || (is_refuted && scheme.pattern == Pattern::WeightsVary)) {
        return Err(ExactError::NoPattern);
    }
    // A limiter is no independent input, so terms that do not cancel refute nothing.
    Ok(match verdict {
        _ if verdict.holds() != Some(true) && scheme.equation.varying().is_some() && scheme.equation.has_source() => {
            Conservation::Undecided(ConservationDoubt::VaryingSource)
        }
        Conservation::NotConserved { .. } if mass_weights(scheme, state).is_none() => {
            Conservation::Undecided(ConservationDoubt::NoMass)
        }
        _ if verdict.holds() == Some(true) || scheme.is_linear() => verdict,
        _ => match nonlinear_conservation(scheme, state) {
            Some(Ok(())) => Conservation::Conserved,
            Some(Err(leak)) => Conservation::Leaks(leak),
            None => Conservation::Undecided(ConservationDoubt::Nonlinear),
        },
    })
}

/// Whether the interior cells keep this state's sum, but the true solution lets its quantity through an end, so that
/// the whole sum is not meant to be kept.
pub(crate) fn crosses_an_end(scheme: &Scheme, state: Component) -> bool {
    let (equation, meaning) = (&scheme.equation, scheme.far.as_ref().map(|far| &far.meanings[state.0]));
    let Some(Ok(quantity)) = meaning.map(|meaning| Expander::new(scheme).expand(None, meaning, &scheme.probes, 1))
    else {
        return false;
    };
    // The quantity changes by the derivative of its flux.
    let change = quantity.time_derivative(equation);
    let flux = change.terms.iter().filter_map(|(term, weight)| {
        let Derivative { of, orders: [order, _] } = term.linear()?.clone();
        Some((TaylorTerm::new(0, vec![Derivative { of, orders: [order.checked_sub(1)?, 0] }]), weight.clone()))
    });
    let is_left = |end| !Relations::at_end_up_to(equation, end, 1, 1).reduced(flux.clone().collect()).terms.is_empty();
    scheme.is_bounded()
        && End::BOTH.into_iter().any(is_left)
        && conservation(&scheme.interior_alone(), state).is_ok_and(|found| found.holds() == Some(true))
}

/// What must vanish for a scheme to keep the mass, by cell; `None` is an interior one.
/// There is no such list unless the implicit equations, weighted by the widths, add up to the new mass.
pub(crate) fn mass_defects(scheme: &Scheme, state: Component) -> Option<Vec<(Option<Label>, Fraction)>> {
    if scheme.equation.varying().is_some() {
        return nonlinear_mass_defects(scheme, state);
    }
    let columns = Columns::new(scheme, state, &cells_to_test(scheme, 0));
    let defects = columns
        .defects(|_| false)
        .filter(|_| scheme.is_linear() && scheme.is_known_everywhere() && end_fluxes(scheme, state).is_some())?;
    let has_source = balance::has_source(scheme, &columns.mass);
    let conditions = defects.into_iter().flat_map(|((_, cell), defect)| {
        // The terms from O(dt) on are the source's.
        let parts = match has_source {
            true => powers_of_width(&defect, scheme.equation.step_power() as i32)
                .into_iter()
                .map(|(_, part)| part)
                .collect(),
            false => coefficients_in_width(scheme, &defect),
        };
        parts.into_iter().map(move |part| (cell, part))
    });
    Some(conditions.collect())
}

fn decide(scheme: &Scheme, state: Component) -> Conservation {
    let cells = cells_to_test(scheme, 0);
    let columns = Columns::new(scheme, state, &cells);
    let Some(mut defects) = columns.defects(|_| false) else {
        return match decide_by_search(scheme, state, &columns) {
            Conservation::NotConserved { defect, .. }
                if balance::has_source(scheme, &columns.mass) && balance::is_like_source(scheme, &defect) =>
            {
                Conservation::Undecided(ConservationDoubt::UnevenSource)
            }
            found => found,
        };
    };
    if !defects.is_empty()
        && balance::has_source(scheme, &columns.mass)
        && balance::has_true_source(scheme, &columns.mass)
    {
        if let Some(gains) = gains(scheme, &defects, &cells) {
            return Conservation::Balanced(gains);
        }
        defects.retain(|(_, defect)| !balance::is_like_source(scheme, defect));
        if defects.is_empty() {
            return Conservation::Undecided(ConservationDoubt::UnevenSource);
        }
    }
    let is_conserved = defects.is_empty();
    let of_values = defects.into_iter().filter_map(|((source, cell), defect)| match source {
        Source::Value(component, _) => Some((cell, defect, component)),
        _ => None,
    });
    match telling_defect(scheme, of_values.collect()) {
        Some((cell, defect, component)) => Conservation::NotConserved { cell, component, defect },
        None if is_conserved => Conservation::Conserved,
        None => Conservation::Undecided(ConservationDoubt::ExactData),
    }
}

/// The defects as multiples of the old sums, if they are such. The `cells` and an interior one stand for all.
fn gains(scheme: &Scheme, defects: &[(SourceOnCell, Fraction)], cells: &SortedSet<Label>) -> Option<Gains> {
    let of_value = |((source, cell), defect): &(SourceOnCell, Fraction)| match source {
        Source::Value(component, Time::Old) => Some(((*component, *cell), defect.clone())),
        _ => None,
    };
    let interior = (interior_in_use(scheme).is_some() && scheme.period().is_none()).then_some(None);
    let cells = Vec::from_iter(cells.iter().copied().map(Some).chain(interior));
    let size = |component: Component, cell| place_size(scheme, cell, scheme.components[component.0].shift[0]);
    balance::uniform_gains(&defects.iter().map(of_value).collect::<Option<_>>()?, &cells, size)
}

/// Where `y` is not a multiple of the widths.
fn decide_by_search(scheme: &Scheme, state: Component, columns: &Columns) -> Conservation {
    let undecided = Conservation::Undecided(ConservationDoubt::Implicit);
    if scheme.has_endless_labels() {
        return columns.witness().unwrap_or(undecided);
    }
    // Otherwise y is sought: on the whole block, or around the labelled cells.
    let reach = stencils_in_use(scheme).map(Stencil::reach).max().unwrap_or(0);
    let free = cells_to_test(scheme, reach);
    let columns = Columns::new(scheme, state, &cells_to_test(scheme, 2 * reach));
    match columns.solve(&columns.all(|_| true), |(row, _)| row.is_some_and(|row| free.contains(&row))).0 {
        LinearSolution::Solved { .. } => Conservation::Conserved,
        LinearSolution::Inconsistent { .. } => columns.witness().unwrap_or(undecided),
    }
}
