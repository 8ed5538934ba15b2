mod drawn;
mod matrices;
mod states;

use super::*;
use crate::algebra::{Fraction, Point, Rational, RealAlgebraic, float};
use crate::scheme::testing::scheme;
use crate::scheme::{Source, Stencil, Tap, Time};
use crate::support::SortedMap;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub(crate) fn ratio(above: i64, below: i64) -> Rational {
    Rational::from_parts_signed(above.into(), below.into())
}

/// The interior update of a scheme file.
pub(crate) fn interior(text: &str) -> Update {
    scheme(text).far.unwrap()
}

/// `|g|²` at θ, in floats and straight from the weights.
fn stable_at(update: &Update) -> Result<Option<Instability>, VonNeumannError> {
    super::stable_at(&Step::assumed(update))
}

fn stable_set(update: &Update, places: usize) -> Result<Stability, VonNeumannError> {
    super::stable_set(&Step::assumed(update), places)
}

fn gain_squared(update: &Update, theta: f64) -> f64 {
    let mut sums = [[0.0, 0.0], [-1.0, 0.0]];
    for (tap, weight) in &update.equations[0].terms {
        let weight = float(&weight.constant().unwrap());
        let (sine, cosine) = (theta * f64::from(tap.offset[0])).sin_cos();
        let sum = &mut sums[usize::from(tap.source == Source::NEW)];
        *sum = [sum[0] + weight * cosine, sum[1] + weight * sine];
    }
    let [old, new] = sums.map(|[x, y]| x * x + y * y);
    old / new
}

/// The stable set, after its witnesses are checked.
fn decide(update: &Update) -> StableSet {
    let Stability { set, witnesses, undecided, .. } = stable_set(update, PLACES).unwrap();
    assert_eq!(undecided, None);
    for witness in witnesses {
        assert!(!set.contains(&witness.lambda));
        if let Instability::Growth { cosine, gain: WaveGain::Squared(exact) } = witness.instability {
            let fixed = with_values(update, &Point::from([(LAMBDA, witness.lambda)])).unwrap();
            let measured = gain_squared(&fixed, float(&cosine).acos());
            assert!(exact > Fraction::one() && (measured / exact.float().unwrap() - 1.0).abs() < 1e-6);
        }
    }
    set
}

fn written(text: &str) -> String {
    let update = interior(text);
    decide(&update).formula().plain
}

/// A Runge-Kutta method with as many stages as its order, in Horner's form.
fn runge_kutta(order: usize, edge: &str) -> String {
    let mut text = format!("edge(q)[i] = {edge}\nstage{order}[i] = S[i]\n");
    for k in (1..order).rev() {
        let change = format!("edge(stage{0})[i] - edge(stage{0})[i-1]", k + 1);
        text += &format!("stage{k}[i] = S[i] - lambda/{}*({change})\n", k + 1);
    }
    text + "F[i+1/2] = u*edge(stage1)[i]"
}

const CENTRAL: &str = "(q[i] + q[i+1])/2";
const THIRD_ORDER: &str = "(-q[i-1] + 5*q[i] + 2*q[i+1])/6";
const FOURTH_ORDER: &str = "(-q[i-1] + 7*q[i] + 7*q[i+1] - q[i+2])/12";
const FIFTH_ORDER: &str = "(2*q[i-2] - 13*q[i-1] + 47*q[i] + 27*q[i+1] - 3*q[i+2])/60";
const SIXTH_ORDER: &str = "(q[i-2] - 8*q[i-1] + 37*q[i] + 37*q[i+1] - 8*q[i+2] + q[i+3])/60";

#[test]
fn classical_schemes_have_their_textbook_limits() {
    let cases = [
        ("S[i]", "λ ≤ 1"),
        ("S[i] + (1 - 1/lambda)*(S[i+1] - S[i])/2", "λ ≤ 1"),
        ("S[i] + (1 - lambda)*(S[i+1] - S[i])/2", "λ ≤ 1"),
        ("S[i] + (1 - lambda)*(S[i] - S[i-1])/2", "λ ≤ 2"),
        ("S[i] + (1 - lambda)*(S[i+1] - S[i-1])/4", "λ ≤ 1"),
        ("(S[i] + S[i+1])/2", "no λ > 0"),
        ("Snew[i]", "every λ > 0"),
        ("Snew[i+1]", "λ ≥ 1"),
        ("(S[i] + S[i+1] + Snew[i] + Snew[i+1])/4", "every λ > 0"),
    ];
    for (flux, set) in cases {
        assert_eq!(written(&format!("F[i+1/2] = u*({flux})")), set, "{flux}");
    }
}

#[test]
fn central_fluxes_reach_as_far_as_the_method_does_on_the_imaginary_axis() {
    let limits = [2, 3, 4].map(|order| written(&runge_kutta(order, CENTRAL)));
    assert_eq!(limits, ["no λ > 0", "λ ≤ √3", "λ ≤ 2√2"]);
}

#[test]
fn runge_kutta_limits_agree_with_sampling_and_with_wicker_and_skamarock() {
    let cases = [
        (3, THIRD_ORDER, Some(1.61)),
        (3, FOURTH_ORDER, Some(1.26)),
        (3, SIXTH_ORDER, Some(1.08)),
        (3, FIFTH_ORDER, None),
        (4, THIRD_ORDER, None),
        (4, FIFTH_ORDER, None),
        (4, SIXTH_ORDER, None),
    ];
    for (order, edge, published) in cases {
        let update = interior(&runge_kutta(order, edge));
        let set = decide(&update);
        let [LambdaInterval { lower, upper: Some(upper) }] = set.intervals() else {
            panic!("{}", set.formula().plain);
        };
        assert!(*lower == Endpoint::origin() && upper.closed);
        let limit = upper.value.approximate();
        assert!(published.is_none_or(|figure| (float(&limit) - figure).abs() < 0.02));
        for (share, grows) in [(9999, false), (10001, true)] {
            let point = Point::from([(LAMBDA, &limit * ratio(share, 10000))]);
            let fixed = with_values(&update, &point).unwrap();
            let mut gains = (1..3142).map(|k| gain_squared(&fixed, f64::from(k) / 1000.0));
            assert_eq!(gains.any(|gain| gain > 1.0 + 1e-12), grows);
        }
    }
}

