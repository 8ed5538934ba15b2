//! The search on one box: an energy for each piece, which is halved until one is found.

use super::boxes::{box_of, corners, halves, samples, simplest, within};
use super::cover::{Certified, Piece};
use super::curves::Chart;
use super::kreiss::KreissTest;
use super::layout::{Ansatz, EnergyLayout, FEW_UNKNOWNS};
use super::probes::{Shapes, shapes_on};
use super::stable::{NoEnergy, propose, propose_energy};
use crate::algebra::{Budget, DEFAULT_WORK, Fraction, ParameterBox, Point, Symbol, exhausted};
use crate::exact::energy::{EnergyStep, Extent};
use crate::support::Arrange;
use crate::verify::error::Obstacle;

/// The most parameters that the weights may hold.
const MOST_SYMBOLS: usize = 3;
/// How often a piece is halved towards a corner at which its energy must degenerate.
const CUTS_TO_LIMIT: usize = 6;

/// The limits of a search for energies over a range of parameters.
#[derive(Clone, Copy)]
pub(crate) struct RangeLimits {
    /// The most pieces, those that are halved counted.
    pub(super) pieces: usize,
    /// How many sizes of energy are tried after the first that serves in the middle of a piece.
    pub(super) ansatzes: usize,
    /// What is left for all the branches together.
    pub(super) budget: Budget,
    /// An energy is sought even where it must degenerate at an end that the range leaves out.
    pub(super) may_degenerate: bool,
    /// The energies must serve at those ends too.
    pub(super) is_closed: bool,
}

impl RangeLimits {
    pub const OF_CLAIM: RangeLimits = RangeLimits::new(48, 4, Budget::new(12 * DEFAULT_WORK));
    pub const OF_AUDIT: RangeLimits =
        RangeLimits { may_degenerate: false, ..RangeLimits::new(5, 1, Budget::new(DEFAULT_WORK)) };

    pub const fn new(pieces: usize, ansatzes: usize, budget: Budget) -> RangeLimits {
        RangeLimits { pieces, ansatzes, budget, may_degenerate: true, is_closed: false }
    }

    /// For a proof on the closed box, with the equations of [`EnergyStep::without_denominators`].
    pub const fn closed(self) -> RangeLimits {
        RangeLimits { is_closed: true, ..self }
    }
}

/// Why a branch has no proof, with the values at which the search failed, if it did so at single ones.
pub(crate) struct Unproved {
    pub obstacle: Obstacle,
    pub at: Option<Point>,
}

impl<E: Into<Obstacle>> From<E> for Unproved {
    fn from(error: E) -> Unproved {
        Unproved { obstacle: error.into(), at: None }
    }
}

pub(super) fn failed_at(reason: NoEnergy, point: Point) -> Unproved {
    Unproved { obstacle: reason.into(), at: Some(point) }
}

/// A piece that has no energy yet.
#[derive(Clone)]
struct OpenPiece {
    bounds: ParameterBox,
    /// The symbols whose ranges were halved on the way to it.
    cuts: Vec<Symbol>,
    shapes: Shapes,
}

pub(super) struct Bisection {
    chart: Chart,
    limits: RangeLimits,
    whole: OpenPiece,
}

/// Whether it is a block of several cells whose interior scheme holds no symbol. That has many coefficients, and
/// constant ones tend to serve.
fn is_fixed_block(step: &EnergyStep) -> bool {
    let mut weights = step.layout.interior.iter().flat_map(|row| row.values());
    matches!(step.extent, Extent::Block(2..)) && weights.all(Fraction::is_number)
}

/// The ansatzes to try on a piece, after trials at single values.
fn shapes(chart: &Chart, bounds: &ParameterBox, limits: RangeLimits) -> Result<Shapes, Unproved> {
    let step = &chart.step;
    let mut shapes = shapes_on(step, bounds, limits.ansatzes, limits.may_degenerate)
        .map_err(|(reason, point)| Unproved { obstacle: reason.into(), at: chart.parameters_at(&point) })?;
    let degree = i32::from(!is_fixed_block(step) || shapes.limit.is_some());
    shapes.ansatzes.iter_mut().for_each(|ansatz| ansatz.degree = degree);
    // With several symbols, a large energy costs more than two smaller pieces.
    let is_cheap = |ansatz: &Ansatz| bounds.len() == 1 || EnergyLayout::new(step, *ansatz).unknowns <= FEW_UNKNOWNS / 3;
    shapes.ansatzes.truncate(1 + usize::from(shapes.ansatzes.get(1).is_some_and(is_cheap)));
    Ok(shapes)
}

