//! The partial differential equation that a scheme is meant to solve: `q_t + A q_x + B q_y = 0`, or in 1d
//! `q_t + A q_x = D q_xx + R q`.
//!
//! Lengths count in `h`, and times in `dt/lambda`, which for advection is `h/u`. So a step takes the time `lambda`,
//! and scalar advection is the case `A = [[1]]`. In general `dt = lambda·T·h^p`, and each matrix is stored times `T`.
//!
//! The exact analysis needs one thing of an equation: how a derivative in time becomes derivatives in space. To apply
//! that again and again is the Cauchy-Kovalevskaya procedure (Lax and Wendroff, 1960; Harten, Engquist, Osher and
//! Chakravarthy, 1987). For a system, `q_t = −A q_x` gives `q_tt = A² q_xx`, and so on.
//! Runs need its true solution, which is in floating point, and so is in `numeric/families`.

mod elementary;
mod ends;
mod formulas;
mod frozen;
mod hyperbolic;
mod kind;
mod parabolic;
mod problem;
mod signs;
mod varying;
mod waves;

use super::End;
use super::series::{Derivative, Expansion, FunctionName, SCALAR, TaylorTerm, multi_indices};
use crate::algebra::{Formula, Fraction, Matrix, Names};
pub(crate) use elementary::{Elementary, Transcendental};
pub(super) use hyperbolic::DIRECTION;
pub(crate) use kind::{EquationKind, Regime, StepNames};
pub(super) use problem::{ProblemData, WellPosed};
pub(super) use signs::ProblemFault;
pub(crate) use varying::{Varying, VaryingCoefficient, branch};
pub(crate) use waves::{WaveFamily, wave_families};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Equation {
    unknowns: Vec<FunctionName>,
    /// One for each axis.
    matrices: Vec<Matrix>,
    diffusion: Matrix,
    source: Matrix,
    /// It stays what it is when the parameters are given values.
    regime: Regime,
    /// `dt/(lambda*h^p)`.
    time_unit: Fraction,
    /// The conditions at the left end and at the right end: their factors of `q`, and those of `q_x`.
    boundary: [Matrix; 2],
    boundary_slopes: [Matrix; 2],
    /// What the symbols are called. `None` if the file has no `equation` line.
    names: Option<Names>,
    premises: Vec<Formula>,
    /// If it is there, the matrices are functions of the values of the solution and the coefficients.
    varying: Option<Varying>,
}

impl Equation {
    /// Advection along a line; or on a plane, if `v/u` is given.
    pub fn advection(slope: Option<Fraction>) -> Equation {
        let matrices = [Fraction::one()].into_iter().chain(slope).map(|speed| vec![vec![speed]]).collect();
        Equation {
            unknowns: vec![SCALAR],
            matrices,
            diffusion: vec![vec![Fraction::zero()]],
            source: vec![vec![Fraction::zero()]],
            regime: Regime::Hyperbolic,
            time_unit: Fraction::one(),
            boundary: Default::default(),
            boundary_slopes: Default::default(),
            names: None,
            premises: Vec::new(),
            varying: None,
        }
    }

    pub(super) fn declared(
        unknowns: Vec<FunctionName>,
        checked: WellPosed,
        names: Names,
        premises: Vec<Formula>,
    ) -> Equation {
        let ProblemData {
            mut matrices, mut diffusion, mut source, regime, time_unit, boundary, boundary_slopes, ..
        } = checked.into_problem();
        let entries = matrices.iter_mut().chain([&mut diffusion, &mut source]).flatten().flatten();
        entries.for_each(|entry| *entry = &*entry * &time_unit);
        let names = Some(names);
        Equation {
            unknowns,
            matrices,
            diffusion,
            source,
            regime,
            time_unit,
            boundary,
            boundary_slopes,
            names,
            premises,
            varying: None,
        }
    }

