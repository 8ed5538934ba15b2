//! Lists and matrices mean what their entries mean, written out one by one.

use crate::command::{Sandbox, repository};
use crate::roots::assert_verdicts;
use stencilproof::Verdict::{Measured, Proved, Refuted, Undecided};

pub const LINEARS: &str = "state U[i] = average([s, 3*xi*s])[i]\n";
const LINEARS_BY_ENTRIES: &str = "state U_0[i] = average(s)[i]\nstate U_1[i] = average(3*xi*s)[i]\n";

/// What `weights` prints, with `U(0)` and `Unew(0)` spelt as names.
fn weights(scheme: &str) -> String {
    let mut printed = Sandbox::new().write("a.scheme", scheme).run(&["weights", "a.scheme"]).exits(0).stdout;
    for (name, k) in ["U", "Y", "P"].iter().flat_map(|name| (0..6).map(move |k| (name, k))) {
        for level in ["", "new", "old"] {
            printed = printed.replace(&format!("{name}{level}({k})"), &format!("{name}_{k}{level}"));
        }
    }
    printed.split_whitespace().collect()
}

fn expanded(scheme: &str) -> String {
    Sandbox::new().write("a.scheme", scheme).run(&["show", "--expanded", "a.scheme"]).exits(0).stdout
}

/// The file with lists, the one without, and the expansion of the first all have the same weights.
#[track_caller]
fn assert_same(with_lists: &str, by_entries: &str) {
    let expected = weights(by_entries);
    assert_eq!(weights(with_lists), expected, "{with_lists}");
    assert_eq!(weights(&expanded(with_lists)), expected, "{}", expanded(with_lists));
}

/// Each pair of expressions has the same value, for every `theta`.
#[track_caller]
fn assert_values(definitions: &str, pairs: &[(&str, &str)]) {
    for (written, value) in pairs {
        let scheme = format!("param theta = 1/3\n{definitions}\nF[i+1/2] = u*S[i]*(1 + ({written}) - ({value}))");
        assert_verdicts(&scheme, &[("F[i+1/2] = u*s + O(h)", Proved)]);
    }
}

#[test]
fn lists_and_matrices_multiply_as_in_linear_algebra() {
    let definitions = "w = [1, 2, theta]\nB = [[1, 2, 3],\n  [4, 5, theta]\n]\nA = [[1, 2], [3, theta]]";
    let pairs = [
        ("w*w", "5 + theta^2"),
        ("[1, 10]*B*w", "145 + 3*theta + 10*theta^2"),
        ("[1, 10]*(B*w)", "145 + 3*theta + 10*theta^2"),
        ("w*transpose(B)*[0, 1]", "14 + theta^2"),
        ("B(1, 0) + 10*B(0, 1)", "24"),
        ("B(1)*w", "14 + theta^2"),
        ("[1, 0]*A*B*[0, 1, 0]", "12"),
        ("(2*w - w/2 + 0)*[0, 0, 1]", "3*theta/2"),
        ("w*w*w*[1, 0, 0]", "5 + theta^2"),
        ("[1, 1]*(A^3 - A*A*A + A^0 + identity(2))*[1, 1]", "4"),
        ("[1, 1, 1]*diag(w)*w", "5 + theta^2"),
        ("max([1, 5], 3)*abs([-1, -10])", "53"),
        ("[10^k*l for k in 0..1, l in 1..2 where k + l < 3]*[1, 1, 1]", "13"),
        ("[0, k for k in 1..2]*w", "2 + 2*theta"),
        ("sum(w(k)*B(1, 2 - k) for k in 0..2)", "10 + 5*theta"),
        ("sum(w(k) for k in 0..9 where k < 2)", "3"),
        ("sum(k*w for k in 1..3)*[0, 0, 1]", "6*theta"),
    ];
    assert_values(definitions, &pairs);
}

