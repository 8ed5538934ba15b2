//! One block of components in 1d, judged at one value of `lambda`.

use super::characteristic::{Characteristic, quotient};
use super::complex::Complex;
use super::curve::{Curve, END_COSINES, cosine};
use super::meeting::{AtValue, LocalBound};
use super::symbols::T;
use super::verdict::{Instability, LambdaOutcome, NeutralFault, VonNeumannDoubt, WaveGain};
use super::waves::{cosine_and_sine, half_angle, squared_modulus};
use crate::algebra::{DEFAULT_WORK, Family, Fraction, Point, Rational, RealAlgebraic, attempt, exhausted};
use crate::scheme::LAMBDA;
use crate::support::Arrange;
use std::cmp::Ordering;

/// The weakest growth of a matrix that gets a witness, as decimal places.
const WEAKEST_GROWTH: usize = 4096;
/// So many entries of the resolvent are tried, to show a Jordan block on a wave that is not known exactly.
const JORDAN_TESTS: usize = 3;
/// One meeting may take no more, so that a hard one leaves the other values of `lambda` decided.
const LOCAL_WORK: u64 = DEFAULT_WORK / 2;

/// Where eigenvalues meet on the circle: see [`Characteristic::separation`].
struct Separation {
    /// The rational `t` at which they do so for every `lambda`, with their roots.
    fixed: Vec<(Rational, Fraction)>,
    /// Zero on any other such wave.
    rest: Curve,
}

pub(super) struct SymbolBlock {
    pub characteristic: Characteristic,
    /// `|det N|²`.
    pub implicit: Curve,
    /// In the order of the characteristic polynomial's own.
    pub margins: Vec<Curve>,
    separation: Option<Separation>,
}

fn is_negative(number: &Fraction) -> bool {
    number.signum() == Some(Ordering::Less)
}

impl Separation {
    fn new(Curve { mut polynomial, ends, family, .. }: Curve) -> Self {
        let mut fixed = Vec::new();
        // Any value of `lambda` has them among its roots.
        for t in
            family.roots(&Rational::from_parts(7.into(), 13u8.into())).iter().filter_map(|t| t.simplified().rational())
        {
            let (Ok(tangent), factor) = (Fraction::sqrt(&t), Fraction::symbol(T) - Fraction::from(t.clone())) else {
                continue;
            };
            // It is even, since the separation is not negative wherever it is looked at.
            let square = &factor * &factor;
            let mut is_fixed = false;
            while let Some(rest) = quotient(&polynomial, &square).filter(|rest| !rest.is_zero() && !exhausted()) {
                (polynomial, is_fixed) = (rest, true);
            }
            fixed.extend(is_fixed.then_some((t, tangent)));
        }
        Self { fixed, rest: Curve::with_ends(polynomial, ends) }
    }
}

impl SymbolBlock {
    pub fn new(characteristic: Characteristic) -> Self {
        let width = if characteristic.is_scalar() { characteristic.widths[0] } else { 0 };
        Self {
            implicit: Curve::new(&characteristic.implicit, width),
            margins: characteristic.margins.iter().map(|margin| Curve::new(&margin.symbol, width)).collect(),
            separation: characteristic.separation().map(|symbol| Separation::new(Curve::new(&symbol, 0))),
            characteristic,
        }
    }

    /// While the zeros of these keep their pattern, so do the eigenvalues outside the circle and those that meet on it.
    pub fn decisive(&self) -> impl Iterator<Item = &Curve> {
        let margins = self.margins.iter().zip(&self.characteristic.margins).filter(|(_, margin)| margin.is_decisive);
        margins.map(|(curve, _)| curve).chain([&self.implicit]).chain(self.separation.iter().map(|found| &found.rest))
    }

    /// At a value that is no pole, a wave that grows, or else one on which the step is singular.
    pub fn growth(&self, value: &Rational) -> LambdaOutcome {
        let growth =
            if self.characteristic.is_scalar() { self.scalar_growth(value) } else { self.matrix_growth(value) };
        if growth != LambdaOutcome::Stable {
            return growth;
        }
        let lambda = Point::from([(LAMBDA, value.clone())]);
        let is_singular = |end: &Fraction| end.at(&lambda).is_none_or(|end| end.is_zero());
        let at_end = self.implicit.ends.iter().zip(END_COSINES).rfind(|(end, _)| is_singular(end));
        let cosine =
            at_end.map(|(_, cosine)| cosine.into()).or_else(|| self.implicit.family.roots(value).last().map(cosine));
        cosine.map_or(LambdaOutcome::Stable, |cosine| LambdaOutcome::fault(cosine, NeutralFault::Singular))
    }

