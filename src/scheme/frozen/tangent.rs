//! The derivative of a scheme's update on constant data, by the chain rule through its table of nonlinear terms.
//!
//! A term with a kink has a value there, but no derivative. The update may still have one: Rusanov's viscosity
//! `max(|S[i]|, |S[i+1]|)` multiplies a jump, which is zero on constant data, so only its value counts.

use crate::algebra::{Fraction, Region, Sign};
use crate::scheme::{Limiter, Nonlinearity, Probe, Role, Sampling, Scheme, Source, Stencil, Tap, Time, WIDTH};
use crate::support::SortedMap;

/// Why a scheme has no linearisation about constant data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum NotFrozen {
    #[error("the scheme has a limiter that switches on constant data, so it cannot be linearised about them")]
    Kink,
    #[error(
        "the branch that a `min`, `max` or `abs` takes depends on the frozen value; \
         if one branch is meant, bound that value with an `assume` line"
    )]
    OpenSign,
    #[error("the scheme divides by something that may vanish on constant data, so it cannot be linearised about them")]
    Divisor,
    #[error("a state does not have one value on constant data, so there is nothing to linearise about")]
    NoConstantState,
    #[error("no frozen value was found that meets the assumptions")]
    EmptyRange,
    #[error("the equation has constant coefficients, so there is nothing to freeze")]
    NothingToFreeze,
}

type Gradient = SortedMap<Tap, Fraction>;

/// An expression near constant data.
#[derive(Clone)]
struct Tangent {
    value: Fraction,
    /// Its derivative by each value of the solution that it reads. `None` at a kink.
    slope: Option<Gradient>,
}

impl Tangent {
    fn constant(value: Fraction) -> Tangent {
        Tangent { value, slope: Some(Gradient::new()) }
    }

    /// Adds a multiple of the slope of another, which is read at an offset.
    fn add_slope(&mut self, other: &Tangent, weight: &Fraction, offset: i32) {
        if weight.is_zero() {
            return;
        }
        self.slope = self.slope.take().zip(other.slope.as_ref()).map(|(mut sum, slope)| {
            for (tap, part) in slope {
                *sum.entry(Tap { offset: [tap.offset[0] + offset, 0], ..*tap }).or_default() += part * weight;
            }
            sum.retain(|_, weight| !weight.is_zero());
            sum
        });
    }

    fn negated(&self) -> Tangent {
        let mut negated = Tangent::constant(-&self.value);
        negated.add_slope(self, &-Fraction::one(), 0);
        negated
    }
}

pub(super) struct Linearisation<'a> {
    scheme: &'a Scheme,
    /// The constant solution, and then each coefficient.
    values: &'a [Fraction],
    region: &'a Region,
    /// What each component is on that solution. A stage has no value, and no nonlinear term reads one.
    states: Vec<Fraction>,
    terms: Vec<Result<Tangent, NotFrozen>>,
}

/// What a probe reads of a constant function.
fn on_constant(probe: &Probe, values: &[Fraction]) -> Fraction {
    match probe.sampling[0] {
        _ if probe.derivative != [0, 0] => Fraction::zero(),
        Sampling::Mean { power } if power % 2 == 1 => Fraction::zero(),
        Sampling::Mean { power } => &values[probe.unknown] * Fraction::ratio(1, i64::from(power) + 1),
        Sampling::At(_) => values[probe.unknown].clone(),
    }
}

fn constant_states(scheme: &Scheme, values: &[Fraction]) -> Result<Vec<Fraction>, NotFrozen> {
    let term = |(tap, weight): &(Tap, Fraction)| match tap.source {
        Source::True(index) if scheme.probes[index].unknown == 0 => {
            Ok(on_constant(&scheme.probes[index], values) * weight)
        }
        _ => Err(NotFrozen::NoConstantState),
    };
    let mut states = Vec::new();
    for component in scheme.components_where(|_| true) {
        let meanings = scheme.updates().map(|update| &update.meanings[component.0].terms);
        let on_cells = meanings.filter(|terms| !terms.is_empty()).map(|terms| terms.iter().map(term).sum());
        let mut on_cells = on_cells.collect::<Result<Vec<Fraction>, _>>()?;
        on_cells.dedup();
        if on_cells.len() > 1 {
            return Err(NotFrozen::NoConstantState);
        }
        states.push(on_cells.pop().unwrap_or_default());
    }
    Ok(states)
}

impl<'a> Linearisation<'a> {
    pub fn new(scheme: &'a Scheme, values: &'a [Fraction], region: &'a Region) -> Result<Self, NotFrozen> {
        let states = constant_states(scheme, values)?;
        let mut linearisation = Linearisation { scheme, values, region, states, terms: Vec::new() };
        for limiter in &scheme.limiters {
            let term = linearisation.term(limiter);
            linearisation.terms.push(term);
        }
        Ok(linearisation)
    }

    /// The weights with which a stencil passes on a small perturbation of the solution.
    pub fn stencil(&self, stencil: &Stencil) -> Result<Stencil, NotFrozen> {
        Ok(Stencil { terms: self.sum(stencil)?.slope.ok_or(NotFrozen::Kink)?.into_iter().collect() })
    }

