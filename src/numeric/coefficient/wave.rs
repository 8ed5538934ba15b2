//! The solution that starts as `r·exp(a·x + b·y)`.
//!
//! A time `t` later it is `exp(−t(aA + bB))·r` times the same wave, or with diffusion and sources
//! `exp(t(a²D + R − aA))·r`. For advection that is a shift of the wave, which the samples already hold.
//! Otherwise the exponential is summed as a series, which needs no eigenvectors, since
//! complex wave numbers on a plane need not have any.

use crate::numeric::families::Evolution;
use num_complex::Complex64 as c64;

/// What a sample reads in time, in steps: the mean of an unknown over an interval that may be an instant, or its rate.
#[derive(Clone, Copy, Default)]
pub(super) struct TimeReading {
    pub unknown: usize,
    pub middle: f64,
    pub length: f64,
    pub is_rate: bool,
}

/// A system, with the vector `r`.
pub(super) struct SystemData<'a> {
    pub evolution: &'a Evolution,
    pub lambda: f64,
    pub weights: Vec<f64>,
    /// The series has so many terms.
    pub terms: u32,
}

pub(super) struct ExponentialWave {
    /// `[a, b]`.
    pub numbers: [c64; 2],
    /// For each power of the time and each unknown: its coefficient, and the size of what was summed for that.
    series: Vec<Vec<(c64, f64)>>,
}

impl ExponentialWave {
    pub fn new(numbers: [c64; 2], system: Option<&SystemData>) -> ExponentialWave {
        let mut series: Vec<Vec<(c64, f64)>> = Vec::new();
        if let Some(SystemData { evolution, lambda, weights, terms }) = system {
            let generator = evolution.generator(numbers);
            let mut term: Vec<(c64, f64)> = weights.iter().map(|&weight| (weight.into(), weight.abs())).collect();
            for power in 1..=*terms {
                let next = |row: usize| {
                    term.iter().enumerate().fold((c64::ZERO, 0.0), |(sum, size), (column, entry)| {
                        let factor = generator[(row, column)] * (lambda / f64::from(power));
                        (sum + factor * entry.0, size + factor.norm() * entry.1)
                    })
                };
                let next = (0..term.len()).map(next).collect();
                series.push(std::mem::replace(&mut term, next));
            }
        }
        ExponentialWave { numbers, series }
    }

    /// The wave at a point.
    pub fn phase(&self, [x, y]: [f64; 2]) -> c64 {
        (self.numbers[0] * x + self.numbers[1] * y).exp()
    }

    /// The factor of the wave in what is read, and the size that its round-off is proportional to.
    pub fn amplitude(&self, TimeReading { unknown, middle, length, is_rate }: TimeReading) -> (c64, f64) {
        if self.series.is_empty() {
            return (c64::ONE, 1.0);
        }
        let of_power = |n: i32| {
            if is_rate {
                f64::from(n) * middle.powi((n - 1).max(0))
            } else if length == 0.0 {
                middle.powi(n)
            } else {
                ((middle + length / 2.0).powi(n + 1) - (middle - length / 2.0).powi(n + 1)) / length / f64::from(n + 1)
            }
        };
        (0..).zip(&self.series).fold((c64::ZERO, 0.0), |(sum, size), (n, term)| {
            let (factor, (coefficient, of_coefficient)) = (of_power(n), term[unknown]);
            (sum + coefficient * factor, size + of_coefficient * factor.abs())
        })
    }
}
