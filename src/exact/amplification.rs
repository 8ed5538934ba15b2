//! The interior scheme's amplification matrix, entry by entry, in all the parameters.
//!
//! On the wave `X[k] = w^k X`, with `w = exp(iθ)`, a step is `N(w) Xnew = O(w) X`. By Cramer's rule the
//! entries of `det N · N⁻¹ O` are polynomials in `w` and `1/w`, and so is `det N`.

use super::ExactError;
use super::mesh::{interior_in_use, only_values, symbols_in};
use super::von_neumann::waves::{power, terms};
use crate::algebra::{Fraction, LinearSolution, MAX_SYMBOLS, Symbol, determinant, solve_linear};
use crate::scheme::{Cell, Component, Role, Scheme, Source, Time};

/// The sum of `weight · exp(i offset·θ)`, in the order of the offsets.
pub(crate) type WaveSum = Vec<(Cell, Fraction)>;

/// `G = numerators/denominator` takes the old amplitudes of the states and earlier levels to the new ones.
pub(crate) struct Amplification {
    /// What the rows and the columns stand for. The stages are eliminated.
    pub components: Vec<Component>,
    pub numerators: Vec<Vec<WaveSum>>,
    /// `det N`; `None` where that is 1, as in an explicit scheme.
    pub denominator: Option<WaveSum>,
}

/// It needs a budget.
pub(crate) fn amplification(scheme: &Scheme) -> Result<Amplification, ExactError> {
    let interior = interior_in_use(scheme).ok_or(ExactError::NoInteriorScheme)?;
    if scheme.equation.varying().is_some() {
        return Err(ExactError::NotConstant);
    }
    only_values(&interior.equations)?;
    let taken = symbols_in(interior.equations.iter().flat_map(|equation| &equation.terms).map(|(_, weight)| weight));
    let mut spare = (0..MAX_SYMBOLS).map(Symbol).filter(|symbol| !taken.contains(symbol));
    let w: [Symbol; 2] = spare.next().zip(spare.next()).ok_or(ExactError::TooWide)?.into();

    let size = interior.equations.len();
    let mut new = vec![vec![Fraction::zero(); size]; size];
    let mut old = new.clone();
    for (row, equation) in interior.equations.iter().enumerate() {
        new[row][row] = Fraction::one();
        for (tap, weight) in &equation.terms {
            let term = weight * power(w[0], tap.offset[0]) * power(w[1], tap.offset[1]);
            match tap.source {
                Source::Value(Component(column), Time::New) => new[row][column] -= term,
                Source::Value(Component(column), Time::Old) => old[row][column] += term,
                _ => {}
            }
        }
    }

    let by_offset = |sum: &Fraction| -> WaveSum {
        let along_y =
            |(i, row): (i32, Fraction)| terms(&row, w[1]).into_iter().map(move |(j, weight)| ([i, j], weight));
        terms(sum, w[0]).into_iter().flat_map(along_y).collect()
    };
    let is_interior = |component: &Component| scheme.components[component.0].only_end().is_none();
    let components: Vec<_> = scheme.components_where(|role| role != Role::Stage).filter(is_interior).collect();
    let denominator = determinant(&new);
    let mut numerators = vec![Vec::new(); components.len()];
    for column in &components {
        let sparse =
            |row: &Vec<Fraction>| row.iter().cloned().enumerate().filter(|(_, weight)| !weight.is_zero()).collect();
        let rows = new.iter().zip(&old).map(|(left, right)| (sparse(left), right[column.0].clone()));
        match solve_linear(rows.collect(), size) {
            LinearSolution::Solved { particular, free, .. } if free.is_empty() => {
                for (row, entries) in components.iter().zip(&mut numerators) {
                    entries.push(by_offset(&(&particular[row.0] * &denominator)));
                }
            }
            _ => return Err(ExactError::Pole),
        }
    }
    Ok(Amplification { components, numerators, denominator: (!denominator.is_one()).then(|| by_offset(&denominator)) })
}
