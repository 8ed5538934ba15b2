//! The page of the `weights` command.

use super::{equations, waves};
use crate::algebra::Formula;
use crate::exact::{Amplification, WaveSum};
use crate::report::document::{Document, Line, aligned, prose, text};
use crate::report::equation::time_step;
use crate::report::phrase::{cell_name, joined, math};
use crate::scheme::{Label, Regime, Stepping, Time};
use crate::verify::weights::Transcription;

/// In a terminal, an equation of more characters than this has a line for each term.
const TERMINAL_LINE: usize = 80;
/// An amplification factor of more characters has its numerator and its denominator on lines of their own.
const LONGEST_QUOTIENT: usize = 72;
/// A heading names at most so many cells, or runs of them.
const MOST_NAMED: usize = 8;

fn length(formula: &Formula) -> usize {
    formula.plain.chars().count()
}

/// Displays equations, each a left side and the terms of its right side.
fn display(document: &mut Document, equations: impl IntoIterator<Item = (Formula, Vec<Formula>)>) {
    let (mut plain, mut latex) = (Vec::new(), Vec::new());
    for (left, terms) in equations {
        let right = Formula::sum(terms.clone());
        match terms.split_first() {
            Some((first, others)) if length(&left) + length(&right) > TERMINAL_LINE => {
                let signed = |term: &Formula| Formula::sum([Formula::verbatim(""), term.clone()]);
                plain.push(format!("{} = {}", left.plain, first.plain));
                plain.extend(others.iter().map(|term| " ".repeat(length(&left)) + &signed(term).plain));
            }
            _ => plain.push(format!("{} = {}", left.plain, right.plain)),
        }
        latex.push(format!("{} &= {}", left.latex, right.latex));
    }
    document.math(plain.join("\n"), aligned(&latex));
}

/// `Interior cells`, `Cell 0` or `Cells -3, 2 to 7`.
fn heading(cells: &[Label], dimension: usize) -> String {
    let runs: Vec<&[Label]> = cells.chunk_by(|a, b| dimension == 1 && *a + [1, 0] == *b).collect();
    let run = |run: &&[Label]| match **run {
        [Label { i, j, .. }] if dimension == 2 => format!("({i}, {j})"),
        [first, _, .., last] => format!("{first} to {last}"),
        _ => run.iter().map(Label::to_string).collect::<Vec<_>>().join(", "),
    };
    let named = runs.iter().take(MOST_NAMED).map(run).collect::<Vec<_>>().join(", ");
    match (cells, runs.iter().skip(MOST_NAMED).map(|run| run.len()).sum::<usize>()) {
        ([], _) => "Interior cells".to_owned(),
        ([cell], _) => cell_name(Some(*cell), dimension).replacen('c', "C", 1),
        (_, 0) => format!("Cells {named}"),
        (_, more) => format!("Cells {named} and {more} more"),
    }
}

fn introduction(document: &mut Document, found: &Transcription) {
    let scheme = &*found.scheme;
    let mut sentences: Vec<Line> = Vec::new();
    let settled = found.settled().map(|(name, value)| math(Formula::name(name).join([" = "; 3], &value)));
    let settled: Vec<Line> = settled.collect();
    if !settled.is_empty() {
        sentences.push(text!["The weights are given at ", joined(settled, ", "), "."]);
    }
    if let Some(obstacle) = &found.fixed_because {
        sentences.push(format!("The parameters are replaced by their values, since {obstacle}.").into());
    }
    let width = |(label, width)| {
        text![format!("cell {label} is "), math(found.notation().weight(width).times("h", "h", "h")), " wide"]
    };
    match scheme.widths.len() {
        0 => {}
        1..=MOST_NAMED => sentences.push(text!["On this mesh ", joined(scheme.widths.iter().map(width), ", "), "."]),
        count => sentences.push(format!("On this mesh {count} cells have widths of their own.").into()),
    }
    sentences
        .extend(scheme.period().map(|period| format!("The mesh and the updates repeat every {period} cells.").into()));
    if scheme.is_bounded() {
        sentences
            .push("The cells are numbered from 0 to `last`, and each ghost cell is replaced by its definition.".into());
    }
    sentences.extend(found.wall_period.as_ref().map(|period| match period {
        Ok([i, j]) => {
            let wall = Formula::new("y = rise·x + offset", "y = \\mathrm{rise} \\cdot x + \\mathrm{offset}", "");
            text!["The wall is ", math(wall), format!(", and the cells along it repeat after a shift by ({i}, {j}).")]
        }
        Err(obstacle) => format!("The cells at the wall are left out, since {obstacle}.").into(),
    }));
    if let Some(radius) = scheme.window {
        let beyond = if scheme.is_known_everywhere() { "repeat these updates" } else { "may have other updates" };
        sentences.push(format!("Cells are listed up to {radius} from cell (0, 0); those beyond {beyond}.").into());
    }
    if found.groups.len() > 1 && found.groups[0].cells.is_empty() {
        sentences.push("Every cell that is not listed has the update of the interior cells.".into());
    }
    if scheme.step().is_some_and(|step| !step.is_explicit()) {
        sentences.push("The scheme is implicit, so the equations of all cells are solved together.".into());
    }
    let units = if scheme.equation.is_implied() { "$h = u = 1$" } else { "$h = 1$ and $Δt = λ$" };
    if scheme.equation.regime() != Regime::Hyperbolic {
        sentences.push(match scheme.is_semi_discrete() {
            true => "The scheme is semi-discrete.".into(),
            false => text!["The time step is ", math(time_step(scheme)), "."],
        });
        if scheme.has_stages() || !found.limiters.is_empty() {
            sentences.push(prose("Each stage and nonlinear term is divided by the power of $h$ that it starts with."));
        }
    } else if scheme.is_semi_discrete() {
        sentences.push(prose(format!("The scheme is semi-discrete. Its rates are given in units with {units}.")));
    } else if scheme.has_stages() || !found.limiters.is_empty() {
        sentences.push(prose(match scheme.equation.is_implied() {
            true => format!("Stages and nonlinear terms are given in units with {units}."),
            false => "Stages and nonlinear terms are given in units with $h = 1$.".to_owned(),
        }));
    }
    if !sentences.is_empty() {
        document.paragraph(joined(sentences, " "));
    }
}

