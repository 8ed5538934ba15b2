//! The answer of `solve`: as lines to paste into the file, as a page, and as JSON.

use super::document::{Document, Inline, Line, aligned, harmless, text};
use super::json::{Json, json};
use super::phrase::{cell_name, joined, math};
use super::{definitions, special};
use crate::algebra::{Formula, Fraction, Names, Symbol};
use crate::language::Sources;
use crate::support::SortedMap;
use crate::verify::design::{Design, DesignCondition, DesignOutcome};
use crate::verify::file::File;

/// A conflict is shown by at most this many conditions.
const MOST_CONDITIONS: usize = 8;

const NOT_FOUND: &str = "No solution was found. These conditions hold at different values of the parameters, \
    and an unknown that interpolates between them was not sought.";

/// A formula in the notation of a scheme file, so that it can be pasted into one; and in LaTeX.
fn pasteable(formula: Formula) -> Inline {
    Inline::math(formula.source, formula.latex)
}

fn assignment(symbol: Symbol, value: &Fraction, names: &Names) -> Formula {
    Formula::name(names.name(symbol)).join([" = "; 3], &value.formula(names))
}

fn condition(condition: &DesignCondition, design: &Design, sources: &Sources) -> Line {
    let what = match &condition.term {
        Some(term) => text!["the coefficient of ", pasteable(term.product())],
        None => "the change of mass".into(),
    };
    let (line, cell) = (sources.position(condition.requirement).0, cell_name(condition.cell, design.dimension));
    let equation = condition.value.formula(&design.names).join([" = "; 3], &Formula::verbatim(0));
    text![format!("line {line}, "), what, format!(" on {cell}: "), pasteable(equation)]
}

/// The sentence on a conflict, and the last of its conditions.
fn conflict(
    conditions: &[DesignCondition],
    is_proved: bool,
    design: &Design,
    sources: &Sources,
) -> (&'static str, Vec<Line>) {
    let (earlier, shown) = conditions.split_at(conditions.len().saturating_sub(MOST_CONDITIONS));
    let more = (!earlier.is_empty()).then(|| format!("and {} more", earlier.len()).into());
    let lines = shown.iter().map(|one| condition(one, design, sources)).chain(more).collect();
    (if is_proved { "No solution: these conditions conflict." } else { NOT_FOUND }, lines)
}

fn invalid(values: &SortedMap<Symbol, Fraction>, cause: &str, names: &Names) -> Line {
    let forced = values.iter().map(|(&symbol, value)| pasteable(assignment(symbol, value, names)).into());
    text!["the requirements force ", joined(forced, ", "), format!(", but then {cause}")]
}

/// How many solutions there are.
fn verdict(solved: usize, free: usize, is_partial: bool) -> String {
    match (solved, free) {
        (0, 0) => "No unknown is left, and the requirements hold.".to_owned(),
        (_, 0) if is_partial => "This is the only solution at values that `with` fixes.".to_owned(),
        (_, 0) => "This is the only solution.".to_owned(),
        (_, 1) => "This is a family of solutions with 1 free value.".to_owned(),
        _ => format!("This is a family of solutions with {free} free values."),
    }
}

pub(crate) fn terminal(design: &Design, sources: &Sources) -> String {
    let names = &design.names;
    let lines: Vec<String> = match &design.outcome {
        DesignOutcome::Solved { values, free, special, is_partial } => {
            let advice = if values.is_empty() && free.is_empty() { "" } else { " Paste it into the file." };
            let remark = format!("# {}{advice}", verdict(values.len(), free.len(), *is_partial));
            let free = free
                .iter()
                .map(|&symbol| format!("param {} = 0   # free: any value meets the requirements", names.name(symbol)));
            let solved = values.iter().map(|(&symbol, value)| assignment(symbol, value, names).source);
            let notes =
                special::sentences(special, "it", "", names).into_iter().map(|line| format!("# {}", line.plain()));
            [remark].into_iter().chain(free).chain(solved).chain(notes).collect()
        }
        DesignOutcome::Invalid { values, cause } => {
            vec![format!("No solution: {}.", invalid(values, cause, names).plain())]
        }
        DesignOutcome::Conflict { conditions, is_proved } => {
            let (sentence, lines) = conflict(conditions, *is_proved, design, sources);
            [sentence.to_owned()].into_iter().chain(lines.iter().map(|line| format!("  {}", line.plain()))).collect()
        }
    };
    lines.iter().map(|line| harmless(line) + "\n").collect()
}

/// The scheme with its unknowns, what is required of them, and the answer.
pub(crate) fn document(design: &Design, file: &File) -> Document {
    let (names, program) = (&design.names, &file.program);
    let mut document = Document::new(file.title());
    document.append(definitions::introduction(program)).heading(2, "Requirements");
    document.list(program.requirements.iter().map(|requirement| {
        let typed = || Inline::code(program.sources.quote(requirement.span)).into();
        definitions::equation(program, requirement).unwrap_or_else(typed)
    }));
    document.heading(2, "Solution");
    match &design.outcome {
        DesignOutcome::Solved { values, free, special, is_partial } => {
            if !values.is_empty() {
                let solved = values.iter().map(|(&symbol, value)| assignment(symbol, value, names));
                let (plain, latex): (Vec<_>, Vec<_>) =
                    solved.map(|formula| (formula.plain, formula.latex.replacen(" = ", " &= ", 1))).unzip();
                document.paragraph("The requirements are met by").math(plain.join("\n"), aligned(&latex));
            }
            let mut remarks = vec![verdict(values.len(), free.len(), *is_partial).into()];
            if !free.is_empty() {
                let free = joined(free.iter().map(|&symbol| math(Formula::name(names.name(symbol)))), " and ");
                remarks.push(text!["The requirements hold for any ", free, "."]);
            }
            remarks.extend(special::sentences(special, "the solution", "", names));
            document.paragraph(joined(remarks, " "));
        }
        DesignOutcome::Invalid { values, cause } => {
            document.paragraph(text!["No solution: ", invalid(values, cause, names), "."]);
        }
        DesignOutcome::Conflict { conditions, is_proved } => {
            let (sentence, lines) = conflict(conditions, *is_proved, design, &program.sources);
            document.paragraph(sentence).list(lines);
        }
    }
    document
}

pub(crate) fn json(design: &Design, sources: &Sources) -> Json {
    let names = &design.names;
    match &design.outcome {
        DesignOutcome::Solved { values, free, special, .. } => json!({
            "solved": true,
            "values": values
                .iter()
                .map(|(&symbol, value)| (names.name(symbol), value.formula(names).source))
                .collect::<Json>(),
            "free": free.iter().map(|&symbol| names.name(symbol)).collect::<Vec<_>>(),
            "notes": special::sentences(special, "it", "", names).iter().map(Line::plain).collect::<Vec<_>>(),
            "conflict": [],
        }),
        DesignOutcome::Invalid { values, cause } => {
            json!({
                "solved": false,
                "values": {},
                "free": [],
                "notes": [],
                "conflict": [invalid(values, cause, names).plain()],
            })
        }
        DesignOutcome::Conflict { conditions, is_proved } => {
            let conflict: Vec<String> = conditions.iter().map(|one| condition(one, design, sources).plain()).collect();
            json!({
                "solved": false,
                "values": {},
                "free": [],
                "notes": Vec::from_iter((!is_proved).then_some(NOT_FOUND)),
                "conflict": conflict,
            })
        }
    }
}