#[test]
fn lone_points_are_decided() {
    let diffusion = |amount: &str| written(&format!("Snew[i] = S[i] + ({amount})*(S[i+1] - 2*S[i] + S[i-1])"));
    assert_eq!(diffusion("-(lambda^2 - 2)^2"), "λ = √2");
    assert_eq!(diffusion("1/2 + (lambda - 3)^2*(lambda - 1)/100"), "λ ≤ 1 or λ = 3");
    assert_eq!(diffusion("-(lambda^2 - 2)^2 - 1/10^40"), "no λ > 0");
    // `|g|` is largest at cos θ = 0, inside the range of waves, and is 1 there at √2 alone.
    let touching = "Snew[i] = (1 + (lambda^2 - 2)^2)*(S[i+1] - S[i-1])/2";
    assert_eq!(written(touching), "λ = √2");
}

#[test]
fn a_step_that_is_not_defined_is_not_stable() {
    let box_scheme = "Snew[i] = S[i-1] + (1 - lambda)/(1 + lambda)*(S[i] - Snew[i-1])";
    assert_eq!(written(box_scheme), "every λ > 0");
    assert_eq!(written("Snew[i] = S[i-1] + (S[i] - Snew[i-1])*lambda"), "λ < 1 or λ > 1");
    assert_eq!(
        written("Snew[i] = S[i] + (S[i-1] - Snew[i-1])/(lambda - 2)"),
        "λ < 1 or 1 < λ < 2 or 2 < λ < 3 or λ > 3"
    );
    // g = 1 wherever it is defined, and D = 1 + 2λ cos θ.
    let update = interior("Snew[i] = S[i] + lambda*(S[i-1] + S[i+1] - Snew[i-1] - Snew[i+1])");
    assert_eq!(decide(&update).formula().plain, "λ < 1/2");
    let fixed = with_values(&update, &Point::from([(LAMBDA, ratio(2, 1))])).unwrap();
    assert_eq!(
        stable_at(&fixed),
        Ok(Some(Instability::Fault { cosine: ratio(-1, 4).into(), fault: NeutralFault::Singular }))
    );
}

#[test]
fn other_stencils_are_refused() {
    let refusal = |text| {
        let update = interior(text);
        stable_set(&update, PLACES).unwrap_err()
    };
    assert_eq!(refusal("F[i+1/2] = u*max(S[i], S[i+1])"), VonNeumannError::Nonlinear);
    assert_eq!(refusal("param a = 1\nF[i+1/2] = u*a*S[i]"), VonNeumannError::FreeParameter);
    assert_eq!(refusal("F[i+1/2,j] = u*S[i,j+1]\nG[i,j+1/2] = 0"), VonNeumannError::TwoDimensional);
}

#[test]
fn sets_are_equal_however_they_are_cut_up() {
    let end = |value, closed| Endpoint { value: RealAlgebraic::from(ratio(value, 1)), closed };
    let interval = |lower, upper| LambdaInterval { lower, upper: Some(upper) };
    let whole = StableSet::new([interval(end(-1, true), end(3, true))]);
    let parts = |closed| [interval(end(1, closed), end(3, true)), interval(end(0, true), end(1, false))];
    assert_eq!(StableSet::new(parts(true)), whole);
    assert_ne!(StableSet::new(parts(false)), whole);
    assert!(StableSet::new([interval(end(2, true), end(2, false))]).is_never());
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    /// Drawn fluxes `Σ (a + b λ) S[k]`, on both time levels.
    #[test]
    fn the_set_agrees_with_each_value_and_with_sampling(
        flux in prop::collection::vec((any::<bool>(), -1..2i32, -2..5i64, -2..3i64), 1..4),
    ) {
        let tap = |time, i| Tap { source: Source::Value(crate::scheme::Component::S, time), offset: [i, 0] };
        let mut terms = SortedMap::from([(tap(Time::Old, 0), Fraction::one())]);
        for (new, i, a, b) in flux {
            let (time, x) = (if new { Time::New } else { Time::Old }, Fraction::symbol(LAMBDA));
            let weight = (Fraction::ratio(a, 4) + Fraction::ratio(b, 4) * &x) * x;
            *terms.entry(tap(time, i)).or_default() -= &weight;
            *terms.entry(tap(time, i - 1)).or_default() += weight;
        }
        let stencil = Stencil { terms: terms.into_iter().filter(|term| !term.1.is_zero()).collect() };
        let update = Update { equations: vec![stencil], meanings: Vec::new() };
        let set = decide(&update);
        for value in (1..=16).map(|k| ratio(k, 4)) {
            let fixed = with_values(&update, &Point::from([(LAMBDA, value.clone())])).unwrap();
            let found = stable_at(&fixed).unwrap();
            prop_assert_eq!(found.is_none(), set.contains(&value));
            let grows = (1..314).any(|k| gain_squared(&fixed, f64::from(k) / 100.0) > 1.0 + 1e-9);
            prop_assert!(!grows || found.is_some());
        }
    }
}
