//! Greatest common divisors of polynomials.
//!
//! Images modulo a prime show cheaply which symbols the gcd cannot hold; mostly that is all of them.
//! What is left goes to the heuristic of Char, Geddes and Gonnet (*GCDHEU*, 1989), and failing that to Euclid.

use super::Symbol;
use super::budget::{exhausted, spend};
use super::modular::{PrimeField, Residues, trimmed};
use super::monomial::Monomial;
use super::number::{balanced, integer_gcd, product_work, words};
use super::polynomial::Polynomial;
use crate::support::Arrange;
use dashu_base::Abs;
use dashu_int::IBig;

const PRIME: u64 = (1 << 31) - 1;
type Images = PrimeField<PRIME>;

/// The heuristic is given up when its integers would be longer than this many words.
const HEURISTIC_WORDS: usize = 30_000;

impl Polynomial {
    /// The gcd over the rationals, as a primitive polynomial.
    pub fn gcd(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return self.plus(other).primitive();
        }
        self.common_factor(other).unwrap_or_else(Self::one)
    }

    /// The same for polynomials that are not zero; `None` for 1.
    pub fn common_factor(&self, other: &Self) -> Option<Self> {
        let work = 4 + self.terms.len() + other.terms.len();
        if self.is_constant() || other.is_constant() || !spend(work) {
            return None;
        }
        let (m, n) = (self.common_monomial(), other.common_monomial());
        let monomial = m.gcd(&n);
        let rest = if self.terms.len() == 1 || other.terms.len() == 1 {
            None
        } else if m == Monomial::ONE && n == Monomial::ONE {
            Some(gcd_of_sums(self, other))
        } else {
            Some(gcd_of_sums(&self.over_monomial(&m), &other.over_monomial(&n)))
        };
        if monomial == Monomial::ONE {
            return rest.filter(|rest| !rest.is_one());
        }
        Some(rest.map_or_else(|| Self::term(monomial, IBig::ONE), |rest| rest.times_term(&monomial, &IBig::ONE)))
    }

    /// The quotient by a known factor.
    pub fn over(&self, factor: &Self) -> Self {
        self.divide(factor).unwrap_or_else(|| {
            debug_assert!(exhausted(), "a factor leaves no remainder");
            Self::one()
        })
    }

    /// Each factor that holds `symbol`, once.
    pub fn square_free(&self, symbol: Symbol) -> Self {
        if self.is_zero() {
            return Self::one();
        }
        self.over(&self.gcd(&self.derivative(symbol))).primitive()
    }

    /// The gcd of the coefficients of the powers of `symbol`.
    pub fn content_in(&self, symbol: Symbol) -> Self {
        gcd_of_all(self.coefficients(symbol))
    }

    /// The polynomial in `symbol` whose value at `base` this is, with the smallest coefficients.
    pub fn digits(&self, symbol: Symbol, base: &IBig) -> Self {
        let mut terms = Vec::new();
        for (monomial, coefficient) in &self.terms {
            let mut rest = coefficient.clone();
            let mut power = 0;
            while !rest.is_zero() && spend(3 * product_work(words(&rest), words(base))) {
                let digit = balanced(&rest, base);
                rest = (rest - &digit) / base;
                terms.push((monomial.times(&Monomial::power(symbol, power)), digit));
                power += 1;
            }
        }
        Self::collect(terms)
    }

    /// The largest absolute value of a coefficient.
    pub fn height(&self) -> IBig {
        self.terms.iter().map(|term| term.1.clone().abs()).max().unwrap_or_default()
    }

    /// The image modulo the prime, with fixed values for all other symbols.
    fn image(&self, symbol: Symbol, others: &[Symbol]) -> Residues {
        let mut image = vec![0; self.degree(symbol) + 1];
        spend(self.terms.len() * (1 + others.len() + self.words() / 4));
        for (monomial, coefficient) in &self.terms {
            let mut value = Images::reduce(coefficient);
            for other in others.iter().filter(|other| **other != symbol) {
                let place = (other.0 as u64 + 7).pow(5) * 1_234_567_891 % PRIME;
                value = value * Images::power(place, monomial.exponent(*other) as u64) % PRIME;
            }
            let sum = &mut image[monomial.exponent(symbol)];
            *sum = (*sum + value) % PRIME;
        }
        trimmed(image)
    }
}

