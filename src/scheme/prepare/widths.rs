//! Evaluates the widths of cells.

use crate::algebra::{Fraction, Point, Sign};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::parts::{Position, Widths};
use crate::scheme::{CellSet, Lowering, Units};
use crate::support::SortedMap;

impl Lowering<'_> {
    /// Refuses a width that is not positive at run values which the file's own assumptions admit.
    pub(super) fn check_widths(&self, run_values: &Point) -> Lowered<()> {
        let mut known = run_values.clone();
        known.retain(|symbol, _| !self.unknowns().contains(symbol));
        let Some(widths) = self.geometry.widths.as_ref().filter(|widths| widths.assumed.contains(&known)) else {
            return Ok(());
        };
        let is_wrong =
            |cell| widths.of.get(cell).and_then(|width| width.sign_at(&known)).is_some_and(|sign| sign.is_le());
        match widths.doubtful.iter().find(|(cell, _)| is_wrong(cell)) {
            Some((cell, span)) => {
                refuse(*span, format!("the width of cell {cell} is not positive at the parameters' values"))
            }
            None => Ok(()),
        }
    }

    /// Evaluates each `dx` line. From here on a width is taken to be positive.
    pub(super) fn collect_widths(&mut self) -> Lowered<()> {
        let mut spans = SortedMap::new();
        for rule in self.rules.of("dx") {
            for cell in rule.labels.iter().filter_map(CellSet::cells).flatten() {
                spans.insert(self.geometry.domain.locate(cell + [rule.shift[0] / 2, 0]), rule.definition.body.span);
            }
        }
        let (mut widths, mut excess) =
            (Widths { assumed: self.parameters.region.clone(), ..Widths::default() }, Fraction::zero());
        self.geometry.limit_cells(spans.len(), spans.values().next().copied().unwrap_or_default())?;
        for (cell, span) in spans {
            let width = self.width(Position::centre(cell), span)?;
            if !width.is_scalar() || !width.has_units(Units::LENGTH) {
                let cause = format!("units disagree: a width is a multiple of `h`, but this is {}", width.units);
                return refuse_with_help(span, cause, "write it as in `dx[0] = alpha*h`");
            }
            match self.parameters.region.sign(&width.constant) {
                Sign::Positive => {}
                Sign::Unknown | Sign::NonNegative => {
                    self.parameters.assume(width.constant.clone(), true, span);
                    widths.doubtful.push((cell, span));
                }
                _ => return refuse(span, format!("the width of cell {cell} is not positive")),
            }
            excess += &width.constant - Fraction::one();
            widths.excess.insert(cell, excess.clone());
            widths.of.insert(cell, width.constant);
        }
        self.geometry.widths = Some(widths);
        Ok(())
    }
}