    /// The `t` at which a margin is negative. The second factor keeps them away from singular waves.
    fn negative_points(&self, margin: &Curve, value: &Rational) -> Vec<Rational> {
        let at = |curve: &Curve| curve.polynomial.substitute(LAMBDA, &value.clone().into()).unwrap_or_default();
        Family::new(&(at(margin) * at(&self.implicit)), T, LAMBDA).negative_points(value)
    }

    /// Of the waves that are tried, the one that grows most: `|g|² = 1 − margin/|det N|²`.
    fn scalar_growth(&self, value: &Rational) -> LambdaOutcome {
        let Some(margin) = self.margins.first() else {
            return LambdaOutcome::Stable;
        };
        let (one, lambda) = (Rational::ONE, Point::from([(LAMBDA, value.clone())]));
        let plain = [Rational::from(3), one.clone(), &one / Rational::from(3)];
        let inner = self.negative_points(margin, value).into_iter().chain(plain);
        let inner =
            inner.map(|t| ((&one - &t) / (&one + &t), [margin, &self.implicit].map(|curve| curve.at(value, &t))));
        let at_end = |k: usize| [margin, &self.implicit].map(|curve| curve.ends[k].at(&lambda).unwrap_or_default());
        let waves = inner.chain(END_COSINES.into_iter().zip([0, 1].map(at_end)));
        let gains = waves.filter(|(_, [margin, _])| is_negative(margin));
        let gains =
            gains.filter_map(|(cosine, [margin, new])| Some((cosine, Fraction::one() - margin.checked_div(&new)?)));
        match gains.max_by(|a, b| (&a.1 - &b.1).signum().unwrap_or(Ordering::Equal)) {
            Some((cosine, gain)) => {
                LambdaOutcome::Unstable(Some(Instability::Growth { cosine, gain: WaveGain::Squared(gain) }))
            }
            None => LambdaOutcome::Stable,
        }
    }

    /// A negative margin proposes a wave, and the eigenvalues there confirm it.
    fn matrix_growth(&self, value: &Rational) -> LambdaOutcome {
        let mut points =
            self.margins.iter().filter_map(|margin| Some((margin, self.negative_points(margin, value).pop()?)));
        let Some((margin, t)) = points.next() else {
            return LambdaOutcome::Stable;
        };
        let witness = |tangent: Option<Rational>, places| {
            let gain = self.characteristic.gain(value, &[half_angle(tangent.as_ref())], places)?;
            Some(Instability::Growth { cosine: cosine_and_sine(tangent.as_ref()).0, gain })
        };
        let plain =
            [None, Some(Rational::ZERO), Some(Rational::ONE)].into_iter().find_map(|tangent| witness(tangent, 4));
        let is_growing = |s: &Rational| is_negative(&(margin.at(value, &s.sqr()) * self.implicit.at(value, &s.sqr())));
        let found = plain.or_else(|| witness(Some(near_root(&t, is_growing)), WEAKEST_GROWTH));
        found.map_or(LambdaOutcome::Undecided(VonNeumannDoubt::Size), |found| LambdaOutcome::Unstable(Some(found)))
    }

    /// Whether a margin is negative at a value that may be irrational.
    pub fn has_growth(&self, value: &RealAlgebraic) -> bool {
        // One that is negative nearby is mostly quick to show, and one that is not negative is slow.
        let mut margins: Vec<_> = self.margins.iter().collect();
        if margins.len() > 1 {
            let near = value.approximate();
            margins.arrange_by_key(|margin| margin.family.negative_points(&near).is_empty());
        }
        margins.iter().any(|margin| margin.family.is_somewhere_negative(value))
    }

    /// If a matrix's margin vanishes for all waves here, so that their signs do not rule growth out:
    /// a function of `lambda` that does so too.
    pub fn degeneracy(&self, value: &RealAlgebraic) -> Option<Fraction> {
        self.margins.iter().filter(|_| !self.characteristic.is_scalar()).find_map(|margin| margin.vanishing(value))
    }

