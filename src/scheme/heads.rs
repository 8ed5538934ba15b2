//! Reads indices and `for` clauses, and so which places each definition covers.

use super::cells::HalfPlane;
use super::error::{Lowered, refuse, refuse_with_help};
use super::evaluate::Lowering;
use super::parts::{Frame, Index, IndexBinding, LAST_LABEL, Place, Rule, origin};
use super::{CellSet, Domain, LAST, block};
use crate::algebra::Fraction;
use crate::language::syntax::{Condition, Expression, Form, Relation};
use crate::language::{Span, limits};
use crate::support::SortedMap;

/// The same as [`Lowering::affine`] for the usual index, such as `i - 1/2`, without the cost of evaluating it.
fn plain_affine(expression: &Expression, variables: [&str; 2]) -> Option<[Fraction; 3]> {
    let mut coefficients: [Fraction; 3] = Default::default();
    match &expression.form {
        Form::Number(number) => coefficients[2] = number.clone().into(),
        Form::Reference(_) if expression.word()? == variables[0] => coefficients[0] = Fraction::one(),
        Form::Product(factors) => match &factors[..] {
            [
                (_, Expression { form: Form::Number(above), .. }),
                (true, Expression { form: Form::Number(below), .. }),
            ] => coefficients[2] = Fraction::from(above.clone()).checked_div(&below.clone().into())?,
            _ => return None,
        },
        Form::Sum(terms) if terms.len() <= 2 => {
            for (subtract, term) in terms {
                for (sum, part) in coefficients.iter_mut().zip(plain_affine(term, variables)?) {
                    *sum += if *subtract { -part } else { part };
                }
            }
        }
        _ => return None,
    }
    Some(coefficients)
}

impl<'p> Lowering<'p> {
    /// `[a, b, c]`, if the expression is `a*i + b*j + c` with rational coefficients.
    fn affine(&mut self, expression: &'p Expression, frame: Frame<'p>) -> Lowered<[Fraction; 3]> {
        if let Some(coefficients) = plain_affine(expression, frame.variables)
            .filter(|_| frame.formals.iter().all(|formal| !frame.variables.contains(&formal.text.as_str())))
        {
            return Ok(coefficients);
        }
        let value = self.pure_number(expression, Frame { cell: IndexBinding::Symbols, implicit: None, ..frame })?;
        let value = match self.geometry.domain {
            Domain::Bounded => value.substitute(LAST_LABEL, &Fraction::integer(LAST.into())).unwrap_or(value),
            _ => value,
        };
        let symbols = [0, 1].map(|axis| origin(axis, false));
        let [a, b] = symbols.map(|symbol| value.derivative(symbol));
        let c = value - &a * Fraction::symbol(symbols[0]) - &b * Fraction::symbol(symbols[1]);
        if [&a, &b, &c].iter().any(|coefficient| coefficient.constant().is_none()) {
            let cause = "an index or a range holds `i`, `j` and fixed numbers only, and is linear in them";
            return refuse(expression.span, cause);
        }
        Ok([a, b, c])
    }

