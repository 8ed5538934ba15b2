//! The answer of `solve`, as lines to paste into the file.

use super::document::{Line, harmless};
use super::json::{Json, json};
use super::phrase::cell_name;
use super::special;
use crate::algebra::{Fraction, Names, Symbol};
use crate::language::Sources;
use crate::support::SortedMap;
use crate::verify::design::{Design, DesignCondition, DesignOutcome};

/// A conflict is shown by at most this many conditions.
const MOST_CONDITIONS: usize = 8;

const NOT_FOUND: &str = "No solution was found. These conditions hold at different values of the parameters, \
    and an unknown that interpolates between them was not sought.";

fn condition(condition: &DesignCondition, design: &Design, sources: &Sources) -> String {
    let what = match condition.derivative {
        Some([x, y]) if x + y > 0 => {
            format!("the coefficient of s_{}{}", "x".repeat(x as usize), "y".repeat(y as usize))
        }
        Some(_) => "the coefficient of s".to_owned(),
        None => "the change of mass".to_owned(),
    };
    let (line, cell) = (sources.position(condition.requirement).0, cell_name(condition.cell, design.dimension));
    format!("line {line}, {what} on {cell}: {} = 0", condition.value.formula(&design.names).source)
}

fn invalid(values: &SortedMap<Symbol, Fraction>, cause: &str, names: &Names) -> String {
    let forced: Vec<_> = values
        .iter()
        .map(|(&symbol, value)| format!("{} = {}", names.name(symbol), value.formula(names).source))
        .collect();
    format!("the requirements force {}, but then {cause}", forced.join(", "))
}

pub(crate) fn terminal(design: &Design, sources: &Sources) -> String {
    let names = &design.names;
    let lines: Vec<String> = match &design.outcome {
        DesignOutcome::Solved { values, free, special, is_partial } => {
            let remark = match (values.len(), free.len()) {
                (0, 0) => "# No unknown is left, and the requirements hold.".to_owned(),
                (_, 0) if *is_partial => {
                    "# The only solution at values that `with` fixes. Paste it into the file.".to_owned()
                }
                (_, 0) => "# The only solution. Paste it into the file.".to_owned(),
                (_, count) => format!(
                    "# A family of solutions with {count} free value{}. Paste it into the file.",
                    if count == 1 { "" } else { "s" }
                ),
            };
            let free = free
                .iter()
                .map(|&symbol| format!("param {} = 0   # free: any value meets the requirements", names.name(symbol)));
            let solved = values
                .iter()
                .map(|(&symbol, value)| format!("{} = {}", names.name(symbol), value.formula(names).source));
            let notes =
                special::sentences(special, "it", "", names).into_iter().map(|line| format!("# {}", line.plain()));
            [remark].into_iter().chain(free).chain(solved).chain(notes).collect()
        }
        DesignOutcome::Invalid { values, cause } => vec![format!("No solution: {}.", invalid(values, cause, names))],
        DesignOutcome::Conflict { conditions, is_proved } => {
            let shown = conditions
                .iter()
                .rev()
                .take(MOST_CONDITIONS)
                .rev()
                .map(|one| format!("  {}", condition(one, design, sources)));
            let more = conditions.len().checked_sub(MOST_CONDITIONS + 1).map(|more| format!("  and {} more", more + 1));
            [if *is_proved { "No solution: these conditions conflict." } else { NOT_FOUND }.to_owned()]
                .into_iter()
                .chain(shown)
                .chain(more)
                .collect()
        }
    };
    lines.iter().map(|line| harmless(line) + "\n").collect()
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
                "conflict": [invalid(values, cause, names)],
            })
        }
        DesignOutcome::Conflict { conditions, is_proved } => {
            let conflict: Vec<String> = conditions.iter().map(|one| condition(one, design, sources)).collect();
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
