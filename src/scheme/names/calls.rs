//! Whether a name is written with the arguments and the index that it takes.

use crate::language::Span;
use crate::language::syntax::Reference;
use crate::scheme::Nonlinearity;
use crate::scheme::error::{Lowered, refuse, refuse_with_help};

impl Reference {
    pub(in crate::scheme) fn expect_arguments(&self, count: usize) -> Lowered<()> {
        let (name, span) = (&self.name.text, self.name.span);
        match (count, self.arguments.len()) {
            (expected, given) if expected == given => Ok(()),
            (0, _) => {
                let help = format!("a product needs its sign, as in `{name}*(...)`; an index goes in square brackets");
                refuse_with_help(span, format!("`{name}` takes no arguments"), help)
            }
            (1, 0) => refuse_with_help(span, format!("`{name}` takes an argument"), format!("write `{name}(S)`")),
            (1, given) => refuse(span, format!("`{name}` takes one argument, not {given}")),
            (expected, given) => refuse(span, format!("`{name}` takes {expected} arguments, not {given}")),
        }
    }

    pub(in crate::scheme) fn expect_no_index(&self) -> Lowered<()> {
        match self.index.first() {
            Some(index) => refuse(index.span, format!("`{}` is a scalar, and takes no index", self.name.text)),
            None => Ok(()),
        }
    }

    /// Refuses arguments and an index.
    pub(in crate::scheme) fn expect_plain(&self) -> Lowered<()> {
        self.expect_arguments(0)?;
        self.expect_no_index()
    }

    /// The function that it calls, if it has the right number of arguments; `None` for `sqrt`.
    pub(in crate::scheme) fn nonlinearity(&self, span: Span) -> Lowered<Option<Nonlinearity>> {
        let name = self.name.text.as_str();
        if matches!(name, "abs" | "sqrt") {
            self.expect_arguments(1)?;
        } else if self.arguments.len() < 2 {
            return refuse(span, format!("`{name}` takes two or more arguments"));
        }
        Ok(match name {
            "min" => Some(Nonlinearity::Min),
            "max" => Some(Nonlinearity::Max),
            "abs" => Some(Nonlinearity::Abs),
            "minmod" => Some(Nonlinearity::Minmod),
            "sqrt" => None,
            _ => return refuse(span, format!("`{name}` has no value here")),
        })
    }
}
