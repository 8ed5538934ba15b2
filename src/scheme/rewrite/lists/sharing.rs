//! Keeps the result small: a long part that several entries read gets a name, and is evaluated once.

use super::entries::{ListEntries, ListShape};
use super::scope::{ListScope, LocalMeaning, Sharing};
use super::{Attempt, ListRewriter};
use crate::language::syntax::{Defines, Definition, Expression, Name};

/// A part of up to so many subexpressions is copied.
const SHORT: usize = 8;

impl ListRewriter<'_> {
    pub(super) fn copy(&mut self, expression: &Expression) -> Attempt<Expression> {
        self.spend(expression.size(), expression.span)?;
        Ok(expression.clone())
    }

    pub(super) fn shared_entries(&mut self, entries: ListEntries, scope: &ListScope) -> ListEntries {
        entries.map(|entry| self.shared(entry, scope))
    }

    /// Something short with the same value. That is a function of the local names that the part reads; and if it
    /// reads `i` or `j`, a field on the places of its line.
    pub(super) fn shared(&mut self, part: Expression, scope: &ListScope) -> Expression {
        if scope.sharing == Sharing::Never || part.size() <= SHORT {
            return part;
        }
        let span = part.span;
        let (mut formals, mut reads_index, mut has_formals) = (Vec::new(), false, false);
        for (name, meaning) in &scope.locals {
            match meaning {
                LocalMeaning::Fixed(_) => {}
                LocalMeaning::Index(_) => reads_index |= part.mentions(&[name]),
                LocalMeaning::Counter | LocalMeaning::Unresolved => formals.push(name.clone()),
                LocalMeaning::Formal(shape) => {
                    has_formals = true;
                    formals.extend((0..ListShape::count(*shape)).map(|k| shape.entry_name(name, k)));
                }
            }
        }
        formals.retain(|name| part.mentions(&[name]));
        let head = match &scope.head {
            _ if !reads_index => None,
            Some(head) if scope.sharing == Sharing::Free => Some(head),
            _ => return part,
        };
        let mut arguments: Vec<Expression> = formals.iter().map(|name| Expression::named(name, &[], span)).collect();
        let may_lack_index = scope.sharing == Sharing::InArgument || (scope.head.is_none() && has_formals);
        if may_lack_index && formals.is_empty() {
            // Only a function with an argument is told where a field without an index is read.
            formals.push("unused'".to_owned());
            arguments.push(Expression::named("h", &[], span));
        }
        let index = head.map_or_else(Vec::new, |head| head.index.clone());
        let mut definition = Definition {
            defines: Defines::Value,
            name: Name { text: String::new(), span },
            formals: formals.into_iter().map(|text| Name { text, span }).collect(),
            index: index.clone(),
            body: part,
            condition: head.and_then(|head| head.condition.clone()),
            guard: None,
            span,
        };
        let text = definition.to_string();
        let name = match self.shared.get(&text) {
            Some(&line) => self.lines[line].definition.name.text.clone(),
            None => {
                definition.name = self.made_up_name("part", span);
                let name = definition.name.text.clone();
                self.shared.insert(text, self.lines.len());
                self.emit(definition, scope.position, true);
                name
            }
        };
        Expression::call(&name, arguments, &index, span)
    }
}
