//! The grammar of expressions and comparisons.

use super::cursor::{Cursor, Parsed};
use super::lexer::TokenKind;
use super::syntax::{Comparison, Condition, Expression, Form, Name, Reference, Relation};
use super::{Mistake, Span, limits, spelling};

impl Cursor<'_> {
    pub fn expression(&mut self) -> Parsed<Expression> {
        self.chain(["+", "-"], Self::product, Form::Sum)
    }

    fn product(&mut self) -> Parsed<Expression> {
        self.chain(["*", "/"], Self::signed, Form::Product)
    }

    /// Operands joined by an operator or its inverse.
    fn chain(
        &mut self,
        [direct, inverse]: [&str; 2],
        operand: fn(&mut Self) -> Parsed<Expression>,
        form: fn(Vec<(bool, Expression)>) -> Form,
    ) -> Parsed<Expression> {
        let start = self.span();
        let first = operand(self)?;
        if !self.sees(0, direct) && !self.sees(0, inverse) {
            return Ok(first);
        }
        let mut parts = Vec::with_capacity(2);
        parts.push((false, first));
        loop {
            let inverted = self.eat(inverse);
            if !inverted && !self.eat(direct) {
                return Ok(Expression { form: form(parts), span: self.since(start) });
            }
            parts.push((inverted, operand(self)?));
        }
    }

    /// Every level of nesting passes through here.
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting >= limits::NESTING {
            let cause = format!("this is past the limit of {} levels of nesting", limits::NESTING);
            return Err(Mistake::new(self.span(), cause));
        }
        self.nesting += 1;
        let inner = read(self)?;
        self.nesting -= 1;
        Ok(inner)
    }

    fn signed(&mut self) -> Parsed<Expression> {
        self.nested(|cursor| {
            let (start, negated) = (cursor.span(), cursor.eat("-"));
            if !negated && !cursor.eat("+") {
                return cursor.power();
            }
            let form = Form::Sum(vec![(negated, cursor.signed()?)]);
            Ok(Expression { form, span: cursor.since(start) })
        })
    }

    fn power(&mut self) -> Parsed<Expression> {
        let start = self.span();
        let base = self.primary()?;
        if !self.eat("^") {
            return Ok(base);
        }
        let on_values = matches!(&base.form, Form::Reference(reference) if reference.name.text == "S");
        if on_values && (self.sees(0, "n") || (self.sees(0, "(") && self.sees(1, "n"))) {
            let mistake = Mistake::new(start.to(self.span()), "a time level is not written as a power");
            return Err(mistake.help(spelling::TIME_LEVELS));
        }
        let form = Form::Power(Box::new(base), Box::new(self.signed()?));
        Ok(Expression { form, span: self.since(start) })
    }

    fn primary(&mut self) -> Parsed<Expression> {
        let start = self.span();
        let form = match self.peek(0) {
            TokenKind::Number(number) => {
                let number = number.clone();
                self.advance();
                Form::Number(number)
            }
            TokenKind::Name(name) if name != "for" && name != "with" => Form::Reference(self.reference()?),
            TokenKind::Sign("(") => {
                self.advance();
                let inner = self.expression()?;
                let is_tuple = self.sees(0, ",");
                self.expect(")").map_err(|mistake| match mistake.help {
                    None if is_tuple => mistake.help("a list stands in square brackets, as in `[1, 2]`"),
                    _ => mistake,
                })?;
                inner.form
            }
            TokenKind::Sign("√") => {
                self.advance();
                let name = Name { text: "sqrt".into(), span: start };
                Form::Reference(Reference { name, arguments: vec![self.signed()?], index: Vec::new() })
            }
            TokenKind::Sign("[") => Form::List(self.list_items()?),
            _ => return Err(self.unexpected("a number, a name or `(`")),
        };
        Ok(self.with_derivative(Expression { form, span: self.since(start) }))
    }

    /// What stands in the square brackets of a list. A comma may follow the last item.
    fn list_items(&mut self) -> Parsed<Vec<Expression>> {
        let start = self.span();
        self.advance();
        if self.eat("]") {
            let mistake = Mistake::new(self.since(start), "this list is empty");
            return Err(mistake.help("all rows of a matrix have the same length; write out zeros"));
        }
        let mut items = vec![self.term_or_rule()?];
        while self.eat(",") && !self.sees(0, "]") {
            items.push(self.term_or_rule()?);
        }
        let is_rule = items.last().is_some_and(|item| matches!(item.form, Form::Each(..)));
        let starts_item = match self.peek(0) {
            TokenKind::Name(word) => !is_rule && !matches!(&**word, "if" | "where" | "claim"),
            next => matches!(next, TokenKind::Number(_) | TokenKind::Sign("[")),
        };
        if starts_item {
            let mistake = Mistake::new(self.span(), "a comma or a `*` is missing before this");
            return Err(mistake.help(spelling::MATRIX));
        }
        self.expect("]")?;
        Ok(items)
    }

    pub fn reference(&mut self) -> Parsed<Reference> {
        let name = self.name()?;
        let arguments = self.enclosed("(", ")", Self::argument)?;
        let index = self.enclosed("[", "]", Self::expression)?;
        if matches!(index.first(), Some(Expression { form: Form::List(_), .. })) {
            let help = format!("a product needs its sign, as in `{}*[[1, 2], [3, 4]]`", name.text);
            return Err(Mistake::new(self.since(name.span), "a matrix stands here in the place of an index").help(help));
        }
        Ok(Reference { name, arguments, index })
    }

    /// An expression, with its `for` if one follows.
    fn term_or_rule(&mut self) -> Parsed<Expression> {
        let term = self.expression()?;
        if !self.sees(0, "for") {
            return Ok(term);
        }
        let (start, ranges) = (term.span, self.nested(Self::ranges)?);
        Ok(Expression { form: Form::Each(Box::new(term), Box::new(ranges)), span: self.since(start) })
    }

    fn argument(&mut self) -> Parsed<Expression> {
        if !matches!(self.peek(0), TokenKind::Name(_)) || !self.sees(1, "=") {
            return self.term_or_rule();
        }
        let name = self.name()?;
        self.advance();
        let (start, value) = (name.span, self.expression()?);
        Ok(Expression { form: Form::Named(name, Box::new(value)), span: self.since(start) })
    }

    /// The expressions between two brackets; none if the opening one does not come next.
    fn enclosed(
        &mut self,
        open: &str,
        close: &str,
        item: fn(&mut Self) -> Parsed<Expression>,
    ) -> Parsed<Vec<Expression>> {
        if !self.eat(open) {
            return Ok(Vec::new());
        }
        let items = self.list(item)?;
        self.expect(close)?;
        Ok(items)
    }

    /// Comparisons such as `0 < a <= 1` or `i in -1..0`, joined by commas or `and`.
    pub fn comparisons(&mut self) -> Parsed<Vec<Comparison>> {
        let mut comparisons = Vec::new();
        loop {
            self.comparison_chain(&mut comparisons)?;
            if !self.eat(",") && !self.eat("and") {
                return Ok(comparisons);
            }
        }
    }

    pub fn comparison_chain(&mut self, comparisons: &mut Vec<Comparison>) -> Parsed<()> {
        let start = self.span();
        let mut left = self.expression()?;
        let mut add = |left: &Expression, relation, right: &Expression, span: Span| {
            comparisons.push(Comparison { left: left.clone(), relation, right: right.clone(), span });
        };
        if self.eat("in") {
            let first = self.expression()?;
            self.expect("..")?;
            let last = self.expression()?;
            add(&first, Relation::AtMost, &left, self.since(start));
            add(&left, Relation::AtMost, &last, self.since(start));
            return Ok(());
        }
        let mut next = Some(self.relation().ok_or_else(|| self.unexpected("`in`, `<`, `<=`, `=`, `>=` or `>`"))?);
        while let Some((relation, turned)) = next {
            let right = self.expression()?;
            let (smaller, larger) = if turned { (&right, &left) } else { (&left, &right) };
            add(smaller, relation, larger, self.since(start));
            left = right;
            next = self.relation();
        }
        Ok(())
    }

    /// A relation, and whether it is written the other way round.
    fn relation(&mut self) -> Option<(Relation, bool)> {
        let signs = [
            ("<", Relation::Less, false),
            ("<=", Relation::AtMost, false),
            ("=", Relation::Equal, false),
            (">=", Relation::AtMost, true),
            (">", Relation::Less, true),
        ];
        let found = signs.into_iter().find(|(sign, ..)| self.eat(sign));
        found.map(|(_, relation, turned)| (relation, turned))
    }

    /// A `for` clause, if one comes next.
    pub fn condition(&mut self) -> Parsed<Option<Condition>> {
        let start = self.span();
        if !self.eat("for") {
            return Ok(None);
        }
        Ok(Some(Condition { comparisons: self.comparisons()?, span: self.since(start) }))
    }
}
