//! One-step errors with diffusion and sources, from schemes that are written out by hand on power series.
//!
//! A solution is the table of its derivatives in `x` and `t` at the origin, which the equation fills in. Its averages are
//! then polynomials in `h`, and so is all that a scheme makes of them.

use num_rational::BigRational;
use num_traits::{One, Zero};
use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};
use stencilproof::{SchemeFile, Verdict};

/// Expansions are compared below this power of `h`.
const DEPTH: i32 = 5;
/// The powers that are carried along, since a scheme divides by `h`.
const CARRIED: i32 = DEPTH + 4;

fn ratio(above: i32, below: i32) -> BigRational {
    BigRational::new(above.into(), below.into())
}

fn factorial(n: i32) -> BigRational {
    (1..=n).map(|k| ratio(k, 1)).product()
}

/// The coefficient of each power of `h`.
#[derive(Clone, Default)]
struct Series(BTreeMap<i32, BigRational>);

fn monomial(coefficient: BigRational, power: i32) -> Series {
    Series([(power, coefficient)].into_iter().filter(|(power, value)| *power < CARRIED && !value.is_zero()).collect())
}

fn number(above: i32, below: i32) -> Series {
    monomial(ratio(above, below), 0)
}

impl Add for Series {
    type Output = Series;

    fn add(mut self, other: Series) -> Series {
        other.0.into_iter().for_each(|(power, value)| *self.0.entry(power).or_default() += value);
        self
    }
}

impl Sub for Series {
    type Output = Series;

    fn sub(self, other: Series) -> Series {
        self.add(Series(other.0.into_iter().map(|(power, value)| (power, -value)).collect()))
    }
}

impl Mul<Series> for &Series {
    type Output = Series;

    fn mul(self, other: Series) -> Series {
        let products = self.0.iter().flat_map(|(p, a)| other.0.iter().map(move |(q, b)| monomial(a * b, p + q)));
        products.fold(Series::default(), Add::add)
    }
}

/// `∂x^m ∂t^n` of one unknown at the origin, by `(m, n)`.
#[derive(Clone, Default)]
struct Derivatives(BTreeMap<(i32, i32), BigRational>);

impl Derivatives {
    fn at(&self, m: i32, n: i32) -> BigRational {
        self.0.get(&(m, n)).cloned().unwrap_or_default()
    }

    /// The mean over `from·h ≤ x ≤ to·h`, at the time `step·h^power`.
    fn average(&self, [from, to]: [BigRational; 2], (step, power): (&BigRational, i32)) -> Series {
        let kept = self.0.iter().filter(|((m, n), value)| m + n * power < CARRIED && !value.is_zero());
        let term = |(&(m, n), value): (&(i32, i32), &BigRational)| {
            let mean = (to.pow(m + 1) - from.pow(m + 1)) / (factorial(m + 1) * (&to - &from));
            monomial(value * mean * step.pow(n) / factorial(n), m + n * power)
        };
        kept.map(term).fold(Series::default(), Add::add)
    }
}

/// `s_t + u s_x = ν s_xx − k s`, with these `u`, `ν` and `k`.
const SCALAR: &str = "equation s_t + 3/2*s_x = 2/7*s_xx - 5/3*s\nset lambda = 4/11\n";

fn coefficients() -> [BigRational; 4] {
    [ratio(3, 2), ratio(2, 7), ratio(5, 3), ratio(4, 11)]
}

/// The solution that starts as `x^order/order!`.
fn from_monomial(order: i32) -> Derivatives {
    let ([u, nu, k, _], mut s) = (coefficients(), Derivatives([((order, 0), BigRational::one())].into()));
    for (n, m) in (0..CARRIED).flat_map(|n| (0..=order).map(move |m| (n, m))) {
        s.0.insert((m, n + 1), &nu * s.at(m + 2, n) - &u * s.at(m + 1, n) - &k * s.at(m, n));
    }
    s
}

/// The solution with `s = value·g(t)` and `s_x = slope·g(t)` at the origin, for `g = t^order/order!`.
fn from_wall(order: i32, value: i32, slope: i32) -> Derivatives {
    let [u, nu, k, _] = coefficients();
    let mut s = Derivatives([((0, order), ratio(value, 1)), ((1, order), ratio(slope, 1))].into());
    for (m, n) in (0..CARRIED).flat_map(|m| (0..=order).map(move |n| (m, n))) {
        s.0.insert((m + 2, n), (s.at(m, n + 1) + &u * s.at(m + 1, n) + &k * s.at(m, n)) / &nu);
    }
    s
}

/// Cell 0 has the width `αh`. Places count from the centre of the cell `origin`, or else from the left edge of cell 0.
struct Mesh {
    alpha: BigRational,
    origin: Option<i32>,
}

