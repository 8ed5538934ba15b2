//! Stability in 1d for all `lambda`: cuts, and one verdict for each cut and each interval between.
//!
//! A verdict rests on the signs of real symbols over all waves. A *cut* is a `lambda` at which those can change, or at
//! which a weight has a pole. Between two cuts, one rational value stands for all.

use super::block::SymbolBlock;
use super::characteristic::{Characteristic, in_z};
use super::curve::Curve;
use super::pencil::{ExactPencil, with_values};
use super::set::{Endpoint, LambdaInterval, StableSet};
use super::verdict::{Instability, LambdaOutcome, NeutralFault, Stability, VonNeumannDoubt, VonNeumannError, Witness};
use super::waves::squared_modulus;
use crate::algebra::{DEFAULT_WORK, Family, Point, Rational, RealAlgebraic, Symbol};
use crate::scheme::{LAMBDA, Update};
use crate::support::Arrange;

/// A matrix whose discriminants may have a higher degree than this is only bracketed.
const HIGHEST_DEGREE: usize = 400;
/// So many times, intervals are cut again where a verdict's own conditions change.
const ROUNDS: usize = 6;

/// An interval of `lambda` or a single value, on all of which one outcome holds.
pub(super) struct LambdaPiece {
    pub interval: LambdaInterval,
    /// The value at which it was found, unless that is irrational.
    pub sample: Option<Rational>,
    pub outcome: LambdaOutcome,
}

pub(super) struct LineAnalysis<'a> {
    update: &'a Update,
    pub blocks: Vec<SymbolBlock>,
}

impl<'a> LineAnalysis<'a> {
    /// For weights that hold no symbol but `parameter`.
    pub fn new(update: &'a Update, parameter: Option<Symbol>) -> Result<Self, VonNeumannError> {
        let pencils = ExactPencil::blocks(update, parameter.as_slice())?;
        if update.equations.iter().flat_map(|equation| &equation.terms).any(|(tap, _)| tap.offset[1] != 0) {
            return Err(VonNeumannError::TwoDimensional);
        }
        Ok(Self {
            update,
            blocks: pencils.into_iter().map(|pencil| SymbolBlock::new(Characteristic::new(pencil))).collect(),
        })
    }

    /// Whether the weights have no pole, and the implicit system is regular on all waves, at every `lambda`.
    pub fn is_always_regular(update: &Update) -> bool {
        let is_regular = |pencil: ExactPencil| {
            let poles = RealAlgebraic::roots(&pencil.denominator, LAMBDA);
            let leading = in_z(&pencil.determinant()).into_iter().nth(pencil.order()).unwrap_or_default();
            let curve = Curve::new(&squared_modulus(&leading), 0);
            let at_ends = curve.ends.iter().flat_map(|end| RealAlgebraic::roots(end, LAMBDA));
            !leading.is_zero() && poles.into_iter().chain(at_ends).all(|root| root <= Rational::ZERO) && {
                let (cuts, samples) = Family::cells(curve.critical_values().to_vec());
                samples.into_iter().map(RealAlgebraic::from).chain(cuts).all(|value| curve.is_positive(&value))
            }
        };
        ExactPencil::blocks(update, &[LAMBDA]).is_ok_and(|pencils| pencils.into_iter().all(is_regular))
    }

    fn is_scalar(&self) -> bool {
        self.blocks.iter().all(|block| block.characteristic.is_scalar())
    }

    /// For constant weights.
    pub fn only_outcome(&self) -> LambdaOutcome {
        self.on_interval(&Rational::ONE, &mut Vec::new())
    }

    pub fn poles(&self) -> Vec<RealAlgebraic> {
        let denominators = self.blocks.iter().map(|block| &block.characteristic.pencil.denominator);
        denominators.flat_map(|denominator| RealAlgebraic::roots(denominator, LAMBDA)).collect()
    }

