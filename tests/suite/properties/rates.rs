//! On drawn semi-discrete schemes that are stable, the order that runs show is the one that was proved.

use super::schemes::Dice;
use super::{check, draws};
use stencilproof::Verdict;

/// Edge values, some of which take the mesh into account.
const EDGES: &[&str] = &[
    "S[i]",
    "(3*S[i] + S[i+1])/4",
    "(3*S[i] - S[i-1])/2",
    "S[i] + (S[i+1] - S[i-1])/4",
    "S[i] + dx[i]/2*(S[i+1] - S[i-1])/(x[i+1] - x[i-1])",
    "S[i] + dx[i]/2*(S[i] - S[i-1])/(x[i] - x[i-1])",
    "(-S[i-1] + 5*S[i] + 2*S[i+1])/6",
];

const MESHES: &[&str] = &[
    "",
    "dx[0] = h/3",
    "dx[0] = h/50",
    "dx[0] = h/2\nset period = 3",
    "set domain = bounded\nS[i] = average(s)[i] for i in -2..-1\nS[last+1] = 3*S[last] - 3*S[last-1] + S[last-2]",
    "set domain = bounded\nS[i] = exact(s)[i] for i in -2..-1\nS[last+1] = S[last]",
];

#[test]
fn the_measured_order_in_space_is_the_proved_one() {
    let mut compared = 0;
    for seed in draws(14) {
        let mut dice = Dice(seed);
        let (edge, mesh, lambda) = (dice.pick(EDGES), dice.pick(MESHES), dice.pick(&["0.4", "0.9", "2.3"]));
        let text =
            format!("{mesh}\nF[i+1/2] = u*({edge})\ndS/dt[i] = -(F[i+1/2] - F[i-1/2])/dx[i]\nset lambda = {lambda}\n");
        let claims = ["stable".to_owned()].into_iter().chain((1..=3).map(|order| format!("order {order}")));
        let results = check(&text, &Vec::from_iter(claims)).unwrap();
        let proved = results.iter().position(|result| result.verdict == Verdict::Proved);
        let Some(order) = proved.filter(|_| results[0].verdict.holds()) else { continue };
        let measured = check(&text, &[format!("measured order {order} within 0.3 with n = 200..800")]).unwrap();
        assert!(measured[0].holds(), "draw {seed}\n{text}{}", measured[0]);
        compared += 1;
    }
    assert!(compared >= 10, "{compared}");
}
