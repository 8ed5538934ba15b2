//! Whether a nonlinear step is monotone, for all data in a range.
//!
//! Each value that an update reads becomes a symbol with that range. The new value is then a rational function on a box,
//! and the step is monotone if no partial derivative of it is negative there (Harten, Hyman and Lax, 1976).
//!
//! An `abs`, `min` or `max` that switches in the box cuts it into pieces. The new value is continuous, and the cuts have
//! no volume, so it is enough to look inside each piece. For that continuity no divisor may vanish, not on a cut either.

use super::mesh::stencils_in_use;
use super::monotone::Monotonicity;
use crate::algebra::{Bounds, Fraction, Point, Rational, Region, Sign, Symbol, exhausted};
use crate::scheme::{
    FrozenRange, Moment, Nonlinearity, Probe, Sampling, Scheme, Source, Stencil, Tap, WIDTH, leading_in_width,
};
use crate::support::SortedMap;

/// A longer table of nonlinear terms has too high a degree for a proof.
const MOST_TERMS: usize = 200;
/// The most pieces of the box, for one stencil.
const MOST_PIECES: usize = 64;

struct UpdateFunction<'a> {
    scheme: &'a Scheme,
    range: &'a FrozenRange,
    /// What has been read, with its offset from the updated cell.
    values: SortedMap<Tap, Fraction>,
    /// Each symbol, and whether it is a value of the solution.
    symbols: Vec<(Symbol, bool)>,
    /// This piece; and the same with the cuts that bound it.
    region: Region,
    with_cuts: Region,
    /// For each cut in the order in which it is met: whether this piece is on its positive side.
    sides: Vec<bool>,
    cuts_met: usize,
}

/// Whether a probe lies between the least and the greatest value of its function.
fn is_value(probe: &Probe) -> bool {
    probe.derivative == [0, 0] && matches!(probe.sampling[0], Sampling::At(_) | Sampling::Mean { power: 0 })
}

