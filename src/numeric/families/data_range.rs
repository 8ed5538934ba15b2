//! The values between which the data of a nonlinear equation lie.
//!
//! They are positive if they can be, they meet the file's assumptions with a margin, and the largest speed is at
//! most 1, so that `lambda` bounds the CFL number. For Burgers' equation they lie between 1/2 and 1.

use super::varying::{CoefficientValues, VaryingEvolution};
use crate::support::hull;

/// The coefficients are looked at in so many places, and a range of values at so many.
const PLACES: usize = 32;
const VALUES: usize = 9;
/// The ranges that are tried have these shares of their largest value for a width.
const WIDTHS: [f64; 3] = [0.5, 0.2, 0.02];
/// A range is allowed if it is so when widened by this share at each end.
const MARGIN: f64 = 0.05;
/// If no range has the speed 1 or less, the first that is within this factor of the slowest is taken.
const NEARLY_SLOWEST: f64 = 2.0;
/// The range in a run is followed in so many steps, and for as long as it grows by less than this factor.
const STEPS: u32 = 64;
const MOST_GROWTH: f64 = 2.0;

/// The equation at a few places.
pub(super) struct SampledEquation<'a> {
    pub evolution: &'a VaryingEvolution,
    pub places: Vec<CoefficientValues>,
}

fn spread([low, high]: [f64; 2]) -> [f64; VALUES] {
    std::array::from_fn(|k| low + (high - low) * k as f64 / (VALUES - 1) as f64)
}

impl<'a> SampledEquation<'a> {
    pub fn new(evolution: &'a VaryingEvolution) -> SampledEquation<'a> {
        let last = if evolution.names.len() > 1 { PLACES } else { 0 };
        let places = (0..=last).map(|k| evolution.place(evolution.length * k as f64 / PLACES as f64)).collect();
        SampledEquation { evolution, places }
    }

    /// The least and the greatest factor of the derivative of this order in `s_t`, over a range of values.
    pub fn factors(&self, order: usize, range: [f64; 2]) -> [f64; 2] {
        hull(self.places.iter().flat_map(|place| spread(range).map(|s| self.evolution.by_order(place, s)[order])))
    }

    /// The largest in size.
    pub fn largest(&self, order: usize, range: [f64; 2]) -> f64 {
        let [low, high] = self.factors(order, range);
        high.max(-low)
    }

    fn allows(&self, range: [f64; 2]) -> bool {
        let (values, evolution) = (spread(range), self.evolution);
        self.places.iter().all(|place| {
            values.iter().all(|&s| evolution.allows(place, s, 0.0) && evolution.by_order(place, s)[2] >= 0.0)
                && values.windows(2).all(|pair| evolution.has_no_pole(place, [pair[0], pair[1]]))
        })
    }

    /// The best of the ranges that end at one of these values. `order` is that of the term that limits the time step.
    fn best(&self, ends: &[f64], width: f64, order: usize) -> Option<[f64; 2]> {
        let mut allowed = Vec::new();
        for range @ [low, high] in ends.iter().map(|&end| hull([end, end * (1.0 - width)])) {
            let widened = [low - MARGIN * (high - low), high + MARGIN * (high - low)];
            if !self.allows(widened) {
                continue;
            }
            // Most limiters are not smooth at a sonic point.
            let ([least, most], size) = (self.factors(order, widened), self.largest(order, range));
            let is_sonic = least * most < 0.0;
            if self.evolution.is_linear || (size <= 1.0 + 1e-9 && !is_sonic) {
                return Some(range);
            }
            allowed.push((range, size));
        }
        let enough = (NEARLY_SLOWEST * hull(allowed.iter().map(|(_, size)| *size))[0]).max(1.0);
        allowed.into_iter().find(|(_, size)| *size <= enough).map(|(range, _)| range)
    }

    /// For a time step like `h^power`. `None` if the assumptions allow no range that was tried.
    pub fn data_range(&self, power: u32) -> Option<[f64; 2]> {
        let small = (1..=10).rev().map(|k| f64::from(k) / 10.0);
        let usual: Vec<f64> = small.chain([1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 7.0, 10.0]).collect();
        let extreme = (150..1400).step_by(2).flat_map(|k| [-k, k]).map(|k| libm::exp2(f64::from(k) / 64.0));
        let close = (0..150).flat_map(|k| [-k, k]).map(|k| libm::exp2(f64::from(k) / 64.0));
        let others: Vec<f64> = close.chain(extreme).collect();
        let mut trials = [1.0, -1.0].into_iter().flat_map(|sign| [(sign, &usual), (sign, &others)]);
        trials.find_map(|(sign, ends)| {
            let ends: Vec<f64> = ends.iter().map(|end| sign * end).collect();
            WIDTHS.into_iter().find_map(|width| self.best(&ends, width, power as usize))
        })
    }

    /// How long, up to `time`, a solution that starts in a range is sure to meet the assumptions and to stay moderate;
    /// and its range until then. At a maximum or a minimum only the terms without a derivative can carry it further.
    pub fn lifetime(&self, start: [f64; 2], time: f64) -> (f64, [f64; 2]) {
        let size = |[low, high]: [f64; 2]| high.max(-low);
        let (step, mut now, mut whole) = (time / f64::from(STEPS), start, start);
        let sources = |s: f64| hull(self.places.iter().map(|place| self.evolution.by_order(place, s)[0]));
        for done in 0..STEPS {
            let next = [now[0] + step * sources(now[0])[0], now[1] + step * sources(now[1])[1]];
            let allowed = |s: f64| self.places.iter().all(|place| self.evolution.allows(place, s, 0.0));
            if next != now && !(size(next) <= MOST_GROWTH * size(start) && next.into_iter().all(allowed)) {
                return (0.9 * step * f64::from(done.max(1)), whole);
            }
            (now, whole) = (next, hull(next.into_iter().chain(whole)));
        }
        (time, whole)
    }
}
