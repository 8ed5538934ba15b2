//! Where no wave grows on a fixed mesh, in the plane of the CFL number c and the diffusion number d.
//!
//! With the equation's coefficients fixed, each point of that plane is one mesh width and one time step. A column of the
//! plane is an ordinary stable set. The whole region is cut out by the curves on which a margin gains or loses a root. Its
//! inequalities are found by testing one point in each cell that those curves leave (Collins, 1975).

use super::characteristic::Characteristic;
use super::curve::Curve;
use super::decoupling::decoupled;
use super::pencil::{ExactPencil, polynomial_determinant, with_value};
use super::schur::derivative;
use super::symbols::T;
use super::verdict::{Instability, Stability, VonNeumannDoubt, VonNeumannError};
use super::{PLACES, stable_at, stable_set};
use crate::algebra::matrices::{EIGENVALUE, shifted};
use crate::algebra::{Family, Fraction, Matrix, Point, Rational, RealAlgebraic, Symbol, determinant, sylvester};
use crate::scheme::{LAMBDA, Scheme, Step, Update, WIDTH};
use crate::support::Arrange;
use std::cmp::Ordering;

/// In the weights of a [`NumberPlane`], and in its inequalities.
pub(crate) const DIFFUSION_NUMBER: Symbol = LAMBDA;
pub(crate) const CFL_NUMBER: Symbol = Symbol(6);
/// Inequalities are sought if no margin has a factor of a higher degree in `t`, and there are no more curves.
const HIGHEST_DEGREE: usize = 3;
const MOST_CURVES: usize = 10;

/// An interior step, as a function of `c = speed·dt/h` and `d = diffusivity·dt/h²`.
pub(crate) struct NumberPlane {
    step: Step<'static, Update>,
    /// The largest of each in the equation.
    pub speed: Fraction,
    pub diffusivity: Fraction,
}

/// The largest modulus of a real eigenvalue, if it is positive, and is rational or the square root of a rational.
fn spectral_radius(matrix: &Matrix) -> Option<Fraction> {
    if let [row] = &matrix[..] {
        return row[0].abs().filter(|size| !size.is_zero());
    }
    let roots = RealAlgebraic::roots(&determinant(&shifted(matrix, &Fraction::symbol(EIGENVALUE))), EIGENVALUE);
    let square = roots.iter().map(|root| root.mul(root)).max()?.simplified().rational()?;
    Fraction::sqrt(&square).ok().filter(|size| !size.is_zero())
}

/// Whether all its terms have one sign, so that it has no zero where all symbols are positive.
fn has_one_sign(polynomial: &Fraction) -> bool {
    let mut terms = vec![polynomial.clone()];
    for symbol in polynomial.symbols() {
        terms = terms.iter().flat_map(|term| term.coefficients(symbol).unwrap_or_default()).collect();
    }
    terms.retain(|term| !term.is_zero());
    terms.windows(2).all(|pair| pair[0].signum() == pair[1].signum())
}

fn factors_with_zeros(polynomial: &Fraction) -> impl Iterator<Item = Fraction> + use<> {
    polynomial.factors().1.into_iter().map(|(factor, _)| factor).filter(|factor| !has_one_sign(factor))
}

impl NumberPlane {
    /// For a step whose weights hold no symbol but `lambda` and `h`. `None` without both advection and diffusion.
    pub fn new(scheme: &Scheme) -> Option<NumberPlane> {
        let equation = &scheme.equation;
        if scheme.is_semi_discrete() || scheme.lambda != Fraction::symbol(LAMBDA) {
            return None;
        }
        let (speed, diffusivity) = (spectral_radius(equation.matrix(0))?, spectral_radius(equation.diffusion())?);
        // `c = speed·lambda·h^(p − 1)`, and the cell Péclet number `c/d` is `speed·h/diffusivity`.
        let (c, d) = (Fraction::symbol(CFL_NUMBER), Fraction::symbol(DIFFUSION_NUMBER));
        let lambda = c.checked_div(&(&speed * Fraction::symbol(WIDTH).pow(equation.step_power() as i32 - 1)?))?;
        let width = (&diffusivity * c).checked_div(&(&speed * d))?;
        let step = decoupled(scheme.far_step()?, equation);
        Some(NumberPlane {
            step: step.map(|update| with_value(&with_value(update, LAMBDA, &lambda)?, WIDTH, &width))?,
            speed: speed.checked_div(equation.time_unit())?,
            diffusivity: diffusivity.checked_div(equation.time_unit())?,
        })
    }

