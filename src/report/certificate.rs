//! An energy certificate as JSON, for `checker/check_energy.py`. `docs/certificate.md` gives the format.

use super::json::{Json, json};
use super::run::values_json;
use crate::algebra::Fraction;
use crate::exact::energy::{Combination, EnergyStep, Extent, Link, QuadraticForm, Variable};
use crate::scheme::{Component, End, Role, Scheme, Time};
use crate::verify::audit::SchemeAudit;
use crate::verify::proof::{Certified, EnergyOf, Stable};

/// The number that the format gives to the cell `last`.
const LAST_IN_FORMAT: i32 = 1 << 20;

/// The number that the format gives to cell `i` of a step.
fn cell_number(step: &EnergyStep, i: i32) -> i32 {
    if step.extent == Extent::End(End::Right) { LAST_IN_FORMAT + i } else { i }
}

/// A component's name if that is one word, and otherwise its number.
fn name(component: Component, scheme: &Scheme) -> String {
    let name = &scheme.components[component.0].name;
    if name.chars().all(|letter| letter.is_alphanumeric() || letter == '_') {
        name.clone()
    } else {
        format!("#{}", component.0)
    }
}

/// `S[0]`, and `S'[0]` for the new value.
fn variable(unknown: Variable, scheme: &Scheme) -> String {
    format!("{}{}[{}]", name(unknown.component, scheme), if unknown.time == Time::New { "'" } else { "" }, unknown.cell)
}

/// `-1/2`, or `1 + -1/2*sqrt(2)`.
fn exact(number: &Fraction) -> Json {
    let terms = number.summands().unwrap_or_default().into_iter();
    let terms = terms
        .map(|(multiple, root)| if root.is_one() { multiple.to_string() } else { format!("{multiple}*sqrt({root})") });
    terms.reduce(|sum, term| format!("{sum} + {term}")).unwrap_or("0".into()).into()
}

/// The links of each chain.
pub(super) fn energies(parts: &[Certified], scheme: &Scheme, number: &dyn Fn(&Fraction) -> Json) -> Json {
    let form = |step: &EnergyStep, form: &QuadraticForm| {
        let term = |(pair, weight): (&[Variable; 2], _)| {
            (
                pair.map(|unknown| variable(Variable { cell: cell_number(step, unknown.cell), ..unknown }, scheme))
                    .join(" "),
                number(weight),
            )
        };
        Json::Object(form.iter().map(term).collect())
    };
    let of_link = |step: &EnergyStep, link: &Link| {
        let mut fields = json!({
                    "first": cell_number(step, *link.cells.start()),
                    "last": cell_number(step, *link.cells.end()),
                    "energy": form(step, &link.energy),
                    "inflow": form(step, &link.inflow),
                    "outflow": form(step, &link.outflow),
        });
        if step.radius.is_some() {
            [fields["norm_inflow"], fields["norm_outflow"]] = link.norm_fluxes.each_ref().map(|flux| form(step, flux));
        }
        fields
    };
    let chain = |Certified { step, chain }: &Certified| {
        let place = if let Extent::End(end) = step.extent { end.name() } else { "mesh" };
        (
            format!("{}{place}", if step.is_stages { "stages, " } else { "" }),
            chain.0.iter().map(|link| of_link(step, link)).collect(),
        )
    };
    Json::Object(parts.iter().map(chain).collect())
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

/// The weights and the forms at the parameters' values, or why there are none.
pub(crate) fn certificate(audit: &SchemeAudit) -> Result<Json, String> {
    let (parts, of) = match (&audit.proofs.stable, &audit.proofs.unstable) {
        (Ok(Stable::Energy(parts, of)), _) => (parts, of),
        (Ok(_), _) => return Err("stability was proved by von Neumann's test, without an energy".into()),
        (_, Some(_)) => return Err("the scheme is unstable".into()),
        (Err(obstacle), None) => return Err(obstacle.to_string()),
    };
    let scheme = of.scheme(&audit.fixed);
    let equations = |rows: &[Combination]| {
        let sum = |row: &Combination| {
            Json::Object(row.iter().map(|(unknown, weight)| (variable(*unknown, scheme), exact(weight))).collect())
        };
        Json::Object(rows.iter().enumerate().map(|(k, row)| (name(Component(k), scheme), sum(row))).collect())
    };
    let steps = || parts.iter().map(|part| &part.step).filter(|step| !step.is_stages);
    let near = steps().flat_map(|step| {
        step.layout.near.iter().map(move |(label, rows)| (cell_number(step, label.i).to_string(), equations(rows)))
    });
    let names = |is_stage| {
        scheme.components_where(move |role| (role == Role::Stage) == is_stage).map(|component| name(component, scheme))
    };
    Ok(json!({
        "title": audit.title,
        "parameters": values_json(&audit.values),
        "period": scheme.period(),
        "bounded": scheme.is_bounded(),
        "semi_discrete": scheme.is_semi_discrete(),
        "method": method(of, &exact),
        "states": names(false).collect::<Json>(),
        "stages": names(true).collect::<Json>(),
        "far": steps().next().filter(|_| scheme.far.is_some()).map(|step| equations(&step.layout.interior)),
        "near": Json::Object(near.collect()),
        "energies": energies(parts, scheme, &exact),
    }))
}
