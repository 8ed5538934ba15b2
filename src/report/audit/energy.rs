//! What an audit proved on the mesh, and the energy that shows it.

use crate::algebra::{Formula, Fraction, float};
use crate::exact::ErrorBound;
use crate::exact::energy::{Extent, Link, QuadraticForm, Variable};
use crate::report::document::{Document, Inline, Line, aligned, text};
use crate::report::json::{Json, json};
use crate::report::number::{self, significant};
use crate::report::phrase::short_decimal;
use crate::report::run::values_json;
use crate::report::{certificate, proof, qualifiers};
use crate::scheme::{End, ParameterRange, Role, Scheme};
use crate::support::Arrange;
use crate::verify::audit::{ProvedConvergence, SchemeAudit};
use crate::verify::proof::{Certified, EnergySource, Scope, Stable, Unstable};

/// Of a longer energy, only so many terms near the cut cell or the end are shown.
const MOST_TERMS: usize = 60;
/// A coefficient is rounded, to so many digits, if it takes more characters than this.
const LONGEST_EXACT: usize = 8;
const DIGITS: usize = 4;
/// In a terminal, lines are filled with terms up to so many characters.
const TERMINAL_LINE: usize = 90;

/// The sum of these links' energies, with each product moved to where `place` puts its first cell.
fn total<'a>(links: impl IntoIterator<Item = &'a Link>, place: impl Fn(i32) -> i32) -> QuadraticForm {
    let mut total = QuadraticForm::new();
    for (pair, weight) in links.into_iter().flat_map(|link| &link.energy) {
        *total.entry(pair.map(|variable| variable.shifted(place(pair[0].cell) - pair[0].cell))).or_default() += weight;
    }
    total.retain(|_, weight| !weight.is_zero());
    total
}

/// Writes energies as formulas, and records what it could not write in full.
struct EnergyWriter<'a> {
    scheme: &'a Scheme,
    has_rounded: bool,
    left_out: usize,
}

