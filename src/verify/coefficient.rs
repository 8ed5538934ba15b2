//! An exact coefficient of the one-step error, beside the one that was measured.

use super::agreement::{Agreement, Doubt};

/// A measured coefficient confirms an exact one only if it is uncertain by less than this share of it.
const RESOLVED: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Coefficient {
    pub exact: f64,
    pub measured: f64,
    pub outcome: Agreement,
}

impl Coefficient {
    /// `is_close` says that the two differ by no more than the measurement's `uncertainty` allows.
    pub fn new(exact: f64, measured: f64, uncertainty: f64, is_close: bool) -> Coefficient {
        let outcome = if !exact.is_finite() {
            Agreement::CannotTell(Doubt::NotPredicted)
        } else if !measured.is_finite() || !uncertainty.is_finite() {
            Agreement::CannotTell(Doubt::RoundOff)
        } else if !is_close {
            Agreement::Disagrees
        } else if exact != 0.0 && uncertainty > RESOLVED * exact.abs() {
            Agreement::CannotTell(Doubt::RoundOff)
        } else {
            Agreement::Agrees
        };
        Coefficient { exact, measured, outcome }
    }

    /// Of these together; `None` if there are none.
    pub fn outcome_of<'a>(coefficients: impl IntoIterator<Item = &'a Coefficient>) -> Option<Agreement> {
        Agreement::of_all(coefficients.into_iter().map(|coefficient| coefficient.outcome))
    }
}
