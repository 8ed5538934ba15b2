//! What an audit proved on the mesh, and the energy that shows it.

use crate::algebra::{Formula, Fraction, float};
use crate::exact::ErrorBound;
use crate::exact::energy::{Extent, Link, QuadraticForm, Variable};
use crate::report::document::{Document, Line, Table, text};
use crate::report::json::{Json, json};
use crate::report::number::{self, significant};
use crate::report::phrase::math;
use crate::report::run::values_json;
use crate::report::{certificate, proof, qualifiers};
use crate::scheme::{ParameterRange, Scheme, spell};
use crate::support::{Arrange, SortedSet};
use crate::verify::audit::{ProvedConvergence, SchemeAudit};
use crate::verify::proof::{Certified, Scope, Stable, Unstable};

/// The most variables in a table of an energy, and the most terms in a formula.
const MOST_VARIABLES: usize = 8;
const MOST_TERMS: usize = 4;

fn rounded(weight: &Fraction) -> String {
    significant(weight.float().unwrap_or(f64::NAN), 4)
}

/// The sum of these links' energies, with each product moved to where `place` puts its first cell.
fn total<'a>(links: impl IntoIterator<Item = &'a Link>, place: impl Fn(i32) -> i32) -> QuadraticForm {
    let mut total = QuadraticForm::new();
    for (pair, weight) in links.into_iter().flat_map(|link| &link.energy) {
        *total.entry(pair.map(|own| own.shifted(place(pair[0].cell) - pair[0].cell))).or_default() += weight;
    }
    total.retain(|_, weight| !weight.is_zero());
    total
}

/// What each far cell i adds to the energy.
fn far_energy(link: &Link, scheme: &Scheme) -> Line {
    formula(&total([link], |_| 0), |cell| if cell == 0 { "i".to_owned() } else { format!("i+{cell}") }, scheme)
}

/// As in `1.5 S[i]² − 0.2 S[i] S[i+1]`, if that is short. `index` spells a cell.
fn formula(form: &QuadraticForm, index: fn(i32) -> String, scheme: &Scheme) -> Line {
    if form.len() > MOST_TERMS {
        return format!("a form of {} terms", form.len()).into();
    }
    let term = |([a, b], weight): (&[Variable; 2], &Fraction)| {
        let name = |own: &Variable| Formula::name(&scheme.components[own.component.0].name);
        let plain = |own: &Variable| format!("{}[{}]", name(own).plain, index(own.cell));
        let latex = |own: &Variable| Formula::latex_with_index(&name(own).latex, &index(own.cell));
        let (plain, latex) = match a == b {
            true => (format!("{}²", plain(a)), format!("{}^2", latex(a))),
            false => (format!("{} {}", plain(a), plain(b)), format!("{} {}", latex(a), latex(b))),
        };
        let size = if weight.is_one() { String::new() } else { rounded(weight) + " " };
        Formula::new(
            size.replacen('-', "−", usize::from(size.starts_with('-'))) + &plain,
            format!("{size}{latex}"),
            format!("{size}{plain}"),
        )
    };
    math(Formula::sum(form.iter().map(term)))
}

/// The coefficient of each product, for the variables nearest to cell `centre`; and whether these are all.
fn table(form: &QuadraticForm, centre: i32, scheme: &Scheme) -> (Table, bool) {
    let mut shown = Vec::from_iter(form.keys().flatten().copied().collect::<SortedSet<Variable>>());
    let is_whole = shown.len() <= MOST_VARIABLES;
    shown.arrange_by_key(|own| (own.cell - centre).abs());
    shown.truncate(MOST_VARIABLES);
    shown.arrange();
    let name = |own: &Variable| format!("{}[{}]", scheme.components[own.component.0].name, spell(own.cell));
    let mut table = Table::new(["times".to_owned()].into_iter().chain(shown.iter().map(name))).right(0..);
    for &a in &shown {
        table.row(
            [name(&a)].into_iter().chain(shown.iter().map(|&b| form.get(&[a, b]).map(rounded).unwrap_or_default())),
        );
    }
    (table, is_whole)
}

