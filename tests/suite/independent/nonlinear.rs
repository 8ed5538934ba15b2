//! Nonlinear and varying schemes, written out by hand and applied to a formal power series solution.
//!
//! The solution comes from Picard's iteration on the equation's integral form, with the derivatives at the origin as
//! unknowns. The engine knows neither: it differentiates the equation, and multiplies series lazily.

use num_rational::BigRational;
use num_traits::{One, Zero};
use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};
use stencilproof::{SchemeFile, Verdict};

/// Series are complete up to this degree in `x` and `t`, or in `h`.
const DEGREE: usize = 4;
/// The exponents of `x` (or of `h`), of `t`, of the derivatives of `s` at the origin, and of those of `a`.
type Exponents = [i8; 2 + 2 * (DEGREE + 1)];
const S: usize = 2;
const A: usize = S + DEGREE + 1;

fn ratio(above: i64, below: i64) -> BigRational {
    BigRational::new(above.into(), below.into())
}

#[derive(Clone, Default)]
struct PowerSeries(BTreeMap<Exponents, BigRational>);

impl FromIterator<(Exponents, BigRational)> for PowerSeries {
    fn from_iter<I: IntoIterator<Item = (Exponents, BigRational)>>(terms: I) -> Self {
        let mut sum = BTreeMap::<Exponents, BigRational>::new();
        for (exponents, value) in terms.into_iter().filter(|(e, _)| e[0] + e[1] <= DEGREE as i8) {
            *sum.entry(exponents).or_insert_with(BigRational::zero) += value;
        }
        sum.retain(|_, value| !value.is_zero());
        PowerSeries(sum)
    }
}

impl Add for PowerSeries {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.0.into_iter().chain(other.0).collect()
    }
}

impl Sub for PowerSeries {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + other * number(-1, 1)
    }
}

impl Mul for PowerSeries {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let pairs = self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)));
        let kept = pairs.filter(|((a, _), (b, _))| a[0] + a[1] + b[0] + b[1] <= DEGREE as i8);
        kept.map(|((a, x), (b, y))| (std::array::from_fn(|k| a[k] + b[k]), x * y)).collect()
    }
}

fn number(above: i64, below: i64) -> PowerSeries {
    [(Exponents::default(), ratio(above, below))].into_iter().collect()
}

impl PowerSeries {
    /// Changes each term's exponents, and gives it a factor.
    fn map(&self, change: impl Fn(&mut Exponents) -> BigRational) -> PowerSeries {
        let changed = |(exponents, value): (&Exponents, &BigRational)| {
            let mut exponents = *exponents;
            let factor = change(&mut exponents);
            (exponents, value * factor)
        };
        self.0.iter().map(changed).collect()
    }

    /// Taylor's series in `x` of the function whose derivatives start at this exponent.
    fn of_function(first: usize) -> PowerSeries {
        let term = |order: usize| {
            let mut exponents = Exponents::default();
            (exponents[0], exponents[first + order]) = (order as i8, 1);
            (exponents, ratio(1, (1..=order as i64).product()))
        };
        (0..=DEGREE).map(term).collect()
    }

    fn along_x(&self) -> PowerSeries {
        self.map(|exponents| {
            exponents[0] -= 1;
            ratio(i64::from(exponents[0]) + 1, 1)
        })
    }

    /// By the geometric series. It must start with a single term.
    fn reciprocal(&self) -> PowerSeries {
        let first = Vec::from_iter(self.0.iter().filter(|(exponents, _)| exponents[0] + exponents[1] == 0));
        let [(exponents, value)] = first[..] else { panic!("the divisor starts with a sum") };
        let inverse = PowerSeries::from_iter([(exponents.map(|power| -power), value.recip())]);
        let rest = number(1, 1) - self.clone() * inverse.clone();
        inverse * (0..DEGREE).fold(number(1, 1), |sum, _| number(1, 1) + rest.clone() * sum)
    }

