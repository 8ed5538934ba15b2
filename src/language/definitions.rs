//! The grammar of definitions.

use super::cursor::{Cursor, Parsed};
use super::lexer::TokenKind;
use super::syntax::{
    Comparison, Condition, Counter, Defines, Definition, Expression, Fit, Form, Name, Reference, Relation,
};
use super::{Mistake, Span, limits, rate_name, spelling};
use std::sync::Arc;

fn formals(arguments: &[Expression]) -> Parsed<Vec<Name>> {
    let formal = |argument: &Expression| match argument.word() {
        Some(word) => Ok(Name { text: word.to_owned(), span: argument.span }),
        None => Err(Mistake::new(argument.span, "an operator's argument is a name here, as in `slope(q)[i] = ...`")
            .help("an index goes in square brackets; a list is defined whole, as in `V[i] = [a, b]`")),
    };
    arguments.iter().map(formal).collect()
}

/// The ranges of a line's own indices, as its labels.
fn labels(counters: Vec<Counter>) -> Option<Condition> {
    let span = counters.first()?.name.span.to(counters.last()?.last.span);
    let comparisons = counters.into_iter().flat_map(|Counter { name, first, last }| {
        let (span, reference) = (name.span, Reference { name, arguments: Vec::new(), index: Vec::new() });
        let index = Expression { form: Form::Reference(reference), span };
        let span = span.to(last.span);
        [(first, index.clone()), (index, last)].map(|(left, right)| Comparison {
            left,
            relation: Relation::AtMost,
            right,
            span,
        })
    });
    Some(Condition { comparisons: comparisons.collect(), span })
}

impl Cursor<'_> {
    /// What follows `fit`: a definition for each operator.
    pub fn fit(&mut self, start: Span) -> Parsed<Vec<Definition>> {
        let heads = self.list(|cursor| {
            let head = cursor.reference()?;
            let written = cursor.written_since(Span { start: head.name.span.end, ..head.name.span });
            Ok((head, written))
        })?;
        let example = "a fit reads `fit g(q)[i] to g*(x[i+k] - x[i]) = q[i+k] - q[i] for k in -1..1`";
        for (k, (Reference { name, index, .. }, written)) in heads.iter().enumerate() {
            let cause = match k {
                limits::FITTED.. => format!("this is past the limit of {} operators in one fit", limits::FITTED),
                _ if index.is_empty() => "what is fitted is a field or an operator, with an index".into(),
                _ if *written != heads[0].1 => "the operators of a fit have the same arguments and index".into(),
                _ if heads[..k].iter().any(|(other, _)| other.name.text == name.text) => "this is fitted twice".into(),
                _ => continue,
            };
            return Err(Mistake::new(name.span, cause).help(example));
        }
        self.expect("to").map_err(|mistake| mistake.help(example))?;
        let left = self.expression()?;
        self.expect("=")?;
        let (body, weight, mut ranges) = (self.expression()?, self.weight()?, self.ranges()?);
        let weight = if weight.is_none() { self.weight()? } else { weight };
        let is_index = |counter: &mut Counter| {
            heads[0].0.index.iter().any(|part| {
                matches!(&*counter.name.text, "i" | "j" | "k" | "l" | "m") && part.mentions(&[&counter.name.text])
            })
        };
        let condition = labels(ranges.counters.extract_if(.., is_index).collect());
        let unknowns = heads.iter().map(|(head, _)| head.name.clone()).collect();
        let (defines, span) = (Defines::Fitted(Arc::new(Fit { unknowns, left, ranges, weight })), self.since(start));
        self.room = self.room.checked_sub((heads.len() - 1) * (span.end - span.start)).ok_or_else(|| {
            let cause = format!("the scheme is past the limit of {} bytes on file size", limits::BYTES);
            Mistake::new(span, cause).help("a fit counts once for each of its operators")
        })?;
        let definition = |(Reference { name, arguments, index }, _)| {
            let (defines, body, condition) = (defines.clone(), body.clone(), condition.clone());
            Ok(Definition { defines, name, formals: formals(&arguments)?, index, body, condition, guard: None, span })
        };
        heads.into_iter().map(definition).collect()
    }

    fn weight(&mut self) -> Parsed<Option<Expression>> {
        self.eat("weight").then(|| self.expression()).transpose()
    }

    /// The line that begins at `start`, from its name on.
    pub fn definition(&mut self, start: Span, mut defines: Defines) -> Parsed<Definition> {
        let Reference { name, arguments, index } = self.reference()?;
        if self.sees(0, "^") {
            return Err(self.unexpected("`=`").help(spelling::TIME_LEVELS));
        }
        let formals = formals(&arguments)?;
        if self.sees(0, ":") {
            let Defines::Unknown(left) = &mut defines else {
                return Err(self.unexpected("`=`").help("an equation after a colon needs `implicit` before its name"));
            };
            self.advance();
            *left = Some(self.expression()?);
        }
        self.expect("=")?;
        let body = self.expression()?;
        let (condition, guard) = self.scope()?;
        Ok(Definition { defines, name, formals, index, body, condition, guard, span: self.since(start) })
    }

    /// Whether the head of a rate, such as `dS/dt`, comes next.
    pub fn sees_rate(&self) -> bool {
        let is_differential = matches!(self.peek(0), TokenKind::Name(name) if name.len() > 1 && name.starts_with('d'));
        is_differential && self.sees(1, "/") && self.sees(2, "dt")
    }

    /// `dS/dt[index] = body`, with its `for` and `where`.
    pub fn rate(&mut self) -> Parsed<Definition> {
        let Name { text: differential, span: start } = self.name()?;
        self.advance();
        let mut rate = self.definition(start, Defines::Value)?;
        rate.name = Name { text: rate_name(&differential[1..]), span: start.to(rate.name.span) };
        if rate.index.is_empty() || !rate.formals.is_empty() {
            let mistake = Mistake::new(rate.name.span, "a rate is a field, with an index and no arguments");
            return Err(mistake.help(format!("write `{}[i] = ...`", rate.name.text)));
        }
        Ok(rate)
    }

    /// What follows `implicit`.
    pub fn implicit(&mut self, start: Span) -> Parsed<Definition> {
        self.bare_equation().map_or_else(|| self.definition(start, Defines::Unknown(None)), Err)
    }

    /// The mistake, if an equation comes next that has more than a name on its left.
    pub fn bare_equation(&mut self) -> Option<Mistake> {
        let left = self.look_ahead(|cursor| {
            let left = cursor.expression()?;
            cursor.expect("=").map(|()| left)
        })?;
        let mut fields = Vec::new();
        left.references(&mut |reference| fields.extend((!reference.index.is_empty()).then_some(reference)));
        let unknown = fields.iter().find(|field| field.name.text.ends_with("new")).or(fields.first())?;
        matches!(left.form, Form::Sum(_) | Form::Product(_)).then(|| {
            let (name, index) = (&unknown.name.text, if unknown.index.len() == 1 { "i" } else { "i,j" });
            let operand = if unknown.arguments.is_empty() { "" } else { "(q)" };
            Mistake::new(left.span, "a definition has one name on its left, and this is an equation")
                .help(format!("name what it is solved for: `implicit {name}{operand}[{index}]: left = right`"))
        })
    }
}
