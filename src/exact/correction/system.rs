//! The steady linear system that a correction solves.
//!
//! On `γ_i h^q ∂x^q s` a step's residual is `(Mγ)_i h^q ∂x^q s` to leading order, where `M = A + B − I`
//! adds up the weights on the old and the new values. With `ℓ_i` the coefficient of that term in the
//! residual on exact data, a correction is a bounded solution of `Mγ = −ℓ`. Both have an entry for each
//! component; a stage's is what it differs by from its series on the interior cells.

use crate::algebra::{Fraction, LinearSolution, Point, Symbol, solve_linear};
use crate::exact::ExactError;
use crate::exact::banded::{Grid, InteriorSymbol, Operator};
use crate::exact::mesh::{all_components, around, interior_in_use, scheme_at, symbols_in};
use crate::exact::taylor::Expander;
use crate::scheme::{Cell, Component, Label, Scheme, Source, Stencil, Tap, TaylorTerm, Time};

/// `Mγ = −ℓ` for a 1d scheme.
pub(super) struct CorrectionSystem<'a> {
    pub scheme: &'a Scheme,
    /// q.
    pub order: u32,
    /// `M`. Its near cells are all those whose `ℓ` may differ from the interior one.
    pub steady: Operator,
    /// `ℓ`; zero on the interior cells if there are none.
    pub errors: Grid,
    /// What the components are when `s` is 1.
    pub constants: Grid,
}

/// An error of the interior cells that no constant removes.
pub(super) struct Blocked {
    /// With these weights on the components' errors, this is left whatever `γ` is.
    pub weights: Vec<Fraction>,
    pub left: Fraction,
}

/// The constant `γ` that removes this error from the interior cells, zero in `S` if it can be.
pub(super) fn interior_correction(steady: &Operator, errors: &[Fraction]) -> Result<Vec<Fraction>, Blocked> {
    match steady.solve_interior(&Fraction::one(), errors) {
        LinearSolution::Solved { particular, null_space, .. } => {
            let shift = null_space.iter().find_map(|mode| Some((mode, particular[0].checked_div(&mode[0])?)));
            Ok(match shift {
                Some((mode, share)) => particular.iter().zip(mode).map(|(value, mode)| value - mode * &share).collect(),
                None => particular,
            })
        }
        LinearSolution::Inconsistent { combination, residual } => {
            let first = combination.iter().min_by_key(|(row, _)| *row);
            let scale = first.and_then(|(_, weight)| weight.pow(-1)).unwrap_or_else(Fraction::one);
            Err(Blocked {
                weights: combination.iter().map(|(_, weight)| weight * &scale).collect(),
                left: -residual * scale,
            })
        }
    }
}

impl<'a> CorrectionSystem<'a> {
    /// For a scheme with one end at most.
    pub fn new(scheme: &'a Scheme, order: u32) -> Result<Self, ExactError> {
        let (mut expander, mut steady) = (Expander::new(scheme), Operator::steady(scheme));
        steady.layout.include(expander.distinct_cells(order)?.iter().copied());
        expander.solve_stages(None, order)?;
        let zero = Grid::uniform(scheme.domain, vec![Fraction::zero(); steady.size]);
        let (mut errors, mut constants) = (zero.clone(), zero);
        for at in steady.layout.near_cells().map(Some).chain(interior_in_use(scheme).map(|_| None)) {
            let (mut error, mut constant) = (Vec::new(), Vec::new());
            for component in all_components(scheme) {
                let samples = expander.residual(at, component)?;
                error.push(expander.coefficient(&samples, &TaylorTerm::along_x(order)));
                let new_value = Tap { source: Source::Value(component, Time::New), offset: [0, 0] };
                let value = expander.expand(at, &Stencil { terms: vec![(new_value, Fraction::one())] }, &[], 1)?;
                constant.push(value.coefficient(&TaylorTerm::along_x(0)));
            }
            for (grid, values) in [(&mut errors, error), (&mut constants, constant)] {
                match at {
                    Some(cell) => grid.set(cell, values),
                    None => grid.interior = values,
                }
            }
        }
        Ok(Self { scheme, order, steady, errors, constants })
    }

    /// The result of `job` on the system at a point. `None` on a pole.
    pub fn at<T>(&self, point: &Point, job: impl FnOnce(&CorrectionSystem) -> T) -> Option<T> {
        Some(job(&CorrectionSystem::new(&scheme_at(self.scheme, point).ok()?, self.order).ok()?))
    }

    /// The parameters that the system depends on.
    pub fn symbols(&self) -> Vec<Symbol> {
        let rows = self.steady.layout.rows();
        symbols_in(rows.flat_map(|row| row.values()).chain(self.errors.rows()))
    }

    pub fn interior_symbol(&self) -> Option<InteriorSymbol> {
        let implicit = Operator::implicit(self.scheme);
        InteriorSymbol::steady(&self.steady, &implicit, &self.scheme.parameters.usual_region)
    }

    pub fn interior_correction(&self) -> Result<Vec<Fraction>, Blocked> {
        interior_correction(&self.steady, &self.errors.interior)
    }