#[test]
fn an_inverse_is_exact_for_numbers_roots_and_parameters() {
    let definitions = "
hilbert = inverse([[1/(k + l + 1) for l in 0..3] for k in 0..3])
swap = inverse([[0, 1], [2, 0]])
A = [[theta, 1, 0], [1, 0, sqrt(2)], [2, theta, 1]]
B = inverse(A)
C = A^-1*A";
    let pairs = [
        ("hilbert(0, 0) + hilbert(2, 2)/10 + hilbert(3, 0)/1000", "16 + 648 - 0.14"),
        ("swap(0, 1) + 10*swap(1, 0)", "10.5"),
        ("B(0, 2)", "sqrt(2)/(2*sqrt(2) - 1 - sqrt(2)*theta^2)"),
        ("sum(10^(3*k + l)*C(k, l) for k in 0..2, l in 0..2)", "100010001"),
        ("[0, 1]*inverse(diag([h, theta*h]))*[0, h]", "1/theta"),
    ];
    assert_values(definitions, &pairs);
    // No pivot is chosen, so a corner that vanishes at the parameter's value does no harm.
    assert_values("set theta = 0\nA = inverse([[theta, 1], [1, 1]])", &[("A(0, 0) + 10*A(1, 1)", "-1")]);
}

#[test]
fn legendre_polynomials_are_those_of_the_tables() {
    let pairs = [
        ("legendre(0, theta) + legendre(1, theta)", "1 + theta"),
        ("legendre(5, theta)", "(63*theta^5 - 70*theta^3 + 15*theta)/8"),
        ("legendre(3, sqrt(3/5))", "0"),
        ("legendre(40, 1) + legendre(39, -1)", "0"),
        ("legendre(2, [0, theta])*[1, 1]", "3*theta^2/2 - 1"),
        ("sum(twice(k) for k in 0..2)", "1 + 2*theta + 3*theta^2"),
    ];
    assert_values("twice(k) = 2*legendre(k, theta)", &pairs);
}

#[test]
fn an_entry_may_be_chosen_by_a_counter_a_label_or_a_parameter() {
    assert_same(
        "w = [-1, 5, 2]/6\nF[i+1/2] = u*sum(w(k + 1)*S[i+k] for k in -1..1)",
        "F[i+1/2] = u*(-S[i-1] + 5*S[i] + 2*S[i+1])/6",
    );
    assert_same(
        "w = [1/2, alpha, 3]\ndx[i] = w(i + 1)*h   for -2 < i <= 1\nF[i+1/2] = u*S[i]\nset period = 7",
        "dx[-1] = h/2\ndx[0] = alpha*h\ndx[1] = 3*h\nF[i+1/2] = u*S[i]\nset period = 7",
    );
    // A label outside the block is still the number that the line gives.
    assert_same(
        "w = [1, 2, 3, 4, 5, 6]\ndx[4] = w(i)*h\nF[i+1/2] = u*S[i]\nset period = 3",
        "dx[4] = (i + 1)*h\nF[i+1/2] = u*S[i]\nset period = 3",
    );
    let ends = "set domain = bounded\nset values = points\nSnew[i] = S[i] - lambda*(S[i+1] - S[i-1])/2\n";
    let by_matrix = "Q = [[-1, 1, 0], [-1/3, 0, 1/3]]
Snew[i] = S[i] - lambda*sum(Q(i, k)*S[k] for k in 0..2)   for i in 0..1
Snew[i] = S[i] + lambda*Q(last - i)*[S[last-k] for k in 0..2]   for i in last-1..last";
    let by_entries = "Snew[0] = S[0] - lambda*(S[1] - S[0])\nSnew[1] = S[1] - lambda*(S[2] - S[0])/3
Snew[last] = S[last] + lambda*(S[last-1] - S[last])\nSnew[last-1] = S[last-1] + lambda*(S[last-2] - S[last])/3";
    assert_same(&format!("{ends}{by_matrix}"), &format!("{ends}{by_entries}"));
    // The distance from the right end is a number like any other.
    for depth in ["(1 - (-1)^(last - i))/2", "floor((last - i + 1)/2)", "abs(i - last)", "mirror(i)"] {
        let by_depth = by_matrix.replace("Q(last - i)", &format!("Q({depth})"));
        assert_same(&format!("{ends}mirror(k) = last - k\n{by_depth}"), &format!("{ends}{by_entries}"));
    }

    // A free parameter that chooses an entry stays free.
    let chosen = "w = [1, 2]\nF[i+1/2] = u*S[i]*w(floor(lambda))";
    let claims = [
        ("order 1", Undecided),
        ("order 1 with lambda = 1/2", Proved),
        ("order 1 with lambda = 3/2", Refuted),
        ("far stable iff lambda <= 1", Undecided),
    ];
    assert_verdicts(chosen, &claims);
}