impl EnergyWriter<'_> {
    fn coefficient(&mut self, weight: &Fraction) -> Formula {
        let exact = weight.formula(&self.scheme.parameters.names);
        let decimal = match weight.constant().as_ref().and_then(short_decimal) {
            Some(decimal) => decimal,
            None if exact.plain.chars().count() <= LONGEST_EXACT => return exact,
            None => {
                self.has_rounded = true;
                significant(weight.float().unwrap_or(f64::NAN), DIGITS)
            }
        };
        let latex = match decimal.split_once('e') {
            Some((mantissa, exponent)) => format!("{mantissa} \\times 10^{{{exponent}}}"),
            None => decimal.clone(),
        };
        let plain = decimal.strip_prefix('-').map_or(decimal.clone(), |size| format!("−{size}"));
        Formula::new(plain, latex, decimal)
    }

    /// `S[0]`, or `S[i+1]` if cells count from `i` and from no end. Where there are earlier levels, LaTeX shows the step of each.
    fn variable(&self, variable: &Variable, origin: Option<End>) -> Formula {
        let components = &self.scheme.components;
        let declaration = &components[variable.component.0];
        let place = 2 * i64::from(variable.cell) + i64::from(declaration.shift[0]);
        let index = match origin {
            Some(end) => end.spell(place),
            None if place == 0 => "i".to_owned(),
            None => format!("i{}{}", if place > 0 { "+" } else { "" }, End::Left.spell(place)),
        };
        let name = declaration.field_name();
        let head = match declaration.role {
            Role::Level { of, back } => Formula::latex_at_step(components[of.0].field_name(), -i64::from(back)),
            _ if components.iter().any(|component| matches!(component.role, Role::Level { .. })) => {
                Formula::latex_at_step(name, 0)
            }
            _ => Formula::name(name).latex,
        };
        let plain = format!("{}[{index}]", Formula::name(name).plain);
        Formula::new(&plain, Formula::latex_with_index(&head, &index.replace("last", "\\mathrm{last}")), &plain)
    }

    fn product(&self, pair: &[Variable; 2], origin: Option<End>) -> Formula {
        let [a, b] = pair.map(|variable| self.variable(&variable, origin));
        match a == b {
            true if a.latex.contains('^') => Formula::new(format!("{}²", a.plain), format!("({})^2", a.latex), ""),
            true => a.join([""; 3], &Formula::new("²", "^2", "")),
            false => a.join([" "; 3], &b),
        }
    }

    fn term(&mut self, weight: &Fraction, factor: &Formula) -> Formula {
        let coefficient = self.coefficient(weight);
        match coefficient.source.as_str() {
            "1" => factor.clone(),
            "-1" => Formula::verbatim("").join(["−", "-", "-"], factor),
            _ => coefficient.times(&factor.plain, &format!("\\, {}", factor.latex), &factor.source),
        }
    }

    fn terms(&mut self, form: &QuadraticForm, origin: Option<End>) -> Vec<Formula> {
        form.iter().map(|(pair, weight)| self.term(weight, &self.product(pair, origin))).collect()
    }

    /// The sum of a form over the cells `i` that meet `bound`, such as `≤ -2`, or over all.
    fn sum(&mut self, form: &QuadraticForm, bound: Option<(&str, &str, String)>) -> Formula {
        let (plain, latex) = match bound {
            Some((plain, latex, cell)) => (
                format!("Σ_{{i {plain} {}}}", cell),
                format!("\\sum_{{i {latex} {}}}", cell.replace("last", "\\mathrm{last}")),
            ),
            None => ("Σ_i".to_owned(), "\\sum_i".to_owned()),
        };
        let sign = Formula::new(plain, latex, "sum");
        if let [(pair, weight)] = Vec::from_iter(form)[..] {
            return self.term(weight, &sign.join([" "; 3], &self.product(pair, None)));
        }
        let inner = Formula::sum(self.terms(form, None));
        sign.join([" (", " \\bigl(", "("], &inner).join([""; 3], &Formula::new(")", "\\bigr)", ")"))
    }

    /// The terms of a whole energy: those near the cut cell or the end, and then the sums over the interior cells.
    fn energy(&mut self, Certified { step, chain }: &Certified) -> Vec<Formula> {
        if step.extent == Extent::Block(1) {
            return vec![self.sum(&total(&chain.0, |_| 0), None)];
        }
        let links = chain.0.iter().enumerate().filter(|(k, _)| !chain.is_interior(step, *k)).map(|(_, link)| link);
        let mut near: Vec<_> = total(links, |cell| step.layout.domain.label(cell)).into_iter().collect();
        let centre = match step.extent {
            Extent::End(End::Right) => step.layout.near_cells().max(),
            _ => step.layout.near_cells().min_by_key(|cell: &i32| cell.abs()),
        };
        near.arrange_by_key(|(pair, _)| pair.iter().map(|variable| (variable.cell - centre.unwrap_or(0)).abs()).max());
        let left_out = near.len().saturating_sub(MOST_TERMS);
        self.left_out += left_out;
        let mut terms = self.terms(&near.into_iter().take(MOST_TERMS).collect(), Some(step.layout.domain.origin()));
        terms.extend((left_out > 0).then(|| Formula::new("…", "\\cdots", "...")));
        for (k, plain, latex) in [(0, "≤", "\\le"), (chain.0.len() - 1, "≥", "\\ge")] {
            if chain.is_interior(step, k) {
                // On a half-line a product cannot be moved to another cell without changing the sum.
                let cell = *chain.0[k].cells.start();
                let sum = self
                    .sum(&total([&chain.0[k]], |at| at - cell), Some((plain, latex, step.layout.domain.spell(cell))));
                terms.push(sum);
            }
        }
        terms
    }
}

/// `V = …` in as many lines as it takes.
fn terminal_lines(left: &str, terms: &[Formula]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for term in terms {
        let signed = Formula::sum([Formula::verbatim(""), term.clone()]).plain;
        match lines.last_mut() {
            None => lines.push(format!("{left} {}", term.plain)),
            Some(line) if line.chars().count() + signed.chars().count() <= TERMINAL_LINE => *line += &signed,
            Some(_) => lines.push(" ".repeat(left.chars().count()) + &signed),
        }
    }
    lines
}

