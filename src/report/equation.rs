//! The equation, its boundary conditions and its time step, in sentences.

use super::document::{Inline, Line, prose, text};
use super::json::{Json, json};
use super::phrase::{decimal, listed, math, power, remainder, series};
use crate::algebra::{Formula, Fraction, Names, RealAlgebraic, Symbol, budgeted, float};
use crate::exact::{MissingConditions, families_by_speed, true_speeds, unknowns_of};
use crate::scheme::{Derivative, End, Equation, LAMBDA, Regime, Scheme};

/// With diffusion or a source the weights hold `h`, so a result says nothing of one given mesh.
pub(super) const FINE_MESHES: &str = "All results are for $h → 0$ with $λ$ fixed.";

/// A speed with a longer formula is given as a decimal.
const LONGEST_SPEED: usize = 12;

pub(super) fn speed(speed: &RealAlgebraic) -> Line {
    match speed.formula_and_definition() {
        (formula, None) if formula.plain.chars().count() <= LONGEST_SPEED => math(formula),
        _ => format!("about {}", decimal(&speed.approximate())).into(),
    }
}

/// `v = 0`, or several such.
fn conditions(equation: &Equation, end: End) -> Line {
    listed(equation.boundary_formulas(end).into_iter().map(math))
}

/// `with v = 0 at both ends`; `None` if both are open.
fn boundary(equation: &Equation) -> Option<Line> {
    if equation.boundary_series(End::Left) == equation.boundary_series(End::Right) {
        return equation.has_boundary().then(|| text!["with ", conditions(equation, End::Left), " at both ends"]);
    }
    let ends = End::BOTH.into_iter().zip(["left", "right"]).filter(|(end, _)| !equation.boundary(*end).is_empty());
    Some(text![
        "with ",
        listed(ends.map(|(end, side)| text![conditions(equation, end), format!(" at the {side} end")]))
    ])
}

/// `equation` or `system`.
pub(super) fn noun(equation: &Equation) -> &'static str {
    if equation.unknowns().len() == 1 { "equation" } else { "system" }
}

/// Its lines and its conditions.
pub(super) fn problem(equation: &Equation) -> Line {
    text![math(equation.formula()), boundary(equation).map(|boundary| text![", ", boundary]).unwrap_or_default()]
}

/// The values of the free parameters that exact results speak of, if the equation narrows them.
pub(super) fn premises(inequalities: &[Formula]) -> Option<Line> {
    let all = listed(inequalities.iter().cloned().map(math));
    (!inequalities.is_empty())
        .then(|| text!["This is for ", all, ", where the time step is positive and the problem is well posed."])
}

/// Which unknown each state stands for, if each has one, and their names do not tell.
fn states(scheme: &Scheme) -> Option<Line> {
    let (mut names, mut unknowns, mut are_usual) = (Vec::new(), Vec::new(), true);
    for state in scheme.states().filter(|state| scheme.components[state.0].only_end().is_none()) {
        let [unknown] = Vec::from_iter(unknowns_of(scheme, state))[..] else { return None };
        let (name, unknown) = (&scheme.components[state.0].name, &scheme.equation.unknowns()[unknown]);
        are_usual &= name.eq_ignore_ascii_case(unknown);
        names.push(Inline::code(name).into());
        unknowns.push(math(Formula::name(unknown)));
    }
    let is_needed = !are_usual && names.len() > 1 && scheme.equation.unknowns().len() > 1;
    is_needed.then(|| text![" The states ", listed(names), " stand for ", listed(unknowns), "."])
}

/// `Δt = λh/c`.
pub(super) fn time_step(scheme: &Scheme) -> Formula {
    let unit = scheme.equation.time_unit();
    let h = Symbol(unit.symbols().into_iter().fold(LAMBDA, Symbol::max).0 + 1);
    let names = (0..h.0).map(|symbol| scheme.parameters.names.name(Symbol(symbol))).chain(["h"]);
    let width = || Fraction::symbol(h).pow(scheme.equation.step_power() as i32).unwrap_or_default();
    let step = budgeted(|| unit * Fraction::symbol(LAMBDA) * width()).unwrap_or_default();
    Formula::new("Δt", "\\Delta t", "dt")
        .join([" = "; 3], &step.formula(&Names::new(names.map(str::to_owned).collect())))
}

