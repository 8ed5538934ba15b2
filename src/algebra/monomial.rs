//! Products of powers of symbols, packed into words.

use super::budget::{give_up, overflow};
use super::{MAX_SYMBOLS, Symbol};

const WORDS: usize = MAX_SYMBOLS / 4;
/// The top bit of each 16-bit exponent stays clear, to catch carries and borrows.
const GUARDS: u64 = 0x8000_8000_8000_8000;
/// The bits that only an exponent of 1024 or more sets. No budget allows one.
const LARGE: u64 = 0xfc00_fc00_fc00_fc00;

/// Ordered lexicographically, with the first symbol foremost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Monomial([u64; WORDS]);

#[inline]
fn shift(symbol: Symbol) -> usize {
    48 - 16 * (symbol.0 % 4)
}

impl Monomial {
    pub const ONE: Self = Self([0; WORDS]);

    pub fn power(symbol: Symbol, exponent: usize) -> Self {
        let mut words = [0; WORDS];
        match words.get_mut(symbol.0 / 4) {
            Some(word) if exponent < 0x8000 => *word = (exponent as u64) << shift(symbol),
            _ => overflow(),
        }
        Self(words)
    }

    #[inline]
    pub fn exponent(&self, symbol: Symbol) -> usize {
        let word = self.0.get(symbol.0 / 4);
        word.map_or(0, |word| (word >> shift(symbol)) as usize & 0xffff)
    }

    /// Whether this symbol occurs, or a later one.
    pub fn holds_from(&self, first: Symbol) -> bool {
        let mut words = self.0.iter().skip(first.0 / 4);
        words.next().is_some_and(|word| word << (16 * (first.0 % 4)) != 0) || words.any(|word| *word != 0)
    }

    #[inline]
    pub fn without(mut self, symbol: Symbol) -> Self {
        if let Some(word) = self.0.get_mut(symbol.0 / 4) {
            *word &= !(0xffff << shift(symbol));
        }
        self
    }

    /// The symbols that occur, with their exponents.
    pub fn powers(self) -> impl Iterator<Item = (Symbol, usize)> {
        let words = self.0.iter().rposition(|word| *word != 0).map_or(0, |last| last + 1);
        let all = (0..4 * words).map(move |index| (Symbol(index), self.exponent(Symbol(index))));
        all.filter(|(_, exponent)| *exponent > 0)
    }

    pub fn degree(self) -> usize {
        self.powers().map(|(_, exponent)| exponent).sum()
    }

    #[inline]
    pub fn times(&self, other: &Self) -> Self {
        let sum: [u64; WORDS] = std::array::from_fn(|k| self.0[k] + other.0[k]);
        let bits = sum.iter().fold(0, |bits, word| bits | word);
        if bits & GUARDS != 0 {
            overflow();
            return Self::ONE;
        }
        if bits & LARGE != 0 {
            give_up();
        }
        Self(sum)
    }

    #[inline]
    pub fn over(&self, other: &Self) -> Option<Self> {
        let words = std::array::from_fn(|k| ((self.0[k] | GUARDS) - other.0[k]) ^ GUARDS);
        words.iter().all(|word| word & GUARDS == 0).then_some(Self(words))
    }

    /// All ones in each exponent where `self` has at least as much as `other`.
    #[inline]
    fn at_least(&self, other: &Self, k: usize) -> u64 {
        ((((self.0[k] | GUARDS) - other.0[k]) & GUARDS) >> 15) * 0xffff
    }

    #[inline]
    pub fn gcd(&self, other: &Self) -> Self {
        let pick = |k: usize, mask: u64| other.0[k] & mask | self.0[k] & !mask;
        Self(std::array::from_fn(|k| pick(k, self.at_least(other, k))))
    }

    #[inline]
    pub fn lcm(&self, other: &Self) -> Self {
        let pick = |k: usize, mask: u64| self.0[k] & mask | other.0[k] & !mask;
        Self(std::array::from_fn(|k| pick(k, self.at_least(other, k))))
    }
}
