//! Factors of integer polynomials in one variable: factor modulo a prime, lift, recombine.
//!
//! Source: Zassenhaus, *On Hensel factorization, I* (1969).

use super::budget::{exhausted, spend};
use super::modular::{PrimeField, Residues, trimmed};
use super::number::{balanced, product_work, words};
use super::polynomial::Polynomial;
use super::univariate::{Univariate, X};
use dashu_base::SquareRootRem;
use dashu_int::{IBig, UBig};

impl Univariate {
    /// For a primitive, square-free polynomial. `None` if no prime that we try keeps it so.
    pub fn irreducible_factors(&self) -> Option<Vec<Self>> {
        // A quadratic has a rational root only if its discriminant is a square.
        if let [c, b, a] = &self.0[..]
            && spend(4 * product_work(words(b), words(b)) + product_work(words(a), words(c)))
            && !UBig::try_from(b * b - a * c * 4).is_ok_and(|discriminant| discriminant.sqrt_rem().1.is_zero())
        {
            return Some(vec![self.clone()]);
        }
        // A cubic splits only if it has a rational root, and then it has a root modulo each prime.
        if self.0.len() == 4
            && [Self::lacks_root::<3>, Self::lacks_root::<5>, Self::lacks_root::<7>, Self::lacks_root::<11>]
                .iter()
                .any(|lacks_root| lacks_root(self))
        {
            return Some(vec![self.clone()]);
        }
        let with_other_primes = || factor::<32009>(self).or_else(|| factor::<32027>(self));
        factor::<32003>(self).or_else(with_other_primes)
    }

    /// Whether it keeps its degree modulo P, and has no root there.
    fn lacks_root<const P: u64>(&self) -> bool {
        let image = self.residues::<P>();
        image.len() == self.0.len() && (0..P).all(|x| image.iter().rfold(0, |sum, c| (sum * x + c) % P) != 0)
    }

    fn residues<const P: u64>(&self) -> Residues {
        trimmed(self.0.iter().map(PrimeField::<P>::reduce).collect())
    }
}

fn factor<const P: u64>(polynomial: &Univariate) -> Option<Vec<Univariate>> {
    let image = PrimeField::<P>::monic(polynomial.residues::<P>());
    let derivative = image.iter().zip(0..).skip(1).map(|(c, k)| c * k % P).collect();
    let square_free = PrimeField::<P>::gcd(image.clone(), trimmed(derivative)).len() == 1;
    if image.len() != polynomial.0.len() || !square_free {
        return None;
    }
    let factors = modular_factors::<P>(image);
    if factors.len() == 1 {
        return Some(vec![polynomial.clone()]);
    }
    let (lifted, modulus) = lift::<P>(polynomial, &factors);
    Some(recombine(polynomial.polynomial(X), lifted, &modulus))
}

/// The monic irreducible factors. Those of degree d divide `x^(P^d) - x`.
fn modular_factors<const P: u64>(mut rest: Residues) -> Vec<Residues> {
    let (mut factors, mut power, mut degree) = (Vec::new(), vec![0, 1], 1);
    while rest.len() > 2 * degree && !exhausted() {
        power = PrimeField::<P>::power_modulo(&power, P, &rest);
        let part = PrimeField::<P>::gcd(rest.clone(), PrimeField::<P>::subtract(power.clone(), &[0, 1]));
        if part.len() > 1 {
            let part = PrimeField::<P>::monic(part);
            rest = PrimeField::<P>::divide(rest, &part).0;
            factors.extend(split_equal_degrees::<P>(part, degree));
        }
        degree += 1;
    }
    factors.extend((rest.len() > 1).then_some(rest));
    factors
}

