//! Each expected mode comes from putting `X[j] = z^n·κ^j` into the interior equation and the closure, by hand.

use super::IllPosed;
use crate::numeric::tests::{CRANK_NICOLSON, UPWIND, assert_close};
use crate::numeric::{Growth, Mode, SpectrumDoubt, SpectrumVerdict, growth, stable_windows};
use crate::scheme::End;
use crate::scheme::testing::fixed;
use std::f64::consts::PI;

const LAX_WENDROFF: &str = "F[i+1/2] = u*(S[i] + (1 - lambda)*(S[i+1] - S[i])/2)\n";
const LEAPFROG: &str = "Snew[i] = Sold[i] - lambda*(S[i+1] - S[i-1])\nSnew[0] = exact(s, t = dt)[0]\n";
const DATA: &str = "S[-1] = exact(s)[-1]\nSnew[-1] = exact(s, t = dt)[-1]\n";
const EXTRAPOLATIONS: [&str; 3] = ["S[a]", "2*S[a] - S[b]", "3*S[a] - 3*S[b] + S[c]"];

fn measured(text: &str) -> Growth {
    growth(&fixed(&format!("set domain = bounded\n{text}"))).unwrap()
}

fn extrapolated(formula: &str, [a, b, c]: [&str; 3]) -> String {
    formula.replace("[a]", &format!("[{a}]")).replace("[b]", &format!("[{b}]")).replace("[c]", &format!("[{c}]"))
}

#[track_caller]
fn assert_stable(text: &str) {
    assert_eq!(measured(text).verdict, SpectrumVerdict::Stable, "{text}");
}

#[track_caller]
fn assert_marginal(text: &str, end: End, expected: f64, confined: bool) {
    let found = measured(text);
    let SpectrumVerdict::Grows { mode: Mode::Marginal { angle, is_confined }, .. } = found.verdict else {
        panic!("{found:?}\n{text}");
    };
    assert!((angle - expected).abs() < 1e-4 && is_confined == confined && found.end == Some(end), "{found:?}\n{text}");
}

#[test]
fn extrapolation_is_stable_at_an_outflow_and_not_at_an_inflow() {
    for lambda in ["0.01", "0.5", "0.99"] {
        for formula in EXTRAPOLATIONS {
            let outflow = format!("S[last+1] = {}\n", extrapolated(formula, ["last", "last-1", "last-2"]));
            let interior = format!("set lambda = {lambda}\n{LAX_WENDROFF}{outflow}");
            assert_stable(&format!("{interior}{DATA}"));
            assert_marginal(
                &format!("{interior}S[-1] = {}", extrapolated(formula, ["0", "1", "2"])),
                End::Left,
                0.0,
                false,
            );
        }
    }
}

#[test]
fn leapfrog_needs_an_outflow_condition_that_its_upstream_waves_do_not_meet() {
    for closure in
        ["S[last-1]", "2*S[last-1] - Sold[last-2]", "S[last] - lambda*(S[last] - S[last-1])", "exact(s, t = dt)[last]"]
    {
        assert_stable(&format!("{LEAPFROG}Snew[last] = {closure}"));
    }
    for closure in ["Snew[last-1]", "2*Snew[last-1] - Snew[last-2]"] {
        assert_marginal(&format!("{LEAPFROG}Snew[last] = {closure}"), End::Right, PI, false);
    }
    // κ = ±i has no group velocity, and z = exp(∓i·asin λ).
    assert_marginal(&format!("{LEAPFROG}Snew[last] = -Snew[last-2]"), End::Right, 0.8_f64.asin(), false);
}

#[test]
fn crank_nicolson_is_stable_with_extrapolation_in_space() {
    for lambda in ["0.5", "20"] {
        assert_stable(&format!("set lambda = {lambda}\n{CRANK_NICOLSON}{DATA}Snew[last] = Snew[last-1]"));
    }
}

