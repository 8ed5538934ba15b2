//! What was frozen and over which range, and the findings on the frozen scheme, in sentences.

use super::document::{Line, prose, text};
use super::json::{Json, json};
use super::phrase::{at, equations, joined, listed, located, math, opening, sentence, short_decimal, values};
use super::run::values_json;
use super::{far, properties, stability};
use crate::algebra::{Bound, Formula, Fraction, Names, Region, Symbol, budgeted, float};
use crate::exact::{FrozenOrder, Monotonicity, Order, OrderAnalysis, Stability, StableSet};
use crate::language::syntax::After;
use crate::numeric::SpectrumVerdict;
use crate::scheme::{FrozenRange, LAMBDA, RangeSource, Scheme, StepNames, Stepping};
use crate::verify::claims::{FrozenEvidence, FrozenFinding};
use crate::verify::frozen::{FrozenGrowth, FrozenInstability, FrozenMonotonicity, FrozenWaves, frozen_values};

const AT_MOST: [&str; 3] = [" ≤ ", " \\le ", " <= "];
const AT_LEAST: [&str; 3] = [" ≥ ", " \\ge ", " >= "];

/// `s`, or `s and a`.
pub(super) fn names(range: &FrozenRange) -> Line {
    listed(range.frozen.iter().map(|&symbol| math(Formula::name(range.names.name(symbol)))))
}

/// `with s frozen`.
pub(super) fn with_frozen(range: &FrozenRange) -> Line {
    text!["with ", names(range), " frozen"]
}

/// `with s frozen at 1.25`, or `with the frozen values s = 1.25, a = 2`.
pub(super) fn frozen_at(point: &[(String, Fraction)]) -> Line {
    text![if point.len() == 1 { "with the frozen value " } else { "with the frozen values " }, values(point)]
}

/// Sentences that hold at these frozen values.
pub(super) fn there(point: &[(String, Fraction)], sentences: Line) -> Line {
    located(opening(frozen_at(point)), sentences)
}

fn bound(end: &Bound) -> Formula {
    match short_decimal(&end.value) {
        Some(digits) if !digits.contains('e') => Formula::new(digits.replace('-', "−"), &digits, &digits),
        _ => Formula::rational(&end.value),
    }
}

/// `0.75 ≤ s ≤ 1.25` or `s > 0`; `None` if the value has no bound.
fn interval(symbol: Symbol, region: &Region, names: &Names) -> Option<Formula> {
    let (bounds, name) = (region.bounds(symbol), Formula::name(names.name(symbol)));
    let less = |end: &Bound| if end.strict { [" < "; 3] } else { AT_MOST };
    Some(match (&bounds.lower, &bounds.upper) {
        (Some(low), Some(high)) if low.value == high.value => name.join([" = "; 3], &bound(low)),
        (Some(low), Some(high)) => bound(low).join(less(low), &name).join(less(high), &bound(high)),
        (Some(low), None) => name.join(if low.strict { [" > "; 3] } else { AT_LEAST }, &bound(low)),
        (None, Some(high)) => name.join(less(high), &bound(high)),
        (None, None) => return None,
    })
}

fn positive(function: &Fraction, strict: bool, names: &Names) -> Formula {
    function.formula(names).join(if strict { [" > "; 3] } else { AT_LEAST }, &Formula::verbatim(0))
}

fn modulus(function: &Fraction, names: &Names) -> Formula {
    let Formula { plain, latex, source } = function.formula(names);
    Formula::new(format!("|{plain}|"), format!("\\lvert {latex}\\rvert"), format!("abs({source})"))
}

/// The inequalities that make the range.
fn inequalities(range: &FrozenRange) -> Vec<Formula> {
    let all = || {
        let box_region = FrozenRange { cfl_below: None, ..range.clone() }.region(&Region::default());
        let mut all = Vec::from_iter(range.typical.keys().filter_map(|&s| interval(s, &box_region, &range.names)));
        let is_end = |function: &Fraction| {
            matches!(function.symbols()[..], [only] if function.derivative(only).is_number())
                && function.coefficients(function.symbols()[0]).iter().flatten().all(|part| part.constant().is_some())
        };
        let others = range.conditions.iter().filter(|(function, _)| !is_end(function));
        all.extend(others.map(|(function, strict)| positive(function, *strict, &range.names)));
        let cfl = |(number, bound): &(Fraction, u32)| {
            // `|s| < 5/4`, and not `|4s/5| < 1`.
            let scale = number.factors().0.abs().and_then(|size| size.pow(-1)).unwrap_or_else(Fraction::one);
            let bound = Fraction::integer((*bound).into()) * &scale;
            modulus(&(number * scale), &range.names).join([" < "; 3], &bound.formula(&range.names))
        };
        all.extend(range.cfl_below.as_ref().map(cfl));
        all
    };
    budgeted(all).unwrap_or_default()
}

