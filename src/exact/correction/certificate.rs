//! A proof that a correction exists, and is bounded, for all parameters at once.
//!
//! Summing `Mγ = −ℓ` with the weights of the mass, up to each edge, gives the flux form `Nγ = r`.
//! If in each row one entry exceeds the others together by a margin, then `N` is invertible and
//! `|γ|` is at most the largest `|r|/margin`. Both are signs to decide on the parameters' region.

use super::system::CorrectionSystem;
use crate::algebra::{Fraction, Point, Sign, ZeroSet, exhausted};
use crate::exact::banded::Grid;
use crate::exact::dominance::{margins, vanishing};
use crate::exact::mesh::samples;
use crate::exact::special::zeros_of;
use crate::support::SortedMap;
use dashu_base::Abs;

/// The bounds that are tried on `|r|/margin`.
const BOUNDS: [u32; 5] = [1, 4, 16, 256, 65536];

/// The flux form is strictly diagonally dominant on the usual region, but for the `exceptions`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Certificate {
    /// Where a margin vanishes, or a weight of the mass is zero or infinite.
    pub exceptions: Vec<ZeroSet>,
    /// `|γ|` is at most this on all cells, for all parameters but the exceptions and all periods covered.
    pub bound: Option<u32>,
    /// For a scheme without a period: every period from this one up is covered too.
    pub periods_from: Option<i32>,
}

/// A row of `N`, by offset from the cell before the edge, and its `r`.
type FluxRow = (SortedMap<i32, Fraction>, Fraction);

/// The distinct rows `N_ij = −Σ_{k ≤ i} y_k M_kj`, `r_i = Σ_{k ≤ i} y_k ℓ_k`.
fn flux_rows(system: &CorrectionSystem, mass: &Grid) -> Vec<FluxRow> {
    let (reach, start) = (system.steady.reach, system.steady.layout.hull().start() - 1);
    let edges = system.scheme.period().map_or(system.steady.layout.cells(1), |period| start + 1..=start + period);
    let (mut rows, mut right) = (Vec::new(), Fraction::zero());
    for i in edges.take_while(|_| !exhausted()) {
        right += &mass.on(i)[0] * &system.errors.on(i)[0];
        let entry = |j: i32| {
            -(j - reach..=i)
                .filter_map(|k| Some(system.steady.layout.on(k)[0].get(&([j - k, 0], 0))? * &mass.on(k)[0]))
                .sum::<Fraction>()
        };
        let entries = (1 - reach..=reach).map(|offset| (offset, entry(i + offset)));
        let row = (entries.filter(|(_, entry)| !entry.is_zero()).collect(), right.clone());
        if !rows.contains(&row) {
            rows.push(row);
        }
    }
    rows
}

/// The smallest period whose block holds the near cells and all that they read.
fn smallest_period(system: &CorrectionSystem) -> i32 {
    let near = system.scheme.near.iter();
    let read = near.flat_map(|(label, stencil)| {
        stencil.equations.iter().flat_map(|equation| &equation.terms).map(|(tap, _)| label.i + tap.offset[0])
    });
    read.chain(system.steady.layout.hull()).map(|i| (-2 * i).max(2 * i + 1)).max().unwrap_or(1)
}

/// Seeks a certificate, for one component. With a period the total error `yᵀℓ` must be zero.
pub(super) fn certify(system: &CorrectionSystem, mass: &Grid) -> Option<Certificate> {
    let region = &system.scheme.parameters.usual_region;
    // The flux form ends where the interior rows are zero on constants, and have no error.
    let is_balanced = system.scheme.period().is_some() || system.errors.interior.iter().all(Fraction::is_zero);
    if system.steady.size > 1 || !is_balanced {
        return None;
    }
    let rows = flux_rows(system, mass);
    let sizes = |point: &Point| {
        rows.first()?
            .0
            .iter()
            .map(|(&offset, entry)| Some((entry.at(point)?.approximate()?.abs(), offset)))
            .collect::<Option<Vec<_>>>()
    };
    let (point, diagonal) = samples(system.scheme)
        .into_iter()
        .find_map(|point| Some((point.clone(), sizes(&point)?.into_iter().max()?.1)))?;

    let mut zeros: Vec<Fraction> = mass.rows().flat_map(|weight| [weight.numerator(), weight.denominator()]).collect();
    let mut tests = Vec::new();
    for (entries, right) in &rows {
        let others = entries.iter().filter(|(offset, _)| **offset != diagonal).map(|(_, entry)| entry);
        let margins = margins(entries.get(&diagonal)?, others, region, &point)?;
        zeros.extend(vanishing(&margins, region)?);
        for margin in margins {
            if !right.is_zero() {
                tests.extend([(margin.clone(), right.clone()), (margin, -right)]);
            }
        }
    }
    if zeros.iter().any(Fraction::is_zero) {
        return None;
    }
    let holds = |bound: u32, (margin, right): &(Fraction, Fraction)| {
        let slack = margin * Fraction::integer(bound.into()) - right;
        matches!(region.sign(&slack), Sign::Positive | Sign::NonNegative | Sign::Zero)
    };
    let bound =
        tests.iter().try_fold(1, |least, test| BOUNDS.into_iter().find(|&bound| bound >= least && holds(bound, test)));
    let balanced = system.scheme.period().is_none() && system.total_error(mass).is_zero();
    Some(Certificate {
        exceptions: zeros_of(region, zeros),
        // With a period, the value on the block's first cell is subtracted.
        bound: bound.map(|bound| 2 * bound),
        periods_from: balanced.then(|| smallest_period(system)),
    })
}
