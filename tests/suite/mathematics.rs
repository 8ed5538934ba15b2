//! Names and symbols in formulas, as TeX and GitHub need them. Neither is needed here: their rules are checked.

use crate::command::{Sandbox, repository};

/// The macros that GitHub's Markdown refuses.
const REFUSED: &str = "operatorname DeclareMathOperator DeclarePairedDelimiters phantom hphantom vphantom mathchoice \
    unicode colorbox fcolorbox definecolor newtagform renewtagform Newextarrow mmlToken newcommand mbox";

/// The text after the command, character or group that it starts with.
fn after_token(text: &str) -> &str {
    let mut characters = text.chars();
    match characters.next() {
        Some('\\') if text[1..].starts_with(char::is_alphabetic) => text[1..].trim_start_matches(char::is_alphabetic),
        Some('\\') => &text[2..],
        Some('{') => {
            let mut rest = &text[1..];
            while !rest.starts_with('}') {
                assert!(!rest.is_empty(), "a brace is not closed: {text}");
                rest = after_token(rest);
            }
            &rest[1..]
        }
        _ => characters.as_str(),
    }
}

/// Whether anything has two subscripts, or two superscripts.
fn has_double_script(latex: &str) -> bool {
    latex.match_indices(['_', '^']).filter(|(at, _)| !latex[..*at].ends_with('\\')).any(|(at, mark)| {
        let mut rest = after_token(&latex[at + 1..]).trim_start();
        if rest.starts_with(['_', '^']) && !rest.starts_with(mark) {
            rest = after_token(&rest[1..]).trim_start();
        }
        rest.starts_with(mark)
    })
}

fn assert_can_be_set(page: &str) {
    assert!(!has_double_script(page), "{page}");
    assert_eq!(REFUSED.split(' ').find(|name| page.contains(&format!("\\{name}"))), None, "{page}");
}

#[test]
fn the_rule_on_scripts_is_that_of_tex() {
    assert!(["U_{1}_{i}", "U_1^{n}_i", "S^{n}_{i}^2", "{a_\\mu_b}"].into_iter().all(has_double_script));
    assert!(!["{U_{1}}_{i}^2", "U_{a_1}^n", "\\mathrm{c\\_}_i"].into_iter().any(has_double_script));
}

#[test]
fn a_name_with_a_subscript_takes_an_index_in_every_command() {
    let sandbox = Sandbox::new();
    let with_digit = repository("tests/data/names/state_with_digit.scheme");
    let audit = sandbox.run(&["audit", &with_digit, "--format", "latex"]).says("{U_{1}}_{i}");
    assert_can_be_set(&audit.stdout);
    let awkward = repository("tests/data/names/awkward.scheme");
    for format in ["latex", "markdown"] {
        let weights = sandbox.run(&["weights", &awkward, "--format", format]).exits(0);
        let weights = weights.says(r"{U_{1}^{n+1}}_{i}").says(r"{\phi_{2}^{n-1}}_{i-1}").says(r"\Gamma_{2}");
        assert_can_be_set(&weights.stdout);
    }
    sandbox.run(&["report", &awkward]);
    let page = sandbox.read("reports/awkward.md");
    assert!(page.contains(r"{S_{\mathrm{old2}}}_{i}"), "{page}");
    assert_can_be_set(&page);
}

#[test]
fn a_limiter_is_written_with_macros_that_github_allows() {
    let weights = Sandbox::new().run(&["weights", "flux_bounding_minmod", "--format", "markdown"]).exits(0);
    assert_can_be_set(&weights.says(r"\mathrm{minmod}").stdout);
}

#[test]
fn the_symbols_of_a_title_come_out_as_symbols() {
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", "title \"a ≡ b ∼ ∑ ¼ ⇒ ∀ x ∈ ℝ² ⟨u\u{302}, 𝒪⟩ ∝ 𝜃ₘₐₓ\"\nF[i+1/2] = u*S[i]");
    let page = sandbox.run(&["weights", "a.scheme", "--format", "latex"]).exits(0);
    let page = page.says(r"a $\equiv$ b $\sim$ $\sum$ $\tfrac{1}{4}$ $\Rightarrow$ $\forall$ x $\in$");
    let page = page.says(r"$\mathbf{R}^{2}$ $\langle \hat{u}$, $\mathcal{O}\rangle$ $\propto$ $\theta _{max}$");
    assert!(page.stdout.is_ascii());
}
