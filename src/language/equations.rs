//! The grammar of `equation` and `boundary` lines.

use super::Mistake;
use super::cursor::{Cursor, Parsed};
use super::lexer::TokenKind;
use super::solution::{DIFFERENTIAL, split_derivative};
use super::syntax::{BoundaryLine, Defines, Equality, Expression};

const BOUNDARY_EXAMPLE: &str = "write it as in `boundary v = 0 at -1/2, last+1/2`";

impl Cursor<'_> {
    /// The names from here to the end of the line.
    fn names_ahead(&self) -> impl Iterator<Item = &str> {
        let line = (0..).map(|ahead| self.peek(ahead)).take_while(|kind| **kind != TokenKind::End);
        line.filter_map(|kind| if let TokenKind::Name(name) = kind { Some(&**name) } else { None })
    }

    fn sees_time_derivative(&self) -> bool {
        self.names_ahead().any(|name| split_derivative(name).is_some_and(|(_, [_, _, in_time])| in_time > 0))
    }

    /// Whether the next word could be the name that its line defines.
    fn may_define(&self) -> bool {
        ["=", "[", "("].iter().any(|sign| self.sees(1, sign))
    }

    fn is_definition(&mut self) -> bool {
        let whole = |cursor: &mut Self| {
            let definition = cursor.definition(cursor.span(), Defines::Value)?;
            cursor.end_of_line().map(|()| definition)
        };
        // `equation [p_t, v_t] = ...` reads as a definition too.
        self.look_ahead(whole).is_some_and(|definition| {
            let mut has_derivative = false;
            for part in &definition.index {
                part.references(&mut |read| has_derivative |= split_derivative(&read.name.text).is_some());
            }
            !has_derivative || definition.name.text != "equation"
        })
    }

    /// Whether `equation` comes next as a keyword. A file may also define something of that name.
    pub fn sees_equation(&mut self) -> bool {
        self.sees(0, "equation")
            && (!self.may_define() || (!self.sees(1, "=") && self.sees_time_derivative() && !self.is_definition()))
    }

    pub fn sees_boundary(&mut self) -> bool {
        self.sees(0, "boundary")
            && (!self.may_define() || (self.names_ahead().any(|name| name == "at") && !self.is_definition()))
    }

    fn equalities(&mut self) -> Parsed<Vec<Equality>> {
        self.advance();
        self.list(|cursor| {
            let (start, left) = (cursor.span(), cursor.expression()?);
            cursor.expect("=").map_err(|mistake| match cursor.peek(0) {
                TokenKind::End => mistake.help("this line has two sides: add `= 0`"),
                _ => mistake,
            })?;
            Ok(Equality { left, right: cursor.expression()?, span: cursor.since(start) })
        })
    }

    pub fn equations(&mut self) -> Parsed<Vec<Equality>> {
        self.is_in_equation = true;
        let equations = self.equalities();
        self.is_in_equation = false;
        equations
    }

    pub fn boundary(&mut self) -> Parsed<Vec<BoundaryLine>> {
        let conditions = self.equalities()?;
        self.expect("at").map_err(|mistake| mistake.help(BOUNDARY_EXAMPLE))?;
        let places = self.list(Self::expression)?;
        if *self.peek(0) != TokenKind::End {
            return Err(self.unexpected("the end of the line").help(BOUNDARY_EXAMPLE));
        }
        Ok(conditions.into_iter().map(|condition| BoundaryLine { condition, places: places.clone() }).collect())
    }

    /// An operand of an equation, with the derivative that follows its bracket: `(c*v)_x`, or `[p, v]_t`.
    pub fn with_derivative(&mut self, operand: Expression) -> Expression {
        let letters = match self.peek(0) {
            TokenKind::Name(name) if self.is_in_equation && matches!(split_derivative(name), Some(("", _))) => name,
            _ => return operand,
        };
        let name = format!("{DIFFERENTIAL}{letters}");
        self.advance();
        let span = self.since(operand.span);
        Expression::call(&name, vec![operand], &[], span)
    }

    /// The mistake, if the line that comes next is a differential equation that lacks its first word.
    pub fn equation_without_keyword(&mut self) -> Option<Mistake> {
        let (start, has_derivative) = (self.span(), self.sees_time_derivative());
        self.is_in_equation = true;
        let span = self.look_ahead(|cursor| {
            let left = cursor.expression()?;
            cursor.expect("=")?;
            cursor.expression()?;
            let mut has_index = false;
            left.references(&mut |read| has_index |= !read.index.is_empty());
            Ok((!has_index && left.reference().is_none()).then(|| cursor.since(start)))
        });
        self.is_in_equation = false;
        let mistake = Mistake::new(span.flatten().filter(|_| has_derivative)?, "this is a differential equation");
        Some(mistake.help("start its line with `equation`"))
    }
}
