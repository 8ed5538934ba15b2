//! No command loses a file that it was not asked to write.

use crate::command::{Finished, Sandbox};

fn names(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(sandbox.path(folder)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn sweep(sandbox: &Sandbox, out: &str) -> Finished {
    sandbox.run(&["sweep", "upwind", "--vary", "lambda=0.5", "--n", "10,20", "--out", out])
}

fn table(order: i32) -> String {
    format!("n,error\n10,1\n20,{}\n", 0.5_f64.powi(order))
}

#[test]
fn pictures_with_similar_names_all_stay() {
    let sandbox = Sandbox::new();
    let long = "x".repeat(70);
    let pictures =
        ["sweep_α.svg", "sweep_λ.svg", "a b.svg", "a-b.svg", &format!("{long}1.svg"), &format!("{long}2.svg")];
    for picture in pictures.iter().chain(&pictures[..1]) {
        assert!(!sweep(&sandbox, picture).exits(0).stderr.contains("warning"));
    }
    assert!(pictures.iter().all(|picture| sandbox.read(picture).starts_with("<svg")));
    sweep(sandbox.write("mine.svg", "mine"), "mine.svg").exits(2).says("is in the way");
    assert_eq!(sandbox.read("mine.svg"), "mine");
}

#[test]
fn tables_with_similar_names_keep_a_page_each() {
    let long = "x".repeat(55);
    for (first, second) in [
        ("e_α.csv", "e_λ.csv"),
        ("a b.csv", "a-b.csv"),
        ("one/e.csv", "two/e.csv"),
        (&format!("{long}1.csv"), &format!("{long}2.csv")),
        (&format!("{long}{long}1.csv"), &format!("{long}{long}2.csv")),
    ] {
        let sandbox = Sandbox::new();
        for (source, order) in [(first, 1), (second, 2), (&format!("./{first}"), 3)] {
            sandbox.write(source, table(order)).run(&["orders", source, "--out", "out"]).exits(0);
        }
        let names = names(&sandbox, "out");
        let pages = names.iter().filter(|name| name.ends_with(".md")).map(|name| sandbox.read(&format!("out/{name}")));
        let mut orders: Vec<_> =
            pages.map(|page| ["2.00", "3.00"].iter().position(|order| page.contains(order))).collect();
        orders.sort();
        assert_eq!(orders, [Some(0), Some(1)], "{names:?}");
        assert_eq!(names.iter().filter(|name| name.ends_with(".svg")).count(), 2);
    }
}

#[test]
fn an_edited_page_is_kept_and_the_user_is_told() {
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", "F[i+1/2] = u*S[i]").run(&["report", "a.scheme"]).exits(0);
    let page = sandbox.read("reports/a.md");
    let again = sandbox.write("reports/a.md", "my notes").run(&["report", "a.scheme", "--format", "json"]);
    again.exits(0).says("a.md was edited").says("a.edited-1.md").json();
    assert_eq!([sandbox.read("reports/a.md"), sandbox.read("reports/a.edited-1.md")], [page, "my notes".into()]);
}

#[test]
fn a_certificate_never_takes_the_place_of_its_scheme() {
    let sandbox = Sandbox::new();
    sandbox.write("a.txt", "include \"flux.inc\"\ndx[0] = 0.9*h").write("flux.inc", "F[i+1/2] = u*S[i]");
    for source in ["./a.txt", "flux.inc"] {
        let before = sandbox.read(source);
        sandbox.run(&["audit", "a.txt", "--certificate", source]).exits(2).says("holds the scheme itself");
        assert_eq!(sandbox.read(source), before);
    }
}

/// Each signal is sent as soon as the staging folder is seen. If the run was faster, it is simply whole.
#[cfg(unix)]
#[test]
fn a_signal_leaves_a_whole_report_and_the_next_run_mends_a_killed_one() {
    use rustix::process::{Pid, Signal, kill_process};
    let sandbox = Sandbox::new();
    let report = |version: usize| {
        for k in 0..4 {
            sandbox.write(&format!("s/{k}.scheme"), format!("title \"version {version}\"\nF[i+1/2] = u*S[i]"));
        }
        sandbox.command(&["report", "s", "--out", "out"])
    };
    report(0).output().unwrap();
    let whole = names(&sandbox, "out");
    let assert_whole = || {
        assert_eq!(names(&sandbox, "out"), whole);
        let heading = |k: usize| sandbox.read(&format!("out/{k}.md")).lines().next().unwrap().to_owned();
        assert!((0..4).all(|k| heading(k) == heading(0)));
    };
    for (version, signal) in (1..).zip([Signal::TERM, Signal::INT, Signal::HUP, Signal::KILL]) {
        let mut run = report(version).stdout(std::process::Stdio::null()).spawn().unwrap();
        while run.try_wait().unwrap().is_none() {
            if sandbox.path("out/.stencilproof.stage-0").exists() {
                kill_process(Pid::from_child(&run), signal).unwrap();
                break;
            }
            std::thread::sleep(std::time::Duration::from_micros(200));
        }
        run.wait().unwrap();
        if signal == Signal::KILL {
            assert_eq!(Finished::from(report(9).output().unwrap()).exits(0).stderr, "");
        }
        assert_whole();
    }
}