impl Bisection {
    /// Fails if there is no energy at the middle of the box, or at a corner.
    pub fn new(chart: Chart, limits: RangeLimits) -> Result<Bisection, Unproved> {
        let bounds = box_of(&chart.step);
        if bounds.len() > MOST_SYMBOLS {
            return Err(Obstacle::other(format!("an energy takes ranges of at most {MOST_SYMBOLS} parameters")).into());
        }
        let whole = OpenPiece { shapes: shapes(&chart, &bounds, limits)?, bounds, cuts: Vec::new() };
        Ok(Bisection { chart, limits, whole })
    }

    fn failed(&self, obstacle: Obstacle, point: &Point) -> Unproved {
        Unproved { obstacle, at: self.chart.parameters_at(point) }
    }

    /// The energy of a piece, if one is found that passes the check.
    fn prove(&self, piece: &OpenPiece, kreiss: &mut KreissTest) -> Result<Option<Piece>, Unproved> {
        let (chart, bounds) = (&self.chart, &piece.bounds);
        // Where Kreiss's condition fails at a single value, that tends to be a simple one.
        let samples = kreiss
            .samples_on(chart, vec![simplest(bounds)])
            .and_then(|_| kreiss.samples_on(chart, samples(bounds)))
            .map_err(|point| failed_at(NoEnergy::Kreiss, point))?;
        let step = within(&chart.step, bounds);
        let mut proposals = piece.shapes.ansatzes.iter().filter_map(|ansatz| propose_energy(&step, *ansatz, &samples));
        let Some(chain) = proposals.find(|chain| chain.proves_stable(&step)) else { return Ok(None) };
        let mut bounds = bounds.clone();
        bounds.extend(chart.pinned.iter().map(|(symbol, value)| (*symbol, [value.clone(), value.clone()])));
        Ok(Some(Piece { bounds, change: chart.change.clone(), certified: Certified { step, chain } }))
    }

    /// Whether no energy is proposed along some edge of the piece that runs in the direction of this symbol.
    fn fails_along(&self, piece: &OpenPiece, symbol: Symbol) -> bool {
        let mut across = piece.bounds.clone();
        let samples = samples(&across.remove(&symbol).map(|ends| (symbol, ends)).into_iter().collect());
        let step = within(&self.chart.step, &piece.bounds);
        let fails = |step: EnergyStep| {
            piece.shapes.ansatzes.iter().all(|ansatz| propose(&step, *ansatz, &Fraction::one(), &samples).is_none())
        };
        // No energy is expected all along an edge at which it degenerates.
        let faces =
            corners(&across).into_iter().filter(|face| piece.shapes.limit.is_none() || step.region.contains(face));
        faces.filter_map(|face| step.with_weights(|weight| weight.partly_at(&face))).any(fails)
    }

    /// The halves of a piece. Of the ranges along which it is too long, the one that was cut least is cut.
    fn halved(&self, piece: &OpenPiece) -> Result<Vec<OpenPiece>, Unproved> {
        let no_energy = |point: &Point| self.failed(NoEnergy::of(&self.chart.step).into(), point);
        if let Some(limit) = piece.shapes.limit.as_ref().filter(|_| piece.cuts.len() >= CUTS_TO_LIMIT) {
            return Err(no_energy(limit));
        }
        let mut symbols: Vec<Symbol> = piece.bounds.keys().copied().collect();
        symbols.arrange_by_key(|symbol| piece.cuts.iter().filter(|cut| *cut == symbol).count());
        let too_long = symbols.iter().find(|symbol| symbols.len() == 1 || self.fails_along(piece, **symbol));
        let &symbol = too_long.or(symbols.first()).ok_or_else(|| no_energy(&Point::new()))?;
        let half = |bounds: ParameterBox| {
            let is_kept = is_fixed_block(&self.chart.step) && piece.shapes.limit.is_none();
            let shapes = if is_kept { piece.shapes.clone() } else { shapes(&self.chart, &bounds, self.limits)? };
            Ok(OpenPiece { bounds, cuts: [&piece.cuts[..], &[symbol]].concat(), shapes })
        };
        halves(&piece.bounds, symbol).into_iter().map(half).collect()
    }

    /// Pieces that between them hold the whole box.
    pub fn cover(&self, kreiss: &mut KreissTest) -> Result<Vec<Piece>, Unproved> {
        let (mut open, mut pieces) = (vec![self.whole.clone()], Vec::new());
        for _ in (0..self.limits.pieces).take_while(|_| !exhausted()) {
            let Some(piece) = open.pop() else { break };
            match self.prove(&piece, kreiss)? {
                Some(proved) => pieces.push(proved),
                None => open.extend(self.halved(&piece)?),
            }
        }
        let Some(piece) = open.pop() else { return Ok(pieces) };
        let reason = format!("{} that serves all nearby values", NoEnergy::of(&self.chart.step));
        Err(self.failed(Obstacle::other(reason), &simplest(&piece.bounds)))
    }
}
