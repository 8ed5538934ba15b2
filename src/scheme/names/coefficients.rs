//! Checks of the names that `coefficient` lines declare.

use super::vocabulary::is_built_in;
use crate::language::syntax::{Name, Setting};
use crate::language::{Mistake, SchemeProgram, split_derivative, time_level};

pub(super) fn check_coefficients(program: &SchemeProgram) -> Result<(), Mistake> {
    for Setting { name: Name { text: name, span }, .. } in &program.coefficients {
        if !program.has_equation() {
            let help = format!("add lines such as `equation s_t + ({name}*s)_x = 0` and `dt = lambda*h`");
            return Err(Mistake::new(*span, "a `coefficient` line needs an `equation`").help(help));
        }
        let is_function = |stem: &str| {
            program.derivative(stem).is_some() || program.coefficients.iter().any(|line| line.name.text == stem)
        };
        let cause =
            if is_built_in(name, program) || matches!(&**name, "i" | "t" | "xi" | "dt" | "far" | "pi" | "π" | "F") {
                format!("`{name}` is built in, and cannot be a coefficient")
            } else if program.declared_names().filter(|declared| declared == name).count() > 1
                || program.derivative(name).is_some()
                || time_level(name, program.states()).is_some()
                || split_derivative(name).is_some_and(|(stem, _)| is_function(stem))
            {
                format!("`{name}` is a coefficient, and the file gives it another meaning too")
            } else {
                continue;
            };
        return Err(Mistake::new(*span, cause).help("give the coefficient another name"));
    }
    Ok(())
}
