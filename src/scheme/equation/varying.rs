//! A scalar equation with varying coefficients or nonlinear terms: `s_t` is a polynomial in derivatives.
//!
//! The *values* of the solution and of the coefficients, without derivatives, are symbols that are numbered after the
//! parameters. So a flux may be rational in them, and to freeze them is to read a coefficient. For Burgers' equation
//! `s_t` is the one term `s_x`, with the coefficient `−s`, and the chain rule makes `s_tt = s² s_xx + 2s s_x²` of that.

use super::elementary::Elementary;
use crate::algebra::{Formula, Fraction, Names, Region, Sign, Symbol, exhausted, spend};
use crate::scheme::Nonlinearity;
use crate::scheme::series::{Derivative, Expansion, FunctionName, TaylorTerm, subscripted};
use crate::support::SortedMap;

/// Any smooth function of `x` in exact results, and its formula in runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct VaryingCoefficient {
    pub name: FunctionName,
    pub formula: Elementary,
    /// The formula as it was typed.
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Varying {
    pub unknown: FunctionName,
    pub coefficients: Vec<VaryingCoefficient>,
    /// `s_t`, in the file's own units. Each term has the power 0, and only differentiated factors.
    pub right_side: Expansion,
    /// Functions of the values and the parameters that are positive, if marked as strict, or else not negative.
    pub bounds: Vec<(Fraction, bool)>,
    /// The symbol of the solution's value. Those of the coefficients follow it.
    first: Symbol,
}

impl Varying {
    /// Without a right side or bounds.
    pub(in crate::scheme) fn new(
        unknown: FunctionName,
        coefficients: Vec<VaryingCoefficient>,
        first: Symbol,
    ) -> Varying {
        Varying { unknown, coefficients, right_side: Expansion::default(), bounds: Vec::new(), first }
    }

    /// The unknown, and then the coefficients. A probe counts among these.
    pub fn functions(&self) -> impl Iterator<Item = &FunctionName> {
        [&self.unknown].into_iter().chain(self.coefficients.iter().map(|coefficient| &coefficient.name))
    }

    pub fn function(&self, index: usize) -> &FunctionName {
        index.checked_sub(1).map_or(&self.unknown, |k| &self.coefficients[k].name)
    }

    pub fn index_of(&self, name: &str) -> Option<usize> {
        self.functions().position(|function| function == name)
    }

    pub fn solution(&self) -> Symbol {
        self.first
    }

    /// The symbols of the values, in the order of the functions.
    pub fn symbols(&self) -> Vec<Symbol> {
        (0..=self.coefficients.len()).map(|k| Symbol(self.first.0 + k)).collect()
    }

    pub fn holds_values(&self, function: &Fraction) -> bool {
        !function.is_number() && self.symbols().into_iter().any(|symbol| function.contains(symbol))
    }

    /// `∂x^order` of a function, with the power 0.
    pub fn derivative(&self, function: usize, order: u32) -> Expansion {
        match order {
            0 => Expansion::of_values(Fraction::symbol(Symbol(self.first.0 + function))),
            _ => Expansion::of_derivative(Derivative { of: self.function(function).clone(), orders: [order, 0] }),
        }
    }

    fn factor_of(&self, order: u32) -> Fraction {
        let derivative = Derivative { of: self.unknown.clone(), orders: [order, 0] };
        self.right_side.coefficient(&TaylorTerm::new(0, vec![derivative]))
    }

    /// The characteristic speed, such as `f'(s)`, in the file's units.
    pub fn speed(&self) -> Fraction {
        -self.factor_of(1)
    }

    /// The factor of `s_xx`. Within the bounds it is not negative.
    pub fn diffusivity(&self) -> Fraction {
        self.factor_of(2)
    }

    /// The term without a derivative.
    pub fn source(&self) -> Fraction {
        self.right_side.coefficient(&TaylorTerm::new(0, Vec::new()))
    }

