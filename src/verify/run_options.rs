//! What a run of a variant starts from and is compared with.

use super::error::{Answer, Obstacle};
use super::variant::Variant;
use crate::algebra::{Fraction, budgeted, float};
use crate::exact::{CorrectionFinding, CorrectionPart, OrderAnalysis};
use crate::numeric::{Correction, RunOptions};
use crate::scheme::{Component, End, Label, Scheme, Symbols, block};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// A correction is taken as constant from this many cells on.
const LONGEST_TAIL: i32 = 400;

/// A correction's coefficients on some cells, by unknown and component. It is zero if there are none.
struct CorrectionValues {
    cells: RangeInclusive<i32>,
    values: Vec<Vec<Vec<f64>>>,
}

impl CorrectionValues {
    /// Those of the correction of this order.
    fn new(
        scheme: &Scheme,
        analysis: &OrderAnalysis,
        order: u32,
        cells: RangeInclusive<i32>,
    ) -> Answer<CorrectionValues> {
        if analysis.error_order != Some(order) {
            return Ok(CorrectionValues { cells, values: Vec::new() });
        }
        if !matches!(analysis.finding, CorrectionFinding::Correction(_)) {
            return Err(Obstacle::other("there is no correction to compare with; `audit` says why"));
        }
        let of_part = |part: &CorrectionPart| {
            let of = |component| Ok(part.run_correction(component, cells.clone())?.iter().map(float).collect());
            scheme.components_where(|_| true).map(of).collect::<Answer<_>>()
        };
        let values = budgeted(|| analysis.corrections().iter().map(of_part).collect::<Answer<_>>())??;
        Ok(CorrectionValues { cells, values })
    }

    fn at(&self, unknown: usize, component: Component, i: i32) -> f64 {
        let (first, last) = (*self.cells.start(), *self.cells.end());
        self.values.get(unknown).map_or(0.0, |values| values[component.0][(i.clamp(first, last) - first) as usize])
    }

    /// On a half-line: the value far from its end.
    fn inside(&self, unknown: usize, component: Component, end: End) -> f64 {
        self.at(unknown, component, end.cell(i32::MAX).i)
    }
}

/// The end whose correction may reach across the domain. A system's must both be layers, since each end reflects.
fn source_of_waves(scheme: &Scheme, analysis: &OrderAnalysis) -> Answer<End> {
    let sends_wave = |end: End| {
        analysis.at_end(end).is_some_and(|half| half.error_order == analysis.error_order && !half.is_layer())
    };
    match scheme.equation.translation() {
        Some(velocity) if velocity[0] < Fraction::zero() => Ok(End::Right),
        None if End::BOTH.into_iter().any(sends_wave) => Err(Obstacle::other(
            "the correction at an end may send a wave to the other end, so no one correction serves a whole run",
        )),
        _ => Ok(End::Left),
    }
}

impl Variant<'_> {
    /// How to run this variant, but for the mesh.
    pub fn run_options(&self, steps: Option<u64>, corrected: bool) -> Answer<RunOptions> {
        let correction = corrected.then(|| self.correction()).transpose()?.flatten();
        Ok(RunOptions { steps, profile: self.profile()?, correction, ..RunOptions::default() })
    }

    /// The correction at the run values; `None` for an exact scheme.
    fn correction(&self) -> Answer<Option<Correction>> {
        let scheme = self.at_values()?;
        if !scheme.equation.is_hyperbolic() {
            return Err(Obstacle::other(
                "the error from a corrected solution is measured only for linear first-order equations with constant \
                 coefficients and no source; compare with the exact solution",
            ));
        }
        let analysis = self.order(Symbols::None)?;
        let Some(order) = analysis.error_order else {
            return Ok(None);
        };
        let on = |end: End, cells| CorrectionValues::new(&scheme, analysis.near(end.cell(0)), order, cells);
        if scheme.is_bounded() {
            let depth = |end| scheme.closure(end) + LONGEST_TAIL;
            let ends = [on(End::Left, 0..=depth(End::Left))?, on(End::Right, -depth(End::Right)..=0)?];
            let inflow = source_of_waves(&scheme, &analysis)?;
            // The other end adds its layer to what arrives.
            let gamma = move |unknown, component, label: Label| {
                let here = &ends[label.from as usize];
                let arriving = ends[inflow as usize].inside(unknown, component, inflow);
                let change =
                    if label.from == inflow { 0.0 } else { arriving - here.inside(unknown, component, label.from) };
                here.at(unknown, component, label.i) + change
            };
            return Ok(Some(Correction { order, gamma: Arc::new(gamma) }));
        }
        let labels = || scheme.near.cells::<i32>();
        let around = labels().min().unwrap_or(0) - LONGEST_TAIL..=labels().max().unwrap_or(0) + LONGEST_TAIL;
        let coefficients = on(End::Left, scheme.period().map_or(around, block))?;
        Ok(Some(Correction {
            order,
            gamma: Arc::new(move |unknown, component, label| coefficients.at(unknown, component, label.i)),
        }))
    }
}