    /// What [`Self::whole_set`] may spend; `None` if it would not be enough.
    pub fn work_for_whole_set(&self) -> Option<u64> {
        let mut curves = self.blocks.iter().flat_map(SymbolBlock::decisive);
        match self.is_scalar() {
            true => Some(5 * DEFAULT_WORK),
            false => curves.all(|curve| curve.difficulty() <= HIGHEST_DEGREE).then_some(2 * DEFAULT_WORK),
        }
    }

    pub fn whole_set(&self) -> Stability {
        let critical = self.blocks.iter().flat_map(SymbolBlock::decisive).flat_map(|curve| curve.critical_values());
        summary(self.pieces(critical.cloned().chain(self.poles()).collect(), None))
    }

    /// The outcome at a `sample` that is no pole. It holds as far as the decisive curves keep their
    /// pattern, and no further than the `cuts` that this adds.
    fn on_interval(&self, sample: &Rational, cuts: &mut Vec<RealAlgebraic>) -> LambdaOutcome {
        let growth = LambdaOutcome::of_all(self.blocks.iter().map(|block| block.growth(sample)));
        if growth != LambdaOutcome::Stable {
            return growth;
        }
        let value = sample.clone().into();
        if let Some(function) = self.blocks.iter().find_map(|block| block.degeneracy(&value)) {
            cuts.extend(RealAlgebraic::roots(&function, LAMBDA));
            return LambdaOutcome::Undecided(VonNeumannDoubt::Degenerate);
        }
        LambdaOutcome::of_all(self.blocks.iter().map(|block| block.meetings(&value, Some(cuts))))
    }

    /// At one value. Eigenvalues are continuous, so there is no growth `beside_none`.
    pub fn at_cut(&self, value: &RealAlgebraic, beside_none: bool) -> LambdaOutcome {
        // A matrix may fall apart here, or its polynomial have new factors.
        if let Some(lambda) = value.rational().filter(|_| !self.is_scalar()) {
            let fixed = with_values(self.update, &Point::from([(LAMBDA, lambda)]));
            let line = fixed.as_ref().and_then(|fixed| LineAnalysis::new(fixed, None).ok());
            return line.map_or(LambdaOutcome::Unstable(None), |line| line.only_outcome());
        }
        let is_defined = |block: &SymbolBlock| {
            value.sign_of(&block.characteristic.pencil.denominator, LAMBDA).is_some_and(|sign| sign.is_ne())
                && block.implicit.is_positive(value)
        };
        if !beside_none && self.blocks.iter().any(|block| block.has_growth(value))
            || !self.blocks.iter().all(is_defined)
        {
            return LambdaOutcome::Unstable(None);
        }
        if !beside_none && self.blocks.iter().any(|block| block.degeneracy(value).is_some()) {
            return LambdaOutcome::Undecided(VonNeumannDoubt::Degenerate);
        }
        LambdaOutcome::of_all(self.blocks.iter().map(|block| block.meetings(value, None)))
    }

    /// All `lambda > 0`, or those up to `end`, in order. Between the `cuts`, which hold the poles, the
    /// zeros of the decisive curves must keep their pattern.
    pub fn pieces(&self, cuts: Vec<RealAlgebraic>, end: Option<&Rational>) -> Vec<LambdaPiece> {
        let intervals = intervals(cuts, end, &|sample, cuts| self.on_interval(sample, cuts));
        let (mut pieces, mut intervals) = (Vec::new(), intervals.into_iter().peekable());
        while let Some(piece) = intervals.next() {
            let beside_none = intervals.peek().into_iter().chain([&piece]).any(|piece| piece.outcome.has_no_growth());
            let cut = piece.interval.upper.as_ref().map(|upper| {
                // A root of a discriminant may be rational without its being known.
                let value =
                    if beside_none && !self.is_scalar() { upper.value.simplified() } else { upper.value.clone() };
                let outcome = match self.at_cut(&value, beside_none) {
                    LambdaOutcome::Undecided(_) if value.rational().is_none() => {
                        self.at_cut(&value.simplified(), beside_none)
                    }
                    outcome => outcome,
                };
                LambdaPiece { sample: value.rational(), interval: LambdaInterval::point(value), outcome }
            });
            pieces.push(piece);
            pieces.extend(cut);
        }
        pieces
    }
}