    /// Whether it is linear in the unknown, apart from a given source.
    pub fn is_linear(&self) -> bool {
        self.right_side.terms.iter().all(|(term, coefficient)| {
            let degree = term.factors().iter().filter(|factor| factor.of == self.unknown).count();
            coefficient.coefficients(self.first).is_some_and(|powers| degree + powers.len() <= 2)
        })
    }

    /// Whether it is `s_t = D s_xx − A s_x + R s` with constants, in a file without coefficients.
    pub fn is_constant(&self) -> bool {
        let at_rest = self.source().substitute(self.first, &Fraction::zero());
        self.coefficients.is_empty() && self.is_linear() && at_rest.is_some_and(|source| source.is_zero())
    }

    /// Where the parameters and the values may lie.
    pub fn region(&self, parameters: &Region) -> Region {
        let mut region = parameters.clone();
        self.bounds.iter().for_each(|(positive, strict)| region.assume(positive.clone(), *strict));
        region
    }

    /// Functions of the parameters alone, which all vanish exactly if this one does for all values.
    pub fn identities(&self, function: &Fraction) -> Vec<Fraction> {
        if !self.holds_values(function) {
            return vec![function.clone()];
        }
        let mut parts = vec![function.clone()];
        let bottom = function.denominator();
        if self.holds_values(&bottom) {
            for (factor, power) in bottom.factors().1.iter().filter(|(factor, _)| self.holds_values(factor)) {
                parts[0] = &parts[0] * factor.pow(*power).unwrap_or_default();
            }
        }
        for symbol in self.symbols() {
            parts = parts.iter().flat_map(|part| part.coefficients(symbol).unwrap_or_default()).collect();
            parts.retain(|part| !part.is_zero());
        }
        parts
    }

    /// Applies the product rule and the chain rule. `rule` gives the derivative of a value or of a factor.
    pub fn derive(&self, series: &Expansion, mut rule: impl FnMut(&Derivative) -> Expansion) -> Expansion {
        let mut parts = Vec::new();
        for (term, coefficient) in series.terms.iter().take_while(|_| !exhausted()) {
            for (symbol, name) in self.symbols().into_iter().zip(self.functions()) {
                if coefficient.contains(symbol) {
                    let outer = Expansion::single(term.clone(), coefficient.derivative(symbol));
                    parts.push((outer, rule(&Derivative { of: name.clone(), orders: [0, 0] })));
                }
            }
            spend(10 * term.factors().len().pow(2));
            for k in 0..term.factors().len() {
                let mut others = term.factors().to_vec();
                let inner = rule(&others.remove(k));
                parts.push((Expansion::single(TaylorTerm::new(term.power, others), coefficient.clone()), inner));
            }
        }
        Expansion::dot(parts.iter().map(|(outer, inner)| (outer, inner)))
    }

    /// `∂x` of a series. Each term keeps its power of `h`.
    pub fn differentiated(&self, series: &Expansion) -> Expansion {
        self.derive(series, |Derivative { of, orders: [x, y] }| {
            Expansion::of_derivative(Derivative { of: of.clone(), orders: [x + 1, *y] })
        })
    }

    /// `∂t` of a series on a solution, in the file's units. Each term keeps its power of `h`.
    pub fn time_derivative(&self, series: &Expansion) -> Expansion {
        let mut known = vec![self.right_side.clone()];
        self.derive(series, |factor| {
            if factor.of != self.unknown {
                return Expansion::default();
            }
            while known.len() <= factor.order() as usize {
                known.push(self.differentiated(&known[known.len() - 1]));
            }
            known[factor.order() as usize].clone()
        })
    }

    /// As [`Expansion::moved`], for a series that holds values.
    pub fn moved(&self, mut series: Expansion, distance: &Fraction, below: u32) -> Expansion {
        let mut last = series.clone();
        for k in 1..i64::from(below) {
            last.terms.retain(|term, _| term.power + 1 < below);
            let step = Expansion::single(TaylorTerm::new(1, Vec::new()), distance * Fraction::ratio(1, k));
            last = Expansion::dot([(&self.differentiated(&last), &step)]);
            last.terms.iter().for_each(|(term, coefficient)| series.add(term.clone(), coefficient.clone()));
        }
        series
    }