#[test]
fn states_ghosts_levels_and_operators_may_be_lists() {
    let by_lists = "set domain = bounded
A = [[-1, -1], [3, -3]]
B = [[1, 1], [-3, -3]]
R(q)[i] = lambda*(A*q[i] + B*q[i-1])
U[-1] = average([s, 3*xi*s])[-1]
Uold[-1] = 0
Unew[i] = U[i] + R(3*U - Uold)[i]/2";
    let by_entries = "set domain = bounded
U_0[-1] = average(s)[-1]
U_1[-1] = average(3*xi*s)[-1]
U_0old[-1] = 0
U_1old[-1] = 0
a[i] = (3*U_0[i] - U_0old[i])/2
b[i] = (3*U_1[i] - U_1old[i])/2
U_0new[i] = U_0[i] + lambda*(a[i-1] + b[i-1] - a[i] - b[i])
U_1new[i] = U_1[i] + 3*lambda*(a[i] - b[i] - a[i-1] - b[i-1])";
    assert_same(&format!("{LINEARS}{by_lists}"), &format!("{LINEARS_BY_ENTRIES}{by_entries}"));
}

#[test]
fn an_implicit_stage_has_the_size_that_its_line_needs() {
    let by_lists = "implicit Y[i]: [[2, 1], [0, 1]]*Y[i] + Y[i-1]/2 = U[i]
implicit z[i] = U(1)[i] + z[i-1]/2
Unew[i] = Y[i] + [0, z[i]]";
    let by_entries = "implicit Y_0[i]: 2*Y_0[i] + Y_1[i] + Y_0[i-1]/2 = U_0[i]
implicit Y_1[i]: Y_1[i] + Y_1[i-1]/2 = U_1[i]
implicit z[i] = U_1[i] + z[i-1]/2
U_0new[i] = Y_0[i]
U_1new[i] = Y_1[i] + z[i]";
    assert_same(&format!("{LINEARS}{by_lists}"), &format!("{LINEARS_BY_ENTRIES}{by_entries}"));
}

#[test]
fn one_operator_serves_numbers_and_lists_and_a_shared_part_keeps_its_place() {
    let by_lists = "dx[0] = alpha*h
A = [[1, 2], [3, lambda]]
d(q)[i] = (q[i] - q[i-1])*h/dx[i]
fit g(q)[i] to g = q[i+k]   for k in 0..1
Unew[i] = A*(A*d(U)[i] + spread[i]) + d(A*d(A*U + g(U)))[i] + d(U(1))[i]*[0, 1]
Unew[i] = A*(i*A*U[i] + U[i+1] - U[0])   for i in 2..3
spread[i] = sum(A*(A*U[i+k] + k*U[i]) for k in 0..1)";
    let by_entries = "dx[0] = alpha*h
top(a, b) = a + 2*b
low(a, b) = 3*a + lambda*b
d(q)[i] = (q[i] - q[i-1])*h/dx[i]
a[i] = top(U_0[i], U_1[i])
b[i] = low(U_0[i], U_1[i])
c[i] = a[i] + a[i+1] + U_0[i]
e[i] = b[i] + b[i+1] + U_1[i]
p[i] = d(a)[i] + top(c[i], e[i]) + d(d(m))[i]
q[i] = d(b)[i] + low(c[i], e[i]) + d(d(n))[i]
m[i] = a[i] + (U_0[i] + U_0[i+1])/2
n[i] = b[i] + (U_1[i] + U_1[i+1])/2
U_0new[i] = top(p[i], q[i])
U_1new[i] = low(p[i], q[i]) + d(U_1)[i]
U_0new[i] = top(i*a[i] + U_0[i+1] - U_0[0], i*b[i] + U_1[i+1] - U_1[0])   for i in 2..3
U_1new[i] = low(i*a[i] + U_0[i+1] - U_0[0], i*b[i] + U_1[i+1] - U_1[0])   for i in 2..3";
    assert_same(&format!("{LINEARS}{by_lists}"), &format!("{LINEARS_BY_ENTRIES}{by_entries}"));
}

