use super::*;
use crate::numeric::linear::{back_substitute, eigenvalues, triangulate};
use crate::scheme::testing::on_ramp;

fn strip(text: &str) -> Strip<f64> {
    on_ramp(&format!("set rise = 1/2, offset = 1/7\n{text}"), false, |lowering| lowering.endless_ramp()).unwrap().strip
}

fn growth(text: &str) -> WallGrowth {
    of_step(&Step::assumed(&strip(text))).unwrap()
}

/// The largest eigenvalue of a strip that is cut off at a height, by a dense matrix.
fn cut_off(strip: &Strip<f64>, phase: f64, heights: usize) -> f64 {
    let mut rows = vec![vec![c64::ZERO; 2 * heights]; heights];
    for (row, cell) in strip.cells_under(i32::MAX).take(heights).enumerate() {
        rows[row][row] += 1.0;
        for (tap, weight) in strip.update(cell).equations[0].iter().flatten() {
            let column = row.wrapping_add_signed(strip.wall.height(tap.offset) as isize);
            let (first, weight) = if tap.source.is_new() { (0, -weight) } else { (heights, *weight) };
            if column < heights {
                rows[row][first + column] += c64::from_polar(weight, phase * f64::from(tap.offset[0]));
            }
        }
    }
    triangulate(&mut rows);
    back_substitute(&mut rows);
    let step = crate::numeric::linear::Dense::from_fn(heights, heights, |k, l| rows[k][heights + l]);
    eigenvalues(&step).unwrap().iter().map(|value| value.norm()).fold(0.0, f64::max)
}

#[test]
fn modes_that_cling_to_the_wall_are_those_of_a_dense_strip() {
    for text in [
        "include \"ramp_musclmod_fit\"",
        "include \"ramp_state_redistribution_muscl\"\nset lambda = 0.8",
        "include \"ramp_muscl_trap\"\nset explicit = 1, rise = 2/5",
    ] {
        let (strip, found) = (strip(text), growth(text));
        let (phase, excess) = (found.mode.unwrap().phase, found.growth.radius - 1.0);
        assert!(((cut_off(&strip, phase, 70) - 1.0) / excess - 1.0).abs() < 1e-3, "{text}: {found:?}");
        assert!([0.9, 1.1].iter().all(|share| cut_off(&strip, share * phase, 70) - 1.0 < 1.001 * excess));
    }
}

/// Tall strips, solved by shift and invert in a separate program, give 3.7478e-5 at a phase of 0.123 for 100 to 1600
/// layers.
#[test]
fn the_slow_mode_of_muscl_trap_is_that_of_a_tall_strip() {
    let found = growth("include \"ramp_muscl_trap\"");
    assert!((found.growth.radius - 1.0 - 3.7478e-5).abs() < 2e-9, "{found:?}");
    assert!((found.mode.unwrap().phase - 0.123).abs() < 2e-3);
}

/// On a level wall, `Snew = a S + b S[j+1]` on the lowest cells and `Snew = S[j-1]/2` above has the mode `κ^j`,
/// with `z = 1/(2κ) = a + bκ`.
#[test]
fn a_mode_of_a_closed_form_is_found_by_roots_and_by_doubling() {
    let second_state = "state M[i,j] = average(s)[i,j]\nMnew[i,j] = (M[i,j+1] + S[i,j])/2";
    for (a, b, more) in [(0.5, 3.0, ""), (0.5, 3.0, second_state), (-0.75, 0.5001, second_state), (40.0, 1.0, "")] {
        let lines = format!("Snew[i,j] = S[i,j-1]/2\nSnew[i,j] = {a}*S[i,j] + {b}*S[i,j+1] where layer[i,j] = 0");
        let found = growth(&format!("set rise = 0\n{lines}\n{more}")).growth.radius;
        let expected: f64 = (f64::abs(a) + f64::sqrt(a * a + 2.0 * b)) / 2.0;
        assert!((found / expected - 1.0).abs() < 1e-9, "{found} against {expected}");
    }
}