    /// The stable diffusion numbers at one CFL number.
    pub fn column(&self, cfl: &Rational) -> Option<Stability> {
        stable_set(&self.step.map(|update| with_value(update, CFL_NUMBER, &cfl.clone().into()))?, PLACES).ok()
    }

    fn has_growth(&self, point: &Point) -> Option<bool> {
        match stable_at(&self.step.map(|update| super::with_values(update, point))?) {
            Ok(found) => Some(matches!(found, Some(Instability::Growth { .. }))),
            Err(VonNeumannError::Undecided(VonNeumannDoubt::Meeting)) => Some(false),
            Err(_) => None,
        }
    }

    /// Polynomials in c and d. Between their zeros, either some wave grows everywhere or none does anywhere.
    fn borders(&self) -> Option<Vec<Fraction>> {
        let mut borders = Vec::new();
        for pencil in ExactPencil::blocks(&self.step, &[CFL_NUMBER, DIFFUSION_NUMBER]).ok()? {
            borders.extend(factors_with_zeros(&pencil.denominator));
            for margin in Characteristic::new(pencil).margins {
                for factor in factors_with_zeros(&Curve::new(&margin.symbol, 0).polynomial) {
                    let powers = factor.coefficients(T).filter(|powers| powers.len() <= HIGHEST_DEGREE + 1)?;
                    borders.extend(factors_with_zeros(powers.first()?).chain(factors_with_zeros(powers.last()?)));
                    if powers.len() > 2 {
                        borders.extend(factors_with_zeros(&polynomial_determinant(&sylvester(
                            &powers,
                            &derivative(&powers),
                        ))));
                    }
                }
            }
        }
        let mut distinct: Vec<Fraction> = Vec::new();
        for border in borders {
            if !distinct.contains(&border) {
                distinct.push(border);
            }
        }
        (distinct.len() <= MOST_CURVES).then_some(distinct)
    }

    /// Polynomials such that, off their zeros and those of finitely many others, no wave grows exactly where all are
    /// positive. `None` if none are found, or if waves grow everywhere. It needs a budget.
    pub fn inequalities(&self) -> Option<Vec<Fraction>> {
        let borders = self.borders()?;
        let product = borders.iter().fold(Fraction::one(), |product, border| product * border);
        let family = Family::new(&product, DIFFUSION_NUMBER, CFL_NUMBER);
        let (mut stable, mut unstable) = (Vec::new(), Vec::new());
        for c in Family::cells(family.critical_values()).1 {
            for d in Family::cells(family.roots(&c)).1 {
                let point = Point::from([(CFL_NUMBER, c.clone()), (DIFFUSION_NUMBER, d)]);
                if self.has_growth(&point)? { unstable.push(point) } else { stable.push(point) }
            }
        }
        let is_positive = |polynomial: &Fraction, point: &Point| polynomial.sign_at(point) == Some(Ordering::Greater);
        let mut kept: Vec<Fraction> = borders.iter().flat_map(|border| [border.clone(), -border]).collect();
        kept.retain(|polynomial| stable.iter().all(|point| is_positive(polynomial, point)));
        kept.arrange_by_key(Fraction::size);
        let suffice =
            |kept: &[Fraction]| unstable.iter().all(|point| !kept.iter().all(|kept| is_positive(kept, point)));
        if stable.is_empty() || !suffice(&kept) {
            return None;
        }
        for k in (0..kept.len()).rev() {
            if suffice(&[&kept[..k], &kept[k + 1..]].concat()) {
                kept.remove(k);
            }
        }
        Some(kept)
    }
}
