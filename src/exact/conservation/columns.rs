//! The linear conditions under which a step keeps the mass.
//!
//! Write the step as `(I − B) Xnew = A X + E d`, with `d` the true data and limiters that it reads. The mass is
//! kept if some weights `y` on the rows have `yᵀ(I − B) = dxᵀ` on `Snew`, `yᵀA = dxᵀ` on `S`, and zero on
//! all else. Each column is one linear condition on `y`. Earlier levels of `S` have the same mass,
//! so each may take a share `a` of the second condition, which `S` then lacks.
//!
//! On a bounded domain the mass must change by `Φ = dt*(F[-1/2] - F[last+1/2])`, which joins the right sides.
//! A level `k` steps back is then taken to lack `kΦ` of the mass. Between two ends with conditions `Φ` is zero.

use super::{Conservation, end_fluxes};
use crate::algebra::{Fraction, LinearSolution, solve_linear};
use crate::exact::mass::{MassWeights, mass_weights, state_alone};
use crate::exact::mesh::{accumulate, interior_in_use, target};
use crate::exact::{Expanders, lines_of};
use crate::scheme::{Cell, Component, End, Label, Role, Scheme, Source, Tap, Time, Update};
use crate::support::{SortedMap, SortedSet};

/// What is read, and where; `None` is an interior cell.
pub(super) type SourceOnCell = (Source, Option<Label>);

/// A cell's equation for a component. The interior cells' are added up.
type EquationIndex = (Option<Label>, Component);

/// An unknown of the conditions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Weight {
    /// `y` over the width, wherever it is not free.
    Scale(Component),
    Free(EquationIndex),
    /// `a`.
    Share(Component),
}

/// The width or the volume of a cell, or of the place that lies so many half cells from it.
type PlaceSize<'a> = Box<dyn Fn(Label, [i32; 2]) -> Fraction + 'a>;

/// The columns of `I − B`, `A` and `E`: the weight in each row.
pub(in crate::exact) struct Columns<'a> {
    scheme: &'a Scheme,
    size: PlaceSize<'a>,
    state: Component,
    levels: Vec<Component>,
    pub(super) mass: MassWeights,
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
    pub(super) fn new(scheme: &'a Scheme, state: Component, cells: &SortedSet<Label>) -> Self {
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
    pub(super) fn solve(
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

    pub(super) fn all(&self, wanted: impl Fn(Source) -> bool) -> Vec<SourceOnCell> {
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
    pub(super) fn witness(&self) -> Option<Conservation> {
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
pub(super) fn place_size(scheme: &Scheme, cell: Label, shift: i32) -> Fraction {
    let inside = |cell: Label| if scheme.domain.holds(cell) { scheme.width(cell) } else { Fraction::zero() };
    (scheme.width(cell) + inside(cell + [shift.signum(), 0])) * Fraction::ratio(1, 2)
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