/// Each of the four lowest layers is a recurrence `z² − b·z + q = 0` of its own, whose two roots have the modulus `√q`.
/// Two layers share each `b`, so the zeros are double. These `b` put two of them on one arc, in such a way that the
/// determinant is alike at the arc's ends and at its middle.
#[test]
fn double_zeros_hide_no_turn() {
    for (q, zeros) in [(0.999, 0), (1.001, 8)] {
        let text = format!(
            "set rise = 0\nSnew[i,j] = S[i,j]/2\nSnew[i,j] = 0.45*S[i,j] - {q}*Sold[i,j] where layer[i,j] <= 3\n\
             Snew[i,j] = 0.08*S[i,j] - {q}*Sold[i,j] where layer[i,j] <= 1"
        );
        let strip = strip(&text);
        let count = crate::numeric::spectrum::winding::zeros_outside(&HalfLine::new(&strip, 0.0), 1.0 + NEUTRAL);
        assert_eq!(count.unwrap().zeros, zeros);
        let found = of_step(&Step::assumed(&strip)).unwrap().growth;
        assert_eq!(found.verdict == SpectrumVerdict::Stable, zeros == 0, "{found:?}");
        assert!((found.radius - f64::sqrt(q).max(1.0)).abs() < 1e-6, "{found:?}");
    }
}

#[test]
fn a_jordan_block_grows_though_its_eigenvalue_is_1() {
    let frozen = "Snew[i,j] = S[i,j]/2\nSnew[i,j] = S[i,j] where layer[i,j] <= 1\n";
    assert_eq!(growth(frozen).growth.verdict, SpectrumVerdict::Stable);
    let fed = growth(&format!("{frozen}Snew[i,j] = S[i,j] + S[i,j+1] where layer[i,j] = 0"));
    assert_eq!(fed.growth.verdict, SpectrumVerdict::Grows { factor: 1.0, mode: Mode::Polynomial });
}

/// On a level wall the rows decouple, and the lowest is driven at its own frequency: the powers grow like n at `lambda
/// = 1`, and else like its root.
#[test]
fn resonance_with_the_interior_waves_is_growth() {
    let upwind = "set rise = 0\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]\nset offset = 1/2, lambda = 0.4\n";
    assert_eq!(growth(upwind).growth.verdict, SpectrumVerdict::Stable);
    for lambda in ["0.8", "1"] {
        let driven = format!(
            "{upwind}F[i+1/2,j] = u*(S[i,j] + (S[i,j+1] - S[i,j+2])/4) where layer[i,j] = 0\nset lambda = {lambda}"
        );
        assert_eq!(growth(&driven).growth.verdict, SpectrumVerdict::Grows { factor: 1.0, mode: Mode::Polynomial });
    }
}

/// `3/2 - 2 cos θ` vanishes at a phase that no grid holds.
#[test]
fn a_system_that_is_singular_at_one_phase_is_found() {
    let lines = |diagonal: &str| {
        format!(
            "set rise = 0\nSnew[i,j] = S[i,j]\nSnew[i,j] = Snew[i-1,j] + Snew[i+1,j] - {diagonal}*Snew[i,j] + S[i,j] where layer[i,j] = 0"
        )
    };
    assert_eq!(undetermined_on_wall(&strip(&lines("0.5"))), Ok(Some((Component::S, [0, 0]))));
    assert_eq!(undetermined_on_wall(&strip(&lines("1.01"))), Ok(None));
}

/// Central fluxes are skew in the norm that the volumes weight, so leapfrog is neutral for a short step.
#[test]
fn leapfrog_is_neutral() {
    let text = "D(q)[i,j] = lambda*(aperture[i+1/2,j]*q[i+1,j] - aperture[i-1/2,j]*q[i-1,j])\n  \
        + mu*(aperture[i,j+1/2]*q[i,j+1] - aperture[i,j-1/2]*q[i,j-1])\nSnew[i,j] = Sold[i,j] - D(S)[i,j]/volume[i,j]";
    assert_eq!(growth(&format!("{text}\nset lambda = 0.4")).growth.verdict, SpectrumVerdict::Stable);
}

/// Upwind has the factor `2(lambda + mu) - 1` on the checkerboard, and implicit upwind obeys a maximum principle.
#[test]
fn interior_waves_and_implicit_interior_cells_are_measured() {
    let found = growth("include \"ramp_cell_merging\"\nset lambda = 0.8").growth;
    assert!(
        matches!(found.verdict, SpectrumVerdict::Grows { mode: Mode::Interior, .. })
            && (found.radius - 1.4).abs() < 1e-9
    );
    let implicit = growth("F[i+1/2,j] = u*Snew[i,j]\nG[i,j+1/2] = v*Snew[i,j]\nset lambda = 3");
    assert_eq!(implicit.growth.verdict, SpectrumVerdict::Stable);
}
