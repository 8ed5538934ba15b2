use crate::algebra::Fraction;
use crate::language::{Tableau, method_names};
use crate::scheme::testing::{lower_text, scheme, tableaux};
use crate::scheme::{Scheme, Source, Stencil, Update};
use crate::support::Arrange;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const UPWIND: &str = "dS/dt[i] = -u*(S[i] - S[i-1])/h\n";

/// A rooted tree whose nodes each belong to one tableau, with what the order conditions need of it.
struct RootedTree {
    nodes: usize,
    root: usize,
    /// Butcher's `γ`.
    density: Fraction,
    /// For each stage, the product over the root's children of `A Φ(child)`.
    weights: Vec<Fraction>,
}

fn dot(left: &[Fraction], right: &[Fraction]) -> Fraction {
    left.iter().zip(right).fold(Fraction::zero(), |sum, (a, b)| sum + a * b)
}

/// The highest p with `bᵀΦ(t) = 1/γ(t)` for all trees of up to p nodes, if it is below 7. A tree is made by giving the
/// root of a smaller one another child, so most come several times.
fn order(method: &[Tableau<Fraction>]) -> usize {
    let ones = vec![Fraction::one(); method[0].b.len()];
    let single = |root| RootedTree { nodes: 1, root, density: Fraction::one(), weights: ones.clone() };
    let mut trees: Vec<RootedTree> = (0..method.len()).map(single).collect();
    for nodes in 1..=7 {
        let holds = |tree: &RootedTree| dot(&method[tree.root].b, &tree.weights) * &tree.density == Fraction::one();
        if !trees.iter().all(holds) {
            return nodes - 1;
        }
        let mut larger = Vec::new();
        for trunk in &trees {
            for child in trees.iter().filter(|child| trunk.nodes + child.nodes == nodes + 1) {
                let growth = Fraction::integer(nodes as i64 + 1).checked_div(&Fraction::integer(trunk.nodes as i64));
                let rows = method[child.root].a.iter().zip(&trunk.weights);
                larger.push(RootedTree {
                    nodes: nodes + 1,
                    root: trunk.root,
                    density: &trunk.density * &child.density * growth.unwrap(),
                    weights: rows.map(|(row, weight)| dot(row, &child.weights) * weight).collect(),
                });
            }
        }
        trees.extend(larger);
    }
    7
}

#[test]
fn each_named_method_meets_the_order_conditions_of_its_published_order_and_no_more() {
    let published = [
        ("euler", 1),
        ("midpoint", 2),
        ("heun", 2),
        ("ssprk3", 3),
        ("ssprk43", 3),
        ("rk4", 4),
        ("ssprk104", 4),
        ("dopri5", 5),
        ("implicit_euler", 1),
        ("implicit_midpoint", 2),
        ("trapezoidal", 2),
        ("sdirk2", 2),
        ("sdirk3", 3),
        ("gauss4", 4),
        ("radau3", 3),
        ("radau5", 5),
        ("imex_euler", 1),
        ("ars222", 2),
        ("ars443", 3),
    ];
    let found = method_names().map(|name| (name, order(&tableaux(&format!("{UPWIND}set method = {name}")))));
    assert_eq!(Vec::from_iter(found), published);
}

/// A stencil in words that do not depend on the order in which exact data and limiters were met.
fn spelled(stencil: &Stencil, scheme: &Scheme) -> Vec<String> {
    let source = |source| match source {
        Source::True(index) => format!("{:?}", scheme.probes[index]),
        Source::Limited(index) => {
            let limiter = &scheme.limiters[index];
            let arguments = limiter.arguments.iter().map(|argument| spelled(argument, scheme));
            format!("{:?}{:?}", limiter.function, Vec::from_iter(arguments))
        }
        other => format!("{other:?}"),
    };
    let mut terms: Vec<String> = stencil
        .terms
        .iter()
        .map(|(tap, weight)| {
            format!("{} {:?} {}", source(tap.source), tap.offset, weight.formula(&scheme.parameters.names).source)
        })
        .collect();
    terms.arrange();
    terms
}

#[track_caller]
fn assert_same_step(with_rates: &str, written_out: &str) {
    let weights = |text: &str| {
        let scheme = scheme(text);
        let of = |update: &Update| Vec::from_iter(update.equations.iter().map(|equation| spelled(equation, &scheme)));
        let near = scheme.near.iter().map(|(cell, update)| (*cell, of(update)));
        (scheme.far.as_ref().map(of), Vec::from_iter(near))
    };
    assert_eq!(weights(with_rates), weights(written_out), "\n{with_rates}\n\n{written_out}");
}

