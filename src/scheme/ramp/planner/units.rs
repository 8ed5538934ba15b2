//! Units in a plan. No line states those of an implicit stage, so they are unknowns, which the sums that
//! hold it settle.

use super::{PlannedTerm, Planner};
use crate::language::Span;
use crate::scheme::Units;
use crate::scheme::error::{Lowered, refuse_with_help};
use crate::scheme::evaluate::agreement::advice;
use std::collections::HashMap;

/// These units, times those of a stage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Dimension {
    pub units: Units,
    pub stage: Option<usize>,
}

impl From<Units> for Dimension {
    fn from(units: Units) -> Self {
        Dimension { units, stage: None }
    }
}

impl Dimension {
    /// The scheme is linear, so at most one of the two holds a stage, and to the first power.
    pub fn times(self, other: Dimension, power: i32) -> Dimension {
        Dimension { units: self.units.times(other.units, power), stage: self.stage.or(other.stage) }
    }
}

/// What the units of each stage have been found to be.
#[derive(Default)]
pub(super) struct StageUnits(HashMap<usize, Dimension>);

impl StageUnits {
    pub fn resolved(&self, mut dimension: Dimension) -> Dimension {
        while let Some(known) = dimension.stage.and_then(|stage| self.0.get(&stage)) {
            dimension = known.times(dimension.units.into(), 1);
        }
        dimension
    }

    /// Makes the two equal; or returns them, if they differ whatever the stages' units are.
    fn unify(&mut self, first: Dimension, second: Dimension) -> Result<(), [Units; 2]> {
        let (first, second) = (self.resolved(first), self.resolved(second));
        let (open, other) = if first.stage.is_some() { (first, second) } else { (second, first) };
        match open.stage {
            Some(stage) if open.stage != other.stage => drop(self.0.insert(stage, other.times(open.units.into(), -1))),
            _ if first.units != second.units => return Err([first.units, second.units]),
            _ => {}
        }
        Ok(())
    }
}

impl Planner<'_, '_> {
    /// Holds a term to the units of those before it.
    pub(super) fn agree(&mut self, earlier: &mut Option<Dimension>, term: PlannedTerm, span: Span) -> Lowered<()> {
        let (Some(wanted), Some(found)) = (*earlier, term.units) else {
            *earlier = earlier.or(term.units);
            return Ok(());
        };
        self.stage_units.unify(wanted, found).or_else(|[wanted, found]| {
            let quoted: String = self.lowering.program.sources.quote(span).chars().take(60).collect();
            let cause = format!("units disagree: `{quoted}` is {found}, where {wanted} is needed");
            refuse_with_help(span, cause, advice(found, wanted, false))
        })
    }

    pub(super) fn expect_units(&mut self, term: PlannedTerm, units: impl Into<Dimension>, span: Span) -> Lowered<()> {
        self.agree(&mut Some(units.into()), term, span)
    }
}
