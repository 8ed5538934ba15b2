//! Proofs of stability over ranges: one energy for each piece, which is halved until one is found.

use super::branches::Branch;
use super::kreiss::KreissTest;
use super::layout::{Ansatz, MOST_UNKNOWNS, Neutral};
use super::method::{EnergyOf, RatesBehind, is_wide, method_behind};
use super::stable::{NoEnergy, Stable, ansatzes, propose, propose_energy, stable_within, textbook_ansatzes};
use crate::algebra::{Budget, DEFAULT_WORK, Fraction, Point, Rational, Symbol, budgeted, exhausted};
use crate::exact::energy::{EnergyStep, Extent};
use crate::support::SortedMap;
use crate::verify::error::Obstacle;
use crate::verify::variant::Variant;

/// The most parameters that the weights may hold.
const MOST_SYMBOLS: usize = 3;

/// The ends of each symbol's range.
type ParameterBox = SortedMap<Symbol, [Rational; 2]>;

/// The limits of a search for energies over a range of parameters.
#[derive(Clone, Copy)]
pub(crate) struct RangeLimits {
    /// The most pieces, those that are halved counted.
    pieces: usize,
    /// How many sizes of energy are tried after the first that serves in the middle of the range.
    ansatzes: usize,
    /// What is left for all the branches together.
    budget: Budget,
}