#[test]
fn lists_work_on_the_plane_and_on_the_ramp() {
    let fluxes = "F[i+1/2,j] = u*w*[S[i-1,j], S[i,j], S[i+1,j]]\nG[i,j+1/2] = v*sum(w(k + 1)*S[i,j+k] for k in -1..1)";
    assert_same(
        &format!("w = [-1, 5, 2]/6\n{fluxes}"),
        "F[i+1/2,j] = u*(-S[i-1,j] + 5*S[i,j] + 2*S[i+1,j])/6\nG[i,j+1/2] = v*(-S[i,j-1] + 5*S[i,j] + 2*S[i,j+1])/6",
    );
    // The gradient by its normal equations, whose matrix holds the geometry, is that of a fit.
    let ramp = "set domain = ramp, rise = 1/2, offset = 1/7
F[i+1/2,j] = u*S[i,j]
G[i,j+1/2] = v*S[i,j]
outer(r) = [r(0)*r, r(1)*r]
M[i,j] = sum(outer(OFFSET) for k in -1..1, l in -1..1)
g[i,j] = inverse(M[i,j])*sum(OFFSET*(S[i+k,j+l] - S[i,j]) for k in -1..1, l in -1..1)
fit a[i,j], b[i,j] to [a, b]*OFFSET = S[i+k,j+l] - S[i,j]   for k in -1..1, l in -1..1
gap[i,j] = g[i,j] - [a[i,j], b[i,j]]";
    let ramp = ramp.replace("OFFSET", "[x[i+k,j+l] - x[i,j], y[i+k,j+l] - y[i,j]]");
    let claims =
        [("g(1)[i,j] = s_y + O(h)", Proved), ("gap(0)[i,j] = O(h^3)", Proved), ("g(0)[i,j] = s_y + O(h)", Refuted)];
    assert_verdicts(&ramp, &claims);
}

#[test]
fn a_claim_speaks_of_an_entry_or_of_the_whole_list() {
    let scheme = format!(
        "{LINEARS}set lambda = 1/4\nw = [1/2, 3]\nslope[i] = 2*U[i]/h
dU/dt[i] = u*([[-1, -1], [3, -3]]*U[i] + [[1, 1], [-3, -3]]*U[i-1])/h\nset method = heun"
    );
    // The errors are those of the catalogue's `dg1`.
    let claims = [
        ("L[i] = lambda*(1 - lambda)*(1 - 2*lambda)/12*h^3*s_xxx + O(h^4)", Proved),
        ("L[i] of U = O(h^3)", Proved),
        ("L[i] of U(1) = w(0)*lambda*(1 - w(1)*lambda)*h^2*s_xx + O(h^3)", Proved),
        ("slope(1)[i] = s_x + O(h^2)", Proved),
        ("step order 3 of U(0)", Proved),
        ("step order 2 of U", Proved),
        ("measured step order 2 of U", Measured),
        ("measured step order 3 of U(0)", Measured),
    ];
    assert_verdicts(&scheme, &claims);
    // Beside a state that is worse still, the list is as good as its worst entry.
    let with_worse = format!("{scheme}\ndS/dt[i] = 0");
    assert_verdicts(&with_worse, &[("step order 1", Proved), claims[5], claims[6]]);
}

