//! What an expression is rewritten to: an expression of the core language for each entry.

use crate::language::syntax::{Expression, Form};
use crate::language::{Mistake, Span, limits};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ListShape {
    Number,
    List(usize),
    /// Rows and columns.
    Matrix(usize, usize),
}

impl ListShape {
    pub fn count(self) -> usize {
        match self {
            ListShape::Number => 1,
            ListShape::List(length) => length,
            ListShape::Matrix(rows, columns) => rows * columns,
        }
    }

    /// The name of entry `k` of `name`, where a matrix is counted row by row.
    pub fn entry_name(self, name: &str, k: usize) -> String {
        match self {
            ListShape::Number => name.to_owned(),
            ListShape::List(_) => format!("{name}({k})"),
            ListShape::Matrix(_, columns) => format!("{name}({},{})", k / columns, k % columns),
        }
    }

    /// How many parts one index tells apart, and the shape of each.
    pub fn parts(self) -> Option<(usize, ListShape)> {
        match self {
            ListShape::Number => None,
            ListShape::List(length) => Some((length, ListShape::Number)),
            ListShape::Matrix(rows, columns) => Some((rows, ListShape::List(columns))),
        }
    }

    /// The mistake of standing where one number is wanted.
    pub fn is_no_number(self, span: Span) -> Mistake {
        let help = match self {
            ListShape::List(1) => "square brackets make a list; terms are grouped by `(` and `)`",
            ListShape::Matrix(..) => "take one entry, as in `A(0, 1)`",
            _ => "take one entry, as in `w(0)` or `U(0)[i]`, or a dot product, as in `w*U[i]`",
        };
        Mistake::new(span, format!("this is {self}, but one number is wanted here")).help(help)
    }
}

impl fmt::Display for ListShape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ListShape::Number => f.write_str("a number"),
            ListShape::List(1) => f.write_str("a list of 1 entry"),
            ListShape::List(length) => write!(f, "a list of {length} entries"),
            ListShape::Matrix(rows, columns) => write!(f, "a {rows} × {columns} matrix"),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct ListEntries {
    pub shape: ListShape,
    /// Row by row. There is at least one.
    pub items: Vec<Expression>,
}

impl From<Expression> for ListEntries {
    fn from(number: Expression) -> Self {
        ListEntries { shape: ListShape::Number, items: vec![number] }
    }
}

impl ListEntries {
    /// The list of these numbers, or the matrix of these rows. Each comes with its place in the text.
    pub fn of_parts(parts: Vec<(ListEntries, Span)>, span: Span) -> Result<Self, Mistake> {
        let Some(first) = parts.first().map(|(part, _)| part.shape) else {
            return Err(
                Mistake::new(span, "this list is empty").help("a range runs from its lower end to its upper end")
            );
        };
        if let Some((part, span)) = parts.iter().find(|(part, _)| part.shape != first) {
            let cause = format!("this is {}, but the first item of its list is {first}", part.shape);
            return Err(Mistake::new(*span, cause).help("all rows of a matrix have the same length; write out zeros"));
        }
        let shape = match first {
            _ if parts.len() > limits::LIST_LENGTH => return Err(too_long(span)),
            ListShape::Number => ListShape::List(parts.len()),
            ListShape::List(columns) => ListShape::Matrix(parts.len(), columns),
            ListShape::Matrix(..) => {
                let mistake = Mistake::new(span, "this is a list of matrices, and a list holds numbers or rows");
                return Err(mistake.help("make the matrix a function, as in `A(k) = [[1, k], [0, 1]]`"));
            }
        };
        Ok(ListEntries { shape, items: parts.into_iter().flat_map(|(part, _)| part.items).collect() })
    }

    pub fn zeros(shape: ListShape, span: Span) -> Self {
        ListEntries { shape, items: vec![Expression::number(0, span); shape.count()] }
    }

    /// Whether it is the number 0, which stands for zeros of any shape.
    pub fn is_plain_zero(&self) -> bool {
        self.shape == ListShape::Number && self.items[0].is_zero()
    }

    pub fn into_number(mut self, span: Span) -> Result<Expression, Mistake> {
        if self.shape != ListShape::Number {
            return Err(self.shape.is_no_number(span));
        }
        Ok(self.items.remove(0))
    }

    pub fn map(self, change: impl FnMut(Expression) -> Expression) -> Self {
        ListEntries { shape: self.shape, items: self.items.into_iter().map(change).collect() }
    }

    /// As it would be written out in square brackets.
    pub fn into_literal(mut self, span: Span) -> Expression {
        let list = |items: Vec<Expression>| Expression { form: Form::List(items), span };
        match self.shape {
            ListShape::Number => self.items.remove(0),
            ListShape::List(_) => list(self.items),
            ListShape::Matrix(_, columns) => list(self.items.chunks(columns).map(|row| list(row.to_vec())).collect()),
        }
    }
}

pub(super) fn too_long(span: Span) -> Mistake {
    Mistake::new(span, format!("this is past the limit of {} entries in a list", limits::LIST_LENGTH))
}

impl Expression {
    /// How many subexpressions it has, with itself.
    pub(super) fn size(&self) -> usize {
        let mut size = 0;
        self.walk(&mut |_| size += 1);
        size
    }
}