/// A cut cell, ghosts of exact data at the inflow, an extrapolated ghost at the outflow, and a penalty.
const MESH: &str = "set domain = bounded\nset alpha = 1/3\ndx[1] = alpha*h
edge(q)[i+1/2] = u*(-q[i-1] + 5*q[i] + 2*q[i+1])/6
R(q)[i] = -(edge(q)[i+1/2] - edge(q)[i-1/2])/dx[i]\n";

/// The ghosts of a field, and its rate. `data` completes a call of `average` or `exact`.
fn boundary_lines(field: &str, rate: &str, data: &dyn Fn(&str) -> String) -> String {
    let (ghost, penalty) = (data("average"), data("exact"));
    format!(
        "{field}[i] = {ghost}[i] for i in -2..-1\n{field}[last+1] = 2*{field}[last] - {field}[last-1]
{rate}[i] = R({field})[i]\n{rate}[0] = R({field})[0] - u*({field}[0] - {penalty}[0])/h\n"
    )
}

/// A tableau whose entries are given in sixths, as one would type its stages without `method`.
fn stages_written_out(a: &[Vec<i64>], b: &[i64], is_consistent: bool) -> String {
    let count = b.len();
    let combination = |row: &[i64]| {
        let terms = row.iter().enumerate().filter(|(_, a)| **a != 0).map(|(l, a)| format!(" + dt*({a})/6*K{l}[i]"));
        "S[i]".to_owned() + &terms.collect::<String>()
    };
    let mut text = format!("{MESH}Snew[i] = {}\n", combination(b));
    for (j, row) in a.iter().enumerate() {
        let is_implicit = row[j..].iter().any(|a| *a != 0);
        let mut field = format!("Y{j}");
        if is_implicit && j + 1 == count && row == b {
            field = "Snew".into();
        } else {
            text += &format!("{}{field}[i] = {}\n", if is_implicit { "implicit " } else { "" }, combination(row));
        }
        let (mut power, mut series) = (vec![1; count], "s".to_owned());
        for k in 1..=2 * count {
            power = a.iter().map(|row| row.iter().zip(&power).map(|(a, factor)| a * factor).sum::<i64>()).collect();
            series += &format!(" + ({})*(dt/6)^{k}*s_{}", power[j], "t".repeat(k));
        }
        let argument = if is_consistent { series } else { format!("s, t = ({})*dt/6", row.iter().sum::<i64>()) };
        text += &boundary_lines(&field, &format!("K{j}"), &|reader| format!("{reader}({argument})"));
    }
    text
}

