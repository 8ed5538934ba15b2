//! Runs of a scheme on a sequence of meshes.

use super::convergence::{ErrorTable, NormColumn, order_text};
use super::document::{Document, Inline, prose, text};
use super::json::{Json, json};
use super::phrase::values;
use super::{number, solution};
use crate::algebra::Fraction;
use crate::numeric::convergence::{Convergence, ObservedOrder};
use crate::numeric::{Run, SolutionOutline, StateErrors};
use crate::scheme::{End, Label};
use crate::verify::refinement::{Refinement, StateOrders};

/// Why runs are not those of a whole lap, if they are not.
pub(super) fn part_lap(refinement: &Refinement) -> Option<&'static str> {
    refinement.is_part_lap.then_some(if refinement.is_bounded {
        "The data hide an error at the start and at the usual final time, as they do if they are flat at an end. \
         So the error is measured in between."
    } else {
        "An error is hidden when the data have gone once round the periodic mesh, as it is if they move at the wrong \
         speed. So these runs end part of the way round."
    })
}

/// What was run.
pub(crate) struct Runs<'a> {
    pub title: &'a str,
    pub values: &'a [(String, Fraction)],
    pub steps: Option<u64>,
    pub corrected: bool,
    /// The state that was chosen.
    pub of: Option<&'a str>,
    pub hides_wrong_speed: bool,
    pub refinement: &'a Refinement,
    /// `None` for a file with no `equation` line.
    pub solution: Option<&'a SolutionOutline>,
}

fn meshes(refinement: &Refinement) -> Vec<(Option<f64>, f64)> {
    refinement.runs.iter().map(|run| (Some(run.n as f64), run.h)).collect()
}

/// A column for each norm, whose key starts with the prefix.
fn norm_columns(prefix: &str, l1: &Convergence, linf: &Convergence) -> Vec<NormColumn> {
    let column = |(key, name, convergence): (&str, &str, &Convergence)| NormColumn {
        key: format!("{prefix}{key}"),
        name: name.into(),
        convergence: convergence.clone(),
    };
    [("l1", "L1", l1), ("linf", "L∞", linf)].map(column).into()
}

pub(crate) fn error_table(refinement: &Refinement) -> ErrorTable {
    ErrorTable::new(meshes(refinement), norm_columns("", &refinement.l1, &refinement.linf))
}

pub(crate) fn blow_ups(refinement: &Refinement) -> impl Iterator<Item = String> {
    refinement.runs.iter().filter_map(|run| {
        let blow_up = run.blew_up?;
        let (step, label, x) = (blow_up.step, blow_up.cell.label, number::significant(blow_up.cell.x, 3));
        Some(format!("the run on {} cells blew up by step {step}, worst on cell {label} (x = {x})", run.cells))
    })
}

pub(super) fn values_json(values: &[(String, Fraction)]) -> Json {
    Json::Object(
        values.iter().map(|(name, value)| (name.clone(), number::json(value.float().unwrap_or(f64::NAN)))).collect(),
    )
}

/// A label as a number, or as a text such as `last-1` if it counts from the outflow.
pub(super) fn cell_json(label: Label) -> Json {
    if label.from == End::Left { json!(label.i) } else { json!(label.to_string()) }
}

