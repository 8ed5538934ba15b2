//! The two sides of an equation in a claim, as Taylor series.

use crate::exact::Expansion;
use crate::language::syntax::Expression;
use crate::scheme::{Label, LowerError, Lowering, TermLimits, Units};

/// The two sides of a claim on one cell; `None` is a far cell.
#[derive(Clone, Debug)]
pub(crate) struct Sides {
    pub cell: Option<Label>,
    pub claimed: Expansion,
    pub found: Expansion,
    /// Both are times `h^length u^speed`, and hold up to `O(h^below)`.
    pub units: Units,
    pub below: u32,
}

impl Sides {
    /// Found minus claimed.
    pub fn difference(&self) -> Expansion {
        let mut difference = self.found.clone();
        for (term, coefficient) in &self.claimed.terms {
            difference.add(term.clone(), -coefficient);
        }
        difference
    }
}

/// The sum of a claim's terms, which must have these units.
pub(super) fn claimed_sum<'p>(
    lowering: &mut Lowering<'p>,
    terms: impl IntoIterator<Item = (bool, &'p Expression)>,
    cell: Option<Label>,
    units: Units,
    below: Option<u32>,
) -> Result<Expansion, LowerError> {
    let (mut sum, limits) = (Expansion::default(), TermLimits { units, below });
    for (subtract, term) in terms {
        for (term, coefficient) in lowering.claimed_term(term, cell, limits)?.terms {
            sum.add(term, if subtract { -coefficient } else { coefficient });
        }
    }
    Ok(sum)
}
