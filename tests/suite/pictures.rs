//! The pictures of `report` and `compare`, as a reader gets them.

use crate::command::Sandbox;

const UPWIND: &str = "F[i+1/2] = u*S[i]\n";
const LAX_WENDROFF: &str = "F[i+1/2] = u*(S[i] + (1 - lambda)*(S[i+1] - S[i])/2)\n";

/// The pictures of a page by name, each with the paragraph under it.
fn pictures(page: &str) -> Vec<(&str, &str)> {
    let blocks: Vec<&str> = page.split("\n\n").collect();
    let pairs = blocks.windows(2).filter(|pair| pair[0].starts_with("!["));
    pairs.map(|pair| (pair[0].trim_end_matches(".svg)").rsplit('.').next().unwrap(), pair[1])).collect()
}

fn report(scheme: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.write("own.scheme", scheme).run(&["report", "own.scheme", "--out", "out"]).exits(0);
    let page = sandbox.read("out/own.md");
    (sandbox, page)
}

fn caption<'a>(page: &'a str, name: &str) -> &'a str {
    pictures(page).into_iter().find(|(own, _)| *own == name).unwrap_or_else(|| panic!("no {name} in\n{page}")).1
}

/// The cut cell's eigenvalue is `1 − λ/α`.
#[test]
fn the_small_cell_problem_shows_as_an_eigenvalue_and_a_mode() {
    let (sandbox, page) = report(&format!("title \"<b>&\"\ndx[0] = h/10\n{UPWIND}"));
    assert!(caption(&page, "eigenvalues").contains("modulus $`7`$"), "{page}");
    assert!(caption(&page, "mode").contains("\\lambda = 0.8"));
    assert!(sandbox.read("out/own.mode.svg").contains("z = −7<"));
    assert!(sandbox.read("out/own.mesh.svg").contains("Mesh and stencil: &lt;b&gt;&amp;"));
    for (name, caption) in pictures(&page) {
        assert!(caption.starts_with("The ") && caption.trim_end().ends_with('.'), "{name}: {caption}");
        assert!(sandbox.read(&format!("out/own.{name}.svg")).len() < 20_000, "{name}");
    }
}

/// Upwind on a cut cell has a one-step error of order 1 there, and a global error of order 1.
#[test]
fn a_stable_scheme_has_a_correction_and_no_growing_mode() {
    let (sandbox, page) = report(&format!("dx[0] = h/2\n{UPWIND}"));
    let names: Vec<&str> = pictures(&page).into_iter().map(|(name, _)| name).collect();
    assert!(names.contains(&"correction") && !names.contains(&"mode"), "{names:?}");
    assert!(caption(&page, "convergence").contains("proved"));
    let plot = sandbox.read("out/own.convergence.svg");
    assert_eq!(["slope 1<", "slope 2<", "slope 3<"].map(|label| plot.matches(label).count()), [1, 1, 0]);
}

#[test]
fn eigenvalues_between_two_ends_come_with_a_warning() {
    let (_, page) = report(&format!("set domain = bounded\n{UPWIND}F[-1/2] = u*exact(s)[-1/2]\n"));
    assert!(caption(&page, "eigenvalues").contains("alone do not decide stability"));
}

#[test]
fn a_comparison_has_one_curve_for_each_interior_scheme() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.scheme", UPWIND)
        .write("b.scheme", format!("dx[0] = h/2\n{UPWIND}"))
        .write("c.scheme", LAX_WENDROFF);
    let printed = sandbox.run(&["compare", "a.scheme", "b.scheme", "c.scheme", "--out", "out"]).exits(0).stdout;
    assert!(!printed.contains("dashed"), "a terminal shows no caption");
    let damping = sandbox.read("out/compared.damping.svg");
    assert!(damping.contains("and 1 more<") && damping.contains("π/2") && !damping.contains(">b"), "{damping}");
    assert!(caption(&sandbox.read("out/compared.md"), "phase").contains("\\lambda = 0.8"));
    let errors = sandbox.read("out/compared.convergence.svg");
    assert!(errors.contains("slope 1<") && errors.contains("slope 2<"));
}
