//! The plan of an expansion: its condition, and its two sides.

use crate::language::is_state_or_entry;
use crate::language::limits;
use crate::language::syntax::{Claim, Expression, Reference};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::evaluate::agreement::advice;
use crate::scheme::names::vocabulary::ONLY_DERIVATIVES;
use crate::scheme::parts::plan::{NodeId, Operation, Test};
use crate::scheme::parts::{Frame, IndexBinding, Place, parity};
use crate::scheme::{Lowering, Source, Units, Value};

pub(super) struct PlannedClaim {
    pub test: Test,
    /// `None` for `L`.
    pub field: Option<NodeId>,
    /// Its derivatives of `s` are true data at a point.
    pub claimed: NodeId,
    pub units: Units,
}

impl<'p> Lowering<'p> {
    /// `subject = terms + O(h^below)`, on the place that lies `shift` from cell `(i, j)`.
    pub(super) fn plan_claim(
        &mut self,
        claim: &'p Claim,
        subject: &'p Reference,
        terms: &'p [(bool, Expression)],
        below: u32,
        shift: Place,
    ) -> Lowered<PlannedClaim> {
        let (frame, span) =
            (Frame { variables: ["i", "j"], cell: IndexBinding::Cell([0, 0]), ..Frame::default() }, subject.name.span);
        self.recorder.subject = Some((subject, shift));
        let test = self.test(claim.guard.as_ref(), frame)?;
        let is_far = subject.index.iter().all(|index| index.word() == Some("far"));
        let states = &self.components.states;
        let state =
            claim.of.as_ref().and_then(|name| states.iter().find(|state| is_state_or_entry(state.name, &name.text)));
        let field = match (subject.name.text.as_str(), state.unwrap_or(&states[0]).shift) {
            ("L", _) if !subject.arguments.is_empty() => return refuse(span, "`L` takes `gamma`, or no argument"),
            ("L", home) if is_far || home == parity(shift) => None,
            ("L", [0, 0]) => return refuse(span, "`L` is a cell field, but this is an edge"),
            ("L", _) => return refuse(span, "this state lies on edges, and so does its `L`"),
            _ if is_far => return refuse(span, "`far` goes with `L`; give a field an index such as `[i,j]`"),
            _ => Some(self.reference(subject, span, frame)?),
        };
        if field.as_ref().is_some_and(|field| !field.holds_data() && !field.is_zero()) {
            return refuse(span, "the left of a claim is `L` or a field made from the solution");
        }
        let units = field.as_ref().filter(|field| !field.vanishes()).map_or(Units::SOLUTION, |field| field.units);
        if units.length.unsigned_abs() > limits::EXPANSION_DEPTH {
            return refuse(span, "the power of `h` in this field is past the limit on expansion depth");
        }
        let mut claimed = Value::default();
        for (subtract, term) in terms {
            let first = self.recorder.plan.nodes.len();
            let value = self.evaluate(term, Frame { has_solution: true, ..frame })?;
            if !value.has_units(units) && !field.as_ref().is_some_and(Value::is_zero) {
                let quoted: String = self.program.sources.quote(term.span).chars().take(60).collect();
                let cause = format!("units disagree: `{quoted}` is {}, where {units} is needed", value.units);
                return refuse_with_help(term.span, cause, advice(value.units, units, false));
            }
            self.check_claimed(first, term, i64::from(below) - i64::from(units.length))?;
            claimed = claimed.plus(*subtract, value);
        }
        self.recorder.subject = None;
        let field = field.map(|field| self.recorder.node(&field, span)).transpose()?.map(|node| node.id);
        Ok(PlannedClaim { test, field, claimed: self.recorder.node(&claimed, claim.span)?.id, units })
    }

    /// Holds a term on the right, whose nodes start at `first`, to derivatives of `s` of an order under `depth`.
    fn check_claimed(&self, first: NodeId, term: &Expression, depth: i64) -> Lowered<()> {
        if term.mentions(&["exact", "average"]) {
            return refuse(term.span, ONLY_DERIVATIVES);
        }
        let plan = &self.recorder.plan;
        for node in plan.nodes[first..].iter().filter(|node| node.holds_data) {
            match node.operation {
                Operation::Read(source, _) => match plan.sources[source] {
                    Source::True(k) if i64::from(plan.data[k].probe.derivative.iter().sum::<u32>()) >= depth => {
                        let cause =
                            "this term is no larger than the remainder, so the claim would say nothing about it";
                        let help = "raise the power in `O(h^p)`, or leave the term out";
                        return refuse_with_help(term.span, cause, help);
                    }
                    Source::True(_) => {}
                    _ => return refuse(term.span, ONLY_DERIVATIVES),
                },
                Operation::Field(..) | Operation::Fitted(..) => return refuse(term.span, ONLY_DERIVATIVES),
                _ => {}
            }
        }
        Ok(())
    }
}
