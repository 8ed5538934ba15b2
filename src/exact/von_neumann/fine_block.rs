//! One block of components whose weights hold `h`: whether its powers have one bound up to a fixed time.
//!
//! With `dt` like `hᵖ`, that needs a constant K such that on all fine meshes and on all waves
//!
//! 1. no eigenvalue of the amplification matrix G lies beyond `ρ = 1 + K·hᵖ`;
//! 2. the implicit system is regular;
//! 3. the powers of `G/ρ` have one bound.
//!
//! Each is put as the sign of real symbols, which [`LimitSigns`] finds as first `h` and then `1/K` tend to zero. The third
//! is void for one state, and is decided for two. For more there are two conditions, either of which is enough.
//!
//! Source: Richtmyer and Morton, *Difference Methods for Initial-Value Problems* (1967), chapter 4.

use super::characteristic::{in_z, without_factor_w};
use super::curve::Curve;
use super::pencil::{ExactPencil, polynomial_determinant};
use super::polygon::{LimitSigns, Positivity, TangentLimit};
use super::schur;
use super::symbols::{KAPPA, Z};
use super::verdict::{FineFault, FineWaves, Instability, LambdaOutcome, VonNeumannDoubt};
use super::waves::{conjugate, power, squared_modulus};
use crate::algebra::matrices::{product, transpose};
use crate::algebra::{Fraction, Matrix, Rational, Symbol};
use crate::scheme::WIDTH;
use std::cell::OnceCell;

const SMALL: [Symbol; 2] = [WIDTH, KAPPA];

pub(super) struct FineBlock {
    pencil: ExactPencil,
    /// `hᵖ`.
    time_step: Fraction,
    /// Positive definite matrices that are worth a try as the energy of a wave.
    symmetrisers: Vec<Matrix>,
    /// The characteristic polynomial times `det N`, and its factors that hold `z`, each by powers of `z`.
    polynomial: Vec<Fraction>,
    factors: Vec<Vec<Fraction>>,
    implicit: Curve,
    margins: Vec<Curve>,
    /// Sets of symbols. The third condition holds if all of one set are positive.
    bounds: OnceCell<Vec<Vec<Curve>>>,
}

fn curves(symbols: impl IntoIterator<Item = Fraction>) -> Vec<Curve> {
    symbols.into_iter().map(|symbol| Curve::new(&symbol, 0)).collect()
}

/// Symbols that are all positive where the roots lie in the open disc of the radius `top/bottom`.
fn margins_within(polynomial: &[Fraction], top: &Fraction, bottom: &Fraction) -> Vec<Fraction> {
    let degree = polynomial.len() as i32 - 1;
    let scale = |k: i32| top.pow(k).unwrap_or_default() * bottom.pow(degree - k).unwrap_or_default();
    let scaled: Vec<Fraction> = (0..).zip(polynomial).map(|(k, coefficient)| coefficient * scale(k)).collect();
    schur::margins(&scaled).into_iter().map(|margin| margin.symbol).collect()
}

/// On all waves.
fn positivity(signs: &LimitSigns, curves: &[Curve]) -> Positivity {
    Positivity::of_all(curves.iter().map(|curve| {
        let ends = curve.ends.iter().zip([TangentLimit::Zero, TangentLimit::Infinite]).rev();
        let ends = ends.map(|(end, place)| Positivity::of_sign(signs.sign(end, &SMALL), place));
        Positivity::of_all(ends.chain(std::iter::once_with(|| signs.on_half_line(&curve.polynomial, &SMALL))))
    }))
}

fn unstable(fault: FineFault, place: TangentLimit) -> LambdaOutcome {
    let waves = match place {
        TangentLimit::Zero => FineWaves::Long,
        TangentLimit::At(t) => FineWaves::Near((Rational::ONE - &t) / (Rational::ONE + t)),
        TangentLimit::Infinite => FineWaves::Near(Rational::NEG_ONE),
        TangentLimit::Unknown => FineWaves::Unplaced,
    };
    LambdaOutcome::Unstable(Some(Instability::FineMeshes { fault, waves }))
}

impl FineBlock {
    pub fn new(pencil: ExactPencil, step_power: i32, symmetrisers: &[Matrix]) -> Self {
        let (determinant, order) = (without_factor_w(pencil.determinant()), pencil.order());
        let mut polynomial = in_z(&determinant);
        polynomial.resize(order + 1, Fraction::zero());
        let factors = match order {
            _ if polynomial[order].is_zero() => Vec::new(),
            0 | 1 => vec![polynomial.clone()],
            _ => determinant.factors().1.iter().filter(|(f, _)| f.contains(Z)).map(|(f, _)| in_z(f)).collect(),
        };
        let (time_step, kappa) = (power(WIDTH, step_power), power(KAPPA, 1));
        let margins = factors.iter().flat_map(|factor| margins_within(factor, &(&kappa + &time_step), &kappa));
        let identity = (0..order).map(|i| (0..order).map(|j| Fraction::integer((i == j).into())).collect()).collect();
        let mut symmetrisers: Vec<Matrix> =
            symmetrisers.iter().filter(|matrix| matrix.len() == order).cloned().collect();
        if !symmetrisers.contains(&identity) {
            symmetrisers.push(identity);
        }
        Self {
            implicit: Curve::new(&squared_modulus(&polynomial[order]), 0),
            margins: curves(margins),
            bounds: OnceCell::new(),
            pencil,
            time_step,
            symmetrisers,
            polynomial,
            factors,
        }
    }