fn gcd_of_all(mut polynomials: Vec<Polynomial>) -> Polynomial {
    polynomials.arrange_by_key(|polynomial| polynomial.terms.len());
    let mut gcd = Polynomial::default();
    for polynomial in &polynomials {
        gcd = gcd.gcd(polynomial);
        if gcd.is_one() {
            break;
        }
    }
    gcd
}

/// For polynomials that no symbol divides.
fn gcd_of_sums(a: &Polynomial, b: &Polynomial) -> Polynomial {
    if a == b {
        return a.clone().primitive();
    }
    let (degrees_a, degrees_b) = (a.degrees(), b.degrees());
    let symbols: Vec<_> = degrees_a.lcm(&degrees_b).powers().map(|power| power.0).collect();
    // A bound on the gcd's degree in each symbol. An image gives one if it keeps its own degree.
    let mut bound = Monomial::ONE;
    for (symbol, mut degree) in degrees_a.gcd(&degrees_b).powers() {
        let image = a.image(symbol, &symbols);
        if image.len() > degrees_a.exponent(symbol) {
            let common = Images::gcd(image, b.image(symbol, &symbols));
            degree = degree.min(common.len() - 1);
        }
        bound = bound.times(&Monomial::power(symbol, degree));
    }
    if bound == Monomial::ONE {
        return Polynomial::one();
    }
    for (small, degrees, large) in [(a, degrees_a, b), (b, degrees_b, a)] {
        if degrees == bound {
            let candidate = small.clone().primitive();
            if large.divide(&candidate).is_some() {
                return candidate;
            }
        }
    }
    let absent: Vec<_> = symbols.iter().copied().filter(|s| bound.exponent(*s) == 0).collect();
    if !absent.is_empty() {
        return gcd_of_all([a, b].iter().flat_map(|p| p.coefficients_in_all(&absent)).collect());
    }
    heuristic(a, b).map_or_else(|| euclid(a, b), Polynomial::primitive)
}

/// The gcd over the integers, read off the digits of the gcd of values at a large integer.
/// With a base above twice the smaller height plus 1, a candidate that divides both is the gcd.
fn heuristic(a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
    let ((content_a, a), (content_b, b)) = (a.clone().split_content(), b.clone().split_content());
    let content = integer_gcd(&content_a, &content_b);
    if a.is_constant() || b.is_constant() {
        return (!a.is_zero() && !b.is_zero()).then(|| Polynomial::constant(content));
    }
    let degrees = a.degrees().lcm(&b.degrees());
    let (symbol, degree) = degrees.powers().next()?;
    let mut base: IBig = a.height().max(b.height()) * 2 + 1021;
    for _ in 0..4 {
        if words(&base) * degree > HEURISTIC_WORDS || exhausted() {
            break;
        }
        let values = heuristic(&a.at_integer(symbol, &base), &b.at_integer(symbol, &base))?;
        let candidate = values.digits(symbol, &base).primitive();
        if a.divide(&candidate).is_some() && b.divide(&candidate).is_some() {
            return Some(candidate.scaled(&content));
        }
        base = base * 7919 + 4;
    }
    None
}

/// Euclid's algorithm with primitive pseudo-remainders: slow and sure (Knuth, *Seminumerical Algorithms*, §4.6.1).
pub(super) fn euclid(a: &Polynomial, b: &Polynomial) -> Polynomial {
    let degrees = a.degrees().lcm(&b.degrees());
    let Some((symbol, _)) = degrees.powers().min_by_key(|power| power.1) else {
        return Polynomial::one();
    };
    let (content_a, content_b) = (a.content_in(symbol), b.content_in(symbol));
    let (mut a, mut b) = (a.over(&content_a), b.over(&content_b));
    while !b.is_zero() && !exhausted() {
        let (degree, leading) = (b.degree(symbol), b.leading_in(symbol));
        while !a.is_zero() && a.degree(symbol) >= degree && !exhausted() {
            let shift = Monomial::power(symbol, a.degree(symbol) - degree);
            let top = a.leading_in(symbol).times_term(&shift, &IBig::ONE);
            a = a.times(&leading).minus(&b.times(&top));
        }
        if !a.is_zero() {
            a = a.over(&a.content_in(symbol)).primitive();
        }
        std::mem::swap(&mut a, &mut b);
    }
    a.primitive().times(&content_a.gcd(&content_b))
}
