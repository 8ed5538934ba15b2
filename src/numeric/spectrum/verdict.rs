//! From waves, modes and powers to a verdict. This is the whole rule, for every mesh.

use super::effort::{NEUTRAL, TINY};
use super::kreiss::IllPosed;
use super::pencil::Pencil;
use super::powers::{Marginal, Spectrum, Spot};
use super::waves::GrowingWave;
use crate::scheme::{End, Label};

/// With an interior scheme that grows, powers above this are its growth, whatever ends it.
const HUGE: f64 = 1e3;
/// An interior scheme that grows is never called stable on a mesh with this many interior cells in a row.
const LONG_RUN: i32 = 16;
/// A cell of width `alpha` can have a transient of size `1/alpha`. The next three count in units of that.
/// Powers that still grow at the end have shown it once they are above this.
const PAST_TRANSIENT: f64 = 40.0;
/// Round-off can make a Jordan block level off above this.
const DOUBTFUL: f64 = 1e6;
/// Powers above this make an error of size 1 of round-off.
const SWAMPING: f64 = 1e15;
/// A `lambda` above this does what a [`TINY`] one does, and also brings the roots of the implicit system that near.
const VAST: f64 = 1e8;
/// An interior wave that grows by more than this in a step would show among a short block's modes, were it not undone.
const WOULD_SHOW: f64 = 100.0 * NEUTRAL;

/// What grows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    /// A wave of the interior scheme.
    Interior,
    /// A mode of the periodic mesh.
    Blocks,
    /// A mode that is confined to the labelled cells' neighbourhood.
    Local,
    /// No eigenvalue is above 1, but the step's powers grow with the number of steps: a Jordan block.
    Polynomial,
    /// No eigenvalue was found above 1, but the step's powers reach this size. It is infinite if they overflow.
    Transient { peak: f64 },
    /// At an end, `z = exp(i·angle)` is an eigenvalue, or else a generalised one:
    /// a wave that the end sends out unprompted. Of a semi-discrete scheme, `i·angle·u/h` is one.
    Marginal { angle: f64, is_confined: bool },
    /// The implicit system has no bounded inverse on a half-line.
    IllPosed(IllPosed),
}

/// Why the measurement cannot tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum SpectrumDoubt {
    #[error("the interior scheme is unstable, though no mode grows at this period and the step's powers stay moderate")]
    InteriorGrows,
    #[error("a mode grows, by more than round-off explains but by less than the threshold of 1e-7 a step")]
    Faint,
    #[error("round-off hides whether an eigenvalue lies outside the unit circle")]
    RoundOff,
    #[error("no eigenvalue lies outside the unit circle, but the step's powers still grow after four million steps")]
    StillGrowing,
    #[error("no eigenvalue lies outside the unit circle, but the step's powers grow a millionfold before they stop")]
    LargePowers,
    #[error(
        "with so narrow a cell or so extreme a step, a mode that decays cannot be told from one on the unit circle"
    )]
    BarelyDecays,
    #[error(
        "the equations of the implicit fields were not shown to have one bounded solution, so the rates may not exist"
    )]
    UndefinedRates,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SpectrumVerdict {
    Stable,
    Grows { factor: f64, mode: Mode },
    Unclear(SpectrumDoubt),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Growth {
    pub verdict: SpectrumVerdict,
    /// The largest factor by which a mode changes in a step.
    pub radius: f64,
    /// The radius is only an upper bound.
    pub is_bound: bool,
    /// The growth in a step, however weak, of the mode or wave that keeps the scheme from being stable; or 0.
    pub excess: f64,
    /// The label of the cell on which what grows is largest, unless it is spread over the mesh.
    pub cell: Option<Label>,
    /// Whether the domain is bounded, so that the verdict is that of Gustafsson, Kreiss and Sundström.
    pub has_ends: bool,
    /// The end of a bounded domain that is unstable; if both are, the one whose mode grows faster.
    pub end: Option<End>,
    /// The largest size that was seen among the step's powers, in the maximum norm. It bounds nothing, since they are
    /// sampled. `None` if a mode grows.
    pub largest_power: Option<f64>,
    /// Of a semi-discrete scheme alone: the largest real part of an eigenvalue, in units of `u/h`. The factors are then
    /// those of the exact solution in time, over one time step.
    pub rate: Option<f64>,
    /// For a file with `equation` lines: its `dt/(lambda·h)`, which takes the place of `1/u`.
    pub time_unit: Option<f64>,
    /// With diffusion: the verdict is about the powers up to a fixed time, and Kreiss's condition plays no part.
    pub fine_meshes: Option<FineMeshes>,
}

/// A measurement on three meshes, each twice as fine as the one before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FineMeshes {
    /// That of the finest.
    pub n: usize,
    pub law: GrowthLaw,
}

/// What the factor by which something grows in a step does, as `h` tends to 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GrowthLaw {
    /// It tends to 1, but more slowly than `1 + O(dt)`.
    Vanishing,
    Fixed,
    Unbounded,
}

/// What the rule needs to know of the mesh.
#[derive(Clone, Copy)]
pub(super) struct MeshOutline {
    /// The most interior cells in a row; `None` if there is no end to them.
    pub interior_run: Option<i32>,
    pub narrowest: f64,
}

impl GrowingWave {
    /// What it gains on its way through a run of interior cells.
    pub(super) fn gain_over(self, cells: i32) -> f64 {
        self.factor.powf(f64::from(cells) / self.speed.max(1.0))
    }
}

