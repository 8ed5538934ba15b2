//! On drawn closures of the heat equation, the order that runs show is the one that was proved.

use super::schemes::Dice;
use super::{check, draws};
use std::collections::BTreeSet;
use stencilproof::Verdict;

/// An interior scheme with its time step, and each field whose ghosts it reads, with the arguments of its true data.
struct Interior {
    lines: &'static str,
    fields: &'static [(&'static str, &'static str)],
}

const OLD: &[(&str, &str)] = &[("S", "")];
const BOTH: &[(&str, &str)] = &[("S", ""), ("Snew", ", t = dt")];
const OPERATORS: &str = "second(q)[i] = ((q[i+1] - q[i])/(x[i+1] - x[i]) - (q[i] - q[i-1])/(x[i] - x[i-1]))/dx[i]\n";

const INTERIORS: &[Interior] = &[
    Interior { lines: "dt = lambda*h^2/nu\nset lambda = 1/5\nSnew[i] = S[i] + dt*nu*second(S)[i]", fields: OLD },
    Interior { lines: "dt = lambda*h^2/nu\nset lambda = 2\nSnew[i] = S[i] + dt*nu*second(Snew)[i]", fields: BOTH },
    Interior { lines: "dt = lambda*h\nSnew[i] = S[i] + dt*nu*(second(S)[i] + second(Snew)[i])/2", fields: BOTH },
    Interior { lines: "dt = lambda*h\nSnew[i] = (4*S[i] - Sold[i] + 2*dt*nu*second(Snew)[i])/3", fields: BOTH },
    Interior { lines: "dt = lambda*h\ndS/dt[i] = nu*second(S)[i]\nset method = sdirk2", fields: OLD },
    // Radau IIA, which has the order 3.
    Interior {
        lines: "dt = lambda*h\ndS/dt[i] = nu*(-S[i+2] + 16*S[i+1] - 30*S[i] + 16*S[i-1] - S[i-2])/(12*h^2)\n\
                set method = tableau([[5/12, -1/12], [3/4, 1/4]], [3/4, 1/4])\nset stage_data = consistent\n\
                S[-2] = S[-1] + average(s)[-2] - average(s)[-1]\nS[last+2] = average(s)[last+2]",
        fields: OLD,
    },
];

/// What share of the first cell's error the ghost takes. The share 1 fixes the flux, and `1 − 2h` is Robin's condition.
const SHARES: &[&str] = &["0", "(-1)", "(-1/2)", "1/3", "1", "1", "(1 - 2*h)", "1/(1 + h)"];
/// What is wrong with its data.
const DEFECTS: &[&str] = &[
    "0*X[0]",
    "h*exact(sT)[-1/2]",
    "h/2*exact(s_xT)[-1/2]",
    "h^2/2*exact(s_xxT)[0]",
    "h^2*exact(s_xT)[-1/2] + h^2*exact(s_xxT)[-1/2]",
    "h^3*exact(s_xxxT)[-1/2] + h^3*exact(s_xxT)[0]",
];
const MESHES: &[&str] = &["", "", "dx[0] = 3*h/4", "dx[1] = 3*h/2"];

fn drawn(dice: &mut Dice) -> String {
    let Interior { lines, fields } = &INTERIORS[dice.below(INTERIORS.len())];
    let (share, defect) = (dice.pick(SHARES), dice.pick(DEFECTS));
    let mesh = if lines.contains("second") { dice.pick(MESHES) } else { "" };
    let ghosts = fields.iter().map(|(field, time)| {
        let left = format!("X[-1] = average(sT)[-1] + {share}*(X[0] - average(sT)[0]) + {defect}");
        format!("{left}\nX[last+1] = average(sT)[last+1]\n").replace('X', field).replace('T', time)
    });
    let problem = "equation s_t = nu*s_xx\nparam nu = 1/10\nset nu = 1/10\nset domain = bounded";
    format!("{problem}\n{mesh}\n{OPERATORS}{lines}\n{}", ghosts.collect::<String>())
}

#[test]
fn closures_of_the_heat_equation_have_the_order_that_was_proved() {
    let (mut faults, mut orders, mut compared, seeds) = (Vec::new(), BTreeSet::new(), 0, draws(24));
    for seed in seeds.clone() {
        let text = drawn(&mut Dice(seed));
        let claims: Vec<String> = (0..=3).map(|order| format!("order {order}")).collect();
        let results = check(&text, &claims).unwrap_or_else(|| panic!("refused:\n{text}"));
        let Some(order) = results.iter().position(|result| result.holds()) else { continue };
        // Where two orders still mix on the usual meshes, finer ones must tell.
        let measured = |meshes: &str| check(&text, &[format!("measured order {order}{meshes}")]).unwrap().remove(0);
        let mut result = measured("");
        if result.verdict == Verdict::Refuted {
            result = measured(" with n = 320..1280");
        }
        if result.verdict == Verdict::Refuted {
            faults.push(format!("draw {seed}\n{text}{result}"));
        } else if result.holds() {
            compared += 1;
            orders.insert(order);
        }
    }
    assert!(faults.is_empty(), "{} faults\n\n{}", faults.len(), faults.join("\n"));
    assert!(4 * compared >= 3 * seeds.end, "only {compared} orders were both proved and measured");
    assert!(orders.is_superset(&BTreeSet::from([0, 1, 2])), "{orders:?}");
}
