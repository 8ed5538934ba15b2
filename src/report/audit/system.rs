//! What an audit says of a system alone: which quantities are kept, and what becomes of each family of waves.

use super::{LONGEST_FORMULA, refusal};
use crate::algebra::{Formula, Fraction};
use crate::exact::{Conservation, ExactError, FamilyDispersion};
use crate::report::document::{Document, Inline, Line, prose, text};
use crate::report::equation::{in_true_units, modified_terms};
use crate::report::json::{Json, json};
use crate::report::phrase::{at, joined, listed, math};
use crate::report::properties::{self, summand};
use crate::report::summary::Reply;
use crate::scheme::{Derivative, Scheme};
use crate::verify::audit::{Dispersion, Quantity, SchemeAudit, SystemAnalysis};
use crate::verify::error::Obstacle;

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Kept,
    /// It changes by its source alone.
    Balanced,
    CrossesAnEnd,
    Lost,
    /// It may be kept at the parameters' values.
    LostElsewhere,
    Undecided,
}

fn fate(quantity: &Quantity, scheme: &Scheme) -> Fate {
    match &quantity.found {
        _ if quantity.crosses_an_end => Fate::CrossesAnEnd,
        Ok(Conservation::Conserved) => Fate::Kept,
        Ok(Conservation::Balanced(_)) => Fate::Balanced,
        Ok(Conservation::NotConserved { defect, .. }) if properties::shows_at_values(defect, scheme) => Fate::Lost,
        Ok(Conservation::Leaks(leak)) if properties::leaks_at_values(leak, scheme) => Fate::Lost,
        Ok(Conservation::NotConserved { .. } | Conservation::Leaks(_)) => Fate::LostElsewhere,
        Ok(Conservation::Undecided(_)) | Err(_) => Fate::Undecided,
    }
}

/// For the summary.
pub(super) fn conservation(system: &SystemAnalysis, scheme: &Scheme) -> Reply {
    let (mut headlines, mut findings) = (Vec::new(), Vec::new());
    for wanted in [Fate::Kept, Fate::Balanced, Fate::Lost, Fate::LostElsewhere, Fate::CrossesAnEnd, Fate::Undecided] {
        let states = Vec::from_iter(system.quantities.iter().filter(|quantity| fate(quantity, scheme) == wanted));
        if states.is_empty() {
            continue;
        }
        let names = listed(states.iter().map(|quantity| summand(scheme, quantity.state)));
        let sums = text![if states.len() == 1 { "the sum of " } else { "the sums of " }, names.clone()];
        let (headline, finding) = match wanted {
            Fate::Kept => (
                text![Inline::good("yes"), " for ", names, ", proved"],
                text!["The scheme ", Inline::good("keeps"), " ", sums, " (proved)."],
            ),
            Fate::Balanced => (
                text![Inline::good("yes"), " for ", names, ", up to the source, proved"],
                text!["The scheme changes ", sums, " by ", Inline::good("the source alone"), " (proved)."],
            ),
            Fate::Lost => (
                text![Inline::bad("no"), " for ", names, ", proved"],
                text!["The scheme ", Inline::bad("does not keep"), " ", sums, " (proved)."],
            ),
            Fate::LostElsewhere => (
                text!["not at all values of the parameters for ", names, ", proved"],
                text![
                    "There are other values of the parameters at which the scheme does not keep ",
                    sums,
                    " (proved)."
                ],
            ),
            Fate::CrossesAnEnd => (
                text!["in the interior for ", names, ", proved"],
                text![
                    "The interior cells keep ",
                    sums,
                    if scheme.equation.has_source() { ", but for any source" } else { "" },
                    " (proved). But the true solution has a flux of ",
                    if states.len() == 1 { "that quantity" } else { "those quantities" },
                    " through an end, and the scheme's is not compared with it."
                ],
            ),
            Fate::Undecided => (
                text![Inline::neutral("not decided"), " for ", names],
                text!["Whether the scheme keeps ", sums, " is ", Inline::neutral("not decided"), "."],
            ),
        };
        headlines.push(headline);
        findings.push(finding);
    }
    if headlines.is_empty() {
        return Reply::undecided("whether the scheme is conservative");
    }
    Reply::new(joined(headlines, "; "), joined(findings, " "))
}