    /// `ℓ`, after a correction that is `interior` on every cell.
    pub fn errors_after(&self, interior: &[Fraction]) -> impl Fn(Cell, usize) -> Fraction {
        let uniform = Grid::uniform(self.scheme.domain, interior.to_vec());
        move |cell, row| self.steady.apply(&uniform, cell, row) + &self.errors.on(cell)[row]
    }

    /// How far from a near cell a correction without tails can reach, for several components.
    pub fn spread(&self) -> i32 {
        (self.steady.size as i32 - 1) * self.steady.reach
    }

    /// Whether the interior rows have a constant mode besides constant data.
    pub fn has_other_constants(&self) -> bool {
        self.steady.interior_modes(&Fraction::one()).len()
            > (self.scheme.is_bounded() || self.ignores_constants()).into()
    }

    /// Whether constant data can be added to a correction, which shows in its `S`.
    pub fn ignores_constants(&self) -> bool {
        let cells = around(self.scheme, self.steady.layout.near_cells::<Cell>(), self.steady.reach);
        let rows = || 0..self.steady.size;
        let interior = self.steady.interior_matrix(&Fraction::one());
        let is_interior_kept =
            interior.iter().all(|row| Fraction::dot(row.iter().zip(&self.constants.interior)).is_zero());
        let first = *self.steady.layout.cells(0).start();
        is_interior_kept
            && cells.into_iter().all(|cell| rows().all(|row| self.steady.apply(&self.constants, cell, row).is_zero()))
            && !self.constants.on(first)[Component::S.0].is_zero()
    }

    /// The weights of the interior rows that add up to zero on constants, with 1 for the first of them that counts.
    fn interior_mass(&self) -> Option<Vec<Fraction>> {
        let (size, matrix) = (self.steady.size, self.steady.interior_matrix(&Fraction::one()));
        let column = |k: usize| (matrix.iter().map(|row| row[k].clone()).enumerate().collect(), Fraction::zero());
        let LinearSolution::Solved { null_space, .. } = solve_linear((0..size).map(column).collect(), size) else {
            return None;
        };
        let weights = null_space.first()?;
        let first = weights.iter().find(|weight| !weight.is_zero())?;
        weights.iter().map(|weight| weight.checked_div(first)).collect()
    }

    /// Weights `y` with `yᵀM = 0`, the mass that steady data keep: the interior ones times the widths,
    /// or else some that differ from the interior ones near the labels only. An end keeps none.
    pub fn mass(&self) -> Option<Grid> {
        let (steady, interior) = (&self.steady, self.interior_mass().filter(|_| !self.scheme.is_bounded())?);
        let scaled =
            |(&label, width): (&Label, &Fraction)| (label, interior.iter().map(|weight| weight * width).collect());
        let near = self.scheme.widths.iter().map(scaled).collect();
        let mut mass = Grid { domain: steady.layout.domain, interior, near };
        let column = |(j, component): (i32, usize)| {
            let rows = (j - steady.reach..=j + steady.reach).flat_map(|i| (0..steady.size).map(move |row| (i, row)));
            rows.filter_map(move |(i, row)| Some((i, row, steady.layout.on(i)[row].get(&([j - i, 0], component))?)))
        };
        let entries =
            |cells: Vec<i32>| cells.into_iter().flat_map(|i| (0..steady.size).map(move |component| (i, component)));
        let total = |entry| column(entry).map(|(i, row, weight)| &mass.on(i)[row] * weight).sum::<Fraction>();
        let cut = mass.near_cells().flat_map(|i: i32| i - steady.reach..=i + steady.reach);
        if entries(steady.layout.cells(2 * steady.reach).chain(cut).collect()).all(|entry| total(entry).is_zero()) {
            return Some(mass);
        }
        let (hull, spread) = (steady.layout.hull(), self.spread());
        let cells = (hull.start() - spread..=hull.end() + spread).map(|i| steady.layout.domain.label(i));
        let cells: Vec<i32> = cells.take(self.scheme.period().map_or(usize::MAX, |period| period as usize)).collect();
        let mut free: Vec<(i32, usize)> = entries(cells.clone()).collect();
        // On a whole block one weight sets the scale.
        if self.scheme.period().is_some_and(|period| cells.len() == period as usize) {
            free.remove(free.len() - steady.size + mass.interior.iter().position(Fraction::is_one)?);
        }
        let equations = entries(steady.layout.cells(steady.reach + spread).collect()).map(|entry| {
            let (mut left, mut right) = (Vec::new(), Fraction::zero());
            for (i, row, weight) in column(entry) {
                match free.iter().position(|&listed| listed == (steady.layout.domain.label(i), row)) {
                    Some(unknown) => left.push((unknown, weight.clone())),
                    None => right -= weight * &mass.interior[row],
                }
            }
            (left, right)
        });
        let LinearSolution::Solved { particular, .. } = solve_linear(equations.collect(), free.len()) else {
            return None;
        };
        mass.near.clear();
        for ((i, row), weight) in free.into_iter().zip(particular) {
            mass.near.entry(i.into()).or_insert_with(|| mass.interior.clone())[row] = weight;
        }
        Some(mass)
    }

    /// `yᵀℓ` over a block; or without a period over the near cells, where the interior ones have no error.
    pub fn total_error(&self, mass: &Grid) -> Fraction {
        self.steady.layout.cells(0).map(|i| Fraction::dot(mass.on(i).iter().zip(self.errors.on(i)))).sum()
    }
}
