//! Initial data, with exact averages.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// Periodic initial data on a domain of some length.
#[derive(Clone, Default)]
pub(crate) enum Profile {
    /// `sin(2π(x + 0.36)/length)`, as in May and Laakmann's tests.
    #[default]
    Sine,
    /// 1 where `0.15 <= x/length < 0.45`, and 0 elsewhere.
    Step,
    /// `exp(-((x/length - 0.4)/0.1)²)`, summed over its periodic images.
    Gaussian,
    /// A function of `x/length` in [0, 1).
    Custom(Arc<dyn Fn(f64) -> f64 + Send + Sync>),
}

const SINE_SHIFT: f64 = 0.36;
const STEP_CENTRE: f64 = 0.3;
const STEP_HALF_WIDTH: f64 = 0.15;
const GAUSSIAN_CENTRE: f64 = 0.4;
const GAUSSIAN_WIDTH: f64 = 0.1;

impl Profile {
    /// The value at `x`.
    pub fn value(&self, x: f64, length: f64) -> f64 {
        match self {
            Profile::Sine => sine(0, x, length),
            Profile::Gaussian => gaussian(0, x, length),
            Profile::Step => f64::from((-STEP_HALF_WIDTH..STEP_HALF_WIDTH).contains(&wrap(x / length - STEP_CENTRE))),
            // The second remainder maps the 1.0 that a tiny negative argument rounds to.
            Profile::Custom(function) => function((x / length).rem_euclid(1.0) % 1.0),
        }
    }

    /// The mean over a cell. No formula here divides a difference by a small width.
    pub fn average(&self, centre: f64, width: f64, length: f64) -> f64 {
        let relative = width / length;
        match self {
            Profile::Sine => {
                let half = PI * relative;
                let sinc = if half.abs() < 1e-8 { 1.0 } else { libm::sin(half) / half };
                sine(0, centre, length) * sinc
            }
            Profile::Step => {
                let distance = wrap(centre / length - STEP_CENTRE);
                let beyond = |edge: f64| ((distance - edge) / relative + 0.5).clamp(0.0, 1.0);
                let covered = |image: f64| beyond(image - STEP_HALF_WIDTH) - beyond(image + STEP_HALF_WIDTH);
                covered(-1.0) + covered(0.0) + covered(1.0)
            }
            Profile::Gaussian if relative > GAUSSIAN_WIDTH / 8.0 => {
                let half = relative / GAUSSIAN_WIDTH / 2.0;
                let mass = |y: f64| libm::erf(y + half) - libm::erf(y - half);
                gaussian_images(centre / length).map(mass).iter().sum::<f64>() * PI.sqrt() / (4.0 * half)
            }
            Profile::Gaussian | Profile::Custom(_) => gauss_mean(|t| self.value(centre + t * width / 2.0, length)),
        }
    }

    /// The derivative of this order at `x`, for the profiles whose derivatives are known.
    pub fn derivative(&self, order: u32, x: f64, length: f64) -> Option<f64> {
        match self {
            Profile::Sine => Some(sine(order, x, length)),
            Profile::Gaussian => Some(gaussian(order, x, length)),
            Profile::Step | Profile::Custom(_) => (order == 0).then(|| self.value(x, length)),
        }
    }
}

/// The distance to the nearest whole number, with its sign.
fn wrap(x: f64) -> f64 {
    x - x.round()
}

fn sine(order: u32, x: f64, length: f64) -> f64 {
    let angle = TAU * wrap((x + SINE_SHIFT) / length) + f64::from(order % 4) * FRAC_PI_2;
    (TAU / length).powi(order as i32) * libm::sin(angle)
}

/// The distances to the two nearest peaks, in Gaussian widths. The third adds less than 1e-43.
fn gaussian_images(position: f64) -> [f64; 2] {
    let distance = wrap(position - GAUSSIAN_CENTRE);
    [distance, distance - distance.signum()].map(|distance| distance / GAUSSIAN_WIDTH)
}

