//! The syntax tree of a scheme file.

use super::Span;
use crate::algebra::Rational;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Number(Rational),
    Reference(Reference),
    /// Terms, each with whether it is subtracted.
    Sum(Vec<(bool, Expression)>),
    /// Factors, each with whether it divides.
    Product(Vec<(bool, Expression)>),
    Power(Box<Expression>, Box<Expression>),
    /// An argument with a name, as in `exact(s, t = dt/2)`.
    Named(Name, Box<Expression>),
    /// The argument of `sum`, or the rule of a list: a term, for each value of some counters.
    Each(Box<Expression>, Box<Ranges>),
    /// `[a, b, c]`. A matrix is the list of its rows. No list is left when evaluation starts.
    List(Vec<Expression>),
}

/// `name`, `name[index]`, `name(arguments)` or `name(arguments)[index]`.
#[derive(Clone, Debug)]
pub(crate) struct Reference {
    pub name: Name,
    pub arguments: Vec<Expression>,
    pub index: Vec<Expression>,
}

impl Expression {
    /// The name, if the expression is one bare name.
    pub fn word(&self) -> Option<&str> {
        match &self.form {
            Form::Reference(Reference { name, arguments, index }) if arguments.is_empty() && index.is_empty() => {
                Some(&name.text)
            }
            _ => None,
        }
    }

    pub fn mentions(&self, names: &[&str]) -> bool {
        let mut found = false;
        self.references(&mut |reference| found |= names.contains(&reference.name.text.as_str()));
        found
    }

    /// Calls `visit` on each reference, outer ones first.
    pub fn references<'a>(&'a self, visit: &mut impl FnMut(&'a Reference)) {
        self.walk(&mut |part| part.reference().into_iter().for_each(&mut *visit));
    }

    pub fn reference(&self) -> Option<&Reference> {
        if let Form::Reference(reference) = &self.form { Some(reference) } else { None }
    }

    /// Calls `visit` on the expression and on all its parts, outer ones first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expression)) {
        visit(self);
        match &self.form {
            Form::Number(_) => {}
            Form::Reference(reference) => {
                reference.arguments.iter().chain(&reference.index).for_each(|part| part.walk(visit));
            }
            Form::Sum(parts) | Form::Product(parts) => parts.iter().for_each(|(_, part)| part.walk(visit)),
            Form::Power(base, exponent) => [base, exponent].iter().for_each(|part| part.walk(visit)),
            Form::Named(_, value) => value.walk(visit),
            Form::List(items) => items.iter().for_each(|item| item.walk(visit)),
            Form::Each(term, ranges) => {
                term.walk(visit);
                ranges.walk(visit);
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Less,
    AtMost,
    Equal,
}

/// `left < right`, `left <= right` or `left = right`. The parser turns `>` round.
#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub left: Expression,
    pub relation: Relation,
    pub right: Expression,
    pub span: Span,
}

/// What follows `for`: comparisons that all hold. `i in a..b` is two of them.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub comparisons: Vec<Comparison>,
    pub span: Span,
}

/// What follows `where`.
#[derive(Clone, Debug)]
pub(crate) enum Guard {
    Comparison(Box<Comparison>),
    All(Vec<Guard>),
    Any(Vec<Guard>),
}

impl Guard {
    /// Calls `visit` on each side of each comparison, and on all their parts.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expression)) {
        match self {
            Guard::Comparison(comparison) => {
                [&comparison.left, &comparison.right].iter().for_each(|side| side.walk(visit))
            }
            Guard::All(parts) | Guard::Any(parts) => parts.iter().for_each(|part| part.walk(visit)),
        }
    }
}

/// `name in first..last`.
#[derive(Clone, Debug)]
pub(crate) struct Counter {
    pub name: Name,
    pub first: Expression,
    pub last: Expression,
}

/// `for k in a..b, l in c..d where guard`, in a sum or a fit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ranges {
    pub counters: Vec<Counter>,
    pub guard: Option<Guard>,
}

impl Ranges {
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expression)) {
        self.counters.iter().flat_map(|counter| [&counter.first, &counter.last]).for_each(|end| end.walk(visit));
        self.guard.iter().for_each(|guard| guard.walk(visit));
    }
}

/// `fit a(q)[i], b(q)[i] to left = body for ranges weight w`. Each of the unknowns is a definition that shares this.
#[derive(Clone, Debug)]
pub(crate) struct Fit {
    pub unknowns: Vec<Name>,
    pub left: Expression,
    pub ranges: Ranges,
    /// The factor of each squared residual.
    pub weight: Option<Expression>,
}

