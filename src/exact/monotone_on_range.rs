//! A proof that a nonlinear step is monotone, for all data in a range.
//!
//! Each value that an update reads becomes a symbol with that range. The new value is then a rational function on a box,
//! and the step is monotone if no partial derivative of it is negative there (Harten, Hyman and Lax, 1976).

use super::fine_meshes::leading_coefficient;
use super::mesh::stencils_in_use;
use crate::algebra::{Fraction, Region, Sign, Symbol, exhausted};
use crate::scheme::{FrozenRange, Moment, Nonlinearity, Probe, Sampling, Scheme, Source, Stencil, Tap, WIDTH, branch};
use crate::support::SortedMap;

/// A longer table of nonlinear terms has too high a degree for a proof.
const MOST_TERMS: usize = 200;

struct UpdateFunction<'a> {
    scheme: &'a Scheme,
    range: &'a FrozenRange,
    /// What has been read, with its offset from the updated cell.
    values: SortedMap<Tap, Fraction>,
    /// Each symbol, and whether it is a value of the solution.
    symbols: Vec<(Symbol, bool)>,
    region: Region,
}

/// Whether a probe lies between the least and the greatest value of its function.
fn is_value(probe: &Probe) -> bool {
    probe.derivative == [0, 0] && matches!(probe.sampling[0], Sampling::At(_) | Sampling::Mean { power: 0 })
}

impl UpdateFunction<'_> {
    /// A new symbol, with the range of the solution (0) or of a coefficient.
    fn symbol(&mut self, function: usize) -> Option<Fraction> {
        let symbol = Some(Symbol(self.symbols.len())).filter(|symbol| *symbol < WIDTH)?;
        let bounds = self.range.region(&Region::default()).bounds(*self.range.typical.keys().nth(function)?);
        let value = Fraction::symbol(symbol);
        bounds.lower.into_iter().for_each(|end| self.region.assume(&value - Fraction::from(end.value), end.strict));
        bounds.upper.into_iter().for_each(|end| self.region.assume(Fraction::from(end.value) - &value, end.strict));
        self.symbols.push((symbol, function == 0));
        Some(value)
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
                        above.checked_div(below).filter(|_| self.region.sign(below).is_strict())?
                    }
                    (function, arguments) => {
                        let (taken, factor) = branch(function, arguments, &self.region)?;
                        &arguments[taken] * Fraction::integer(factor)
                    }
                }
            }
        };
        self.values.insert(tap, value.clone());
        Some(value)
    }
}

/// For a scheme at its parameters' values. `false` shows nothing.
pub(crate) fn is_monotone_on_range(scheme: &Scheme, range: &FrozenRange) -> bool {
    let holds_values = |meaning: &Stencil| match &meaning.terms[..] {
        [(Tap { source: Source::True(index), .. }, weight)] => {
            weight.is_one() && is_value(&scheme.probes[*index]) && scheme.probes[*index].moment != Moment::OverStep
        }
        _ => false,
    };
    let is_plain = scheme.components.len() == 1
        && scheme.limiters.len() <= MOST_TERMS
        && scheme.updates().all(|update| holds_values(&update.meanings[0]));
    let is_monotone = |stencil: &Stencil| {
        let (values, symbols, region) = Default::default();
        let mut update = UpdateFunction { scheme, range, values, symbols, region };
        let Some(new_value) = update.sum(stencil, 0) else { return false };
        // A rate may fall with the cell's own value.
        let own = update.values.get(&Tap { source: Source::OLD, offset: [0, 0] }).filter(|_| scheme.is_semi_discrete());
        let mut inputs = update
            .symbols
            .iter()
            .filter(|(symbol, is_solution)| *is_solution && own != Some(&Fraction::symbol(*symbol)));
        inputs.all(|(symbol, _)| {
            let slope = new_value.derivative(*symbol);
            match update.region.sign(&leading_coefficient(scheme, &slope)) {
                Sign::Positive | Sign::Zero => true,
                Sign::NonNegative => !slope.contains(WIDTH),
                _ => false,
            }
        })
    };
    is_plain && stencils_in_use(scheme).all(is_monotone)
}
