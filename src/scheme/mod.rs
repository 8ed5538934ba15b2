//! From a syntax tree and settings to a mesh and a stencil for each cell.
//!
//! The result is a [`Scheme`] (`model`, `equation`, `series`, `stencil`, `probe`, `domain`, `label`, `interior`,
//! `dynamics`, `width`), and that is all an analysis sees. [`Lowering`] makes it. Each folder uses only those above it:
//!
//! | Folder | Job |
//! |---|---|
//! | [`names`] | the language's own names, and the checks of a file's names that need no evaluation |
//! | [`mod@rewrite`] | from the whole language to its core, as syntax trees |
//! | [`parts`] | what lowering keeps: parameters, rules, geometry, components and memory. None of it evaluates |
//! | [`evaluate`] | the value of an expression at a place. Its files call each other, as expressions nest |
//! | [`prepare`] | applies the settings and the assumptions, and reads the lines' labels, the widths and the equation |
//! | [`assemble`] | the equations of each cell, put together to a scheme; the two sides of a claim |
//!
//! On the ramp, [`ramp`] takes the place of `assemble`: it evaluates once, to a plan, and replays that on each cell.
//! An expression's result is a [`Value`]: a constant plus a weighted sum, with its units.

mod assemble;
mod cells;
mod domain;
mod dynamics;
mod energy;
mod equation;
mod error;
mod evaluate;
mod frozen;
mod interior;
mod label;
mod layout;
mod model;
mod names;
mod parts;
mod prepare;
mod probe;
pub(crate) mod ramp;
mod rewrite;
mod series;
mod stencil;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod undeclared;
mod value;
mod width;

pub(crate) use crate::language::Stepping;
pub(crate) use assemble::claimed::{Subject, TermLimits};
pub(crate) use cells::CellSet;
pub(crate) use domain::{Domain, block, label};
pub(crate) use dynamics::{Dynamics, NeedsMethod, RateSizes, Rates, Step, resolving};
pub(crate) use energy::{CellEnergy, GivenEnergy};
pub(crate) use equation::{
    Elementary, Equation, EquationKind, Regime, StepNames, Transcendental, Varying, VaryingCoefficient, WaveFamily,
    branch, wave_families,
};
pub(crate) use error::LowerError;
pub(crate) use evaluate::Lowering;
pub(crate) use frozen::{Frozen, FrozenRange, NotFrozen, RangeSource};
pub(crate) use interior::{NearCells, OpenInterior, Uniform};
pub(crate) use label::{CellIndex, End, Label};
pub(crate) use layout::LineLayout;
pub(crate) use model::{Declaration, LAMBDA, MU, Parameters, Pattern, Role, Scheme, Update};
pub(crate) use names::vocabulary::DECLARE_SYSTEM;
pub(crate) use names::{check_names, unused_definitions};
pub(crate) use parts::{Case, Divisors, ParameterRange};
pub(crate) use prepare::settings::{Symbols, setting_names};
pub(crate) use probe::{Moment, Probe, Sampling};
pub(crate) use rewrite::{expanded_text, is_size, needs_rewriting, rewrite, shapes_rewriting};
pub(crate) use series::{Derivative, Expansion, FunctionName, TaylorTerm, multi_indices};
pub(crate) use stencil::{Cell, Component, Limiter, Nonlinearity, Source, Stencil, Tap, Time};
pub(crate) use value::{Units, Value};
pub(crate) use width::{WIDTH, coefficient_of_width, leading_in_width, powers_of_width, width_to};
