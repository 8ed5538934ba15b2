//! What a line such as `x[0] = ...` was meant to do, and the line that does it.

use crate::algebra::{Rational, whole_in};
use crate::language::syntax::{Definition, Expression, Form};
use crate::language::{SchemeProgram, limits};

/// The help for a line that defines `x` or `y`.
pub(super) fn moving_help(program: &SchemeProgram, line: &Definition) -> String {
    let (Some(first), Some(last)) = (line.index.first(), line.index.last()) else {
        return format!("`{}` is a coordinate; give this another name", line.name.text);
    };
    let is_edge = line.index.iter().any(|part| offset(part).is_some_and(|offset| !offset.is_int()));
    if is_edge && program.dimension == 2 {
        return "the cells of a 2d scheme are square, and their edges cannot move".into();
    }
    if is_edge {
        return edge_help(first);
    }
    let index = match line.index.len() == program.dimension {
        true => program.sources.quote(first.span.to(last.span)),
        false => vec!["0"; program.dimension].join(","),
    };
    let labels = line.condition.as_ref().map(|condition| format!(" {}", program.sources.quote(condition.span)));
    let local = if line.name.text == "x" { "xi" } else { "eta" };
    let widths = if program.dimension == 1 { "; a cell's width is set as in `dx[0] = alpha*h`" } else { "" };
    format!(
        "to move a node, say where its value lies: `state S[{index}] = exact(s, {local} = 1/2)[{index}]{}`, \
         where `{local}` runs from -1 to 1 across the cell{widths}",
        labels.unwrap_or_default()
    )
}

/// The widths that move an edge and no other. An edge that has no plain label is shown by that of cell 0.
fn edge_help(index: &Expression) -> String {
    let mut is_label = true;
    index.references(&mut |_| is_label = false);
    let label = offset(index).filter(|_| is_label).map(|edge| Rational::from(edge.floor()));
    let left = label.and_then(|cell| whole_in(&cell, -limits::LABEL..=limits::LABEL)).unwrap_or(0);
    format!(
        "the edges follow from the widths: the lines `dx[{left}] = 5/4*h` and `dx[{}] = 3/4*h` move `x[{}/2]` \
         to the right by `h/4`",
        left + 1,
        2 * left + 1
    )
}

/// The value of an index, with zero for each name in it.
fn offset(index: &Expression) -> Option<Rational> {
    match &index.form {
        Form::Number(number) => Some(number.clone()),
        Form::Reference(_) => Some(Rational::ZERO),
        Form::Sum(terms) => terms.iter().try_fold(Rational::ZERO, |sum, (subtract, term)| {
            Some(if *subtract { sum - offset(term)? } else { sum + offset(term)? })
        }),
        Form::Product(factors) => match &factors[..] {
            [(_, above), (true, below)] => Some(offset(above)? / offset(below).filter(|below| !below.is_zero())?),
            _ => None,
        },
        _ => None,
    }
}