/// What the time step means for diffusion and sources, in an equation at fixed values.
fn with_width(equation: &Equation) -> Line {
    let diffusivity = if let [row] = &equation.diffusion()[..] { row[0].float() } else { None };
    let meaning = match (equation.regime(), diffusivity) {
        (Regime::Hyperbolic, _) => return Line::default(),
        (Regime::Parabolic, Some(1.0)) => " So $λ$ is the diffusion number.".to_owned(),
        (Regime::Parabolic, Some(factor)) if factor > 0.0 => {
            let factor = super::number::significant(factor, 4);
            format!(" At the parameters' values, the diffusion number is {factor} times $λ$.")
        }
        (Regime::Stiff, _) => " So diffusion is stiff: its weights grow like $1/h$.".to_owned(),
        (Regime::Parabolic | Regime::Sources, _) => String::new(),
    };
    prose(format!("{meaning} {FINE_MESHES}"))
}

/// What a file's `equation`, `boundary` and `dt` lines say, and the speeds at the parameters' values, which `fixed` has.
pub(super) fn statement(scheme: &Scheme, fixed: &Scheme) -> Line {
    let equation = &scheme.equation;
    let has_diffusion = matches!(equation.regime(), Regime::Parabolic | Regime::Stiff);
    let has_speeds = scheme.dimension == 1 && !has_diffusion && (equation.is_hyperbolic() || equation.has_advection());
    let mut line = text![format!("The {} is ", noun(equation)), problem(equation), "."];
    match End::BOTH.map(|end| scheme.is_bounded() && !scheme.has_conditions(end)) {
        [false, false] => {}
        [true, true] if has_diffusion => line.push(" The file states no condition at either end."),
        [true, true] => line.push(" Both ends are open."),
        [is_left, _] if has_diffusion => {
            line.push(format!(" The file states no condition at the {} end.", if is_left { "left" } else { "right" }))
        }
        [is_left, _] => line.push(format!(" The {} end is open.", if is_left { "left" } else { "right" })),
    }
    if let Some(families) = budgeted(|| families_by_speed(scheme)).ok().flatten().filter(|_| has_speeds) {
        let speeds =
            families.iter().map(|family| math(in_true_units(&family.speed, scheme).formula(&scheme.parameters.names)));
        line.push(text![if families.len() == 1 { " Its speed is " } else { " Its speeds are " }, listed(speeds), "."]);
    } else if has_speeds {
        let speeds = speeds(fixed).into_iter().map(|speed| super::number::significant(speed, 4).into());
        line.push(text![" At the parameters' values its speeds are about ", listed(speeds), "."]);
    }
    line.push(states(scheme).unwrap_or_default());
    line.push(text![" The time step is ", math(time_step(scheme)), "."]);
    line.push(with_width(&fixed.equation));
    if !equation.premises().is_empty() {
        line.push(text![
            " Results in free parameters assume ",
            listed(equation.premises().iter().cloned().map(math)),
            "."
        ]);
    }
    let fastest =
        speeds(fixed).into_iter().map(f64::abs).fold(0.0, f64::max) * fixed.equation.time_unit().float().unwrap_or(1.0);
    if scheme.dimension == 1 && equation.step_power() == 1 && fastest > 0.0 && (fastest - 1.0).abs() > 1e-12 {
        let factor = super::number::significant(fastest, 4);
        line.push(prose(format!(
            " At the parameters' values, the CFL number of the fastest wave is {factor} times $λ$."
        )));
    }
    if scheme.is_semi_discrete() {
        line.push(prose(" Where a rate is given in units of $u/h$, that stands for $λ/Δt$."));
    }
    line
}

/// A speed, or another coefficient of the equation, from the units in which a step takes the time `lambda`.
pub(super) fn in_true_units(coefficient: &Fraction, scheme: &Scheme) -> Fraction {
    budgeted(|| coefficient.checked_div(scheme.equation.time_unit())).ok().flatten().unwrap_or_default()
}

