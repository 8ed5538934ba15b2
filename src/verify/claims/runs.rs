//! Claims that runs decide: measured orders, published tables, total variation and the ramp.

use super::{Evidence, Finding, TableEntry};
use crate::algebra::{Rational, float, whole_in};
use crate::exact::Order;
use crate::language::Mistake;
use crate::language::syntax::{
    self, After, Claim, Expression, Figure, Form, Norm, PublishedTable, RampStatement, Setting,
};
use crate::numeric::convergence::ObservedOrder;
use crate::numeric::{RunOptions, Variation, variation_search};
use crate::ramp::Choice;
use crate::scheme::{Symbols, setting_names};
use crate::support::Arrange;
use crate::verify::agreement::{Agreement, Doubt};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::file::File;
use crate::verify::ramp::{RampAssertion, RampClaim, RampFailure, RampRuns, Runner};
use crate::verify::refinement::Refinement;
use crate::verify::variant::Variant;
use std::ops::RangeInclusive;

/// A figure exactly on the edge of its tolerance must not fail by rounding.
const ROUNDING: f64 = 1e-9;

impl Figure {
    /// A NaN is near nothing.
    pub(super) fn is_near(&self, measured: f64) -> bool {
        self.range().contains(&measured)
    }

    fn range(&self) -> RangeInclusive<f64> {
        let (value, within) = (float(&self.value), float(&self.within) * (1.0 + ROUNDING));
        (value - within).max(f64::MIN)..=(value + within).min(f64::MAX)
    }
}

/// `n = 160..1280`, by doubling.
fn meshes(variant: &Variant, Setting { value, last, .. }: &Setting) -> Answer<Vec<usize>> {
    let size = |end: &Expression| match &end.form {
        Form::Number(number) => whole_in(number, 1..=u32::MAX),
        _ => None,
    };
    match (size(value), last.as_ref().and_then(size)) {
        (Some(first), Some(last)) if last / 2 >= first => {
            Ok(std::iter::successors(Some(first as usize), |n| Some(2 * n))
                .take_while(|&n| n <= last as usize)
                .collect())
        }
        _ => Err(variant.mistake(Mistake::new(value.span, "an order needs two meshes or more, as in `n = 160..640`"))),
    }
}

/// For the state that the claim speaks of, or else the worst.
fn run_options(variant: &Variant, claim: &Claim, after: After, corrected: bool) -> Answer<RunOptions> {
    let of = variant.claimed_states(claim, &*variant.at_values()?)?;
    Ok(RunOptions { of, ..variant.run_options(after.steps(), corrected)? })
}

pub(super) fn measured_order(
    variant: &Variant,
    claim: &Claim,
    norm: Norm,
    after: After,
    order: &Figure,
) -> Answer<Finding> {
    let (scheme, options) = (variant.at_values()?, run_options(variant, claim, after, false)?);
    let sizes = claim.settings.iter().rfind(|setting| setting.name.text == "n");
    let outcome = |runs: &Refinement| Agreement::of_order(runs.norm(norm), &order.range());
    let refinement = match sizes {
        Some(setting) => {
            let asked = Refinement::on(&scheme, &meshes(variant, setting)?, &options, &|_, _| {})?;
            let asked = asked.hidden(&scheme, &options)?.unwrap_or(asked);
            match outcome(&asked) {
                Agreement::CannotTell(doubt) if doubt != Doubt::RoundOff => asked.with_trend(&scheme, &options, norm),
                _ => asked,
            }
        }
        None => Refinement::until_settled(&scheme, &options)?,
    };
    // Round-off alone refutes an order only if the scheme is proved to have no error.
    let has_no_error = || {
        refinement.norm(norm).order() == ObservedOrder::Exact
            && variant.order(Symbols::None).is_ok_and(|analysis| analysis.order(after, norm).order == Order::NoError)
    };
    let holds = match outcome(&refinement) {
        Agreement::Agrees => Some(true),
        Agreement::Disagrees => Some(false),
        Agreement::CannotTell(_) if refinement.diverges() || has_no_error() => Some(false),
        Agreement::CannotTell(_) => None,
    };
    Ok(Finding { holds, evidence: Evidence::MeasuredOrder { refinement, norm, values: variant.values()? } })
}

