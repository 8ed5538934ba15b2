//! The local names around an expression.

use super::entries::ListShape;
use super::labels::AxisLabel;
use crate::algebra::Rational;
use crate::language::syntax::{Condition, Expression};
use std::rc::Rc;

#[derive(Clone, Debug)]
pub(super) enum LocalMeaning {
    /// A counter or a formal that this number replaces.
    Fixed(Rational),
    /// A counter that stays one. Its sum can be written out term by term.
    Counter,
    /// `i` or `j`, with its value if the line is for one label.
    Index(Option<AxisLabel>),
    Formal(ListShape),
    /// A name whose value only evaluation knows, such as the counter of a fit.
    Unresolved,
}

/// What an operator is rewritten for, of one of its arguments.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum InstanceArgument {
    Shaped(ListShape),
    /// The value of one of the `fixed_formals`, which is passed no more.
    Fixed(Rational),
}

/// The places that a field's line covers.
#[derive(Clone, Debug)]
pub(super) struct LineHead {
    pub index: Vec<Expression>,
    pub condition: Option<Condition>,
}

/// Whether a part of an expression can become a definition of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Sharing {
    #[default]
    Free,
    /// A field may stand without its index here, as `S` does in `slope(S)[i]`.
    InArgument,
    /// The part has no meaning elsewhere, as `s` has none outside `exact`.
    Never,
}

#[derive(Clone, Debug, Default)]
pub(super) struct ListScope {
    /// The innermost last.
    pub locals: Vec<(String, LocalMeaning)>,
    pub head: Option<Rc<LineHead>>,
    pub sharing: Sharing,
    /// The place of the line among the file's definitions.
    pub position: usize,
}

impl ListScope {
    pub fn local(&self, name: &str) -> Option<&LocalMeaning> {
        self.locals.iter().rfind(|(local, _)| local == name).map(|(_, meaning)| meaning)
    }

    /// Whether a rewritten name, such as `w(0)`, is an entry of a formal. It hides the entry of the file's own `w`.
    pub fn has_entry(&self, name: &str) -> bool {
        let Some((list, place)) = name.split_once('(') else { return false };
        let is_formal = |(local, meaning): &(String, _)| local == list && matches!(meaning, LocalMeaning::Formal(_));
        // `w(0..1)` is a function that chooses an entry.
        !place.contains("..") && self.locals.iter().any(is_formal)
    }

    pub fn with(&self, name: &str, meaning: LocalMeaning) -> ListScope {
        let mut inner = self.clone();
        inner.locals.push((name.to_owned(), meaning));
        inner
    }

    /// Whether numbers have replaced a name. Arithmetic on numbers is then tidied up, and else left as it is written.
    pub fn has_values(&self) -> bool {
        self.locals.iter().any(|(_, meaning)| matches!(meaning, LocalMeaning::Fixed(_)))
    }

    pub fn in_argument(&self) -> ListScope {
        let sharing = if self.sharing == Sharing::Never { Sharing::Never } else { Sharing::InArgument };
        ListScope { sharing, ..self.clone() }
    }

    pub fn unshared(&self) -> ListScope {
        ListScope { sharing: Sharing::Never, ..self.clone() }
    }
}
