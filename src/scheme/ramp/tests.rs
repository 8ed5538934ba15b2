use super::wall::Wall;
use crate::algebra::Rational;
use crate::scheme::testing::{self, on_ramp};
use crate::scheme::{Lowering, Source};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn ratio(above: i32, below: i32) -> Rational {
    Rational::from(above) / Rational::from(below)
}

fn walls() -> impl Strategy<Value = Wall> {
    let rises = prop::sample::select(vec![[1, 0], [1, 1], [2, 1], [3, 2], [5, 1], [7, 4], [12, 11]]);
    (rises, -40..40, 1..14).prop_map(|(period, above, below)| Wall::new(period, ratio(above, below)))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_flow_crosses_the_wall_and_a_column_has_the_area_of_a_trapezium(wall in walls(), i in -20..20) {
        let (mut area, top) = (Rational::ZERO, wall.top(i) + 2);
        for j in top - 6..top {
            let share = |k, l| wall.share([2 * i + k, 2 * j + l]);
            prop_assert_eq!(share(1, 0) - share(-1, 0) + &wall.rise * (share(0, 1) - share(0, -1)), Rational::ZERO);
            area += share(0, 0);
        }
        prop_assert_eq!(area, Rational::from(top) - &wall.rise * ratio(2 * i + 1, 2) - &wall.offset);
    }

    #[test]
    fn each_height_is_one_cell_of_a_block_and_the_fluid_starts_at_the_floor(wall in walls(), above in -9..30) {
        let cell = wall.cell(wall.floor() + above);
        prop_assert_eq!((wall.height(cell), wall.home(cell)), (wall.floor() + above, cell));
        prop_assert_eq!(wall.volume(cell) > Rational::ZERO, above >= 0);
        let others = (-35..35).flat_map(|k| (-35..35).map(move |l| [k, l]));
        let not_full = others.filter(|[k, l]| wall.volume([cell[0] + k, cell[1] + l]) < Rational::ONE);
        prop_assert_eq!(Some(wall.layer(cell)), not_full.map(|[k, l]| k.abs() + l.abs()).min());
    }
}

#[test]
fn a_triangle_has_the_textbook_moments() {
    // Legs a = 1/2 and b = 1/4: the mean central moments are a^2/18, ab/36 and b^2/18, and the third is a^3/135.
    let wall = Wall::new([2, 1], ratio(3, 4));
    assert_eq!((wall.volume([0, 0]), wall.centre([0, 0])), (ratio(1, 16), [ratio(1, 6), ratio(11, 12)]));
    let moments = [[2, 0], [1, 1], [0, 2], [3, 0]].map(|powers| wall.moment([0, 0], powers));
    assert_eq!(moments, [ratio(1, 72), ratio(1, 288), ratio(1, 288), ratio(1, 1080)]);
    assert_eq!((wall.centre([0, 1]), wall.moment([0, 1], [2, 0])), ([ratio(1, 4), ratio(1, 1)], ratio(1, 48)));
}

/// A replay of the plan gives what is worked out at once on the plane.
#[test]
fn far_from_the_wall_a_scheme_is_what_it_is_on_the_plane() {
    let upwind = "F[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]\n";
    for text in [
        "include \"mprkc_quadratic_2d\"",
        "fit a(q)[i,j], b(q)[i,j] to (a*(x[i+k,j+l] - x[i,j]) + b*(y[i+k,j+l] - y[i,j]))/(1 + k^2) = q[i+k,j+l] \
         - q[i,j]\n  \
         for k in -2..1, l in -1..1 where k + l < 2\nF[i+1/2,j] = u*(S[i,j] + h*a(S + Snew)[i,j] + h*b(Sold2)[i,j-1])",
        "op(q)[i,j] = q[i+1,j] - q[i,j-1]\nmean(a, b) = (a + b)/2\n\
         F[i+1/2,j] = u*op(op(S - S[i-1,j]) + mean(S, Snew)*max(1/2, min(2, 3/4))^2)[i,j]",
        "implicit D(q)[i,j]: (D(q)[i-1,j] + 4*D(q)[i,j] + D(q)[i+1,j])/6 = (q[i+1,j] - q[i-1,j])/(2*h)\n\
         implicit Y[i,j] = S[i,j] - u*dt*D(Y)[i,j]\n\
         implicit Snew[i,j]: 3*Snew[i,j] - Snew[i-1,j] = Y[i,j] + S[i,j] + h*D(S)[i,j]",
        "state P[i+1/2,j] = average(s)[i+1/2,j]\nPnew[i+1/2,j] = sum(k*P[i+1/2-k,j] for k in 1..2)/3\n\
         F[i+1/2,j] = u*Pnew[i+1/2,j]",
    ] {
        let plane = testing::scheme(&format!("{upwind}{text}\nset mu = lambda/3"));
        let far = on_ramp(&format!("{upwind}{text}\nset rise = 1/3"), true, |lowering| lowering.far_plane()).unwrap();
        let equations = |scheme: &crate::scheme::Scheme| scheme.far.clone().unwrap().equations;
        assert_eq!(equations(&far), equations(&plane), "{text}");
    }
}

