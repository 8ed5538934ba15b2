//! What the targets in `fuzz/` call. Each panics only on a fault of ours.

use crate::algebra::{DEFAULT_WORK, Rational};
use crate::input::{self, table};
use crate::language::Origin;
use crate::language::syntax::{Claim, Statement};
use crate::report::orders as report;
use crate::scheme::{CellSet, End, Frozen, FrozenRange, Scheme, Symbols, expanded_text};
use crate::verify::claims::{decide, variant_of};
use crate::verify::error::Answer;
use crate::verify::file::File;
use crate::verify::orders::{Expectation, Judgement};
use crate::verify::proof::branches;
use crate::verify::ramp::RampRuns;
use crate::verify::solver::protocol;
use crate::verify::variant::Variant;

/// Reads, judges and renders an error table.
pub fn table(bytes: &[u8]) {
    let Ok(text) = input::decode(bytes) else {
        return;
    };
    let Ok(table) = table::read(&text, &table::Choices::default()) else {
        return;
    };
    assert!(!table.columns.is_empty() && !table.meshes.is_empty());
    let all_finite =
        table.columns.iter().flat_map(|column| column.values.iter().flatten()).all(|error| error.is_finite());
    let expectation = Expectation { order: 1.0, tolerance: 0.1 };
    let Ok(judgement) = Judgement::new(table, Some(expectation), 1e-13) else {
        return;
    };
    assert!(all_finite || !judgement.passes(), "a NaN passed");
    for finding in &judgement.findings {
        let convergence = &finding.convergence;
        assert!(convergence.finest_orders().chain(convergence.fit()).all(f64::is_finite));
    }
    let page = report::document("table", &judgement);
    let mut outputs: Vec<_> = page.files("table").into_iter().map(|(_, content)| content).collect();
    outputs.extend([report::csv(&judgement), page.latex()]);
    outputs.push(anstream::adapter::strip_str(&page.terminal()).to_string());
    assert!(!outputs.concat().contains(|c: char| c.is_control() && c != '\n'));
    assert!(serde_json::from_str::<serde_json::Value>(&report::json("table", &judgement).to_string()).is_ok());
}

/// A small budget keeps the pace up, and runs out in the middle of all kinds of work.
const WORK: u64 = DEFAULT_WORK / 50;

/// Parses, expands and lowers a scheme file, under the settings of one of its claims; and lowers that claim.
pub fn scheme(bytes: &[u8]) {
    let Some(file) = input::decode(bytes).ok().and_then(|text| File::new(Origin::Memory, text).ok()) else {
        return;
    };
    assert!(file.warnings().iter().all(|warning| !warning.cause.is_empty()));
    assert!(expanded_text(&file.program).err().is_none_or(|mistake| !mistake.cause.is_empty()));
    let claims = &file.program.claims;
    let claim = claims.get(bytes.len() % (claims.len() + 1));
    let variant = claim.map_or_else(|| file.variant(), |claim| variant_of(&file, claim));
    let variant = if variant.is_on_ramp() { variant.with_some_wall().0 } else { variant };
    let outcomes = [Symbols::None, Symbols::All].map(|symbols| lower(&variant, symbols));
    let of_claim = claim.filter(|_| outcomes.iter().all(Result::is_ok)).map(|claim| lower_claim(&variant, claim));
    for obstacle in outcomes.into_iter().chain(of_claim).filter_map(Result::err) {
        assert!(!obstacle.to_string().is_empty());
    }
}

/// On the ramp the plan is evaluated in floats at the parameters' values, and in fractions with symbols.
fn lower(variant: &Variant, symbols: Symbols) -> Answer<()> {
    variant.evaluate_within(WORK, symbols, |lowering| match (variant.is_on_ramp(), symbols) {
        (true, Symbols::None) => lowering.endless_ramp().map(drop),
        (true, _) => lowering.ramp_scheme().map(drop),
        (false, _) => lowering.scheme(&CellSet::default()).map(|scheme| derive_from(&scheme)),
    })
}

/// Makes what the analyses start from: the equation's formulas, and the plain schemes that stand for this one.
fn derive_from(scheme: &Scheme) {
    let equation = &scheme.equation;
    let _ = (equation.formula(), End::BOTH.map(|end| equation.boundary_formulas(end)));
    let _ = (scheme.at_width(&Rational::ONE), scheme.principal_part(), scheme.width_coefficient(1));
    let _ = FrozenRange::assumed(scheme).map(|range| Frozen::new(scheme, range));
}

fn lower_claim(variant: &Variant, written: &Claim) -> Answer<()> {
    variant.profile()?;
    let claim = variant.claim(written)?;
    match &claim.statement {
        Statement::Expansion { subject, terms, below } if variant.is_on_ramp() => {
            variant.evaluate_within(WORK, Symbols::All, |lowering| {
                lowering.ramp_claim(claim, subject, terms, *below).map(drop)
            })
        }
        // Elsewhere an expansion is lowered cell by cell, as it is decided.
        Statement::Expansion { subject, below: ..=6, .. }
            if subject.arguments.iter().all(|of| of.word() != Some("gamma")) =>
        {
            let decided = decide(variant.file, written, &RampRuns::default());
            assert!(decided.err().is_none_or(|error| !error.to_string().is_empty()));
            Ok(())
        }
        _ if claim.ranges.is_empty() || variant.is_on_ramp() => Ok(()),
        _ => {
            let ranges = variant.evaluate_within(WORK, Symbols::Swept, |lowering| lowering.ranges(&claim.ranges))?;
            branches(variant, &ranges).map(drop)
        }
    }
}

/// Reads a solver's output. The first byte says how many values each answer should have.
pub fn answers(bytes: &[u8]) {
    let Some((&first, mut stream)) = bytes.split_first() else {
        return;
    };
    let expected = usize::from(first % 8);
    let mut answer = protocol::PartialAnswer::new(expected);
    while let Some(Ok(line)) = protocol::next_line(&mut stream) {
        assert!(!line.is_empty() && !line.contains('\n'));
        match answer.add_line(&line) {
            Ok(None) => continue,
            Ok(Some(values)) => {
                // What was read is read again from the form in which we send it.
                let sent = |values: &[f64]| values.iter().map(|value| format!("{value:?} ")).collect::<String>();
                assert_eq!(values.len(), expected);
                let again = protocol::PartialAnswer::new(expected).add_line(&sent(&values));
                assert_eq!(again.map(|again| again.as_deref().map(sent)), Ok(Some(sent(&values))));
            }
            Err(bad) => assert!(bad.to_string().chars().count() < 300),
        }
        answer = protocol::PartialAnswer::new(expected);
    }
}
