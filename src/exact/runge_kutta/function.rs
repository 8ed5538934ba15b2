//! The stability function `r = P/Q` of a Runge-Kutta method, and where `|r| ≤ 1`.

use crate::algebra::matrices::{product, shifted};
use crate::algebra::{Family, Fraction, Matrix, Rational, Region, Symbol, determinant, exhausted};
use crate::exact::complex::Complex;
use crate::language::Tableau;

/// The variable of r, and then the parameter `t > 0` of a curve in its plane.
const T: Symbol = Symbol(0);
/// A radius is a whole number of these parts of 1.
const RADIUS_PARTS: usize = 100;

/// The coefficients of P and Q, from the constant up. Both start with 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct StabilityFunction {
    pub numerator: Vec<Fraction>,
    pub denominator: Vec<Fraction>,
}

/// Whether all roots of a real polynomial that is 1 at 0 have a positive real part. Routh's test is applied to `Q(−z)`,
/// with the coefficients reversed, which keeps each root on its side.
fn has_roots_on_right(polynomial: &[Fraction]) -> bool {
    let count = polynomial.iter().rposition(|coefficient| !coefficient.is_zero()).map_or(0, |degree| degree + 1);
    let mirrored = (0..count).map(|k| if k % 2 == 0 { polynomial[k].clone() } else { -&polynomial[k] });
    Region::default().is_hurwitz(mirrored.collect())
}

impl StabilityFunction {
    pub fn polynomial(numerator: Vec<Fraction>) -> StabilityFunction {
        StabilityFunction { numerator, denominator: vec![Fraction::one()] }
    }

    /// `P = det(I − zA + z·1·bᵀ)` and `Q = det(I − zA)`. No common factor is cancelled, since Q speaks of the stages too.
    /// `None` unless the entries are numbers.
    pub fn of_tableau(Tableau { a, b }: &Tableau<Fraction>) -> Option<StabilityFunction> {
        if !a.iter().flatten().chain(b).all(Fraction::is_number) {
            return None;
        }
        let with_weights = |weights: &[Fraction]| {
            let entry = |j: usize, l: usize| {
                Fraction::integer((j == l).into()) - Fraction::symbol(T) * (&a[j][l] - &weights[l])
            };
            let rows: Matrix = (0..b.len()).map(|j| (0..b.len()).map(|l| entry(j, l)).collect()).collect();
            determinant(&rows).coefficients(T)
        };
        let denominator = with_weights(&vec![Fraction::zero(); b.len()])?;
        Some(StabilityFunction { numerator: with_weights(b)?, denominator })
    }

    /// `(1 + (1 − θ)z)/(1 − θz)`.
    pub fn of_theta_method(theta: &Fraction) -> StabilityFunction {
        let one = Fraction::one;
        StabilityFunction { numerator: vec![one(), one() - theta], denominator: vec![one(), -theta] }
    }

    /// Whether `|P| ≤ |Q|` at `z = top(t)/bottom(t)` for all `t > 0`, where `bottom` is positive.
    fn is_bounded_along(&self, top: &Complex, bottom: &Fraction) -> bool {
        let count = self.numerator.len().max(self.denominator.len());
        let size = |polynomial: &[Fraction]| {
            let (mut sum, mut power) = (Complex::default(), Fraction::one());
            for k in (0..count).rev() {
                sum = sum.times(top).plus(&(polynomial.get(k).cloned().unwrap_or_default() * &power).into());
                power = power * bottom;
            }
            sum.squared_modulus()
        };
        let margin = size(&self.denominator) - size(&self.numerator);
        margin.is_zero() || Family::new(&margin, T, Symbol(1)).negative_points(&Rational::ONE).is_empty()
    }

    /// Whether Q has no zero in the closed left half-plane, and `|r| ≤ 1` there for `|z| ≤ radius`. Without a radius
    /// that is A-stability. By the maximum principle it is enough to look at the boundary.
    pub fn is_stable_within(&self, radius: Option<&Rational>) -> bool {
        let (t, zero, one) = (Fraction::symbol(T), Fraction::zero(), Fraction::one());
        if !self.numerator.iter().chain(&self.denominator).all(Fraction::is_number) {
            return false;
        }
        let on_boundary = match radius.cloned().map(Fraction::from) {
            None => self.is_bounded_along(&Complex(zero, t), &one),
            Some(radius) => {
                let arc = Complex(Fraction::integer(-2) * &t, &one - &t * &t).scaled(&radius);
                self.is_bounded_along(&Complex(zero, radius * &t), &(&one + &t))
                    && self.is_bounded_along(&arc, &(&one + &t * &t))
            }
        };
        on_boundary && has_roots_on_right(&self.denominator)
    }

    /// The largest such radius, rounded down. It is sought up to the number of coefficients of P. `None` if there is none,
    /// as for forward Euler.
    pub fn largest_radius(&self) -> Option<Rational> {
        let radius = |parts: usize| Rational::from(parts) / Rational::from(RADIUS_PARTS);
        let (mut inside, mut outside) = (0_usize, RADIUS_PARTS * self.numerator.len());
        while outside - inside > 1 && !exhausted() {
            let middle = inside.midpoint(outside);
            if self.is_stable_within(Some(&radius(middle))) { inside = middle } else { outside = middle }
        }
        (inside > 0).then(|| radius(inside))
    }

    /// Whether r is a polynomial, and the ray from 0 is shown to cross the edge of the stability region at each `z ≠ 0`
    /// with `r(z) = 1`. Undamped Chebyshev methods only touch it there.
    ///
    /// Along the ray `|r|` has the slope `Re z r'(z)`. The conjugate of such a `z` is one too, so it is enough that no two
    /// values of `z r'(z)` add up to zero. They are the eigenvalues of that polynomial in the companion matrix of `(r − 1)/z`.
    pub fn crosses_edge_at_one(&self) -> bool {
        let ([_, lower @ .., highest], [_]) = (&self.numerator[..], &self.denominator[..]) else { return false };
        let Some(scale) = highest.pow(-1) else { return false };
        let entry = |j: usize, l: usize| match l + 1 == lower.len() {
            true => -&lower[j] * &scale,
            false => Fraction::integer((j == l + 1).into()),
        };
        let companion: Matrix = (0..lower.len()).map(|j| (0..lower.len()).map(|l| entry(j, l)).collect()).collect();
        let mut slopes = vec![vec![Fraction::zero(); lower.len()]; lower.len()];
        for (k, coefficient) in self.numerator.iter().enumerate().rev() {
            slopes = shifted(&product(&slopes, &companion), &(coefficient * Fraction::integer(-(k as i64))));
        }
        let characteristic = determinant(&shifted(&slopes, &Fraction::symbol(T)));
        let uncancelled = || {
            let mirrored = characteristic.substitute(T, &-Fraction::symbol(T))?;
            characteristic.checked_div(&mirrored)?.numerator().coefficients(T)
        };
        uncancelled().is_some_and(|coefficients| coefficients.len() == lower.len() + 1)
    }
}