/// `(d/dy)^k exp(-y²) = (-1)^k H_k(y) exp(-y²)`, with Hermite's `H_{k+1} = 2y H_k - 2k H_{k-1}`.
fn gaussian(order: u32, x: f64, length: f64) -> f64 {
    let image = |y: f64| {
        let next = |(below, at): (f64, f64), k| (at, 2.0 * (y * at - f64::from(k) * below));
        (0..order).fold((0.0, 1.0), next).1 * libm::exp(-y * y)
    };
    gaussian_images(x / length).map(image).iter().sum::<f64>() / (-GAUSSIAN_WIDTH * length).powi(order as i32)
}

/// The mean over [-1, 1] by the five-point Gauss-Legendre rule, which is exact up to degree 9.
fn gauss_mean(function: impl Fn(f64) -> f64) -> f64 {
    let pair = |sign: f64| {
        let node = (5.0 + sign * 2.0 * (10.0_f64 / 7.0).sqrt()).sqrt() / 3.0;
        let weight = (322.0 - sign * 13.0 * 70.0_f64.sqrt()) / 1800.0;
        weight * (function(-node) + function(node))
    };
    64.0 / 225.0 * function(0.0) + pair(-1.0) + pair(1.0)
}

impl FromStr for Profile {
    type Err = String;

    fn from_str(name: &str) -> Result<Profile, String> {
        match name.trim().to_lowercase().as_str() {
            "sine" | "sin" => Ok(Profile::Sine),
            "step" => Ok(Profile::Step),
            "gaussian" | "gauss" => Ok(Profile::Gaussian),
            _ => Err(format!("there is no profile `{name}`; the built-in ones are `sine`, `step` and `gaussian`")),
        }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Profile::Sine => "sine",
            Profile::Step => "step",
            Profile::Gaussian => "gaussian",
            Profile::Custom(_) => "custom",
        })
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LENGTH: f64 = 1.25;

    fn profiles() -> [Profile; 4] {
        let custom = Profile::Custom(Arc::new(|x| (TAU * x).cos().exp()));
        [Profile::Sine, Profile::Step, Profile::Gaussian, custom]
    }

    #[test]
    fn averages_equal_a_fine_midpoint_sum() {
        for profile in profiles() {
            for (centre, width) in [(0.19, 0.05), (0.55, 0.01), (1.24, 0.04), (-0.7, 0.05)] {
                let point = |k| profile.value(centre + width * ((f64::from(k) + 0.5) / 20_000.0 - 0.5), LENGTH);
                let sum = (0..20_000).map(point).sum::<f64>() / 20_000.0;
                assert!((profile.average(centre, width, LENGTH) - sum).abs() < 1e-9, "{profile} at {centre}");
            }
        }
    }

    #[test]
    fn the_average_over_a_tiny_cell_is_the_point_value() {
        for profile in profiles() {
            let gap = profile.average(0.47, 1e-15, LENGTH) - profile.value(0.47, LENGTH);
            assert!(gap.abs() < 1e-15, "{profile}: {gap}");
        }
    }

    #[test]
    fn each_derivative_is_the_slope_of_the_one_before() {
        for profile in [Profile::Sine, Profile::Gaussian] {
            for order in 0..7 {
                let at = |order, x| profile.derivative(order, x, LENGTH).unwrap();
                let slope = (at(order, 0.430_001) - at(order, 0.429_999)) / 2e-6;
                assert!((slope / at(order + 1, 0.43) - 1.0).abs() < 1e-6, "{profile}, order {order}");
            }
        }
    }

    #[test]
    fn an_unknown_name_lists_the_known_ones() {
        assert!(matches!(" Gaussian".parse(), Ok(Profile::Gaussian)));
        assert!("hat".parse::<Profile>().unwrap_err().contains("`sine`, `step` and `gaussian`"));
    }
}
