//! Stability, shape and the modified equation.

use super::replies::with_period;
use super::{LONGEST_FORMULA, frozen, refusal};
use crate::algebra::{Formula, Fraction};
use crate::exact::ExactError;
use crate::numeric::{Growth, StableRange, reads_beyond_boundary_data};
use crate::report::document::{Document, Inline, Line, Table, cells, prose, text};
use crate::report::equation::modified_terms;
use crate::report::phrase::{at, capitalised, decimal, math, uncapitalised};
use crate::report::{correction, far, number_region, properties, stability};
use crate::scheme::Scheme;
use crate::verify::audit::SchemeAudit;
use crate::verify::error::{Answer, Obstacle};

/// The modified equation of a scalar one.
pub(super) fn modified_equation(terms: &[(u32, Fraction)], scheme: &Scheme) -> Formula {
    scheme.equation.operator().join([" = "; 3], &modified_terms(&scheme.equation.unknowns()[0], terms, scheme))
}

/// The items of a list, and the questions that do not apply to this scheme.
#[derive(Default)]
struct Items {
    lines: Vec<Line>,
    /// Each with its reason.
    left_out: Vec<(String, String)>,
}

impl Items {
    fn push(&mut self, topic: &str, line: Line) {
        self.lines.push(text![Inline::strong(format!("{topic}:")), " ", line]);
    }

    /// Nothing is said of an interior scheme that no cell uses.
    fn add<T>(&mut self, topic: &str, answer: Result<T, &Obstacle>, say: impl FnOnce(T) -> Line) {
        match answer {
            Ok(found) => self.push(topic, say(found)),
            Err(Obstacle::Exact(ExactError::NoInteriorScheme)) => {}
            Err(obstacle) if is_about_kind(obstacle) => {
                self.left_out.push((uncapitalised(topic), obstacle.to_string()))
            }
            Err(obstacle) if obstacle.is_out_of_scope() => self.push(topic, refusal("This is left out", obstacle)),
            Err(obstacle) => self.push(topic, refusal("This is undecided", obstacle)),
        }
    }
}

/// What the scan over the CFL number and the measurement at the parameters' values found.
fn on_mesh(start: &str, growth: Result<&Growth, &Obstacle>, range: &Answer<StableRange>, audit: &SchemeAudit) -> Line {
    let names = audit.fixed.equation.step_names();
    let range = match range {
        Ok(range) => stability::range_sentences(start, range, names),
        Err(obstacle) => refusal(&format!("No {} was measured", names.limit), obstacle),
    };
    let growth = growth.map_or_else(|obstacle| refusal("Stability is undecided", obstacle), stability::growth);
    let growth = at(&audit.values, growth);
    if audit.fixed.is_semi_discrete() { growth } else { text![range, " ", growth] }
}

/// Whether a question does not apply to any scheme of this kind.
fn is_about_kind(obstacle: &Obstacle) -> bool {
    match obstacle {
        Obstacle::Exact(error) => {
            matches!(
                error,
                ExactError::Nonlinear
                    | ExactError::NotConstant
                    | ExactError::TwoDimensional
                    | ExactError::ReadsExactData
                    | ExactError::System
            )
        }
        Obstacle::Frozen(_) => false,
        _ => obstacle.is_out_of_scope(),
    }
}

/// The questions that do not apply, with what is unusual of the scheme.
fn left_out(questions: &[(String, String)], scheme: &Scheme) -> Line {
    let has_coefficient = scheme.equation.varying().is_some_and(|varying| !varying.coefficients.is_empty());
    let traits = [
        (scheme.dimension == 2, "is in two dimensions"),
        (scheme.equation.unknowns().len() > 1, "solves a system"),
        (has_coefficient, "has a varying coefficient"),
        (!scheme.is_linear() && !has_coefficient, "is nonlinear"),
        (reads_beyond_boundary_data(scheme), "reads the exact solution"),
    ];
    let traits: Vec<&str> = traits.into_iter().filter(|(has, _)| *has).map(|(_, words)| words).collect();
    if traits.is_empty() {
        let each = questions.iter().map(|(topic, reason)| format!("The audit leaves out {topic}, since {reason}."));
        return each.collect::<Vec<_>>().join(" ").into();
    }
    let topics: Vec<&str> = questions.iter().map(|(topic, _)| topic.as_str()).collect();
    format!("Since the scheme {}, the audit leaves out: {}.", traits.join(" and "), topics.join(", ")).into()
}