    /// From a constant equation with the same kinds of term. The names are those of the values too.
    pub(super) fn with_varying(mut self, varying: Varying, names: Names, premises: Vec<Formula>) -> Equation {
        if !varying.is_constant() {
            let entry = |function: Fraction| vec![vec![function * &self.time_unit]];
            self.matrices = vec![entry(varying.speed())];
            (self.diffusion, self.source) = (entry(varying.diffusivity()), entry(varying.source()));
        }
        self.premises.extend(premises);
        Equation { varying: Some(varying), names: Some(names), ..self }
    }

    /// For a linear scheme: the plain form of an equation that has turned out to be linear and constant.
    pub(super) fn for_linear_scheme(self) -> Equation {
        Equation { varying: self.varying.filter(|varying| !varying.is_constant()), ..self }
    }

    /// It is there unless the equation is linear and constant. Beside such an equation, it lets a file that bounds the
    /// solution have a nonlinear scheme expanded.
    pub fn varying(&self) -> Option<&Varying> {
        self.varying.as_ref()
    }

    /// As [`Expansion::moved`], on a solution of this equation.
    pub fn moved(&self, series: Expansion, axis: usize, distance: &Fraction, below: u32) -> Expansion {
        match &self.varying {
            Some(varying) => varying.moved(series, distance, below),
            None => series.moved(axis, distance, below),
        }
    }

    /// Functions of the parameters alone, which all vanish exactly if this coefficient of a series does.
    pub fn identities(&self, coefficient: &Fraction) -> Vec<Fraction> {
        self.varying.as_ref().map_or_else(|| vec![coefficient.clone()], |varying| varying.identities(coefficient))
    }

    pub fn kind(&self) -> EquationKind {
        match &self.varying {
            None => EquationKind::Constant(self.regime),
            Some(varying) if varying.is_linear() && !varying.coefficients.is_empty() => {
                EquationKind::VaryingCoefficients
            }
            Some(_) => EquationKind::NonlinearFlux,
        }
    }

    /// Whether it is a linear first-order system with constant coefficients and no source.
    pub fn is_hyperbolic(&self) -> bool {
        self.kind() == EquationKind::Constant(Regime::Hyperbolic)
    }

    pub fn regime(&self) -> Regime {
        self.regime
    }

    pub fn step_names(&self) -> StepNames {
        StepNames::new(self.regime, self.has_advection())
    }

    /// The power `p` of `h` in `dt`.
    pub fn step_power(&self) -> u32 {
        self.regime.step_power()
    }

    /// The terms that are left in a step as `h` tends to 0. `None` if diffusion is stiff.
    pub fn principal(&self) -> Option<Equation> {
        let clear = |row: &mut Vec<Fraction>| row.fill(Fraction::zero());
        let mut principal = self.clone();
        principal.source.iter_mut().for_each(clear);
        match self.regime {
            Regime::Hyperbolic | Regime::Sources => principal.regime = Regime::Hyperbolic,
            Regime::Parabolic => {
                principal.matrices.iter_mut().flatten().for_each(clear);
                let rows = principal.boundary.iter_mut().flatten().zip(self.boundary_slopes.iter().flatten());
                rows.filter(|(_, slopes)| !slopes.iter().all(Fraction::is_zero)).for_each(|(values, _)| clear(values));
            }
            Regime::Stiff => return None,
        }
        Some(principal)
    }

    /// The same with `h·dt` in the place of a stiff `dt`.
    pub(super) fn with_parabolic_step(&self) -> Option<Equation> {
        (self.regime == Regime::Stiff).then(|| Equation { regime: Regime::Parabolic, ..self.clone() })
    }

    /// The inequalities, such as `c > 0`, to which the free parameters were kept, so that `dt` is positive and the
    /// problem well posed. No result speaks of other values.
    pub fn premises(&self) -> &[Formula] {
        &self.premises
    }

