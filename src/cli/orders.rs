//! The `orders` command.

use super::output::{Format, Outcome};

#[derive(clap::Args)]
pub(super) struct Arguments {}

pub(super) fn run(_: &Arguments, _: Format) -> Outcome {
    Err("not built yet".into())
}