impl Mesh {
    fn left_edge(&self, i: i32) -> BigRational {
        let edge = |i: i32| if i > 0 { &self.alpha + ratio(i - 1, 1) } else { ratio(i, 1) };
        edge(i) - self.origin.map_or_else(BigRational::zero, |cell| (edge(cell) + edge(cell + 1)) / ratio(2, 1))
    }

    fn cell(&self, i: i32) -> [BigRational; 2] {
        [self.left_edge(i), self.left_edge(i + 1)]
    }

    /// `−(F[i+1/2] − F[i−1/2])/dx[i]`, for the upwind flux and a difference for the slope.
    fn transport(&self, s: &dyn Fn(i32) -> Series, i: i32) -> Series {
        let [u, nu, ..] = coefficients();
        let flux = |i: i32| {
            let gap = (self.left_edge(i + 2) - self.left_edge(i)) / ratio(2, 1);
            &monomial(u.clone(), 0) * s(i) - &monomial(&nu / gap, -1) * (s(i + 1) - s(i))
        };
        &monomial((self.left_edge(i + 1) - self.left_edge(i)).recip(), -1) * (flux(i - 1) - flux(i))
    }
}

const TRANSPORT: &str = "flux(q)[i+1/2] = 3/2*q[i] - 2/7*(q[i+1] - q[i])/(x[i+1] - x[i])
T(q)[i] = -(flux(q)[i+1/2] - flux(q)[i-1/2])/dx[i]\n";

/// The claim that has these errors for these derivatives must be proved, and one that is off by very little refuted.
fn assert_expansion(scheme: &str, subject: &str, errors: impl Iterator<Item = (String, Series)>) {
    let mut terms = Vec::new();
    for (derivative, error) in errors {
        let kept = error.0.into_iter().filter(|(power, value)| *power < DEPTH && !value.is_zero());
        terms.extend(kept.map(|(power, value)| format!("({value})*h^{power}*{derivative}")));
    }
    assert!(terms.len() > 3, "{subject}");
    let (sum, slip) = (terms.join(" + "), &terms[terms.len() / 2]);
    let claims =
        format!("claim {subject} = {sum} + O(h^{DEPTH})\nclaim {subject} = {sum} + {slip}/10^30 + O(h^{DEPTH})\n");
    let decisions = SchemeFile::parse(&format!("{scheme}{claims}")).unwrap().check().unwrap();
    assert_eq!(decisions[0].verdict, Verdict::Proved, "{}", decisions[0]);
    assert_eq!(decisions[1].verdict, Verdict::Refuted, "{}", decisions[1]);
}

fn name(unknown: &str, letter: &str, order: i32) -> String {
    if order == 0 { unknown.to_owned() } else { format!("{unknown}_{}", letter.repeat(order as usize)) }
}

/// The right side of `Snew[i] = …`, from the old values, the new values and `dt`.
type Update = fn(&Mesh, &dyn Fn(i32) -> Series, &dyn Fn(i32) -> Series, &Series, i32) -> Series;

fn error(update: Update, mesh: &Mesh, s: &Derivatives, step_power: i32, i: i32) -> Series {
    let [.., lambda] = coefficients();
    let old = |i| s.average(mesh.cell(i), (&BigRational::zero(), step_power));
    let new = |i| s.average(mesh.cell(i), (&lambda, step_power));
    update(mesh, &old, &new, &monomial(lambda.clone(), step_power), i) - new(i)
}

fn assert_on_cells(lines: &str, update: Update, step_power: i32, cells: &[i32]) {
    let scheme = format!("{SCALAR}dt = lambda*h^{step_power}\ndx[0] = 3/10*h\n{TRANSPORT}{lines}\n");
    for &cell in cells {
        let mesh = Mesh { alpha: ratio(3, 10), origin: Some(cell) };
        let of = |order| (name("s", "x", order), error(update, &mesh, &from_monomial(order), step_power, cell));
        let subject = if cell > 9 { "L[far]".to_owned() } else { format!("L[{cell}]") };
        assert_expansion(&scheme, &subject, (0..=2 * DEPTH).map(of));
    }
}

/// `1/(1 + k·dt)`.
fn damping(dt: &Series) -> Series {
    let factor = &number(-5, 3) * dt.clone();
    (0..CARRIED).fold(number(1, 1), |sum, _| number(1, 1) + &factor * sum)
}

const SPLIT: Update = |mesh, old, _, dt, i| &damping(dt) * (old(i) + dt * mesh.transport(old, i));

#[test]
fn a_split_source_expands_as_its_formulas_do() {
    assert_on_cells("Snew[i] = (S[i] + dt*T(S)[i])/(1 + 5/3*dt)", SPLIT, 2, &[-1, 0, 1, 50]);
}

