//! The verdict on a user's solver.

use super::document::{Document, Table, prose};
use super::json::{Json, json};
use super::number::{self, scientific};
use crate::verify::solver::{Difference, SolverCheck};

/// A gap below this may come from printing too few digits, or from single precision.
const FEW_DIGITS: f64 = 1e-5;

pub(crate) fn document(title: &str, check: &SolverCheck) -> Document {
    let mut document = Document::new(title);
    document.paragraph(check.to_string());
    if let Some(
        Difference::Weight { expected, found, .. }
        | Difference::Value { expected, found, .. }
        | Difference::BoundaryData { expected, found, .. },
    ) = check.difference
        && (found - expected).abs() < FEW_DIGITS * (1.0 + expected.abs())
    {
        document.paragraph("The gap is small. Does the solver compute in double precision, and print 17 digits?");
    }
    let mut table = Table::new(["$h$", "the solver's error in $L∞$ at the final time"].map(prose)).right(0..);
    for &(h, error) in &check.errors {
        table.row([scientific(h, 3), if error.is_finite() { scientific(error, 3) } else { "blew up".into() }]);
    }
    document.table(table);
    document
}

pub(crate) fn json(title: &str, check: &SolverCheck) -> Json {
    json!({
        "title": title,
        "agrees": check.agrees(),
        "difference": check.difference_in_words(),
        "order": check.order,
        "errors": check.errors.iter().map(|&(h, linf)| json!({ "h": h, "linf": number::json(linf) })).collect::<Json>(),
    })
}
