//! Methods in time whose error does not show beside that of a semi-discrete scheme in space.
//!
//! Each takes the increments `K_j = τR(V_j + γK_j)` in turn, where `V_j` is a combination of the solution `X` and of
//! `K_(j−1)`, and adds a combination of them to `X`.
//!
//! Exact data are not read at the stages' times, which would leave an error of second order at a boundary. On the
//! solution `exp(zt/τ)`, the argument of `R` in a stage is some function of `z` times `X`. The stage gets that function
//! of `τ d/dt`, applied to the data (Carpenter, Gottlieb, Abarbanel and Don, SIAM J. Sci. Comput. 16, 1995).

/// The data are interpolated at so many times, one step `τ` apart; and so many of these lie before the step's start.
pub(crate) const NODES: usize = 12;
pub(super) const EARLIER_NODES: usize = 5;

/// With this `γ`, as a fraction, the series of eight terms is A-stable, and all but vanishes at infinity (Hairer and
/// Wanner, *Solving Ordinary Differential Equations II*, section IV.6).
const GAMMA: [i64; 2] = [15, 64];

/// A power series, or a polynomial of the interpolation.
type NodeSeries = [f64; NODES];

/// `V = start·X + previous·K`, with the increment `K` of the stage before.
pub(crate) struct Increment {
    pub start: f64,
    pub previous: f64,
    /// The weight of this stage's increment in the new solution.
    pub weight: f64,
}

pub(crate) struct Integrator {
    pub gamma: [i64; 2],
    pub increments: Vec<Increment>,
    /// The largest size of `τR` for which it is used.
    pub radius: f64,
}

impl Integrator {
    /// The Taylor polynomial of `exp(τR)`, of degree 12. It is stable on the imaginary axis up to 3.38.
    pub fn taylor() -> Integrator {
        Integrator::series([0, 1], 12, 2.5)
    }

    /// An implicit method of order 8, for stiff linear rates. Its radius is for those of the interior scheme.
    pub fn restricted_pade() -> Integrator {
        Integrator::series(GAMMA, 8, 2.0)
    }

    /// The classical Runge-Kutta method, for nonlinear rates.
    pub fn classical() -> Integrator {
        let stages = [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)];
        let increments = stages.map(|(previous, weight)| Increment { start: 1.0, previous, weight: weight / 6.0 });
        Integrator { gamma: [0, 1], increments: increments.into(), radius: 0.5 }
    }

    /// The first terms of `exp z` in powers of `w = z/(1 − γz)`. They follow from `(1 + γw)² f' = f`.
    fn series(gamma: [i64; 2], terms: usize, radius: f64) -> Integrator {
        let ratio = gamma[0] as f64 / gamma[1] as f64;
        let (mut before, mut last) = (0.0, 1.0);
        let increment = |k: usize| {
            let (start, n) = (f64::from(k == 0), k as f64);
            let weight = ((1.0 - 2.0 * ratio * n) * last - ratio * ratio * (n - 1.0) * before) / (n + 1.0);
            (before, last) = (last, weight);
            Increment { start, previous: 1.0 - start, weight }
        };
        Integrator { gamma, increments: (0..terms).map(increment).collect(), radius }
    }

    pub fn gamma(&self) -> f64 {
        self.gamma[0] as f64 / self.gamma[1] as f64
    }

    /// For each stage, its data as a weighted sum of those at the nodes.
    pub fn data_weights(&self) -> Vec<[f64; NODES]> {
        let (gamma, basis) = (self.gamma(), lagrange_derivatives());
        let mut increment: NodeSeries = [0.0; NODES];
        let mut weights = Vec::new();
        for stage in &self.increments {
            // `V/(1 − γz)`, of which the next increment is `z` times.
            let mut argument = increment.map(|coefficient| stage.previous * coefficient);
            argument[0] += stage.start;
            for n in 1..NODES {
                argument[n] += gamma * argument[n - 1];
            }
            increment[1..].copy_from_slice(&argument[..NODES - 1]);
            weights.push(basis.map(|derivatives| derivatives.iter().zip(&argument).map(|(a, b)| a * b).sum()));
        }
        weights
    }
}

/// For each node, the derivatives of its Lagrange polynomial at the step's start.
fn lagrange_derivatives() -> [NodeSeries; NODES] {
    std::array::from_fn(|node| {
        let mut derivatives: NodeSeries = std::array::from_fn(|n| f64::from(n == 0));
        for other in (0..NODES).filter(|&other| other != node) {
            let (time, distance) = (other as f64 - EARLIER_NODES as f64, node as f64 - other as f64);
            // Leibniz's rule for the product with `(t − time)/distance`.
            for n in (0..NODES).rev() {
                let lower = if n == 0 { 0.0 } else { n as f64 * derivatives[n - 1] };
                derivatives[n] = (lower - time * derivatives[n]) / distance;
            }
        }
        derivatives
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_complex::Complex64 as c64;

    /// One step on `x' = z x + g(t)`.
    fn step(method: &Integrator, z: c64, start: f64, data: impl Fn(f64) -> f64) -> c64 {
        let gamma = method.gamma();
        let (mut sum, mut increment) = (c64::from(start), c64::ZERO);
        for (stage, weights) in method.increments.iter().zip(method.data_weights()) {
            let forcing: f64 = (0..NODES).map(|k| weights[k] * data(k as f64 - EARLIER_NODES as f64)).sum();
            increment = (z * (stage.start * start + stage.previous * increment) + forcing) / (1.0 - gamma * z);
            sum += stage.weight * increment;
        }
        sum
    }

    #[test]
    fn each_method_has_its_order() {
        for (method, order) in
            [(Integrator::taylor(), 12), (Integrator::restricted_pade(), 8), (Integrator::classical(), 4)]
        {
            let error = |y: f64| (step(&method, c64::new(0.0, y), 1.0, |_| 0.0) - c64::cis(y)).norm();
            let size = if order == 12 { 1.0 } else { 0.2 };
            assert!((error(size) / error(size / 2.0)).log2() > f64::from(order) + 0.8, "{order}");
        }
    }

    #[test]
    fn the_implicit_method_damps_the_whole_left_half_plane() {
        let factor = |z: c64| step(&Integrator::restricted_pade(), z, 1.0, |_| 0.0).norm();
        assert!((-200..600).all(|k| factor(c64::new(0.0, 10.0_f64.powf(f64::from(k) / 100.0))) <= 1.0 + 1e-14));
        assert!(factor(c64::from(-1e12)) < 1e-3);
    }

    /// The problem of Prothero and Robinson, `x' = z (x − g) + g'`, has the solution `g` however stiff it is.
    #[test]
    fn stiff_data_cost_no_order() {
        for z in [-1.0, -1e3, -1e9] {
            let data = |t: f64| 0.05 * (0.05 * t + 1.0).cos() - z * (0.05 * t + 1.0).sin();
            let found = step(&Integrator::restricted_pade(), z.into(), 1.0_f64.sin(), data);
            assert!((found - 1.05_f64.sin()).norm() < 1e-12, "{z}");
        }
    }
}
