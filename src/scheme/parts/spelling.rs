//! Writes an operator's arguments out, so that the same argument is known wherever it stands.

use super::memory::{Frame, Memory};
use crate::language::syntax::{Expression, Form, Reference};
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};

const NO_INDEX: &str = "an implicit operator is solved on all cells at once, so its argument cannot hold `i`, `j` \
    or a field's index: write it as in `D(S + dt*k)[i]`";

impl<'p> Memory<'p> {
    /// `name(a, b)` for this list of arguments. None of them may depend on the cell that reads the operator.
    pub fn spell_call(&self, name: &str, list: usize) -> Lowered<String> {
        let mut text = name.to_owned();
        for (k, &argument) in list.checked_sub(1).into_iter().flat_map(|list| &self.lists[list]).enumerate() {
            let (expression, frame) = self.arguments[argument];
            text += if k == 0 { "(" } else { ", " };
            self.spell(expression, frame, false, &mut text)?;
        }
        Ok(if list == 0 { text } else { text + ")" })
    }

    /// `is_part` says that a sum, a product or a power holds the expression.
    fn spell(&self, expression: &Expression, frame: Frame<'p>, is_part: bool, text: &mut String) -> Lowered<()> {
        let limit = limits::STAGE_SPELLING;
        if text.len() > limit {
            let cause =
                format!("written out, this argument of an implicit operator is past the limit of {limit} signs");
            return refuse_with_help(expression.span, cause, "give a part of it a name of its own");
        }
        let (parts, signs): (Vec<(bool, &Expression)>, _) = match &expression.form {
            Form::Number(number) if is_part && !number.denominator().is_one() => {
                *text += &format!("({number})");
                return Ok(());
            }
            Form::Number(number) => {
                *text += &number.to_string();
                return Ok(());
            }
            Form::Reference(reference) => {
                return self.spell_reference(reference, expression.span, frame, is_part, text);
            }
            Form::Named(name, value) => {
                *text += &format!("{} = ", name.text);
                return self.spell(value, frame, false, text);
            }
            Form::Each(..) | Form::List(_) => {
                let help = "give the sum a name of its own";
                return refuse_with_help(expression.span, "an implicit operator's argument holds no `sum`", help);
            }
            Form::Sum(terms) => (terms.iter().map(|(minus, term)| (*minus, term)).collect(), [" + ", " - "]),
            Form::Product(factors) => (factors.iter().map(|(over, factor)| (*over, factor)).collect(), ["*", "/"]),
            Form::Power(base, exponent) => (vec![(false, base), (false, exponent)], ["^", "^"]),
        };
        *text += if is_part { "(" } else { "" };
        for (k, (inverse, part)) in parts.into_iter().enumerate() {
            *text += if k > 0 { signs[usize::from(inverse)] } else { ["", "-"][usize::from(inverse)] };
            let binds_tighter = matches!((&expression.form, &part.form), (Form::Sum(_), Form::Product(_)));
            self.spell(part, frame, !binds_tighter, text)?;
        }
        *text += if is_part { ")" } else { "" };
        Ok(())
    }

    fn spell_reference(
        &self,
        Reference { name, arguments, index }: &Reference,
        span: Span,
        frame: Frame<'p>,
        is_part: bool,
        text: &mut String,
    ) -> Lowered<()> {
        if let Some(value) = self.counter(&name.text, frame) {
            *text += &if is_part && value < 0 { format!("({value})") } else { value.to_string() };
            return Ok(());
        }
        match self.formal(&name.text, frame).map(|argument| self.arguments[argument]) {
            Some((expression, outer)) => self.spell(expression, outer, is_part || !index.is_empty(), text)?,
            None if frame.variables[..self.dimension].contains(&name.text.as_str()) => {
                return refuse(span, NO_INDEX);
            }
            None if !index.is_empty() && !matches!(&*name.text, "x" | "y" | "dx" | "dy") => {
                return refuse(span, NO_INDEX);
            }
            None => *text += &name.text,
        }
        for (items, [open, close]) in [(arguments, ["(", ")"]), (index, ["[", "]"])] {
            for (k, item) in items.iter().enumerate() {
                *text += if k == 0 { open } else { ", " };
                self.spell(item, frame, false, text)?;
            }
            *text += if items.is_empty() { "" } else { close };
        }
        Ok(())
    }
}
