//! What was released keeps working: scheme files, commands with their statuses and fields, and the library.

use crate::command::{Sandbox, repository};
use serde_json::Value;
use stencilproof::{
    Audit, ClaimResult, Difference, Error, ErrorKind, Mesh, RunErrors, SchemeFile, SolverCheck, Verdict,
};

fn released(name: &str) -> String {
    std::fs::read_to_string(repository(&format!("tests/data/released/{name}"))).unwrap()
}

/// Whether a field is there, with this type. What was null may have gained a value.
fn has_field(value: &Value, path: &[&str], kind: &str) -> bool {
    match (path, value) {
        (["*", rest @ ..], Value::Array(entries)) => entries.iter().any(|entry| has_field(entry, rest, kind)),
        ([name, rest @ ..], _) => value.get(name).is_some_and(|field| has_field(field, rest, kind)),
        ([], Value::Null) => kind == "null",
        ([], Value::Bool(_)) => matches!(kind, "boolean" | "null"),
        ([], Value::Number(_)) => matches!(kind, "number" | "null"),
        ([], Value::String(_)) => matches!(kind, "string" | "null"),
        ([], Value::Array(_)) => matches!(kind, "array" | "null"),
        ([], Value::Object(_)) => matches!(kind, "object" | "null"),
    }
}

#[test]
fn commands_keep_their_statuses_and_fields() {
    let (sandbox, snapshot) = (Sandbox::new(), released("commands.txt"));
    for name in ["own_names.scheme", "errors.txt"] {
        sandbox.write(name, released(name));
    }
    let mut checked = 0;
    for block in snapshot.split("\n$ ").skip(1) {
        let mut lines = block.lines();
        let (command, status) = (lines.next().unwrap(), lines.next().unwrap().strip_prefix("status ").unwrap());
        let finished = sandbox.run(&command.split(' ').collect::<Vec<_>>()).exits(status.parse().unwrap());
        for field in lines.filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace) {
            let is_kept = match field.split_once(':') {
                Some((path, kind)) => has_field(&finished.json(), &path.split('/').skip(1).collect::<Vec<_>>(), kind),
                None => finished.stdout.starts_with(field),
            };
            assert!(is_kept, "`{command}` has lost {field}");
            checked += 1;
        }
    }
    assert!(checked > 900);
}

#[test]
fn a_file_keeps_the_names_that_it_defines() {
    stencilproof::assert_holds(repository("tests/data/released/own_names.scheme"));
}

/// These built-in schemes now give rates. A stored file may read or replace the stages that they had.
#[test]
fn a_file_that_includes_a_built_in_scheme_still_finds_its_stages() -> Result<(), Error> {
    let holds = |text: &str| Ok::<_, Error>(SchemeFile::parse(text)?.check()?.iter().all(|one| one.verdict.holds()));
    // Without its inner stage the midpoint rule is Euler's method.
    assert!(holds("include \"rk2_upwind3\"\nhalf[i] = S[i]\nclaim order 1")?);
    assert!(holds("include \"rk3_central4\"\nthird[i] = S[i]\nclaim order 2")?);
    assert!(holds("include \"dg1\"\nSnew[i] = S1[i]\nMnew[i] = M1[i]\nclaim order 1")?);
    assert!(holds("include \"rk2_upwind3\"\nparam method = 1\nhalf[i] = method*S[i]\nclaim order 1 with method = 1")?);
    assert!(holds("include \"rk2_upwind3\"\nclaim order 2\nclaim order 3 with method = exact")?);
    Ok(())
}

#[test]
fn both_forms_of_a_built_in_scheme_have_the_same_weights() {
    let sandbox = Sandbox::new();
    for name in ["dg1", "dg2", "dg1_dod", "rk2_upwind3", "rk3_upwind3", "rk4_central6", "sbp_penalty"] {
        sandbox.write("stored.scheme", format!("include \"{name}\""));
        let [stored, built_in] = ["stored.scheme", name].map(|file| {
            let mut weights = sandbox.run(&["weights", file, "--format", "json"]).exits(0).json();
            weights.as_object_mut().unwrap().retain(|_, field| field.is_array());
            weights
        });
        assert!(stored.to_string().len() > 100, "{stored}");
        assert_eq!(stored, built_in, "{name}");
    }
}

