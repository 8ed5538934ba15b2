//! A complex polynomial's value and roots.

use crate::algebra::spend_complex;
use num_complex::Complex64 as c64;

/// A value is zero if it is below this share of the sum of its terms' sizes, times the degree.
const ROUND_OFF: f64 = 8.0 * f64::EPSILON;
/// A good guess needs two or three sweeps; multiple roots converge only linearly.
const SWEEPS_FROM_GUESS: usize = 20;
const MOST_SWEEPS: usize = 2000;

/// A polynomial's value and derivative. Coefficients rise in degree.
pub(super) fn horner(coefficients: &[c64], x: c64) -> (c64, c64) {
    let step = |(value, slope): (c64, c64), coefficient: &c64| (value * x + coefficient, slope * x + value);
    coefficients.iter().rev().fold((c64::ZERO, c64::ZERO), step)
}

/// `1/z`. The usual one is safe from overflow by a `hypot`, which takes longer than a whole sweep over a few roots.
pub(super) fn inverse(z: c64) -> c64 {
    let square = z.norm_sqr();
    if square.is_normal() { z.conj() / square } else { z.finv() }
}

/// All roots, by the iteration of Aberth (1973). It starts from `guess` if that has one for each, and from a spiral if
/// that fails.
pub(super) fn roots(coefficients: &[c64], guess: &[c64]) -> Option<Vec<c64>> {
    let degree = coefficients.len().checked_sub(1)?;
    if let [constant, lead] = coefficients {
        return Some(vec![-constant * inverse(*lead)]).filter(|roots| roots[0].is_finite());
    }
    let iterate = |mut roots: Vec<c64>, sweeps: usize| {
        for _ in 0..sweeps {
            if !spend_complex(4 * degree * (degree + 2)) {
                return None;
            }
            let mut settled = true;
            for index in 0..degree {
                let root = roots[index];
                let (value, slope) = horner(coefficients, root);
                let modulus = root.norm_sqr().sqrt();
                let noise = ROUND_OFF
                    * coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * modulus + coefficient.l1_norm());
                if value.l1_norm() <= noise * degree as f64 {
                    continue;
                }
                settled = false;
                let others = roots.iter().enumerate().filter(|&(other, _)| other != index);
                let repulsion: c64 = others.map(|(_, other)| inverse(root - other)).sum();
                roots[index] -= inverse(slope * inverse(value) - repulsion);
            }
            if settled {
                return roots.iter().all(|root| root.is_finite()).then_some(roots);
            }
        }
        None
    };
    let warm = if guess.len() == degree { iterate(guess.to_vec(), SWEEPS_FROM_GUESS) } else { None };
    warm.or_else(|| {
        iterate(
            (0..degree).map(|k| c64::from_polar(0.5 + k as f64 / degree as f64, 0.7 + 2.4 * k as f64)).collect(),
            MOST_SWEEPS,
        )
    })
}