#[test]
fn crank_nicolson_with_a_long_step_expands_as_its_formulas_do() {
    let update: Update = |mesh, old, new, dt, i| {
        let mean = |i| &number(1, 2) * (old(i) + new(i));
        old(i) + dt * (mesh.transport(&mean, i) - &number(5, 3) * mean(i))
    };
    assert_on_cells("M[i] = (S[i] + Snew[i])/2\nSnew[i] = S[i] + dt*(T(M)[i] - 5/3*M[i])", update, 1, &[0, 1, 50]);
}

#[test]
fn a_stiff_stage_expands_as_its_neumann_series_does() {
    let update: Update = |mesh, old, _, dt, i| {
        // Each round of `Y = S + dt/3·T(Y)` gains a power of `h`, and loses a cell at each end.
        let start = Vec::from_iter((i - DEPTH - 1..=i + DEPTH + 1).map(old));
        let mut stage = BTreeMap::from_iter((i - DEPTH - 1..).zip(start.clone()));
        for radius in (1..=DEPTH).rev() {
            let change = |j| &number(1, 3) * (dt * mesh.transport(&|j| stage[&j].clone(), j));
            stage = (i - radius..=i + radius)
                .map(|j| (j, start[(j - i + DEPTH + 1) as usize].clone() + change(j)))
                .collect();
        }
        old(i) + dt * (mesh.transport(&|j| stage[&j].clone(), i) - &number(5, 3) * stage[&i].clone())
    };
    let lines = "implicit Y[i] = S[i] + dt/3*T(Y)[i]\nSnew[i] = S[i] + dt*(T(Y)[i] - 5/3*Y[i])";
    assert_on_cells(lines, update, 1, &[50]);
}

#[test]
fn a_closure_expands_as_its_formulas_do_on_solutions_that_meet_the_condition() {
    let update: Update = |mesh, old, new, dt, i| {
        let with_ghost = |j| if j < 0 { &number(-2, 3) * old(0) + &number(1, 5) * old(1) } else { old(j) };
        SPLIT(mesh, &with_ghost, new, dt, i)
    };
    let mesh = Mesh { alpha: BigRational::one(), origin: None };
    for (condition, value, slope) in [("s", 0, 1), ("s_x", 1, 0), ("s_x - 3*s", 1, 3)] {
        let scheme = format!(
            "{SCALAR}dt = lambda*h^2\nset domain = bounded\nboundary {condition} = 0 at -1/2\n{TRANSPORT}\
             S[-1] = -2/3*S[0] + S[1]/5\nS[last+1] = S[last]\nSnew[i] = (S[i] + dt*T(S)[i])/(1 + 5/3*dt)\n"
        );
        // The claim has the time derivatives of what the condition leaves free.
        let free =
            |order| if value == 0 { format!("s_x{}", "t".repeat(order as usize)) } else { name("s", "t", order) };
        let of = |order| (free(order), error(update, &mesh, &from_wall(order, value, slope), 2, 0));
        assert_expansion(&scheme, "L[0]", (0..DEPTH).map(of));
    }
}

#[test]
fn the_telegraph_equation_expands_as_its_formulas_do() {
    let scheme = "equation p_t + v_x = 0\nequation v_t + 2*p_x = -5/3*v\ndt = lambda*h\nset lambda = 4/11
Pnew[i] = P[i] - dt*(V[i+1] - V[i])/h\nVnew[i] = (V[i] - 2*dt*(Pnew[i] - Pnew[i-1])/h)/(1 + 5/3*dt)\n";
    let ([_, _, k, lambda], mesh) = (coefficients(), Mesh { alpha: BigRational::one(), origin: Some(0) });
    let of = |(unknown, order): (usize, i32)| {
        let mut fields = [Derivatives::default(), Derivatives::default()];
        fields[unknown].0.insert((order, 0), BigRational::one());
        let [mut p, mut v] = fields;
        for (n, m) in (0..CARRIED).flat_map(|n| (0..=order).map(move |m| (n, m))) {
            p.0.insert((m, n + 1), -v.at(m + 1, n));
            v.0.insert((m, n + 1), -ratio(2, 1) * p.at(m + 1, n) - &k * v.at(m, n));
        }
        let new = |field: &Derivatives, i| field.average(mesh.cell(i), (&lambda, 1));
        let moved = v.average(mesh.cell(0), (&BigRational::zero(), 1)) - &number(8, 11) * (new(&p, 0) - new(&p, -1));
        (name(["p", "v"][unknown], "x", order), &damping(&monomial(lambda.clone(), 1)) * moved - new(&v, 0))
    };
    assert_expansion(
        scheme,
        "L[far] of V",
        (0..2).flat_map(|unknown| (0..DEPTH).map(move |order| (unknown, order))).map(of),
    );
}
