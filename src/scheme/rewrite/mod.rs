//! Rewrites a program into the core language, in which each state has a line for its new value.
//!
//! This goes from syntax tree to syntax tree, before anything is evaluated. Each part keeps the span of the text that
//! it comes from, so that a later message points at what the user wrote.

mod rates;

use crate::language::syntax::Setting;
use crate::language::{Mistake, SchemeProgram};
pub(crate) use rates::TIME_SETTINGS;

/// Whether a program has more than the core language.
pub(crate) fn needs_rewriting(program: &SchemeProgram) -> bool {
    program.has_rates()
}

/// Whether the result of [`rewrite`] can depend on the setting of this name.
pub(crate) fn shapes_rewriting(program: &SchemeProgram, name: &str) -> bool {
    program.has_rates() && TIME_SETTINGS.contains(&name)
}

/// The program in the core language, under its own settings and then `settings`.
pub(crate) fn rewrite(written: &SchemeProgram, settings: &[Setting]) -> Result<SchemeProgram, Mistake> {
    let mut program = written.clone();
    program.settings.extend(settings.iter().filter(|setting| shapes_rewriting(written, &setting.name.text)).cloned());
    // Lists come first, so that each rate is that of one state.
    if program.has_rates() {
        rates::rewrite(&mut program)?;
    }
    Ok(program)
}
