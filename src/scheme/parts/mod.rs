//! What lowering works with. Each part has one job, and none of them evaluates an expression.

mod bounds;
mod components;
mod footprint;
mod geometry;
mod inputs;
mod locality;
mod memory;
mod number;
mod parameters;
pub(super) mod plan;
mod ramp_settings;
mod range;
mod reached;
mod recorder;
mod rulebook;
mod spelling;

pub(super) use components::{Components, Stage, State};
pub(super) use footprint::Footprint;
pub(super) use geometry::{
    FAR, Geometry, INFLOW_EDGE, LAST_LABEL, ORIGINS, Place, Position, Widths, as_number, centre, depends_on_position,
    origin, owner, parity,
};
pub(super) use inputs::Inputs;
pub(super) use memory::{Frame, Index, IndexBinding, MemoKey, Memory};
pub(crate) use number::Number;
pub(super) use number::{equation_scale, extreme};
pub(crate) use parameters::{Case, Divisors};
pub(super) use parameters::{Parameter, ParameterSpace, RunValue};
pub(super) use ramp_settings::RampSettings;
pub(crate) use range::ParameterRange;
pub(super) use recorder::{Factor, Guarded, Recorder, not_linear_in_data};
pub(super) use rulebook::{Rule, Rulebook};
