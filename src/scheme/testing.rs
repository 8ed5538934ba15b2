//! Schemes from text, for tests.

use super::{CellSet, LowerError, Lowering, Scheme, Symbols, check_names, rewrite};
use crate::algebra::{Fraction, budgeted};
use crate::language::{Origin, SchemeProgram, Tableau};

fn lower(origin: &Origin, text: &str, symbols: Symbols) -> Result<Scheme, String> {
    let program = SchemeProgram::load(origin, text.to_owned()).map_err(|diagnostic| diagnostic.to_string())?;
    let show = |mistake| program.sources.error(mistake).to_string();
    let program = rewrite(&program, &[]).map_err(show)?;
    check_names(&program).map_err(show)?;
    let lowered = budgeted(|| match (Lowering::new(&program, &[], symbols)?, program.is_on_ramp(&[])) {
        (mut lowering, true) => lowering.ramp_scheme().map(|scheme| scheme.plane),
        (mut lowering, false) => lowering.scheme(&CellSet::default()),
    });
    lowered.map_err(|error| error.to_string())?.map_err(|error| show(error.into_mistake()))
}

/// The scheme with symbols, after a trial at its run values; or the message that a user would see.
pub(crate) fn lower_text(text: &str) -> Result<Scheme, String> {
    let both = || {
        let at_values = lower(&Origin::Memory, text, Symbols::None);
        lower(&Origin::Memory, text, Symbols::All).or_else(|message| at_values.and(Err(message)))
    };
    // A test's own stack is too small for the deepest nesting.
    crate::support::on_threads(both)
}

/// Includes are looked for among the example files.
fn origin() -> Origin {
    Origin::File(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/examples/test.scheme").into())
}

fn must_lower(text: &str, symbols: Symbols) -> Scheme {
    lower(&origin(), text, symbols).unwrap_or_else(|message| panic!("{message}"))
}

/// With symbols for the parameters that no `set` line fixes.
pub(crate) fn scheme(text: &str) -> Scheme {
    must_lower(text, Symbols::All)
}

/// At the parameters' values.
pub(crate) fn fixed(text: &str) -> Scheme {
    must_lower(text, Symbols::None)
}

/// A job on the ramp, with symbols for the free parameters or at their values; or the message that a user would see.
pub(crate) fn on_ramp<T>(
    text: &str,
    has_symbols: bool,
    job: impl FnOnce(&mut Lowering) -> Result<T, LowerError>,
) -> Result<T, String> {
    let program = SchemeProgram::load(&origin(), format!("set domain = ramp\n{text}")).unwrap();
    let program = rewrite(&program, &[]).map_err(|mistake| program.sources.error(mistake).to_string())?;
    let symbols = if has_symbols { Symbols::All } else { Symbols::None };
    let found = budgeted(|| job(&mut Lowering::new(&program, &[], symbols)?)).unwrap();
    found.map_err(|error| program.sources.error(error.into_mistake()).to_string())
}

/// The tableaux of a file's method.
pub(crate) fn tableaux(text: &str) -> Vec<Tableau<Fraction>> {
    let program = rewrite(&SchemeProgram::load(&origin(), text.to_owned()).unwrap(), &[]).unwrap();
    Lowering::new(&program, &[], Symbols::All).unwrap().tableaux().unwrap()
}

/// An expression in the parameters and scalars of a scheme.
pub(crate) fn scalar(text: &str, expression: &str) -> Fraction {
    let program = SchemeProgram::load(&origin(), format!("{text}\nwanted = {expression}")).unwrap();
    let wanted = &program.definitions.last().unwrap().body;
    Lowering::new(&program, &[], Symbols::All).unwrap().number(wanted).unwrap()
}
