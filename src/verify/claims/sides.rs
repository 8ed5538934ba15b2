//! The two sides of an equation in a claim, as Taylor series.

use crate::exact::Expansion;
use crate::language::Mistake;
use crate::language::syntax::Expression;
use crate::scheme::{Cell, LowerError, Lowering, TaylorTerm, Units};

/// The two sides of a claim on one cell; `None` is a far cell.
#[derive(Clone, Debug)]
pub(crate) struct Sides {
    pub cell: Option<Cell>,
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
    cell: Option<Cell>,
    units: Units,
    below: Option<u32>,
) -> Result<Expansion, LowerError> {
    let mut sum = Expansion::default();
    for (subtract, term) in terms {
        let value = lowering.claimed_term(term, cell)?;
        if !value.has_units(units) {
            let cause = format!("units disagree: the left side is {units}, but this term is {}", value.units);
            return Err(Mistake::new(term.span, cause)
                .help("each derivative comes with its power of `h`, as in `h^2*s_xx`")
                .into());
        }
        for (orders @ [x, y], weight) in value.derivatives() {
            if below.is_some_and(|below| i64::from(x + y) + i64::from(units.length) >= i64::from(below)) {
                let cause = "this term is no larger than the remainder, so the claim would say nothing about it";
                return Err(Mistake::new(term.span, cause)
                    .help("raise the power in `O(h^p)`, or leave the term out")
                    .into());
            }
            sum.add(TaylorTerm::of_s(orders), if subtract { -weight } else { weight.clone() });
        }
    }
    Ok(sum)
}
