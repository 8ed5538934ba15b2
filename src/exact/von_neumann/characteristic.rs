//! The characteristic polynomial of a block of components, and the real symbols whose signs judge it.

use super::complex::Complex;
use super::pencil::{ExactPencil, polynomial_determinant};
use super::schur::{self, Margin};
use super::symbols::{W, Z};
use super::verdict::WaveGain;
use super::waves::{on_wave, power, squared_modulus};
use crate::algebra::{Fraction, Rational, exhausted, sylvester};
use crate::scheme::LAMBDA;
use crate::support::Arrange;
use std::sync::OnceLock;

/// The resolvent's entries in lowest terms, as polynomials in `z` and `w`.
pub(super) struct Resolvent {
    /// The minimal polynomial, but for a factor that vanishes only where the step is not defined.
    pub denominator: Fraction,
    pub numerators: Vec<Fraction>,
}

pub(super) struct Characteristic {
    pub pencil: ExactPencil,
    /// `det M`, times the power of `w` that makes it a polynomial with no factor `w`.
    pub polynomial: Fraction,
    /// Its degree in `w` on each axis.
    pub widths: [usize; 2],
    /// Its factors that hold `z`, other than `z`, with their multiplicities.
    factors: Vec<(Fraction, i32)>,
    /// `|det N|²`.
    pub implicit: Fraction,
    pub margins: Vec<Margin>,
    resolvent: OnceLock<Resolvent>,
}

impl Resolvent {
    /// Symbols that vanish on any wave where an eigenvalue other than 0 is multiple without a Jordan block,
    /// the simplest first. Each is the resultant of a numerator with the denominator's derivative.
    pub fn jordan_tests(&self) -> impl Iterator<Item = Fraction> {
        let without_zero = |polynomial: &Fraction| in_z(&(polynomial * power(Z, -polynomial.valuation(Z))));
        let derivative = schur::derivative(&without_zero(&self.denominator));
        let mut numerators: Vec<_> = self.numerators.iter().map(without_zero).collect();
        numerators.arrange_by_key(|g| (g.len(), g.iter().map(Fraction::size).sum::<usize>()));
        numerators.into_iter().map(move |g| match &g[..] {
            [constant] => constant.clone(),
            _ => polynomial_determinant(&sylvester(&g, &derivative)),
        })
    }
}

pub(super) fn without_factor_w(symbol: Fraction) -> Fraction {
    W.into_iter().fold(symbol, |symbol, w| power(w, -symbol.valuation(w)) * symbol)
}

pub(super) fn in_z(polynomial: &Fraction) -> Vec<Fraction> {
    polynomial.coefficients(Z).unwrap_or_default()
}

impl Characteristic {
    pub fn new(pencil: ExactPencil) -> Self {
        let polynomial = without_factor_w(pencil.determinant());
        let leading = in_z(&polynomial).into_iter().nth(pencil.order()).unwrap_or_default();
        let factors = match pencil.order() {
            _ if leading.is_zero() => Vec::new(),
            0 | 1 => vec![(polynomial.clone(), 1)],
            _ => polynomial.factors().1.into_iter().filter(|(f, _)| f.contains(Z) && *f != power(Z, 1)).collect(),
        };
        Self {
            widths: W.map(|w| polynomial.coefficients(w).map_or(0, |powers| powers.len().saturating_sub(1))),
            implicit: squared_modulus(&leading),
            margins: factors.iter().flat_map(|(factor, _)| schur::margins(&in_z(factor))).collect(),
            resolvent: OnceLock::new(),
            pencil,
            polynomial,
            factors,
        }
    }

    /// Whether there is one amplification factor, or none, in place of a matrix.
    pub fn is_scalar(&self) -> bool {
        self.pencil.order() <= 1
    }

    /// The growth on one wave, at a value of `lambda` if the weights hold it: see [`schur::gain`].
    pub fn gain(&self, lambda: &Rational, halves: &[Complex], places: usize) -> Option<WaveGain> {
        let polynomial = self.polynomial.substitute(LAMBDA, &lambda.clone().into())?;
        schur::gain(&on_wave(&polynomial, halves).coefficients(Z), self.pencil.order(), places)
    }

    pub fn resolvent(&self) -> &Resolvent {
        self.resolvent.get_or_init(|| {
            let mut denominator = self.polynomial.clone();
            let mut numerators: Vec<_> = self.pencil.cofactors().into_iter().map(without_factor_w).collect();
            for (factor, multiplicity) in &self.factors {
                for _ in 1..*multiplicity {
                    let Some(quotients) = numerators.iter().map(|entry| quotient(entry, factor)).collect() else {
                        break;
                    };
                    numerators = quotients;
                    denominator = quotient(&denominator, factor).unwrap_or_default();
                }
            }
            Resolvent { denominator, numerators }
        })
    }

    /// For eigenvalues in the closed disc: a real symbol that is zero where the minimal polynomial has a
    /// multiple root on the circle, and else positive. `None` if it has only one root but 0.
    ///
    /// The roots of a derivative lie in the hull of the polynomial's own (Gauss and Lucas), so they
    /// reach the circle only at a multiple root.
    pub fn separation(&self) -> Option<Fraction> {
        let mut minimal = Fraction::one();
        for (factor, multiplicity) in self.factors.iter().take_while(|_| !exhausted()) {
            minimal = minimal * factor;
            if *multiplicity > 1 {
                let quotients =
                    std::iter::successors(Some(self.resolvent().denominator.clone()), |rest| quotient(rest, factor));
                // Twice is enough to make a root multiple.
                if quotients.take(3).count() == 3 {
                    minimal = minimal * factor;
                }
            }
        }
        let minimal = in_z(&minimal);
        (minimal.len() > 2).then(|| schur::distance_from_circle(&schur::derivative(&minimal)))
    }
}

/// `None` unless it is a polynomial.
pub(super) fn quotient(polynomial: &Fraction, factor: &Fraction) -> Option<Fraction> {
    polynomial.checked_div(factor).filter(|quotient| quotient.denominator().is_number())
}
