//! Whether `q_t + A q_x = D q_xx + R q` and its boundary conditions make a well-posed problem.
//!
//! In a suitable basis `q = (w, z)`, where `w` diffuses and `z` does not. The initial value problem is well posed if the
//! block of `D` for `w` has its eigenvalues in the right half-plane, and the block of `A` for `z` is hyperbolic (Kreiss
//! and Lorenz, 1989). All other terms are of lower order. An end then takes one condition for each entry of `w`, and one
//! for each incoming wave of `z` (Strikwerda, 1977).

use super::signs::{ProblemFault, SignRecord};
use super::{ends, hyperbolic};
use crate::algebra::matrices::{characteristic_factors, inverse, kernel, product, shifted, transpose};
use crate::algebra::{Fraction, Matrix, determinant};
use crate::scheme::End;
use std::cmp::Ordering;
use std::ops::Range;

/// An equation whose initial value problem is well posed, in the unknowns `(w, z)`.
pub(super) struct DiffusiveSplit {
    /// `q = basis·(w, z)`.
    basis: Matrix,
    /// The block of `D` for `w`.
    diffusion: Matrix,
    /// The block of `A` for `z`.
    transport: Matrix,
}

fn columns(rows: &[Vec<Fraction>], range: Range<usize>) -> Matrix {
    rows.iter().map(|row| row[range.clone()].to_vec()).collect()
}

fn vanishes(entries: &[Fraction]) -> bool {
    entries.iter().all(Fraction::is_zero)
}

impl DiffusiveSplit {
    pub fn of(advection: &Matrix, diffusion: &Matrix, signs: &mut SignRecord) -> Result<Self, ProblemFault> {
        let (count, still) = (diffusion.len(), kernel(diffusion));
        let (rank, zero) = (count - still.len(), vec![vec![Fraction::zero(); count]; count]);
        let range = if still.is_empty() {
            shifted(&zero, &Fraction::integer(-1))
        } else {
            kernel(&kernel(&transpose(diffusion)))
        };
        let basis = transpose(&[range, still].concat());
        signs.keep_finite(&basis)?;
        signs.of(&determinant(&basis))?;
        let back = inverse(&basis).ok_or(ProblemFault::DefectiveDiffusion)?;
        let block = |matrix: &Matrix, range: Range<usize>| {
            columns(&product(&back, &product(matrix, &basis))[range.clone()], range)
        };
        let (diffusion, transport) = (block(diffusion, 0..rank), block(advection, rank..count));
        for (factor, _) in characteristic_factors(&diffusion) {
            check_decay(factor, signs)?;
        }
        if rank < count {
            hyperbolic::check(std::slice::from_ref(&transport), signs)?;
        }
        Ok(DiffusiveSplit { basis, diffusion, transport })
    }

    /// The independent ones among the conditions `values·q + slopes·q_x = 0`, as `[values, slopes]`.
    /// The rows of `slopes` that are not zero are independent too.
    pub fn check_end(
        &self,
        end: End,
        [values, slopes]: [&Matrix; 2],
        signs: &mut SignRecord,
    ) -> Result<[Matrix; 2], ProblemFault> {
        let (count, rank) = (self.basis.len(), self.diffusion.len());
        let rows = independent(slopes.iter().zip(values).map(|(slope, value)| [&slope[..], value].concat()), signs)?;
        let [slopes, values] = [0..count, count..2 * count].map(|range| columns(&rows, range));
        if rows.is_empty() {
            return Ok([values, slopes]);
        }
        let incoming = if rank < count { ends::incoming_waves(&self.transport, end, signs)? } else { 0 };
        if rows.len() != rank + incoming {
            return Err(ProblemFault::WrongCountWithDiffusion { end, needed: rank + incoming, given: rows.len() });
        }
        // Only the highest derivative in a condition counts.
        let (mut on_slopes, mut on_values) = (Matrix::new(), Matrix::new());
        for (slope, value) in product(&slopes, &self.basis).into_iter().zip(product(&values, &self.basis)) {
            if !vanishes(&slope[rank..]) {
                return Err(ProblemFault::SlopeWithoutDiffusion(end));
            } else if vanishes(&slope) {
                on_values.push([&value[rank..], &value[..rank]].concat());
            } else {
                on_slopes.push(slope[..rank].to_vec());
            }
        }
        let waves = count - rank;
        let (given, on_waves): (Matrix, Matrix) =
            independent(on_values, signs)?.into_iter().partition(|row| vanishes(&row[..waves]));
        match on_waves.len().cmp(&incoming) {
            Ordering::Less => return Err(ProblemFault::IncomingLeftFree(end)),
            Ordering::Greater => return Err(ProblemFault::CoupledConditions(end)),
            Ordering::Equal => drop(ends::check(&self.transport, end, &columns(&on_waves, 0..waves), signs)?),
        }
        self.check_layer(end, &columns(&given, waves..count), &on_slopes, signs)?;
        Ok([values, slopes])
    }

