//! The table of the CFL numbers for which each small-cell method has a theorem, from the claims of its file.

use super::Page;
use crate::exact::ErrorBound;
use crate::report::document::{Document, Line, Table, cells, prose};
use crate::report::phrase::{joined, related, values};
use crate::report::proof::interval;
use crate::scheme::ParameterRange;
use crate::verify::claims::{Decision, Evidence, Shown, Verdict};
use crate::verify::proof::{LocalOrder, Scope};

/// A proved claim with a range of `lambda`.
struct ProvedRange<'a> {
    shown: &'a Shown,
    scope: &'a Scope,
    lambda: &'a ParameterRange,
}

impl<'a> ProvedRange<'a> {
    fn of(decision: &'a Decision) -> Option<Self> {
        let Evidence::Proof(shown, scope) = &decision.evidence else { return None };
        let lambda = scope.ranges.iter().find(|range| range.name == "lambda")?;
        (decision.verdict == Verdict::Proved && shown.stable().is_some()).then_some(ProvedRange {
            shown,
            scope,
            lambda,
        })
    }

    /// What is proved, and whether one constant serves the whole range.
    fn result(&self) -> [Line; 2] {
        let Shown::Converges { orders, bound, uniform, .. } = self.shown else {
            return ["stable".into(), "–".into()];
        };
        let order = orders.iter().map(LocalOrder::at_least).min().unwrap_or_default();
        let weaker = match bound {
            ErrorBound::Power => "",
            ErrorBound::WithLogarithm => ", up to $log(1/h)$",
            ErrorBound::InTwoNorm => ", in the 2-norm",
        };
        [prose(format!("order {order}{weaker}")), if uniform.is_some() { "yes" } else { "not claimed" }.into()]
    }

    /// The other ranges, or else the size of the cut cell.
    fn others(&self) -> Line {
        let ranges = self.scope.ranges.iter().filter(|range| range.name != "lambda");
        let ranges = ranges.map(|range| related(&range.name, &format!("∈ {}", interval(range))));
        let sizes: Vec<_> = self.scope.values.iter().filter(|(name, _)| name == "alpha").cloned().collect();
        joined(ranges.chain((!sizes.is_empty()).then(|| values(&sizes))), ", ")
    }
}

/// Those about the scheme as its page has it: a claim with `with` may be about another mesh or method.
fn proved_ranges<'a>(page: &Page<'a>) -> Vec<ProvedRange<'a>> {
    let program = &page.file.program;
    let is_plain = |decision: &&Decision| {
        let mut on_line = program.claims.iter().filter(|claim| program.sources.position(claim.span).0 == decision.line);
        on_line.all(|claim| claim.settings.is_empty())
    };
    page.decisions.iter().filter(is_plain).filter_map(ProvedRange::of).collect()
}

/// It is empty if no file has such a claim.
pub(super) fn document(pages: &[&Page]) -> Document {
    let mut document = Document::default();
    if pages.iter().all(|page| proved_ranges(page).is_empty()) {
        return document;
    }
    let mut table = Table::new(["Scheme", "Proved CFL range", "Cut cells", "What is proved", "One error constant"]);
    for page in pages {
        let all = proved_ranges(page);
        if all.is_empty() {
            table.row(cells![page.link(), "–", "–", "–", "–"]);
        }
        for found in all {
            let [result, is_uniform] = found.result();
            let lambda = related("lambda", &format!("∈ {}", interval(found.lambda)));
            table.row(cells![page.link(), lambda, found.others(), result, is_uniform]);
        }
    }
    document.heading(2, "Proved CFL ranges").paragraph(prose(
        "Each row is a claim of the scheme's file, and is proved for every value in its ranges. \
         An order is that in $L∞$, and includes stability in the 2-norm. \
         With one error constant for all $α$ in $(0, 1]$, the small cell problem is solved. \
         A range ends where the claim does, which need not be where stability does. \
         Unless the scheme's mesh repeats, it has a single cut cell. A dash means that the file claims no range of $λ$.",
    ));
    document.table(table);
    document
}
