//! 2d lines that change the scheme only far from the origin. The truth of each draw is known from how it is made.

use super::schemes::Dice;
use super::{check, draws, verdicts};
use stencilproof::SchemeFile;
use stencilproof::Verdict::{Proved, Undecided};

/// Upwind, which is stable and monotone for `lambda + mu <= 1`, and unstable above.
fn upwind(courant: &str) -> String {
    format!("set lambda = {courant}\nset mu = {courant}\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]\n")
}

/// Labels and a condition that together cover a sector of the plane, and nothing within `distance` of cell (0,0).
fn far_sector(dice: &mut Dice, distance: usize) -> String {
    let choices = [
        "for j >= 0 where j > #",
        "for i <= 0 where i < -#",
        "for j <= i where i - j > 2*#",
        "for i >= 0, j >= 0 where i*j > #*#",
        "for j >= -2 where abs(i) + abs(j) > 2*#",
        "for i >= 1 where i^2 + j^2 > #^2 and j > 0",
        "for j >= 0 where lambda < 0 or j/2 > #",
        "for j >= 0 where max(j, #) > #",
    ];
    dice.pick(&choices).replace('#', &distance.to_string())
}

fn claims(statements: &[&str]) -> Vec<String> {
    statements.iter().map(ToString::to_string).collect()
}

/// Each of these lines is unstable, has a negative weight, and has order 0 or 1 where upwind has 1.
#[test]
fn a_change_far_from_the_origin_is_never_overlooked() {
    let changes =
        ["F[i+1/2,j] = u*S[i+1,j]", "G[i,j+1/2] = v*(S[i,j] + S[i,j+1])", "Snew[i,j] = 3*S[i,j] - 2*S[i-1,j]"];
    for seed in draws(16).take(2000) {
        let mut dice = Dice(seed);
        let distance = 8 + dice.below(500);
        let scheme = format!("{}{} {}\n", upwind("0.4"), dice.pick(&changes), far_sector(&mut dice, distance));
        let results =
            check(&scheme, &claims(&["proved stable", "stable", "monotone", "converges at order 1"])).unwrap();
        assert!(results.iter().all(|result| !result.verdict.holds()), "{scheme}{results:?}");
        let file = SchemeFile::parse(&scheme).unwrap();
        assert!(file.run(16, Some(1)).is_err(), "{scheme}");
        if seed % 4 == 0 {
            let audit = file.audit().unwrap();
            assert!(audit.stable != Some(true) && audit.measured_order.is_none(), "{scheme}{audit}");
        }
    }
}

/// All data leave the patch, and vanish outside it.
#[test]
fn an_unstable_interior_on_a_patch_proves_nothing() {
    let patches = ["abs(i) + abs(j) > #", "i^2 + j^2 > #^2", "abs(i) > # or abs(j) > #"];
    for seed in draws(8).take(2000) {
        let mut dice = Dice(seed);
        let outside = dice.pick(&patches).replace('#', &(8 + dice.below(500)).to_string());
        let halves = dice.pick(&[["j >= 0", "j <= 0"], ["i >= 3", "i <= 2"], ["j <= i", "j >= i"]]);
        let zero = halves.map(|half| format!("Snew[i,j] = 0*S[i,j] for {half} where {outside}\n")).concat();
        let scheme = upwind("0.6") + &zero;
        let results = check(&scheme, &claims(&["proved unstable", "not stable"])).unwrap();
        assert_eq!(verdicts(&results), [Undecided; 2], "{scheme}");
    }
}

/// Waves of the interior scheme grow for ever in the part of the plane that the line leaves alone.
#[test]
fn an_unstable_interior_on_a_sector_is_proved_unstable() {
    for seed in draws(8).take(2000) {
        let mut dice = Dice(seed);
        let distance = dice.below(50);
        let scheme = format!("{}Snew[i,j] = 0*S[i,j] {}\n", upwind("0.6"), far_sector(&mut dice, distance));
        assert_eq!(verdicts(&check(&scheme, &claims(&["proved unstable"])).unwrap()), [Proved], "{scheme}");
    }
}