/// `c u h² s_xxx + … + O(h⁴)`, for the function of this name.
pub(super) fn modified_terms(name: &str, terms: &[(u32, Fraction)], scheme: &Scheme) -> Formula {
    let right = terms.iter().map(|(order, coefficient)| {
        let scales = [scheme.equation.is_implied().then(|| Formula::verbatim("u")), power("h", *order as i32 - 1)];
        let derivative = Derivative { of: name.to_owned().into(), orders: [*order, 0] }.formula();
        let factor = scales.into_iter().flatten().rfold(derivative, |rest, scale| scale.join([" ", " ", "*"], &rest));
        let coefficient = in_true_units(coefficient, scheme).formula(&scheme.parameters.names);
        coefficient.times(&factor.plain, &factor.latex, &factor.source)
    });
    Formula::sum(right.chain(terms.last().map(|(order, _)| remainder(*order))))
}

/// The distinct speeds along x of a scheme at fixed values.
fn speeds(fixed: &Scheme) -> Vec<f64> {
    let unit = fixed.equation.time_unit().float().unwrap_or(1.0);
    let speeds = || true_speeds(&fixed.equation).iter().map(|speed| float(&speed.approximate()) / unit).collect();
    budgeted(speeds).unwrap_or_default()
}

/// What a file's `equation`, `boundary` and `dt` lines say. It is null without them.
pub(super) fn json(scheme: &Scheme, fixed: &Scheme) -> Json {
    let equation = &scheme.equation;
    if equation.is_implied() {
        return Json::Null;
    }
    let conditions = |end| Vec::from_iter(equation.boundary_formulas(end).into_iter().map(|formula| formula.source));
    json!({
        "unknowns": Vec::from_iter(equation.unknowns().iter().map(|name| name.to_string())),
        "equations": Vec::from_iter(equation.operators().into_iter().map(|operator| operator.source + " = 0")),
        "left_boundary": conditions(End::Left),
        "right_boundary": conditions(End::Right),
        "time_step": time_step(scheme).source,
        "speeds": speeds(fixed),
    })
}

/// The lines that a file lacks, if its closures are meant for these conditions.
fn boundary_lines(missing: &[MissingConditions]) -> Vec<String> {
    let mut lines: Vec<(String, Vec<&str>)> = Vec::new();
    for MissingConditions { end, zeros } in missing {
        let place = if *end == End::Left { "-1/2" } else { "last+1/2" };
        for side in zeros.iter().map(|zero| series(zero, &Names::default()).source) {
            match lines.iter_mut().find(|(known, _)| *known == side) {
                Some((_, places)) => places.push(place),
                None => lines.push((side, vec![place])),
            }
        }
    }
    lines.into_iter().map(|(side, places)| format!("boundary {side} = 0 at {}", places.join(", "))).collect()
}

pub(super) fn missing_lines_json(missing: &[MissingConditions]) -> Json {
    boundary_lines(missing).into()
}

/// A clause that offers those lines.
pub(super) fn missing_lines(missing: &[MissingConditions]) -> Option<Line> {
    let start = match missing {
        [] => return None,
        [MissingConditions { end: End::Left, .. }] => "the left end is open, but its closure keeps",
        [_] => "the right end is open, but its closure keeps",
        _ => "both ends are open, but their closures keep",
    };
    let has_slope = missing.iter().flat_map(|found| &found.zeros).any(|zero| zero.most_derivatives() > 0);
    Some(text![
        start,
        if has_slope { " only those linear data" } else { " only those constant data" },
        " that meet a condition, as at a wall. If the true solution meets it, add ",
        listed(boundary_lines(missing).into_iter().map(|line| Inline::code(line).into()))
    ])
}

/// How a series on a labelled cell is to be read, if its end has conditions.
pub(super) fn derivatives_at_end(scheme: &Scheme, end: End) -> Option<Line> {
    scheme.has_conditions(end).then(|| {
        text![
            format!("On the cells at the {}, derivatives are taken at that end. There ", scheme.end_name(end)),
            conditions(&scheme.equation, end),
            " at all times, which removes some terms."
        ]
    })
}

/// The same for both ends.
pub(super) fn derivatives_at_ends(scheme: &Scheme) -> Option<Line> {
    if !scheme.is_closed() {
        return End::BOTH.into_iter().find_map(|end| derivatives_at_end(scheme, end));
    }
    Some("On the cells at an end, derivatives are taken at that end. Its conditions hold at all times, which removes some terms.".into())
}