#[test]
fn a_growing_mode_has_its_factor_its_end_and_its_cell() {
    // With S[-1] = 2·S[0], κ = 1/2 and z = 1 + λ.
    let inflow = measured(&format!("{UPWIND}S[-1] = 2*S[0]"));
    assert_close(inflow.radius, 1.8, 1e-5);
    assert_eq!((inflow.end, inflow.cell), (Some(End::Left), Some(End::Left.cell(0))));
    // A cut cell has z = 1 − λ/α. The barely damped mode at the inflow must not draw the blame.
    let lines = "dx[0] = h/1e6\nF[i+1/2] = u*(S[i] + Snew[i])/2 for i in -1..0\ndx[last-2] = h/4";
    let outflow = measured(&format!("{UPWIND}{DATA}{lines}"));
    assert_close(outflow.radius, 2.2, 1e-5);
    assert_eq!((outflow.end, outflow.cell), (Some(End::Right), Some(End::Right.cell(2))));
}

#[test]
fn the_interior_scheme_decides_although_a_finite_mesh_has_no_growing_mode() {
    let found = measured(&format!("set lambda = 1.5\n{UPWIND}{DATA}"));
    assert!(matches!(found.verdict, SpectrumVerdict::Grows { mode: Mode::Interior, .. }) && found.end.is_none());
}

#[test]
fn a_mode_on_the_circle_is_told_from_those_just_beside_it() {
    let cut = |width: &str| format!("{UPWIND}{DATA}dx[last] = ({width})*h");
    assert_marginal(&cut("0.4"), End::Right, PI, true);
    assert_stable(&cut("0.4 + 1e-8"));
    assert_eq!(measured(&cut("0.4 - 1e-9")).verdict, SpectrumVerdict::Unclear(SpectrumDoubt::Faint));
    let trapezoid =
        |alpha: &str| format!("{UPWIND}{DATA}dx[0] = {alpha}*h\nF[i+1/2] = u*(S[i] + Snew[i])/2 for i in -1..0");
    assert_stable(&trapezoid("1e-8"));
    assert_eq!(measured(&trapezoid("1e-13")).verdict, SpectrumVerdict::Unclear(SpectrumDoubt::BarelyDecays));
}

#[test]
fn an_implicit_system_must_be_well_posed_on_each_half_line() {
    let fault = |text: &str| match measured(text) {
        Growth { verdict: SpectrumVerdict::Grows { mode: Mode::IllPosed(fault), .. }, end, .. } => (fault, end),
        other => panic!("{other:?}"),
    };
    // No wave grows, but the sweep from the outflow gains λ/(λ − 1) on each cell.
    let downwind = "set lambda = 3\nF[i+1/2] = u*Snew[i+1]\nSnew[last+1] = exact(s, t = dt)[last+1]";
    assert_eq!(fault(downwind), (IllPosed::Conditions(1), None));
    let vast = measured(&format!("set lambda = 1e12\nF[i+1/2] = u*Snew[i]\n{DATA}"));
    assert_eq!(vast.verdict, SpectrumVerdict::Unclear(SpectrumDoubt::RoundOff));
    // N has the null vector κ^j where 1 + λ(κ − 1/κ)/4 = 0, and that is at κ = 1/2.
    let free = format!("set lambda = 8/3\n{CRANK_NICOLSON}{DATA}Snew[-1] = 2*Snew[0]\nSnew[last] = Snew[last-1]");
    assert_eq!(fault(&free), (IllPosed::Closure, Some(End::Left)));
}

/// The package `boundaryscheme` of P. Le Barbenchon has the second window from about 1.52 to 1.78.
#[test]
fn simplified_inverse_lax_wendroff_has_two_windows() {
    let text = "set domain = bounded\nF[i+1/2] = u*(S[i] + (1 - lambda)*(S[i] - S[i-1])/2)\n\
                S[i] = exact(s)[0] + i^2/2*(S[2] - 2*S[1] + S[0]) for i in -2..-1";
    let range = stable_windows(
        &|lambda| Some(fixed(&format!("{text}\nset lambda = {lambda}"))),
        &|found, _| found,
        2.5,
        crate::numeric::WHOLE_BUDGET,
    )
    .unwrap();
    let ends: Vec<f64> = range.windows.iter().flat_map(|window| [window.from, window.to.unwrap()]).collect();
    assert!(ends.len() == 4 && ends.iter().zip([0.0, 1.0, 1.52, 1.78]).all(|(a, b)| (a - b).abs() < 0.01), "{range:?}");
}
