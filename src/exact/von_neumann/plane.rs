//! Stability in 2d, for constant weights: exact witnesses of growth, and proofs that there is none.
//!
//! With `s = tan(θ/2)` on each axis, `exp(iθ) = (1 + is)/(1 − is)`. So a real symbol, times powers of each `1 + s²`,
//! is a polynomial in the two tangents, and its sign on all waves is that of the polynomial on the plane
//! and at infinity.

use super::characteristic::{Characteristic, without_factor_w};
use super::cone::harmless_meetings;
use super::meeting::{AtValue, LocalBound};
use super::pencil::ExactPencil;
use super::schur;
use super::symbols::Z;
use super::verdict::{NeutralFault, VonNeumannDoubt, VonNeumannError, WaveGain};
use super::waves::{cosine_and_sine, degrees, half_angle, in_tangents, on_wave};
use super::within_budget;
use crate::algebra::{Fraction, OverBudget, Rational, Region, Sign, Symbol, budgeted};
use crate::scheme::{LAMBDA, Step, Update};

/// `tan(θ/2)` on each axis. The weights are constant, so no parameter has these symbols.
const TANGENTS: [Symbol; 2] = [Symbol(0), Symbol(1)];
/// The weakest growth of a matrix that gets a witness, as decimal places.
const WEAKEST_GROWTH: usize = 64;

/// An angle θ whose cosine and sine are rational.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Phase {
    pub cosine: Rational,
    pub sine: Rational,
}

/// The wave `exp(i(θ₁ i + θ₂ j))`, with its growth, or else the fault that it shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Witness2d {
    pub phases: [Phase; 2],
    pub finding: Result<WaveGain, NeutralFault>,
}

/// A real symbol as a polynomial in the tangents of the half angles, of twice these degrees at most.
struct Surface {
    polynomial: Fraction,
    degrees: [usize; 2],
}

/// Coefficients by the powers of both tangents.
type TangentCoefficients = Vec<Vec<Fraction>>;

impl Surface {
    fn new(symbol: &Fraction, at_least: [usize; 2]) -> Self {
        let degrees = degrees(symbol, at_least);
        Self { polynomial: in_tangents(symbol, degrees, TANGENTS), degrees }
    }

    fn along(&self, polynomial: &Fraction, axis: usize) -> Vec<Fraction> {
        let mut coefficients = polynomial.coefficients(TANGENTS[axis]).unwrap_or_default();
        coefficients.resize(2 * self.degrees[axis] + 1, Fraction::zero());
        coefficients
    }

    fn table(&self) -> TangentCoefficients {
        self.along(&self.polynomial, 0).iter().map(|row| self.along(row, 1)).collect()
    }

    /// The polynomial misses θ = π. A negative value there would show nearby, but a zero would not.
    fn is_proved_positive(&self) -> bool {
        let at_pi = |polynomial: &Fraction, axis| self.along(polynomial, axis).pop().unwrap_or_default();
        let edge = at_pi(&self.polynomial, 0);
        let parts = [self.polynomial.clone(), at_pi(&self.polynomial, 1), at_pi(&edge, 1), edge];
        parts.iter().all(|part| Region::default().sign(part) == Sign::Positive)
    }

    /// The same but for the four waves whose angles are 0 or π. It is even, so half of the waves stand for all.
    fn is_proved_positive_off_corners(&self) -> bool {
        let mut quadrant = Region::default();
        TANGENTS.into_iter().for_each(|tangent| quadrant.assume(Fraction::symbol(tangent), true));
        let mirrored = self.polynomial.substitute(TANGENTS[1], &-Fraction::symbol(TANGENTS[1])).unwrap_or_default();
        let mut parts = vec![self.polynomial.clone(), mirrored];
        for axis in 0..2 {
            let coefficients = self.along(&self.polynomial, axis);
            parts.extend(coefficients.first().into_iter().chain(coefficients.last()).cloned());
        }
        parts.iter().all(|part| quadrant.sign(part) == Sign::Positive)
    }
}

/// A wave, by `tan(θ/2)` on each axis. A missing tangent stands for θ = π.
pub(crate) type Tangents = [Option<Rational>; 2];

/// The amplification of one wave at a time by an update with constant weights. It is far less work than a [`Torus`].
pub(crate) struct SingleWaves {
    /// The characteristic polynomial of each block, and the size of its amplification matrix.
    polynomials: Vec<(Fraction, usize)>,
    /// The time step, if the update is the midpoint rule of a semi-discrete scheme.
    midpoint: Option<Rational>,
}

impl SingleWaves {
    pub fn new(update: &Step<Update>) -> Result<Self, VonNeumannError> {
        within_budget(|| {
            let blocks = ExactPencil::blocks(update, &[])?;
            let polynomials = blocks.iter().map(|pencil| (without_factor_w(pencil.determinant()), pencil.order()));
            Ok(Self { polynomials: polynomials.collect(), midpoint: update.midpoint_length().cloned() })
        })
    }

    /// The wave, if it grows.
    pub fn witness(&self, tangents: &Tangents) -> Result<Option<Witness2d>, OverBudget> {
        let halves = tangents.each_ref().map(|tangent| half_angle(tangent.as_ref()));
        let gain = |(polynomial, order): &(Fraction, usize)| {
            schur::gain(&on_wave(polynomial, &halves).coefficients(Z), *order, WEAKEST_GROWTH)
        };
        let gain = budgeted(|| self.polynomials.iter().find_map(gain))?;
        Ok(gain.map(|gain| self.witness_of(tangents, Ok(gain))))
    }