/// `for 0.75 ≤ s ≤ 1.25, as in runs`, or `for every value of s`.
pub(super) fn over(range: &FrozenRange) -> Line {
    let all = inequalities(range);
    let source = if range.source == RangeSource::Assumptions { "" } else { ", as in runs" };
    match all.is_empty() {
        true => text!["for every value of ", names(range)],
        false => text!["for ", listed(all.into_iter().map(math)), source],
    }
}

pub(super) fn json(range: &FrozenRange) -> Json {
    let region = FrozenRange { cfl_below: None, ..range.clone() }.region(&Region::default());
    let value = |&symbol: &Symbol| {
        let bounds = region.bounds(symbol);
        let [low, high] = [bounds.lower, bounds.upper].map(|end| end.map(|end| float(&end.value)));
        json!({ "name": range.names.name(symbol), "from": low, "to": high })
    };
    json!({
        "values": Vec::from_iter(range.frozen.iter().map(value)),
        "typical": values_json(&frozen_values(range, &range.typical)),
        "conditions": Vec::from_iter(inequalities(range).into_iter().map(|formula| formula.source)),
        "source": match range.source {
            RangeSource::Assumptions => "assume",
            RangeSource::SignOfSpeed => "sign of the speed in runs",
            RangeSource::Runs => "range of runs",
        },
    })
}

/// What an order with frozen coefficients is for, as clauses.
pub(super) fn order_scope(scope: &FrozenOrder, order: Order) -> Vec<Line> {
    let range = &scope.range;
    let bounds = listed(inequalities(range).into_iter().map(math));
    let bounds = if bounds.0.is_empty() { bounds } else { text![", as long as ", bounds] };
    let mut clauses = vec![text![
        "this rests on the linearised scheme ",
        with_frozen(range),
        ", and is for smooth solutions",
        if range.typical.len() > 1 { " and coefficients in general" } else { "" },
        bounds
    ]];
    clauses.extend(match range.source {
        RangeSource::Assumptions => None,
        RangeSource::SignOfSpeed => {
            Some("the speed then keeps its sign, as in runs; near a sonic point the order is not decided".into())
        }
        RangeSource::Runs => Some("that is the range in runs; on a wider one the order is not decided".into()),
    });
    if !scope.singular.is_empty() && matches!(order, Order::Between(..) | Order::AtLeast(_)) {
        clauses.push(text![
            "the correction may be unbounded at ",
            equations(&scope.singular, " or ", &range.names),
            ", where a solution can lose an order. An `assume` line can keep the range away from there"
        ]);
    } else if scope.needs_strict_stability {
        clauses.push("at each frozen value, the time step must be strictly below the limit of stability".into());
    }
    clauses
}

/// What a claim on an order adds, if runs have narrowed its range.
pub(super) fn of_claim(FrozenOrder { range, .. }: &FrozenOrder, after: After, is_undecided: bool) -> Vec<Line> {
    let mut lines = Vec::new();
    if after == After::Step && range.source != RangeSource::Assumptions {
        lines.push(text!["That is ", over(range), "."]);
    }
    if range.narrows_solution && is_undecided {
        let stated = inequalities(&FrozenRange { cfl_below: None, ..range.clone() });
        let stated = Vec::from_iter(stated.into_iter().map(|formula| formula.source)).join(", ");
        lines.push(format!("The claim is about all solutions. To keep it to these, add `assume {stated}`.").into());
    }
    lines
}

/// The frozen values at which a correction is given in numbers.
pub(super) fn typical(analysis: &OrderAnalysis) -> Option<Line> {
    let range = &analysis.frozen.as_ref()?.range;
    Some(frozen_at(&frozen_values(range, &range.typical)))
}

pub(super) fn correction_scope(FrozenOrder { range, singular, .. }: &FrozenOrder) -> Line {
    let poles = (!singular.is_empty()).then(|| text![", except at ", equations(singular, " or ", &range.names)]);
    text!["This is the correction ", with_frozen(range), ", ", over(range), poles.unwrap_or_default(), "."]
}

/// `λ|s|`, or `λ a` where the sign is known.
fn number(factor: &Fraction, has_both_signs: bool, names: &Names) -> Formula {
    let product = || (factor * Fraction::symbol(LAMBDA)).formula(names);
    match has_both_signs {
        true => Formula::name("lambda").join(["", " ", "*"], &modulus(factor, names)),
        false => budgeted(product).unwrap_or_else(|_| Formula::name("lambda")),
    }
}

fn stable_for(found: &Stability, number: &Formula) -> Line {
    let undecided = |(set, _): &(StableSet, _)| text![", and undecided for ", math(set.formula_in(number))];
    match (&found.set, &found.undecided) {
        (set, None) if set.is_never() => prose("unstable at every $λ$"),
        (set, None) if set.is_always() => prose("stable at every $λ$"),
        (set, Some(open)) if set.is_never() => text![prose("not shown to be stable at any $λ$"), undecided(open)],
        (set, open) => {
            text!["stable for ", math(set.formula_in(number)), open.as_ref().map(undecided).unwrap_or_default()]
        }
    }
}

