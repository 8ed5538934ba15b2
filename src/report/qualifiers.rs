//! The qualifiers of a verdict, in words. An audit, the index, a comparison and `check` all take them from here.

use super::correction::order;
use super::document::{Inline, Line, text};
use super::json::{Json, json};
use super::number::{self, exact, fixed, significant};
use super::phrase::{decimal, joined, math, power, values};
use crate::algebra::{Formula, RealAlgebraic, float};
use crate::verify::qualifiers::{AllowedGrowth, OrderQualifiers, SMALLEST, SmallCell, SmallCellLimit, Unrounded};

/// A speed with a longer formula is given as a decimal.
const LONGEST_SPEED: usize = 12;

pub(super) const LOGARITHM: &str = "up to a factor log(1/h)";

pub(super) fn equation(dimension: usize) -> Formula {
    match dimension {
        1 => Formula::new("s_t + u s_x = 0", "s_t + u s_x = 0", "s_t + u*s_x = 0"),
        _ => Formula::new("s_t + u s_x + v s_y = 0", "s_t + u s_x + v s_y = 0", "s_t + u*s_x + v*s_y = 0"),
    }
}

/// `the scheme also carries a second wave, at speed −1/2 times u, which that equation does not test`.
pub(super) fn other_waves(found: &OrderQualifiers) -> Option<Line> {
    let speed = |speed: &RealAlgebraic| match speed.formula_and_definition() {
        (formula, None) if formula.plain.chars().count() <= LONGEST_SPEED => math(formula),
        _ => format!("about {}", decimal(&speed.approximate())).into(),
    };
    let waves = match found.other_speeds.len() {
        0 => return None,
        1 => "a second wave, at speed",
        _ => "further waves, at speeds",
    };
    Some(text![
        format!("the scheme also carries {waves} "),
        joined(found.other_speeds.iter().map(speed), " and "),
        if found.dimension == 2 { " along x" } else { "" },
        " in units of ",
        math(Formula::name("u")),
        ", which the equation ",
        math(equation(found.dimension)),
        " does not test"
    ])
}

/// `3 in L∞ up to the rounding of its coefficients`.
pub(super) fn order_up_to_rounding(found: &Unrounded) -> String {
    format!("{} in L∞ up to the rounding of its coefficients", order(found.order))
}

pub(super) fn leftover(found: &Unrounded) -> Line {
    let (size, typed) = (significant(found.leftover, 1), order(found.as_typed));
    format!("the rounding leaves terms of size {size} in the one-step error, so as typed the order is {typed}").into()
}

/// `h²/α`.
fn error_term(order: u32, name: &str, exponent: u32) -> Line {
    let [top, bottom] = [("h", order), (name, exponent)]
        .map(|(letter, exponent)| power(letter, exponent as i32).unwrap_or_else(|| Formula::verbatim(1)));
    math(top.join(["/"; 3], &bottom))
}

/// `as α tends to 0`, and what happens then, with its basis.
pub(super) struct SmallCellWords {
    pub limit: Line,
    pub finding: Line,
    /// What that means for the reader, with its own first mark.
    pub meaning: Line,
}

pub(super) fn small_cell(SmallCell { name, limit }: &SmallCell) -> SmallCellWords {
    let alpha = || math(Formula::name(name));
    let smallest = || text![alpha(), format!(" = {}", exact(1.0 / f64::from(SMALLEST)))];
    let unsolved = || text![": ", Inline::bad("the small cell problem is not solved")];
    let (finding, meaning) = match limit {
        SmallCellLimit::CorrectionGrows { order, power } => {
            (text!["the error grows like ", error_term(*order, name, *power), ", proved"], unsolved())
        }
        SmallCellLimit::TimeStepShrinks => ("the time step shrinks with the cell".into(), unsolved()),
        SmallCellLimit::Unstable => (text!["the scheme is unstable, measured at ", smallest()], unsolved()),
        SmallCellLimit::ErrorGrows { power } => {
            let like = match power.round() {
                0.0 => Line::default(),
                whole => text![" like about ", error_term(0, name, whole as u32)],
            };
            (text!["the error grows", like, ", measured down to ", smallest()], unsolved())
        }
        SmallCellLimit::OrderFalls { from, to } => {
            let falls = format!("the order falls from {} to {}, measured at ", fixed(*from, 1), fixed(*to, 1));
            (text![falls, smallest()], unsolved())
        }
        SmallCellLimit::ErrorBounded => (
            text!["the error stays bounded, measured down to ", smallest()],
            text!["; one error constant for all ", alpha(), " is not proved"],
        ),
        SmallCellLimit::Undecided(obstacle) => ("the error is not known".into(), format!(", since {obstacle}").into()),
    };
    SmallCellWords { limit: text![alpha(), " tends to 0"], finding, meaning }
}

