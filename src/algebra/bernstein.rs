//! The sign of a polynomial on a box, whose ends may be open, closed or infinite.
//!
//! Each range is mapped onto `0 < t < ∞`. For a finite range the new coefficients are Bernstein's,
//! up to positive factors. If they share a sign, the polynomial has it; if not, the box is halved.
//!
//! Source: Cargo and Shisha, *The Bernstein form of a polynomial* (1966); for the halving, Garloff (1986).

use super::budget::{attempt, exhausted};
use super::monomial::Monomial;
use super::polynomial::Polynomial;
use super::{Bound, Bounds, Family, Fraction, Rational, RealAlgebraic, Sign, Symbol};
use dashu_int::IBig;

/// How often each range is halved at most.
const HALVINGS: usize = 6;
/// The work allowed for halving, and for the exact method in two symbols.
const HALVING_WORK: u64 = 3_000_000;
const PLANE_WORK: u64 = 15_000_000;

type SymbolRanges = [(Symbol, Bounds)];

/// Sound for any number of symbols, and exact for two unless that takes too much work.
pub(super) fn sign_on_box(polynomial: &Fraction, ranges: &SymbolRanges) -> Sign {
    if let Some(k) = ranges.iter().position(|(_, range)| *range == Bounds::default()) {
        return on_halves(ranges, k, |half| sign_on_box(polynomial, half));
    }
    let depth = HALVINGS * ranges.len();
    let halved = attempt(HALVING_WORK, || by_halving(polynomial, ranges, depth)).flatten();
    halved.or_else(|| attempt(PLANE_WORK, || in_plane(polynomial, ranges)).flatten()).unwrap_or(Sign::Unknown)
}

/// The box, cut in two across one range.
fn halves(ranges: &SymbolRanges, k: usize) -> [Vec<(Symbol, Bounds)>; 2] {
    let reach = |end: &Bound| dashu_base::Abs::abs(end.value.clone()) + Rational::ONE;
    let value = match (&ranges[k].1.lower, &ranges[k].1.upper) {
        (Some(a), Some(b)) => (&a.value + &b.value) / Rational::from(2),
        (Some(a), None) => &a.value + reach(a),
        (None, Some(b)) => &b.value - reach(b),
        (None, None) => Rational::ZERO,
    };
    let (mut left, mut right) = (ranges.to_vec(), ranges.to_vec());
    left[k].1.upper = Some(Bound { value: value.clone(), strict: true });
    right[k].1.lower = Some(Bound { value, strict: false });
    [left, right]
}

fn on_halves(ranges: &SymbolRanges, k: usize, sign: impl Fn(&SymbolRanges) -> Sign) -> Sign {
    let [left, right] = halves(ranges, k);
    match sign(&left) {
        Sign::Unknown => Sign::Unknown,
        first => first.or(sign(&right)),
    }
}

/// The ends that `t = 0` and `t = ∞` stand for.
fn ends(range: &Bounds) -> [Option<&Bound>; 2] {
    match &range.lower {
        Some(lower) => [Some(lower), range.upper.as_ref()],
        None => [range.upper.as_ref(), None],
    }
}

/// Puts `(a + b t)/(p + q t)` for a symbol between `a/p` and `b/q`, and clears the denominators.
fn on_orthant(polynomial: &Fraction, ranges: &SymbolRanges) -> Fraction {
    ranges.iter().fold(polynomial.clone(), |mapped, (symbol, range)| {
        let (t, one) = (Polynomial::symbol(*symbol), Polynomial::one());
        let parts = |end: &Bound| (end.value.numerator().clone(), IBig::from(end.value.denominator().clone()));
        let [start, finish] = ends(range).map(|end| end.map(parts));
        let direction = if range.lower.is_some() { IBig::ONE } else { IBig::NEG_ONE };
        // In homogeneous coordinates, in which infinity is ±1/0.
        let (a, p) = start.unwrap_or((IBig::ZERO, IBig::ONE));
        let (b, q) = finish.unwrap_or((direction, IBig::ZERO));
        mapped.compose(*symbol, &one.combine(&a, &t, &b), &one.combine(&p, &t, &q))
    })
}

/// Whether some term survives on every face of the box that belongs to it.
fn covers_faces(terms: &[Monomial], original: &Fraction, ranges: &SymbolRanges) -> bool {
    let Some(((symbol, range), rest)) = ranges.split_first().filter(|_| !terms.is_empty()) else {
        return !terms.is_empty();
    };
    let faces = ends(range).into_iter().zip([0, original.degree(*symbol)]);
    let mut closed = faces.filter(|(end, _)| end.is_some_and(|end| !end.strict)).peekable();
    if closed.peek().is_none() {
        return covers_faces(terms, original, rest);
    }
    closed.all(|(_, exponent)| {
        let on_face = terms.iter().copied().filter(|term| term.exponent(*symbol) == exponent);
        covers_faces(&on_face.collect::<Vec<_>>(), original, rest)
    })
}

/// `Unknown` if both signs occur; `None` if halving does not decide. A sign that is not strict cannot be bettered: the
/// polynomial is zero on a face that no term survives on.
fn by_halving(polynomial: &Fraction, ranges: &SymbolRanges, depth: usize) -> Option<Sign> {
    let mut open = std::collections::VecDeque::from([(ranges.to_vec(), 0)]);
    let (mut total, mut seen) = (None::<Sign>, Sign::Zero);
    while let Some((ranges, level)) = open.pop_front() {
        let mapped = on_orthant(polynomial, &ranges);
        let (terms, signs): (Vec<_>, Vec<_>) = mapped.term_signs().into_iter().unzip();
        let sign = signs.into_iter().map(Sign::from).reduce(Sign::or).unwrap_or(Sign::Zero);
        // The sum of the coefficients is the value at t = 1, which is inside.
        seen = seen.or(mapped.coefficient_sum().signum()?.into());
        if seen == Sign::Unknown {
            return Some(seen);
        }
        if sign != Sign::Unknown {
            let strict = covers_faces(&terms, polynomial, &ranges);
            let sign = if strict { sign } else { sign.or(Sign::Zero) };
            total = Some(total.map_or(sign, |total| total.or(sign)));
        } else if level == depth || exhausted() {
            return None;
        } else {
            open.extend(halves(&ranges, level % ranges.len()).map(|half| (half, level + 1)));
        }
    }
    total
}

/// The exact sign on a box in two symbols: inside, and then on each closed edge.
fn in_plane(polynomial: &Fraction, ranges: &SymbolRanges) -> Option<Sign> {
    let [(variable, _), (parameter, _)] = ranges else {
        return None;
    };
    let mapped = on_orthant(polynomial, ranges);
    let family = Family::new(&mapped, *variable, *parameter);
    let (cuts, samples) = Family::cells(family.critical_values());
    let signs = samples.into_iter().map(|sample| family.sign(&RealAlgebraic::from(sample)));
    let mut sign = signs.reduce(Sign::or)?;
    // By continuity, the cuts and the edges can add zeros but no other sign.
    if sign.is_strict() && cuts.iter().any(|cut| !family.sign(cut).is_strict()) {
        sign = sign.or(Sign::Zero);
    }
    let region = super::Region { ranges: ranges.iter().cloned().collect(), constraints: Vec::new() };
    for (symbol, range) in ranges {
        for end in ends(range).into_iter().flatten().filter(|end| !end.strict) {
            let edge = polynomial.substitute(*symbol, &end.value.clone().into())?;
            if !region.sign(&edge).is_strict() {
                sign = sign.or(Sign::Zero);
            }
        }
    }
    Some(sign)
}
