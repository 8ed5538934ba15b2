//! A coefficient of a function of the mesh width, from its values at a few widths.
//!
//! The function is interpolated at Chebyshev points on both sides of 0. Twice the interval gives a second result, and
//! the two differ by more than the error of the first.

use crate::numeric::RunError;

/// A value, with a bound on its error.
pub(super) type Uncertain = (f64, f64);

/// The interpolant has so many terms beyond the one that is sought.
const FURTHER_TERMS: usize = 11;
/// So many intervals are tried at most, each a quarter of the one before.
const MOST_INTERVALS: u32 = 5;
/// A result that is uncertain by less than this share of it, or of the values, needs no shorter interval.
const GOOD: f64 = 1e-9;

/// The coefficient of `t^power` in the Lagrange polynomial of each node.
fn weights(nodes: &[f64], power: usize) -> Vec<f64> {
    let of_node = |&node: &f64| {
        let mut terms = vec![0.0; power + 1];
        terms[0] = 1.0;
        for other in nodes.iter().filter(|&&other| other != node) {
            for k in (0..=power).rev() {
                terms[k] = (if k == 0 { 0.0 } else { terms[k - 1] } - other * terms[k]) / (node - other);
            }
        }
        terms[power]
    };
    nodes.iter().map(of_node).collect()
}

/// The coefficient of `h^power` in a function that is analytic round 0. It is read for `|h| < radius`, but not at 0.
/// The radius is a power of two, so that the widths are short fractions.
pub(super) fn taylor_coefficient(
    function: impl Fn(f64) -> Result<Uncertain, RunError>,
    power: u32,
    mut radius: f64,
) -> Result<Uncertain, RunError> {
    let count = (power as usize + FURTHER_TERMS).next_multiple_of(2);
    let node = |k: usize| (4096.0 * libm::cos(std::f64::consts::PI * (k as f64 + 0.5) / count as f64)).round() / 4096.0;
    let nodes: Vec<f64> = (0..count).map(node).collect();
    let weights = weights(&nodes, power as usize);
    let within = |radius: f64| -> Result<Uncertain, RunError> {
        let (mut sum, mut noise) = (0.0, 0.0);
        for (node, weight) in nodes.iter().zip(&weights) {
            let (value, error) = function(node * radius)?;
            sum += weight * value;
            noise += weight.abs() * (error + 4.0 * f64::EPSILON * value.abs());
        }
        let scale = radius.powi(power as i32);
        Ok((sum / scale, noise / scale))
    };
    let mut best: Result<Uncertain, RunError> = Err(RunError::OutOfRange);
    for _ in 0..MOST_INTERVALS {
        // A long interval may hold a pole.
        match within(radius).and_then(|wide| Ok((wide, within(radius / 2.0)?))) {
            Ok(((wide, _), (value, noise))) => {
                let (gap, error) = ((wide - value).abs(), (wide - value).abs() + noise);
                if error.is_finite() && !best.as_ref().is_ok_and(|best| best.1 <= error) {
                    best = Ok((value, error));
                }
                if gap <= noise.max(GOOD * value.abs()) {
                    break;
                }
            }
            Err(error) => best = best.or(Err(error)),
        }
        radius /= 4.0;
    }
    best
}