/// Why each sum that ought to be kept is not said to be.
pub(super) fn losses(system: &SystemAnalysis, scheme: &Scheme) -> Option<Line> {
    let loss = |quantity: &Quantity| match &quantity.found {
        _ if matches!(fate(quantity, scheme), Fate::Kept | Fate::CrossesAnEnd) => None,
        Ok(found) => Some(properties::conservation(found, scheme, quantity.state)),
        Err(obstacle) => Some(refusal("Conservation is undecided", obstacle)),
    };
    system.quantities.iter().filter_map(loss).reduce(|all, next| text![all, " ", next])
}

/// A name for a wave's amplitude that the file does not use.
fn amplitude(scheme: &Scheme) -> &'static str {
    let is_taken = |name: &str| {
        scheme.equation.index_of(name).is_some() || scheme.values_read.iter().any(|(parameter, _)| parameter == name)
    };
    ["phi", "psi", "chi"].into_iter().find(|name| !is_taken(name)).unwrap_or("phi")
}

/// `φ_t + c φ_x = c(1 − λ)/2 · h φ_xx + …`.
fn modified_equation(speed: &Fraction, terms: &[(u32, Fraction)], scheme: &Scheme) -> Formula {
    let name = amplitude(scheme);
    let along_x = Derivative { of: name.into(), orders: [1, 0] }.formula();
    let transport = in_true_units(speed, scheme).formula(&scheme.parameters.names);
    let left = [
        Formula::name(name).join(["_"; 3], &Formula::verbatim("t")),
        transport.times(&along_x.plain, &along_x.latex, &along_x.source),
    ];
    Formula::sum(left).join([" = "; 3], &modified_terms(name, terms, scheme))
}

fn family(FamilyDispersion { speed, terms }: &FamilyDispersion, scheme: &Scheme) -> Line {
    let head = text!["Speed ", math(in_true_units(speed, scheme).formula(&scheme.parameters.names)), ": "];
    match terms {
        Ok(terms) if terms.is_empty() => text![head, "the scheme carries this wave exactly."],
        Ok(terms) => {
            let whole = modified_equation(speed, terms, scheme);
            let is_short = whole.plain.chars().count() <= 3 * LONGEST_FORMULA;
            text![head, math(if is_short { whole } else { modified_equation(speed, &terms[..1], scheme) }), "."]
        }
        Err(ExactError::MissingSpeed) => {
            text![head, Inline::bad("the scheme has no wave of this speed"), "."]
        }
        Err(reason) => text![head, format!("this is undecided, since {reason}.")],
    }
}

/// The modified equation of each family, under a heading. It is empty for a scalar equation, and on the plane.
pub(crate) fn families(audit: &SchemeAudit) -> Document {
    let mut document = Document::default();
    let Some(system) =
        audit.exact.system.as_ref().filter(|_| audit.fixed.dimension == 1 && audit.fixed.equation.is_hyperbolic())
    else {
        return document;
    };
    match &system.dispersion {
        Ok(Dispersion { scheme, values, families }) => {
            let meaning = text![
                "The interior scheme carries the amplitude ",
                math(Formula::name(amplitude(scheme))),
                prose(
                    " of each family by a modified equation. Even derivatives on the right change a wave's size, and odd ones its speed."
                )
            ];
            document.heading(2, "Families of waves").paragraph(at(values, meaning));
            document.list(families.iter().map(|found| family(found, scheme)));
        }
        Err(Obstacle::Exact(ExactError::NoInteriorScheme)) => {}
        Err(obstacle) => {
            document.heading(2, "Families of waves").paragraph(refusal("There are no modified equations", obstacle));
        }
    }
    document
}

pub(super) fn quantities_json(system: &SystemAnalysis, scheme: &Scheme) -> Json {
    let one = |quantity: &Quantity| {
        json!({
            "state": scheme.components[quantity.state.0].name,
            "conservative": quantity.found.as_ref().ok().and_then(Conservation::holds),
            "crosses_an_end": quantity.crosses_an_end,
        })
    };
    system.quantities.iter().map(one).collect()
}

pub(super) fn families_json(Dispersion { scheme, families, .. }: &Dispersion) -> Json {
    let one = |FamilyDispersion { speed, terms }: &FamilyDispersion| {
        json!({
            "speed": in_true_units(speed, scheme).formula(&scheme.parameters.names).source,
            "modified_equation": terms.as_ref().ok().map(|terms| modified_equation(speed, terms, scheme).source),
            "reason": terms.as_ref().err().map(ExactError::to_string),
        })
    };
    families.iter().map(one).collect()
}
