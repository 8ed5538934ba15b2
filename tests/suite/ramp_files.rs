//! A scheme of the user's own on the ramp.

use crate::command::{Finished, Sandbox, repository};
use stencilproof::{SchemeFile, Verdict};

const WALL: &str = "set domain = ramp, rise = 1/2, offset = 1/7\n";
const IMPLICIT: &str = "F[i+1/2,j] = u*Snew[i,j]\nG[i,j+1/2] = v*Snew[i,j]\n";

fn example(name: &str) -> String {
    repository(&format!("tests/data/examples/ramp/{name}.scheme"))
}

fn on_file(text: &str, arguments: &str) -> Finished {
    let sandbox = Sandbox::new();
    sandbox.write("own.scheme", text);
    sandbox.run(&arguments.split(' ').collect::<Vec<_>>())
}

fn verdicts(text: &str) -> Vec<Verdict> {
    SchemeFile::parse(text).unwrap().check().unwrap().iter().map(|claim| claim.verdict).collect()
}

#[test]
fn the_examples_hold_and_a_file_runs_as_the_option_does() {
    stencilproof::assert_holds(repository("tests/data/examples/ramp"));
    let errors = |scheme: &str| {
        let json = Sandbox::new().run(&["ramp", "--scheme", scheme, "--n", "48", "--format", "json"]).exits(0).json();
        (json["levels"][0]["linf"].as_f64().unwrap(), json["levels"][0]["kinds"]["transition"]["cells"].clone())
    };
    for (option, file) in [("muscl", &*example("muscl_trap")), ("mprkc", "ramp_mprkc_trap")] {
        let (ours, theirs) = (errors(option), errors(file));
        assert!((ours.0 / theirs.0 - 1.0).abs() < 1e-10 && ours.1 == theirs.1, "{option}");
    }
}

#[test]
fn an_audit_picks_a_wall_and_gives_the_errors_by_kind() {
    let json = Sandbox::new().run(&["audit", &example("muscl_trap"), "--format", "json"]).exits(0).json();
    let ramp = &json["ramp"];
    assert_eq!((&ramp["rise"], &ramp["offset"], &ramp["picked"][1]), (&"1/2".into(), &"1/7".into(), &"offset".into()));
    assert_eq!(["cut", "transition", "far"].map(|kind| ramp["kinds"][kind]["order"].as_u64().unwrap()), [2, 2, 3]);
    assert_eq!(["constant", "linear", "quadratic"].map(|data| ramp["carries"][data] == true), [true, true, false]);
    assert_eq!((&json["conservative"], &json["stable"], &json["agrees"]), (&true.into(), &false.into(), &true.into()));
    assert!(json["proved"].is_null() && json["errors"][0]["measured_values"].as_array().unwrap().len() == 3);
}

/// At rise 1 and offset 0 a cut cell is a half square, with its centroid at (1/3, 2/3). Its left and top edges are
/// open. Implicit upwind has the residual `-2 lambda (S - S[i-1,j])`, and the cell on the left has its centre
/// at (-1/2, 1/2).
#[test]
fn the_error_of_a_half_cell_is_the_one_worked_out_by_hand() {
    let claims = "set rise = 1, offset = 0\n\
        claim L[0,0] = lambda*h*(s_x + s_y) - 2*lambda*h*(5/6*s_x + 1/6*s_y) + O(h^2)\n\
        claim L[i,j] = 2*lambda/3*h*(s_y - s_x) + O(h^2) where volume[i,j] = 1/2\n\
        claim not L[i,j] = O(h^2) for i in 7..7, j in 7..8\n\
        claim F[i+1/2,j] = u*(s + dt*s_t + (x[i,j] - x[i+1/2,j])*s_x + (y[i,j] - y[i+1/2,j])*s_y) + O(h^2)";
    assert_eq!(verdicts(&format!("{WALL}{IMPLICIT}{claims}")), [Verdict::Proved; 4]);
}

#[test]
fn mass_is_kept_or_lost_however_the_step_is_written() {
    let outflow = "R(q)[i,j] = (lambda*(aperture[i+1/2,j]*q[i,j] - aperture[i-1/2,j]*q[i-1,j])\n  \
        + mu*(aperture[i,j+1/2]*q[i,j] - aperture[i,j-1/2]*q[i,j-1]))/volume[i,j]\n";
    for (step, verdict) in [
        ("implicit Y[i,j] = S[i,j] - R(Y)[i,j]\nSnew[i,j] = Y[i,j]", Verdict::Proved),
        ("Snew[i,j] = Sold[i,j] - 2*R(S)[i,j]", Verdict::Proved),
        ("implicit Snew[i,j]: volume[i,j]*(Snew[i,j] + R(Snew)[i,j]) = volume[i,j]*S[i,j]", Verdict::Proved),
        ("Snew[i,j] = S[i,j] - volume[i,j]*R(S)[i,j]", Verdict::Refuted),
        ("Snew[i,j] = S[i,j] - R(S)[i,j]\nSnew[i,j] = S[i,j] - R(Snew)[i,j] where layer[i,j] = 0", Verdict::Refuted),
        ("Snew[i,j] = S[i,j] - R(S)[i,j]\nSnew[i,j] = S[i,j] where layer[i,j] = 20", Verdict::Refuted),
    ] {
        assert_eq!(verdicts(&format!("{WALL}{outflow}{step}\nclaim conservative")), [verdict], "{step}");
    }
}

