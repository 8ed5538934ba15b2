//! The method of lines: from rates to new values.
//!
//! With `dS/dt[i] = -(F[i+1/2] - F[i-1/2])/h` and `method = heun`, the file's fields serve the first stage, and the
//! second gets a copy of each that depends on the solution:
//!
//! ```text
//! S_rate[i]        = -(F_start[i+1/2] - F_start[i-1/2])/h
//! S_stage2[i]      = S[i] + dt*S_rate[i]
//! S_rate_stage2[i] = -(F_stage2[i+1/2] - F_stage2[i-1/2])/h
//! Snew[i]          = S[i] + dt*(S_rate[i]/2 + S_rate_stage2[i]/2)
//! F[i+1/2]         = F_start[i+1/2]/2 + F_stage2[i+1/2]/2
//! ```
//!
//! So `F` is the flux of the whole step, as it is in a file that gives new values.

mod checks;
mod draft;
mod shadowing;
mod stage_data;
mod stages;
mod stiff;
mod tableaux;
#[cfg(test)]
mod tests;

use crate::language::syntax::{Definition, Expression, Name};
use crate::language::{Mistake, SchemeProgram, Stepping};
use draft::RateProgram;
use stage_data::DataRule;

pub(super) fn rewrite(program: &mut SchemeProgram) -> Result<(), Mistake> {
    checks::check(program)?;
    let mut draft = RateProgram::new(program);
    shadowing::rename_locals(&mut draft);
    let method = setting(program, "method").filter(|method| method.word() != Some("exact"));
    let tableaux = method.map_or(Ok(Vec::new()), |method| tableaux::read(method, &mut draft))?;
    let rule = DataRule::read(setting(program, "stage_data"), tableaux.len())?;
    if tableaux.is_empty() {
        stiff::unmark(&mut draft)?;
        program.stepping = Some(Stepping::Continuous);
        program.definitions = draft.lines.into_iter().map(euler_step).collect();
    } else {
        if rule == DataRule::Consistent {
            checks::check_time_derivatives(program)?;
        }
        program.stepping = Some(Stepping::Discrete);
        program.definitions = stages::write_out(draft, &tableaux, rule)?;
        program.tableaux = tableaux;
    }
    Ok(())
}

/// The value of a setting, unless the file has a parameter of that name.
fn setting<'p>(program: &'p SchemeProgram, name: &str) -> Option<&'p Expression> {
    let last = program.settings.iter().rfind(|setting| setting.name.text == name);
    last.filter(|_| !program.has_parameter(name)).map(|setting| &setting.value)
}

/// `X + dt*rate`, at the place that a rate's line defines.
fn advanced(state: &str, line: &Definition, rate: Expression) -> Expression {
    let span = line.body.span;
    let change = Expression::product([Expression::named("dt", &[], span), rate], span);
    Expression::sum([Expression::named(state, &line.index, line.name.span), change], span)
}

/// `Xnew = X + dt*rate` for the line of a rate. Any other line stays.
fn euler_step(line: Definition) -> Definition {
    let Some(state) = line.rate_of() else { return line };
    let name = Name { text: format!("{state}new"), span: line.name.span };
    Definition { name, body: advanced(state, &line, line.body.clone()), ..line }
}