fn describe(document: &mut Document, Certified { step, chain }: &Certified, scheme: &Scheme, with_table: bool) {
    let (first, last) = (&chain.0[0], &chain.0[chain.0.len() - 1]);
    if step.near.is_empty() {
        document.paragraph(text!["The energy is the sum over all cells of ", far_energy(first, scheme), "."]);
        return;
    }
    let own = chain.0.iter().enumerate().filter(|(k, _)| !chain.is_far(step, *k)).map(|(_, link)| link);
    let centre = step.near.keys().min_by_key(|cell| cell.abs()).copied().unwrap_or(0);
    let form = total(own, |cell| step.domain().label(cell));
    let table = (with_table && form.len() > MOST_TERMS).then(|| table(&form, centre, scheme));
    let mut line = Line::from(match step.extent {
        Extent::End(end) => format!("At the {} the energy has ", end.name()),
        Extent::Block(_) => "In each block the energy has ".to_owned(),
        Extent::Line => "Round the labelled cells the energy has ".to_owned(),
    });
    line.push(match table {
        Some((_, true)) => "these terms, rounded".into(),
        Some((_, false)) => "these terms, rounded, and more like them".into(),
        None if form.len() > MOST_TERMS => format!("{} terms, which `--format json` lists", form.len()).into(),
        None => formula(&form, spell, scheme),
    });
    for (k, link, side) in [(0, first, "≤"), (chain.0.len() - 1, last, "≥")] {
        if chain.is_far(step, k) {
            line.push(text![
                format!("; each cell i {side} {} adds ", spell(*link.cells.start())),
                far_energy(link, scheme)
            ]);
        }
    }
    document.paragraph(text![line, "."]);
    if let Some((table, _)) = table {
        document.table(table);
    }
}

/// A long energy is given `with_tables`, or else only counted.
pub(crate) fn energy(audit: &SchemeAudit, with_tables: bool) -> Document {
    let (mut document, proofs) = (Document::default(), &audit.proofs);
    match (&proofs.stable, &proofs.unstable) {
        (Ok(found), _) => {
            let range =
                proofs.over.as_ref().map(|over| text![" Stability is proved as well", proof::ranges(over), "."]);
            let gain = audit.allowed_growth.as_ref().and_then(qualifiers::gain_sentence);
            let gap = proofs.convergence.iter().find_map(|found| found.as_ref().err());
            let gap = gap.map_or(String::new(), |gap| format!(" The order does not follow from this alone: {gap}."));
            document.paragraph(text![
                "Stable in the 2-norm at the run values, proved. ",
                proof::stable(found, audit.allowed_growth.as_ref()),
                ".",
                gain.map(|sentence| text![" ", sentence]).unwrap_or_default(),
                range.unwrap_or_default(),
                gap
            ]);
            let parts = if let Stable::Energy(parts) = found { &parts[..] } else { &[] };
            parts
                .iter()
                .filter(|part| !part.step.is_stages)
                .for_each(|part| describe(&mut document, part, &audit.fixed, with_tables));
        }
        // The far scheme's own item says so.
        (_, Some(Unstable::Far(..))) => {}
        (_, Some(found)) => {
            document.paragraph(text!["Unstable at the run values, proved. ", proof::unstable(found)]);
        }
        (Err(obstacle), None) if obstacle.is_out_of_scope() => {}
        (Err(obstacle), None) => {
            document.paragraph(format!("Neither stability nor growth is proved at the run values: {obstacle}."));
        }
    }
    document
}

fn scope_json(Scope { values, ranges }: &Scope) -> Json {
    let range = |range: &ParameterRange| {
        let (low, high) = (&range.low, &range.high);
        json!({
            "name": range.name,
            "from": float(&low.value),
            "to": float(&high.value),
            "includes_from": !low.strict,
            "includes_to": !high.strict,
        })
    };
    json!({ "parameters": values_json(values), "ranges": ranges.iter().map(range).collect::<Vec<_>>() })
}

pub(super) fn json(audit: &SchemeAudit) -> Json {
    let proofs = &audit.proofs;
    let convergence = |found: &ProvedConvergence| {
        json!({
            "order": found.order.bounds().0,
            "with_logarithm": found.bound == ErrorBound::WithLogarithm,
            "where": scope_json(&found.scope),
        })
    };
    let rounded = |weight: &Fraction| number::json(weight.float().unwrap_or(f64::NAN));
    let energy_forms = if let Ok(Stable::Energy(parts)) = &proofs.stable {
        certificate::energies(parts, &audit.fixed, &rounded)
    } else {
        Json::Null
    };
    json!({
        "stable": proofs.is_stable(),
        "stable_over": proofs.over.as_ref().map(scope_json),
        "converges": audit.convergence().map(convergence),
        "energies": energy_forms,
    })
}
