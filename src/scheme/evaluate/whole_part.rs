//! `floor` and `ceil` of numbers and parameters.

use super::Lowering;
use crate::algebra::{Fraction, Rational};
use crate::language::Span;
use crate::language::syntax::{Reference, Relation};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::vocabulary::BY_GEOMETRY;
use crate::scheme::parts::{Frame, IndexBinding, depends_on_position, origin};
use crate::scheme::{Units, Value};
use dashu_base::BitTest;

/// The search for a floor gives up this far from its first guess.
const MOST_STEPS: usize = 256;

impl<'p> Lowering<'p> {
    /// A call of `floor` or `ceil`.
    pub(super) fn whole_part(&mut self, call: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<Value> {
        call.expect_arguments(1)?;
        call.expect_no_index()?;
        let mut argument = self.evaluate(&call.arguments[0], frame)?;
        // A run has its geometry in floats, where round-off could decide a jump.
        if argument.is_deferred() {
            let cause = format!("`{}` takes a fixed value, and this differs from cell to cell", call.name.text);
            return refuse_with_help(span, cause, BY_GEOMETRY);
        }
        // In an index `i` and `j` are symbols for whole numbers, and floor(i + a) = i + floor(a).
        let mut indices = Fraction::zero();
        if frame.cell == IndexBinding::Symbols {
            for symbol in [0, 1].map(|axis| origin(axis, false)) {
                let coefficient = argument.constant.derivative(symbol);
                if coefficient.constant().is_some_and(|number| number.is_int()) {
                    indices += coefficient * Fraction::symbol(symbol);
                }
            }
            argument.constant = &argument.constant - &indices;
        }
        Ok(Value::number(indices + self.rounded(call, &argument, span)?))
    }

    /// The value of `floor` or `ceil` at this argument.
    fn rounded(&self, call: &Reference, argument: &Value, span: Span) -> Lowered<Fraction> {
        let name = call.name.text.as_str();
        self.check_no_width(&argument.constant, span)?;
        if !argument.is_scalar() || !argument.has_units(Units::NONE) {
            return refuse(span, format!("`{name}` takes a pure number: not a field, and nothing with units"));
        }
        if depends_on_position(&argument.constant) {
            let cause = format!("`{name}` takes a fixed value, and this depends on the position in the mesh");
            let help = format!("an index may shift `i` by a fixed amount, as in `S[i - {name}(lambda)]`");
            return refuse_with_help(span, cause, help);
        }
        if name == "ceil" { Ok(-self.floor(&-&argument.constant, span)?) } else { self.floor(&argument.constant, span) }
    }

    /// The whole number n with n <= value < n + 1 on the parameters' whole range. A sample proposes it, and signs
    /// decide. An open sign is reported as that of a `min` is, so that a claim over a range is split at the jumps.
    fn floor(&self, value: &Fraction, span: Span) -> Lowered<Fraction> {
        let is_below = |whole: &Fraction| {
            let gap = whole - value;
            Relation::Less.holds_for(self.parameters.sign(&gap)).ok_or_else(|| self.open_sign(gap, span))
        };
        let samples = self.parameters.region.samples(&value.symbols());
        let sample = samples.iter().find_map(|point| value.at(point)).unwrap_or_else(|| value.clone());
        let mut whole = Fraction::from(near_floor(&sample).unwrap_or_default());
        for _ in 0..MOST_STEPS {
            let next = &whole + Fraction::one();
            if is_below(&whole)? {
                whole -= Fraction::one();
            } else if is_below(&next)? {
                return Ok(whole);
            } else {
                whole = next;
            }
        }
        Err(self.open_sign(whole - value, span))
    }
}

/// The floor of a number, or one less. `None` if a symbol occurs.
fn near_floor(number: &Fraction) -> Option<Rational> {
    let bits = number.enclose(0)?.0.floor().bit_len();
    Some(number.enclose(bits + 2)?.0.floor().into())
}