/// What follows "the scheme is": `stable for λ|s| ≤ 1`.
pub(super) fn waves(waves: &FrozenWaves) -> Line {
    let names = &waves.range().names;
    if let [first, second] = waves.sides()
        && (&first.stability.set, &first.stability.undecided) == (&second.stability.set, &second.stability.undecided)
    {
        return stable_for(&first.stability, &number(waves.factor(), first.factor != second.factor, names));
    }
    let sides = waves.sides().iter().map(|side| {
        let place = side.positive.as_ref().filter(|_| waves.sides().len() > 1).map(|speed| {
            let is_negated = speed.formula(names).source.starts_with('-');
            let (speed, relation) = if is_negated { (-speed, " < ") } else { (speed.clone(), " > ") };
            text![" if ", math(speed.formula(names).join([relation; 3], &Formula::verbatim(0)))]
        });
        let is_negated = side.factor != *waves.factor();
        let factor = if is_negated { waves.factor() } else { &side.factor };
        text![stable_for(&side.stability, &number(factor, is_negated, names)), place.unwrap_or_default()]
    });
    joined(sides, ", and ")
}

/// `stable for λ ≤ 4/5`.
pub(super) fn whole_range(set: &StableSet) -> Line {
    match set {
        _ if set.is_never() => prose("stable at no $λ$"),
        _ if set.is_always() => prose("stable at every $λ$"),
        _ => text!["stable for ", math(set.formula())],
    }
}

pub(super) fn interior(found: Option<&FrozenInstability>) -> Line {
    match found {
        None => "No wave of the frozen interior scheme grows.".into(),
        Some(FrozenInstability { values, found }) => there(values, far::at_values(found)),
    }
}

pub(super) fn growth(FrozenGrowth { growth, values, tried }: &FrozenGrowth) -> Line {
    let found = there(values, stability::growth(growth));
    match growth.verdict {
        SpectrumVerdict::Stable if *tried > 1 => {
            text![found, format!(" None of the {tried} values tried shows growth.")]
        }
        _ => found,
    }
}

pub(super) fn monotonicity(
    FrozenMonotonicity { found, values: at }: &FrozenMonotonicity,
    range: &FrozenRange,
    scheme: &Scheme,
) -> Line {
    match found {
        Monotonicity::Negative(_) | Monotonicity::ReversesShortWaves(_) => {
            located(text!["Near constant data with ", values(at)], properties::monotonicity(found, scheme))
        }
        Monotonicity::Falls { .. } => properties::monotonicity(found, scheme),
        Monotonicity::Monotone => {
            let found = match scheme.is_semi_discrete() {
                true => "No rate falls as the value of another cell rises",
                false => "No new value falls as an old one rises",
            };
            text![found, ", on any data, ", over(range), ".", properties::on_fine_meshes(scheme)]
        }
        Monotonicity::Undecided => text![
            "Monotonicity is undecided. No negative weight was found near constant data, ",
            over(range),
            ", but that does not prove it for other data."
        ],
    }
}

/// For a claim.
pub(super) fn evidence(
    FrozenEvidence { range, values, found }: &FrozenEvidence,
    stepping: Stepping,
    step_names: StepNames,
) -> Vec<Line> {
    let line = match found {
        FrozenFinding::Monotone(found, scheme) => return vec![at(values, monotonicity(found, range, scheme))],
        FrozenFinding::Interior(found) => interior(found.as_ref()),
        FrozenFinding::Waves(found, set) => {
            let whole = set
                .as_ref()
                .filter(|_| range.varies(found.factor()))
                .map(|set| text![" At all frozen values at once it is ", whole_range(set), "."]);
            text!["The frozen interior scheme is ", waves(found), ".", whole.unwrap_or_default()]
        }
        FrozenFinding::OtherSet(point, found) => there(point, far::stable_set(found, &[], stepping, step_names)),
        FrozenFinding::Growth(found) => growth(found),
        FrozenFinding::Factor(found) => there(&found.values, stability::largest_factor(&found.growth)),
        FrozenFinding::StableRange(point, found) => {
            there(point, stability::range_sentences("The scheme is", found, step_names))
        }
    };
    let scope = match found {
        FrozenFinding::Factor(_) | FrozenFinding::StableRange(..) => {
            text![" where the speed is greatest ", over(range)]
        }
        _ => text![", ", over(range)],
    };
    let limit = prose(". It does not decide the stability of the scheme itself");
    vec![at(values, line), sentence(text!["this is about the linearised scheme ", with_frozen(range), scope, limit])]
}