impl RangeLimits {
    pub const OF_CLAIM: RangeLimits = RangeLimits { pieces: 48, ansatzes: 4, budget: Budget::new(4 * DEFAULT_WORK) };
    pub const OF_AUDIT: RangeLimits = RangeLimits { pieces: 5, ansatzes: 1, budget: Budget::new(DEFAULT_WORK) };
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

/// All points with these shares, in hundredths, of each range.
fn grid(piece: &ParameterBox, shares: &[u8]) -> Vec<Point> {
    piece.iter().fold(vec![Point::new()], |points, (symbol, [low, high])| {
        let with = |point: &Point, share: u8| {
            let value = low + (high - low) * Rational::from(share) / Rational::from(100);
            point.clone().into_iter().chain([(*symbol, value)]).collect()
        };
        points.iter().flat_map(|point| shares.iter().map(move |&share| with(point, share))).collect()
    })
}

/// Halves the range that is the largest share of the whole.
/// One that spans decades, as that of a cell's size may, is cut nearer to 0.
fn halves(piece: &ParameterBox, whole: &ParameterBox) -> Vec<ParameterBox> {
    let width = |[low, high]: &[Rational; 2]| high - low;
    let widest = piece.iter().max_by_key(|(symbol, ends)| width(ends) / width(&whole[symbol]));
    let Some((symbol, [low, high])) = widest else { return Vec::new() };
    let tenth = high / Rational::from(10);
    let middle = if *low >= Rational::ZERO && low * Rational::from(2) < tenth {
        tenth
    } else {
        (low + high) / Rational::from(2)
    };
    let with = |ends| piece.clone().into_iter().chain([(*symbol, ends)]).collect();
    vec![with([middle.clone(), high.clone()]), with([low.clone(), middle])]
}

fn within(step: &EnergyStep, piece: &ParameterBox) -> EnergyStep {
    let mut step = step.clone();
    for (symbol, [low, high]) in piece {
        step.region.assume(Fraction::symbol(*symbol) - Fraction::from(low.clone()), false);
        step.region.assume(Fraction::from(high.clone()) - Fraction::symbol(*symbol), false);
    }
    step
}

fn failed_at(reason: NoEnergy, point: Point) -> Unproved {
    Unproved { obstacle: reason.into(), at: Some(point) }
}

/// The point of a piece with the smallest denominators.
fn simplest(piece: &ParameterBox) -> Point {
    let simplest = |(symbol, [low, high]): (&Symbol, &[Rational; 2])| {
        let choices = [Rational::simplest_in(low.clone(), high.clone()), low.clone(), high.clone()];
        Some((*symbol, choices.into_iter().min_by_key(|value| value.denominator().clone())?))
    };
    piece.iter().filter_map(simplest).collect()
}

/// The ranges that a step's weights read, and the sizes of energy that serve at their middle and their corners.
fn box_and_ansatzes(step: &EnergyStep, limits: RangeLimits) -> Result<(ParameterBox, Vec<Ansatz>), Unproved> {
    let has_interior = step.extent != Extent::Block(step.layout.near.len() as i32);
    let interior = if has_interior { &step.layout.interior[..] } else { &[] };
    let weights = step.layout.near.values().flatten().chain(interior).flat_map(|row| row.values());
    let ends = |symbol: Symbol| {
        let range = step.region.bounds(symbol);
        Some((symbol, [range.lower?.value, range.upper?.value])).filter(|(_, [low, high])| low < high)
    };
    let whole: ParameterBox = weights.flat_map(Fraction::symbols).filter_map(ends).collect();
    if whole.len() > MOST_SYMBOLS {
        return Err(Obstacle::other(format!("an energy takes ranges of at most {MOST_SYMBOLS} parameters")).into());
    }
    let failure = |at: &Point| failed_at(NoEnergy::of(step), at.clone());

    let middle = grid(&whole, &[50]).pop().unwrap_or_default();

    // No piece helps where single values fail, and these are quick to try.
    let first = |ansatzes: &[Ansatz], point: &Point| {
        let step =
            within(step, &point.iter().map(|(symbol, value)| (*symbol, [value.clone(), value.clone()])).collect());
        ansatzes
            .iter()
            .position(|ansatz| propose(&step, *ansatz, &Fraction::one(), std::slice::from_ref(point)).is_some())
    };
    let corners = grid(&whole, &[0, 100]);
    let serves = |ansatz: &Ansatz| corners.iter().chain([&middle]).all(|point| first(&[*ansatz], point).is_some());
    if let Some(ansatz) = textbook_ansatzes(step).into_iter().find(serves) {
        return Ok((whole, vec![ansatz]));
    }
    let all = ansatzes(step, &Fraction::one(), MOST_UNKNOWNS).map_err(|reason| failed_at(reason, middle.clone()))?;
    let kinds = [(Neutral::Series, all.len()), (Neutral::All, 1), (Neutral::Kernel, all.len())]
        .map(|(neutral, count)| all[..count].iter().map(|ansatz| Ansatz { neutral, ..*ansatz }).collect::<Vec<_>>());
    let mut ansatzes = kinds
        .iter()
        .find_map(|ansatzes| Some(&ansatzes[first(ansatzes, &middle)?..]))
        .ok_or_else(|| failure(&middle))?;
    ansatzes = &ansatzes[..ansatzes.len().min(1 + limits.ansatzes)];
    for corner in corners {
        ansatzes = &ansatzes[first(ansatzes, &corner).ok_or_else(|| failure(&corner))?..];
    }
    Ok((whole, ansatzes.to_vec()))
}

/// How many pieces it took.
fn cover(
    step: &EnergyStep,
    (whole, ansatzes): &(ParameterBox, Vec<Ansatz>),
    kreiss: &mut KreissTest,
    limits: RangeLimits,
) -> Result<usize, Unproved> {
    let (mut open, mut count) = (vec![whole.clone()], 0);
    for _ in (0..limits.pieces).take_while(|_| !exhausted()) {
        let Some(piece) = open.pop() else { break };
        let points = grid(&piece, if piece.len() == 1 { &[50, 0, 3, 20, 80, 100] } else { &[50, 0, 100] });
        // Where Kreiss's condition fails at a single value, that tends to be a simple one.
        let samples = kreiss.test(&simplest(&piece)).and_then(|()| kreiss.samples(points));
        let samples = samples.map_err(|point| failed_at(NoEnergy::Kreiss, point))?;
        let step = within(step, &piece);
        let mut proposals = ansatzes.iter().take(2).filter_map(|ansatz| propose_energy(&step, *ansatz, &samples));
        match proposals.find(|chain| chain.proves_stable(&step)) {
            Some(_) => count += 1,
            None if piece.is_empty() => return Err(failed_at(NoEnergy::of(&step), Point::new())),
            None => open.extend(halves(&piece, whole)),
        }
    }
    let Some(piece) = open.pop() else { return Ok(count) };
    let reason = format!("{} that serves all nearby values", NoEnergy::of(step));
    Err(Unproved { obstacle: Obstacle::other(reason), at: Some(simplest(&piece)) })
}

/// The most pieces that any of the parts took.
fn cover_all(branch: &Branch, parts: &[EnergyStep], limits: RangeLimits) -> Result<usize, Unproved> {
    // Single values come first for every part, since one that fails may refute the claim.
    let starts = parts.iter().map(|step| box_and_ansatzes(step, limits)).collect::<Result<Vec<_>, _>>()?;
    let mut kreiss = KreissTest::new(&branch.scheme);
    kreiss.test(&branch.file_values).map_err(|point| failed_at(NoEnergy::Kreiss, point))?;
    let mut most = 1;
    for (step, start) in parts.iter().zip(&starts) {
        most = most.max(cover(step, start, &mut kreiss, limits)?);
    }
    Ok(most)
}

/// A proof for all values of a branch, whose interior scheme holds no symbol.
pub(crate) fn stable_on(variant: &Variant, branch: &Branch, limits: &mut RangeLimits) -> Result<Stable, Unproved> {
    let (scheme, origin) = (&branch.scheme, Some(RatesBehind { variant, ranges: &branch.ranges, case: &branch.case }));
    if scheme.stencils().flat_map(|stencil| &stencil.terms).all(|(_, weight)| weight.is_number()) {
        let found = stable_within(scheme, origin, MOST_UNKNOWNS, &mut limits.budget);
        return found.map_err(|obstacle| Unproved { obstacle, at: Some(Point::new()) });
    }
    let (parts, at_start) = (budgeted(|| EnergyStep::parts(scheme))??, *limits);
    let by_method = || {
        let method = method_behind(scheme, origin)?;
        let pieces = { at_start.budget }.run(|| cover_all(branch, &method.parts().ok()?, at_start).ok()).ok()??;
        Some(Stable::Pieces(pieces, EnergyOf::Method(method)))
    };
    let is_wide = is_wide(scheme, &parts);
    if is_wide && let Some(found) = by_method() {
        return Ok(found);
    }
    let pieces = limits.budget.run(|| cover_all(branch, &parts, at_start));
    match pieces.unwrap_or_else(|_| Err(NoEnergy::OverBudget.into())) {
        Ok(pieces) => Ok(Stable::Pieces(pieces, EnergyOf::scheme_itself(scheme))),
        Err(unproved) if is_wide => Err(unproved),
        Err(unproved) => by_method().ok_or(unproved),
    }
}