    /// As the right side of a claim.
    fn written(&self) -> String {
        let name = |k: usize| match (k, if k < A { ("s", k.saturating_sub(S)) } else { ("a", k - A) }) {
            (0, _) => "h".to_owned(),
            (_, (function, 0)) => function.to_owned(),
            (_, (function, order)) => format!("{function}_{}", "x".repeat(order)),
        };
        let term = |(exponents, value): (&Exponents, &BigRational)| {
            let factors = exponents.iter().enumerate().filter(|(_, power)| **power != 0);
            factors.fold(format!("({value})"), |term, (k, power)| format!("{term}*{}^({power})", name(k)))
        };
        Vec::from_iter(self.0.iter().map(term)).join(" + ")
    }
}

/// The data of one step with `lambda = 2/5`, as series in `h` about the centre of cell `origin`.
struct FormalStep {
    solution: PowerSeries,
    /// `dt` has this power of `h`. The exponent of `t` is stored times that, so it counts rightly in the degree.
    step_power: i8,
    /// The width of cell 0.
    alpha: BigRational,
    origin: i64,
    has_averages: bool,
}

/// Each cell's value, on a range that is wide enough for all stages.
type Cells = BTreeMap<i64, PowerSeries>;

impl FormalStep {
    fn new(step_power: i8, rate: impl Fn(PowerSeries, PowerSeries) -> PowerSeries) -> FormalStep {
        let integral = |series: PowerSeries| {
            series.map(|exponents| {
                exponents[1] += step_power;
                ratio(step_power.into(), exponents[1].into())
            })
        };
        let mut solution = PowerSeries::of_function(S);
        for _ in 0..DEGREE {
            solution = PowerSeries::of_function(S) + integral(rate(solution, PowerSeries::of_function(A)));
        }
        FormalStep { solution, step_power, alpha: BigRational::one(), origin: 0, has_averages: true }
    }

    fn width(&self, i: i64) -> BigRational {
        if i == 0 { self.alpha.clone() } else { BigRational::one() }
    }

    fn right_edge(&self, i: i64) -> BigRational {
        let edge = |i: i64| ratio(i, 1) + if i < 0 { BigRational::one() } else { self.alpha.clone() };
        edge(i) - edge(self.origin) + self.width(self.origin) / ratio(2, 1)
    }

    /// A function after so many steps: its mean between two places, or its value if they are one.
    fn read(&self, function: &PowerSeries, [left, right]: [BigRational; 2], steps: BigRational) -> PowerSeries {
        function.map(|exponents| {
            let (power, in_time) = (i32::from(exponents[0]), i32::from(exponents[1] / self.step_power));
            (exponents[0], exponents[1]) = (exponents[0] + exponents[1], 0);
            let mean = match left == right {
                true => left.pow(power),
                false => {
                    (right.pow(power + 1) - left.pow(power + 1)) / (&right - &left) / ratio(i64::from(power) + 1, 1)
                }
            };
            mean * (&steps * ratio(2, 5)).pow(in_time)
        })
    }

    fn place(&self, i: i64, is_mean: bool) -> [BigRational; 2] {
        let ends = [self.right_edge(i - 1), self.right_edge(i)];
        if is_mean { ends } else { [0, 1].map(|_| (&ends[0] + &ends[1]) / ratio(2, 1)) }
    }

    fn value(&self, i: i64, steps: i64) -> PowerSeries {
        self.read(&self.solution, self.place(i, self.has_averages), ratio(steps, 1))
    }

    fn old(&self, i: i64) -> PowerSeries {
        self.value(i, 0)
    }

    fn coefficient(&self, place: [BigRational; 2]) -> PowerSeries {
        self.read(&PowerSeries::of_function(A), place, BigRational::zero())
    }

    fn edge(&self, i: i64) -> [BigRational; 2] {
        [self.right_edge(i), self.right_edge(i)]
    }

