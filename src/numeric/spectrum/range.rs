//! Stability as `lambda` and `alpha` vary.

use super::{Effort, Verdict, measure};
use crate::algebra::Rational;
use crate::numeric::RunError;
use crate::numeric::weights::value;
use crate::scheme::Scheme;
use rayon::prelude::*;

/// The values of `lambda` at which no growth was found. Ends have three decimals, or three digits if
/// they are below 0.1, and are rounded inwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StableRange {
    /// No growth at any value tried, up to this one.
    NoGrowthUpTo(f64),
    /// Stable up to this value, and not just above it.
    UpTo(f64),
    /// Not stable at small values, but from one on: up to the next growth, or as far as was tried if `to` is `None`.
    From { from: f64, to: Option<f64> },
    /// Not stable at any value tried.
    Never,
}

/// The scheme at a value of `lambda`, or `None` where it is not defined.
type SchemeAt<'a> = &'a (dyn Fn(Rational) -> Option<Scheme> + Sync);

/// `lambda` is `count/10^digits`.
fn decimal(count: u64, digits: usize) -> Rational {
    Rational::from(count) / Rational::from(10).pow(digits as _)
}

fn float(count: u64, digits: usize) -> f64 {
    decimal(count, digits).to_f64().value()
}

/// `None` where the scheme is not defined or its implicit system is singular.
fn verdict(scheme: Option<Scheme>, effort: Effort) -> Result<Option<Verdict>, RunError> {
    match scheme.map(|scheme| measure(&scheme, effort)).transpose() {
        Err(RunError::Singular { .. } | RunError::OutOfRange) => Ok(None),
        growth => Ok(growth?.map(|growth| growth.verdict)),
    }
}

struct Search<'a>(SchemeAt<'a>);

impl Search<'_> {
    fn is_stable(&self, count: u64, digits: usize) -> Result<bool, RunError> {
        Ok(verdict(self.0(decimal(count, digits)), Effort::Decide)? == Some(Verdict::Stable))
    }

    /// The first of these thousandths at which the scheme is stable, or is not. Two are tried at a time.
    fn first(&self, grid: &[u64], stable: bool) -> Result<Option<usize>, RunError> {
        for (pair, counts) in grid.chunks(2).enumerate() {
            let found: Vec<_> = counts.par_iter().map(|&count| self.is_stable(count, 3)).collect();
            for (index, found) in found.into_iter().enumerate() {
                if found? == stable {
                    return Ok(Some(2 * pair + index));
                }
            }
        }
        Ok(None)
    }

    /// The stable count that is next to an unstable one, between the two given.
    fn bisect(&self, mut stable: u64, mut unstable: u64, digits: usize) -> Result<u64, RunError> {
        while stable.abs_diff(unstable) > 1 {
            let middle = stable.midpoint(unstable);
            if self.is_stable(middle, digits)? { stable = middle } else { unstable = middle }
        }
        Ok(stable)
    }

    /// A limit below 0.1, where the scheme is not stable. It can be as small as the smallest cell.
    fn small_limit(&self) -> Result<Option<f64>, RunError> {
        let widths = self.0(decimal(1, 1)).map(|scheme| scheme.widths).unwrap_or_default();
        let smallest = widths.values().filter_map(|width| value(width).ok()).fold(1.0, f64::min);
        for digits in (4..40).take_while(|&digits| float(100, digits) >= smallest / 1000.0) {
            if self.is_stable(100, digits)? {
                let count = self.bisect(100, 1000, digits)?;
                // Growth that fades with lambda only sinks below round-off. A true limit has a sharp onset.
                let beyond = verdict(self.0(decimal(2 * count, digits)), Effort::Rough)?;
                let sharp = beyond
                    .is_none_or(|verdict| matches!(verdict, Verdict::Grows { factor, .. } if factor > 1.0 + 1e-5));
                return Ok(sharp.then(|| float(count, digits)));
            }
        }
        Ok(None)
    }
}

/// The first range of stable `lambda` up to `up_to`: a scan, in steps of 0.1 up to 1 and wider after, and a bisection.
pub(crate) fn critical_lambda(scheme_at: SchemeAt, up_to: f64) -> Result<StableRange, RunError> {
    let search = Search(scheme_at);
    let last = (up_to.clamp(0.1, 1e6) * 1000.0).round() as u64;
    let next = |&count: &u64| Some(count + if count < 1000 { 100 } else { 250 << (count / 1000).ilog2() });
    let grid: Vec<u64> =
        std::iter::successors(Some(100), next).take_while(|&count| count < last).chain([last]).collect();

    let end = |start: usize| -> Result<Option<f64>, RunError> {
        let Some(index) = search.first(&grid[start + 1..], false)? else {
            return Ok(None);
        };
        Ok(Some(float(search.bisect(grid[start + index], grid[start + index + 1], 3)?, 3)))
    };
    if search.is_stable(grid[0], 3)? {
        return Ok(end(0)?.map_or(StableRange::NoGrowthUpTo(float(last, 3)), StableRange::UpTo));
    }
    if let Some(limit) = search.small_limit()? {
        return Ok(StableRange::UpTo(limit));
    }
    let Some(before) = search.first(&grid[1..], true)? else {
        return Ok(StableRange::Never);
    };
    let from = float(search.bisect(grid[before + 1], grid[before], 3)?, 3);
    Ok(StableRange::From { from, to: end(before + 1)? })
}

/// The verdict at each `alpha` (the outer index) and `lambda`, with factors good to a few percent of their growth.
/// It is `None` where the scheme is not defined or is singular.
pub(crate) fn stability_map(
    scheme_at: &(dyn Fn(Rational, Rational) -> Option<Scheme> + Sync),
    alphas: &[Rational],
    lambdas: &[Rational],
) -> Result<Vec<Vec<Option<Verdict>>>, RunError> {
    let row = |alpha: &Rational| -> Vec<_> {
        lambdas.par_iter().map(|lambda| verdict(scheme_at(alpha.clone(), lambda.clone()), Effort::Rough)).collect()
    };
    let rows: Vec<_> = alphas.par_iter().map(row).collect();
    rows.into_iter().map(|row| row.into_iter().collect()).collect()
}
