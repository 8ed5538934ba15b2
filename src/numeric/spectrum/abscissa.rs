//! Measured stability of a semi-discrete scheme, from that of the implicit midpoint rule.
//!
//! With the time step `τ`, that rule turns an eigenvalue `s` of the rate into `z = (1 + τs/2)/(1 − τs/2)`. So a mode
//! grows in the one if it does in the other. But where `|τs|` is large, as on a tiny cell, `z` is so near to −1 that
//! its growth cannot be measured. So shorter time steps are tried as well, down to one that resolves the largest rate.
//!
//! The circle `|z| = r > 1` is the image of one on which `Re s ≥ (2/τ)(r − 1)/(r + 1)`. That bounds the *spectral
//! abscissa*, the largest `Re s`, from below. The rate less this bound is measured again, until no growth is left.

use super::effort::Effort;
use super::verdict::{Growth, Mode, SpectrumDoubt, SpectrumVerdict};
use crate::algebra::{Rational, float};
use crate::numeric::RunError;
use crate::scheme::{RateSizes, resolving};

/// One time step serves for rates up to so many times those of the interior scheme.
const ONE_SCALE: f64 = 32.0;
/// Otherwise each is so many times as long as the next.
const SCALE_RATIO: u32 = 1024;
/// The largest rate, over that of the interior scheme.
const STIFFEST: f64 = 1e30;
/// The bound on the abscissa is raised until it gains less than this share, at most so many times.
const PRECISION: f64 = 2e-5;
const MOST_SHIFTS: usize = 12;
/// A rough measurement of growth is too large by less than this factor.
const ROUGH_EXCESS: f64 = 1.1;
/// A factor with a larger angle is that of a mode which the step does not resolve.
const NEAR_MINUS_ONE: f64 = 3.0;

/// Measures the midpoint rule with this time step, on the rate less this shift. It may find more beside the growth.
pub(super) type MidpointGrowth<'a, More> = &'a dyn Fn(&Rational, &Rational, Effort) -> Result<(Growth, More), RunError>;

/// The time steps, from the longest down.
pub(super) fn lengths(RateSizes { interior, largest }: RateSizes) -> Result<Vec<Rational>, RunError> {
    RunError::limit("times the interior rates on one cell, for a spectrum", largest / interior, STIFFEST)?;
    let (mut lengths, shortest) = (Vec::new(), resolving(largest));
    let mut length = resolving(interior);
    while largest > ONE_SCALE * interior && length > shortest {
        lengths.push(length.clone());
        length /= Rational::from(SCALE_RATIO);
    }
    lengths.push(shortest);
    Ok(lengths)
}

/// The real `s` that the midpoint rule turns into this factor.
pub(super) fn rate_of(factor: f64, length: &Rational) -> f64 {
    2.0 / float(length) * (factor - 1.0) / (factor + 1.0)
}

/// The least rate at which a mode grows, if one was found to.
fn least_rate(growth: &Growth, length: &Rational) -> Option<f64> {
    match growth.verdict {
        SpectrumVerdict::Grows { factor, mode: Mode::Interior | Mode::Blocks | Mode::Local } if factor.is_finite() => {
            Some(rate_of(factor, length))
        }
        _ => None,
    }
}

/// A growing mode, the least rate that it can have, and the time steps at which any was seen.
struct Fastest<More> {
    found: (Growth, More),
    rate: f64,
    lengths: Vec<Rational>,
}

impl<More> Fastest<More> {
    fn among(measurements: Vec<(Rational, (Growth, More))>) -> Option<Fastest<More>> {
        let growing =
            |(length, found): (Rational, (Growth, More))| Some((least_rate(&found.0, &length)?, found, length));
        let growing: Vec<_> = measurements.into_iter().filter_map(growing).collect();
        let lengths = growing.iter().map(|(.., length)| length.clone()).collect();
        let (rate, found, _) = growing.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Fastest { found, rate, lengths })
    }

    fn refined(mut self, measure: MidpointGrowth<More>) -> Result<Fastest<More>, RunError> {
        self.rate /= ROUGH_EXCESS;
        for _ in 0..MOST_SHIFTS {
            let shift = Rational::try_from(self.rate as f32).unwrap_or_default();
            let at = |length: &Rational| Ok((length.clone(), measure(length, &shift, Effort::Full)?));
            let Some(rest) = Fastest::among(self.lengths.iter().map(at).collect::<Result<_, RunError>>()?) else {
                break;
            };
            // So near to the unit circle a measurement says little of where the mode lies.
            let found = if rest.rate > self.rate / 20.0 { rest.found } else { self.found };
            self = Fastest { found, rate: float(&shift) + rest.rate, lengths: rest.lengths };
            if rest.rate < PRECISION * self.rate {
                break;
            }
        }
        Ok(self)
    }
}

