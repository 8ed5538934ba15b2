//! Certificates as JSON, for `checker/check_energy.py`. `docs/certificate.md` gives the format.
//!
//! Version 1 has the weights and the energies at one set of values. Version 2 has a list of branches, each with those
//! same fields, and with all that an order and a range need.

mod energies;
mod files;
mod notation;
mod scheme;

pub(crate) use files::Certificates;

use super::json::{Json, json};
use super::run::values_json;
use crate::algebra::{Fraction, Names};
use crate::exact::ErrorBound;
use crate::scheme::Scheme;
use crate::verify::audit::SchemeAudit;
use crate::verify::claims::{ClaimedConvergence, Decision, NOT_FIRST_ORDER, ProvedBranch, WholeProof};
use crate::verify::proof::{Certified, EnergyOf, Stable};
use notation::{CertificateNotation, Version, exact, ranges};

/// The links of each chain, at one set of values.
pub(super) fn energies(parts: &[Certified], scheme: &Scheme, number: &dyn Fn(&Fraction) -> Json) -> Json {
    let notation = CertificateNotation { scheme, number, version: Version::AtValues };
    parts.iter().map(|part| (energies::group(&part.step), notation.links(part))).collect()
}

/// The stability function, if the energy is that of the semi-discrete scheme behind a step.
pub(super) fn method(of: &EnergyOf, number: &dyn Fn(&Fraction) -> Json) -> Json {
    let EnergyOf::Method(method) = of else { return Json::Null };
    json!({
        "numerator": method.function().numerator.iter().map(number).collect::<Json>(),
        "denominator": method.function().denominator.iter().map(number).collect::<Json>(),
        "radius": method.radius().map(|radius| number(&radius.clone().into())),
    })
}

/// Adds the fields that both versions have for the equations that the energies are of.
fn add_scheme(fields: &mut Json, notation: CertificateNotation, of: &EnergyOf) {
    let notation = CertificateNotation { scheme: of.scheme(notation.scheme), ..notation };
    // The rates behind a step count their exact data in another way, and stability does not depend on those.
    let with_data = notation.version == Version::WholeResult && !matches!(of, EnergyOf::Method(_));
    fields["period"] = notation.scheme.period().into();
    fields["bounded"] = notation.scheme.is_bounded().into();
    fields["semi_discrete"] = notation.scheme.is_semi_discrete().into();
    fields["method"] = method(of, notation.number);
    fields["states"] = notation.states();
    notation.add_equations(fields, with_data);
}

/// The weights and the forms at the parameters' values, or why there are none.
pub(crate) fn certificate(audit: &SchemeAudit) -> Result<Json, String> {
    let (parts, of) = match (&audit.proofs.stable, &audit.proofs.unstable) {
        (Ok(_), _) if !audit.fixed.equation.is_hyperbolic() => return Err(NOT_FIRST_ORDER.into()),
        (Ok(Stable::Energy(parts, of)), _) => (parts, of),
        (Ok(_), _) => return Err("stability was proved by von Neumann's test, without an energy".into()),
        (_, Some(_)) => return Err("the scheme is unstable".into()),
        (Err(obstacle), None) => return Err(obstacle.to_string()),
    };
    let number = &|value: &Fraction| exact(value, &Names::default());
    let mut fields = json!({ "title": audit.title, "parameters": values_json(&audit.values) });
    add_scheme(&mut fields, CertificateNotation { scheme: &audit.fixed, number, version: Version::AtValues }, of);
    fields["energies"] = energies(parts, of.scheme(&audit.fixed), number);
    Ok(fields)
}

fn branch(branch: &ProvedBranch, has_order: bool) -> Json {
    let (scheme, of) = (&branch.scheme, branch.energy_of.unwrap_or(&EnergyOf::Step));
    let number = &|value: &Fraction| exact(value, &scheme.parameters.names);
    let notation = CertificateNotation { scheme, number, version: Version::WholeResult };
    let change = energies::ChangeOfVariable::of(branch);
    let mut fields = json!({
        "ranges": ranges(branch.ranges.iter().filter(|range| change.as_ref().is_none_or(|change| !change.replaces(range)))),
        "change": change.as_ref().map(|change| change.json(number)),
    });
    notation.add_problem(&mut fields);
    add_scheme(&mut fields, notation, of);
    fields["step"] = Json::Null;
    if matches!(of, EnergyOf::Method(method) if !method.rate().has_stages()) {
        notation.add_equations(&mut fields["step"], true);
    }
    fields["energies"] = energies::on_boxes(branch, change.as_ref());
    fields["correction"] = if has_order { notation.corrections(&branch.corrections) } else { Json::Null };
    fields
}

/// The certificate of a claim. Writing a function factors it, so this needs a budget.
fn of_claim(title: Option<&String>, decision: &Decision, proof: &WholeProof) -> Json {
    let convergence = |claimed: ClaimedConvergence| {
        json!({
            "order": claimed.order,
            "with_logarithm": claimed.bound == ErrorBound::WithLogarithm,
            "uniformly": claimed.is_uniform,
        })
    };
    json!({
        "format": 2,
        "title": title,
        "claim": decision.statement,
        "parameters": values_json(&proof.values),
        "ranges": ranges(&proof.ranges),
        "convergence": proof.convergence.map(convergence),
        "branches": proof.branches.iter().map(|one| branch(one, proof.convergence.is_some())).collect::<Json>(),
    })
}
