//! The plan of an expansion: its condition, and its two sides.

use crate::language::is_state_or_entry;
use crate::language::limits;
use crate::language::syntax::{Claim, Expression, Reference};
use crate::scheme::error::{Lowered, refuse};
use crate::scheme::names::vocabulary::ONLY_DERIVATIVES;
use crate::scheme::parts::Frame;
use crate::scheme::parts::plan::{NodeId, Operation, Test};
use crate::scheme::{Label, Lowering, Source, Subject, TermLimits, Units, Value};

pub(super) struct PlannedClaim {
    pub test: Test,
    /// `None` for `L`.
    pub field: Option<NodeId>,
    /// Its derivatives of `s` are true data at a point.
    pub claimed: NodeId,
    pub units: Units,
}

impl<'p> Lowering<'p> {
    /// `subject = terms + O(h^below)`, on the place that `places` has beside cell `(i, j)`.
    pub(super) fn plan_claim(
        &mut self,
        claim: &'p Claim,
        subject: &'p Reference,
        terms: &'p [(bool, Expression)],
        below: u32,
        places: &Subject,
    ) -> Lowered<PlannedClaim> {
        let states = &self.components.states;
        let state =
            claim.of.as_ref().and_then(|name| states.iter().find(|state| is_state_or_entry(state.name, &name.text)));
        places.check_left_side(subject, state.unwrap_or(&states[0]).shift, 2)?;
        let (right, span) = (self.claim_frame(Some(Label::default())), subject.name.span);
        let left = Frame { has_solution: false, ..right };
        self.recorder.subject = Some((subject, places.shift()));
        let test = self.test(claim.guard.as_ref(), left)?;
        let field = if subject.name.text == "L" { None } else { Some(self.reference(subject, span, left)?) };
        if field.as_ref().is_some_and(|field| !field.holds_data() && !field.is_zero()) {
            return refuse(span, "the left of a claim is `L` or a field made from the solution");
        }
        let units = field.as_ref().filter(|field| !field.vanishes()).map_or(Units::SOLUTION, |field| field.units);
        if units.length.unsigned_abs() > limits::EXPANSION_DEPTH {
            return refuse(span, "the power of `h` in this field is past the limit on expansion depth");
        }
        let (mut claimed, wanted) = (Value::default(), TermLimits { units, below: Some(below) });
        for (subtract, term) in terms {
            let first = self.recorder.plan.nodes.len();
            let value = self.evaluate(term, right)?;
            if !field.as_ref().is_some_and(Value::is_zero) {
                wanted.check_units(&value, term.span)?;
            }
            self.check_claimed(first, term, wanted)?;
            claimed = claimed.plus(*subtract, value);
        }
        self.recorder.subject = None;
        let field = field.map(|field| self.recorder.node(&field, span)).transpose()?.map(|node| node.id);
        Ok(PlannedClaim { test, field, claimed: self.recorder.node(&claimed, claim.span)?.id, units })
    }

    /// Holds a term on the right, whose nodes start at `first`, to derivatives of `s` within the limits.
    fn check_claimed(&self, first: NodeId, term: &Expression, wanted: TermLimits) -> Lowered<()> {
        if term.mentions(&["exact", "average"]) {
            return refuse(term.span, ONLY_DERIVATIVES);
        }
        let plan = &self.recorder.plan;
        for node in plan.nodes[first..].iter().filter(|node| node.holds_data) {
            match node.operation {
                Operation::Read(source, _) => match plan.sources[source] {
                    Source::True(k) => wanted.check_order(plan.data[k].probe.derivative, term.span)?,
                    _ => return refuse(term.span, ONLY_DERIVATIVES),
                },
                Operation::Field(..) | Operation::Fitted(..) => return refuse(term.span, ONLY_DERIVATIVES),
                _ => {}
            }
        }
        Ok(())
    }
}