    /// The same equation on a mesh without ends.
    pub fn without_boundary(self) -> Equation {
        Equation { boundary: Default::default(), boundary_slopes: Default::default(), ..self }
    }

    /// Whether it is the advection equation that a file without an `equation` line means.
    pub fn is_implied(&self) -> bool {
        self.names.is_none()
    }

    /// The number of axes in space.
    pub fn dimension(&self) -> usize {
        self.matrices.len()
    }

    pub fn unknowns(&self) -> &[FunctionName] {
        &self.unknowns
    }

    pub fn index_of(&self, name: &str) -> Option<usize> {
        self.unknowns.iter().position(|unknown| unknown == name)
    }

    /// `A` or `B`: the file's matrix, times the unit of time.
    pub fn matrix(&self, axis: usize) -> &Matrix {
        &self.matrices[axis]
    }

    /// `D`, times the unit of time.
    pub fn diffusion(&self) -> &Matrix {
        &self.diffusion
    }

    /// `R`, times the unit of time.
    pub fn source(&self) -> &Matrix {
        &self.source
    }

    pub fn has_advection(&self) -> bool {
        self.matrices.iter().any(|matrix| !is_zero(matrix))
    }

    pub fn has_diffusion(&self) -> bool {
        !is_zero(&self.diffusion)
    }

    pub fn has_source(&self) -> bool {
        !is_zero(&self.source)
    }

    /// `dt/(lambda*h^p)`, which is positive. For the implied equation, speeds count in `u`, and it is 1.
    pub fn time_unit(&self) -> &Fraction {
        &self.time_unit
    }

    /// The rows `r` of the independent conditions `r·q + r'·q_x = 0` at an end. An open end has none.
    pub fn boundary(&self, end: End) -> &Matrix {
        &self.boundary[usize::from(end == End::Right)]
    }

    /// Their rows `r'`. Those that are not zero are independent, and need diffusion.
    pub fn boundary_slopes(&self, end: End) -> &Matrix {
        &self.boundary_slopes[usize::from(end == End::Right)]
    }

    /// The conditions as series that are zero at that end. One that holds `q_x` is taken times `h`.
    pub fn boundary_series(&self, end: End) -> Vec<Expansion> {
        let series = |(values, slopes): (&Vec<Fraction>, &Vec<Fraction>)| {
            let power = u32::from(!slopes.iter().all(Fraction::is_zero));
            let term = |unknown, order| TaylorTerm::new(power, self.term(unknown, [order, 0]).factors().to_vec());
            let entries = (0..values.len()).flat_map(|k| [(term(k, 0), &values[k]), (term(k, 1), &slopes[k])]);
            entries.map(|(term, entry)| (term, entry.clone())).collect()
        };
        self.boundary(end).iter().zip(self.boundary_slopes(end)).map(series).collect()
    }

    pub fn has_boundary(&self) -> bool {
        self.boundary.iter().any(|rows| !rows.is_empty())
    }

    /// `h^(a+b) ∂x^a ∂y^b` of an unknown.
    pub fn term(&self, unknown: usize, orders: [u32; 2]) -> TaylorTerm {
        TaylorTerm::undivided(Derivative { of: self.unknowns[unknown].clone(), orders })
    }

    /// The terms with this power of `h` that the series of a linear stencil can have.
    /// Without diffusion or a source there is no length but `h`, so each power of it comes with one derivative.
    /// Stiff diffusion brings two. It brings still more where a weight holds `1/h`, and those are not listed.
    pub fn terms(&self, power: u32) -> Vec<TaylorTerm> {
        let derivatives = match self.regime {
            Regime::Hyperbolic => power..=power,
            Regime::Sources | Regime::Parabolic => 0..=power,
            Regime::Stiff => 0..=2 * power,
        };
        let term = |of: &FunctionName, orders| TaylorTerm::new(power, vec![Derivative { of: of.clone(), orders }]);
        let indices = derivatives.flat_map(|order| multi_indices(self.dimension(), order));
        indices.flat_map(|orders| self.unknowns.iter().map(move |unknown| term(unknown, orders))).collect()
    }