/// The growth of a semi-discrete scheme. Its factors are those of the exact solution in time, over a time step
/// with the CFL number `lambda`.
pub(super) fn of_rates<More: Clone>(
    sizes: RateSizes,
    lambda: f64,
    effort: Effort,
    measure: MidpointGrowth<More>,
) -> Result<(Growth, More), RunError> {
    let lengths = lengths(sizes)?;
    let mut measurements = Vec::new();
    for length in &lengths[1..] {
        measurements.push((length.clone(), measure(length, &Rational::ZERO, Effort::Rough)?));
    }
    // What is faint in a short step may be fast growth.
    let is_blurred = measurements.iter().any(|(_, found)| {
        matches!(found.0.verdict, SpectrumVerdict::Unclear(SpectrumDoubt::RoundOff | SpectrumDoubt::Faint))
    });
    // The longest step is singular if `2/τ` is an eigenvalue, which a shorter one has then seen.
    let longest = measure(&lengths[0], &Rational::ZERO, effort);
    measurements.extend(longest.iter().map(|found| (lengths[0].clone(), found.clone())));
    if let Some(fastest) = Fastest::among(measurements) {
        let Fastest { found: (growth, more), rate, .. } =
            if effort == Effort::Full { fastest.refined(measure)? } else { fastest };
        return Ok((with_rate(growth, rate, lambda), more));
    }
    let (mut growth, more) = longest?;
    let length = &lengths[0];
    // Stiff modes that decay at once are all but undamped by the longest step, which turns them to `z = −1`.
    let is_stiff = lengths.len() > 1;
    match &mut growth.verdict {
        SpectrumVerdict::Grows { mode: Mode::Marginal { angle, .. }, .. } if is_stiff && *angle > NEAR_MINUS_ONE => {
            growth.verdict = SpectrumVerdict::Unclear(SpectrumDoubt::BarelyDecays);
        }
        SpectrumVerdict::Grows { mode: Mode::Polynomial | Mode::Transient { .. }, .. }
            if is_stiff && growth.cell.is_some() =>
        {
            growth.verdict = SpectrumVerdict::Unclear(SpectrumDoubt::StillGrowing);
        }
        SpectrumVerdict::Stable if is_blurred => growth.verdict = SpectrumVerdict::Unclear(SpectrumDoubt::RoundOff),
        SpectrumVerdict::Grows { mode: Mode::Marginal { angle, .. }, .. } => {
            *angle = 2.0 / float(length) * libm::tan(*angle / 2.0);
        }
        _ => {}
    }
    let factor = match growth.verdict {
        SpectrumVerdict::Grows { factor, .. } => factor,
        _ => growth.radius,
    };
    let rate = if factor.is_finite() { rate_of(factor, length) } else { factor };
    // The disc `|z| ≤ r < 1` is the image of one whose rightmost point is that rate.
    growth.is_bound |= factor < 1.0 - super::effort::NEUTRAL;
    Ok((with_rate(growth, rate, lambda), more))
}

fn with_rate(mut growth: Growth, rate: f64, lambda: f64) -> Growth {
    let radius = libm::exp(rate * lambda);
    if let SpectrumVerdict::Grows { factor, .. } = &mut growth.verdict {
        *factor = radius;
    }
    let excess = if growth.excess > 0.0 { libm::expm1(rate * lambda).max(0.0) } else { 0.0 };
    Growth { rate: Some(rate), radius, excess, largest_power: None, ..growth }
}
