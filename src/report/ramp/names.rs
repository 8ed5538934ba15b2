//! What runs, norms and cells are called.

use crate::language::syntax::Norm;
use crate::ramp::{CellState, Choice, MeshKind, Method, Options, Paper, Slopes};
use crate::report::number;
use crate::scheme::ramp::CellKind;
use crate::verify::audit::RampCellError;

/// The scheme, with what sets it apart near the wall: `MUSCL-Trap, exact slopes, 2 layers`.
pub(super) fn variant(options: &Options) -> String {
    let paper = match &options.scheme {
        Choice::Paper(paper) => paper,
        Choice::File { title, settings, .. } if settings.is_empty() => return title.clone(),
        Choice::File { title, settings, .. } => return format!("{title}, with {settings}"),
    };
    let method = match paper.method {
        Method::Muscl => "MUSCL",
        Method::Musclmod => "MUSCLmod",
        Method::Mprkc => "MPRKC",
    };
    let mut name = format!("{method}{}", if paper.explicit { "" } else { "-Trap" });
    if options.mesh == MeshKind::Cut {
        name += match paper.slopes {
            Slopes::Ls => ", LS",
            Slopes::Exact => ", exact",
            Slopes::Fit => ", fit",
            Slopes::Quadratic => ", quadratic",
        };
    }
    if paper.layers != Paper::new(paper.method).layers {
        name += &format!(", {}", count(paper.layers, "layer"));
    }
    name
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(super) fn angle(options: &Options) -> String {
    format!("{}°", number::exact(options.angle))
}

/// The test but for its angle: `cut mesh, at T = 0.15`.
pub(super) fn test(options: &Options) -> String {
    let mut name = String::from(match options.mesh {
        MeshKind::Cut => "cut mesh",
        MeshKind::Cartesian => "Cartesian mesh",
    });
    if options.start != Options::START {
        name += &format!(", start {}", number::exact(options.start));
    }
    if options.cfl != Options::CFL {
        name += &format!(", CFL {}", number::exact(options.cfl));
    }
    match options.steps {
        Some(steps) => format!("{name}, after {}", count(steps, "step")),
        None => format!("{name}, at T = {}", Options::FINAL_TIME),
    }
}

/// All that runs which can be compared have in common: `30° ramp, cut mesh, at T = 0.15`.
pub(super) fn problem(options: &Options) -> String {
    format!("{} ramp, {}", angle(options), test(options))
}

pub(super) fn norm(norm: Norm) -> &'static str {
    match norm {
        Norm::L1 => "L1",
        Norm::Maximum => "L∞",
    }
}

/// A norm's name in JSON and in file names.
pub(super) fn norm_key(norm: Norm) -> &'static str {
    match norm {
        Norm::L1 => "l1",
        Norm::Maximum => "linf",
    }
}

pub(super) fn kind(kind: CellKind) -> &'static str {
    match kind {
        CellKind::Cut => "cut",
        CellKind::Implicit => "implicit",
        CellKind::Transition => "transition",
        CellKind::Explicit => "explicit",
    }
}

/// `cut cell (50, 23)`.
pub(super) fn cell(state: &CellState) -> String {
    format!("{} cell ({}, {})", kind(state.kind), state.cell[0], state.cell[1])
}

pub(super) fn volume_fraction(state: &CellState) -> String {
    number::significant(state.volume_fraction, 3)
}

/// The order of a one-step error, or the least that it can be.
pub(super) fn order(error: &RampCellError) -> String {
    format!("{}{}", if error.has_term() { "" } else { "≥ " }, error.order())
}
