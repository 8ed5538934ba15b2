//! An audit with what a page of a report adds to it: the data of its pictures.

mod mesh;
mod numbers;
mod region;
mod stability_regions;

pub(crate) use mesh::{EdgeKind, MeshSketch, taps_read};
pub(crate) use numbers::{NumberColumn, number_columns};
pub(crate) use region::{RangesByAlpha, StableRegion};
pub(crate) use stability_regions::{MethodRegion, method_regions};

use super::audit::{RampAudit, SchemeAudit, audit, audit_on_ramp};
use super::error::Answer;
use super::variant::Variant;
use crate::algebra::{Rational, budgeted, float};
use crate::exact::true_speeds;
use crate::numeric::{FiniteSpectrum, RunMesh, RunOptions, Wave, finite_spectrum, mesh_sizes, run, wave_curves};
use crate::scheme::{Lowering, Scheme, Symbols, Update};

/// The mesh on which errors are drawn and compared.
const SHOWN_SIZE: usize = 320;
/// A smaller error is too near round-off to be drawn or compared.
const LEAST_SHOWN: f64 = 1e-10;
const WAVES: u32 = 48;

/// The error on each cell at the final time.
pub(crate) struct ErrorAlongMesh {
    pub n: usize,
    /// For a system, the state with the largest error. The two lists are of that state.
    pub state: Option<String>,
    /// Centres and errors.
    pub errors: Vec<(f64, f64)>,
    /// Those of the cells with a width of their own.
    pub cut_cells: Vec<(f64, f64)>,
    /// The largest on them, if there are any. For a system, this and the next are over all states.
    pub on_cut_cells: Option<f64>,
    pub elsewhere: f64,
}

pub(crate) struct Survey {
    pub audit: SchemeAudit,
    /// On the mesh that all schemes of a report are compared on.
    pub along_mesh: Option<ErrorAlongMesh>,
    /// The same on a coarser mesh, if the error on that one is too near round-off to be drawn.
    pub along_coarser_mesh: Option<ErrorAlongMesh>,
    /// `None` if there is no `alpha` to vary.
    pub region: Option<Answer<StableRegion>>,
    /// Empty unless the equation has both advection and diffusion.
    pub number_columns: Vec<NumberColumn>,
    /// `None` in 2d, and if the stencils are too wide to draw.
    pub sketch: Option<MeshSketch>,
    pub spectrum: Answer<FiniteSpectrum>,
    /// Empty for a file without rates.
    pub method_regions: Answer<Vec<MethodRegion>>,
    /// The interior scheme's damping and phase speed, by `lambda` or by family. Empty in 2d, and if no cell uses it.
    pub waves: Answer<Vec<WaveCurve>>,
}

/// The damping and the phase speed of one family of waves, at one CFL number.
pub(crate) struct WaveCurve {
    pub lambda: f64,
    /// The true one, in the units of the equation.
    pub speed: f64,
    pub waves: Vec<Wave>,
}

/// The finest mesh, up to the usual one, on which the errors of all these schemes are well above round-off.
pub(crate) fn shown_size<'a>(audits: impl IntoIterator<Item = &'a SchemeAudit>) -> usize {
    let size = |audit: &SchemeAudit| {
        let runs = &audit.measurement.as_ref().ok()?.lap.runs;
        let too_fine = runs.iter().position(|run| run.n <= SHOWN_SIZE && run.linf < LEAST_SHOWN)?;
        Some(runs[..too_fine].last()?.n)
    };
    audits.into_iter().filter(|audit| audit.fixed.dimension == 1).filter_map(size).min().unwrap_or(SHOWN_SIZE)
}

/// On the mesh nearest to this size. `None` in 2d, and if the run blows up.
pub(crate) fn error_along_mesh(variant: &Variant, size: usize) -> Option<ErrorAlongMesh> {
    let scheme = variant.at_values().ok().filter(|scheme| scheme.dimension == 1)?;
    let n = *mesh_sizes(&scheme, &[size]).first()?;
    // The unknown with the largest error may be one that vanishes at a wall, so a system has a run for each state.
    let is_system = scheme.equation.unknowns().len() > 1;
    let choices: Vec<Option<_>> = if is_system { scheme.states().map(Some).collect() } else { vec![None] };
    let mut runs = Vec::new();
    for state in choices {
        let of = Vec::from_iter(state);
        let options = RunOptions { n, keep_errors: true, of, ..variant.run_options(None, false).ok()? };
        runs.push((state, run(&scheme, &options, &|_| {}).ok().filter(|run| run.blew_up.is_none())?));
    }
    let mesh = RunMesh::new(&scheme, n).ok()?;
    let cells = |errors: &[(f64, f64)], cut: bool| -> Vec<(f64, f64)> {
        let of_kind =
            errors.iter().enumerate().filter(|(index, _)| scheme.widths.contains_key(&mesh.label(*index)) == cut);
        of_kind.map(|(_, point)| *point).collect()
    };
    let largest = |cut: bool| {
        runs.iter().flat_map(|(_, run)| cells(&run.errors, cut)).map(|(_, error)| error.abs()).reduce(f64::max)
    };
    let (on_cut_cells, elsewhere) = (largest(true), largest(false).unwrap_or(0.0));
    let (state, worst) = runs.into_iter().max_by(|(_, a), (_, b)| a.linf.total_cmp(&b.linf))?;
    let state = state.map(|state| scheme.components[state.0].name.clone());
    Some(ErrorAlongMesh {
        n,
        state,
        cut_cells: cells(&worst.errors, true),
        on_cut_cells,
        elsewhere,
        errors: worst.errors,
    })
}

