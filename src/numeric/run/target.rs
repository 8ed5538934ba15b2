//! What a run starts from and is compared with: the true solution, and perhaps a correction to it.

use crate::numeric::families::SolutionTime;
use crate::numeric::solution::TrueSolution;
use crate::numeric::step::Stepper;
use crate::numeric::{RunError, RunMesh};
use crate::scheme::{Component, Label, Role, Scheme};
use std::sync::Arc;

/// A true value whose terms are this many times larger than all the data keeps too few digits.
const CANCELLING: f64 = 1e7;
/// The data that will flow in are looked at so many times before a run.
const INFLOW_SAMPLES: u64 = 64;

/// Start from, and compare with, the exact data plus `gamma(k, component, label) h^order q_k^(order)` for each
/// unknown `q_k`. The derivative is taken at the cell's centre and at the component's own time. 1d only.
#[derive(Clone)]
pub(crate) struct Correction {
    pub order: u32,
    pub gamma: Arc<dyn Fn(usize, Component, Label) -> f64 + Send + Sync>,
}

pub(super) struct Target<'a> {
    pub scheme: &'a Scheme,
    pub mesh: &'a RunMesh,
    pub solution: TrueSolution<'a>,
    pub correction: Option<&'a Correction>,
}

impl Target<'_> {
    fn correction(&self, component: Component, index: usize, time: SolutionTime) -> f64 {
        self.correction.map_or(0.0, |Correction { order, gamma }| {
            let back = if let Role::Level { back, .. } = self.scheme.components[component.0].role { back } else { 0 };
            let time = self.solution.earlier(time, back);
            let label = self.mesh.label(index);
            let part = |k| gamma(k, component, label) * self.solution.scaled_derivative(k, *order, index, time);
            (0..self.scheme.equation.unknowns().len()).map(part).sum()
        })
    }

    pub(super) fn value(&self, component: Component, index: usize, time: SolutionTime) -> f64 {
        self.solution.cell(component, index, time) + self.correction(component, index, time)
    }

    /// Sets every state and earlier level. Returns the largest value in size, and the largest sum of terms
    /// that went into one. Data that could give no order are refused.
    pub(super) fn load(&self, stepper: &mut Stepper) -> Result<(f64, f64), RunError> {
        let (mut size, mut summed) = (0.0_f64, (0.0, Component::S, 0));
        let start = self.solution.time(0);
        for component in self.scheme.components_where(|role| role != Role::Stage) {
            let (mut least, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY);
            for index in 0..self.mesh.cells() {
                let (value, terms) = self.solution.first_value(component, index);
                let value = value + self.correction(component, index, start);
                if !value.is_finite() {
                    return Err(RunError::DataNotFinite { x: self.mesh.span(index).0 });
                }
                (least, greatest) = (least.min(value), greatest.max(value));
                summed = if terms > summed.0 { (terms, component, index) } else { summed };
                stepper.set(component, index, value);
            }
            size = size.max(greatest).max(-least);
            if component == Component::S && greatest - least <= 8.0 * f64::EPSILON * size {
                return Err(RunError::ConstantData);
            }
        }
        let (terms, component, index) = summed;
        if terms > CANCELLING * size {
            let name = self.scheme.components[component.0].name.clone();
            return Err(RunError::CancellingData { name, label: self.mesh.label(index) });
        }
        Ok((size, terms.max(size)))
    }

    /// The largest true value of a state at some time, by which a source may have raised it.
    pub(super) fn size_at(&self, time: SolutionTime) -> f64 {
        let places = self.scheme.states().flat_map(|state| (0..self.mesh.cells()).map(move |index| (state, index)));
        places.map(|(state, index)| self.solution.cell(state, index, time).abs()).fold(0.0, f64::max)
    }

    /// The largest size of the data that flow in during these steps.
    pub(super) fn inflow(&self, steps: u64) -> Result<f64, RunError> {
        let samples = if self.mesh.is_bounded() { steps.min(INFLOW_SAMPLES) } else { 0 };
        let ends = if self.scheme.equation.is_implied() { vec![0] } else { vec![0, self.mesh.cells() - 1] };
        let mut size = 0.0_f64;
        for time in (1..=samples).map(|sample| self.solution.time(steps * sample / samples)) {
            for &index in &ends {
                let value = self.solution.cell(Component::S, index, time);
                if !value.is_finite() {
                    return Err(RunError::LaterDataNotFinite { x: self.solution.source_of(index as isize, time) });
                }
                size = size.max(value.abs());
            }
        }
        Ok(size)
    }
}
