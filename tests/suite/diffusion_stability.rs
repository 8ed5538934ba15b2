//! Stability with diffusion and sources, against the literature and against powers of dense matrices.

use crate::command::Sandbox;
use nalgebra::DMatrix;
use stencilproof::{SchemeFile, Verdict};

const EQUATION: &str = "equation s_t + u*s_x = nu*s_xx\nparam u = 1\nparam nu = 1/10\n";
const PARABOLIC: &str = "dt = lambda*h^2/nu\nparam lambda = 0.4\n";
const STIFF: &str = "dt = lambda*h/u\n";
/// Advection is central with `up = 0`, and upwind with `up = 1`.
const RATES: &str = "param up = 0\nset method = euler
A[i+1/2] = u*(S[i] + S[i+1] - up*(S[i+1] - S[i]))/2\nD[i+1/2] = -nu*(S[i+1] - S[i])/(x[i+1] - x[i])
dS/dt[i] = -(A[i+1/2] - A[i-1/2])/dx[i] - stiff((D[i+1/2] - D[i-1/2])/dx[i])\n";
/// On the left, `b = 1` insulates, `r` makes that a Robin condition, and `b = -1` gives the value.
const WALLS: &str = "set domain = bounded\nparam b = 1\nparam r = 0
S[-1] = exact(s)[-1] + (b + r*h)*(S[0] - exact(s)[0])\nS[last+1] = 2*exact(s)[last+1/2] - S[last]\n";
const VISCOUS_SOUND: &str = "equation p_t + 4*v_x = 0\nequation v_t + p_x = v_xx\nparam lambda = 0.4
dP/dt[i] = -4*(V[i+1] - V[i-1])/(2*h)
dV/dt[i] = -(P[i+1] - P[i-1])/(2*h) + (V[i+1] - 2*V[i] + V[i-1])/h^2\n";

