//! What a file sets of the ramp, as written.

use crate::algebra::Rational;
use crate::language::Span;
use crate::language::syntax::Expression;

#[derive(Clone, Debug)]
pub(crate) struct RampSettings<'p> {
    /// Of `set domain = ramp`.
    pub span: Span,
    pub rise: Option<(Rational, Span)>,
    pub offset: Option<(Rational, Span)>,
    pub courant: Option<&'p Expression>,
}
