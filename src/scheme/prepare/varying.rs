//! Reads an equation that is nonlinear or has varying coefficients, and the bounds on its solution.

use super::linear_form::FormTerm;
use super::well_posed::inequality;
use crate::algebra::{Formula, Fraction, Names, Sign, Symbol};
use crate::language::Span;
use crate::language::syntax::{Comparison, Equality, Relation};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::parts::Frame;
use crate::scheme::{Derivative, Expansion, Lowering, TaylorTerm, Varying, WIDTH};

impl<'p> Lowering<'p> {
    pub(super) fn read_varying_equation(&mut self) -> Lowered<()> {
        let program = self.program;
        let line = self.scalar_equation()?;
        let first = self.parameters.list.len();
        let limit = WIDTH.0 - 1;
        if first + program.coefficients.len() > limit {
            return refuse(line.span, format!("this is past the limit of {limit} parameters and coefficients"));
        }
        let coefficients = program.coefficients.iter().map(|line| self.read_coefficient(line));
        let coefficients = coefficients.collect::<Lowered<_>>()?;
        let mut varying = Varying::new(program.solution[0].text.clone().into(), coefficients, Symbol(first));
        // Until the equation is known, derivatives have no units. No such value may be kept.
        let remembered = std::mem::take(&mut self.memory.values);
        self.varying = Some(varying.clone());
        for assumption in program.assumptions.iter().filter(|line| program.bounds_values(line)) {
            self.read_bound(&mut varying, assumption)?;
            self.varying = Some(varying.clone());
        }
        varying.right_side = self.solved_for_rate(&varying, line)?;
        self.memory.values = remembered;
        check_terms(&varying, line.span)?;
        let mut premises = Vec::new();
        if !varying.is_constant() {
            if let Some(boundary) = program.boundary.first() {
                let cause = "a `boundary` line needs a linear equation with constant coefficients";
                let help = "leave the end open, and let the ghost cells read `exact` or `average`";
                return refuse_with_help(boundary.condition.span, cause, help);
            }
            premises = self.keep_well_posed(&varying, line.span)?;
        }
        self.varying = Some(varying.clone());
        self.read_equation()?;
        let names = self.symbol_names();
        self.equation = self.equation.take().map(|constant| constant.with_varying(varying, names, premises));
        Ok(())
    }

    /// What the parameters are called, and after them the values of the solution and the coefficients.
    pub(in crate::scheme) fn symbol_names(&self) -> Names {
        let parameters = self.parameters.list.iter().map(|parameter| parameter.name.to_owned());
        Names::new(
            parameters.chain(self.varying.iter().flat_map(Varying::functions).map(ToString::to_string)).collect(),
        )
    }

