//! Input past a limit on size is refused by name, before the work or the memory that it would take.

use crate::command::Sandbox;

const LINE: &str = "F[i+1/2] = u*S[i]\n";
const RAMP: &str = "set domain = ramp, rise = 1/2, offset = 1/7\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]\n";

/// The items for k from 0 on, with `between` them.
fn repeated(count: usize, between: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(between)
}

#[track_caller]
fn is_refused(text: &str, cause: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", format!("{text}\nclaim conservative"));
    sandbox.run(&["check", "a.scheme"]).exits(2).says(cause).says("--> a.scheme:");
}

#[test]
fn the_language_has_the_same_limits_on_a_line_and_on_the_ramp() {
    for (head, cell, edge) in [(LINE, "[i]", "[i+1/2]"), (RAMP, "[i,j]", "[i+1/2,j]")] {
        let flux = |value: &str| format!("{head}F{edge} = u*{value}\n");
        let fit = |right: &str, last: usize| {
            let (heads, left) =
                (repeated(32, ", ", |k| format!("g{k}{cell}")), repeated(32, " + ", |k| format!("g{k}*k^{k}")));
            format!("{}fit {heads} to {left} = {right} for k in 1..{last}", flux(&format!("g0{cell}")))
        };
        let states = repeated(16, "\n", |k| format!("state M{k}a{cell} = average(s){cell}\nM{k}anew{cell} = 0"));
        let stage = format!("implicit D(q){cell} = (q{cell} + D(q){cell})/2");
        let ranges = repeated(21, ", ", |k| format!("k{k} in 0..0"));
        for (text, cause) in [
            (format!("{head}{states}"), "limit of 16 states"),
            (flux(&format!("Sold17{cell}")), "limit of 16 earlier time levels"),
            (flux(&format!("Sold99999999999{cell}")), "limit of 16 earlier time levels"),
            (flux(&format!("sum(D(k*S){cell} for k in 1..33)")) + &stage, "limit of 32 implicit stages"),
            (flux(&format!("sum(S{cell} for k in 0..10000)")), "limit of 10000 terms"),
            (flux(&format!("sum(S{cell} for {ranges})")), "limit of 20 ranges"),
            (
                flux(&format!("sum(exact(s, t = k*dt){cell} for k in 0..2000)")),
                "limit of 2000 distinct values of the exact solution",
            ),
            (flux(&format!("exact(s_{}){cell}", "x".repeat(41))), "derivative has the limit of 40"),
            (fit(&format!("S{cell}"), 10_000), "with this fit the scheme is past the limit"),
            (fit(&repeated(5000, " + ", |_| format!("S{cell}")), 40), "a fit counts once for each of its operators"),
        ] {
            is_refused(&text, cause);
        }
    }
}

#[test]
fn a_proof_takes_no_more_ranges_than_there_can_be_parameters() {
    let ranges = repeated(21, ", ", |k| format!("p{k} in 0..1"));
    is_refused(&format!("{LINE}claim proved stable for {ranges}"), "limit of 20 ranges");
}

#[test]
fn the_dense_systems_at_a_wall_have_limits() {
    let deep = "set rise = 31/32\nF[i+1/2,j] = u*Snew[i,j] where layer[i,j] < 32";
    is_refused(&format!("{RAMP}{deep}"), "to test its implicit system");
    let states = repeated(4, "\n", |k| format!("state M{k}a[i,j] = average(s)[i,j]\nM{k}anew[i,j] = M{k}aold16[i,j]"));
    is_refused(&format!("{RAMP}{states}\nclaim stable"), "69 components for a spectrum");
}

#[test]
fn a_run_on_the_ramp_counts_its_weights_before_it_holds_them() {
    let sandbox = Sandbox::new();
    let block = "sum(S[i+k,j+l] for k in -4..4, l in -4..4)";
    let state = |k| {
        format!("state M{k}a[i,j] = average(s)[i,j]\nM{k}anew[i,j] = 0\nM{k}anew[i,j] = P[i,j] where layer[i,j] < 32")
    };
    let near_wall = format!("P[i,j] = {block}\n{}", repeated(15, "\n", state));
    let implicit = format!("F[i+1/2,j] = u*{}", block.replace("S[", "Snew["));
    for lines in [near_wall, implicit] {
        sandbox.write("a.scheme", format!("{RAMP}{lines}"));
        sandbox
            .run(&["ramp", "--scheme", "a.scheme", "--n", "4096", "--steps", "1"])
            .exits(2)
            .says("limit of 100000000 weights");
    }
}

#[test]
fn a_sweep_counts_its_values_as_it_reads_them() {
    let sandbox = Sandbox::new();
    let sweep = |values: &str| {
        sandbox.run(&["sweep", "flux_bounding", "--points", "1000", "--vary", &format!("alpha={values}")])
    };
    sweep(&repeated(2000, ",", |k| format!("{k}..{}", k + 1))).exits(2).says("limit of 1000 points");
    sweep("(1/3 + 1e-199)^100..(1/7 + 1e-199)^100").exits(2).says("limit on expression growth");
}

