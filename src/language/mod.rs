//! From text to a syntax tree, with spans and diagnostics.

pub(crate) mod built_in;
mod claims;
mod cursor;
mod definitions;
mod diagnostic;
mod edit;
mod equations;
mod expanded;
mod expressions;
mod guards;
mod lexer;
pub(crate) mod limits;
mod lines;
mod loader;
mod methods;
mod print;
mod slips;
mod solution;
mod spelling;
mod stages;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
mod usage;
mod varying;

pub(crate) use diagnostic::{Diagnostic, Mistake, Sources, Span, nearest};
pub(crate) use loader::{Origin, SchemeProgram, Stepping};
pub(crate) use methods::{Tableau, method_names, named_method};
pub(crate) use slips::coupled_rates;
pub(crate) use solution::{split_derivative, usual_state};
pub(crate) use spelling::{DERIVATIVES, NO_IF};
pub(crate) use stages::TIME_SETTINGS;
pub(crate) use usage::{ENERGY, LIST_FUNCTIONS, is_state_or_entry, rate_name, spelled_level, time_level};
