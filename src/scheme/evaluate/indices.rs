//! Reads an index, or a side of a range, as a linear function of `i` and `j`.

use super::Lowering;
use crate::algebra::{Fraction, whole_in};
use crate::language::limits;
use crate::language::syntax::{Expression, Form};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::parts::{Frame, Index, IndexBinding, LAST_LABEL, origin};
use crate::scheme::{Domain, End};

/// The bytes of an index such as `i - 13/2`, with some to spare.
const SHORT: usize = 16;
const INSIDE_CELL: &str = "the exact solution inside a cell is read as in `exact(s, xi = 1/sqrt(3))[i]`";

/// Twice [`Lowering::affine`] for the usual index, such as `i - 1/2`, without the cost of evaluating it.
fn plain_affine(expression: &Expression, variables: &[&str]) -> Option<[i64; 3]> {
    let whole = |number| whole_in(number, 0..=limits::LABEL.into());
    let mut doubled = [0; 3];
    match &expression.form {
        Form::Number(number) => doubled[2] = 2 * whole(number)?,
        Form::Reference(_) => {
            let word = expression.word()?;
            doubled[variables.iter().position(|variable| *variable == word)?] = 2;
        }
        Form::Product(factors) => match &factors[..] {
            [
                (_, Expression { form: Form::Number(above), .. }),
                (true, Expression { form: Form::Number(below), .. }),
            ] if whole(below) == Some(2) => doubled[2] = whole(above)?,
            _ => return None,
        },
        Form::Sum(terms) if terms.len() <= 2 => {
            for (subtract, term) in terms {
                for (sum, part) in doubled.iter_mut().zip(plain_affine(term, variables)?) {
                    *sum += if *subtract { -part } else { part };
                }
            }
        }
        _ => return None,
    }
    Some(doubled)
}

/// The end that an index `k*last + c` counts from, if it is a label.
fn counted_from(k: &Fraction) -> Option<End> {
    if k.is_zero() { Some(End::Left) } else { k.is_one().then_some(End::Right) }
}

impl<'p> Lowering<'p> {
    /// `[a, b, c, k]`, if the expression is `a*i + b*j + c + k*last` with rational coefficients.
    pub(in crate::scheme) fn affine(&mut self, expression: &'p Expression, frame: Frame<'p>) -> Lowered<[Fraction; 4]> {
        if let Some([a, b, c]) = self.plain_affine(expression, frame) {
            return Ok([a, b, c, 0].map(|doubled| Fraction::ratio(doubled, 2)));
        }
        let value = self.pure_number(expression, Frame { cell: IndexBinding::Symbols, implicit: None, ..frame })?;
        let k = if self.geometry.domain == Domain::Bounded { value.derivative(LAST_LABEL) } else { Fraction::zero() };
        let value = value - &k * Fraction::symbol(LAST_LABEL);
        let symbols = [0, 1].map(|axis| origin(axis, false));
        let [a, b] = symbols.map(|symbol| value.derivative(symbol));
        let c = value - &a * Fraction::symbol(symbols[0]) - &b * Fraction::symbol(symbols[1]);
        if [&a, &b, &c, &k].iter().any(|coefficient| coefficient.constant().is_none()) {
            let cause = "an index or a range holds `i`, `j` and fixed numbers only, and is linear in them";
            if [&a, &b, &c, &k].iter().all(|coefficient| coefficient.is_number()) {
                return refuse_with_help(expression.span, "an index or a range holds no square root", INSIDE_CELL);
            }
            return refuse(expression.span, cause);
        }
        Ok([a, b, c, k])
    }

    fn plain_affine(&self, expression: &Expression, frame: Frame<'p>) -> Option<[i64; 3]> {
        let is_hidden = frame.formals.iter().any(|formal| frame.variables.contains(&formal.text.as_str()));
        plain_affine(expression, &frame.variables[..self.geometry.dimension]).filter(|_| !is_hidden)
    }

    pub(in crate::scheme) fn index(&mut self, part: &'p Expression, axis: usize, frame: Frame<'p>) -> Lowered<Index> {
        // A short plain index is read faster than it is looked up.
        if part.span.end <= part.span.start + SHORT
            && let Some(doubled) = self.plain_affine(part, frame)
            && doubled[1 - axis] == 0
            && doubled[2].abs() <= 2 * i64::from(limits::REACH)
            && let 0 | 2 = doubled[axis]
        {
            let half_cells = doubled[2] as i32;
            return Ok(if doubled[axis] == 0 {
                Index::Label(End::Left, half_cells)
            } else {
                Index::Relative(half_cells)
            });
        }
        let key = |frame: Frame| [std::ptr::from_ref(part) as usize, frame.arguments, frame.bindings];
        if let Some(&index) = self.memory.indices.get(&key(frame)) {
            return Ok(index);
        }
        // In nested sums, an index is worked out once for each value of the counters that it names.
        let narrow = if frame.bindings == 0 { frame } else { self.memory.narrowed(part, frame) };
        let index = match self.memory.indices.get(&key(narrow)) {
            Some(&index) => index,
            None => self.evaluated_index(part, axis, frame)?,
        };
        self.memory.indices.extend([(key(frame), index), (key(narrow), index)]);
        Ok(index)
    }

    fn evaluated_index(&mut self, part: &'p Expression, axis: usize, frame: Frame<'p>) -> Lowered<Index> {
        let coefficients = self.affine(part, frame)?;
        let (slope, other) = (&coefficients[axis], &coefficients[1 - axis]);
        let half_cells = &coefficients[2] * Fraction::integer(2);
        if !other.is_zero() || !(slope.is_zero() || slope.is_one()) || !half_cells.constant_denominator().is_one() {
            let variable = frame.variables[axis];
            let help = format!(
                "write a cell as `{variable}+1` or `-1`, and an edge as `{variable}+1/2` or `-1/2`; {INSIDE_CELL}"
            );
            return refuse_with_help(part.span, "this index is neither a cell nor an edge", help);
        }
        let (limit, what) = if slope.is_zero() { (limits::LABEL, "labels") } else { (limits::REACH, "stencil reach") };
        let end = counted_from(&coefficients[3]).filter(|&end| slope.is_zero() || end == End::Left);
        let (Some(end), Some(half_cells)) = (end, half_cells.whole_in(-2 * limit..=2 * limit)) else {
            return refuse(part.span, format!("this index is past the limit of {limit} on {what}"));
        };
        Ok(if slope.is_zero() { Index::Label(end, half_cells) } else { Index::Relative(half_cells) })
    }
}
