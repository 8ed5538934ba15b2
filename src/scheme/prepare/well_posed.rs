//! Refuses a problem that is ill-posed, and keeps the free parameters to values at which it is well posed.
//!
//! The check is made at the parameters' values, and names the functions of the parameters whose signs it used.
//! Wherever these keep their signs, it has the same result. The region is narrowed to that, and the equation says so.

use crate::algebra::{Formula, Fraction, Names, Point};
use crate::language::{Mistake, Span};
use crate::scheme::equation::{DIRECTION, ProblemData, ProblemFault};
use crate::scheme::error::{LowerError, Lowered};
use crate::scheme::{End, Equation, Lowering};
use crate::support::Arrange;
use std::cmp::Ordering;

impl Lowering<'_> {
    pub(super) fn well_posed(&mut self, problem: ProblemData) -> Lowered<Equation> {
        let names = Names::new(self.parameters.list.iter().map(|parameter| parameter.name.to_owned()).collect());
        let point = if problem.has_symbols() { self.typical_values(&problem)? } else { Point::new() };
        let checked = match problem.check(&point) {
            Ok(checked) => checked,
            Err(fault) => return Err(self.refusal(&problem, fault, &point, &names)),
        };
        let mut factors = Vec::new();
        for function in checked.signs_used().iter().filter(|function| !self.parameters.sign(function).is_strict()) {
            factors.extend(function.factors().1.into_iter().map(|(factor, _)| factor));
        }
        // The simple ones mostly settle the others.
        factors.arrange_by_key(|factor| (factor.contains(DIRECTION), factor.symbols().len(), factor.size()));
        let mut premises = Vec::new();
        for factor in factors {
            if self.parameters.sign(&factor).is_strict() {
                continue;
            }
            let positive = match factor.sign_at(&point) {
                _ if factor.contains(DIRECTION) => Err(ProblemFault::DirectionsUnchecked),
                Some(Ordering::Greater) if !self.parameters.is_closed => Ok(factor),
                Some(Ordering::Less) if !self.parameters.is_closed => Ok(-factor),
                _ => Err(ProblemFault::Special(factor)),
            };
            let positive = positive.map_err(|fault| self.refusal(&problem, fault, &point, &names))?;
            premises.push(inequality(&positive, &names));
            self.parameters.assume(positive, true, self.program.equations[0].span);
        }
        let unknowns = self.program.solution_names().map(|name| name.to_owned().into()).collect();
        Ok(Equation::declared(unknowns, checked, names, premises))
    }

    /// The parameters' values. If those lie outside the region, a point in it, and if possible one that is not special.
    fn typical_values(&mut self, problem: &ProblemData) -> Lowered<Point> {
        let (declared, mut region) = (self.declared_values()?, self.parameters.region.clone());
        self.parameters.case.iter().for_each(|(function, sign)| region.assume_sign(function, *sign));
        if region.contains(&declared) && self.parameters.ranges.is_empty() {
            return Ok(declared);
        }
        let samples = region.samples(&self.parameters.symbols());
        let found = samples.iter().find(|sample| problem.check(sample).is_ok()).or(samples.first());
        found
            .cloned()
            .ok_or_else(|| self.in_doubt("no values of the parameters were found at which to check the equation"))
    }

    fn in_doubt(&self, cause: &str) -> LowerError {
        let help = "fix the parameters of the equation with `set`, or give them other values with `param`";
        LowerError::Unresolved(Box::new(Mistake::new(self.program.equations[0].span, cause).help(help)))
    }

    /// The inequalities to which the free parameters are kept, so that the problem is well posed.
    pub fn premises(&self) -> &[Formula] {
        self.equation.as_ref().map_or(&[], Equation::premises)
    }

    /// A mistake if the problem is ill-posed at the point itself. Otherwise only its neighbours are in doubt.
    fn refusal(&mut self, problem: &ProblemData, fault: ProblemFault, point: &Point, names: &Names) -> LowerError {
        if !problem.has_symbols() {
            return self.ill_posed(&fault).into();
        }
        if let Some(Err(fault)) = problem.at(point).map(|fixed| fixed.check(&Point::new()).map(drop)) {
            return self.ill_posed(&fault).into();
        }
        let factors = if let ProblemFault::Special(function) = &fault { function.factors().1 } else { Vec::new() };
        let zero = factors.iter().find(|(factor, _)| factor.sign_at(point) == Some(Ordering::Equal));
        let special = zero.map_or(String::new(), |(factor, _)| format!(", where {} = 0", factor.formula(names).source));
        self.in_doubt(&format!(
            "the problem could not be shown to stay well posed near the parameters' values{special}"
        ))
    }

    fn boundary_span(&mut self, end: End) -> Span {
        let lines = self.boundary_lines(end).unwrap_or_default();
        lines.last().map(|line| line.condition.span).unwrap_or_default()
    }

    fn ill_posed(&mut self, fault: &ProblemFault) -> Mistake {
        let lines = &self.program.equations;
        let equation = lines[lines.len() - 1].span;
        let side = |end: End| if end == End::Left { "left" } else { "right" };
        let along =
            |direction: &Option<[i64; 2]>| direction.map_or(String::new(), |[x, y]| format!(" along ({x}, {y})"));
        let counted = |count: usize, one: &str, many: &str| format!("{count} {}", if count == 1 { one } else { many });
        let (span, cause, help) = match fault {
            ProblemFault::StepNotPositive => (
                self.time_step_span(),
                "`dt` is not positive".to_owned(),
                "divide by the size of the speed, as in `dt = lambda*h/abs(a)`",
            ),
            ProblemFault::ComplexSpeeds(direction) => (
                equation,
                format!("the equation is not hyperbolic: its speeds{} are not all real", along(direction)),
                "its initial value problem is ill-posed; check the signs: `p_t + v_x = 0` goes with `v_t + p_x = 0`",
            ),
            ProblemFault::MissingEigenvector(direction) => (
                equation,
                format!(
                    "the equation is only weakly hyperbolic: a repeated speed{} lacks an eigenvector",
                    along(direction)
                ),
                "its solutions lose a derivative, so its initial value problem is ill-posed; is a term missing?",
            ),
            ProblemFault::DirectionsUnchecked => (
                equation,
                "the equation could not be shown to be hyperbolic in every direction".to_owned(),
                "write it in unknowns for which both matrices are symmetric",
            ),
            &ProblemFault::WrongCount { end, incoming, given } => (
                self.boundary_span(end),
                format!(
                    "the problem is ill-posed: the {} end has {}, but {} there",
                    side(end),
                    counted(given, "condition", "conditions"),
                    counted(incoming, "wave enters", "waves enter")
                ),
                "an end takes one condition for each incoming wave; with no `boundary` line, it is open",
            ),
            &ProblemFault::IncomingLeftFree(end) => (
                self.boundary_span(end),
                format!(
                    "the problem is ill-posed: the conditions at the {} end leave an incoming wave free",
                    side(end)
                ),
                "they must give the incoming waves in terms of the outgoing ones",
            ),
            &ProblemFault::HoldsStandingWave(end) => (
                self.boundary_span(end),
                format!("the problem is ill-posed: a condition at the {} end holds a wave of speed zero", side(end)),
                "such a wave keeps its initial values, so a condition may hold only those that move",
            ),
            &ProblemFault::BoundaryUnchecked(end) => (
                self.boundary_span(end),
                format!("the conditions at the {} end could not be shown to make a well-posed problem", side(end)),
                "choose coefficients for which the speeds are rational numbers or square roots",
            ),
            ProblemFault::BackwardDiffusion => (
                equation,
                "the equation has backward diffusion".to_owned(),
                "its initial value problem is ill-posed; check the sign: the heat equation is `s_t = nu*s_xx` with `nu > 0`",
            ),
            ProblemFault::NoDecay => (
                equation,
                "the equation is not parabolic: its second derivatives leave some short waves undamped".to_owned(),
                "dispersion is not supported; the eigenvalues of a diffusion matrix are 0 or have positive real parts",
            ),
            ProblemFault::DefectiveDiffusion => (
                equation,
                "the equation is not parabolic: the eigenvalue 0 of its diffusion matrix lacks an eigenvector"
                    .to_owned(),
                "write waves with first derivatives, as in `equation p_t + c*v_x = 0` and `equation v_t + c*p_x = 0`",
            ),
            &ProblemFault::WrongCountWithDiffusion { end, needed, given } => (
                self.boundary_span(end),
                format!(
                    "the problem is ill-posed: the {} end has {}, but needs {needed}",
                    side(end),
                    counted(given, "condition", "conditions")
                ),
                "an end takes one condition for each unknown that diffuses, and one for each incoming wave of the \
                 others; with no `boundary` line, it is open",
            ),
            &ProblemFault::SlopeWithoutDiffusion(end) => (
                self.boundary_span(end),
                format!(
                    "a condition at the {} end holds the derivative of an unknown that does not diffuse",
                    side(end)
                ),
                "give it for the values: at a wall, `v = 0` and the equation imply `p_x = 0`",
            ),
            &ProblemFault::LayerLeftFree(end) => (
                self.boundary_span(end),
                format!("the problem is ill-posed: the conditions at the {} end leave an unknown free", side(end)),
                "give each unknown that diffuses one condition, on its value or on its derivative",
            ),
            &ProblemFault::CoupledConditions(end) => (
                self.boundary_span(end),
                format!("the conditions at the {} end could not be shown to make a well-posed problem", side(end)),
                "give each unknown that diffuses one condition, on its value or on its derivative",
            ),
            ProblemFault::Special(_) => (equation, "the equation is degenerate".to_owned(), "check its coefficients"),
        };
        let values = self.parameters.fixed_values(&self.program.sources);
        Mistake::new(span, cause + &values).help(help)
    }
}

/// `c > 0` or `m < 1`, for a function that is positive.
pub(super) fn inequality(positive: &Fraction, names: &Names) -> Formula {
    if let [symbol] = positive.symbols()[..]
        && let Some([constant, slope]) = positive.coefficients(symbol).as_deref()
        && let Some(bound) = (-constant).checked_div(slope)
    {
        let sign = if slope.signum() == Some(Ordering::Greater) { " > " } else { " < " };
        return Formula::name(names.name(symbol)).join([sign; 3], &Formula::number(&bound));
    }
    positive.formula(names).join([" > "; 3], &Formula::verbatim(0))
}