    /// Each matrix with the derivative that it multiplies, and whether it stands on the left side.
    fn parts(&self) -> impl Iterator<Item = (&Matrix, [u32; 2], bool)> {
        let left = self.matrices.iter().zip([[1, 0], [0, 1]]).map(|(matrix, orders)| (matrix, orders, true));
        left.chain([(&self.diffusion, [2, 0], false), (&self.source, [0, 0], false)])
    }

    /// `dt/lambda` times the derivative of a term in time. Each of its terms has `p` more powers of `h`.
    pub fn time_derivative(&self, term: &TaylorTerm) -> Vec<(TaylorTerm, Fraction)> {
        let mut terms = Vec::new();
        for (matrix, [x, y], is_left) in self.parts() {
            for (k, factor) in term.factors().iter().enumerate() {
                let Some(row) = self.index_of(&factor.of) else { continue };
                for (entry, unknown) in matrix[row].iter().zip(&self.unknowns).filter(|(entry, _)| !entry.is_zero()) {
                    let mut factors = term.factors().to_vec();
                    factors[k].of.clone_from(unknown);
                    factors[k].orders = [factor.orders[0] + x, factor.orders[1] + y];
                    let coefficient = if is_left { -entry } else { entry.clone() };
                    terms.push((TaylorTerm::new(term.power + self.step_power(), factors), coefficient));
                }
            }
        }
        terms
    }

    /// The velocity at which every solution moves without a change of shape, if there is only one unknown. It allows a
    /// proof that a scheme has no error at all, which no finite part of a series can give.
    pub fn translation(&self) -> Option<Vec<Fraction>> {
        let is_advection = self.unknowns.len() == 1 && self.is_hyperbolic();
        is_advection.then(|| self.matrices.iter().map(|matrix| matrix[0][0].clone()).collect())
    }

    /// The families of waves along an axis. `None` if a speed is no rational function with square roots of numbers.
    pub fn waves(&self, axis: usize) -> Option<Vec<WaveFamily>> {
        wave_families(&self.matrices[axis])
    }

    /// Every fraction in it, to give the parameters values.
    pub fn fractions_mut(&mut self) -> impl Iterator<Item = &mut Fraction> {
        let matrices = self.matrices.iter_mut().chain([&mut self.diffusion, &mut self.source]);
        let conditions = self.boundary.iter_mut().chain(&mut self.boundary_slopes);
        let varying = self.varying.iter_mut().flat_map(Varying::fractions_mut);
        matrices.chain(conditions).flatten().flatten().chain([&mut self.time_unit]).chain(varying)
    }
}

pub(super) fn is_zero(matrix: &Matrix) -> bool {
    matrix.iter().flatten().all(Fraction::is_zero)
}

impl Expansion {
    /// `dt/lambda` times its derivative in time, on a solution of the equation.
    pub fn time_derivative(&self, equation: &Equation) -> Expansion {
        let mut sum = Expansion::default();
        for (term, coefficient) in &self.terms {
            for (next, factor) in equation.time_derivative(term) {
                sum.add(next, factor * coefficient);
            }
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_second_derivative_in_time_is_that_of_lax_wendroff() {
        let equation = Equation::advection(Some(Fraction::integer(3)));
        let s = Expansion::term(0, Fraction::one());
        // s_tt = u² s_xx + 2uv s_xy + v² s_yy.
        let expected = [([2, 0], 1), ([1, 1], 6), ([0, 2], 9)];
        let expected = expected.map(|(orders, weight)| (TaylorTerm::of_s(orders), Fraction::integer(weight)));
        assert_eq!(s.time_derivative(&equation).time_derivative(&equation), Expansion::from_iter(expected));
    }
}
