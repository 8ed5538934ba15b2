//! Mistakes exit with status 2, and name their cause and their place.

use crate::command::{Sandbox, repository};

const UPWIND: &str = "F[i+1/2] = u*S[i]\n";

#[test]
fn each_mistake_names_its_cause_and_line() {
    let sandbox = Sandbox::new();
    let doubling: String = (0..40).map(|k| format!("p{} = p{k}*(p{k} + 1)\n", k + 1)).collect();
    let growing = format!("F[i+1/2] = u*p40*S[i]\np0 = lambda + alpha\n{doubling}");
    for (line, cause) in [
        ("F[i+1/2] = u*P[i]\nP[i] = P[i]", "circular definition"),
        ("include \"a.scheme\"", "circular include"),
        ("include \"nowhere.scheme\"", "no such file"),
        ("F[i+1/2] = u*S[i]/(lambda - lambda)", "division by zero"),
        ("F[i+1/2] = u*S[i+1/2]", "cell field"),
        ("F[i+1/2] = S[i]", "units disagree"),
        ("dx[0] = 0*h", "not positive"),
        ("dx[0] = (alpha - 1/2)*h", "not positive"),
        ("set theta = 1", "no parameter or setting"),
        ("set profile = cosine", "gaussian"),
        ("F[i+1/2] = u*S[i] for i in 1..0", "empty"),
        ("Snew[0] = Snew[0]", "singular"),
        ("Snew[i] = Snew[i+1]", "singular"),
        ("set period = 10001", "limit"),
        ("claim L[i] = O(h^2) for i in 3..2", "empty"),
        ("claim order 1 with beta = 1", "no parameter or setting"),
        ("claim L[0] = h^3*s_xxx + O(h^3)", "no larger than the remainder"),
        ("claim L[0] = h*s_xx + O(h^3)", "units disagree"),
        ("claim L[0] = h^2*s_xy + O(h^3)", "no derivative in y"),
        ("claim L[1/2] = O(h)", "cell field"),
        ("claim gamma[i] = 0", "names its cells"),
        ("claim far stable iff alpha < 1", "`lambda` alone"),
        ("claim measured order 1 with lambda = 1e-30", "limit"),
        (&growing, "expression growth"),
    ] {
        sandbox.write("a.scheme", format!("{UPWIND}{line}\nclaim L[far] = O(h)"));
        let finished = sandbox.run(&["check", "a.scheme"]).exits(2).says(cause).says("^");
        assert!(
            finished.stderr.contains("--> a.scheme:") && !finished.stderr.contains("a.scheme:1:"),
            "{}",
            finished.stderr
        );
    }
}

#[test]
fn a_singular_system_in_2d_proves_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.scheme",
        "F[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]\nSnew[0,0] = Snew[0,0]\nclaim L[0,0] = O(h^9)",
    );
    sandbox.run(&["check", "a.scheme"]).exits(2).says("singular");
}

#[test]
fn nothing_passes_by_being_empty() {
    let sandbox = Sandbox::new();
    sandbox
        .write("empty.scheme", "")
        .write("comment.scheme", "# claim order 1")
        .write("binary.scheme", [0, 159, 146, 150, 0, 1]);
    sandbox.write("none.scheme", UPWIND).write("folder/notes.txt", "").write("claim.scheme", "claim conservative");
    for path in
        ["empty.scheme", "comment.scheme", "binary.scheme", "none.scheme", "claim.scheme", "folder", "missing.scheme"]
    {
        sandbox.run(&["check", path]).exits(2).says(path);
    }
    sandbox.run(&["check"]).exits(2).says("verification");
    sandbox.run(&["check", "upwind", "--set", "perod=3"]).exits(2).says("did you mean `period`");
}

#[test]
fn one_bad_file_does_not_hide_the_others() {
    let sandbox = Sandbox::new();
    sandbox.write("all/bad.scheme", "F[i+1/2] = u*").write("all/good.scheme", format!("{UPWIND}claim order 1"));
    sandbox.run(&["check", "all"]).exits(2).says("1 claim: 1 proved").says("bad.scheme:1");
    let json = sandbox.run(&["check", "all", "--format", "json"]).exits(2).json();
    assert_eq!(
        (&json["holds"], &json["summary"]["proved"], &json["errors"][0]["line"]),
        (&false.into(), &1.into(), &1.into())
    );
    sandbox.run(&["report", "all"]).exits(2);
    assert!(
        sandbox.read("reports/README.md").contains("bad.scheme") && sandbox.read("reports/good.md").contains("proved")
    );
}

#[test]
fn a_count_of_cells_below_one_is_ambiguous() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "N,error\n1/160,4e-3\n1/320,1e-3\n").run(&["orders", "a.csv"]).exits(2).says("below 1");
    sandbox.run(&["orders", "a.csv", "--h", "N", "--expect", "2"]).exits(0);
}

#[test]
fn a_misspelt_flux_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", format!("{UPWIND}f[1/2] = u*Snew[0]\nclaim order 1"));
    sandbox.run(&["check", "a.scheme"]).exits(0).says("warning: no definition uses `f`");
}

#[test]
fn a_file_reads_the_same_however_it_is_saved() {
    let text = std::fs::read_to_string(repository("tests/data/examples/upwind_implicit_euler.scheme")).unwrap();
    let utf16 = |text: &str| {
        [0xFF, 0xFE].into_iter().chain(text.encode_utf16().flat_map(u16::to_le_bytes)).collect::<Vec<u8>>()
    };
    let windows = text.replace('*', "·").replace("1/2]", "½]").replace("  ", "\u{a0}");
    let forms: [Vec<u8>; 7] = [
        text.clone().into(),
        format!("\u{feff}{}", text.trim_end()).into(),
        utf16(&text.replace('\n', "\r\n")),
        windows.chars().map(|c| c as u8).collect(),
        text.replace(' ', "\t").into(),
        text.replace("alpha", "α").replace("lambda", "λ").replace('-', "−").into(),
        text.replace("i+1/2", "i + 0.5").into(),
    ];
    let sandbox = Sandbox::new();
    for form in forms {
        sandbox.write("a.scheme", form).run(&["check", "a.scheme"]).exits(0).says("5 claims: 4 proved, 1 measured");
    }
}