pub(super) fn judge(
    wave: Option<GrowingWave>,
    found: Spectrum,
    MeshOutline { interior_run, narrowest }: MeshOutline,
) -> Growth {
    let Spectrum { radius, powers, faint, is_bound, .. } = found;
    // On a short run of interior cells a wave's growth can be undone; but only growth that would have shown is known to be.
    let is_undone =
        |wave: &GrowingWave| interior_run.is_some_and(|run| run < LONG_RUN) && wave.factor > 1.0 + WOULD_SHOW;
    let lasting = wave.filter(|wave| !is_undone(wave));
    let of_modes = if radius > 1.0 + NEUTRAL { radius - 1.0 } else { faint };
    let excess = lasting.map_or(0.0, |wave| wave.factor - 1.0).max(of_modes);
    let grows = |factor: f64, mode, cell: Option<i32>| Growth {
        verdict: SpectrumVerdict::Grows { factor, mode },
        radius: if matches!(mode, Mode::Transient { .. }) { radius } else { factor },
        is_bound: is_bound && matches!(mode, Mode::Transient { .. }),
        excess,
        cell: cell.map(Label::from),
        has_ends: false,
        end: None,
        largest_power: None,
        rate: None,
        time_unit: None,
        fine_meshes: None,
    };
    // Modes.
    if radius > 1.0 + NEUTRAL {
        return grows(radius, if interior_run.is_some() { Mode::Blocks } else { Mode::Local }, found.cell);
    }
    // Waves, on the endless line.
    if let (Some(GrowingWave { factor, .. }), None) = (wave, interior_run) {
        return grows(factor, if factor > 1.0 { Mode::Interior } else { Mode::Polynomial }, None);
    }
    // Powers.
    if let Some(gain) = powers.growing.filter(|gain| gain.plain * narrowest > PAST_TRANSIENT)
        && powers.peak.plain.is_finite()
    {
        return grows(1.0, Mode::Polynomial, gain.cell);
    }
    let peak = powers.peak.plain;
    if peak * narrowest > SWAMPING || (wave.is_some() && peak > HUGE) {
        return grows(wave.map_or(1.0, |wave| wave.factor), Mode::Transient { peak }, powers.peak.cell);
    }
    let doubts = [
        (lasting.is_some(), SpectrumDoubt::InteriorGrows),
        (faint > 0.0, SpectrumDoubt::Faint),
        (found.is_blurred, SpectrumDoubt::RoundOff),
        (powers.growing.is_some() || powers.is_slowing, SpectrumDoubt::StillGrowing),
        (peak * narrowest > DOUBTFUL, SpectrumDoubt::LargePowers),
    ];
    let verdict = doubts
        .into_iter()
        .find(|doubt| doubt.0)
        .map_or(SpectrumVerdict::Stable, |doubt| SpectrumVerdict::Unclear(doubt.1));
    let radius = if faint > 0.0 { radius.max(1.0 + faint) } else { radius };
    Growth {
        verdict,
        radius,
        is_bound,
        excess,
        cell: None,
        has_ends: false,
        end: None,
        largest_power: (peak > 0.0).then_some(peak),
        rate: None,
        time_unit: None,
        fine_meshes: None,
    }
}

/// Adds Kreiss's condition to the verdict on the two half-lines, and names the end.
pub(super) fn judge_ends(growth: Growth, marginal: Option<Marginal>, pencil: &Pencil, lambda: f64) -> Growth {
    let growth = Growth { has_ends: true, ..growth };
    let (Some(Marginal { angle, spot }), SpectrumVerdict::Stable | SpectrumVerdict::Unclear(_)) =
        (marginal, growth.verdict)
    else {
        return growth.on_cell(growth.cell.map(|label| label.i));
    };
    let is_narrow = |spot: Spot| spot.is_confined && pencil.width(spot.cell.into()) < TINY;
    if !(TINY..VAST).contains(&lambda) || spot.is_some_and(is_narrow) {
        return Growth { verdict: SpectrumVerdict::Unclear(SpectrumDoubt::BarelyDecays), ..growth };
    }
    let mode = Mode::Marginal { angle, is_confined: spot.is_some_and(|spot| spot.is_confined) };
    Growth { verdict: SpectrumVerdict::Grows { factor: 1.0, mode }, ..growth }.at(spot)
}

impl Growth {
    pub(super) fn ill_posed(fault: IllPosed, spot: Option<Spot>, lambda: f64) -> Growth {
        let (verdict, radius, excess) = if (TINY..VAST).contains(&lambda) {
            (
                SpectrumVerdict::Grows { factor: f64::INFINITY, mode: Mode::IllPosed(fault) },
                f64::INFINITY,
                f64::INFINITY,
            )
        } else {
            (SpectrumVerdict::Unclear(SpectrumDoubt::RoundOff), 1.0, 0.0)
        };
        Growth {
            verdict,
            radius,
            is_bound: false,
            excess,
            cell: None,
            has_ends: true,
            end: None,
            largest_power: None,
            rate: None,
            time_unit: None,
            fine_meshes: None,
        }
        .at(spot)
    }

    fn at(self, spot: Option<Spot>) -> Growth {
        let growth = self.on_cell(spot.map(|spot| spot.cell));
        Growth { cell: growth.cell.filter(|_| spot.is_some_and(|spot| spot.is_confined)), ..growth }
    }

    /// From a cell as the pencil of a bounded domain counts it.
    fn on_cell(self, cell: Option<i32>) -> Growth {
        let cell = cell.map(|cell| if cell < 0 { End::Right.cell(-1 - cell) } else { End::Left.cell(cell) });
        Growth { cell, end: cell.map(|label| label.from), ..self }
    }
}
