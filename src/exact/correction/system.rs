//! The steady linear system that a correction solves.
//!
//! On `γ_i h^q ∂x^q s` a step's residual is `(Mγ)_i h^q ∂x^q s` to leading order, where `M = A + B − I`
//! adds up the weights on the old and the new values. With `ℓ_i` the coefficient of that term in the
//! residual on exact data, a correction is a bounded solution of `Mγ = −ℓ`. Both have an entry for each
//! component; a stage's is what it differs by from its series on the interior cells.
//!
//! Each unknown of the equation has a term of order q, and so a system of its own. They share `M`.
//! With a source, so has each lower derivative.

use crate::algebra::matrices::{echelon_form, image, kernel, transpose};
use crate::algebra::{Fraction, LinearSolution, Matrix, Point, Symbol};
use crate::exact::ExactError;
use crate::exact::banded::{Grid, InteriorSymbol, Operator};
use crate::exact::mesh::{all_components, around, end_with_conditions, interior_in_use, scheme_at, symbols_in};
use crate::exact::taylor::{Expander, FreeTerm};
use crate::scheme::{Cell, Scheme, Source, Stencil, Tap, TaylorTerm, Time};
use std::rc::Rc;

/// `Mγ = −ℓ` for one term of a 1d scheme.
pub(super) struct CorrectionSystem<'a> {
    pub scheme: &'a Scheme,
    /// q.
    pub order: u32,
    /// Its place among the equation's terms of that order.
    pub number: usize,
    /// `M`. Its near cells are all those whose `ℓ` may differ from the interior one.
    pub steady: Rc<Operator>,
    /// `ℓ`; zero on the interior cells if there are none.
    pub errors: Grid,
    /// For each unknown: what the components are when it is 1, and the others are 0.
    pub constants: Rc<[Grid]>,
}

/// An error of the interior cells that no constant removes.
pub(super) struct Blocked {
    /// With these weights on the components' errors, this is left whatever `γ` is.
    pub weights: Vec<Fraction>,
    pub left: Fraction,
}

/// A basis of the weights on the interior rows that add up to zero on all constants. Each has a 1 in the component
/// that comes with it, where the others have 0.
pub(super) fn interior_masses(steady: &Operator) -> Vec<(usize, Vec<Fraction>)> {
    echelon_form(kernel(&transpose(&steady.interior_matrix(&Fraction::one()))))
}