pub(crate) fn stability(audit: &SchemeAudit) -> Vec<Line> {
    let scheme = &*audit.exact.scheme;
    let (mut items, names) = (Items::default(), scheme.equation.step_names());
    match (&audit.frozen, &audit.far_set) {
        (Some(found), _) => {
            for (topic, line) in frozen::stability_items(audit, found) {
                items.add(topic, line.as_ref(), Line::clone);
            }
        }
        (None, Ok(set)) => items
            .push("Exact von Neumann analysis", far::stable_set(set, &audit.far_values, audit.fixed.stepping, names)),
        (None, Err(obstacle)) => items.add("Von Neumann analysis", audit.far.as_ref(), |found| {
            let line = at(&audit.values, far::at_values(found));
            if obstacle.is_out_of_scope() || audit.fixed.is_semi_discrete() {
                line
            } else {
                text![line, " ", refusal(&format!("Its {} is undecided", names.limit), obstacle)]
            }
        }),
    }
    if let Some(region) = number_region::sentence(audit) {
        items.push("Stable region", region);
    }
    if let Some(limit) = &audit.limit_on_plane {
        items.add("CFL limit of the interior scheme", limit.as_ref(), far::limit_2d);
    }
    if audit.frozen.is_none() && (!audit.fixed.is_uniform() || audit.grows_against_proof()) {
        let growth = audit.measurement.as_ref().and_then(|measurement| measurement.growth.as_ref());
        let answer = growth.map(|_| ()).or_else(|obstacle| audit.range.as_ref().map(|_| ()).map_err(|_| obstacle));
        items.add("Stability on the mesh", answer, |()| on_mesh("The whole scheme is", growth, &audit.range, audit));
    }
    if let Some(repeated) = &audit.repeated {
        items.add(&capitalised(&with_period(audit)), repeated.as_ref(), |repeated| {
            let order = match &repeated.order {
                _ if audit.worse_with_period().grows => "There is no order at the parameters' values.".into(),
                Ok(found) => format!("Given stability, the order is {}.", correction::order(found.lap[0].order)).into(),
                Err(obstacle) => refusal("No order is proved", obstacle),
            };
            let start = if audit.frozen.is_some() { "The frozen scheme is" } else { "The scheme is" };
            text![order, " ", on_mesh(start, repeated.growth.as_ref(), &repeated.range, audit)]
        });
    }
    let modified = |terms: &Vec<_>| {
        let is_short =
            |count: &usize| modified_equation(&terms[..*count], scheme).plain.chars().count() <= 2 * LONGEST_FORMULA;
        math(modified_equation(&terms[..(2..=terms.len()).rfind(is_short).unwrap_or(terms.len().min(1))], scheme))
    };
    match &audit.frozen {
        Some(found) => items.add("Monotonicity", frozen::monotonicity(found, &audit.fixed).as_ref(), Line::clone),
        None => {
            items.add("Monotonicity", audit.monotone.as_ref(), |found| properties::monotonicity(found, &audit.fixed))
        }
    }
    items.add("Total variation", audit.variation.as_ref(), stability::variation);
    if audit.exact.system.is_none() && audit.exact.modification.is_none() {
        items.add("Modified equation", audit.exact.modified_equation.as_ref(), |terms| {
            text!["For the interior scheme it is ", modified(terms), "."]
        });
    }
    if !items.left_out.is_empty() {
        items.lines.push(left_out(&items.left_out, &audit.fixed));
    }
    items.lines
}

/// The von Neumann limits of a 2d scheme, with or without the waves that grow just above them.
pub(crate) fn limits_by_angle(audit: &SchemeAudit, with_witnesses: bool) -> Document {
    let mut document = Document::default();
    let header = ["flow angle", "stable up to $max(λ, μ)$, measured", "proved unstable at"]
        .into_iter()
        .chain(with_witnesses.then_some("the wave that grows there"))
        .map(prose);
    let mut table = Table::new(header).right(0..3);
    let limits = match &audit.limits_by_angle {
        Ok(limits) => limits,
        Err(obstacle) => return document.paragraph(refusal("There are no limits by flow angle", obstacle)).clone(),
    };
    let mut failures: Vec<(String, Vec<String>)> = Vec::new();
    for (degrees, limit) in limits {
        let limit = match limit.as_ref().map_err(Obstacle::to_string) {
            Ok(limit) => limit,
            Err(reason) => {
                match failures.last_mut().filter(|(last, _)| *last == reason) {
                    Some((_, angles)) => angles.push(format!("{degrees}°")),
                    None => failures.push((reason, vec![format!("{degrees}°")])),
                }
                continue;
            }
        };
        let unstable = limit.unstable.as_ref();
        let witness = unstable.filter(|_| with_witnesses).map(|(_, witness)| far::witness_2d(witness));
        let row = cells![
            format!("{degrees}°"),
            decimal(&limit.stable_up_to),
            unstable.map_or("–".into(), |(cfl, _)| decimal(cfl))
        ];
        table.row(row.into_iter().chain(witness));
    }
    if limits.iter().any(|(_, limit)| limit.is_ok()) {
        document.table(table);
    }
    for (reason, angles) in failures {
        document.paragraph(format!("There is no limit for a flow at {}: {reason}.", angles.join(", ")));
    }
    document
}