pub(super) fn small_cell_sentence(found: &SmallCell) -> Line {
    let SmallCellWords { limit, finding, meaning } = small_cell(found);
    text!["As ", limit, ", ", finding, meaning, "."]
}

/// `data gain a factor of about 2.3 in each crossing of the domain, measured`.
pub(super) fn gain(found: &AllowedGrowth) -> Option<Line> {
    let when = if found.has_ends { "in each crossing of the domain" } else { "in each round of a periodic mesh" };
    let digits = if found.gain? < 1.5 { 3 } else { 2 };
    Some(format!("data gain a factor of about {} {when}, measured", significant(found.gain?, digits)).into())
}

/// The same as a sentence, for a verdict that has said that nothing grows.
pub(super) fn gain_sentence(found: &AllowedGrowth) -> Option<Line> {
    let at = if found.values.is_empty() { Line::default() } else { text![" at ", values(&found.values)] };
    Some(text!["Stability allows growth by a factor 1 + O(h) in a step, and ", gain(found)?, at, "."])
}

/// A clause as a sentence.
pub(super) fn sentence(mut clause: Line) -> Line {
    if let Some(Inline::Text(words)) = clause.0.first_mut()
        && let Some(first) = words.get_mut(..1)
    {
        first.make_ascii_uppercase();
    }
    text![clause, "."]
}

/// For a claim about the order at the final time.
pub(super) fn order_sentences(found: &OrderQualifiers) -> Vec<Line> {
    let rounding = found.unrounded.as_ref().map(|nearby| {
        text![format!("The order is {}, given stability: ", order_up_to_rounding(nearby)), leftover(nearby), "."]
    });
    let small_cell = found.small_cell.as_ref().map(small_cell_sentence);
    rounding.into_iter().chain(small_cell).chain(other_waves(found).map(sentence)).collect()
}

pub(super) fn json(found: &OrderQualifiers, growth: Option<&AllowedGrowth>) -> [(&'static str, Json); 5] {
    let small_cell = found.small_cell.as_ref().map(|own| {
        let (finding, is_proved) = match own.limit {
            SmallCellLimit::CorrectionGrows { .. } => ("error grows", true),
            SmallCellLimit::TimeStepShrinks => ("time step shrinks", false),
            SmallCellLimit::Unstable => ("unstable", false),
            SmallCellLimit::ErrorGrows { .. } => ("error grows", false),
            SmallCellLimit::OrderFalls { .. } => ("order falls", false),
            SmallCellLimit::ErrorBounded => ("error bounded", false),
            SmallCellLimit::Undecided(_) => ("undecided", false),
        };
        json!({
            "parameter": own.name,
            "finding": finding,
            "proved": is_proved,
            "sentence": small_cell_sentence(own).plain(),
        })
    });
    let unrounded = found.unrounded.as_ref().map(|nearby| {
        json!({
            "order": super::audit::order_json(nearby.order),
            "leftover": number::json(nearby.leftover),
            "stable": nearby.is_stable,
        })
    });
    let speeds: Vec<f64> = found.other_speeds.iter().map(|speed| float(&speed.approximate())).collect();
    [
        ("equation", equation(found.dimension).source.into()),
        ("other_speeds", speeds.into()),
        ("small_cell", small_cell.into()),
        ("up_to_rounding", unrounded.into()),
        ("gain_per_crossing", growth.and_then(|own| own.gain).into()),
    ]
}