/// Displays the energy of each part of the mesh, and says how to read it.
fn describe(document: &mut Document, parts: &[Certified], scheme: &Scheme) {
    let parts: Vec<&Certified> = parts.iter().filter(|part| !part.step.is_stages).collect();
    let Some(first) = parts.first() else { return };
    document.paragraph(match first.step.extent {
        Extent::Block(1) | Extent::Line => "The energy is".to_owned(),
        Extent::Block(period) => format!(
            "The mesh is made of blocks of {period} cells, and the energy is a sum over the blocks. \
             With the cells numbered on into the next block, each block adds"
        ),
        Extent::End(_) => "Each end has an energy of its own, and across the domain the interior terms of one \
            are blended linearly into those of the other. The two energies are"
            .to_owned(),
    });
    let (mut plain, mut latex, mut has_rounded, mut left_out) = (Vec::new(), Vec::new(), false, 0);
    for part in parts {
        let mut writer = EnergyWriter { scheme, has_rounded: false, left_out: 0 };
        let terms = writer.energy(part);
        let is_taken = |letter: &str| scheme.components.iter().any(|component| component.name == letter);
        let letter = ["V", "E", "H"].into_iter().find(|letter| !is_taken(letter)).unwrap_or("V");
        let name = Formula::name(&match part.step.extent {
            Extent::Block(1) | Extent::Line => letter.to_owned(),
            Extent::Block(_) => format!("{letter}_block"),
            Extent::End(end) => format!("{letter}_{}", scheme.end_name(end).trim_end_matches(" end")),
        });
        let signs = if writer.has_rounded { ["≈", "\\approx"] } else { ["="; 2] };
        plain.extend(terminal_lines(&format!("{} {}", name.plain, signs[0]), &terms));
        latex.push(format!("{} &{} {}", name.latex, signs[1], Formula::sum(terms).latex));
        has_rounded |= writer.has_rounded;
        left_out += writer.left_out;
    }
    document.math(plain.join("\n"), aligned(&latex));
    let mut remark = Line::from(if has_rounded {
        format!("Long coefficients are rounded to {DIGITS} digits here; the proof uses their exact values.")
    } else {
        "These coefficients are exact.".to_owned()
    });
    if left_out > 0 {
        remark.push(format!(" The dots stand for {left_out} more terms on the cells farther away."));
    }
    if has_rounded || left_out > 0 {
        remark.push(Inline::hint(" `--certificate FILE` writes the whole energy exactly."));
    }
    document.paragraph(remark);
}

/// The proof of stability or of growth at the parameters' values.
pub(crate) fn energy(audit: &SchemeAudit) -> Document {
    let (mut document, proofs) = (Document::default(), &audit.proofs);
    match (&proofs.stable, &proofs.unstable) {
        (Ok(found), _) => {
            let range =
                proofs.over.as_ref().map(|over| text![" Stability is proved as well", proof::ranges(over), "."]);
            let unused = proof::unused_energy(found, audit.has_energy).map(|sentence| text![" ", sentence]);
            let gain = audit.allowed_growth.as_ref().and_then(qualifiers::gain_sentence);
            let gap = proofs.convergence.iter().find_map(|found| found.as_ref().err());
            let gap = gap.map_or(String::new(), |gap| format!(" The order does not follow from this alone: {gap}."));
            document.paragraph(text![
                "At the parameters' values the scheme is proved stable in the 2-norm. ",
                proof::stable(found, audit.allowed_growth.as_ref()),
                ".",
                gain.map(|sentence| text![" ", sentence]).unwrap_or_default(),
                unused.unwrap_or_default(),
                range.unwrap_or_default(),
                gap
            ]);
            if let Stable::Energy(parts, of) = found {
                describe(&mut document, parts, of.scheme(&audit.fixed));
            }
        }
        // The item on the interior scheme says so.
        (_, Some(Unstable::Interior(..))) => {}
        (_, Some(found)) => {
            let verdict = "At the parameters' values the scheme is proved unstable. ";
            document.paragraph(text![verdict, proof::unstable(found)]);
        }
        (Err(obstacle), None) if obstacle.is_out_of_scope() => {}
        (Err(obstacle), None) => {
            document
                .paragraph(format!("Neither stability nor growth is proved at the parameters' values: {obstacle}."));
        }
    }
    document
}

pub(in crate::report) fn scope_json(Scope { values, ranges, .. }: &Scope) -> Json {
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
            "in_two_norm_only": found.bound == ErrorBound::InTwoNorm,
            "where": scope_json(&found.scope),
        })
    };
    let rounded = |weight: &Fraction| number::json(weight.float().unwrap_or(f64::NAN));
    let energy_forms = if let Ok(Stable::Energy(parts, of)) = &proofs.stable {
        certificate::energies(parts, of.scheme(&audit.fixed), &rounded)
    } else {
        Json::Null
    };
    json!({
        "stable": proofs.is_stable(),
        "stable_over": proofs.over.as_ref().map(scope_json),
        "converges": audit.convergence().map(convergence),
        "converges_uniformly": proofs.uniform.zip(proofs.over.as_ref()).map(|(found, scope)| {
            json!({
                "order": found.order(),
                "with_logarithm": found.bound() == ErrorBound::WithLogarithm,
                "where": scope_json(scope),
            })
        }),
        "energies": energy_forms,
        "own_energy_served": proofs.stable.as_ref().ok().filter(|_| audit.has_energy).map(|found| found.energy_source() == EnergySource::Given),
        "method": match &proofs.stable {
            Ok(Stable::Energy(_, of)) => certificate::method(of, &rounded),
            _ => Json::Null,
        },
    })
}
