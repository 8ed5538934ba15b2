//! The findings that an audit, a page and the index open with.

use crate::command::Sandbox;

const UPWIND: &str = "F[i+1/2] = u*S[i]\n";
const LAX_WENDROFF: &str = "F[i+1/2] = u*(S[i] + (1 - lambda)*(S[i+1] - S[i])/2)\n";

/// What stands before the evidence, on one line.
fn opening(scheme: &str) -> String {
    let audit = Sandbox::new().write("a.scheme", scheme).run(&["audit", "a.scheme"]).says("Conclusion:");
    audit.stdout.split_once("\nOne-step error\n").unwrap().0.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_opens_with(scheme: &str, findings: &[&str]) {
    let found = opening(scheme);
    for words in findings {
        assert!(found.contains(words), "`{words}` is not in:\n{found}");
    }
}

#[test]
fn upwind_has_its_textbook_properties() {
    let findings = [
        "The equation is taken to be s_t + u s_x = 0. The findings are for λ = 0.8",
        "Order: The scheme converges at order 1 in L∞ (proved).",
        "Stability: The scheme is stable in the 2-norm (proved).",
        "CFL limit: The scheme is stable for λ ≤ 1 (proved).",
        "The scheme is conservative (proved).",
        "The scheme is monotone (proved).",
    ];
    assert_opens_with(UPWIND, &findings);
}

#[test]
fn the_default_audit_is_brief_and_the_other_forms_keep_the_evidence() {
    let audit = |more: &[&str]| Sandbox::new().run(&[&["audit", "muscl_trap"], more].concat()).exits(0).stdout;
    let brief = audit(&[]);
    assert!(brief.lines().count() <= 50 && brief.contains("One-step error") && !brief.contains("Neumann"), "{brief}");
    for more in [&["--details"][..], &["--format", "markdown"], &["--format", "latex"]] {
        assert!(audit(more).contains("von Neumann"), "{more:?}");
    }
}

#[test]
fn an_unstable_scheme_has_no_order() {
    assert_opens_with(
        "F[i+1/2] = u*(S[i] + S[i+1])/2",
        &["The scheme has no order", "The scheme is unstable (proved)", "not monotone (proved)"],
    );
}

#[test]
fn a_limiter_has_measured_findings_only() {
    let found = opening("F[i+1/2] = u*(S[i] + (1 - lambda)*minmod(S[i+1] - S[i], S[i] - S[i-1])/2)");
    let (order, rest) = found.split_once("- Stability:").unwrap();
    assert!(order.contains("Runs show order") && order.contains("No order is proved"), "{found}");
    assert!(rest.contains("is stable is not decided") && rest.contains("total variation did not rise"), "{found}");
}

#[test]
fn the_ends_qualify_the_order() {
    let bounded = format!("set domain = bounded\n{LAX_WENDROFF}F[-1/2] = u*exact(s, t = dt/2)[-1/2]\n");
    assert_opens_with(&format!("{bounded}S[last+1] = S[last]"), &["order 1 in L∞", "The outflow limits the order"]);
    assert_opens_with(
        &format!("{bounded}param c = 1\nS[last+1] = S[last] + c*(S[last] - S[last-1])"),
        &["order 2 in L∞ up to a factor log(1/h) (proved)", "of the parameters the order is 1, given stability"],
    );
}

#[test]
fn an_end_that_fails_kreiss_s_condition_assures_no_order() {
    let leapfrog = "set domain = bounded\nset values = points\nSnew[i] = Sold[i] - lambda*(S[i+1] - S[i-1])
Snew[0] = exact(s, t = dt)[0]\nSnew[last] = Snew[last-1]";
    assert_opens_with(leapfrog, &["But stability is not assured", "the outflow fails Kreiss's condition"]);
}

#[test]
fn mass_that_is_kept_at_the_run_values_is_not_said_to_be_lost_there() {
    let scheme = |c| format!("{UPWIND}param c = {c}\nSnew[0] = S[0] - c*lambda*(S[0] - S[-1])");
    assert_opens_with(&scheme("1/2"), &["The scheme is not conservative (proved)."]);
    assert_opens_with(&scheme("1"), &["There are other values of the parameters at which the scheme is not"]);
}

#[test]
fn the_index_has_a_row_for_each_scheme_and_names_what_fails() {
    let sandbox = Sandbox::new();
    sandbox.write("s/a.scheme", format!("{UPWIND}claim conservative\nclaim order 1\nclaim order 2"));
    sandbox.write("s/b.scheme", format!("{LAX_WENDROFF}param lambda = 1.5\nclaim not far stable"));
    sandbox.run(&["report", "s", "--out", "out"]).exits(1);
    let index = sandbox.read("out/README.md");
    let rows: Vec<&str> = index.lines().filter(|line| line.starts_with("| [")).collect();
    assert!(
        rows.len() == 2 && rows[0].contains(r"1 in $`L^\infty`$, proved") && rows[0].contains("1 **refuted**"),
        "{index}"
    );
    assert!(rows[1].contains(" = 1.5`$ | **none** | **no**, proved |"), "{index}");
    assert!(index.contains("**refuted**: `order 2`") && !index.contains("`order 1`"), "{index}");
}

#[test]
fn a_page_shows_the_scheme_before_its_plots_and_says_a_reason_once() {
    let sandbox = Sandbox::new();
    let claims = "claim order 1\nclaim L1 order 1\nclaim not order 2";
    sandbox.write("a.scheme", format!("{UPWIND}{claims}")).run(&["report", "a.scheme", "--out", "out"]).exits(0);
    let page = sandbox.read("out/a.md");
    let places = ["**Order:**", "## Scheme", "![", "**Conclusion:**", "## Claims"].map(|part| page.find(part).unwrap());
    assert!(places.is_sorted(), "{page}");
    let claims = &page[places[4]..];
    assert_eq!(
        (claims.matches("which adds up").count(), claims.matches("See notes 1, 2.").count()),
        (1, 3),
        "{claims}"
    );
}