    /// Every fraction in it, to give the parameters values.
    pub(super) fn fractions_mut(&mut self) -> Vec<&mut Fraction> {
        let mut all = Vec::from_iter(self.right_side.terms.values_mut());
        all.extend(self.bounds.iter_mut().map(|(positive, _)| positive));
        self.coefficients.iter_mut().for_each(|coefficient| coefficient.formula.numbers_mut(&mut all));
        all
    }

    /// What the equation sets to zero, with its derivatives carried out.
    pub(super) fn operator(&self, names: &Names) -> Formula {
        let written = |(term, coefficient): (&TaylorTerm, &Fraction)| {
            let (factor, Formula { plain, latex, source }) = ((-coefficient).formula(names), term.product());
            if term.factors().is_empty() { factor } else { factor.times(&plain, &latex, &source) }
        };
        let (sources, others): (Vec<_>, Vec<_>) =
            self.right_side.terms.iter().partition(|(term, _)| term.factors().is_empty());
        let terms = others.into_iter().chain(sources).map(written);
        Formula::sum([subscripted(&self.unknown, "t")].into_iter().chain(terms))
    }
}

/// The argument that `min`, `max`, `minmod` or `abs` takes near these values of its arguments, and its factor 1, −1 or
/// 0. `None` unless strict inequalities settle that on the whole region.
pub(crate) fn branch(function: Nonlinearity, values: &[Fraction], region: &Region) -> Option<(usize, i64)> {
    let extreme = |sign: Sign| {
        let beats = |k: usize, other: usize| k == other || region.sign(&(&values[k] - &values[other])) == sign;
        (0..values.len()).find(|&k| (0..values.len()).all(|other| beats(k, other))).map(|k| (k, 1))
    };
    let count = |sign: Sign| values.iter().filter(|value| region.sign(value) == sign).count();
    match function {
        Nonlinearity::Max => extreme(Sign::Positive),
        Nonlinearity::Min => extreme(Sign::Negative),
        Nonlinearity::Abs if count(Sign::Positive) == 1 => Some((0, 1)),
        Nonlinearity::Abs if count(Sign::Negative) == 1 => Some((0, -1)),
        Nonlinearity::Minmod if count(Sign::Positive) == values.len() => extreme(Sign::Negative),
        Nonlinearity::Minmod if count(Sign::Negative) == values.len() => extreme(Sign::Positive),
        Nonlinearity::Minmod if count(Sign::Positive) > 0 && count(Sign::Negative) > 0 => Some((0, 0)),
        _ => None,
    }
}

impl Expansion {
    /// A function of the values alone.
    pub fn of_values(function: Fraction) -> Expansion {
        Expansion::single(TaylorTerm::new(0, Vec::new()), function)
    }

    /// With no power of `h`.
    pub fn of_derivative(derivative: Derivative) -> Expansion {
        Expansion::single(TaylorTerm::new(0, vec![derivative]), Fraction::one())
    }

    /// The function of the values that it is, if it holds no derivative and no power of `h`.
    pub fn as_values(&self) -> Option<Fraction> {
        let plain = TaylorTerm::new(0, Vec::new());
        self.terms.keys().all(|term| *term == plain).then(|| self.coefficient(&plain))
    }

    /// The sum of the products of pairs.
    pub fn dot<'a>(pairs: impl IntoIterator<Item = (&'a Expansion, &'a Expansion)>) -> Expansion {
        let mut products = SortedMap::<TaylorTerm, Vec<(&Fraction, &Fraction)>>::new();
        for (left, right) in pairs {
            for (first, a) in left.terms.iter().take_while(|_| !exhausted()) {
                for (second, b) in &right.terms {
                    // Each factor is copied, sorted and compared.
                    spend(20 * (first.factors().len() + second.factors().len()).max(2));
                    let term =
                        TaylorTerm::new(first.power + second.power, [first.factors(), second.factors()].concat());
                    products.entry(term).or_default().push((a, b));
                }
            }
        }
        products.into_iter().map(|(term, pairs)| (term, Fraction::dot(pairs))).collect()
    }
}