const UPWIND: &str = "set rise = 1/2, offset = 1/7\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]\n";

#[test]
fn a_sum_leaves_solid_cells_out_and_a_zero_hides_them() {
    // Cell (0, 0) has solid ones below it, and fluid ones on its other three sides.
    for (step, count) in [
        ("sum(S[i+k,j+l] for k in -1..1, l in -1..1 where abs(k) + abs(l) = 1)", 3),
        ("sum(S[i,j+l]/volume[i,j+l] for l in -1..1)", 2),
        ("S[i,j] + volume[i,j-1]*S[i,j-1] + aperture[i,j-1/2]*Ixx[i,j-1]/h^2*S[i+1,j]", 1),
        ("S[i,j]*sum(1 for l in -3..0 where volume[i,j+l] = 0)/3 + S[i,j+1]", 2),
    ] {
        let scheme = on_ramp(&format!("{UPWIND}Snew[i,j] = {step}"), true, |lowering| lowering.ramp_scheme()).unwrap();
        let terms = scheme.strip.update([0, 0]).equations[0].as_ref().unwrap();
        assert_eq!(terms.iter().filter(|(tap, _)| tap.source == Source::OLD).count(), count, "{step}");
    }
}

#[test]
fn the_near_cells_end_where_the_layer_stops_counting() {
    let top =
        |line: &str| on_ramp(&format!("{UPWIND}{line}"), true, |lowering| lowering.ramp_scheme()).unwrap().strip.top;
    let at = |layer: i32| top(&format!("Snew[i,j] = S[i,j] where layer[i,j] < {layer}"));
    assert_eq!(at(9) - at(5), 2 * 4);
    assert_eq!(top("Snew[i,j] = S[i,j] + max(0, 1 - layer[i,j]/9)*S[i,j+1]"), at(9));
}

#[test]
fn mistakes_name_their_cell_or_their_limit() {
    for (line, words) in [
        ("Snew[i,j] = S[i,j-1]", "cell (1, 0) reads this on the solid cell (1, -1)"),
        ("P[i,j] = S[i,j] - S[i,j-1]\nSnew[i,j] = sum(P[i+k,j] for k in -1..1)", "on the solid cell"),
        ("Snew[i,j] = S[i,j] + F[i+1/2,j]/u", "the closed edge (3/2, 0)"),
        (
            "fit g[i,j] to g*l = S[i,j+l] - S[i,j] for l in -1..0\nSnew[i,j] = g[i,j]",
            "on cell (1, 0) this fit has too few",
        ),
        ("Snew[i,j] = S[i,j]/layer[i,j]", "no layer was found"),
        ("Snew[i,j] = S[i,j]/min(1, layer[i,j])", "division by zero, in the work on cell (1, 0)"),
        ("Snew[i,j] = S[i-17,j]", "limit of 16 cells"),
        ("Snew[i,j] = S[i,j]*x[i,j]/h where layer[i,j] = 0", "position"),
        ("Snew[i,j] = minmod(S[i,j], S[i-1,j])", "linear in its data"),
        ("Snew[i,j] = S[i,j] + h*S[i,j] where layer[i,j] = 0", "units disagree"),
        ("Snew[0,0] = S[0,0]", "no labels"),
        ("P[i,j] = P[i-1,j]\nSnew[i,j] = P[i,j]", "circular"),
        ("Snew[i,j] = exact(volume[i,j]*s)[i,j]", "differs from cell to cell"),
        ("set rise = 1/33", "limit of 32"),
        ("set rise = 3/2", "from 0 to 1"),
        ("set mu = 1/2", "`mu` is `rise*lambda`"),
    ] {
        let message =
            on_ramp(&format!("{UPWIND}{line}"), true, |lowering: &mut Lowering| lowering.ramp_scheme()).unwrap_err();
        assert!(message.contains(words), "{line}: {message}");
    }
}
