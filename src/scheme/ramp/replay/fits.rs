//! Least-squares fits, in any kind of number.

use super::key::PackedKey;
use super::{Replay, moved, unless_missing};
use crate::algebra::Sign;
use crate::language::{Span, limits};
use crate::scheme::Cell;
use crate::scheme::parts::Number;
use crate::scheme::parts::plan::FitEquation;
use crate::scheme::ramp::fault::{Cause, Evaluated, Fault, fail};
use crate::scheme::ramp::mesh::CutCellMesh;
use std::ops::Range;

/// Replaces `A`, given row by row with `columns` entries each, by the transpose of its pseudo-inverse.
/// Returns the squares that it divided by, or the first column that depends on those before it.
///
/// This is modified Gram-Schmidt (Björck, 1967) without roots: `A = QU`, where `U` is unit upper triangular
/// and `QᵀWQ = D` is diagonal. The result is `W Q D⁻¹ U⁻ᵀ`. The diagonal of `W` is `weights`, or all ones if there are none.
fn pseudo_invert<N: Number>(entries: &mut [N], columns: usize, weights: &[N]) -> Result<Vec<N>, usize> {
    let dot = |entries: &[N], k: usize, l: usize| {
        let products = entries.chunks_exact(columns).map(|row| row[k].times(&row[l]));
        if weights.is_empty() {
            products.fold(N::zero(), |sum, product| sum.plus(&product))
        } else {
            products.zip(weights).fold(N::zero(), |sum, (product, weight)| sum.plus(&product.times(weight)))
        }
    };
    let mut squares: Vec<N> = (0..columns).map(|k| dot(entries, k, k)).collect();
    let mut upper = vec![N::zero(); columns * columns];
    for k in 0..columns {
        let square = if k == 0 { squares[0].clone() } else { dot(entries, k, k) };
        let inverse = N::one().over(&square).filter(|_| !square.is_negligible(&squares[k])).ok_or(k)?;
        for later in k + 1..columns {
            let overlap = dot(entries, k, later).times(&inverse);
            entries.chunks_exact_mut(columns).for_each(|row| row[later] = row[later].minus(&overlap.times(&row[k])));
            upper[k * columns + later] = overlap;
        }
        entries.chunks_exact_mut(columns).for_each(|row| row[k] = row[k].times(&inverse));
        squares[k] = square;
    }
    for row in entries.chunks_exact_mut(columns) {
        for k in (0..columns).rev() {
            for later in k + 1..columns {
                row[k] = row[k].minus(&upper[k * columns + later].times(&row[later]));
            }
        }
    }
    for (row, weight) in entries.chunks_exact_mut(columns).zip(weights) {
        row.iter_mut().for_each(|entry| *entry = entry.times(weight));
    }
    Ok(squares)
}

impl<N: Number, M: CutCellMesh<Number = N>> Replay<'_, M> {
    /// Puts an equation's factors after `matrix` and its weight after `weights`, and returns the rest;
    /// `None` if its condition leaves it out.
    fn fit_row(
        &mut self,
        equation: &FitEquation,
        cell: Cell,
        matrix: &mut Vec<N>,
        weights: &mut Vec<N>,
    ) -> Evaluated<Option<Range<usize>>> {
        if !self.holds(&equation.test, cell)? {
            return Ok(None);
        }
        let rest = self.gather(|replay| replay.add(equation.rest, cell, &N::one()))?;
        for &factor in &equation.factors {
            matrix.push(self.number(factor, cell)?);
        }
        if let Some(node) = equation.weight {
            let weight = self.number(node, cell)?;
            if self.mesh.compare(&N::zero(), &weight) == Sign::Negative {
                return fail(Cause::NegativeWeight, self.plan.nodes[node].span);
            }
            weights.push(weight);
        }
        Ok(Some(rest))
    }

    /// All unknowns of a fit are found, and kept, at once.
    pub(super) fn fitted(&mut self, index: usize, unknown: usize, cell: Cell, span: Span) -> Evaluated<Range<usize>> {
        let first = self.plan.fields.len() + index * limits::FITTED;
        if let Some(range) = self.kept.get(&PackedKey::new(first + unknown, cell)) {
            return Ok(range.clone());
        }
        let fit = &self.plan.fits[index];
        let (count, rows) = (fit.names.len(), fit.equations.len());
        let (mut matrix, mut rests) = (Vec::with_capacity(count * rows), Vec::with_capacity(rows));
        let mut weights = Vec::new();
        for equation in &fit.equations {
            rests.extend(unless_missing(self.fit_row(equation, cell, &mut matrix, &mut weights))?.flatten());
            matrix.truncate(rests.len() * count);
        }
        self.work_left = self.work_left.saturating_sub(matrix.len() * count / 4);
        let squares = pseudo_invert(&mut matrix, count, &weights).map_err(|column| Fault {
            cause: Cause::TooFewEquations(moved(cell, fit.place), fit.names[column].as_str().into()),
            span,
        })?;
        squares.iter().try_for_each(|square| self.quotient(&N::zero(), square, span).map(drop))?;
        for k in 0..count {
            let range = self.gather(|replay| {
                for (rest, row) in rests.iter().zip(matrix.chunks_exact(count)).filter(|(_, row)| !row[k].is_zero()) {
                    replay.add_kept(rest.clone(), &row[k].negated());
                }
                Ok(())
            })?;
            self.kept.insert(PackedKey::new(first + k, cell), range);
        }
        self.fitted(index, unknown, cell, span)
    }
}
