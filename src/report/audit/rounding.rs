//! A result that hangs on one rounded decimal, and the exact value nearby.

use crate::algebra::{Fraction, Rational, float};
use crate::exact::{Instability, WaveGain};
use crate::report::document::{Inline, Line, text};
use crate::report::number::{exact, significant};
use crate::report::phrase::{math, related};
use crate::verify::audit::{Rounding, SchemeAudit, is_literal};
use crate::verify::far::InteriorStability;

/// By how much a wave of the far scheme was found to grow: where no `lambda` is stable, or else at the run values.
fn far_excess(audit: &SchemeAudit) -> Option<String> {
    let set = audit.far_set.as_ref().ok().filter(|found| found.at_most().is_never());
    let at_values = if let Ok(InteriorStability::Line(found)) = &audit.far { found.as_ref() } else { None };
    let witness = set.and_then(|found| found.witnesses.first()).map(|witness| &witness.instability);
    let (what, excess) = match witness.or(at_values)? {
        Instability::Growth { gain: WaveGain::Squared(squared), .. } => {
            ("the squared amplification factor", (squared - Fraction::one()).float()?)
        }
        Instability::Growth { gain: WaveGain::AtLeast(modulus), .. } => {
            ("an eigenvalue", float(&(modulus - Rational::ONE)))
        }
        Instability::Growth { gain: WaveGain::Rate(rate), .. } => {
            return Some(format!("one wave that grows does so at a rate of only {} u/h", significant(float(rate), 1)));
        }
        Instability::Fault { .. } | Instability::FineMeshes { .. } => return None,
    };
    Some(format!("on one wave that grows, {what} exceeds 1 by only {}", significant(excess, 1)))
}

/// That the result hangs on a rounded decimal, and the value nearby.
pub(super) fn rounding(found: &Rounding, audit: &SchemeAudit) -> Line {
    let Rounding { name, value, nearby, .. } = found;
    let (written, is_literal) = (exact(float(value)), is_literal(name));
    let decimal = if is_literal { name.as_str().into() } else { related(name, &format!("= {written}")) };
    let coefficient = found.coefficient.map(|size| match size.is_finite() {
        true => format!("the coefficient that sets the order is only {}", significant(size, 1)),
        false => "the coefficient that sets the order is tiny".to_owned(),
    });
    let growth = found
        .decides_stability
        .then(|| far_excess(audit).unwrap_or("the interior scheme is only just unstable".into()));
    let vanishes = if coefficient.is_some() && growth.is_some() { "Both vanish" } else { "That vanishes" };
    let evidence: Vec<String> = coefficient.into_iter().chain(growth).collect();
    let advice = match nearby.formula_and_definition() {
        (formula, None) => {
            let setting = if is_literal { formula.source } else { format!("{name} = {}", formula.source) };
            text![". If that is meant, write ", Inline::code(setting), ", which is exact"]
        }
        (_, Some(_)) => Line::default(),
    };
    text![
        "This hangs on the rounding of ",
        decimal,
        format!(": {}. {vanishes} at ", evidence.join(", and ")),
        math(nearby.formula()),
        advice,
        "."
    ]
}
