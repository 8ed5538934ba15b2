//! Where the parameters may lie: their built-in ranges, and the file's assumptions.

use super::interior::has_interior;
use crate::algebra::{Fraction, Point, Rational};
use crate::language::syntax::{Comparison, Relation};
use crate::language::{SchemeProgram, limits};
use crate::scheme::Lowering;
use crate::scheme::error::{LowerError, Lowered, refuse, refuse_with_help};
use crate::scheme::evaluate::agreement::TermsSoFar;
use crate::scheme::parts::{Frame, RunValue};
use crate::scheme::{Parameters, WIDTH};
use crate::support::Arrange;

impl<'p> Lowering<'p> {
    /// Holds the other parameters to their built-in ranges. Their values may use the symbols.
    pub(super) fn bound_values(&mut self) -> Lowered<()> {
        for parameter in self.parameters.list.clone().iter().filter(|parameter| !parameter.is_symbol) {
            let (name, span) = (parameter.name, parameter.source());
            let range = match name {
                "alpha" => "in (0, 1]",
                "lambda" => "positive",
                "mu" if self.geometry.dimension == 2 => "positive or zero",
                _ if parameter.setting.is_none() => continue,
                _ => "",
            };
            let value = self.parameter(name, span)?;
            let below_one = name != "alpha" || self.parameters.require(Fraction::one() - &value, false, span);
            let strict = name != "mu";
            let is_inside = range.is_empty() || (below_one && self.parameters.require(value, strict, span));
            if !is_inside {
                return refuse(span, format!("`{name}` must be {range}"));
            }
        }
        Ok(())
    }

    /// Narrows the region by the `assume` lines, in an order that does not depend on the file's.
    /// One that holds an open `min` waits for the others.
    pub(super) fn apply_assumptions(&mut self) -> Lowered<()> {
        let SchemeProgram { assumptions, sources, .. } = self.program;
        if let Some(assumption) = assumptions.get(limits::COMPARISONS) {
            return refuse(assumption.span, format!("this is past the limit of {} assumptions", limits::COMPARISONS));
        }
        let mut waiting: Vec<&Comparison> =
            assumptions.iter().filter(|line| !self.program.bounds_values(line)).collect();
        waiting.arrange_by_key(|line| {
            (sources.quote(line.left.span), sources.quote(line.right.span), line.relation == Relation::Less)
        });
        loop {
            let (count, mut open) = (waiting.len(), None);
            for assumption in std::mem::take(&mut waiting) {
                match self.apply_assumption(assumption) {
                    Err(error @ LowerError::OpenSign(..)) => {
                        waiting.push(assumption);
                        open.get_or_insert(error);
                    }
                    other => other?,
                }
            }
            if waiting.is_empty() || waiting.len() == count {
                return open.map_or(Ok(()), Err);
            }
        }
    }

    fn apply_assumption(&mut self, Comparison { left, relation, right, span }: &'p Comparison) -> Lowered<()> {
        if *relation == Relation::Equal {
            return refuse_with_help(*span, "an assumption is an inequality", "`set` fixes a parameter");
        }
        let (lower, upper) = (self.evaluate(left, Frame::default())?, self.evaluate(right, Frame::default())?);
        if !lower.is_scalar() || !upper.is_scalar() {
            return refuse(*span, "an assumption is about parameters, not fields");
        }
        self.agree(&mut TermsSoFar::of(&lower), &upper, right.span)?;
        if self.parameters.require(upper.constant - lower.constant, *relation == Relation::Less, *span) {
            return Ok(());
        }
        let has_symbols = self.parameters.list.iter().any(|parameter| parameter.is_symbol);
        let at = if has_symbols { "" } else { " at the parameters' values" };
        let cause = format!("this assumption does not hold{at}{}", self.parameters.fixed_values(&self.program.sources));
        refuse_with_help(*span, cause, "`param` gives a parameter its value in runs")
    }

    /// The symbols' values in runs, as the file declares them.
    pub(super) fn declared_values(&mut self) -> Lowered<Point> {
        let symbols = self.parameters.symbols();
        let mut defaults = Vec::new();
        for &symbol in &symbols {
            defaults.push(match self.parameters.list[symbol.0].run_value {
                RunValue::BuiltIn(above, below) => Fraction::ratio(above, below),
                RunValue::Declared(expression) => self.pure_number(expression, Frame::default())?,
                RunValue::Missing(_) => Fraction::zero(),
            });
        }
        // A default may use other parameters: each round settles at least one, unless they are circular.
        let mut run_values = Point::new();
        for _ in &symbols {
            for (symbol, default) in symbols.iter().zip(&defaults) {
                let value = default.at(&run_values).and_then(|value| value.approximate());
                run_values.extend(value.map(|value| (*symbol, value)));
            }
        }
        if let Some(symbol) = symbols.iter().find(|symbol| !run_values.contains_key(symbol)) {
            let parameter = &self.parameters.list[symbol.0];
            return refuse(
                parameter.source(),
                format!("the value of `{}` is circular, or divides by zero", parameter.name),
            );
        }
        Ok(run_values)
    }

    /// The symbols with their range, and a point in it: the run values, if they lie there.
    pub(in crate::scheme) fn describe_parameters(&mut self) -> Lowered<Parameters> {
        let mut names = self.symbol_names();
        if self.has_width_in_weights() {
            names = names.with_unlisted(WIDTH, "h");
        }
        let (symbols, mut run_values) = (self.parameters.symbols(), self.declared_values()?);
        if !self.parameters.region.contains(&run_values) {
            self.check_widths(&run_values)?;
            let Some(sample) = self.parameters.region.samples(&symbols).into_iter().next() else {
                return refuse(
                    self.parameters.narrowed_at,
                    "no values of the parameters were found that meet this and every other assumption",
                );
            };
            run_values = sample;
        }
        let (mut usual_region, mut conditions) = (self.parameters.region.clone(), self.parameters.conditions.clone());
        for symbol in symbols.iter().filter(|symbol| symbol.0 < self.geometry.dimension) {
            let room = Fraction::one() - Fraction::symbol(*symbol);
            conditions.push((room.clone(), false));
            let is_usual = run_values.get(symbol).is_some_and(|value| *value <= Rational::ONE);
            if is_usual && has_interior(&conditions, &run_values) {
                usual_region.assume(room, false);
            } else {
                conditions.pop();
            }
        }
        let noted = &self.parameters.divisors;
        let mut divisors = [&noted.written[..], &noted.scales].concat();
        divisors.retain(|divisor| divisor.symbols().iter().all(|symbol| run_values.contains_key(symbol)));
        Ok(Parameters { names, run_values, region: self.parameters.region.clone(), usual_region, divisors })
    }
}