    /// For a step that is defined and has no growth: whether its powers are bounded where eigenvalues meet.
    /// The same holds for all `lambda` between the [`Self::decisive`] curves' critical values and the `cuts`.
    pub fn meetings(&self, value: &RealAlgebraic, mut cuts: Option<&mut Vec<RealAlgebraic>>) -> LambdaOutcome {
        let Some(Separation { fixed, rest }) = &self.separation else {
            return LambdaOutcome::Stable;
        };
        let field = AtValue::new(LAMBDA, value);
        let ends = [Some(&Rational::ZERO), None].map(half_angle).into_iter().zip(END_COSINES).zip(&rest.ends);
        let ends = ends
            .filter(|(_, end)| field.is_zero(&(*end).clone().into()))
            .map(|((half, cosine), _)| (half, cosine.into()));
        let inner = fixed.iter().map(|(t, s)| (Complex(Fraction::one(), s.clone()), cosine(&t.clone().into())));
        let known: Vec<(Complex, RealAlgebraic)> = ends.chain(inner).collect();
        let known =
            LambdaOutcome::of_all(known.into_iter().map(|(half, cosine)| self.near_wave(&field, &half, cosine)));
        if let Some(cuts) = &mut cuts {
            cuts.extend(field.into_cuts());
        }
        if matches!(known, LambdaOutcome::Unstable(_)) || rest.is_positive_inside(value) {
            return known;
        }
        LambdaOutcome::of_all([known, self.other_meetings(rest, value, cuts)])
    }

    /// On the waves inside, whose angle is irrational or moves with `lambda`.
    fn other_meetings(
        &self,
        rest: &Curve,
        value: &RealAlgebraic,
        cuts: Option<&mut Vec<RealAlgebraic>>,
    ) -> LambdaOutcome {
        let waves = value.rational().map(|lambda| rest.family.roots(&lambda)).unwrap_or_default();
        if let Some(jordan_cuts) = self.jordan_block(rest, value, cuts.is_some()) {
            if let Some(cuts) = cuts {
                cuts.extend_from_slice(&jordan_cuts);
            }
            let wave = waves.first().map(|t| Instability::Fault { cosine: cosine(t), fault: NeutralFault::Jordan });
            return LambdaOutcome::Unstable(wave);
        }
        let resolvent = self.characteristic.resolvent();
        if waves.is_empty() || resolvent.numerators.iter().chain([&resolvent.denominator]).any(|p| p.contains(LAMBDA)) {
            return LambdaOutcome::Undecided(VonNeumannDoubt::Meeting);
        }
        // With no `lambda` in the way, the tangent can be the one algebraic number.
        LambdaOutcome::of_all(waves.iter().map(|t| match t.sqrt() {
            Some(s) => self.near_wave(&AtValue::new(T, &s), &Complex(Fraction::one(), Fraction::symbol(T)), cosine(t)),
            None => LambdaOutcome::Undecided(VonNeumannDoubt::Meeting),
        }))
    }

    /// `Some` if eigenvalues that meet inside have a Jordan block, as always for one state with several
    /// levels: some test is not zero where `rest` is. It holds the cuts, if those are wanted.
    fn jordan_block(&self, rest: &Curve, value: &RealAlgebraic, wants_cuts: bool) -> Option<Vec<RealAlgebraic>> {
        let resolvent = self.characteristic.resolvent();
        let search = || {
            resolvent.jordan_tests().take(JORDAN_TESTS).find_map(|test| {
                let modulus = Curve::new(&squared_modulus(&test), 0);
                // Neither is negative, so their sum is zero only where both are.
                let sum = Curve::with_ends(&modulus.polynomial + &rest.polynomial, Default::default());
                let curve = [modulus, sum].into_iter().find(|curve| curve.is_positive_inside(value))?;
                Some(if wants_cuts { curve.critical_values().to_vec() } else { Vec::new() })
            })
        };
        attempt(LOCAL_WORK, search)?
    }

    fn near_wave(&self, field: &AtValue, half: &Complex, cosine: RealAlgebraic) -> LambdaOutcome {
        let resolvent = self.characteristic.resolvent();
        match attempt(LOCAL_WORK, || field.near_wave(resolvent, half)) {
            Some(LocalBound::Bounded) => LambdaOutcome::Stable,
            Some(LocalBound::Unbounded(fault)) => LambdaOutcome::fault(cosine, fault),
            _ => LambdaOutcome::Undecided(VonNeumannDoubt::Meeting),
        }
    }
}

/// A simple rational that has a property of all numbers near `√square`, by bisection.
fn near_root(square: &Rational, has_property: impl Fn(&Rational) -> bool) -> Rational {
    let (mut lower, mut upper) = (Rational::ZERO, square + Rational::ONE);
    loop {
        let simplest = Rational::simplest_in(lower.clone(), upper.clone());
        if has_property(&simplest) || exhausted() {
            return simplest;
        }
        let middle = (&lower + &upper) / Rational::from(2);
        if middle.sqr() < *square { lower = middle } else { upper = middle }
    }
}