/// What a definition says of its name.
#[derive(Clone, Debug)]
pub(crate) enum Defines {
    /// `P[i] = body`.
    Value,
    /// `state M[i] = body`: what a state stands for.
    Meaning,
    /// `implicit Y[i] = body`, or with this left side `implicit Y[i]: left = body`.
    Unknown(Option<Expression>),
    /// One of the least-squares solutions of a `fit` line.
    Fitted(Arc<Fit>),
}

/// `name(formals)[index] = body for condition where guard`. The name of a rate is all of `dS/dt`.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub defines: Defines,
    pub name: Name,
    pub formals: Vec<Name>,
    pub index: Vec<Expression>,
    pub body: Expression,
    pub condition: Option<Condition>,
    pub guard: Option<Guard>,
    pub span: Span,
}

/// `name = value` after `param`, `set`, `--set` or `with`.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub name: Name,
    pub value: Expression,
    /// The end of a range `value..last`.
    pub last: Option<Expression>,
}

#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub label: Option<String>,
    pub negated: bool,
    pub statement: Statement,
    /// The one state that it speaks of.
    pub of: Option<Name>,
    pub condition: Option<Condition>,
    pub guard: Option<Guard>,
    /// Of parameters, for all of whose values it holds.
    pub ranges: Vec<Counter>,
    pub settings: Vec<Setting>,
    /// All that follows the label.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Norm {
    L1,
    Maximum,
}

impl Norm {
    pub const BOTH: [Self; 2] = [Self::L1, Self::Maximum];
}

/// When an error is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum After {
    Step,
    Lap,
}

/// A published figure and how far the true one may lie from it.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub value: Rational,
    pub within: Rational,
}

/// A row of a published table; an error that the table leaves out is `None`.
#[derive(Clone, Debug)]
pub(crate) struct TableRow {
    pub n: usize,
    pub l1: Option<Rational>,
    pub linf: Option<Rational>,
}

/// Published errors, with a relative tolerance for each norm.
#[derive(Clone, Debug)]
pub(crate) struct PublishedTable {
    pub within_l1: Rational,
    pub within_linf: Rational,
    pub rows: Vec<TableRow>,
}

#[derive(Clone, Debug)]
pub(crate) enum RampStatement {
    Order { norm: Norm, order: Figure },
    AtLeast { norm: Norm, order: Rational },
    AtMost { norm: Norm, order: Rational },
    Errors(PublishedTable),
}

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    /// `subject = terms + O(h^below)`; the subject is `L[…]`, `L(gamma)[…]` or a field.
    Expansion {
        subject: Reference,
        terms: Vec<(bool, Expression)>,
        below: u32,
    },
    Conservative,
    /// The weights stay finite as `alpha` tends to 0. Only a `require` line says so.
    Bounded,
    Gamma {
        subject: Reference,
        value: Expression,
        within: Option<Rational>,
    },
    GammaBounded,
    GammaDecay(Figure),
    Order {
        norm: Norm,
        after: After,
        order: u32,
    },
    MeasuredOrder {
        norm: Norm,
        after: After,
        order: Figure,
    },
    FarStable,
    /// Alternatives, each a list of comparisons that all hold.
    FarStableIff(Vec<Vec<Comparison>>),
    FarStableUpTo(Figure),
    Stable,
    StableUpTo(Figure),
    Growth(Figure),
    ProvedStable,
    ProvedUnstable,
    Converges {
        order: u32,
        /// One error constant serves all the values in the claim's ranges.
        is_uniform: bool,
    },
    Monotone,
    Tvd,
    Errors {
        after: After,
        corrected: bool,
        table: PublishedTable,
    },
    Ramp(RampStatement),
}

/// `left = right` after `equation` or `boundary`, in the unknowns of the true solution.
#[derive(Clone, Debug)]
pub(crate) struct Equality {
    pub left: Expression,
    pub right: Expression,
    pub span: Span,
}

/// `boundary left = right at places`.
#[derive(Clone, Debug)]
pub(crate) struct BoundaryLine {
    pub condition: Equality,
    pub places: Vec<Expression>,
}

/// One line of a file, with those that continue it.
#[derive(Clone, Debug)]
pub(crate) enum FileLine {
    Title(String),
    Source(String),
    Note(String),
    Include(Name),
    Parameters(Vec<Setting>),
    Coefficients(Vec<Setting>),
    Assume(Vec<Comparison>),
    Set(Vec<Setting>),
    Unknown(Vec<Name>),
    Equations(Vec<Equality>),
    Boundary(Vec<BoundaryLine>),
    Require(Claim),
    Claim(Claim),
    /// One, or those of a `fit`.
    Definitions(Vec<Definition>),
}
