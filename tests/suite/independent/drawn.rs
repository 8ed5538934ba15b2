//! On mixed schemes put together at random, the stable ones converge at the proved order.

use std::collections::BTreeMap;

use proptest::prelude::Strategy;
use proptest::sample::select;
use stencilproof::SchemeFile;

use super::draws;

const DRAWS: usize = 32;

const SLOPES: &[&str] = &[
    "(q[i+1] - q[i])/d[i+1/2]",
    "(q[i] - q[i-1])/d[i-1/2]",
    "(q[i+1] - q[i-1])/(x[i+1] - x[i-1])",
    "(d[i+1/2]*(q[i+1] - q[i]) + d[i-1/2]*(q[i] - q[i-1]))/(d[i+1/2]^2 + d[i-1/2]^2)",
    // Blind to the cut cell.
    "(q[i+1] - q[i-1])/(2*h)",
];

const MUSCL: &str = "S[i] + (dx[i] - u*dt)*slope(S)[i]/2";
const EXPLICIT: &[&str] = &[
    "S[i]",
    MUSCL,
    "S[i] + (dx[i] - u*dt)*slope(S)[i]/2 - lambda*(1 - lambda)/4*h*(slope(S)[i] - slope(S)[i-1])",
    "(edge(S)[i] + edge(predicted)[i])/2",
];

const IMPLICIT: &[&str] = &[
    "Snew[i]",
    "(edge(S)[i] + edge(Snew)[i])/2",
    "edge(Snew)[i] + u*dt*slope(Snew)[i]/2",
    "(S[i] + Snew[i])/2 + dx[i]*slope(Snew)[i]/2",
];

/// Lines that change the mesh, the meaning of the values, or the cut cell's update.
const TWISTS: &[&str] = &[
    "",
    "set values = points",
    "dx[1] = 3*h/4",
    // Not conservative.
    "Snew[0] = S[0] - dt/h*(F[1/2] - F[-1/2])",
];

fn scheme() -> impl Strategy<Value = String> {
    let fluxes = (select(SLOPES), select(EXPLICIT), select(IMPLICIT), -2..=-1, 0..=1);
    let setup = (select(TWISTS), select(&["none", "5", "6", "9", "11"][..]), 2..=6, 3..=8);
    (fluxes, setup).prop_map(|((slope, explicit, implicit, first, last), (twist, period, alpha, lambda))| {
        format!(
            "set period = {period}
set alpha = {alpha}/10
set lambda = {lambda}/10
dx[0] = alpha*h
d[i+1/2] = x[i+1] - x[i]
slope(q)[i] = {slope}
edge(q)[i] = q[i] + slope(q)[i]*dx[i]/2
muscl[i+1/2] = u*({MUSCL})
predicted[i] = S[i] - dt/dx[i]*(muscl[i+1/2] - muscl[i-1/2])
F[i+1/2] = u*({explicit})
F[i+1/2] = u*({implicit})   for i in {first}..{last}
{twist}
"
        )
    })
}

#[test]
fn stable_mixed_schemes_converge_at_the_proved_order() {
    let mut stable_by_order = BTreeMap::new();
    for text in draws(scheme(), DRAWS) {
        let audit = SchemeFile::parse(&text).unwrap().audit().unwrap();
        if audit.stable != Some(true) {
            continue;
        }
        let (Some(proved), Some(measured)) = (audit.order, audit.measured_order) else {
            panic!("no order for\n{text}");
        };
        assert!((measured - f64::from(proved)).abs() <= 0.15, "proved {proved}, measured {measured}, for\n{text}");
        assert!(audit.agrees, "the audit finds a disagreement in\n{text}");
        *stable_by_order.entry(proved).or_insert(0) += 1;
    }
    let stable: usize = stable_by_order.values().sum();
    assert!(stable >= DRAWS / 2, "too few were stable: {stable_by_order:?}");
    assert!((0..=2).all(|order| stable_by_order.contains_key(&order)), "an order is missing: {stable_by_order:?}");
}