/// Explicit, diagonally implicit or fully implicit; perhaps with the weights as the last row.
fn drawn_tableau() -> impl Strategy<Value = (Vec<Vec<i64>>, Vec<i64>)> {
    (1..=3_usize, 0..3_usize, prop::collection::vec(-2..=4_i64, 12), 0..4).prop_map(|(count, shape, entries, copy)| {
        let is_kept = |j: usize, l: usize| l < j + [0, 1, count][shape];
        let row = |j: usize| (0..count).map(|l| if is_kept(j, l) { entries[3 * j + l] } else { 0 }).collect();
        let a: Vec<Vec<i64>> = (0..count).map(row).collect();
        let b = if copy == 0 { a[count - 1].clone() } else { entries[9..9 + count].to_vec() };
        (a, b)
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(24), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_drawn_tableau_has_the_weights_of_its_stages_written_out((a, b) in drawn_tableau(), is_consistent: bool) {
        let list = |row: &Vec<i64>| format!("[{}]", Vec::from_iter(row.iter().map(|a| format!("{a}/6"))).join(", "));
        let with_rates = format!(
            "{MESH}{}set method = tableau([{}], {})\nset stage_data = {}",
            boundary_lines("S", "dS/dt", &|reader| format!("{reader}(s)")),
            Vec::from_iter(a.iter().map(list)).join(", "),
            list(&b),
            if is_consistent { "consistent" } else { "exact" },
        );
        assert_same_step(&with_rates, &stages_written_out(&a, &b, is_consistent));
    }
}

#[test]
fn exact_data_that_only_a_rate_reads_move_to_each_stage() {
    let operator = "R(q, g)[i] = -u*(q[i] - g[i])/h\n";
    for (rule, later) in [("exact", "exact(s_t, t = 3*dt/2)"), ("consistent", "exact(s_t + dt*s_tt/2, t = dt)")] {
        assert_same_step(
            &format!("{operator}dS/dt[i] = R(S, dt*exact(s_t, t = dt))[i]\nset method = midpoint, stage_data = {rule}"),
            &format!(
                "{operator}Y[i] = S[i] + dt/2*R(S, dt*exact(s_t, t = dt))[i]\nSnew[i] = S[i] + dt*R(Y, dt*{later})[i]"
            ),
        );
    }
}

#[test]
fn limiters_and_fits_are_taken_on_each_stage() {
    let operators = "dx[0] = alpha*h\nlimited(q)[i] = minmod(q[i+1] - q[i], q[i] - q[i-1])
fit g(q)[i], c(q)[i] to c + g*(x[i+k] - x[i]) = q[i+k] for k in -1..1
flux(q)[i+1/2] = u*(c(q)[i] + g(q)[i]*dx[i]/4 + limited(q)[i]/4)\nR(q)[i] = -(flux(q)[i+1/2] - flux(q)[i-1/2])/dx[i]\n";
    assert_same_step(
        "dx[0] = alpha*h\nlimited[i] = minmod(S[i+1] - S[i], S[i] - S[i-1])
fit g[i], c[i] to c + g*(x[i+k] - x[i]) = S[i+k] for k in -1..1
F[i+1/2] = u*(c[i] + g[i]*dx[i]/4 + limited[i]/4)\ndS/dt[i] = -(F[i+1/2] - F[i-1/2])/dx[i]\nset method = heun",
        &format!("{operators}Y[i] = S[i] + dt*R(S)[i]\nSnew[i] = (S[i] + Y[i] + dt*R(Y)[i])/2"),
    );
}

#[test]
fn several_states_and_the_plane_have_stages_too() {
    let point = "state P[i+1/2] = exact(s)[i+1/2]
A(q, p)[i] = -u*(p[i+1/2] - p[i-1/2])/h\nB(q, p)[i+1/2] = -u*(4*p[i+1/2] - 6*q[i] + 2*p[i-1/2])/h\n";
    assert_same_step(
        &format!("{point}dS/dt[i] = A(S, P)[i]\ndP/dt[i+1/2] = B(S, P)[i+1/2]\nset method = midpoint"),
        &format!(
            "{point}Y[i] = S[i] + dt/2*A(S, P)[i]\nZ[i+1/2] = P[i+1/2] + dt/2*B(S, P)[i+1/2]
Snew[i] = S[i] + dt*A(Y, Z)[i]\nPnew[i+1/2] = P[i+1/2] + dt*B(Y, Z)[i+1/2]"
        ),
    );
    let plane = "R(q)[i,j] = -(u*(q[i,j] - q[i-1,j]) + v*(q[i,j] - q[i,j-1]))/h\n";
    assert_same_step(
        &format!("{plane}dS/dt[i,j] = R(S)[i,j]\nset method = trapezoidal"),
        &format!("{plane}Snew[i,j] = S[i,j] + dt/2*R(S + Snew)[i,j]"),
    );
}

#[test]
fn stiff_terms_take_the_second_tableau_wherever_they_stand() {
    let operators = "up(q)[i+1/2] = u*q[i]\njump(q)[i+1/2] = u*(q[i] - q[i+1])\nD(f)[i] = -(f[i+1/2] - f[i-1/2])/h\n";
    let in_flux = "F[i+1/2] = up(S)[i+1/2] + 2*sum(stiff(jump(S)[i+1/2])/4 for k in 1..2)
dS/dt[i] = -(F[i+1/2] - F[i-1/2])/h\n";
    let in_rate = "dS/dt[i] = D(up(S))[i] + stiff(D(jump(S))[i])\n";
    let ars222 = "g = 1 - 1/sqrt(2)\nd = 1 - 1/(2*g)\nimplicit Y[i] = S[i] + g*dt*D(up(S) + jump(Y))[i]
Snew[i] = S[i] + dt*D(d*up(S) + (1 - d)*up(Y) + (1 - g)*jump(Y) + g*jump(Snew))[i]";
    for rate in [in_flux, in_rate] {
        assert_same_step(&format!("{operators}{rate}set method = ars222"), &format!("{operators}{ars222}"));
        let unsplit = "Snew[i] = S[i] + dt*D(up(Snew) + jump(Snew))[i]";
        assert_same_step(&format!("{operators}{rate}set method = implicit_euler"), &format!("{operators}{unsplit}"));
    }
}

#[test]
fn the_names_of_a_file_keep_their_meaning_beside_those_of_the_stages() {
    let crowded = "param method = 1\nS_stage2 = 1\nS_rate = 1\nstiff(a) = 2*a
dS/dt[i] = -method*S_rate*S_stage2*stiff(u*(S[i] - S[i-1]))/(2*h)\nset method = 1";
    assert!(scheme(crowded).is_semi_discrete());
    let with_tableau = "k = 1/2\nS_stage2 = 1\nS_rate = 1\nstiff(a) = 2*a\nback(S)[i] = S[i] - S[i-1]
dS/dt[k] = -S_rate*S_stage2*stiff(u*back(S)[k])/(2*h)\nset method = tableau([[0, 0], [k, 0]], [0, 1])";
    let midpoint = format!("{UPWIND}set method = midpoint");
    assert_same_step(with_tableau, &midpoint);
    assert!(!scheme(&midpoint).is_semi_discrete());
}

#[test]
fn a_mistake_gets_its_line_and_a_way_out() {
    let large = format!("set method = tableau([{}[0]], [1])", "[0], ".repeat(16));
    for (line, words) in [
        ("Snew[0] = S[0]", "write `dS/dt[0] = ...`"),
        ("F[i+1/2] = u*Snew[i]", "set method = implicit_euler"),
        ("F[i+1/2] = u*Sold[i]", "has no time levels"),
        ("F[i+1/2] = exact_flux[i+1/2]", "write `u*exact(s)`"),
        ("dM/dt[i] = 0", "`state M[i] = "),
        ("dS/dt[0] = -S[0]/h\nset method = rk4", "`dt` times a rate must have the units of `S`"),
        ("dS/dt = 0", "write `dS/dt[i] = ...`"),
        ("state P[i+1/2] = exact(s)[i+1/2]", "add a line `dP/dt[i+1/2] = ...`"),
        ("set method = rk44", "did you mean `method = rk4`?"),
        ("set method = SSPRK(10,4)", "did you mean `method = ssprk104`?"),
        ("set method = crank_nicolson", "did you mean `method = trapezoidal`?"),
        ("set method = ssprk54", "If not, write `tableau(A, b)`"),
        ("set method = \"rk4\"", "without quotes: `method = rk4`"),
        ("method = rk4", "`set method = rk4`"),
        ("set method = tableau([[0]], [1], [0])", "no times `c`"),
        ("set method = tableau([[0]], [[1]])", "this is a matrix"),
        ("set method = leapfrog", "one of exact, euler"),
        ("set method = tableau([[0], [1]], [0, 1])", "square, and this is 2 by 1"),
        ("set method = tableau([[0, 0], [1, 0]], [1])", "2 by 2, but `b` has the length 1"),
        ("set method = tableau([[0]])", "takes the matrix `A` and the weights `b`"),
        ("set method = tableau([0], [1])", "is a matrix"),
        ("set method = tableau([[S[0]]], [1])", "an entry of a tableau is a number"),
        ("set method = tableau([[0]], [1], [[0, 0], [0, 1]], [0, 1])", "have 1 and 2 stages"),
        (large.as_str(), "limit of 16 stages"),
        ("set stage_data = true", "`exact` or `consistent`"),
        ("set method = ars222, stage_data = consistent", "write `stage_data = exact`"),
        ("dS/dt[0] = stiff(S)[0]", "takes one term"),
        ("dS/dt[0] = abs(stiff(u*S[0]/h))\nset method = ars222", "put `stiff` round a whole term"),
    ] {
        let message = lower_text(&format!("{UPWIND}{line}")).unwrap_err();
        assert!(message.contains(words) && message.contains("<text>:2:"), "{line}\n{message}");
    }
    let message = lower_text("F[i+1/2] = u*S[i]\nset method = rk4").unwrap_err();
    assert!(message.contains("<text>:2:") && message.contains("add a line such as `dS/dt[i] = "), "{message}");
}

/// Each file is compared with the same one whose local name is `q`.
#[test]
fn a_local_name_takes_over_no_other_on_the_stages() {
    let inflow = "set domain = bounded\nS[-1] = data(0)[-1]\ndata(@)[i] = average(s)[i]*(1 + @)\n";
    let files = [
        ("k", "k = S[0]\ndS/dt[0] = -u*(k - sum(S[@] for @ in -1..-1))/h\n"),
        ("k", "k = S[0]\ndS/dt[0] = -u*(k - sum(S[l] for @ in 1..2, l in -@..@ where l < @ - 1))/h\n"),
        ("k", "k = S[1]\nfit g[i] to g*@ = S[i+@] - S[i] for @ in -1..1\ndS/dt[0] = -u*(g[0] + k)/h\n"),
        ("S", "copy(p)[i] = p[i]\ndS/dt[0] = -u*copy(S)[0]*sum(@ for @ in 1..2)/h\n"),
        ("Snew", "jump(@)[i] = @[i-1] - S[i]\ndS/dt[0] = u*jump(S/2)[0]/h\n"),
        ("dt", inflow),
        ("s_t", &format!("{inflow}set stage_data = consistent\n")),
    ];
    for (name, lines) in files {
        for method in ["heun", "radau3"] {
            let file = |name| format!("{UPWIND}{}set method = {method}", lines.replace('@', name));
            assert_same_step(&file(name), &file("q"));
        }
    }
}