    /// The conservative update. `flux(i)` is on the right edge of cell `i`, times `dt/(lambda*h)`.
    fn updated(&self, i: i64, flux: impl Fn(i64) -> PowerSeries) -> PowerSeries {
        self.old(i) - (flux(i) - flux(i - 1)).map(|_| ratio(2, 5) / self.width(i))
    }

    /// Asserts that the engine finds the error of this new value on the origin's cell.
    #[track_caller]
    fn assert_error(&self, scheme: &str, place: &str, new: PowerSeries) {
        let error = new - self.value(self.origin, 1);
        assert!(!error.0.is_empty());
        let settings = format!("with lambda = 2/5, alpha = {}", self.alpha);
        let claim = format!("claim L[{place}] = {} + O(h^{}) {settings}\n", error.written(), DEGREE + 1);
        let text = scheme.replace("; ", "\n") + "\n" + &claim;
        let results = SchemeFile::parse(&text).and_then(|file| file.check()).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(results[0].verdict, Verdict::Proved, "{claim}{}", results[0]);
    }
}

const BURGERS: &str = "equation s_t + (s^2/2)_x = 0; dt = lambda*h; f(q) = q^2/2";
const SPEED: &str = "coefficient a = 2 + sin(2*pi*x); assume a > 0";

fn half_square(q: PowerSeries) -> PowerSeries {
    number(1, 2) * q.clone() * q
}

fn burgers() -> FormalStep {
    FormalStep::new(1, |s, _| number(-1, 1) * half_square(s).along_x())
}

fn times_width(series: PowerSeries) -> PowerSeries {
    series.map(|exponents| {
        exponents[0] += 1;
        BigRational::one()
    })
}

#[test]
fn richtmyer_on_averages_and_on_points() {
    for (has_averages, values) in [(true, "averages"), (false, "points")] {
        let step = FormalStep { has_averages, ..burgers() };
        let flux = |i| {
            let (left, right) = (step.old(i), step.old(i + 1));
            let jump = half_square(right.clone()) - half_square(left.clone());
            half_square(number(1, 2) * (left + right) - number(1, 5) * jump)
        };
        let scheme = "F[i+1/2] = f((S[i] + S[i+1])/2 - dt/(2*h)*(f(S[i+1]) - f(S[i])))";
        step.assert_error(&format!("{BURGERS}; set values = {values}; {scheme}"), "far", step.updated(0, flux));
    }
}

#[test]
fn state_redistribution_with_the_flux_of_engquist_and_osher() {
    let scheme = "assume s > 0; dx[0] = alpha*h; F[i+1/2] = f(max(S[i], 0)) + f(min(S[i+1], 0)); \
        P[i] = S[i] - dt/dx[i]*(F[i+1/2] - F[i-1/2]); M[0] = (alpha*P[0] + P[-1]/2)/(alpha + 1/2); \
        Snew[0] = M[0]; Snew[-1] = (P[-1] + M[0])/2";
    for origin in -1..=1 {
        let step = FormalStep { alpha: ratio(1, 3), origin, ..burgers() };
        let provisional = |i| step.updated(i, |i| half_square(step.old(i)));
        let merged = number(2, 5) * provisional(0) + number(3, 5) * provisional(-1);
        let new = match origin {
            -1 => number(1, 2) * (provisional(-1) + merged),
            0 => merged,
            _ => provisional(1),
        };
        step.assert_error(&format!("{BURGERS}; {scheme}"), &origin.to_string(), new);
    }
}

