//! Follows each page of the manual in an empty folder, as a reader would.
//!
//! A `scheme` block that starts with `# NAME.scheme` is saved under that name, and one that starts with
//! `# add to NAME.scheme` is appended; any other must hold as it stands. In a `console` block each
//! `$ stencilproof …` is run, and must print the lines below it, where `…` stands for any that are left out.

use crate::command::{Sandbox, repository};

/// The fenced blocks of a page, each with its language.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

fn flat(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn follow_console(sandbox: &Sandbox, block: &str) -> usize {
    let block = format!("\n{block}");
    let commands = block.split("\n$ ").skip(1).map(|command| {
        let (line, shown) = command.split_once('\n').unwrap_or((command, ""));
        let arguments: Vec<&str> = line.strip_prefix("stencilproof ").unwrap().split(' ').collect();
        let finished = sandbox.run(&arguments);
        assert!(finished.status < 2 || shown.starts_with("error"), "{line}\n{}", finished.stderr);
        let printed = flat(&(finished.stdout + &finished.stderr));
        let mut rest = printed.as_str();
        for part in format!("\n{shown}\n").split("\n…\n").map(flat) {
            rest = rest
                .split_once(&part)
                .unwrap_or_else(|| panic!("`{line}` does not print:\n{part}\nIt prints:\n{printed}"))
                .1;
        }
    });
    commands.count()
}

/// The number of examples that were checked.
fn follow(page: &str) -> usize {
    let (sandbox, page) = (Sandbox::new(), std::fs::read_to_string(repository(page)).unwrap());
    let mut checked = 0;
    for (language, block) in blocks(&page) {
        let name =
            block.lines().next().and_then(|line| line.strip_prefix("# ")).filter(|name| name.ends_with(".scheme"));
        match (language, name) {
            ("scheme", Some(name)) => match name.strip_prefix("add to ") {
                Some(name) => drop(sandbox.write(name, sandbox.read(name) + block)),
                None => drop(sandbox.write(name, block)),
            },
            ("scheme", None) => {
                sandbox.write("block.scheme", block).run(&["check", "block.scheme"]).exits(0);
                checked += 1;
            }
            ("console", _) => checked += follow_console(&sandbox, block),
            ("rust,no_run", _) => {
                let path = block.split("stencilproof::assert_holds(\"").nth(1).unwrap().split('"').next().unwrap();
                stencilproof::assert_holds(sandbox.path(path));
                checked += 1;
            }
            _ => {}
        }
    }
    checked
}

#[test]
fn the_readme_shows_real_output() {
    assert!(follow("README.md") > 0);
}

#[test]
fn the_tutorial_goes_from_a_flaw_to_a_passing_test() {
    assert!(follow("docs/tutorial.md") > 4);
}

#[test]
fn the_worked_examples_of_the_theory_hold() {
    for page in ["method", "corrections", "stability", "proofs", "convergence", "semi_discrete", "system_runs"] {
        assert!(follow(&format!("docs/{page}.md")) > 0, "{page}");
    }
}

#[test]
fn the_worked_example_on_the_endless_ramp_holds() {
    assert!(follow("docs/endless_ramp.md") > 1);
}

#[test]
fn the_walk_through_mends_an_outflow() {
    assert!(follow("docs/boundaries.md") > 2);
}

#[test]
fn the_walk_through_chooses_a_runge_kutta_method() {
    assert!(follow("docs/method_of_lines.md") > 4);
}

#[test]
fn the_walk_through_writes_schemes_by_their_matrices() {
    assert!(follow("docs/matrices.md") > 3);
}

#[test]
fn the_worked_example_at_a_boundary_holds() {
    assert!(follow("docs/boundary_theory.md") > 1);
}

#[test]
fn the_walk_through_mends_a_scheme_on_the_ramp() {
    assert!(follow("docs/ramp_schemes.md") > 2);
}

#[test]
fn the_walk_through_leads_from_a_design_to_its_theorem() {
    assert!(follow("docs/theorems.md") > 2);
}

#[test]
fn the_reference_pages_show_real_output() {
    for page in ["docs/language.md", "docs/claims.md", "docs/commands.md", "docs/weights_and_sweep.md"] {
        assert!(follow(page) > 0, "{page}");
    }
}

#[test]
fn the_theory_of_orders_with_diffusion_holds() {
    assert_eq!(follow("docs/diffusion_theory.md"), 3);
}

#[test]
fn the_page_on_diffusion_and_sources_holds() {
    assert!(follow("docs/diffusion.md") > 5);
}

#[test]
fn the_page_on_stability_with_diffusion_holds() {
    assert!(follow("docs/diffusion_stability.md") > 3);
}

#[test]
fn the_page_on_runs_with_diffusion_holds() {
    assert!(follow("docs/diffusion_runs.md") > 0);
}

#[test]
fn the_page_on_frozen_coefficients_holds() {
    assert!(follow("docs/nonlinear.md") > 2);
}

#[test]
fn the_walk_through_mends_a_closure_of_the_heat_equation() {
    assert!(follow("docs/heat.md") > 4);
}

#[test]
fn the_walk_through_puts_a_cut_cell_at_a_wall() {
    assert!(follow("docs/systems.md") > 3);
}