    /// The cells that labels count from.
    fn label_origins(&self) -> &'static [i32] {
        if self.geometry.domain == Domain::Bounded { &[0, LAST] } else { &[0] }
    }

    pub(super) fn index(&mut self, part: &'p Expression, axis: usize, frame: Frame<'p>) -> Lowered<Index> {
        let key = [std::ptr::from_ref(part) as usize, frame.arguments, frame.bindings];
        if let Some(&index) = self.memory.indices.get(&key) {
            return Ok(index);
        }
        let coefficients = self.affine(part, frame)?;
        let (own, other) = (&coefficients[axis], &coefficients[1 - axis]);
        let half_cells = &coefficients[2] * Fraction::integer(2);
        if !other.is_zero() || !(own.is_zero() || own.is_one()) || !half_cells.constant_denominator().is_one() {
            let variable = frame.variables[axis];
            let help = format!("write a cell as `{variable}+1` or `-1`, and an edge as `{variable}+1/2` or `-1/2`");
            return refuse_with_help(part.span, "this index is neither a cell nor an edge", help);
        }
        let (limit, what) = if own.is_zero() { (limits::LABEL, "labels") } else { (limits::REACH, "stencil reach") };
        let origins = if own.is_zero() { self.label_origins() } else { &[0] };
        let near = |origin: &i32| half_cells.whole_in(2 * (origin - limit)..=2 * (origin + limit));
        let Some(half_cells) = origins.iter().find_map(near) else {
            return refuse(part.span, format!("this index is past the limit of {limit} on {what}"));
        };
        let index = if own.is_zero() { Index::Label(half_cells) } else { Index::Relative(half_cells) };
        self.memory.indices.insert(key, index);
        Ok(index)
    }

    /// What the head of a definition or claim covers: its shift, and its labels.
    pub(super) fn head(
        &mut self,
        index: &'p [Expression],
        condition: Option<&'p Condition>,
        variables: [&'p str; 2],
    ) -> Lowered<(Place, Option<CellSet>)> {
        let frame = Frame { variables, ..Frame::default() };
        let (mut shift, mut labels) = ([0, 0], CellSet::default());
        let mut free = [false, false];
        for (axis, part) in index.iter().enumerate().take(2) {
            match self.index(part, axis, frame)? {
                Index::Relative(half_cells) => (shift[axis], free[axis]) = (half_cells, true),
                Index::Label(half_cells) => {
                    shift[axis] = half_cells.rem_euclid(2);
                    labels.restrict(axis, half_cells.div_euclid(2)..=half_cells.div_euclid(2));
                }
            }
        }
        if let Some(condition) = condition {
            if free == [false, false] {
                let help = "write the index with `i`, or leave out `for`";
                return refuse_with_help(condition.span, "the index is a number, so `for` names nothing", help);
            }
            self.add_condition(&mut labels, condition, frame)?;
        }
        if labels.is_everything() {
            return Ok((shift, None));
        }
        let span = condition.map(|condition| condition.span).or(index.first().map(|part| part.span));
        self.bounded(labels, shift, span.unwrap_or_default()).map(|labels| (shift, Some(labels)))
    }

    fn add_condition(&mut self, labels: &mut CellSet, condition: &'p Condition, frame: Frame<'p>) -> Lowered<()> {
        if condition.comparisons.len() > limits::COMPARISONS {
            return refuse(condition.span, format!("this is past the limit of {} comparisons", limits::COMPARISONS));
        }
        for comparison in &condition.comparisons {
            let (left, right) = (self.affine(&comparison.left, frame)?, self.affine(&comparison.right, frame)?);
            let [a, b, c] = [0, 1, 2].map(|k| &right[k] - &left[k]);
            if a.is_zero() && b.is_zero() {
                return refuse(comparison.span, format!("this range does not hold `{}`", frame.variables[0]));
            }
            let scale = a.constant_denominator() * b.constant_denominator() * c.constant_denominator();
            let whole = |number: &Fraction, limit: i32| (number * &scale).whole_in(-limit..=limit).map(i64::from);
            let constant = self.label_origins().iter().find_map(|&origin| {
                let from_origin = whole(&(&c + &a * Fraction::integer(origin.into())), limits::LABEL)?;
                Some(from_origin - whole(&a, limits::REACH)? * i64::from(origin))
            });
            let (Some(a), Some(b), Some(c)) = (whole(&a, limits::REACH), whole(&b, limits::REACH), constant) else {
                let (label, factor) = (limits::LABEL, limits::REACH);
                let cause = format!(
                    "this range is past the limit of {label} on labels, or of {factor} on the factors of its indices"
                );
                return refuse_with_help(
                    comparison.span,
                    cause,
                    "write a slope in small whole numbers, as in `7*j <= 4*i`",
                );
            };
            let strict = i64::from(comparison.relation == Relation::Less);
            labels.inequalities.push(HalfPlane { slopes: [a, b], constant: c - strict });
            if comparison.relation == Relation::Equal {
                labels.inequalities.push(HalfPlane { slopes: [-a, -b], constant: -c });
            }
        }
        Ok(())
    }

    /// Closes a 1d range, and refuses a set without cells.
    fn bounded(&self, mut labels: CellSet, shift: Place, span: Span) -> Lowered<CellSet> {
        if self.geometry.dimension == 1 {
            labels.restrict(1, 0..=0);
            match self.geometry.domain.period() {
                _ if labels.range(0).is_some() => {}
                Some(period) => labels.restrict(0, block(period)),
                // An open range runs to the end of the domain, unless it names ghosts alone.
                None if self.geometry.domain == Domain::Bounded => {
                    let mut inside = labels.clone();
                    inside.restrict(0, -(shift[0] + 1).div_euclid(2)..=LAST + (1 - shift[0]).div_euclid(2));
                    labels.restrict(0, -limits::REACH..=LAST + limits::REACH);
                    if inside.range(0).is_some_and(|range| !range.is_empty()) {
                        labels = inside;
                    }
                }
                None => {
                    return refuse_with_help(span, "a range in 1d needs both its ends", "write `for i in a..b`");
                }
            }
        }
        let radius = super::cells::window_radius(&[&labels], 0).min(limits::LABEL.into()) as i32;
        let [columns, rows] = [0, 1].map(|axis| labels.range(axis).unwrap_or(-radius..=radius));
        if self.geometry.dimension == 2 && columns.clone().count() * rows.clone().count() > limits::CELLS_2D {
            return refuse(span, format!("this range is past the limit of {} labelled cells in 2d", limits::CELLS_2D));
        }
        if !super::cells::rectangle(columns, rows).any(|cell| labels.contains(cell)) {
            return refuse_with_help(span, "this range is empty", "a range runs from its lower end to its upper end");
        }
        Ok(labels)
    }

    pub(super) fn collect_rules(&mut self) -> Lowered<()> {
        let mut rules = SortedMap::<&str, Vec<Rule>>::new();
        for definition in self.program.definitions.iter().filter(|definition| !definition.index.is_empty()) {
            let (name, variables) = (definition.name.text.as_str(), definition.index_variables());
            let (shift, labels) = self.head(&definition.index, definition.condition.as_ref(), variables)?;
            let (parity, example) = match name {
                "S" | "Snew" | "dx" => (Some([0, 0]), "a cell, such as `[0]`"),
                "F" => (Some([1, 0]), "an edge, such as `[i+1/2]`"),
                "G" if self.geometry.dimension == 2 => (Some([0, 1]), "an edge, such as `[i,j+1/2]`"),
                _ => (None, ""),
            };
            if parity.is_some_and(|parity| parity != shift.map(|half_cells| half_cells.rem_euclid(2))) {
                return refuse(definition.index[0].span, format!("the index of `{name}` is {example}"));
            }
            if name == "dx" && labels.is_none() && definition.body.word() != Some("h") {
                let help = "name the cells that differ, as in `dx[0] = alpha*h`, and repeat them with `set period`";
                return refuse_with_help(
                    definition.span,
                    "`h` is the width of a regular cell, so `dx` needs a label",
                    help,
                );
            }
            if name == "dx" && labels.as_ref().is_some_and(|labels| labels.contains([LAST / 2, 0])) {
                return refuse(
                    definition.span,
                    "`h` is the width of a regular cell, so `dx` is for a few cells at an end",
                );
            }
            let has_ends = labels.as_ref().map_or([false; 2], CellSet::has_ends);
            let lines = if definition.is_meaning() { &mut self.rules.meanings } else { &mut rules };
            lines.entry(name).or_default().push(Rule { definition, variables, shift, labels, has_ends });
        }
        self.rules.fields = Some(rules);
        Ok(())
    }
}
