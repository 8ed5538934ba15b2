//! A line that defines a coordinate is answered with the lines that move a node or an edge, and these work.

use stencilproof::{SchemeFile, Verdict};

const LINE: &str = "set values = points\nF[i+1/2] = u*S[i]";
const PLANE: &str = "set values = points\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]";

#[test]
fn the_offered_lines_move_the_node_or_the_edge() {
    // A quarter of a cell further on, the true value is s + h/4 s_x.
    for (scheme, wrong, claim) in [
        (LINE, "x[0] = h/4", "S[0] = s + h/4*s_x + O(h^2)"),
        (LINE, "x[-2] = x[-2] + h/4", "S[-2] = s + h/4*s_x + O(h^2)"),
        (LINE, "x[i] = i*h", "S[5] = s + h/4*s_x + O(h^2)"),
        (LINE, "x[i] = i*h   for i in 1..3", "S[3] = s + h/4*s_x + O(h^2)"),
        (
            "set domain = bounded\nF[i+1/2] = u*S[i]\nS[-1] = exact(s)[-1]",
            "x[last] = 1",
            "S[last] = s + h/4*s_x + O(h^2)",
        ),
        (PLANE, "y[1,2] = 0", "S[1,2] = s + h/4*s_y + O(h^2)"),
        (PLANE, "x[i] = 0", "S[0,0] = s + h/4*s_x + O(h^2)"),
        // The cell on the left of the edge is 5/4 h wide, so its centre lies 5/8 h before the edge.
        (LINE, "x[1/2] = h/4", "F[1/2] = u*s - 5/8*u*h*s_x + O(h^2)"),
        (LINE, "x[-3/2] = 0", "F[-3/2] = u*s - 5/8*u*h*s_x + O(h^2)"),
        (LINE, "x[2.5] = 0", "F[5/2] = u*s - 5/8*u*h*s_x + O(h^2)"),
        (LINE, "x[i+1/2] = i*h", "F[1/2] = u*s - 5/8*u*h*s_x + O(h^2)"),
    ] {
        let check = |lines: &str| SchemeFile::parse(&format!("{scheme}\n{lines}\nclaim {claim}"))?.check();
        let message = check(wrong).expect_err(wrong).to_string();
        let quoted = message.split_once("help:").expect(wrong).1.split('`').skip(1).step_by(2);
        let start = if message.contains("`state") { "state" } else { "dx" };
        let offered: Vec<_> = quoted.filter(|line| line.starts_with(start)).collect();
        let results = check(&offered.join("\n")).unwrap_or_else(|error| panic!("{message}\n{error}"));
        assert_eq!(results[0].verdict, Verdict::Proved, "{message}");
    }
}