fn has_waves(scheme: &Scheme) -> bool {
    scheme.dimension == 1 && scheme.has_far_cells() && scheme.equation.is_hyperbolic()
}

/// The two largest numbers below three quarters of `lambda` that are 1, 2 or 5 times a power of ten, in rising order.
fn round_values_below(lambda: f64) -> Vec<Rational> {
    let top = libm::log10(lambda).floor().clamp(-300.0, 300.0) as i32;
    let round =
        (top - 1..=top).flat_map(|power| [1, 2, 5].map(|m| Rational::from(m) * Rational::from(10).pow(power as _)));
    let below: Vec<Rational> = round.filter(|value| float(value) < 0.75 * lambda).collect();
    below[below.len().saturating_sub(2)..].to_vec()
}

/// A curve for each speed of the scheme's equation, from the lowest.
fn families(scheme: &Scheme, far: &Update, lambda: f64) -> Answer<Vec<WaveCurve>> {
    let (equation, is_system) = (&scheme.equation, scheme.equation.unknowns().len() > 1);
    let curve = |speed: f64| {
        let waves = wave_curves(far, is_system, scheme.stepping, lambda * speed, WAVES)?;
        Ok(WaveCurve { lambda, speed: speed / equation.time_unit().float().unwrap_or(1.0), waves })
    };
    budgeted(|| true_speeds(equation).iter().map(|speed| curve(float(&speed.approximate()))).collect())?
}

/// At the scheme's own `lambda`; for one unknown also at two round values below it, where it is defined there.
fn waves(variant: &Variant, audit: &SchemeAudit) -> Answer<Vec<WaveCurve>> {
    let (scheme, frozen) = (audit.linearised()?, audit.frozen.as_ref().and_then(|frozen| frozen.fastest.as_ref().ok()));
    let (Some(run_lambda), true) = (scheme.lambda.approximate(), has_waves(scheme)) else { return Ok(Vec::new()) };
    let curves_at = |lambda: Rational| -> Answer<_> {
        let there = variant.with("lambda", lambda.clone());
        let far = match frozen {
            Some(frozen) => {
                let interior = there.evaluate(Symbols::Swept, Lowering::interior_scheme)?;
                budgeted(|| interior.frozen_at(&frozen.point))??.far.unwrap_or_default()
            }
            None => there.evaluate(Symbols::Swept, Lowering::far_update)?,
        };
        families(scheme, &far, float(&lambda))
    };
    let has_one = scheme.is_semi_discrete() || scheme.equation.unknowns().len() > 1;
    let others = if has_one { Vec::new() } else { round_values_below(float(&run_lambda)) };
    let mut curves: Vec<_> = others.into_iter().filter_map(|lambda| curves_at(lambda).ok()).flatten().collect();
    curves.extend(curves_at(run_lambda)?);
    Ok(curves)
}

/// The damping and the phase speed of the interior scheme at its own `lambda`, for the fastest family of waves.
pub(crate) fn interior_waves(scheme: &Scheme) -> Option<WaveCurve> {
    let (far, lambda) = (scheme.far.as_ref().filter(|_| has_waves(scheme))?, scheme.lambda.float()?);
    families(scheme, far, lambda).ok()?.into_iter().max_by(|a, b| a.speed.abs().total_cmp(&b.speed.abs()))
}

/// What a report knows of a scheme beside its claims.
pub(crate) enum Surveyed {
    Plain(Box<Survey>),
    OnRamp(Box<RampAudit>),
}

impl Surveyed {
    pub fn of(variant: &Variant) -> Answer<Surveyed> {
        Ok(match variant.is_on_ramp() {
            true => Surveyed::OnRamp(audit_on_ramp(variant, &|| {})?.into()),
            false => Surveyed::Plain(survey(variant)?.into()),
        })
    }

    pub fn agrees(&self) -> bool {
        match self {
            Surveyed::Plain(survey) => survey.audit.agrees(),
            Surveyed::OnRamp(audit) => audit.agrees(),
        }
    }
}

impl Survey {
    /// All but the stable region and the errors along the mesh, which need many more measurements and runs.
    pub fn of_audit(variant: &Variant, audit: SchemeAudit) -> Survey {
        Survey {
            along_mesh: None,
            along_coarser_mesh: None,
            region: None,
            number_columns: audit.number_region.as_ref().map(number_columns).unwrap_or_default(),
            sketch: mesh::sketch(variant, &audit.fixed),
            spectrum: audit
                .linearised()
                .and_then(|scheme| Ok(finite_spectrum(scheme, audit.is_stable() == Some(false))?)),
            method_regions: method_regions(variant, &audit),
            waves: waves(variant, &audit),
            audit,
        }
    }
}

fn survey(variant: &Variant) -> Answer<Survey> {
    let audit = audit(variant, &|| {})?;
    let size = shown_size([&audit]);
    Ok(Survey {
        along_mesh: error_along_mesh(variant, SHOWN_SIZE),
        along_coarser_mesh: if size < SHOWN_SIZE { error_along_mesh(variant, size) } else { None },
        region: region::stable_region(variant, &audit),
        ..Survey::of_audit(variant, audit)
    })
}

#[cfg(test)]
mod tests;