/// The open intervals between the `cuts`, up to `end`. `on_interval` judges one by a sample, and may cut it again.
pub(super) fn intervals(
    mut cuts: Vec<RealAlgebraic>,
    end: Option<&Rational>,
    on_interval: &dyn Fn(&Rational, &mut Vec<RealAlgebraic>) -> LambdaOutcome,
) -> Vec<LambdaPiece> {
    cuts.retain(|cut| end.is_none_or(|end| cut < end));
    cuts.extend(end.cloned().map(RealAlgebraic::from));
    let mut intervals = Vec::new();
    for _ in 0..ROUNDS {
        let (sorted, mut samples) = Family::cells(cuts);
        samples.truncate(samples.len() - usize::from(end.is_some() && samples.len() > 1));
        let mut finer = Vec::new();
        let judge = |(k, sample): (usize, Rational)| {
            let open = |k: usize| sorted.get(k).map(|cut| Endpoint { value: cut.clone(), closed: false });
            let interval = LambdaInterval {
                lower: k.checked_sub(1).and_then(open).unwrap_or_else(Endpoint::origin),
                upper: open(k),
            };
            let mut inner_cuts = Vec::new();
            let outcome = on_interval(&sample, &mut inner_cuts);
            inner_cuts
                .retain(|cut| *cut > interval.lower.value && interval.upper.iter().all(|upper| *cut < upper.value));
            let outcome = if inner_cuts.is_empty() { outcome } else { LambdaOutcome::Undecided(VonNeumannDoubt::Size) };
            finer.extend(inner_cuts);
            LambdaPiece { interval, sample: Some(sample), outcome }
        };
        intervals = samples.into_iter().enumerate().map(judge).collect();
        if finer.is_empty() {
            break;
        }
        cuts = [sorted, finer].concat();
    }
    intervals
}

/// Joins pieces that follow one another and cover all `lambda > 0`.
pub(super) fn summary(pieces: Vec<LambdaPiece>) -> Stability {
    let (mut stable, mut undecided, mut doubts) = (Vec::new(), Vec::new(), Vec::new());
    // The candidates of each unstable interval.
    let (mut witnesses, mut candidates) = (Vec::new(), Vec::new());
    let plainest = |candidates: Vec<Witness>| {
        candidates.into_iter().min_by_key(|witness| {
            (!matches!(witness.instability, Instability::Growth { .. }), witness.lambda.denominator().clone())
        })
    };
    for (k, LambdaPiece { interval, sample, outcome }) in pieces.iter().enumerate() {
        let LambdaOutcome::Unstable(instability) = outcome else {
            witnesses.extend(plainest(std::mem::take(&mut candidates)));
            match outcome {
                LambdaOutcome::Undecided(doubt) => {
                    undecided.push(interval.clone());
                    doubts.push(*doubt);
                }
                _ => stable.push(interval.clone()),
            }
            continue;
        };
        let Some((lambda, instability)) = sample.clone().zip(instability.clone()) else { continue };
        let is_meeting = matches!(
            instability,
            Instability::Fault { fault: NeutralFault::Jordan | NeutralFault::NotUniform, .. }
                | Instability::FineMeshes { .. }
        );
        let mut beside = pieces.iter().skip(k.saturating_sub(1)).take(3);
        if !interval.is_point() {
            candidates.push(Witness { lambda, instability });
        } else if is_meeting && beside.any(|piece| piece.outcome == LambdaOutcome::Stable) {
            witnesses.push(Witness { lambda, instability });
        }
    }
    witnesses.extend(plainest(candidates));
    witnesses.arrange_by(|a, b| a.lambda.cmp(&b.lambda));
    let undecided = doubts.into_iter().max().map(|doubt| (StableSet::new(undecided).simplified(), doubt));
    Stability {
        set: StableSet::new(stable).simplified(),
        undecided,
        witnesses,
        cancelled_poles: Vec::new(),
        practical: None,
        is_on_fine_meshes: false,
    }
}