fn verdicts(text: &str) -> (Vec<Verdict>, String) {
    let text = text.lines().map(str::trim_start).collect::<Vec<_>>().join("\n");
    let results = SchemeFile::parse(&text).and_then(|file| file.check()).unwrap_or_else(|error| panic!("{error}"));
    let said = results.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n");
    (results.iter().map(|result| result.verdict).collect(), said.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// Asserts that all claims are proved, and gives what was said of them.
#[track_caller]
fn proved(text: &str) -> String {
    let (verdicts, said) = verdicts(text);
    assert!(!verdicts.is_empty() && verdicts.iter().all(|verdict| *verdict == Verdict::Proved), "{said}\n{text}");
    said
}

/// On the sawtooth the factor is `1 − 4λ − 2·up·c`, and the CFL number c is like h while `dt` is like `h²`.
#[test]
fn advection_decides_the_very_end_of_the_range() {
    let said = proved(&format!(
        "{EQUATION}{PARABOLIC}{RATES}claim far stable iff lambda <= 1/2
        claim far stable iff lambda < 1/2 with up = 1
        claim far stable iff lambda <= 1/2 with up = -1
        claim proved stable with lambda = 1/2
        claim proved unstable with lambda = 1/2, up = 1"
    ));
    assert!(said.contains("cos θ = −1 grow by more than any factor 1 + O(Δt)"), "{said}");
}

/// The classical method is stable on the real axis down to −2.7853, and the symbol reaches `−4λ`.
#[test]
fn a_runge_kutta_method_has_a_quarter_of_its_real_interval() {
    proved(&format!("{EQUATION}{PARABOLIC}{RATES}claim far stable up to 0.69632 within 0.00001 with method = rk4"));
}

#[test]
fn stiff_diffusion_must_be_implicit() {
    proved(&format!(
        "{EQUATION}{STIFF}{RATES}claim far stable iff never
        claim far stable iff always with method = imex_euler
        claim far stable iff always with method = ars222
        claim far stable with method = trapezoidal
        claim far stable with method = exact"
    ));
}

/// With the time step of the file, the midpoint rule would hide a rate that grows like `1/h²`.
#[test]
fn a_rate_that_grows_on_short_waves_is_unstable() {
    proved(
        "equation s_t = s_xx\ndt = lambda*h\nD[i] = S[i+1] - 2*S[i] + S[i-1]
        dS/dt[i] = (D[i] + D[i+1] - 2*D[i] + D[i-1])/h^2\nclaim not far stable\nclaim proved unstable",
    );
}

/// Richardson's scheme is never stable, and that of Du Fort and Frankel always is (Richtmyer and Morton, section 7.5).
/// An upwind term at the middle level makes the mode `(−1)^(i+n)` gain `1 + O(h)` in each step.
#[test]
fn schemes_with_three_levels() {
    proved(&format!(
        "{EQUATION}{PARABOLIC}param up = 0\nparam m = 1
        A[i+1/2] = u*(S[i] + S[i+1] - up*(S[i+1] - S[i]))/2
        centre[i] = m*(Snew[i] + Sold[i]) + (1 - m)*2*S[i]
        Snew[i] = Sold[i] + 2*dt*(nu*(S[i+1] - centre[i] + S[i-1])/h^2 - (A[i+1/2] - A[i-1/2])/h)
        claim far stable iff always\nclaim far stable iff never with m = 0\nclaim not far stable with up = 1"
    ));
}

/// A source damps the double root of leapfrog at `λ = 1` only by `1 − O(dt)`, so the powers still reach `1/dt`.
#[test]
fn a_source_does_not_cure_a_jordan_block() {
    proved(
        "equation s_t + s_x = -s\ndt = lambda*h
        Snew[i] = Sold[i] - lambda*(S[i+1] - S[i-1]) - dt*(Snew[i] + Sold[i])\nclaim far stable iff lambda < 1",
    );
}

/// With central advection alone, `|g|² = 1 + λ² sin²θ`, whatever the source takes away.
#[test]
fn a_source_neither_makes_nor_mends_an_instability() {
    let file = "equation s_t + s_x = -k*s\nparam k = -3\nparam up = 1\ndt = lambda*h
        F[i+1/2] = (S[i] + S[i+1] - up*(S[i+1] - S[i]))/2
        Snew[i] = S[i] - dt/dx[i]*(F[i+1/2] - F[i-1/2]) - dt*k*S[i]\n";
    proved(&format!("{file}claim far stable iff lambda <= 1\nclaim far stable iff never with up = 0, k = 1000"));
    proved(&format!(
        "{file}dx[0] = alpha*h\nclaim proved stable for alpha in 0.8..1\nclaim proved unstable with alpha = 0.3"
    ));
}

#[test]
fn a_system_that_is_only_partly_parabolic() {
    proved(&format!("{VISCOUS_SOUND}dt = lambda*h^2\nset method = euler\nclaim far stable iff lambda <= 1/2"));
    let walls = "set domain = bounded\nboundary v = 0 at -1/2, last+1/2
        P[-1] = P[0]\nV[-1] = -V[0]\nP[last+1] = P[last]\nV[last+1] = -V[last]\n";
    proved(&format!(
        "{VISCOUS_SOUND}dt = lambda*h\n{walls}claim proved stable\nclaim proved stable with method = sdirk2"
    ));
}

/// The ghost `b·S[0]` has the mode `b⁻ⁱ`, with the factor `1 + λ(b − 2 + 1/b)`.
#[test]
fn walls_with_a_value_a_flux_or_a_robin_condition() {
    proved(&format!(
        "{EQUATION}{PARABOLIC}{RATES}{WALLS}claim proved stable\nclaim proved stable with b = -1
        claim proved stable with r = 5\nclaim proved stable with lambda = 1/2
        claim proved stable with r = 5, method = exact\nclaim proved stable for lambda in 0.1..0.49
        claim proved unstable with b = 2\nclaim proved unstable with b = -3"
    ));
}

#[test]
fn one_energy_serves_up_to_the_limit_of_the_time_step() {
    proved(&format!(
        "equation s_t = s_xx\ndt = lambda*h^2\nF[i+1/2] = -(S[i+1] - S[i])/h\n{WALLS}claim proved stable for lambda in 0..1/2"
    ));
}

/// In each of these the principal part is stable, and a term of size h makes a mode gain `1 + O(h)` in each of `1/h²` steps.
#[test]
fn a_term_of_size_h_that_no_loss_absorbs_gets_no_proof() {
    let heat = "equation s_t = s_xx\ndt = lambda*h^2\nparam lambda = 0.4\nD[i] = lambda*(S[i+1] - 2*S[i] + S[i-1])\n";
    let files = [
        format!("{heat}{WALLS}Snew[i] = S[i] + D[i] + h*S[i]"),
        format!("{heat}set period = 3\nSnew[i] = S[i] + D[i]\nSnew[0] = S[0] + D[0] + h*S[0]"),
        format!("{heat}Snew[i] = S[i] + D[i]\nSnew[0] = S[0] + h*S[0]"),
        format!("{EQUATION}dt = lambda*h^2/nu\nparam lambda = 1/2\n{RATES}{WALLS}set up = 1"),
    ];
    for file in files {
        let (verdicts, said) = verdicts(&format!("{file}\nclaim proved stable"));
        assert_ne!(verdicts, [Verdict::Proved], "{said}\n{file}");
    }
}

/// A two-step method for diffusion with extrapolated advection, at a cut cell. It is BDF2 if `a = 4/3`.
#[test]
fn an_a_stable_multistep_method_inherits_the_energy_of_diffusion() {
    let file = format!(
        "{EQUATION}{STIFF}dx[0] = alpha*h\nparam alpha = 0.1\nparam a = 4/3
        G[i+1/2] = u*(2*S[i] - Sold[i]) - nu*(Snew[i+1] - Snew[i])/(x[i+1] - x[i])
        Snew[i] = a*S[i] + (1 - a)*Sold[i] - (2 - a)*dt/dx[i]*(G[i+1/2] - G[i-1/2])\n"
    );
    let said = proved(&format!("{file}claim proved stable for alpha in 0..1\nclaim proved stable with period = 5"));
    assert!(said.contains("Dahlquist"), "{said}");
    // The roots of its first polynomial are 1 and `a − 1`.
    assert_ne!(verdicts(&format!("{file}claim proved stable with a = -1/2")).0, [Verdict::Proved]);
}

/// A θ-method for diffusion, between walls. Advection is explicit.
struct Drawn {
    is_stiff: bool,
    theta: f64,
    lambda: f64,
    up: f64,
    b: f64,
}

impl Drawn {
    fn file(&self) -> String {
        let Drawn { is_stiff, theta, lambda, up, b } = self;
        format!(
            "{EQUATION}{}set lambda = {lambda}\n{WALLS}set b = {b}
            Snew[-1] = exact(s)[-1] + b*(Snew[0] - exact(s)[0])\nSnew[last+1] = 2*exact(s)[last+1/2] - Snew[last]
            M[i] = {theta}*Snew[i] + (1 - {theta})*S[i]
            G[i+1/2] = u*(S[i] + S[i+1] - {up}*(S[i+1] - S[i]))/2 - nu*(M[i+1] - M[i])/h
            Snew[i] = S[i] - dt/h*(G[i+1/2] - G[i-1/2])\nclaim proved stable",
            if *is_stiff { STIFF } else { PARABOLIC }
        )
    }

    /// The largest entry of the powers 1, 2, 4, … of the step on n cells, up to the time 1.
    fn largest_power(&self, n: usize) -> f64 {
        let h = 1.0 / n as f64;
        let dt = self.lambda * if self.is_stiff { h } else { 10.0 * h * h };
        let banded = |[left, middle, right]: [f64; 3]| {
            let mut matrix = DMatrix::from_fn(n, n, |i, j| match j as i64 - i as i64 {
                -1 => left,
                0 => middle,
                1 => right,
                _ => 0.0,
            });
            matrix[(0, 0)] += self.b * left;
            matrix[(n - 1, n - 1)] -= right;
            matrix
        };
        let diffusion = banded([1.0, -2.0, 1.0]) * (0.1 * dt / (h * h));
        let advection = banded([1.0 + self.up, -2.0 * self.up, self.up - 1.0]) * (dt / (2.0 * h));
        let identity = DMatrix::identity(n, n);
        let old = &identity + &diffusion * (1.0 - self.theta) + advection;
        let mut power = (identity - diffusion * self.theta).lu().solve(&old).unwrap();
        let (mut time, mut largest) = (dt, 0.0_f64);
        while time < 1.0 && largest < 1e6 {
            largest = largest.max(power.amax());
            (power, time) = (&power * &power, 2.0 * time);
        }
        largest
    }
}

#[test]
fn proofs_agree_with_the_powers_of_dense_matrices() {
    let mut counts = [0, 0];
    for k in 0..36 {
        let drawn = Drawn {
            is_stiff: k % 2 == 0,
            theta: [0.0, 0.5, 1.0][k % 3],
            lambda: [0.3, 0.45, 0.8, 2.0, 0.25][k % 5],
            up: [0.0, 1.0][k / 2 % 2],
            b: [1.0, -1.0, 0.0, -3.0, 1.0, 3.0, -1.0][k % 7],
        };
        let ((verdicts, said), size) = (verdicts(&drawn.file()), drawn.largest_power(48));
        match verdicts[0] {
            Verdict::Proved => assert!(size < 5.0, "{size}: {said}\n{}", drawn.file()),
            Verdict::Refuted => assert!(size > 1e3, "{size}: {said}\n{}", drawn.file()),
            _ => continue,
        }
        counts[usize::from(verdicts[0] == Verdict::Proved)] += 1;
    }
    assert!(counts.iter().all(|count| *count >= 10), "{counts:?}");
}

/// Hindmarsh, Gresho and Griffiths (1984) have both regions.
#[test]
fn an_audit_gives_the_region_in_the_cfl_and_diffusion_numbers() {
    let sandbox = Sandbox::new();
    sandbox
        .write("own.scheme", format!("{EQUATION}{PARABOLIC}F[i+1/2] = u*(S[i] + S[i+1])/2 - nu*(S[i+1] - S[i])/h\n"));
    sandbox.run(&["audit", "own.scheme", "--picture", "region.svg"]).exits(0).says("c² ≤ 2d and 2d ≤ 1");
    assert!(sandbox.read("region.svg").contains("diffusion number d"));
    sandbox.write("own.scheme", format!("{EQUATION}{STIFF}F[i+1/2] = u*S[i] - nu*(S[i+1] - S[i])/h\n"));
    let found = sandbox.run(&["audit", "own.scheme", "--format", "json"]).json();
    assert_eq!(found["far_stable_region"], serde_json::json!(["c + 2*d <= 1"]));
}

#[test]
fn the_checker_gets_no_certificate_that_it_could_not_check() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "own.scheme",
        "equation s_t = s_xx\ndt = lambda*h^2\nparam lambda = 0.4\nF[i+1/2] = -(S[i+1] - S[i])/h\nclaim proved stable",
    );
    sandbox.run(&["check", "own.scheme", "--certificates", "proofs"]).exits(0).says("No certificate was written");
    sandbox.run(&["audit", "own.scheme", "--certificate", "energy.json"]).exits(1).says("first-order systems");
}