impl UpdateFunction<'_> {
    /// A new symbol, with the range of the solution (0) or of a coefficient.
    fn symbol(&mut self, function: usize) -> Option<Fraction> {
        let symbol = Some(Symbol(self.symbols.len())).filter(|symbol| *symbol < WIDTH)?;
        let bounds = self.range.admitted().bounds(*self.range.typical.keys().nth(function)?);
        let value = Fraction::symbol(symbol);
        let lower = bounds.lower.map(|end| (&value - Fraction::from(end.value), end.strict));
        let upper = bounds.upper.map(|end| (Fraction::from(end.value) - &value, end.strict));
        for (positive, strict) in lower.into_iter().chain(upper) {
            self.region.assume(positive.clone(), strict);
            self.with_cuts.assume(positive, strict);
        }
        self.symbols.push((symbol, function == 0));
        Some(value)
    }

    /// Whether a function is at least zero on this piece, or else at most zero. If it is neither, the piece is cut.
    fn is_above_zero(&mut self, function: Fraction) -> Option<bool> {
        match self.region.sign(&function) {
            Sign::Positive | Sign::NonNegative | Sign::Zero => Some(true),
            Sign::Negative | Sign::NonPositive => Some(false),
            Sign::Unknown if function.contains(WIDTH) => None,
            Sign::Unknown => {
                if self.cuts_met == self.sides.len() {
                    self.sides.push(true);
                }
                let is_positive = self.sides[self.cuts_met];
                self.cuts_met += 1;
                let positive = if is_positive { function } else { -function };
                // A quotient would still leave out its poles.
                self.with_cuts.assume(positive.numerator() * positive.denominator(), false);
                self.region.assume(positive, true);
                Some(is_positive)
            }
        }
    }

    fn greatest(&mut self, mut values: impl Iterator<Item = Fraction>) -> Option<Fraction> {
        let first = values.next()?;
        values.try_fold(first, |so_far, next| Some(if self.is_above_zero(&so_far - &next)? { so_far } else { next }))
    }

    fn sum(&mut self, stencil: &Stencil, offset: i32) -> Option<Fraction> {
        let mut sum = Fraction::zero();
        for (tap, weight) in &stencil.terms {
            sum += self.read(Tap { offset: [tap.offset[0] + offset, 0], ..*tap })? * weight;
        }
        Some(sum).filter(|_| !exhausted())
    }

    fn read(&mut self, tap: Tap) -> Option<Fraction> {
        if let Some(known) = self.values.get(&tap) {
            return Some(known.clone());
        }
        let scheme = self.scheme;
        let value = match tap.source {
            Source::One => Fraction::one(),
            Source::OLD => self.symbol(0)?,
            Source::True(index) if is_value(&scheme.probes[index]) => self.symbol(scheme.probes[index].unknown)?,
            Source::Value(..) | Source::True(_) => return None,
            Source::Limited(index) => {
                let limiter = &scheme.limiters[index];
                let arguments = limiter.arguments.iter().map(|argument| self.sum(argument, tap.offset[0]));
                match (limiter.function, &arguments.collect::<Option<Vec<_>>>()?[..]) {
                    (Nonlinearity::Product, factors) => {
                        factors.iter().fold(Fraction::one(), |so_far, next| so_far * next)
                    }
                    (Nonlinearity::Quotient, [above, below]) => {
                        above.checked_div(below).filter(|_| self.with_cuts.sign(below).is_strict())?
                    }
                    (Nonlinearity::Max, arguments) => self.greatest(arguments.iter().cloned())?,
                    (Nonlinearity::Min, arguments) => -self.greatest(arguments.iter().map(|argument| -argument))?,
                    (Nonlinearity::Abs, [argument]) => self.greatest([argument.clone(), -argument].into_iter())?,
                    // It is the median of 0, the least argument and the greatest.
                    (Nonlinearity::Minmod, arguments) => {
                        let least = -self.greatest(arguments.iter().map(|argument| -argument))?;
                        let greatest = self.greatest(arguments.iter().cloned())?;
                        let negative_part = -self.greatest([-greatest, Fraction::zero()].into_iter())?;
                        self.greatest([least, negative_part].into_iter())?
                    }
                    (Nonlinearity::Quotient | Nonlinearity::Abs, _) => return None,
                }
            }
        };
        self.values.insert(tap, value.clone());
        Some(value)
    }

    /// The values of the solution with which the new value must not fall. A rate may fall with the cell's own.
    fn inputs(&self) -> impl Iterator<Item = Symbol> {
        let own =
            self.values.get(&Tap { source: Source::OLD, offset: [0, 0] }).filter(|_| self.scheme.is_semi_discrete());
        let of_solution = self.symbols.iter().filter(|(_, is_solution)| *is_solution);
        of_solution.map(|(symbol, _)| *symbol).filter(move |symbol| own != Some(&Fraction::symbol(*symbol)))
    }

    fn on_piece(&self, new_value: &Fraction) -> Monotonicity {
        let mut found = Monotonicity::Monotone;
        for symbol in self.inputs() {
            let slope = new_value.derivative(symbol);
            if !self.is_nowhere_negative(&slope) {
                match self.falling(symbol, &slope) {
                    Some(falls) => return falls,
                    None => found = Monotonicity::Undecided,
                }
            }
        }
        found
    }

    fn is_nowhere_negative(&self, slope: &Fraction) -> bool {
        let mut rest = slope.clone();
        let factors = if slope.contains(WIDTH) { slope.factors().1 } else { Vec::new() };
        for (factor, power) in factors.into_iter().filter(|(factor, _)| factor.contains(WIDTH)) {
            let positive = [-&factor, factor].into_iter().find(|signed| self.is_not_negative_on_fine_meshes(signed));
            let Some(inverse) = positive.and_then(|positive| positive.pow(-power)) else { return false };
            rest = rest * inverse;
        }
        !rest.contains(WIDTH) && self.is_not_negative(&rest)
    }

    fn is_not_negative(&self, function: &Fraction) -> bool {
        matches!(self.region.sign(function), Sign::Positive | Sign::NonNegative | Sign::Zero)
    }

    /// For a polynomial in `h`. One mesh must serve all data. So either no coefficient is negative, or the leading one
    /// stays away from zero, as it does if it is positive on a closed and bounded set.
    fn is_not_negative_on_fine_meshes(&self, polynomial: &Fraction) -> bool {
        let Some(coefficients) = polynomial.coefficients(WIDTH) else { return false };
        let is_bounded = |symbol| matches!(self.with_cuts.bounds(symbol), Bounds { lower: Some(_), upper: Some(_) });
        // A cut may tie the polynomial's symbols to one that has no bound.
        let are_all_bounded = self.symbols.iter().all(|&(symbol, _)| is_bounded(symbol));
        let closed = if are_all_bounded { self.with_cuts.clone() } else { self.with_cuts.hull() }.closure();
        let is_compact = coefficients.iter().flat_map(Fraction::symbols).all(is_bounded);
        (is_compact && closed.sign(&leading_in_width(polynomial)) == Sign::Positive)
            || coefficients.iter().all(|coefficient| self.is_not_negative(coefficient))
    }

    /// Data of this piece on which the derivative by a symbol is negative. The update must read nothing else, since the
    /// values of a smooth coefficient are not independent.
    fn falling(&self, symbol: Symbol, slope: &Fraction) -> Option<Monotonicity> {
        let old = self.values.iter().filter(|(tap, _)| tap.source == Source::OLD);
        let old: Vec<(i32, Symbol)> = old.map(|(tap, value)| (tap.offset[0], value.symbols()[0])).collect();
        if old.len() < self.symbols.len() || slope.contains(WIDTH) {
            return None;
        }
        let (solution, admitted) = (*self.range.typical.keys().next()?, self.range.admitted());
        let is_admitted = |value: &Rational| {
            admitted.contains(&self.range.typical.clone().into_iter().chain([(solution, value.clone())]).collect())
        };
        let falls = |point: &Point| {
            point.values().all(is_admitted)
                && self.region.contains(point)
                && slope.at(point).and_then(|value| value.constant()).is_some_and(|value| value < Rational::ZERO)
        };
        let point = self.region.samples(&Vec::from_iter(old.iter().map(|(_, read)| *read))).into_iter().find(falls)?;
        let data = old.iter().map(|(offset, read)| Some((*offset, point.get(read)?.clone().into())));
        let offset = old.iter().find(|(_, read)| *read == symbol)?.0;
        Some(Monotonicity::Falls { offset, data: data.collect::<Option<_>>()? })
    }
}