#[test]
fn a_stage_at_the_wall_is_solved_for_exactly() {
    let text = "include \"ramp_muscl_trap\"\nimplicit Y[i,j] = (S[i,j] + Snew[i,j])/2\n\
        Tx[i,j] = right(Y, dt/2)[i,j]\nTy[i,j] = top(Y, dt/2)[i,j]\n\
        claim L[i,j] = O(h^2)\nclaim not L[i,j] = O(h^3)\nclaim Y[i,j] = s + dt/2*s_t + O(h^2) where layer[i,j] >= 1\n\
        claim growth 1.0000375 within 1e-7";
    assert_eq!(
        verdicts(&format!("{WALL}{text}")),
        [Verdict::Proved, Verdict::Proved, Verdict::Proved, Verdict::Measured]
    );
}

/// Each of these is true of the same lines on a plane without a wall.
#[test]
fn what_has_no_method_on_the_ramp_is_not_answered_for_the_plane() {
    let upwind = format!("{WALL}F[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]\nparam lambda = 0.4\n");
    for claim in [
        "order 1",
        "step L1 order 2",
        "measured order 1",
        "errors after lap within 1 (32, 1, 1)",
        "monotone",
        "monotone for lambda in 0..1/2",
        "tvd",
        "gamma bounded",
        "gamma[0,0] = 0",
        "L(gamma)[0,0] = O(h)",
        "far stable iff lambda <= 2/3",
        "proved stable",
        "proved unstable",
        "converges at order 1",
    ] {
        assert_eq!(verdicts(&format!("{upwind}claim {claim}")), [Verdict::Undecided], "{claim}");
    }
    let small_cells =
        "claim not stable with offset = 9/20\nclaim not L[i,j] = O(h^2)\nclaim far stable\nclaim L[far] = O(h^2)";
    assert!(verdicts(&format!("{upwind}{small_cells}")).iter().all(|verdict| verdict.holds()));
    on_file(&upwind, "run own.scheme").exits(2).says("no method on the ramp");
    let file = SchemeFile::parse(&upwind).unwrap();
    assert!(file.run(32, None).is_err() && file.check_solver(|_, old| old.to_vec()).is_err());
    let audit = file.audit().unwrap();
    assert_eq!(
        (audit.order, audit.proved_stable, audit.stable, audit.conservative),
        (None, None, Some(false), Some(true))
    );
}

#[test]
fn a_run_has_the_errors_of_its_worst_state() {
    let text = format!("{WALL}{IMPLICIT}state M[i,j] = h*exact(s_x)[i,j]\nMnew[i,j] = 3*M[i,j]");
    on_file(&text, "ramp --scheme own.scheme --n 16").exits(1).says("the value of M is");
}

#[test]
fn solve_finds_the_weight_that_carries_linear_data() {
    let text = "include \"ramp_muscl_trap\"\nunknown a\nTx[i,j] = a*right(S, now)[i,j] + (1 - a)*right(Snew, dt)[i,j]\n\
        require conservative\nrequire L[i,j] = O(h^2)";
    on_file(&format!("{WALL}{text}"), "solve own.scheme").exits(0).says("a = 1/2");
}

#[test]
fn mistakes_exit_2_and_name_the_cell() {
    for (line, words) in [
        ("F[i+1/2,j] = u*S[i,j-1]", "on the solid cell ("),
        (
            "fit g[i,j] to g*l = S[i,j+l] - S[i,j] for l in -1..0\nF[i+1/2,j] = u*(S[i,j] + g[i,j])",
            "too few independent",
        ),
        (
            "Snew[i,j] = Snew[i,j] + S[i,j] - S[i-1,j] where 0 < volume[i,j] < 1/4",
            "does not determine `Snew` on cell (",
        ),
    ] {
        for command in ["check own.scheme", "audit own.scheme", "ramp --scheme own.scheme --n 16"] {
            on_file(&format!("{WALL}{IMPLICIT}{line}\nclaim conservative"), command)
                .exits(2)
                .says(words)
                .says("cell (");
        }
    }
    let unwalled = format!("set domain = ramp\n{IMPLICIT}");
    for (text, command, words) in [
        (format!("{unwalled}claim stable"), "check own.scheme", "needs its `rise`"),
        (
            format!("{unwalled}claim ramp order 1 with n = 16..32, lambda = 2"),
            "check own.scheme",
            "a run has no `lambda`",
        ),
        (unwalled.clone(), "ramp --scheme own.scheme --slopes fit", "the paper's schemes"),
        (unwalled, "ramp --scheme weno", "muscl, musclmod or mprkc"),
        (IMPLICIT.into(), "ramp --scheme own.scheme", "set domain = ramp"),
    ] {
        on_file(&text, command).exits(2).says(words);
    }
}

#[test]
fn a_stage_has_the_units_that_its_equation_shows() {
    let head = "set domain = ramp, rise = 1/2, offset = 1/7\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]\n";
    // An average differs from the value at the centroid by O(h^2).
    let claims = "implicit Y[i,j] = S[i,j]/h\nclaim Y[i,j] = s/h + O(h)\nclaim Y[i,j] = 2*s/h + O(h)";
    assert_eq!(verdicts(&format!("{head}{claims}")), [Verdict::Proved, Verdict::Refuted]);
    // What is zero on every cell fits any units, be it a stage or a field with conditions.
    for zero in ["implicit Y[i,j] = Y[i,j+1]/2", "Y[i,j] = 0\nY[i,j] = 0*S[i,j] where layer[i,j] = 0"] {
        let step = format!("{head}{zero}\nSnew[i,j] = S[i,j] + h*Y[i,j]");
        on_file(&step, "weights own.scheme").exits(0);
    }
}