pub(super) fn errors(
    variant: &Variant,
    claim: &Claim,
    after: After,
    corrected: bool,
    table: &PublishedTable,
) -> Answer<Finding> {
    let mut sizes: Vec<usize> = table.rows.iter().map(|row| row.n).collect();
    sizes.arrange();
    sizes.dedup();
    let refinement =
        Refinement::on(&*variant.at_values()?, &sizes, &run_options(variant, claim, after, corrected)?, &|_, _| {})?;
    let mut entries = Vec::new();
    for (run, row) in
        refinement.runs.iter().flat_map(|run| table.rows.iter().filter(|row| row.n == run.n).map(move |row| (run, row)))
    {
        let norms =
            [(Norm::L1, &row.l1, run.l1, &table.within_l1), (Norm::Maximum, &row.linf, run.linf, &table.within_linf)];
        entries.extend(norms.into_iter().filter_map(|(norm, published, found, tolerance)| {
            Some(TableEntry {
                n: run.n,
                norm,
                published: float(published.as_ref()?),
                found,
                tolerance: float(tolerance),
            })
        }));
    }
    Ok(Finding::decided(entries.iter().all(TableEntry::is_met), Evidence::Table(entries)))
}

pub(super) fn total_variation(variant: &Variant) -> Answer<Finding> {
    let variation = variation_search(&*variant.at_values()?)?;
    Ok(Finding::decided(
        matches!(variation, Variation::NoRise { .. }),
        Evidence::Variation(variation, variant.values()?),
    ))
}

pub(super) fn ramp(file: &File, claim: &Claim, statement: &RampStatement, runs: &RampRuns) -> Answer<Finding> {
    let mistake =
        |span, cause: &dyn std::fmt::Display| Obstacle::Input(file.error(Mistake::new(span, cause.to_string())));
    let l1 = |norm: &Norm| *norm == Norm::L1;
    let statement = match statement {
        RampStatement::Order { norm, order } => {
            RampAssertion::Order { l1: l1(norm), order: float(&order.value), within: float(&order.within) }
        }
        RampStatement::AtLeast { norm, order } => RampAssertion::AtLeast { l1: l1(norm), order: float(order) },
        RampStatement::AtMost { norm, order } => RampAssertion::AtMost { l1: l1(norm), order: float(order) },
        RampStatement::Errors(table) => {
            let row = |row: &syntax::TableRow| Some((row.n, float(row.l1.as_ref()?), float(row.linf.as_ref()?)));
            let rows =
                table.rows.iter().map(row).collect::<Option<_>>().filter(|_| table.within_l1 == table.within_linf);
            let rows = rows
                .ok_or_else(|| mistake(claim.span, &"a ramp table has one tolerance, and both errors in each row"))?;
            RampAssertion::Errors { within: float(&table.within_l1), rows }
        }
    };
    let written = |expression: &Expression| match &expression.form {
        Form::Number(number) if *number != Rational::ZERO => float(number).to_string(),
        _ => file.program.sources.quote(expression.span),
    };
    let text = |setting: &Setting| {
        [Some(&setting.value), setting.last.as_ref()].into_iter().flatten().map(written).collect::<Vec<_>>().join("..")
    };
    // A claim that names none of the paper's schemes is about its own file's, and may fix that one's parameters.
    let is_own =
        file.program.is_on_ramp(&claim.settings) && claim.settings.iter().all(|setting| setting.name.text != "scheme");
    let is_of_scheme = |setting: &Setting| {
        let name = setting.name.text.as_str();
        is_own
            && setting_names(&file.program).contains(&name)
            && !RampClaim::OPTIONS.contains(&name)
            && !Runner::SETS.contains(&name)
    };
    let (of_scheme, of_run): (Vec<Setting>, Vec<Setting>) = claim.settings.iter().cloned().partition(is_of_scheme);
    let settings: Vec<(String, String)> =
        of_run.iter().map(|setting| (setting.name.text.clone(), text(setting))).collect();
    let span = |index: usize| of_run.get(index).map_or(claim.span, |setting| setting.name.span.to(setting.value.span));
    let ramp = RampClaim::new(statement, &settings, is_own.then(|| Choice::of(file, &of_scheme)));
    let ramp = ramp.map_err(|(index, error)| mistake(span(index), &error))?;
    let finding = ramp.decide(Some(&Variant::new(file, of_scheme)), runs).map_err(|failure| match failure {
        RampFailure::Options(error) => mistake(claim.span, &error),
        RampFailure::Scheme(error) => error.into(),
    })?;
    Ok(Finding::decided(finding.holds, Evidence::Ramp(Box::new(finding))))
}
