//! Evaluates the widths of cells.

use crate::algebra::{Fraction, Point, Sign};
use crate::scheme::Lowering;
use crate::scheme::Units;
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::parts::{Widths, centre};
use crate::support::SortedMap;

impl Lowering<'_> {
    /// Refuses a width that is not positive at run values which the file's own assumptions admit.
    pub(super) fn check_widths(&self, run_values: &Point) -> Lowered<()> {
        let mut known = run_values.clone();
        known.retain(|symbol, _| !self.unknowns().contains(symbol));
        let Some(widths) = self.geometry.widths.as_ref().filter(|widths| widths.assumed.contains(&known)) else {
            return Ok(());
        };
        let is_wrong = |i| widths.of.get(i).and_then(|width| width.sign_at(&known)).is_some_and(|sign| sign.is_le());
        match widths.doubtful.iter().find(|(i, _)| is_wrong(i)) {
            Some((i, span)) => {
                refuse(*span, format!("the width of cell {i} is not positive at the parameters' values"))
            }
            None => Ok(()),
        }
    }

    /// Evaluates each `dx` line. From here on a width is taken to be positive.
    pub(super) fn collect_widths(&mut self) -> Lowered<()> {
        let mut spans = SortedMap::new();
        for rule in self.rules.of("dx") {
            for i in rule.labels.iter().filter_map(|labels| labels.range(0)).flatten() {
                spans.insert(self.geometry.domain.label(i + rule.shift[0] / 2), rule.definition.body.span);
            }
        }
        let (mut widths, mut excess) =
            (Widths { assumed: self.parameters.region.clone(), ..Widths::default() }, Fraction::zero());
        self.geometry.limit_cells(spans.len(), spans.values().next().copied().unwrap_or_default())?;
        for (i, span) in spans {
            let width = self.width(centre([i, 0]), span)?;
            if !width.is_scalar() || !width.has_units(Units::LENGTH) {
                let cause = format!("units disagree: a width is a multiple of `h`, but this is {}", width.units);
                return refuse_with_help(span, cause, "write it as in `dx[0] = alpha*h`");
            }
            match self.parameters.region.sign(&width.constant) {
                Sign::Positive => {}
                Sign::Unknown | Sign::NonNegative => {
                    self.parameters.assume(width.constant.clone(), true, span);
                    widths.doubtful.push((i, span));
                }
                _ => return refuse(span, format!("the width of cell {i} is not positive")),
            }
            excess += &width.constant - Fraction::one();
            widths.excess.insert(i, excess.clone());
            widths.of.insert(i, width.constant);
        }
        self.geometry.widths = Some(widths);
        Ok(())
    }
}
