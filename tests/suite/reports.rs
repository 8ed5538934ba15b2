//! The pages of a report on a user's own files and source.

use crate::command::Sandbox;

const SOURCE: &str = "source \"A. Author, A study\"\n";
const UPWIND: &str = "F[i+1/2] = u*S[i]\n";

#[track_caller]
fn assert_in_order(page: &str, parts: &[&str]) {
    let mut rest = page;
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("`{part}` is missing, or too early, in:\n{page}")).1;
    }
}

/// Upwind's error after one step of `sin(2πx)` is `λ(1 − λ)/2 · (2πh)²` at most: 1.234e-4 for `λ = 0.8` and `h = 1/160`.
fn table(label: &str) -> String {
    format!("claim \"{label}\" errors after step within 10% (160, _, 1.20e-4)\n")
}

#[test]
fn the_manual_s_study_gets_a_page_in_the_order_of_its_outline() {
    let manual = std::fs::read_to_string(crate::command::repository("docs/reports.md")).unwrap();
    let sandbox = Sandbox::new();
    for block in manual.split("```scheme\n# ").skip(1) {
        let (name, text) = block.split("```").next().unwrap().split_once('\n').unwrap();
        sandbox.write(&format!("all/{name}"), text);
    }
    sandbox.write("all/other/a.scheme", UPWIND).run(&["report", "all", "--out", "out"]).exits(0);
    let page = sandbox.read("out/study/source.md");
    assert_in_order(
        &page,
        &[
            "[Theorem 1: Stability](#theorem-1-stability) | confirmed; sharpened |",
            "## Section 2: The scheme",
            "This is [Upwind](upwind.md), with",
            "#### Theorem 1: Stability",
            "The source's statements, each with",
            "The CFL limit",
            "Our own results",
            "also monotone",
            "#### Equation (4)",
            "`c = lambda*(1 - lambda)/2` (the numerical viscosity)",
            "| `s_xx` |",
        ],
    );
    assert_in_order(&sandbox.read("out/README.md"), &["(study/source.md)", "## Author's study of upwind", "## other"]);
}

#[test]
fn only_a_label_credits_a_figure_to_the_source() {
    let claims = ["Table 10", "Derived: Table 2, my run", "a table"].map(table).concat();
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", format!("{SOURCE}{UPWIND}{claims}")).run(&["report", "a.scheme"]).exits(0);
    let (row, own) = ("| 160 | 1.20e-04 | 1.23e-04 | 2.8% |", "none is the source's");
    let page = sandbox.read("reports/source.md");
    assert_in_order(&page, &["\n## Table 2", own, ", recorded |", row, "\n## Table 10", ", source |", row]);
    assert_eq!(page.matches(row).count(), 2, "{page}");
    let parts = ["### Table 10", ", source |", "### Derived", own, "### a table", "does not credit", ", claimed |"];
    assert_in_order(&sandbox.read("reports/a.md"), &parts);
}

#[test]
fn a_claim_that_fails_confirms_nothing_and_a_file_keeps_its_page() {
    let claims = "claim \"Theorem 1\" order 2\nclaim \"Contradicted: Lemma 1\" not conservative\n";
    let sandbox = Sandbox::new();
    sandbox.write("s/source.scheme", format!("{SOURCE}{UPWIND}{claims}"));
    sandbox.write("s/index.scheme", format!("{SOURCE}note \"Theorem 1: Order\""));
    sandbox.run(&["report", "s"]).exits(1);
    assert!(sandbox.read("reports/source.md").contains("## Scheme"));
    let page = sandbox.read("reports/source-2.md");
    assert_in_order(&page, &["| **not confirmed** | 1 **refuted** |", "the outline does not list", "Lemma 1"]);
    assert!(!page.contains("**contradicted**"), "{page}");
}

#[test]
fn a_page_defines_the_names_that_its_claims_use_and_no_others() {
    let lines = "param theta = 1/2   # a weight\ngamma = 1 - lambda\nc = lambda*gamma/2\nunused = 2\n";
    let claims = "claim L[far] = c*h^2*s_xx + O(h^3)   with theta = 1\n";
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", format!("{UPWIND}{lines}{claims}")).run(&["report", "a.scheme"]).exits(0);
    let page = sandbox.read("reports/a.md");
    let names = page.split("### Names in the claims").nth(1).unwrap();
    let rows = ["| `c` |", "| `gamma` | `gamma = 1 - lambda` |", "(a weight)", "| `L[…]` |", "| `far` |", "| `s_xx` |"];
    assert_in_order(names, &rows);
    assert!(names.contains("CFL number") && !names.contains("unused") && !names.contains("Wendroff"), "{names}");
}

#[test]
fn counterexamples_stand_apart_and_a_diagnostic_file_is_not_compared() {
    let cut = |title: &str, flux: &str| {
        format!("title \"{title}\"\ndx[0] = alpha*h\nset alpha = 1/2\nF[i+1/2] = u*{flux}[i]\n")
    };
    let sandbox = Sandbox::new();
    sandbox.write("s/counterexamples/a.scheme", cut("Explicit", "S")).write("s/mine/c.scheme", cut("Implicit", "Snew"));
    sandbox.write("s/mine/b.scheme", cut("Probe", "S") + "note \"Diagnostic: a probe.\"");
    sandbox.run(&["report", "s"]);
    let parts = ["## Methods", "[Implicit]", "![", "## Counterexamples", "[Explicit]", "## Left out", "[Probe]"];
    let page = sandbox.read("reports/comparison.md");
    assert_in_order(&page, &parts);
    assert_eq!(page.matches("[Probe]").count(), 1, "{page}");
    let parts = ["[Implicit]", "diagnostic files", "[Probe]", "| Counterexample |", "[Explicit]"];
    assert_in_order(&sandbox.read("reports/README.md"), &parts);
}