    /// Lopatinskii's condition: no layer `exp(s t − √(s/D) x) v` meets the conditions. It says that `slopes·D^(−1/2)`
    /// is regular on the vectors that `values` leaves free. The root need not be known if `D` maps the kernel of
    /// either matrix to itself.
    fn check_layer(
        &self,
        end: End,
        values: &Matrix,
        slopes: &Matrix,
        signs: &mut SignRecord,
    ) -> Result<(), ProblemFault> {
        let is_invariant = |rows: &Matrix| {
            rows.is_empty()
                || product(&product(rows, &self.diffusion), &transpose(&kernel(rows))).iter().all(|row| vanishes(row))
        };
        if is_invariant(values) || is_invariant(slopes) {
            let is_regular = signs.of(&determinant(&[&values[..], slopes].concat()))?.is_ne();
            return if is_regular { Ok(()) } else { Err(ProblemFault::LayerLeftFree(end)) };
        }
        if self.diffusion.len() > 2 {
            return Err(ProblemFault::CoupledConditions(end));
        }
        // For two unknowns, `D^(−1/2)` is a multiple of `trace + √det − D`. So the condition is `a + b √det ≠ 0`.
        let (free, trace) = (transpose(&kernel(values)), &self.diffusion[0][0] + &self.diffusion[1][1]);
        let a = -determinant(&product(&product(slopes, &shifted(&self.diffusion, &trace)), &free));
        let b = determinant(&product(slopes, &free));
        let is_regular =
            signs.of(&a)? == signs.of(&b)? || signs.of(&(&a * &a - &b * &b * determinant(&self.diffusion)))?.is_ne();
        if is_regular { Ok(()) } else { Err(ProblemFault::LayerLeftFree(end)) }
    }
}

/// Whether all roots have positive real parts, by Routh's test on `p(−x)`. The coefficients rise to the leading 1.
fn check_decay(coefficients: Vec<Fraction>, signs: &mut SignRecord) -> Result<(), ProblemFault> {
    let falling = coefficients.into_iter().rev().enumerate();
    let mut row: Vec<Fraction> = falling.map(|(k, entry)| if k % 2 == 0 { entry } else { -entry }).collect();
    while row.len() > 1 {
        match signs.of(&row[1])? {
            Ordering::Less => return Err(ProblemFault::BackwardDiffusion),
            Ordering::Equal => return Err(ProblemFault::NoDecay),
            Ordering::Greater => {}
        }
        let ratio = row[0].checked_div(&row[1]).unwrap_or_default();
        for k in (2..row.len() - 1).step_by(2) {
            row[k] = &row[k] - &ratio * &row[k + 1];
        }
        row.remove(0);
    }
    Ok(())
}

/// Rows with the same span, each with its first entry in a column of its own. A row is changed only if it must be.
fn independent(rows: impl IntoIterator<Item = Vec<Fraction>>, signs: &mut SignRecord) -> Result<Matrix, ProblemFault> {
    let mut kept: Vec<(usize, Vec<Fraction>)> = Vec::new();
    for mut row in rows {
        while let Some(first) = row.iter().position(|entry| !entry.is_zero()) {
            let Some((_, earlier)) = kept.iter().find(|(column, _)| *column == first) else {
                signs.of(&row[first])?;
                kept.push((first, row));
                break;
            };
            let share = row[first].checked_div(&earlier[first]).unwrap_or_default();
            row.iter_mut().zip(earlier).for_each(|(entry, above)| *entry -= &share * above);
            row[first] = Fraction::zero();
        }
    }
    Ok(kept.into_iter().map(|(_, row)| row).collect())
}
