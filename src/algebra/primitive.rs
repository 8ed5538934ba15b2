//! The numerators and denominators of functions, which most operations leave as they are, and so share.

use super::polynomial::Polynomial;
use std::sync::{Arc, LazyLock};

static ONE: LazyLock<Polynomial> = LazyLock::new(Polynomial::one);

/// A polynomial whose coefficients are coprime, and whose leading one is positive. `None` is 1.
///
/// By Gauss's lemma, products and exact quotients of such polynomials are such again.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Primitive(Option<Arc<Polynomial>>);

impl std::ops::Deref for Primitive {
    type Target = Polynomial;

    #[inline]
    fn deref(&self) -> &Polynomial {
        self.0.as_deref().unwrap_or_else(|| &ONE)
    }
}

impl Primitive {
    pub const ONE: Self = Self(None);

    /// From a polynomial that is known to be primitive.
    pub fn new(polynomial: Polynomial) -> Self {
        Self((!polynomial.is_constant()).then(|| Arc::new(polynomial)))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        self.0.is_none()
    }

    /// The polynomial, unless it is 1.
    #[inline]
    pub fn proper(&self) -> Option<&Polynomial> {
        self.0.as_deref()
    }

    pub fn times(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => Self::new(a.times(b)),
            (None, _) => other.clone(),
            (_, None) => self.clone(),
        }
    }

    pub fn pow(&self, exponent: usize) -> Self {
        match &self.0 {
            Some(polynomial) if exponent != 1 => Self::new(polynomial.pow(exponent)),
            _ => self.clone(),
        }
    }

    pub fn gcd(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) if a == b => self.clone(),
            (Some(a), Some(b)) => a.common_factor(b).map_or(Self::ONE, Self::new),
            _ => Self::ONE,
        }
    }

    /// The quotient by a known factor.
    pub fn over(&self, factor: &Self) -> Self {
        match &factor.0 {
            None => self.clone(),
            Some(_) if self == factor => Self::ONE,
            Some(factor) => Self::new(Polynomial::over(self, factor)),
        }
    }
}
