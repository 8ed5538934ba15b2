//! Butcher tableaux, and the Runge-Kutta methods that have names.

use super::lines::parse_file;
use super::syntax::{Expression, FileLine, Form};
use super::{Span, limits};
use std::sync::LazyLock;

/// The method `Y_j = X + dt Σ_l a[j][l] R(Y_l)`, `Xnew = X + dt Σ_l b[l] R(Y_l)`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tableau<T> {
    pub a: Vec<Vec<T>>,
    pub b: Vec<T>,
}

impl<T> Tableau<T> {
    pub fn try_map<'a, U, E>(&'a self, mut convert: impl FnMut(&'a T) -> Result<U, E>) -> Result<Tableau<U>, E> {
        let mut row = |row: &'a Vec<T>| row.iter().map(&mut convert).collect::<Result<Vec<U>, E>>();
        Ok(Tableau { a: self.a.iter().map(&mut row).collect::<Result<_, E>>()?, b: row(&self.b)? })
    }
}

/// Each name with its call of `tableau`, in which the named numbers are written out.
static METHODS: LazyLock<Vec<(String, Expression)>> = LazyLock::new(|| {
    let (lines, _) = parse_file(include_str!("methods.scheme"), 0, limits::BYTES).unwrap_or_default();
    let mut known: Vec<(String, Expression)> = Vec::new();
    for line in lines {
        let FileLine::Definitions(definitions) = line else { continue };
        for mut definition in definitions {
            definition.body.walk_mut(&mut |part| {
                if let Some((_, value)) = known.iter().find(|(name, _)| part.word() == Some(name)) {
                    part.clone_from(value);
                }
            });
            known.push((definition.name.text, definition.body));
        }
    }
    known.retain(|(_, body)| body.reference().is_some_and(|call| call.name.text == "tableau"));
    known
});

pub(crate) fn method_names<'a>() -> impl Iterator<Item = &'a str> {
    METHODS.iter().map(|(name, _)| name.as_str())
}

/// The call of `tableau` that a name stands for, as if all of it were written at `span`.
pub(crate) fn named_method(name: &str, span: Span) -> Option<Expression> {
    let mut call = METHODS.iter().find(|(known, _)| known == name)?.1.clone();
    call.walk_mut(&mut |part| {
        part.span = span;
        if let Form::Reference(reference) = &mut part.form {
            reference.name.span = span;
        }
    });
    Some(call)
}