impl Runs<'_> {
    /// The order in the maximum norm, if the runs show one.
    pub fn order(&self) -> Option<f64> {
        let has_none = self.refinement.blew_up() || self.refinement.diverges() || self.hides_wrong_speed;
        self.refinement.linf.order().measured().filter(|_| !has_none)
    }

    pub fn document(&self) -> Document {
        let when = match self.steps {
            None => self.solution.map_or("when the flow has crossed the domain once".into(), solution::final_time),
            Some(1) => "after one step".to_owned(),
            Some(steps) => format!("after {steps} steps"),
        };
        let against = if self.corrected { "corrected" } else { "exact" };
        let of = match (self.of, self.refinement.runs.first()) {
            (Some(state), _) => format!(" of {state}"),
            (None, Some(run)) if run.states.len() > 1 => " of the worst state".to_owned(),
            _ => String::new(),
        };
        let mut document = Document::new(self.title);
        document.paragraph(text![
            format!("These are the errors{of} {when}, measured from the {against} solution, at "),
            values(self.values),
            "."
        ]);
        if let Some(outline) = self.solution {
            document.paragraph(text![solution::description(outline)]);
        }
        document.table(error_table(self.refinement).table());
        let verdict = match (self.refinement.l1.order(), self.refinement.linf.order()) {
            (_, ObservedOrder::BlewUp { .. }) => {
                format!("There is no order: {}.", blow_ups(self.refinement).collect::<Vec<_>>().join("; "))
            }
            _ if self.hides_wrong_speed && self.refinement.is_bounded => {
                "There is no order: the data hide an error at this time, as when they are flat at an end.".to_owned()
            }
            _ if self.hides_wrong_speed => {
                "There is no order: this final time hides an error, as it does if data move at the wrong speed."
                    .to_owned()
            }
            (ObservedOrder::Exact, ObservedOrder::Exact) => {
                "The scheme is exact to round-off here, so there is no order.".to_owned()
            }
            _ if self.refinement.runs.len() == 1 => "One mesh gives no order.".to_owned(),
            _ if self.refinement.diverges() => {
                "There is no order: the error grows as the mesh is refined, so the scheme is unstable here.".to_owned()
            }
            (l1, linf) => {
                format!(
                    "The finest usable pair of meshes gives the order {} in $L1$ and {} in $L∞$.",
                    order_text(l1),
                    order_text(linf)
                )
            }
        };
        let hint = match (self.hides_wrong_speed && !self.refinement.blew_up(), self.refinement.is_bounded) {
            (true, true) => " Other `--steps` or another `--profile` show it.",
            (true, false) => " `--steps` shows it.",
            (false, _) => "",
        };
        document.paragraph(text![prose(verdict), Inline::hint(hint)]);
        if self.solution.is_some() && self.of.is_none() && self.refinement.linf.order().measured().is_some() {
            let of_state = |StateOrders { name, l1, linf }: &StateOrders| {
                format!("{name} has {} and {}", order_text(l1.order()), order_text(linf.order()))
            };
            let states: Vec<String> = self.refinement.by_state().iter().map(of_state).collect();
            if states.len() > 1 {
                document.paragraph(text![format!("By itself, {}.", states.join("; "))]);
            }
        }
        document
    }

    /// The error table. A system has the errors of each state in further columns.
    pub fn csv(&self) -> String {
        let mut columns = norm_columns("", &self.refinement.l1, &self.refinement.linf);
        let states = self.refinement.by_state();
        if self.solution.is_some() && states.len() > 1 {
            columns.extend(
                states.iter().flat_map(|state| norm_columns(&format!("{}_", state.name), &state.l1, &state.linf)),
            );
        }
        ErrorTable::new(meshes(self.refinement), columns).csv()
    }

    pub fn json(&self) -> Json {
        let mut value = json!({
            "title": self.title,
            "parameters": values_json(self.values),
            "against": if self.corrected { "corrected" } else { "exact" },
            "of": self.of,
            "blew_up": self.refinement.blew_up(),
            "wrong_speed": self.hides_wrong_speed,
        });
        let table = refinement_json(self.refinement);
        for key in ["levels", "orders"] {
            value[key] = table[key].clone();
        }
        if let Some(outline) = self.solution {
            let of_state = |StateOrders { name, l1, linf }| {
                let table = ErrorTable::new(meshes(self.refinement), norm_columns("", &l1, &linf));
                (name, table.json()["orders"].clone())
            };
            value["solution"] = solution::json(outline);
            value["orders_by_state"] = Json::Object(self.refinement.by_state().into_iter().map(of_state).collect());
        }
        value
    }
}

/// The error table, and with each level how it was reached.
pub(super) fn refinement_json(refinement: &Refinement) -> Json {
    let mut table = error_table(refinement).json();
    for (level, Run { cells, steps, time, worst, blew_up, states, .. }) in
        table["levels"].as_array_mut().into_iter().flatten().zip(&refinement.runs)
    {
        level["cells"] = json!(cells);
        level["steps"] = json!(steps);
        level["time"] = json!(time);
        level["worst_cell"] = cell_json(worst.label);
        level["blew_up_at_step"] = json!(blew_up.map(|blow_up| blow_up.step));
        let errors = |StateErrors { name, l1, linf, .. }: &StateErrors| {
            (name.clone(), json!({ "l1": number::json(*l1), "linf": number::json(*linf) }))
        };
        level["states"] = Json::Object(states.iter().map(errors).collect());
    }
    table
}
