//! The checks, on certificates that were worked by hand.

use super::*;
use crate::algebra::{Fraction, Rational};
use crate::scheme::testing::{fixed, scheme};
use crate::scheme::{Component, Time};

const UPWIND: &str = "F[i+1/2] = u*S[i]";

fn step(text: &str) -> EnergyStep {
    EnergyStep::parts(&fixed(text)).unwrap().remove(0)
}

/// `weight·S[cell]²`.
fn square(cell: i32, weight: Fraction) -> QuadraticForm {
    [([Variable { time: Time::Old, cell, component: Component::S }; 2], weight)].into()
}

/// For upwind, `S'² ≤ (1 − ν) S[i]² + ν S[i−1]²` by convexity. So `Σ dx S²` does not rise, with the flux `λ S²`.
fn link(cell: i32, width: Fraction, lambda: &Fraction) -> Link {
    let [inflow, outflow] = [cell - 1, cell].map(|cell| square(cell, lambda.clone()));
    Link {
        cells: cell..=cell,
        energy: square(cell, width),
        inflow,
        outflow,
        norm_fluxes: Default::default(),
        neutral: Vec::new(),
    }
}

fn cut_cell(width: Fraction) -> Chain {
    let lambda = Fraction::ratio(1, 2);
    Chain(
        [(-1, Fraction::one()), (0, width), (1, Fraction::one())]
            .map(|(cell, width)| link(cell, width, &lambda))
            .into(),
    )
}

#[test]
fn upwind_keeps_its_energy_up_to_the_cfl_limit() {
    for (lambda, is_stable) in [("1/2", true), ("1", true), ("1 + 1e-30", false)] {
        let scheme = fixed(&format!("{UPWIND}\nset lambda = {lambda}"));
        let chain = Chain(vec![link(0, Fraction::one(), &scheme.lambda)]);
        assert_eq!(chain.proves_stable(&EnergyStep::parts(&scheme).unwrap()[0]), is_stable, "{lambda}");
    }
}

#[test]
fn a_range_holds_only_as_far_as_each_of_its_values() {
    let over = |least: &str| {
        let scheme = scheme(&format!("{UPWIND}\ndx[0] = alpha*h\nset lambda = 1/2\nassume alpha >= {least}"));
        cut_cell(scheme.width(0)).proves_stable(&EnergyStep::parts(&scheme).unwrap()[0])
    };
    assert!(over("1/2") && !over("1/2 - 1e-20"));
}

#[test]
fn links_must_cover_the_mesh_with_positive_energies_and_shared_fluxes() {
    let text = format!("{UPWIND}\ndx[0] = 3*h/4\nset lambda = 1/2");
    let (line, chain) = (step(&text), cut_cell(Fraction::ratio(3, 4)));
    assert!(chain.proves_stable(&line));
    assert!(chain.proves_stable(&step(&format!("{text}\nset period = 3"))));
    assert!(!chain.proves_stable(&step(&format!("{text}\nset period = 4"))));
    for labelled in [-7, -1, 1, 7] {
        assert!(!chain.proves_stable(&step(&format!("{text}\nSnew[{labelled}] = 2*S[i]"))), "{labelled}");
    }
    for gone in 0..3 {
        let mut short = chain.clone();
        short.0.remove(gone);
        assert!(!short.proves_stable(&line), "{gone}");
    }
    let changed = |change: &dyn Fn(&mut Link)| {
        let mut chain = chain.clone();
        chain.0.iter_mut().for_each(change);
        chain.proves_stable(&line)
    };
    // Each of these keeps every link's own inequality.
    assert!(!changed(&|link| (link.energy, link.inflow, link.outflow) = Default::default()));
    assert!(!changed(&|link| link.outflow.retain(|_, _| *link.cells.start() != 0)));
    assert!(!changed(&|link| link.outflow.clear()));
}

#[test]
fn a_false_hint_hides_no_loss() {
    let scheme = fixed(&format!("{UPWIND}\nset lambda = 2"));
    let mut link = link(0, Fraction::one(), &scheme.lambda);
    let variables = [-1, 0].map(|cell| Variable { time: Time::Old, cell, component: Component::S });
    link.neutral = variables.map(|variable| (variable, [(variable, Fraction::one())].into())).into();
    assert!(!Chain(vec![link]).proves_stable(&EnergyStep::parts(&scheme).unwrap()[0]));
}

/// With `S'[0] = a S[0]` on a cell that nothing else reads, `−S[0]²` gains the factor `a²`.
#[test]
fn a_negative_energy_shows_growth_up_to_the_true_rate() {
    let grows = |weight: i64, factor: &str, rate: Fraction| {
        let step = step(&format!("Snew[i] = S[i]/2\nSnew[0] = {factor}*S[0]"));
        let links = [(-1, 1), (0, weight), (1, 1)]
            .map(|(cell, weight)| link(cell, Fraction::integer(weight), &Fraction::zero()));
        Chain(links.into()).proves_growth(&step, &rate)
    };
    assert!(grows(-1, "2", Fraction::integer(4)));
    assert!(!grows(-1, "2", Fraction::ratio(401, 100)));
    assert!(!grows(-1, "1", Fraction::one()));
    assert!(!grows(1, "1/2", Fraction::integer(4)));
}

/// Upwind at λ = 3/2 multiplies the wave `exp(iπk/2)` by `−1/2 − 3i/2`, of modulus 1.58. In blocks of two cells, φ = π.
#[test]
fn two_determinants_show_an_eigenvalue_only_where_there_is_one() {
    let step = step(&format!(
        "{UPWIND}\nset lambda = 3/2\nset period = 2\n\
         Snew[0] = S[0] - lambda*(S[0] - S[-1]) + (Snew[0] - S[0] + lambda*(S[0] - S[-1]))/2"
    ));
    assert_eq!(step.extent, Extent::Block(2));
    let hundredths = |count: i32| Rational::from(count) / Rational::from(100);
    let shows = |turn: i32, near: [i32; 2], radius: i32| {
        let (turn, near) = ([turn, 0].map(hundredths), near.map(hundredths));
        BlochMode { turn, near, radius: hundredths(radius), distance: hundredths(10) }.proves_growth(&step)
    };
    assert!(shows(-100, [-50, -150], 130) && shows(-100, [-51, -150], 130));
    assert!(!shows(-100, [-50, -150], 150) && !shows(-100, [-50, -150], 100));
    assert!(!shows(100, [-50, -150], 130) && !shows(-101, [-50, -150], 130));
}