#[test]
fn a_size_follows_its_parameter_from_claim_to_claim() {
    let claims = [
        ("L[i] of U(3) = O(h^4) with degree = 3, method = rk4, lambda = 1/10", Proved),
        ("far stable iff lambda <= 1/3 with degree = 1, method = heun", Proved),
    ];
    assert_verdicts("include \"dg\"", &claims);
    let dg2 = std::fs::read_to_string(repository("tests/data/examples/lines/dg2.scheme")).unwrap();
    let of_any_degree = weights("include \"dg\"");
    let (head, stencils) = of_any_degree.split_once("Everycell").unwrap();
    assert!(head.contains("degree=2"), "{head}");
    assert_eq!(stencils, weights(&dg2).split_once("Everycell").unwrap().1);
}

#[test]
fn a_parameter_may_choose_among_tables_of_different_sizes() {
    let scheme = "param reach = 0\nparam theta = 1\nw = [1]\nw = [-1, 5, 2]/6   where reach = 1
F[i+1/2] = theta*u*w*[S[i+k] for k in -reach..reach]";
    let claims = [
        ("F[i+1/2] = u*s + O(h^3) with reach = 1, theta = 1", Proved),
        ("F[i+1/2] = u*s + O(h^3) with theta = 1", Refuted),
        // Only what a size depends on is fixed.
        ("F[i+1/2] = u*s + O(h)", Refuted),
    ];
    assert_verdicts(scheme, &claims);
}

#[test]
fn the_expansion_stays_small() {
    let bytes = |scheme: &str| expanded(scheme).len();
    assert!(bytes("include \"dg\"\nset degree = 5, method = rk4") < 30_000);
    // Copied, either would have 2³⁰ terms.
    let products = format!("{}U[i]{}", "A*(".repeat(30), ")".repeat(30));
    let calls = format!("{}U{}[i]", "R(".repeat(30), ")".repeat(30));
    let matrix = "A = [[1, 1], [1, -1]]*lambda\nR(q)[i] = A*q[i]";
    for body in [products, calls] {
        let scheme = format!("{LINEARS}{matrix}\nUnew[i] = {body}");
        assert!(bytes(&scheme) < 10_000);
        assert_same(&scheme, &format!("{LINEARS}Unew[i] = 2^15*lambda^30*U[i]"));
    }
}

#[test]
fn an_expansion_reads_back_with_the_same_weights() {
    for name in ["dg2", "sbp4"] {
        let scheme = std::fs::read_to_string(repository(&format!("tests/data/examples/lines/{name}.scheme"))).unwrap();
        for method in ["exact", "heun"] {
            let scheme = format!("{scheme}\nset method = {method}");
            assert_eq!(weights(&expanded(&scheme)), weights(&scheme), "{name}, {method}");
        }
    }
    for name in ["muscl_trap", "h_box", "active_flux", "lax_wendroff_ends", "rk4_compact4", "transition_2d"] {
        let scheme = format!("include \"{name}\"");
        assert_eq!(expanded(&expanded(&scheme)), expanded(&scheme), "{name}");
    }
    // The names that the expansion would choose are taken.
    let taken =
        format!("{LINEARS}U_0 = 1/2\nU_1new[i] = 2*U(1)[i]\nF[i+1/2] = U(0)[i]\nUnew[i] = [U_0*F[i+1/2], U_1new[i]]");
    let text = expanded(&taken);
    assert_eq!(
        weights(&text).replace("__new", "new").replace("_0_", "_0").replace("_1_", "_1"),
        weights(&taken),
        "{text}"
    );
}

#[test]
fn a_matrix_may_have_a_row_on_each_line_and_a_comma_after_its_last_item() {
    assert_values("A = [\n[1, 2,],\n[−3, 4],\n]", &[("A(1, 0)", "-3"), ("A(0)*[1, 1,]", "3")]);
}

