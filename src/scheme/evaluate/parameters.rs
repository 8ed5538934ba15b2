//! The values of parameters: a symbol, or what a setting, the assumptions or the declaration gives.

use super::Lowering;
use crate::algebra::{Fraction, Symbol};
use crate::language::Span;
use crate::scheme::Value;
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::parts::{Divisors, Frame, MemoKey, Parameter, RunValue};
use crate::support::SortedMap;

impl<'p> Lowering<'p> {
    pub(in crate::scheme) fn parameter(&mut self, name: &'p str, span: Span) -> Lowered<Fraction> {
        let Some(position) = self.parameters.list.iter().position(|parameter| parameter.name == name) else {
            return Ok(Fraction::zero());
        };
        self.parameters.list[position].was_read = true;
        let Parameter { run_value, setting, pin, is_symbol, .. } = self.parameters.list[position].clone();
        if let (Some(pin), None, false) = (pin, setting, is_symbol) {
            let compute = |lowering: &mut Self| lowering.pinned_value(pin, span).map(Value::number);
            return Ok(self.remember(MemoKey::Parameter(name), name, span, compute)?.constant);
        }
        let expression = match (setting, run_value) {
            _ if is_symbol => return Ok(Fraction::symbol(Symbol(position))),
            (Some(expression), _) | (None, RunValue::Declared(expression)) => expression,
            (None, RunValue::BuiltIn(above, below)) => return Ok(Fraction::ratio(above, below)),
            (None, RunValue::Missing(declared)) => {
                let help =
                    format!("find it with `stencilproof solve` and paste the answer in, or give `--set {name}=...`");
                return refuse_with_help(declared, format!("`{name}` is unknown, so it has no value in a run"), help);
            }
        };
        let compute = |lowering: &mut Self| lowering.pure_number(expression, Frame::default()).map(Value::number);
        Ok(self.remember(MemoKey::Parameter(name), name, span, compute)?.constant)
    }

    /// A function of the parameters, with each replaced by what it stands for here.
    fn pinned_value(&mut self, pin: Fraction, span: Span) -> Lowered<Fraction> {
        pin.symbols().into_iter().try_fold(pin, |pin, symbol| {
            let value = self.parameter(self.parameters.list[symbol.0].name, span)?;
            let cause = "division by zero in the one value that the assumptions leave this parameter";
            pin.substitute(symbol, &value).map_or_else(|| refuse(span, cause), Ok)
        })
    }

    /// What evaluation has divided by so far.
    pub fn divisors(&self) -> Divisors {
        self.parameters.divisors.clone()
    }

    /// The parameters with a value that evaluation has read so far, other than to check their range.
    pub fn values_read(&mut self) -> Vec<(String, Fraction)> {
        let read: Vec<&str> = self
            .parameters
            .list
            .iter()
            .filter(|parameter| parameter.was_read)
            .map(|parameter| parameter.name)
            .collect();
        read.into_iter()
            .filter_map(|name| Some((name.to_owned(), self.parameter(name, Span::default()).ok()?)))
            .collect()
    }

    /// The parameters that a setting fixes, with their values.
    pub fn settled_parameters(&mut self) -> Lowered<SortedMap<Symbol, Fraction>> {
        let settled =
            self.parameters.list.clone().into_iter().enumerate().filter(|(_, parameter)| !parameter.is_symbol);
        settled.map(|(k, parameter)| Ok((Symbol(k), self.parameter(parameter.name, Span::default())?))).collect()
    }

    /// The unknowns that are symbols here.
    pub fn unknowns(&self) -> Vec<Symbol> {
        self.parameters.unknowns()
    }
}
