//! Whether a value can be a stencil: one that is local, and does not depend on where the mesh lies.

use super::geometry::{FAR, Geometry, LAST_LABEL, depends_on_position};
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::vocabulary::{NO_VARYING_SPEED, ONLY_IN_EXACT};
use crate::scheme::{Domain, Label, Stencil, Value};

impl Geometry {
    /// A value as a stencil of `cell`.
    pub fn checked_stencil(&self, value: &Value, cell: Label, span: Span) -> Lowered<Stencil> {
        if value.is_local() {
            return refuse(span, ONLY_IN_EXACT);
        }
        let stencil = value.stencil(cell);
        if self.domain == Domain::Bounded && value.holds(|weight| weight.contains(LAST_LABEL)) {
            let help = "only distances between cells at the same end may enter a weight";
            return refuse_with_help(span, "a weight depends on the number of cells", help);
        }
        if stencil.terms.iter().any(|(_, weight)| depends_on_position(weight)) {
            return refuse_with_help(span, "a weight depends on the position `x` itself", NO_VARYING_SPEED);
        }
        match stencil.reach() {
            reach if reach > FAR.i / 2 => refuse_with_help(
                span,
                "this line covers every cell, but reads one by its number",
                "write the index with `i`, or add `for` to the line",
            ),
            _ if value.reads().any(|(_, read, _)| read.from != cell.from) => refuse_with_help(
                span,
                "one end reads the other, which is far away",
                "for a ring of cells, leave out `set domain = bounded`",
            ),
            reach if reach > limits::REACH => {
                refuse(span, format!("this reads past the limit of {} cells on stencil reach", limits::REACH))
            }
            _ => Ok(stencil),
        }
    }
}