fn amplification(document: &mut Document, found: &Transcription, matrix: &Amplification) {
    let notation = found.notation();
    let terms = |sum: &WaveSum| waves::terms(sum, &notation);
    let angles = joined(waves::angles(&found.scheme).iter().map(|angle| math(Formula::name(angle))), " and ");
    let wave = text![
        "In von Neumann analysis, take a Fourier mode whose phase grows by ",
        angles,
        match found.scheme.stepping {
            Stepping::Discrete => " from cell to cell. One step of the interior scheme multiplies it by",
            Stepping::Continuous => " from cell to cell. In the interior scheme, its rate is the mode itself times",
        }
    ];
    let [scalar, capital] = if found.scheme.is_semi_discrete() { ["R", "R"] } else { ["g", "G"] };
    let [above, below] = ["numerator", "denominator"].map(Formula::words);
    let quotient = |above: &Formula, below: &Formula, plain: String| {
        vec![Formula::new(plain, format!("\\frac{{{}}}{{{}}}", above.latex, below.latex), "")]
    };
    let in_words = quotient(&above, &below, "numerator/denominator".into());
    let denominator = matrix.denominator.as_ref().map(terms);
    if let [row] = &matrix.numerators[..] {
        let (g, numerator) = (Formula::verbatim(scalar), terms(&row[0]));
        let equations = match denominator {
            None => vec![(g, numerator)],
            Some(denominator) => match [&numerator, &denominator].map(|terms| Formula::sum(terms.clone())) {
                [a, b] if length(&a) + length(&b) <= LONGEST_QUOTIENT => {
                    vec![(g, quotient(&a, &b, format!("({})/({})", a.plain, b.plain)))]
                }
                _ => vec![(g, in_words), (above, numerator), (below, denominator)],
            },
        };
        return display(document.paragraph(wave), equations);
    }
    let names: Vec<Formula> = matrix.components.iter().map(|&component| notation.name(component, Time::Old)).collect();
    let states = joined(names.iter().cloned().map(math), ", ");
    let g = Formula::verbatim(capital);
    document.paragraph(text![
        wave,
        " the matrix ",
        math(g.clone()),
        ", whose rows and columns stand for ",
        states,
        "."
    ]);
    let head = if denominator.is_some() { &above } else { &g };
    let mut equations = Vec::from_iter(denominator.as_ref().map(|_| (g.clone(), in_words)));
    for (row, entries) in (1..).zip(&matrix.numerators) {
        equations.extend((1..).zip(entries).map(|(column, entry)| {
            let index = Formula::new(format!("[{row},{column}]"), format!("_{{{row},{column}}}"), "");
            (head.join([""; 3], &index), terms(entry))
        }));
    }
    display(document, equations.into_iter().chain(denominator.map(|terms| (below, terms))));
    if matrix.components.iter().any(|component| found.scheme.components[component.0].shift != [0, 0]) {
        document.paragraph("A state on an edge has the phase of the cell before it.");
    }
}

pub(crate) fn document(found: &Transcription) -> Document {
    let scheme = &*found.scheme;
    let mut document = Document::new(&found.title);
    introduction(&mut document, found);
    for group in &found.groups {
        let notation = found.notation_of(group);
        let is_all = found.groups.len() == 1 && group.cells.is_empty() && found.wall_period.is_none();
        document.heading(2, if is_all { "Every cell".to_owned() } else { heading(&group.cells, scheme.dimension) });
        let written = equations(scheme, group).into_iter();
        display(&mut document, written.map(|(unknown, stencil)| (notation.tap(unknown), notation.terms(stencil))));
    }
    if !found.limiters.is_empty() {
        document.heading(2, "Nonlinear terms");
        display(&mut document, found.limiter_definitions().map(|(name, body)| (name, vec![body])));
    }
    let is_matrix = found.amplification.as_ref().is_ok_and(|matrix| matrix.components.len() > 1);
    let (heading, name) = match scheme.stepping {
        Stepping::Continuous => ("Symbol", "symbol"),
        Stepping::Discrete if is_matrix => ("Amplification matrix", "amplification factor"),
        Stepping::Discrete => ("Amplification factor", "amplification factor"),
    };
    document.heading(2, heading);
    match &found.amplification {
        Ok(matrix) => amplification(&mut document, found, matrix),
        Err(obstacle) => drop(document.paragraph(format!("No {name} is given: {obstacle}."))),
    }
    document
}