#[test]
fn the_stages_of_runge_kutta_4() {
    let step = burgers();
    let increment = |values: &Cells| -> Cells {
        let flux = |i: i64| Some(half_square(number(1, 2) * (values.get(&i)?.clone() + values.get(&(i + 1))?.clone())));
        values.keys().filter_map(|&i| Some((i, number(-2, 5) * (flux(i)? - flux(i - 1)?)))).collect()
    };
    let stage = |increments: &Cells, share: i64| -> Cells {
        increments.iter().map(|(&i, k)| (i, step.old(i) + number(1, share) * k.clone())).collect()
    };
    let first = increment(&(-4..=4).map(|i| (i, step.old(i))).collect());
    let second = increment(&stage(&first, 2));
    let third = increment(&stage(&second, 2));
    let fourth = increment(&stage(&third, 1));
    let weighted = [(first, 6), (second, 3), (third, 3), (fourth, 6)];
    let new = weighted.into_iter().fold(step.old(0), |sum, (k, share)| sum + number(1, share) * k[&0].clone());
    let scheme = "F[i+1/2] = f((S[i] + S[i+1])/2); dS/dt[i] = -(F[i+1/2] - F[i-1/2])/h; set method = rk4";
    step.assert_error(&format!("{BURGERS}; {scheme}"), "far", new);
}

#[test]
fn leapfrog_for_a_rational_flux() {
    let flux = |q: PowerSeries| number(-1, 1) * q.reciprocal();
    let step = FormalStep { has_averages: false, ..FormalStep::new(1, |s, _| number(-1, 1) * flux(s).along_x()) };
    let new = step.value(0, -1) - number(2, 5) * (flux(step.old(1)) - flux(step.old(-1)));
    let scheme = "equation s_t + f(s)_x = 0; f(q) = -1/q; assume s > 0; dt = lambda*h; set values = points; \
        Snew[i] = Sold[i] - lambda*(f(S[i+1]) - f(S[i-1]))";
    step.assert_error(scheme, "far", new);
}

#[test]
fn a_varying_speed_at_a_cut_cell_and_at_an_inflow() {
    let equation = || FormalStep::new(1, |s, a| number(-1, 1) * (a * s).along_x());
    let lines = format!("{SPEED}; equation s_t + (a*s)_x = 0; dt = lambda*h; F[i+1/2] = average(a)[i]*S[i]");
    for origin in 0..=1 {
        let step = FormalStep { alpha: ratio(2, 3), origin, ..equation() };
        let flux = |i| step.coefficient(step.place(i, true)) * step.old(i);
        step.assert_error(&format!("{lines}; dx[0] = alpha*h"), &origin.to_string(), step.updated(origin, flux));
    }
    let step = equation();
    let flux = |i| match i {
        -1 => step.coefficient(step.edge(i)) * step.read(&step.solution, step.edge(i), ratio(1, 2)),
        _ => step.coefficient(step.place(i, true)) * step.old(i),
    };
    let inflow = "set domain = bounded; F[-1/2] = exact(a*s, t = dt/2)[-1/2]";
    step.assert_error(&format!("{lines}; {inflow}"), "0", step.updated(0, flux));
}

#[test]
fn viscous_burgers_with_a_harmonic_mean_and_a_logistic_source() {
    let logistic = |q: PowerSeries| q.clone() * (number(1, 1) - q);
    let step = FormalStep::new(2, |s, a| (a * s.along_x() - half_square(s.clone())).along_x() + logistic(s));
    let flux = |i| {
        let [left, right] = [i, i + 1].map(|i| step.coefficient(step.place(i, false)));
        let mean = number(2, 1) * left.clone() * right.clone() * (left + right).reciprocal();
        times_width(half_square(step.old(i))) - mean * (step.old(i + 1) - step.old(i))
    };
    let new = step.updated(0, flux) + number(2, 5) * times_width(times_width(logistic(step.old(0))));
    let scheme = "equation s_t + (s^2/2)_x = (a*s_x)_x + s*(1 - s); dt = lambda*h^2; \
        F[i+1/2] = S[i]^2/2 - 2*a[i]*a[i+1]/(a[i] + a[i+1])*(S[i+1] - S[i])/h; \
        Snew[i] = S[i] - dt/h*(F[i+1/2] - F[i-1/2]) + dt*S[i]*(1 - S[i])";
    step.assert_error(&format!("{SPEED}; {scheme}"), "far", new);
}
