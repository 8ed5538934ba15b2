//! The cells that all have one update, and which cells these are.
//!
//! The plan is evaluated once on full cells whose `layer` is only known to be at least some depth. If that decides
//! every condition and weight, it does so on any cell whose reads are all of that kind.

use super::fault::{Cause, Evaluated, Fault, fail};
use super::mesh::CutCellMesh;
use super::ranged::Ranged;
use super::replay::{Replay, TapSum};
use super::updates::CellUpdate;
use super::wall::of_full;
use crate::algebra::{Fraction, Rational, Sign};
use crate::language::{Mistake, Span, limits};
use crate::scheme::error::Lowered;
use crate::scheme::parts::plan::{CellMeasure, Plan};
use crate::scheme::parts::{Number, ParameterSpace, Place, origin, owner};
use crate::scheme::{Cell, LowerError, Lowering, Stepping};
use crate::support::{SortedMap, SortedSet};
use std::cell::RefCell;

/// What an update read of the cells round its own, by offset.
#[derive(Clone, Debug, Default)]
struct Reads {
    /// The least layer that it took each to have.
    depths: SortedMap<Cell, i32>,
    layers: SortedSet<Cell>,
    ghosts: SortedSet<Cell>,
}

/// Full cells inside the square.
pub(super) struct FullCells<'a> {
    parameters: &'a ParameterSpace<'a>,
    /// The least `layer`; `None` if all are 0.
    depth: Option<i32>,
    reads: RefCell<Reads>,
}

impl FullCells<'_> {
    fn require(&self, place: Place, depth: i32) {
        let mut reads = self.reads.borrow_mut();
        let least = reads.depths.entry(owner(place)).or_default();
        *least = depth.max(*least);
    }
}

/// A coordinate counts from an unknown origin, which must cancel from every weight.
pub(super) fn from_origin(measure: CellMeasure, value: Fraction) -> Fraction {
    if let CellMeasure::Centre(axis) = measure { value + Fraction::symbol(origin(axis, false)) } else { value }
}

impl CutCellMesh for FullCells<'_> {
    type Number = Ranged;

    fn is_open(&self, place: Place) -> bool {
        self.require(place, 1);
        true
    }

    fn measure(&self, measure: CellMeasure, place: Place) -> Ranged {
        match (measure, self.depth) {
            (CellMeasure::Layer, Some(depth)) => {
                self.require(place, depth);
                return Ranged::Between(Some(depth.into()), None);
            }
            (CellMeasure::Layer, None) => drop(self.reads.borrow_mut().layers.insert(owner(place))),
            (CellMeasure::Ghost, _) => drop(self.reads.borrow_mut().ghosts.insert(owner(place))),
            _ => self.require(place, 1),
        }
        Ranged::Known(from_origin(measure, of_full(measure, place)))
    }

    fn compare(&self, lower: &Ranged, upper: &Ranged) -> Sign {
        match (upper.minus(lower), lower, upper) {
            (Ranged::Known(difference), ..) => self.parameters.sign(&difference),
            (Ranged::Between(Some(low), _), ..) if low > Rational::ZERO => Sign::Positive,
            (Ranged::Between(_, Some(high)), ..) if high < Rational::ZERO => Sign::Negative,
            (Ranged::Between(Some(low), _), ..) if low.is_zero() => Sign::NonNegative,
            (Ranged::Between(_, Some(high)), ..) if high.is_zero() => Sign::NonPositive,
            // A bound that holds a free parameter.
            (_, Ranged::Between(Some(low), None), Ranged::Known(bound)) => {
                let is_above = self.parameters.sign(&(Fraction::from(low.clone()) - bound)) == Sign::Positive;
                if is_above { Sign::Negative } else { Sign::Unknown }
            }
            (_, Ranged::Known(bound), Ranged::Between(Some(low), None)) => {
                let is_above = self.parameters.sign(&(Fraction::from(low.clone()) - bound)) == Sign::Positive;
                if is_above { Sign::Positive } else { Sign::Unknown }
            }
            _ => Sign::Unknown,
        }
    }
}

/// The same terms, if the layer has left all their weights.
pub(super) fn known(terms: TapSum<Ranged>, span: Span) -> Evaluated<TapSum<Fraction>> {
    let term = |(tap, weight): (_, Ranged)| Some((tap, weight.exact()?.clone()));
    terms.into_iter().map(term).collect::<Option<_>>().map_or_else(|| fail(Cause::OpenSign(None), span), Ok)
}

