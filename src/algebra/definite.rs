//! Whether a symmetric matrix is positive, at fixed values or on a whole region.

use super::{Bound, Fraction, Rational, Region, Sign, Symbol, exhausted};

/// By rows.
pub(crate) type Matrix = Vec<Vec<Fraction>>;

/// How often a symbol's range may be halved.
const HALVINGS: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Positive {
    Definite,
    Semidefinite,
}

fn map(matrix: &Matrix, change: impl Fn(&Fraction) -> Fraction) -> Matrix {
    matrix.iter().map(|row| row.iter().map(&change).collect()).collect()
}

impl Region {
    /// The matrix times a function that is positive on the region, and leaves polynomials as entries.
    /// `None` unless the entries are shown to have no pole there.
    pub fn cleared(&self, matrix: &Matrix) -> Option<Matrix> {
        let mut scale = Fraction::one();
        for entry in matrix.iter().flatten().filter(|entry| !entry.denominator().is_one()) {
            let below = (entry * &scale).denominator();
            scale = match self.sign(&below) {
                Sign::Positive => scale * below,
                Sign::Negative => -scale * below,
                _ => return None,
            };
        }
        Some(map(matrix, |entry| entry * &scale))
    }

    /// For numbers this is decided. With symbols, `false` says only that no proof was found.
    pub fn is_positive(&self, matrix: &Matrix, how: Positive) -> bool {
        let Some(matrix) = self.cleared(matrix) else { return false };
        let Some(&symbol) = matrix.iter().flatten().flat_map(Fraction::symbols).min().as_ref() else {
            return has_positive_pivots(matrix, how);
        };
        let range = self.bounds(symbol);
        let ends = range.lower.zip(range.upper).filter(|(low, high)| low.value < high.value);
        ends.is_some_and(|(low, high)| self.is_positive_between(&matrix, how, symbol, [low, high], HALVINGS))
    }

    /// A polynomial is a convex combination of its Bernstein coefficients, of which the outer two are its values at the
    /// ends. Between the ends each has a positive weight. So at an end that is left out, a semidefinite one is enough.
    fn is_positive_between(
        &self,
        matrix: &Matrix,
        how: Positive,
        symbol: Symbol,
        [low, high]: [Bound; 2],
        halvings: usize,
    ) -> bool {
        let Some(coefficients) = bernstein(matrix, symbol, &low.value, &high.value) else { return false };
        let holds = |coefficient: &Matrix| !exhausted() && self.is_positive(coefficient, how);
        let [first, inner @ .., last] = &coefficients[..] else { return coefficients.iter().all(holds) };
        let middle = Bound { value: (&low.value + &high.value) / Rational::from(2), strict: false };
        // Some coefficient must still be as positive as the matrix is said to be.
        let at_end = |coefficient: &Matrix, end: &Bound| {
            if end.strict && !(inner.is_empty() && low.strict && high.strict) {
                self.is_positive(coefficient, Positive::Semidefinite)
            } else {
                holds(coefficient)
            }
        };
        let half = |ends| self.is_positive_between(matrix, how, symbol, ends, halvings - 1);
        at_end(first, &low)
            && at_end(last, &high)
            && (inner.iter().all(holds) || (halvings > 0 && half([low, middle.clone()]) && half([middle, high])))
    }
}

/// With `symbol = low + (high − low) t` and entries `Σ a_j t^j` of degree n, the matrices `Σ_j C(n − j, k − j) a_j`.
/// Each is a positive multiple of the k-th Bernstein coefficient.
fn bernstein(matrix: &Matrix, symbol: Symbol, low: &Rational, high: &Rational) -> Option<Vec<Matrix>> {
    let line = Fraction::from(low.clone()) + Fraction::from(high - low) * Fraction::symbol(symbol);
    let powers = |entry: &Fraction| entry.substitute(symbol, &line)?.coefficients(symbol);
    let mut entries: Vec<Vec<Fraction>> = matrix.iter().flatten().map(powers).collect::<Option<_>>()?;
    let count = entries.iter().map(Vec::len).max()?;
    // Sums of whole numbers need no gcd.
    let factor = Fraction::making_whole(entries.iter().flatten());
    for entry in &mut entries {
        entry.iter_mut().for_each(|power| *power = &*power * &factor);
        entry.resize(count, Fraction::zero());
        // Horner's rule for Σ a_j s^j (1 + s)^(n − j).
        for degree in 1..count {
            for k in (1..=degree).rev() {
                entry[k] = &entry[k] + &entry[k - 1];
            }
        }
    }
    let row = |row: &[Vec<Fraction>], k: usize| row.iter().map(|entry| entry[k].clone()).collect();
    Some(
        (0..count)
            .map(|k| entries.chunks(matrix.len()).map(|entries_of_row| row(entries_of_row, k)).collect())
            .collect(),
    )
}

/// Symmetric elimination, free of fractions (Bareiss, 1968). A pivot may be zero only if the rest of its row is.
fn has_positive_pivots(matrix: Matrix, how: Positive) -> bool {
    let scale = Fraction::making_whole(matrix.iter().flatten());
    let (mut rows, mut previous) = (map(&matrix, |entry| entry * &scale), Fraction::one());
    // Only the lower triangle is kept up to date.
    while let Some(row) = rows.pop() {
        let pivot = &row[rows.len()];
        if pivot.is_zero() && how == Positive::Semidefinite && row[..rows.len()].iter().all(Fraction::is_zero) {
            continue;
        }
        let Some(inverse) = previous.pow(-1).filter(|_| *pivot > Fraction::zero()) else { return false };
        for (i, other) in rows.iter_mut().enumerate() {
            for j in 0..=i {
                other[j] = (&other[j] * pivot - &row[i] * &row[j]) * &inverse;
            }
        }
        previous = pivot.clone();
    }
    true
}