    fn sum(&self, stencil: &Stencil) -> Result<Tangent, NotFrozen> {
        let mut sum = Tangent::constant(Fraction::zero());
        for (Tap { source, offset }, weight) in &stencil.terms {
            let read = |value| {
                let tap = Tap { source: *source, offset: [0, 0] };
                Tangent { value, slope: Some(Gradient::from([(tap, Fraction::one())])) }
            };
            let part = match *source {
                Source::Value(component, _) => &read(self.states[component.0].clone()),
                Source::True(index) => {
                    let probe = &self.scheme.probes[index];
                    let value = on_constant(probe, self.values);
                    &if probe.unknown == 0 { read(value) } else { Tangent::constant(value) }
                }
                Source::Limited(index) => self.terms[index].as_ref().map_err(|&reason| reason)?,
                Source::One => &Tangent::constant(Fraction::one()),
            };
            sum.value += &part.value * weight;
            sum.add_slope(part, weight, offset[0]);
        }
        Ok(sum)
    }

    /// The sign on all fine meshes.
    fn sign(&self, function: &Fraction) -> Sign {
        if !function.contains(WIDTH) {
            return self.region.sign(function);
        }
        let limit = function.substitute(WIDTH, &Fraction::zero()).map(|limit| self.region.sign(&limit));
        limit.filter(|sign| sign.is_strict()).unwrap_or(Sign::Unknown)
    }

    fn term(&self, Limiter { function, arguments }: &Limiter) -> Result<Tangent, NotFrozen> {
        let reads_stage = |(tap, _): &(Tap, Fraction)| match tap.source {
            Source::Value(read, time) => time == Time::New || self.scheme.components[read.0].role == Role::Stage,
            _ => false,
        };
        if arguments.iter().flat_map(|argument| &argument.terms).any(reads_stage) {
            return Err(NotFrozen::NoConstantState);
        }
        let arguments = arguments.iter().map(|argument| self.sum(argument)).collect::<Result<Vec<_>, _>>()?;
        let negated = || Vec::from_iter(arguments.iter().map(Tangent::negated));
        match (function, &arguments[..]) {
            (Nonlinearity::Product, [first, second]) => {
                let mut product = Tangent::constant(&first.value * &second.value);
                product.add_slope(first, &second.value, 0);
                product.add_slope(second, &first.value, 0);
                Ok(product)
            }
            (Nonlinearity::Quotient, [above, below]) => {
                let inverse = below.value.pow(-1).filter(|_| self.sign(&below.value).is_strict());
                let inverse = inverse.ok_or(NotFrozen::Divisor)?;
                let mut quotient = Tangent::constant(&above.value * &inverse);
                quotient.add_slope(above, &inverse, 0);
                quotient.add_slope(below, &-(&quotient.value * &inverse), 0);
                Ok(quotient)
            }
            (Nonlinearity::Product | Nonlinearity::Quotient, _) => Err(NotFrozen::Kink),
            (Nonlinearity::Max, _) => self.greatest(&arguments),
            (Nonlinearity::Min, _) => Ok(self.greatest(&negated())?.negated()),
            (Nonlinearity::Abs, _) => self.greatest(&[arguments.clone(), negated()].concat()),
            // It is the median of 0, the least argument and the greatest.
            (Nonlinearity::Minmod, _) => {
                let (least, greatest) = (self.greatest(&negated())?.negated(), self.greatest(&arguments)?);
                let negative_part = self.greatest(&[greatest.negated(), Tangent::constant(Fraction::zero())])?;
                self.greatest(&[least, negative_part.negated()])
            }
        }
    }

    fn greatest(&self, arguments: &[Tangent]) -> Result<Tangent, NotFrozen> {
        for winner in arguments {
            let margins = Vec::from_iter(arguments.iter().map(|other| self.sign(&(&winner.value - &other.value))));
            if margins.iter().all(|sign| matches!(sign, Sign::Positive | Sign::NonNegative | Sign::Zero)) {
                let mut others = arguments.iter().zip(margins);
                let is_smooth = others.all(|(other, margin)| margin.is_strict() || other.slope == winner.slope);
                return Ok(Tangent { value: winner.value.clone(), slope: winner.slope.clone().filter(|_| is_smooth) });
            }
        }
        Err(NotFrozen::OpenSign)
    }
}

/// Whether no nonlinear term is more than a known multiple of the solution, as `a[i]*S[i]` is.
pub(super) fn is_linear_in_solution(scheme: &Scheme) -> bool {
    let mut reads_solution: Vec<bool> = Vec::new();
    for Limiter { function, arguments } in &scheme.limiters {
        let is_solution = |(tap, _): &(Tap, Fraction)| match tap.source {
            Source::Value(..) => true,
            Source::True(index) => scheme.probes[index].unknown == 0,
            Source::Limited(index) => reads_solution[index],
            Source::One => false,
        };
        let reads = Vec::from_iter(arguments.iter().map(|argument| argument.terms.iter().any(is_solution)));
        match (function, &reads[..]) {
            (Nonlinearity::Product, [false, _] | [_, false]) | (Nonlinearity::Quotient, [_, false]) => {}
            _ if reads.contains(&true) => return false,
            _ => {}
        }
        reads_solution.push(reads.contains(&true));
    }
    true
}
