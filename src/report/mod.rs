//! Renders verdicts for the terminal and as Markdown, SVG, CSV and JSON.

pub(crate) mod convergence;
pub(crate) mod correction;
pub(crate) mod document;
pub(crate) mod folder;
pub(crate) mod number;
pub(crate) mod orders;
pub(crate) mod plot;
pub(crate) mod ramp;