    /// The only line of the equation. A system is refused, and so is a scheme in 2d.
    fn scalar_equation(&self) -> Lowered<&'p Equality> {
        let program = self.program;
        let (what, span) = match (program.nonlinear_term(), program.coefficients.first()) {
            (Some(term), _) => ("a nonlinear term", term.span),
            (None, Some(line)) => ("a varying coefficient", line.name.span),
            (None, None) => {
                let bound = program.assumptions.iter().find(|line| program.bounds_values(line));
                ("a bound on the solution", bound.map(|line| line.span).unwrap_or_default())
            }
        };
        match &program.equations[..] {
            _ if program.dimension == 2 => {
                let help = "try the scheme along one axis, as in `equation s_t + (a*s)_x = 0`, or take constants";
                refuse_with_help(span, format!("{what} is supported in 1d only"), help)
            }
            [line] if program.solution.len() == 1 => Ok(line),
            _ => {
                let help = "freeze the system at a constant state, with its values as parameters, and write its \
                            terms out; or try the scheme on a scalar equation such as `s_t + (s^2/2)_x = 0`";
                refuse_with_help(span, format!("{what} is supported in a scalar equation, and not in a system"), help)
            }
        }
    }

    /// Adds a bound, unless it says nothing.
    fn read_bound(&mut self, varying: &mut Varying, assumption: &'p Comparison) -> Lowered<()> {
        let Comparison { left, relation, right, span } = assumption;
        if *relation == Relation::Equal {
            return refuse_with_help(*span, "an assumption is an inequality", "bound the values, as in `assume s > 0`");
        }
        let (lower, upper) = (self.function_of_values(left)?, self.function_of_values(right)?);
        let bound = (&upper - &lower, *relation == Relation::Less);
        match varying.region(&self.parameters.region).sign(&bound.0) {
            Sign::Positive => return Ok(()),
            Sign::Zero if !bound.1 => return Ok(()),
            Sign::Negative | Sign::NonPositive | Sign::Zero => {
                return refuse(*span, "this assumption, with those before it, leaves the values no room to vary");
            }
            Sign::NonNegative | Sign::Unknown => {}
        }
        self.check_formulas(varying, &bound, *span)?;
        varying.bounds.push(bound);
        let mut symbols = self.parameters.symbols();
        symbols.extend(varying.symbols());
        if varying.region(&self.parameters.region).samples(&symbols).is_empty() {
            let help = "give the solution a plain range, as in `assume 1/2 < s < 2`";
            return refuse_with_help(*span, "no values were found that meet this and every other assumption", help);
        }
        Ok(())
    }

    /// `s_t`, from a line that is linear in it.
    fn solved_for_rate(&mut self, varying: &Varying, line: &'p Equality) -> Lowered<Expansion> {
        let mut rest = self.differential_polynomial(&line.right, Frame::default())?;
        for (term, coefficient) in self.differential_polynomial(&line.left, Frame::default())?.terms {
            rest.add(term, -coefficient);
        }
        let rate = TaylorTerm::new(0, vec![Derivative { of: varying.unknown.clone(), orders: [0, 1] }]);
        let mass = -rest.terms.remove(&rate).unwrap_or_default();
        let inverse = mass.pow(-1).filter(|_| rest.terms.keys().all(|term| term.order_along(1) == 0));
        let Some(inverse) = inverse else {
            let values = self.parameters.fixed_values(&self.program.sources);
            let cause = format!("this equation cannot be solved for `{}_t`{values}", varying.unknown);
            let help = "it holds the derivative in time once, as in `s_t + (s^2/2)_x = 0`";
            return refuse_with_help(line.span, cause, help);
        };
        self.inputs.divisors.push((mass, line.span));
        Ok(Expansion::dot([(&rest, &Expansion::of_values(inverse))]))
    }

    /// Shows that the equation has no pole within the bounds, and no backward diffusion. It returns the inequalities
    /// to which that has kept the parameters.
    fn keep_well_posed(&mut self, varying: &Varying, span: Span) -> Lowered<Vec<Formula>> {
        let (names, mut premises) = (self.symbol_names(), Vec::new());
        let mut divisors = std::mem::take(&mut self.inputs.divisors);
        divisors.extend(varying.right_side.terms.values().map(|coefficient| (coefficient.denominator(), span)));
        for (divisor, span) in divisors {
            for (factor, _) in divisor.factors().1.into_iter().filter(|(_, power)| *power > 0) {
                if !self.sign_near_values(varying, &factor, Sign::is_strict, &mut premises)?.is_strict() {
                    let factor = factor.formula(&names).source;
                    let cause = format!("the equation divides by `{factor}`, which may vanish");
                    return refuse_with_help(span, cause, format!("keep it from zero, as in `assume {factor} > 0`"));
                }
            }
        }
        let diffusivity = varying.diffusivity();
        let written = diffusivity.formula(&names).source;
        match self.sign_near_values(varying, &diffusivity, |sign| sign != Sign::Unknown, &mut premises)? {
            Sign::Positive | Sign::NonNegative | Sign::Zero => Ok(premises),
            Sign::Negative | Sign::NonPositive => {
                let help =
                    "its initial value problem is ill-posed; check the sign, as in `s_t = (a*s_x)_x` with `a > 0`";
                refuse_with_help(span, "the equation has backward diffusion", help)
            }
            Sign::Unknown => {
                let cause = format!("the equation has backward diffusion wherever `{written}` is negative");
                refuse_with_help(span, cause, format!("add `assume {written} > 0`"))
            }
        }
    }

    /// The sign of a function within the bounds. If that does not serve, the free parameters are kept to the signs that
    /// they have in runs, provided that this helps.
    fn sign_near_values(
        &mut self,
        varying: &Varying,
        function: &Fraction,
        serves: impl Fn(Sign) -> bool,
        premises: &mut Vec<Formula>,
    ) -> Lowered<Sign> {
        let mut region = varying.region(&self.parameters.region);
        let sign = region.sign(function);
        if serves(sign) || self.parameters.is_closed {
            return Ok(sign);
        }
        let (point, mut positives) = (self.declared_values()?, Vec::new());
        let factors = function.factors().1.into_iter().map(|(factor, _)| factor);
        for part in factors {
            let symbols = part.symbols().into_iter().map(Fraction::symbol);
            for candidate in if varying.holds_values(&part) { symbols.collect() } else { vec![part] } {
                let sign = candidate.sign_at(&point).filter(|sign| sign.is_ne());
                if let (Some(sign), false) = (sign, region.sign(&candidate).is_strict()) {
                    positives.push(if sign.is_gt() { candidate } else { -candidate });
                    region.assume(positives[positives.len() - 1].clone(), true);
                }
            }
        }
        let narrowed = region.sign(function);
        if !serves(narrowed) || region.samples(&self.parameters.symbols()).is_empty() {
            return Ok(sign);
        }
        for positive in positives {
            premises.push(inequality(&positive, &self.symbol_names()));
            self.parameters.assume(positive, true, self.program.equations[0].span);
        }
        Ok(narrowed)
    }

    /// The terms of a line of the equation. For one that is not constant they only show which kinds of term it has,
    /// which decides how `dt` may depend on `h`.
    pub(super) fn equation_form(&mut self, line: &'p Equality) -> Lowered<Vec<FormTerm>> {
        let Some(varying) = &self.varying else { return self.linear_form(line) };
        let by_order = match varying.is_constant() {
            true => [varying.source().derivative(varying.solution()), -varying.speed(), varying.diffusivity()],
            false => [0, 1, 2].map(|order| {
                Fraction::integer(varying.right_side.terms.keys().any(|term| term.order_along(0) == order).into())
            }),
        };
        let terms = (0..).zip(by_order).map(|(order, coefficient)| ([order, 0, 0], -coefficient));
        let terms = terms.chain([([0, 0, 1], Fraction::one())]).filter(|(_, coefficient)| !coefficient.is_zero());
        Ok(terms
            .map(|(orders, coefficient)| FormTerm { unknown: Some(0), orders, coefficient, span: line.span })
            .collect())
    }
}

/// Refuses a term with more derivatives than diffusion has, or with as many where there is no diffusion.
fn check_terms(varying: &Varying, span: Span) -> Lowered<()> {
    let Some(term) = varying.right_side.terms.keys().max_by_key(|term| term.order_along(0)) else { return Ok(()) };
    let help = match term.order_along(0) {
        3.. => "each term may hold two derivatives, as in `s_t + (s^2/2)_x = (a*s_x)_x`",
        2 if varying.diffusivity().is_zero() => {
            "without diffusion each term holds one derivative at most, as in `s_t + (a*s^2/2)_x = s*(1 - s)`"
        }
        _ => return Ok(()),
    };
    refuse_with_help(span, format!("the term `{}` is not supported", term.product().source), help)
}
