//! Pages as LaTeX and as Markdown.

use crate::command::{Finished, Sandbox};

#[test]
fn each_page_is_balanced_latex_in_which_a_title_stays_text() {
    let sandbox = Sandbox::new();
    let scheme = "title \"50% {of \\input $x & #1\"\ndx[0] = 0.9*h\nF[i+1/2] = u*S[i]\nclaim \"$ {\" conservative";
    sandbox.write("a_b.scheme", scheme);
    sandbox.write("e.csv", "n,my_error%,seconds\n10,0.1,1\n20,0.025,2\n");
    for command in [
        "audit a_b.scheme",
        "check a_b.scheme",
        "solve design_musclmod",
        "run a_b.scheme --n 20,40",
        "weights a_b.scheme",
        "compare a_b.scheme upwind",
        "sweep a_b.scheme --vary lambda=0.5 --n 20,40",
        "orders e.csv",
        "ramp --scheme muscl --n 16 --steps 1",
    ] {
        let arguments: Vec<&str> = command.split(' ').chain(["--format", "latex"]).collect();
        let latex = sandbox.run(&arguments).exits(0).stdout;
        assert!(latex.is_ascii() && !latex.contains("\\input"), "{latex}");
        assert!(!["--", "-{}-", "JSON", "stencilproof"].iter().any(|word| latex.contains(word)), "{latex}");
        assert!(!latex.contains("$ = ") && !latex.contains("L$\\infty$"), "{latex}");
        let body = latex.split_once('\n').unwrap().1.replace("\\\\", "");
        let bare = ["\\{", "\\}", "\\$", "\\%", "\\#"].iter().fold(body, |text, sign| text.replace(sign, ""));
        let count = |sign: &str| bare.matches(sign).count();
        assert!(count("\\begin{") > 0 && count("\\begin{") == count("\\end{"), "{latex}");
        assert_eq!([count("{") - count("}"), count("$") % 2, count("%"), count("#")], [0; 4], "{latex}");
    }
}

#[test]
fn orders_reads_the_tables_that_run_prints() {
    let sandbox = Sandbox::new();
    for format in ["latex", "markdown"] {
        let table = sandbox.run(&["run", "lax_wendroff", "--n", "40,80,160", "--format", format]).exits(0).stdout;
        sandbox.write("table.txt", table).run(&["orders", "table.txt", "--expect", "2"]).exits(0);
    }
}

#[test]
fn a_command_without_a_page_says_so() {
    Sandbox::new().run(&["list", "--format", "latex"]).exits(2).says("neither Markdown nor LaTeX");
}

fn latex(sandbox: &Sandbox, command: &str, file: &str) -> Finished {
    sandbox.run(&[command, file, "--format", "latex"])
}

#[test]
fn a_page_on_a_scheme_has_its_fluxes_as_they_were_typed() {
    let sandbox = Sandbox::new();
    for command in ["audit", "weights", "check"] {
        latex(&sandbox, command, "beam_warming")
            .exits(0)
            .says(r"F_{i+1/2} &= u\, \left(S^{n}_{i} + \frac{(1 - \lambda)\, (S^{n}_{i} - S^{n}_{i-1})}{2}\right)")
            .says(r"S^{n+1}_{i} &= S^{n}_{i} - \frac{\Delta t}{\Delta x_{i}} (F_{i+1/2} - F_{i-1/2})");
    }
    // A scheme with an update of its own is not said to be in flux form.
    assert!(!latex(&sandbox, "weights", "leapfrog").exits(0).stdout.contains("flux form"));
}

/// The square of the 2-norm of `S + M*xi` on a cell is `S² + M²/3`.
#[test]
fn the_energy_is_a_displayed_formula() {
    let sandbox = Sandbox::new();
    latex(&sandbox, "audit", "dg1").says(r"V &= \sum_i \bigl(S_{i}^2 + \frac{1}{3} \, M_{i}^2\bigr)").says("are exact");
    latex(&sandbox, "audit", "dod").says(r"V &= ").says(r"\sum_{i \le -1} S_{i}^2").says(r"+ \sum_{i \ge 2} S_{i}^2");
    latex(&sandbox, "audit", "lax_wendroff_ends").says(r"V_{\mathrm{inflow}} &=").says(r"S_{\mathrm{last}}^2");
}

/// Upwind has the one-step error `λ(1 − λ)/2 h² s_xx`, and Lax-Wendroff's flux is the one that removes it.
#[test]
fn check_and_solve_set_their_equations_as_mathematics() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.scheme", "F[i+1/2] = u*S[i]\nc = lambda\nclaim \"Lemma\" L[i] = c*h^2*s_xx + O(h^3)\nclaim order 1");
    latex(&sandbox, "check", "a.scheme")
        .exits(1)
        .says(r"c &= \lambda")
        .says(r"Lemma: $L_{i} = c\, h^{2}\, s_{xx} + O(h^{3})$ (\textbf{refuted})")
        .says(r"\frac{\lambda (1 - \lambda)}{2} h^{2} s_{xx}")
        .says(r"\texttt{order 1} (proved)");
    sandbox.run(&["check", "a.scheme", "--format", "markdown"]).exits(1).says("`order 1` (proved)");
    sandbox.write("b.scheme", "unknown c\nF[i+1/2] = u*(S[i] + c*(S[i+1] - S[i]))\nrequire L[i] = O(h^3)");
    latex(&sandbox, "solve", "b.scheme").exits(0).says(r"$L_{i} = O(h^{3})$").says(r"c &= \frac{1 - \lambda}{2}");
    sandbox.write("b.scheme", sandbox.read("b.scheme").replace("h^3", "h^4"));
    latex(&sandbox, "solve", "b.scheme").exits(1).says("these conditions conflict").says("$s_{xxx}$");
}