/// The constant `γ` that removes this error from the interior cells. For each of the equation's `unknowns`, it is zero
/// in the first component in which it can be.
pub(super) fn interior_correction(
    steady: &Operator,
    errors: &[Fraction],
    unknowns: usize,
) -> Result<Vec<Fraction>, Blocked> {
    match steady.solve_interior(&Fraction::one(), errors) {
        LinearSolution::Solved { mut particular, null_space, .. } => {
            for (component, mode) in echelon_form(null_space).into_iter().take(unknowns) {
                let share = particular[component].clone();
                particular.iter_mut().zip(&mode).for_each(|(value, mode)| *value -= mode * &share);
            }
            Ok(particular)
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

/// For each unknown: the components of a cell when that unknown is 1, and the others are 0.
pub(super) fn constants_on(scheme: &Scheme, expander: &mut Expander, at: Option<Cell>) -> Result<Matrix, ExactError> {
    let (terms, mut by_component) = (scheme.equation.terms(0), Vec::new());
    for component in all_components(scheme) {
        let new_value = Tap { source: Source::Value(component, Time::New), offset: [0, 0] };
        let value = expander.expand(at, &Stencil { terms: vec![(new_value, Fraction::one())] }, &[], 1)?;
        by_component.push(terms.iter().map(|term| value.coefficient(term)).collect());
    }
    Ok(transpose(&by_component))
}

/// For each term of this order: its coefficient in the residual of each component of a cell.
pub(super) fn errors_on(
    scheme: &Scheme,
    expander: &mut Expander,
    at: Option<Cell>,
    order: u32,
) -> Result<Matrix, ExactError> {
    let (terms, mut by_component) = (scheme.equation.terms(order), Vec::new());
    for component in all_components(scheme) {
        let samples = expander.residual(at, component)?;
        by_component.push(terms.iter().map(|term| expander.coefficient(&samples, term)).collect());
    }
    Ok(transpose(&by_component))
}

/// At a wall the near cells' errors are in the free terms alone. What the interior cells' correction adds to them must be
/// so too, or errors that cancel on the true solution would each send out a wave. So this moves each tied term of it to
/// the free ones, by adding to `ℓ` a sum that the conditions make zero.
fn tie_interior_correction(scheme: &Scheme, steady: &Operator, order: u32, free: &[FreeTerm], errors: &mut [Grid]) {
    let (terms, unknowns) = (&scheme.equation.terms(order), scheme.equation.unknowns().len());
    for (tied, term) in terms.iter().enumerate().filter(|(_, term)| free.iter().all(|free| free.term != **term)) {
        let Ok(constant) = interior_correction(steady, &errors[tied].interior, unknowns) else { continue };
        let constant = Grid::uniform(steady.layout.domain, constant);
        for (errors, other) in errors.iter_mut().zip(terms) {
            let of_free = free.iter().find(|free| free.term == *other).map(|free| free.data.coefficient(term));
            let share = if other == term { -Fraction::one() } else { of_free.unwrap_or_default() };
            for (label, values) in &mut errors.near {
                for (row, value) in values.iter_mut().enumerate() {
                    *value += steady.apply(&constant, label.cell(), row) * &share;
                }
            }
        }
    }
}

impl<'a> CorrectionSystem<'a> {
    /// One for each term, for a scheme with one end at most.
    pub fn all(scheme: &'a Scheme, order: u32) -> Result<Vec<Self>, ExactError> {
        let (mut expander, mut steady) = (Expander::new(scheme), Operator::steady(scheme));
        steady.layout.include(expander.distinct_cells(order)?.iter().copied());
        expander.solve_stages(None, order)?;
        let zero = Grid::uniform(scheme.domain, vec![Fraction::zero(); steady.size]);
        let mut errors = vec![zero.clone(); scheme.equation.terms(order).len()];
        let mut constants = vec![zero; scheme.equation.unknowns().len()];
        for at in steady.layout.near_cells().map(Some).chain(interior_in_use(scheme).map(|_| None)) {
            let error = errors.iter_mut().zip(errors_on(scheme, &mut expander, at, order)?);
            for (grid, values) in error.chain(constants.iter_mut().zip(constants_on(scheme, &mut expander, at)?)) {
                match at {
                    Some(cell) => grid.set(cell, values),
                    None => grid.interior = values,
                }
            }
        }
        if end_with_conditions(scheme).is_some() {
            tie_interior_correction(scheme, &steady, order, &expander.free_terms(order), &mut errors);
        }
        let (steady, constants): (_, Rc<[Grid]>) = (Rc::new(steady), constants.into());
        let system = |(number, errors)| Self {
            scheme,
            order,
            number,
            steady: steady.clone(),
            errors,
            constants: constants.clone(),
        };
        Ok(errors.into_iter().enumerate().map(system).collect())
    }

    /// Without a source it is `h^q ∂x^q` of an unknown.
    pub fn term(&self) -> TaylorTerm {
        self.scheme.equation.terms(self.order).swap_remove(self.number)
    }

    /// The result of `job` on the system at a point. `None` on a pole.
    pub fn at<T>(&self, point: &Point, job: impl FnOnce(&CorrectionSystem) -> T) -> Option<T> {
        let fixed = scheme_at(self.scheme, point).ok()?;
        Some(job(CorrectionSystem::all(&fixed, self.order).ok()?.get(self.number)?))
    }

    /// The parameters that the system depends on.
    pub fn symbols(&self) -> Vec<Symbol> {
        let rows = self.steady.layout.rows();
        symbols_in(rows.flat_map(|row| row.values()).chain(self.errors.rows()))
    }

    /// That of `M`, with the standing waves pinned.
    pub fn interior_symbol(&self) -> Option<InteriorSymbol> {
        let implicit = Operator::implicit(self.scheme);
        InteriorSymbol::steady(&self.pinned()?.operator, &implicit, &self.scheme.parameters.usual_region)
    }

    pub fn interior_correction(&self) -> Result<Vec<Fraction>, Blocked> {
        interior_correction(&self.steady, &self.errors.interior, self.constants.len())
    }

    /// `ℓ`, after a correction that is `interior` on every cell.
    pub fn errors_after(&self, interior: &[Fraction]) -> impl Fn(Cell, usize) -> Fraction {
        let uniform = Grid::uniform(self.scheme.domain, interior.to_vec());
        move |cell, row| self.steady.apply(&uniform, cell, row) + &self.errors.on(cell)[row]
    }

    /// Whether the interior cells' correction leaves no error on the near cells either.
    pub fn is_solved_by(&self, interior: &[Fraction]) -> bool {
        let left = self.errors_after(interior);
        self.steady.layout.near_cells().all(|cell| (0..self.steady.size).all(|row| left(cell, row).is_zero()))
    }

    /// How far from a near cell a correction without tails can reach, for several components.
    pub fn spread(&self) -> i32 {
        (self.steady.size as i32 - 1) * self.steady.reach
    }

    /// Whether the interior rows have a constant mode besides constant data.
    pub fn has_other_constants(&self) -> bool {
        let of_data = if self.scheme.is_bounded() { self.constants.len() } else { self.kept_constants().len() };
        self.steady.interior_modes(&Fraction::one()).len() > of_data
    }

    /// A basis of the constant data that can be added to a correction. On the first cell, each is 1 in the component
    /// that comes with it, where the others are 0.
    pub fn kept_constants(&self) -> Vec<(usize, Grid)> {
        let (steady, size) = (&self.steady, self.steady.size);
        let cells = around(self.scheme, steady.layout.near_cells::<Cell>(), steady.reach);
        let interior = steady.interior_matrix(&Fraction::one());
        let is_kept = |constant: &&Grid| {
            image(&interior, &constant.interior).iter().all(Fraction::is_zero)
                && cells.iter().all(|&cell| (0..size).all(|row| steady.apply(constant, cell, row).is_zero()))
        };
        // Each is laid out in one row: the first cell, and then every distinct one.
        let first = *steady.layout.cells(0).start();
        let laid_out = |constant: &Grid| constant.on(first).iter().chain(constant.rows()).cloned().collect();
        let basis = echelon_form(self.constants.iter().filter(is_kept).map(laid_out).collect());
        let as_grid = |(component, row): (usize, Vec<Fraction>)| {
            let mut grid = self.constants[0].clone();
            for (values, chunk) in grid.near.values_mut().chain([&mut grid.interior]).zip(row[size..].chunks(size)) {
                *values = chunk.to_vec();
            }
            (component, grid)
        };
        basis.into_iter().filter(|(component, _)| *component < size).map(as_grid).collect()
    }
}
