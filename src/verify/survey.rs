//! An audit with what a page of a report adds to it: the data of its pictures.

use super::audit::{SchemeAudit, TRIAL_PERIOD, audit};
use super::error::Answer;
use super::ramp::{self, RampAudit};
use super::variant::Variant;
use crate::algebra::{Rational, float};
use crate::numeric::{RunMesh, RunOptions, SpectrumVerdict, Wave, mesh_sizes, run, stability_map, wave_curves};
use crate::scheme::{CellSet, Symbols};

/// The mesh on which errors are drawn and compared.
const SHOWN_SIZE: usize = 320;
/// A smaller error is too near round-off to be drawn or compared.
const LEAST_SHOWN: f64 = 1e-10;
const WAVES: u32 = 48;

/// The error on each cell after one lap.
pub(crate) struct ErrorAlongMesh {
    pub n: usize,
    /// Centres and errors.
    pub errors: Vec<(f64, f64)>,
    /// Those of the cells with a width of their own.
    pub cut_cells: Vec<(f64, f64)>,
    /// The largest on them, if there are any.
    pub on_cut_cells: Option<f64>,
    pub elsewhere: f64,
}

/// Measured stability by `alpha` and then `lambda`; `None` where the step is not defined.
pub(crate) struct StabilityMap {
    pub period: Option<i32>,
    pub alphas: Vec<f64>,
    pub lambdas: Vec<f64>,
    pub verdicts: Vec<Vec<Option<SpectrumVerdict>>>,
}

pub(crate) struct Survey {
    pub audit: SchemeAudit,
    /// On the mesh that all schemes of a report are compared on.
    pub along_mesh: Option<ErrorAlongMesh>,
    /// The same on a coarser mesh, if the error on that one is too near round-off to be drawn.
    pub along_coarser_mesh: Option<ErrorAlongMesh>,
    /// `None` if there is no `alpha` to vary.
    pub map: Option<Answer<StabilityMap>>,
    /// The far scheme's damping and phase speed, by `lambda`. Empty in 2d, and if no cell uses the far scheme.
    pub waves: Answer<Vec<(f64, Vec<Wave>)>>,
}

fn hundredths(count: u32) -> Rational {
    Rational::from(count) / Rational::from(100)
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
    let options = RunOptions { n, keep_errors: true, ..variant.run_options(None, false).ok()? };
    let errors = run(&scheme, &options, &|_| {}).ok().filter(|run| run.blew_up.is_none())?.errors;
    let mesh = RunMesh::new(&scheme, n).ok()?;
    let cells = |cut: bool| -> Vec<(f64, f64)> {
        let own = errors.iter().enumerate().filter(|(index, _)| scheme.widths.contains_key(&mesh.label(*index)) == cut);
        own.map(|(_, point)| *point).collect()
    };
    let largest = |cut: bool| cells(cut).iter().map(|(_, error)| error.abs()).reduce(f64::max);
    let (on_cut_cells, elsewhere) = (largest(true), largest(false).unwrap_or(0.0));
    Some(ErrorAlongMesh { n, cut_cells: cells(true), on_cut_cells, elsewhere, errors })
}

fn map(variant: &Variant, audit: &SchemeAudit) -> Answer<StabilityMap> {
    variant.check_sweepable()?;
    // Growth shows best where the cut cell is passed again and again.
    let period = audit.with_period().map(|_| TRIAL_PERIOD).or(audit.fixed.period());
    let variant = period.map_or_else(|| variant.clone(), |period| variant.with("period", period.into()));
    let alphas: Vec<Rational> =
        [hundredths(1) * hundredths(1)].into_iter().chain([1, 10, 30, 60, 100].map(hundredths)).collect();
    let lambdas = [10, 30, 50, 70, 80, 90, 95, 100, 110, 150, 200].map(hundredths);
    let scheme_at = |alpha, lambda| {
        variant.with("alpha", alpha).with("lambda", lambda).lower(Symbols::Swept, &CellSet::default()).ok()
    };
    let verdicts = stability_map(&scheme_at, &alphas, &lambdas)?;
    Ok(StabilityMap {
        period,
        alphas: alphas.iter().map(float).collect(),
        lambdas: lambdas.iter().map(float).collect(),
        verdicts,
    })
}

/// At 40%, 70% and all of the run's `lambda`.
fn waves(variant: &Variant, audit: &SchemeAudit) -> Answer<Vec<(f64, Vec<Wave>)>> {
    let curve = |share| {
        let lambda = audit.fixed.lambda.approximate().unwrap_or_default() * hundredths(share);
        let far = variant.with("lambda", lambda.clone()).evaluate(Symbols::Swept, |lowering| lowering.far_update())?;
        Ok((float(&lambda), wave_curves(&far, float(&lambda), WAVES)?))
    };
    [40, 70, 100].into_iter().filter(|_| audit.fixed.dimension == 1 && audit.fixed.has_far_cells()).map(curve).collect()
}

/// What a report knows of a scheme beside its claims.
pub(crate) enum Surveyed {
    Plain(Box<Survey>),
    OnRamp(Box<RampAudit>),
}

impl Surveyed {
    pub fn of(variant: &Variant) -> Answer<Surveyed> {
        Ok(match variant.is_on_ramp() {
            true => Surveyed::OnRamp(ramp::audit(variant, &|| {})?.into()),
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

fn survey(variant: &Variant) -> Answer<Survey> {
    let audit = audit(variant, &|| {})?;
    let size = shown_size([&audit]);
    Ok(Survey {
        along_mesh: error_along_mesh(variant, SHOWN_SIZE),
        along_coarser_mesh: if size < SHOWN_SIZE { error_along_mesh(variant, size) } else { None },
        map: audit.values.iter().any(|(name, _)| name == "alpha").then(|| map(variant, &audit)),
        waves: waves(variant, &audit),
        audit,
    })
}