/// Each public item of the release at commit 996c3e7, with its type.
#[test]
fn a_program_for_the_released_library_still_works() -> Result<(), Error> {
    let file = SchemeFile::parse("F[i+1/2] = u*S[i]\nclaim \"first\" order 1")?.set("lambda = 1/2")?;
    let ClaimResult { line, label, statement, verdict, .. } = file.check()?.remove(0);
    assert_eq!((line, label, statement, verdict), (2_usize, Some("first".into()), "order 1".into(), Verdict::Proved));

    let audit: Audit = SchemeFile::built_in("upwind")?.audit()?;
    assert_eq!([audit.order, audit.l1_order], [Some(1_u32); 2]);
    assert_eq!([audit.stable, audit.conservative, audit.monotone, Some(audit.agrees)], [Some(true); 4]);
    assert_eq!([audit.measured_order, audit.measured_l1_order].map(|order| order.map(f64::round)), [Some(1.0); 2]);
    assert!(audit.json().contains("\"conclusion\"") && audit.conclusion.contains("order 1"));

    let RunErrors { h, steps, l1, linf, .. } = file.run(100, Some(3))?;
    assert!(h == 0.01 && steps == 3_u64 && 0.0 < l1 && l1 < linf);

    let stands_still = |Mesh { widths, centres, labels, h, dt, lambda, u, .. }: &Mesh, old: &[f64]| {
        let (_, _): (&Vec<f64>, &Vec<i32>) = (centres, labels);
        assert!(widths.len() == old.len() && (u * dt / h - lambda).abs() < 1e-12);
        old.to_vec()
    };
    let found: SolverCheck = file.check_solver(stands_still)?;
    let _: (&Vec<(f64, f64)>, Option<f64>) = (&found.errors, found.order);
    assert!(!found.agrees() && matches!(found.difference, Some(Difference::Weight { .. })));

    let error = SchemeFile::parse("F[i+1/2] = u*T[i]").unwrap_err();
    assert_eq!(
        (error.kind(), error.place().map(|(_, line, column)| (line, column))),
        (ErrorKind::Scheme, Some((1, 14)))
    );
    assert_eq!(SchemeFile::open("missing.scheme").unwrap_err().kind(), ErrorKind::Read);
    assert!(stencilproof::check(repository("tests/data/released"))?.iter().all(ClaimResult::holds));
    Ok(())
}

/// The same for the items that the release at commit a949126 added.
#[test]
fn a_program_for_states_ends_and_proofs_still_works() -> Result<(), Error> {
    let Audit { proved_stable, converges_at_order, .. } = SchemeFile::built_in("upwind")?.audit()?;
    assert_eq!((proved_stable, converges_at_order), (Some(true), Some(1_u32)));

    let two_states = SchemeFile::built_in("dg1")?;
    let [mean, moment]: [RunErrors; 2] = [two_states.run_of("S", 40, Some(3))?, two_states.run_of("M", 40, Some(3))?];
    assert!(mean.linf != moment.linf && two_states.run(40, Some(3))?.linf == mean.linf.max(moment.linf));

    let inflow = SchemeFile::parse("set domain = bounded\nF[i+1/2] = u*S[i]\nS[-1] = average(s, t = dt)[0]")?;
    let upwind = |ghost: fn(&Mesh) -> f64| {
        inflow.check_solver(move |mesh: &Mesh, old: &[f64]| {
            assert!(mesh.bounded && (mesh.widths.iter().sum::<f64>() - mesh.length).abs() < 1e-12);
            let left = |i: usize| if i == 0 { ghost(mesh) } else { old[i - 1] };
            (0..old.len()).map(|i| old[i] - mesh.lambda * (old[i] - left(i))).collect::<Vec<_>>()
        })
    };
    assert!(upwind(|mesh| mesh.average(0_u32, 0.0, mesh.h, mesh.dt))?.agrees());
    let difference = upwind(|mesh| mesh.exact(0_u32, 0.0, mesh.dt))?.difference;
    assert!(matches!(difference, Some(Difference::BoundaryData { cell: 0_i32, expected, found }) if expected != found));
    Ok(())
}

#[test]
fn a_solver_in_another_language_is_checked_as_before() {
    if std::process::Command::new("python3").arg("--version").output().is_err() {
        return;
    }
    let (sandbox, program) = (Sandbox::new(), repository("examples/own_solver.py"));
    let command = ["solver", "lax_wendroff", "--timeout", "60", "--format", "json", "--", "python3", &program];
    let found = sandbox.run(&command).exits(0).json();
    for field in
        "title:string agrees:boolean difference:null order:number errors/*/h:number errors/*/linf:number".split(' ')
    {
        let (path, kind) = field.split_once(':').unwrap();
        assert!(has_field(&found, &path.split('/').collect::<Vec<_>>(), kind), "`solver` has lost {field}");
    }
}