    /// Whether the weights have a value on fine meshes.
    pub fn is_defined(&self, signs: &LimitSigns) -> bool {
        signs.sign(&self.pencil.denominator, &SMALL).is_ne()
    }

    /// The first two conditions.
    pub fn growth(&self, signs: &LimitSigns) -> LambdaOutcome {
        let margins = positivity(signs, &self.margins);
        if let Positivity::Negative(place) = margins {
            return self.fast_growth(signs).unwrap_or_else(|| unstable(FineFault::Growth, place));
        }
        match (positivity(signs, std::slice::from_ref(&self.implicit)), margins) {
            (Positivity::Positive, Positivity::Positive) => LambdaOutcome::Stable,
            (Positivity::Touches, _) => unstable(FineFault::Singular, TangentLimit::Unknown),
            _ => LambdaOutcome::Undecided(VonNeumannDoubt::FineMeshes),
        }
    }

    /// An eigenvalue beyond `1 + 1/K`, on waves that do not grow longer as the mesh is refined.
    fn fast_growth(&self, signs: &LimitSigns) -> Option<LambdaOutcome> {
        let radius = Fraction::one() + power(KAPPA, 1);
        let margins = self.factors.iter().flat_map(|factor| margins_within(factor, &radius, &Fraction::one()));
        match positivity(signs, &curves(margins)) {
            Positivity::Negative(place @ (TangentLimit::At(_) | TangentLimit::Infinite)) => {
                Some(unstable(FineFault::FastGrowth, place))
            }
            _ => None,
        }
    }

    /// The third condition, for a block that meets the others.
    pub fn powers(&self, signs: &LimitSigns) -> LambdaOutcome {
        if self.pencil.order() <= 1 {
            return LambdaOutcome::Stable;
        }
        for condition in self.bounds.get_or_init(|| self.conditions_for_powers()) {
            match positivity(signs, condition) {
                Positivity::Positive => return LambdaOutcome::Stable,
                Positivity::Negative(place) if self.pencil.order() == 2 => return unstable(FineFault::Powers, place),
                _ => {}
            }
        }
        LambdaOutcome::Undecided(VonNeumannDoubt::FineMeshes)
    }

    fn conditions_for_powers(&self) -> Vec<Vec<Curve>> {
        let (matrix, divisor) = self.pencil.amplification();
        if matrix.len() == 2 {
            return vec![curves([self.of_two_states(&matrix, &divisor)])];
        }
        let energies = self.symmetrisers.iter().map(|energy| self.of_energy(&matrix, &divisor, energy));
        [self.of_separation(&matrix, &divisor)].into_iter().chain(energies).map(curves).collect()
    }

    /// In Schur's form, the entry off the diagonal must be at most a multiple of `|z₁ − z₂| + |1 − |z₁z₂|²| + dt`
    /// (Buchanan, 1963). The distance of G from a multiple of the identity serves in its place. Both are taken to the
    /// fourth power.
    fn of_two_states(&self, g: &Matrix, divisor: &Fraction) -> Fraction {
        let (gap, size) = (&g[0][0] - &g[1][1], squared_modulus(divisor));
        let discriminant = &gap * &gap + Fraction::integer(4) * &g[0][1] * &g[1][0];
        let distance = squared_modulus(&gap) + squared_modulus(&g[0][1]) + squared_modulus(&g[1][0]);
        let damping = &size - squared_modulus(&self.polynomial[0]);
        let raised = |symbol: &Fraction, exponent| symbol.pow(exponent).unwrap_or_default();
        let meeting = squared_modulus(&discriminant) - power(KAPPA, 1) * raised(&distance, 2);
        meeting * raised(&size, 2) + raised(&damping, 4) + raised(&(&self.time_step * &size), 4)
    }

    /// G is bounded, and no two eigenvalues come together near the circle: the derivative of the characteristic polynomial
    /// has its roots within `1 − 1/K`.
    fn of_separation(&self, g: &Matrix, divisor: &Fraction) -> Vec<Fraction> {
        let (kappa, one) = (power(KAPPA, 1), Fraction::one());
        let bounded = squared_modulus(divisor) - &kappa * g.iter().flatten().map(squared_modulus).sum::<Fraction>();
        [vec![bounded], margins_within(&schur::derivative(&self.polynomial), &(&one - kappa), &one)].concat()
    }

    /// `ρH − G*HG` is positive definite, by its leading minors.
    fn of_energy(&self, g: &Matrix, divisor: &Fraction, energy: &Matrix) -> Vec<Fraction> {
        let adjoint: Matrix = transpose(g).iter().map(|row| row.iter().map(conjugate).collect()).collect();
        let (after, kappa) = (product(&adjoint, &product(energy, g)), power(KAPPA, 1));
        let before = (&kappa + &self.time_step) * squared_modulus(divisor);
        let entry = |i: usize, j: usize| &before * &energy[i][j] - &kappa * &after[i][j];
        let corner = |size: usize| -> Matrix { (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect() };
        (1..=g.len()).map(|size| polynomial_determinant(&corner(size))).collect()
    }
}