/// Cantor and Zassenhaus (1981): `a^((P^degree - 1)/2)` is 1 modulo about half of the factors.
fn split_equal_degrees<const P: u64>(product: Residues, degree: usize) -> Vec<Residues> {
    let (mut factors, mut open, mut state) = (Vec::new(), vec![product], 1u64);
    while let Some(part) = open.pop().filter(|_| !exhausted()) {
        if part.len() == degree + 1 {
            factors.push(part);
            continue;
        }
        let draw = |_| {
            state = state * 48271 % 0x7fff_ffff;
            state % P
        };
        let mut conjugate = trimmed((1..part.len()).map(draw).collect());
        let mut norm = conjugate.clone();
        for _ in 1..degree {
            conjugate = PrimeField::<P>::power_modulo(&conjugate, P, &part);
            norm = PrimeField::<P>::multiply_modulo(&norm, &conjugate, &part);
        }
        let test = PrimeField::<P>::subtract(PrimeField::<P>::power_modulo(&norm, P / 2, &part), &[1]);
        let half = PrimeField::<P>::monic(PrimeField::<P>::gcd(part.clone(), test));
        let other = PrimeField::<P>::divide(part, &half).0;
        open.extend([half, other].into_iter().filter(|part| part.len() > 1));
    }
    factors
}

/// `leading` times the product of `factors`, with the smallest coefficients modulo `modulus`.
fn product<'a>(leading: IBig, factors: impl Iterator<Item = &'a Polynomial>, modulus: &IBig) -> Polynomial {
    factors.fold(Polynomial::constant(leading), |product, factor| {
        let mut product = product.times(factor);
        spend(product.terms.len() * product_work(product.words(), product.words() / 2));
        product.terms.iter_mut().for_each(|term| term.1 = balanced(&term.1, modulus));
        product.terms.retain(|term| !term.1.is_zero());
        product
    })
}

/// Hensel's lifting, one power of `P` a step, beyond Mignotte's bound (1974) on a factor's coefficients.
fn lift<const P: u64>(polynomial: &Univariate, factors: &[Residues]) -> (Vec<Polynomial>, IBig) {
    let image = polynomial.residues::<P>();
    let invert_cofactor =
        |factor: &Residues| PrimeField::<P>::inverse_modulo(PrimeField::<P>::divide(image.clone(), factor).0, factor);
    let inverses: Vec<_> = factors.iter().map(invert_cofactor).collect();
    let integers = |r: &Residues| Univariate(r.iter().map(|c| IBig::from(*c)).collect()).polynomial(X);
    let mut lifted: Vec<_> = factors.iter().map(integers).collect();
    let whole = polynomial.polynomial(X);
    let bound = (whole.height() * polynomial.0.len()) << (polynomial.degree() + 1);
    let mut modulus = IBig::from(P);
    while modulus <= bound && !exhausted() {
        let next = &modulus * P;
        let error = whole.minus(&product(whole.leading(), lifted.iter(), &next));
        let error = Univariate::new(&error.over(&Polynomial::constant(modulus.clone())), X);
        let error = error.residues::<P>();
        for ((lifted, factor), inverse) in lifted.iter_mut().zip(factors).zip(&inverses) {
            let change = integers(&PrimeField::<P>::multiply_modulo(&error, inverse, factor));
            *lifted = lifted.combine(&IBig::ONE, &change, &modulus);
        }
        modulus = next;
    }
    (lifted, modulus)
}

/// Tries products of ever more lifted factors as true factors.
fn recombine(mut rest: Polynomial, mut lifted: Vec<Polynomial>, modulus: &IBig) -> Vec<Univariate> {
    let mut factors = Vec::new();
    let mut chosen = vec![0];
    while 2 * chosen.len() <= lifted.len() && !exhausted() {
        let candidate = product(rest.leading(), chosen.iter().map(|k| &lifted[*k]), modulus).primitive();
        let size = chosen.len();
        if let Some(quotient) = rest.divide(&candidate) {
            factors.push(Univariate::new(&candidate, X));
            rest = quotient;
            for index in chosen.iter().rev() {
                lifted.remove(*index);
            }
            chosen = (0..size).collect();
        } else if let Some(k) = (0..size).rfind(|k| chosen[*k] + size - k < lifted.len()) {
            let first = chosen[k] + 1;
            chosen.truncate(k);
            chosen.extend(first..first + size - k);
        } else {
            chosen = (0..=size).collect();
        }
    }
    factors.push(Univariate::new(&rest, X));
    factors
}
