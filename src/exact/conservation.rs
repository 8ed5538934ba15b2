//! Whether a step keeps the mass, the sum of `dx[i]*S[i]`. Without `S`, a cell's mean value takes its place (`mass`).
//!
//! Write the step as `(I − B) Xnew = A X + E d`, with `d` the true data and limiters that it reads. The mass is
//! kept if some weights `y` on the rows have `yᵀ(I − B) = dxᵀ` on `Snew`, `yᵀA = dxᵀ` on `S`, and zero on
//! all else. Each column is one linear condition on `y`. Earlier levels of `S` have the same mass,
//! so each may take a share `a` of the second condition, which `S` then lacks.
//!
//! On a bounded domain the mass must change by `Φ = dt*(F[-1/2] - F[last+1/2])`, which joins the right sides.
//! A level `k` steps back is then taken to lack `kΦ` of the mass.

use super::ExactError;
use super::mass::{MassWeights, mass_weights, state_alone};
use super::mesh::{accumulate, around, interior_in_use, stencils_in_use, target, telling_defect, window};
use crate::algebra::{Fraction, LinearSolution, solve_linear};
use crate::scheme::{Cell, Component, End, Label, Pattern, Role, Scheme, Source, Stencil, Tap, Time, Update, block};
use crate::support::{SortedMap, SortedSet};

/// The verdict on conservation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Conservation {
    Conserved,
    /// One step from data in which `component` is 1 on `cell` changes the mass by `defect*h`; `None` is an interior cell.
    /// With an implicit part or earlier levels the data need not be zero elsewhere.
    NotConserved {
        cell: Option<Label>,
        component: Component,
        defect: Fraction,
    },
    Undecided(ConservationDoubt),
}

impl Conservation {
    /// `None` if it is undecided.
    pub fn holds(&self) -> Option<bool> {
        match self {
            Conservation::Conserved => Some(true),
            Conservation::NotConserved { .. } => Some(false),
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
    #[error("the sum of the first state changes, but that state is not known to be a cell's mean value")]
    NoMass,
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
    levels: Vec<Component>,
    mass: MassWeights,
    entries: SortedMap<SourceOnCell, SortedMap<EquationIndex, Fraction>>,
    /// The weights of `Φ`, with the signs that the rows give their columns.
    through_ends: SortedMap<SourceOnCell, Fraction>,
}

impl<'a> Columns<'a> {
    /// With no rows yet.
    pub fn empty(scheme: &'a Scheme, size: PlaceSize<'a>) -> Self {
        let levels = scheme.components_where(|role| matches!(role, Role::Level { of: Component::S, .. })).collect();
        Self {
            scheme,
            size,
            levels,
            mass: state_alone(Component::S),
            entries: SortedMap::new(),
            through_ends: SortedMap::new(),
        }
    }

    /// Those of these cells, on a line or a plane.
    fn new(scheme: &'a Scheme, cells: &SortedSet<Label>) -> Self {
        let mut columns = Self::empty(scheme, Box::new(|label, _| scheme.width(label)));
        columns.mass = mass_weights(scheme).unwrap_or(columns.mass);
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
        for (end, flux) in End::BOTH.into_iter().zip(scheme.end_fluxes.iter().flatten()) {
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
        let width = self.size(cell, [0, 0]);
        match source {
            Source::OLD => left.extend(self.levels.iter().map(|&level| (Weight::Share(level), width.clone()))),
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

/// The cells whose columns can differ from an interior cell's, and `margin` more on each side.
fn cells_to_test(scheme: &Scheme, margin: i32) -> SortedSet<Label> {
    if let Some(period) = scheme.period() {
        return block(period).map(Label::from).collect();
    }
    let reach = scheme.stencils().chain(scheme.end_fluxes.iter().flatten()).map(Stencil::reach).max().unwrap_or(0);
    let centres = scheme.near.keys().chain(scheme.widths.keys()).copied();
    let mut cells = around(scheme, centres, reach + margin);
    if let Some(window) = window(scheme) {
        cells.retain(|Label { i, j, .. }| i.abs().max(j.abs()) + reach <= window);
    }
    cells
}

/// Decides whether a step keeps the mass for all data and all parameters.
pub(crate) fn conservation(scheme: &Scheme) -> Result<Conservation, ExactError> {
    let verdict = match scheme.is_bounded() && scheme.end_fluxes.is_none() {
        true => match decide(&scheme.interior_alone()) {
            Conservation::Conserved => return Ok(Conservation::Undecided(ConservationDoubt::NoEndFlux)),
            interior => interior,
        },
        false => decide(scheme),
    };
    let is_refuted = matches!(verdict, Conservation::NotConserved { cell: Some(_), .. }) && scheme.is_explicit();
    if !(scheme.is_known_everywhere() || (is_refuted && scheme.pattern == Pattern::WeightsVary)) {
        return Err(ExactError::NoPattern);
    }
    // A limiter is no independent input, so terms that do not cancel refute nothing.
    Ok(match verdict {
        Conservation::NotConserved { .. } if mass_weights(scheme).is_none() => {
            Conservation::Undecided(ConservationDoubt::NoMass)
        }
        _ if verdict == Conservation::Conserved || scheme.is_linear() => verdict,
        _ => Conservation::Undecided(ConservationDoubt::Nonlinear),
    })
}

/// What must vanish for a linear scheme to keep the mass, by cell; `None` is an interior one.
/// There is no such list unless the implicit equations, weighted by the widths, add up to the new mass.
pub(crate) fn mass_defects(scheme: &Scheme) -> Option<Vec<(Option<Label>, Fraction)>> {
    let defects = Columns::new(scheme, &cells_to_test(scheme, 0)).defects(|_| false).filter(|_| {
        scheme.is_linear() && scheme.is_known_everywhere() && scheme.is_bounded() == scheme.end_fluxes.is_some()
    })?;
    Some(defects.into_iter().map(|((_, cell), defect)| (cell, defect)).collect())
}

fn decide(scheme: &Scheme) -> Conservation {
    let columns = Columns::new(scheme, &cells_to_test(scheme, 0));
    if let Some(defects) = columns.defects(|_| false) {
        let is_conserved = defects.is_empty();
        let of_values = defects.into_iter().filter_map(|((source, cell), defect)| match source {
            Source::Value(component, _) => Some((cell, defect, component)),
            _ => None,
        });
        return match telling_defect(scheme, of_values.collect()) {
            Some((cell, defect, component)) => Conservation::NotConserved { cell, component, defect },
            None if is_conserved => Conservation::Conserved,
            None => Conservation::Undecided(ConservationDoubt::ExactData),
        };
    }
    let undecided = Conservation::Undecided(ConservationDoubt::Implicit);
    if scheme.has_endless_labels() {
        return columns.witness().unwrap_or(undecided);
    }
    // Otherwise y is sought: on the whole block, or around the labelled cells.
    let reach = stencils_in_use(scheme).map(Stencil::reach).max().unwrap_or(0);
    let free = cells_to_test(scheme, reach);
    let columns = Columns::new(scheme, &cells_to_test(scheme, 2 * reach));
    match columns.solve(&columns.all(|_| true), |(row, _)| row.is_some_and(|row| free.contains(&row))).0 {
        LinearSolution::Solved { .. } => Conservation::Conserved,
        LinearSolution::Inconsistent { .. } => columns.witness().unwrap_or(undecided),
    }
}