/// What is the same on a whole region of cells.
#[derive(Clone, Debug)]
pub(crate) struct Regional<T> {
    pub value: T,
    reads: Reads,
}

impl<T> Regional<T> {
    /// For the cells above the wall: the lowest row of column `i` that has it. `wall` gives a column's row of layer 0.
    pub fn first_row(&self, i: i32, wall: impl Fn(i32) -> i32) -> i32 {
        self.reads.depths.iter().map(|([k, l], depth)| wall(i + k) + depth - l).fold(wall(i) + 1, i32::max)
    }

    /// For the full cells under the ramp of the Cartesian mesh: the highest such row.
    pub fn last_row(&self, i: i32, wall: impl Fn(i32) -> i32) -> i32 {
        self.reads.layers.iter().map(|[k, l]| wall(i + k) - l).fold(wall(i), i32::min)
    }

    /// The offsets at which it took a cell to be no ghost.
    pub fn ghost_reads(&self) -> impl Iterator<Item = Cell> + '_ {
        self.reads.ghosts.iter().copied()
    }
}

/// A cell's update, and what its states stand for.
pub(super) type Whole = (CellUpdate<Fraction>, Vec<TapSum<Fraction>>);

/// A step on the ramp, as far as it does not depend on the wall.
#[derive(Clone, Debug)]
pub(crate) struct RampStep {
    pub stepping: Stepping,
    pub plan: Plan,
    /// Far above the wall.
    pub far: Regional<Whole>,
    /// On full cells that all have layer 0, if these have an update.
    pub under: Option<Regional<Whole>>,
}

fn whole(replay: &mut Replay<FullCells>) -> Evaluated<Whole> {
    let (mut faulty, span) = (None, replay.plan.components[0].span);
    let CellUpdate { equations, kind } = replay.update([0, 0], &mut |_, fault| faulty = Some(fault))?;
    faulty.map_or(Ok(()), Err)?;
    let equations = equations.into_iter().map(|terms| terms.map(|terms| known(terms, span)).transpose());
    let meanings = replay.checked_meanings([0, 0])?.into_iter().map(|terms| known(terms, span));
    Ok((CellUpdate { equations: equations.collect::<Evaluated<_>>()?, kind }, meanings.collect::<Evaluated<_>>()?))
}

impl Lowering<'_> {
    fn on_full_cells<T>(
        &mut self,
        plan: &Plan,
        depth: Option<i32>,
        job: impl Fn(&mut Replay<FullCells>) -> Evaluated<T>,
    ) -> Evaluated<Regional<T>> {
        let mesh = FullCells { parameters: &self.parameters, depth, reads: RefCell::default() };
        let mut replay = Replay::new(plan, &mesh);
        let (value, divisors) = (job(&mut replay)?, replay.divisors);
        let reads = mesh.reads.into_inner();
        self.parameters.divisors.written.extend(divisors);
        Ok(Regional { value, reads })
    }

    /// What `job` gives on all cells that lie deep enough in the fluid.
    pub(super) fn far_from_wall<T>(
        &mut self,
        plan: &Plan,
        job: impl Fn(&mut Replay<FullCells>) -> Evaluated<T>,
    ) -> Lowered<Regional<T>> {
        let mut depth = 1;
        loop {
            match self.on_full_cells(plan, Some(depth), &job) {
                Err(Fault { cause: Cause::OpenSign(None), .. }) if depth <= limits::LAYERS => depth += 1,
                // The layer may be compared with a free parameter. If not, the run values show the mistake.
                Err(Fault { cause: Cause::OpenSign(None), span })
                    if self.parameters.list.iter().any(|parameter| parameter.is_symbol) =>
                {
                    let cause = "no layer was found from which on all cells are alike, at all values of the parameters";
                    return Err(LowerError::Unresolved(Box::new(Mistake::new(span, cause))));
                }
                found => return found.map_err(|fault| fault.on(None)),
            }
        }
    }

    pub(super) fn step_of(&mut self, plan: Plan) -> Lowered<RampStep> {
        Ok(RampStep { stepping: self.stepping(), far: self.far_from_wall(&plan, whole)?, under: None, plan })
    }

    /// The step at the parameters' values, for a run. `is_cartesian` asks for the cells under the ramp too.
    pub fn ramp_step(&mut self, is_cartesian: bool) -> Lowered<RampStep> {
        let plan = self.plan(|_| Ok(()))?.0;
        let under = is_cartesian.then(|| self.on_full_cells(&plan, None, whole).ok()).flatten();
        Ok(RampStep { stepping: self.stepping(), under, ..self.step_of(plan)? })
    }
}
