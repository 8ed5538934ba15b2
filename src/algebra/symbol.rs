//! The variables of a rational function, their names and their values.

use super::Rational;
use crate::support::SortedMap;

/// Symbols are numbered below this.
pub(crate) const MAX_SYMBOLS: usize = 24;

/// A variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(pub usize);

/// A value for each of some symbols.
pub(crate) type Point = SortedMap<Symbol, Rational>;

/// What the symbols are called, in the order of their numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Names {
    listed: Vec<String>,
    /// One that formulas may hold, and that is neither counted nor found by its name.
    unlisted: Option<(Symbol, &'static str)>,
}

impl Names {
    pub fn new(names: Vec<String>) -> Self {
        Self { listed: names, unlisted: None }
    }

    pub fn with_unlisted(self, symbol: Symbol, name: &'static str) -> Self {
        Self { unlisted: Some((symbol, name)), ..self }
    }

    /// How many symbols have a name.
    pub fn count(&self) -> usize {
        self.listed.len()
    }

    pub fn all(&self) -> &[String] {
        &self.listed
    }

    pub fn symbol(&self, name: &str) -> Option<Symbol> {
        self.listed.iter().position(|listed| listed == name).map(Symbol)
    }

    /// Names the next symbol.
    pub fn push(&mut self, name: String) {
        self.listed.push(name);
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        match self.unlisted {
            Some((unlisted, name)) if unlisted == symbol => name,
            _ => self.listed.get(symbol.0).map_or("?", String::as_str),
        }
    }
}