/// Linear DG with the upwind flux, by its values at two nodes. Its mass is that of the line through them.
#[test]
fn the_mass_of_nodal_states_is_that_of_their_polynomial() {
    let nodal = |nodes: &str, inflow: &str| {
        format!(
            "dx[0] = alpha*h\nr = {nodes}\nV = [[1, r(k)] for k in 0..1]
state U[i] = [exact(s, xi = r(k))[i] for k in 0..1]
C[i] = inverse(V)*U[i]
dU/dt[i] = u*V*([[-1, -1], [3, -3]]*C[i] + {inflow}*[[1, 1], [-3, -3]]*C[i-1])/dx[i]"
        )
    };
    for nodes in ["[-1, 1]/sqrt(3)", "[-1, 1]", "[-1, 1/3]", "[1/2, 0]"] {
        assert_verdicts(&nodal(nodes, "1"), &[("conservative", Proved), ("conservative with method = heun", Proved)]);
        assert_verdicts(&nodal(nodes, "9/10"), &[("conservative", Refuted)]);
    }
    // The first state keeps its sum, and the mean value does not.
    let leaking = "dU/dt[i] = -u/h*[U(0)[i] - U(0)[i-1], U(1)[i]]";
    for states in ["[exact(s, xi = -1)[i], exact(s, xi = 1)[i]]", "[h*exact(s_x)[i], average(s)[i]]"] {
        assert_verdicts(&format!("state U[i] = {states}\n{leaking}"), &[("conservative", Refuted)]);
    }
    let no_mean = "state U[i] = [exact(s, xi = 1)[i], h*exact(s_x)[i]]\ndU/dt[i] = -u/h*[U(1)[i], 0]";
    assert_verdicts(no_mean, &[("conservative", Undecided)]);

    let corners = "state U[i,j] = [exact(s, xi = 2*k - 1, eta = 2*l - 1)[i,j] for k in 0..1, l in 0..1]
dU/dt[i,j] = u/h*(U(0)[i,j] - U(1)[i,j])*";
    assert_verdicts(&format!("{corners}[1, 1, 1, -3]"), &[("conservative", Proved)]);
    assert_verdicts(&format!("{corners}[0, 1, 1, -3]"), &[("conservative", Refuted)]);
}

#[test]
fn a_sweep_over_a_size_takes_its_whole_values() {
    let sweep =
        |values: &str| Sandbox::new().run(&["sweep", "dg", "--vary", values, "--n", "8,16", "--format", "json"]);
    assert_eq!(sweep("degree=0..2").exits(0).json()["points"].as_array().unwrap().len(), 3);
    assert!(!sweep("degree=0..1").exits(0).stdout.contains("whole number"));
    sweep("method=heun,rk4").exits(2).says("`--set method=rk4`");
}

#[test]
fn a_formal_hides_the_entries_of_a_list_with_its_name() {
    let downwind = "F[i+1/2] = u*S[i+1]";
    assert_same("w = [1, 0]\nmix(w)[i] = w*[S[i], S[i+1]]\nF[i+1/2] = u*mix([0, 1])[i]", downwind);
    assert_same("w = [1, 0]\nmix(w)[i] = sum(w(k)*S[i+k] for k in 0..1)\nF[i+1/2] = u*mix([0, 1])[i]", downwind);
    let definitions = "A = [[1, 2], [3, 4]]\nw = [1, 2]\ntwice(A) = 2*A\nsecond(w) = 1\nsecond(w) = 7 where w(1) > 2";
    assert_values(definitions, &[("[0, 1]*twice([[5, 6], [7, 8]])*[1, 0]", "14"), ("second([0, 3])", "7")]);
}

#[test]
fn a_line_for_all_cells_leaves_the_ghosts_before_it() {
    let scheme = "set domain = bounded\nSnew[-1] = 0\nSnew[i] = average(s, t = dt)[i] for i in -1..-1
Snew[i] = S[i] - lambda*(Snew[i] - Snew[i-1])";
    assert_same(&format!("w = [1]\n{scheme}"), scheme);
}