    fn witness_of(&self, tangents: &Tangents, mut finding: Result<WaveGain, NeutralFault>) -> Witness2d {
        if let Some(length) = &self.midpoint {
            finding = finding.map(|gain| gain.of_rates(length)).map_err(NeutralFault::of_rates);
        }
        Witness2d { phases: phases(tangents), finding }
    }
}

/// The amplification of all waves by an update with constant weights.
pub(crate) struct Torus {
    blocks: Vec<Characteristic>,
    /// Each margin with its sign changed, so that it is positive only where a wave grows, and `|det N|²`
    /// times the same factor. For a scalar their quotient is `|g|² − 1`.
    excesses: Vec<[Surface; 2]>,
    pub waves: SingleWaves,
}

fn phases(tangents: &Tangents) -> [Phase; 2] {
    tangents.each_ref().map(|tangent| {
        let (cosine, sine) = cosine_and_sine(tangent.as_ref());
        Phase { cosine, sine }
    })
}

/// Whether a block's powers are bounded near the wave with these `tan(θ/2)`, if no wave grows.
fn near_wave(block: &Characteristic, tangents: &Tangents) -> LocalBound {
    let halves = tangents.each_ref().map(|tangent| half_angle(tangent.as_ref()));
    if on_wave(&block.implicit.numerator(), &halves).squared_modulus().is_zero() {
        return LocalBound::Unbounded(NeutralFault::Singular);
    }
    if block.is_scalar() {
        return LocalBound::Bounded;
    }
    let signs = tangents.each_ref().map(|tangent| tangent.as_ref().map_or(Some(-1), |s| s.is_zero().then_some(1)));
    let harmless = || signs[0].zip(signs[1]).map_or(0, |signs| harmless_meetings(block.resolvent(), signs.into()));
    AtValue::new(LAMBDA, &Rational::ONE.into()).on_wave(block.resolvent(), &halves, harmless)
}

impl Torus {
    pub fn new(update: &Step<Update>) -> Result<Self, VonNeumannError> {
        within_budget(|| {
            let blocks: Vec<_> = ExactPencil::blocks(update, &[])?.into_iter().map(Characteristic::new).collect();
            let mut excesses = Vec::new();
            for block in &blocks {
                for margin in &block.margins {
                    let degrees = degrees(&margin.symbol, block.widths);
                    excesses.push([&-&margin.symbol, &block.implicit].map(|symbol| Surface::new(symbol, degrees)));
                }
            }
            let polynomials = blocks.iter().map(|block| (block.polynomial.clone(), block.pencil.order())).collect();
            let waves = SingleWaves { polynomials, midpoint: update.midpoint_length().cloned() };
            Ok(Self { blocks, excesses, waves })
        })
    }

    /// The coefficients of each excess and of what it is measured against, for a search.
    pub fn tables(&self) -> impl Iterator<Item = [TangentCoefficients; 2]> {
        self.excesses.iter().filter_map(|pair| budgeted(|| pair.each_ref().map(Surface::table)).ok())
    }

    /// The same for functions that are zero where eigenvalues meet on the circle, and else negative.
    pub fn meetings(&self) -> Result<Vec<[TangentCoefficients; 2]>, VonNeumannError> {
        within_budget(|| {
            let separations =
                self.blocks.iter().filter(|block| !block.is_scalar()).filter_map(Characteristic::separation);
            Ok(separations.map(|symbol| [0; 2].map(|_| Surface::new(&-&symbol, [0, 0]).table())).collect())
        })
    }

    /// A fault on one of the waves whose angles are multiples of π/2, for a step with no growth.
    /// If eigenvalues meet on one without a Jordan block, and may do harm, a search for growth says too little.
    pub fn fault_on_plain_waves(&self) -> Result<Option<Witness2d>, VonNeumannError> {
        within_budget(|| {
            let axis = [Some(Rational::ZERO), Some(Rational::ONE), None, Some(Rational::NEG_ONE)];
            let mut meet = false;
            for tangents in axis.iter().flat_map(|x| axis.iter().map(|y| [x.clone(), y.clone()])) {
                for block in &self.blocks {
                    let found = near_wave(block, &tangents);
                    meet |= found == LocalBound::Unknown;
                    if let LocalBound::Unbounded(fault) = found {
                        return Ok(Some(self.waves.witness_of(&tangents, Err(fault))));
                    }
                }
            }
            if meet { Err(VonNeumannDoubt::Meeting.into()) } else { Ok(None) }
        })
    }

    /// Whether it is proved that the step is defined, no wave grows, and eigenvalues meet on the circle only where
    /// that is harmless. False proves nothing.
    pub fn is_proved_stable(&self) -> bool {
        let is_positive = |symbol: &Fraction| Surface::new(symbol, [0, 0]).is_proved_positive();
        let has_no_excess = |[excess, _]: &[Surface; 2]| {
            matches!(Region::default().sign(&excess.polynomial), Sign::Negative | Sign::NonPositive | Sign::Zero)
        };
        let is_separated = |block: &Characteristic| {
            let ends = [Some(Rational::ZERO), None];
            let mut corners = ends.iter().flat_map(|x| ends.iter().map(|y| [x.clone(), y.clone()]));
            block.separation().is_none_or(|symbol| {
                is_positive(&symbol)
                    || (Surface::new(&symbol, [0, 0]).is_proved_positive_off_corners()
                        && corners.all(|corner| near_wave(block, &corner) == LocalBound::Bounded))
            })
        };
        let proof = budgeted(|| {
            self.blocks.iter().all(|block| is_positive(&block.implicit) && is_separated(block))
                && self.excesses.iter().all(has_no_excess)
        });
        proof == Ok(true)
    }
}
