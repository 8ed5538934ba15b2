//! The first end of the stable set, between two decimals, where the discriminants are too large.
//!
//! Bisection finds where growth sets in. Below that, Bernstein coefficients show that no decisive curve
//! has a zero, so that one value stands for all. Above it, a wave that grows at one `lambda` goes on
//! growing until its margin changes sign, and then another takes over. The rest is left undecided.

use super::block::SymbolBlock;
use super::line::{LambdaPiece, LineAnalysis, summary};
use super::set::{Endpoint, LambdaInterval};
use super::symbols::T;
use super::verdict::{LambdaOutcome, Stability, VonNeumannDoubt};
use crate::algebra::{Family, Fraction, Rational, RealAlgebraic, between, exhausted, is_positive_on_strip};
use crate::scheme::LAMBDA;
use std::cmp::Ordering;

/// Growth is looked for at the powers of 2 in this range.
const POWERS: std::ops::RangeInclusive<isize> = -6..=10;
/// So many waves may take over from one another.
const WAVES: usize = 12;

fn has_growth(line: &LineAnalysis, lambda: &Rational) -> bool {
    let mut margins = line.blocks.iter().flat_map(|block| &block.margins);
    margins.any(|margin| !margin.family.negative_points(lambda).is_empty())
}

/// Neighbouring multiples of `step`, with growth at the upper one and none seen at the lower.
pub(super) fn onset(has_growth: impl Fn(&Rational) -> bool, step: &Rational) -> Option<[Rational; 2]> {
    let on_grid = |lambda: Rational| Rational::from((lambda / step).ceil()) * step;
    let mut lower = Rational::ZERO;
    let mut tried = POWERS.map(|power| on_grid(Rational::from(2).pow(power)));
    let mut upper = tried.find(|lambda| {
        let grows = has_growth(lambda);
        if !grows {
            lower = lambda.clone();
        }
        grows
    })?;
    while &upper - &lower > *step && !exhausted() {
        let middle = on_grid((&lower + &upper) / Rational::from(2));
        if has_growth(&middle) { upper = middle } else { lower = middle }
    }
    Some([lower, upper])
}

/// The pieces of `0 < lambda <= end`, if no decisive curve has a zero for `0 < θ < π` below `end`.
fn below(line: &LineAnalysis, end: Option<&Rational>) -> Option<Vec<LambdaPiece>> {
    let mut curves = line.blocks.iter().flat_map(SymbolBlock::decisive);
    let mut cuts = line.poles();
    let ends = line.blocks.iter().flat_map(|block| &block.implicit.ends);
    cuts.extend(ends.flat_map(|end| RealAlgebraic::roots(end, LAMBDA)));
    curves.all(|curve| is_positive_on_strip(&curve.polynomial, T, LAMBDA, end)).then(|| line.pieces(cuts, end))
}

/// How far above `start` one wave goes on growing; `None` if for ever.
fn growth_until(line: &LineAnalysis, start: &Rational) -> Option<RealAlgebraic> {
    let from = RealAlgebraic::from(start.clone());
    let mut farthest = from.clone();
    for margin in line.blocks.iter().flat_map(|block| &block.margins) {
        let points = margin.family.negative_points(start).into_iter();
        let inner = points.filter_map(|t| margin.polynomial.substitute(T, &t.into()));
        for wave in inner.chain(margin.ends.clone()).filter(|wave| from.sign_of(wave, LAMBDA) == Some(Ordering::Less)) {
            farthest = farthest.max(positive_roots(&wave).into_iter().find(|root| *root > from)?);
        }
    }
    Some(farthest)
}

/// Without factoring, which the degree rules out.
fn positive_roots(function: &Fraction) -> Vec<RealAlgebraic> {
    Family::new(function, LAMBDA, T).roots(&Rational::ONE)
}

/// The pieces of `lambda >= start`, where a wave grows.
fn above(line: &LineAnalysis, start: Rational, step: &Rational) -> Vec<LambdaPiece> {
    let mut reached = Some(start.clone());
    for _ in 0..WAVES {
        let Some(last) = &reached else { break };
        match growth_until(line, last) {
            None => reached = None,
            Some(root) if root > last + step => {
                reached = Some(between(Some(&(root.approximate() - step).into()), Some(&root)));
            }
            _ => break,
        }
    }
    let end = |value: &Rational, closed| Endpoint { value: value.clone().into(), closed };
    // The margins rule stability out even at a pole, but a witness needs a value that is none.
    let witness = LambdaOutcome::of_all(line.blocks.iter().map(|block| block.growth(&start)));
    let outcome = match witness {
        LambdaOutcome::Unstable(_) if line.poles().iter().all(|pole| *pole != start) => witness,
        _ => LambdaOutcome::Unstable(None),
    };
    let interval = LambdaInterval { lower: end(&start, true), upper: reached.as_ref().map(|last| end(last, true)) };
    let rest = reached.map(|last| undecided(end(&last, false), None));
    std::iter::once(LambdaPiece { interval, sample: Some(start), outcome }).chain(rest).collect()
}

pub(super) fn undecided(lower: Endpoint, upper: Option<Endpoint>) -> LambdaPiece {
    LambdaPiece {
        interval: LambdaInterval { lower, upper },
        sample: None,
        outcome: LambdaOutcome::Undecided(VonNeumannDoubt::Size),
    }
}

/// `None` if nothing at all was decided.
pub(super) fn bracket(line: &LineAnalysis, places: usize) -> Option<Stability> {
    let step = Rational::from(10).pow(-(places as isize));
    let Some([lower, upper]) = onset(|lambda| has_growth(line, lambda), &step) else {
        return below(line, None).map(summary);
    };
    // Close to the onset the proof is hardest.
    let ends = [0, 10, 1000].map(|steps| &lower - &step * Rational::from(steps));
    let proved =
        ends.into_iter().filter(|end| *end > Rational::ZERO).find_map(|end| Some((below(line, Some(&end))?, end)));
    let (mut pieces, end) = proved.unwrap_or((Vec::new(), Rational::ZERO));
    let open = |value: &Rational| Endpoint { value: value.clone().into(), closed: false };
    pieces.push(undecided(open(&end), Some(open(&upper))));
    pieces.extend(above(line, upper, &step));
    Some(summary(pieces))
}