#[test]
fn a_range_that_chooses_entries_is_linear_like_any_other() {
    let scheme = |factor: &str, range: &str| {
        format!(
            "w = [1, 2, 3]\nset domain = bounded\nS[-1] = 0\nF[i+1/2] = u*S[i]\nF[i+1/2] = u*{factor}*S[i] for {range}"
        )
    };
    assert_same(&scheme("w(i)", "0 <= 2*i <= 4"), &scheme("(i + 1)", "i in 0..2"));
    let bent = scheme("w(i)", "0 <= i <= 2, abs(i) <= 1");
    Sandbox::new().write("a.scheme", &bent).run(&["weights", "a.scheme"]).exits(2).says("abs(i)");
}

#[test]
fn a_formal_does_not_hold_in_a_range_and_an_index_hides_no_operator() {
    let scheme =
        |factor: &str| format!("n = 2\nD(n)[i] = S[i]\nD(n)[i] = {factor}*S[i] for i in 0..n\nF[i+1/2] = u*D(0)[i]");
    assert_same(&format!("w = [2, 3, 4]\n{}", scheme("w(n)*w(i)")), &scheme("(n + 2)*(i + 2)"));
    let operator = "w = [1, 5]\nm(a, q)[i] = w(a)*q[i]\nF[m+1/2] = u*m(1, S)[m]";
    assert_eq!(weights(operator), weights("F[i+1/2] = 5*u*S[i]"));
}

/// Discontinuous Galerkin with bilinear functions.
const BILINEARS: &str = "state U[i,j] = average([s, 3*xi*s, 3*eta*s, 9*xi*eta*s])[i,j]
ax = [[-1, -1, 0, 0], [3, -3, 0, 0], [0, 0, -1, -1], [0, 0, 3, -3]]
bx = [[1, 1, 0, 0], [-3, -3, 0, 0], [0, 0, 1, 1], [0, 0, -3, -3]]
ay = [[-1, 0, -1, 0], [0, -1, 0, -1], [3, 0, -3, 0], [0, 3, 0, -3]]
by = [[1, 0, 1, 0], [0, 1, 0, 1], [-3, 0, -3, 0], [0, -3, 0, -3]]
dU/dt[i,j] = (u*(ax*U[i,j] + bx*U[i-1,j]) + v*(ay*U[i,j] + by*U[i,j-1]))/h";

#[test]
fn the_cfl_limit_of_many_states_on_the_plane_is_measured() {
    // The eigenvalues are sums of those in 1d, so the limits of Cockburn and Shu (2001, Table 2.2) hold for λ + μ.
    let claims = [
        ("far stable up to 0.2222 within 0.0001 with mu = lambda/2, method = heun", Measured),
        ("far stable up to 0.2045 within 0.0005 with mu = lambda, method = ssprk3", Measured),
        ("far stable up to 0.464 within 0.001 with mu = lambda, method = rk4", Refuted),
        ("far stable up to 3 within 0.1 with mu = lambda, method = sdirk2", Refuted),
    ];
    assert_verdicts(BILINEARS, &claims);
}

#[test]
fn growth_that_floats_cannot_see_gives_no_limit_on_the_plane() {
    // Heun's method lets each undamped wave grow, by the fourth power of its frequency.
    let central = "state U[i,j] = average([s, s, s, s])[i,j]
mix = [[2, 1, 0, 0], [1, 3, 1, 0], [0, 1, 4, 1], [0, 0, 1, 6]]/100
dU/dt[i,j] = -mix*(u*(U[i+1,j] - U[i-1,j]) + v*(U[i,j+1] - U[i,j-1]))/h";
    assert_verdicts(central, &[("far stable up to 0 within 0.00001 with mu = lambda, method = heun", Measured)]);
}

#[test]
fn an_included_file_keeps_the_definitions_around_its_notes_and_claims() {
    let included = "note = 1\nnote \"Upwind\"\n  \"F[i+1/2] = 0\"\nclaim order 7\n\n  with lambda = 1/2
claim = 1\nF[i+1/2] = note*claim*u*S[i]\nclaim order 8";
    let sandbox = Sandbox::new();
    let sandbox = sandbox.write("b.scheme", included).write("a.scheme", "include \"b.scheme\"\nclaim order 1");
    sandbox.run(&["check", "a.scheme"]).exits(0).says("1 claim: 1 proved");
}
