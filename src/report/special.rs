//! What a result in free parameters leaves out: special values, and premises that were not shown for all.

use super::document::{Line, text};
use super::phrase::{equations, joined, math, point};
use crate::algebra::{Formula, Names};
use crate::exact::{Premise, SpecialValues};

/// A sentence for each kind of special value. `subject` names the result, as in "the correction",
/// and `improvement` says what follows where it vanishes, as in "The order is higher".
pub(crate) fn sentences(special: &SpecialValues, subject: &str, improvement: &str, names: &Names) -> Vec<Line> {
    let mut lines = Vec::new();
    if !special.poles.is_empty() {
        lines.push(text!["This result does not cover ", equations(&special.poles, " or ", names), "."]);
    }
    if !special.unbounded.is_empty() {
        let symbols = special.unbounded.iter().map(|&symbol| math(Formula::name(names.name(symbol))));
        lines.push(text!["As ", joined(symbols, " or "), format!(" tends to 0, {subject} grows without bound.")]);
    }
    let single = special.vanishes.iter().map(|zero| math(zero.formula(names)));
    let joint = special.vanishes_jointly.iter().map(|zeros| equations(zeros, " together with ", names));
    let places = joined(single.chain(joint), ", and at ");
    match (places.0.is_empty(), special.may_vanish_elsewhere) {
        (true, false) => {}
        (true, true) => lines.push(
            format!("{improvement} at special values of the parameters, if there are any; they were not ruled out.")
                .into(),
        ),
        (false, false) => lines.push(text![improvement, " at ", places, "."]),
        (false, true) => lines.push(text![improvement, " at ", places, ", and perhaps at isolated points."]),
    }
    lines
}

/// The same for an order, whose leading term may vanish.
pub(crate) fn of_order(special: &SpecialValues, subject: &str, names: &Names) -> Vec<Line> {
    sentences(special, subject, "A leading term vanishes, and a higher order is not ruled out,", names)
}

/// What is left to say of a premise, which `holds` words, as in "the far scheme damps waves".
pub(crate) fn premise(premise: &Premise, holds: &str, names: &Names) -> Option<Line> {
    match premise {
        Premise::Except(_) => None,
        Premise::Generic => {
            Some(format!("It was shown that {holds}, except perhaps at special values, which are not listed.").into())
        }
        Premise::At(points) => Some(text![
            format!("It was shown that {holds}, but only at "),
            joined(points.iter().map(|at| point(at, names)), "; "),
            ". Narrow the parameters with `assume`, or fix them."
        ]),
        Premise::Open => Some(format!("It was not shown that {holds}.").into()),
    }
}