/// For a scheme at its parameters' values.
pub(crate) fn monotone_on_range(scheme: &Scheme, range: &FrozenRange) -> Monotonicity {
    let holds_values = |meaning: &Stencil| match &meaning.terms[..] {
        [(Tap { source: Source::True(index), .. }, weight)] => {
            weight.is_one() && is_value(&scheme.probes[*index]) && scheme.probes[*index].moment != Moment::OverStep
        }
        _ => false,
    };
    let is_plain = scheme.components.len() == 1
        && scheme.limiters.len() <= MOST_TERMS
        && scheme.updates().all(|update| holds_values(&update.meanings[0]));
    if !is_plain {
        return Monotonicity::Undecided;
    }
    let mut found = Monotonicity::Monotone;
    for stencil in stencils_in_use(scheme) {
        match on_pieces(scheme, range, stencil) {
            Monotonicity::Monotone => {}
            Monotonicity::Undecided => found = Monotonicity::Undecided,
            falls => return falls,
        }
    }
    found
}

fn on_pieces(scheme: &Scheme, range: &FrozenRange, stencil: &Stencil) -> Monotonicity {
    let (mut sides, mut found) = (Vec::new(), Monotonicity::Monotone);
    for _ in 0..MOST_PIECES {
        let (values, symbols, region, with_cuts) = Default::default();
        let mut update = UpdateFunction { scheme, range, values, symbols, region, with_cuts, sides, cuts_met: 0 };
        let Some(new_value) = update.sum(stencil, 0) else { break };
        match update.on_piece(&new_value) {
            Monotonicity::Monotone => {}
            Monotonicity::Undecided => found = Monotonicity::Undecided,
            falls => return falls,
        }
        // The next piece is on the other side of the last cut that has one left.
        sides = update.sides;
        let Some(last) = sides.iter().rposition(|&is_positive| is_positive) else { return found };
        sides.truncate(last);
        sides.push(false);
    }
    Monotonicity::Undecided
}