#[test]
fn a_count_just_past_its_limit_is_not_rounded_to_it() {
    Sandbox::new()
        .run(&["run", "upwind", "--n", "100000001"])
        .exits(2)
        .says("100000001 cells, and the limit is 100000000");
}

/// Its elimination would take a minute, and gigabytes, to reach the limit.
#[test]
fn a_band_whose_factors_do_not_repeat_is_refused_by_a_forecast() {
    let sandbox = Sandbox::new();
    let wide = "F[i+1/2] = u*sum(Snew[i+k]*k/(100 + k) for k in -63..63)\ndx[0] = h/2\nset period = 300";
    sandbox.write("wide.scheme", wide);
    let refusal = sandbox.run(&["run", "wide.scheme", "--n", "29900000", "--steps", "1"]).exits(2);
    let needed = refusal.stderr.split_whitespace().skip_while(|word| *word != "needs").nth(1).unwrap();
    // At least an entry of each factor for each cell that an equation reads.
    assert!(needed.parse::<f64>().unwrap() > 3e7 * 126.0, "{needed}");
    refusal.says("entries in the factors of its implicit system");
}

#[test]
fn a_narrow_band_runs_though_its_factors_do_not_repeat() {
    let arguments = ["run", "crank_nicolson", "--set", "lambda=1e6", "--n", "4000000", "--steps", "1"];
    Sandbox::new().run(&arguments).exits(0);
}

#[cfg(target_os = "linux")]
#[test]
fn an_implicit_plane_is_refused_by_its_entries_and_not_by_its_memory() {
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", "F[i+1/2,j] = u*Snew[i,j]\nG[i,j+1/2] = v*S[i,j]");
    // The fields would take 1.3 GB.
    let script = "ulimit -v 1000000; exec \"$0\" run a.scheme --n 9000 --steps 1";
    let mut command = std::process::Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_stencilproof")]).current_dir(sandbox.path(""));
    let finished = crate::command::Finished::from(command.env("RAYON_NUM_THREADS", "1").output().unwrap());
    finished.exits(2).says("entries in its implicit system");
}

/// Of 64 stacks the last cannot be had, and 56 would leave too little for the work. Under 30 MB no thread starts.
#[cfg(target_os = "linux")]
#[test]
fn threads_leave_room_for_the_work_under_a_limit_on_memory() {
    for (limit, threads) in [("-v 2000000", "64"), ("-v 2000000", "56"), ("-v 300000", "8"), ("-d 30000", "64")] {
        let script = format!("ulimit {limit}; exec \"$0\" audit upwind");
        let mut command = std::process::Command::new("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_stencilproof")]).env("RAYON_NUM_THREADS", threads);
        crate::command::Finished::from(command.output().unwrap()).exits(0);
    }
}

/// The coarse mesh could be run, but its steps would take an hour.
#[test]
fn a_study_on_the_ramp_is_refused_by_its_finest_mesh_before_any_run() {
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", format!("{RAMP}F[i+1/2,j] = u*(Snew[i,j] + Snew[i+1,j])/2"));
    for (sizes, steps) in [("4096", "1"), ("300,400", "600000")] {
        let arguments = ["ramp", "--scheme", "a.scheme", "--n", sizes, "--steps", steps, "--cfl", "4"];
        sandbox.run(&arguments).exits(2).says("limit of 100000 unknowns in a sparse LU");
    }
}

#[test]
fn nested_sums_on_the_ramp_count_their_terms() {
    let nested = "sum(sum(sum(S[i,j] for k in 1..9999) for l in 1..9999) for m in 1..9999)";
    is_refused(&format!("{RAMP}F[i+1/2,j] = u*{nested}"), "limit on expression growth");
}

#[test]
fn an_index_in_nested_sums_follows_each_counter_that_it_names() {
    let nested = "sum(sum(m*(S[i+k,j] + S[i,j+m] + S[i+k-m,j]) for k in 0..1) for m in 1..2)";
    let written = "4*S[i,j] + 3*S[i+1,j] + 2*S[i,j+1] + 4*S[i,j+2] + 3*S[i-1,j] + 2*S[i-2,j]";
    let sandbox = Sandbox::new();
    let errors = |flux: &str| {
        sandbox
            .write("a.scheme", format!("{RAMP}F[i+1/2,j] = u*S[i,j]\nF[i+1/2,j] = u*({flux})/18 where layer[i,j] > 4"));
        sandbox.run(&["ramp", "--scheme", "a.scheme", "--n", "32", "--steps", "1", "--format", "csv"]).stdout
    };
    assert!(errors(nested).starts_with("n,h,l1"));
    assert_eq!(errors(nested), errors(written));
}

#[test]
fn each_of_many_mistakes_is_shown_once_on_its_own_line() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.scheme", format!("{LINE}{}", repeated(5000, "\n", |k| format!("claim conservative with z{k} = 1"))));
    let run = sandbox.run(&["check", "a.scheme"]).exits(2);
    run.says("--> a.scheme:2:25").says("--> a.scheme:5001:25").says("5001 | claim conservative with z4999 = 1");
}
