//! Takes single steps with a solver and with the scheme, and finds where they first differ.

use super::fields::{Fields, ValueSlot};
use super::mesh::Mesh;
use super::outcome::Difference;
use crate::numeric::{Random, SolutionTime, Stepper, TrueSolution};
use crate::scheme::Component;

const RANDOM_TRIALS: usize = 60;
/// Two values agree if they differ by this share of 1 plus their size.
const AGREEING: f64 = 1e-11;
/// The most that is allowed on top of that for the digits lost in a small cell.
const MOST_LOST: f64 = 0.01;
/// Boundary data are compared at these shares of a lap.
const DATA_TIMES: [f64; 3] = [0.0, 0.29, 0.61];

/// One step of the user's solver.
pub(super) type SolverStep<'a> = &'a mut dyn FnMut(&Mesh, &Fields, &[f64]) -> Vec<f64>;

/// A difference, with the component whose new value has it and the one whose old values it names.
pub(super) type LocatedDifference = (Difference, [Component; 2]);

/// A new value that differs: its place among the values, the scheme's, and the solver's.
type Mismatch = (usize, f64, f64);

pub(super) fn checked_step(
    step: SolverStep,
    view: &Mesh,
    fields: &Fields,
    old: &[f64],
) -> Result<Vec<f64>, LocatedDifference> {
    let (new, slots) = (step(view, fields, old), fields.returned());
    if new.len() != slots.len() {
        return Err((Difference::Length { expected: slots.len(), found: new.len() }, [Component::S; 2]));
    }
    match new.iter().zip(slots).find(|(value, _)| !value.is_finite()) {
        Some((_, &(component, index))) => Err((Difference::NotFinite { cell: view.labels[index] }, [component; 2])),
        None => Ok(new),
    }
}

pub(super) struct StepComparison<'a> {
    pub view: Mesh,
    pub fields: Fields,
    pub stepper: Stepper,
    pub step: SolverStep<'a>,
}

impl StepComparison<'_> {
    /// The first new value in which the two steps differ, for data of size 1. `probe` gives the true data.
    fn mismatch(
        &mut self,
        old: &[f64],
        probe: &dyn Fn(usize, isize) -> f64,
    ) -> Result<Option<Mismatch>, LocatedDifference> {
        self.fields
            .slots
            .iter()
            .zip(old)
            .for_each(|(&(component, index), &value)| self.stepper.set(component, index, value));
        self.stepper.step(probe);
        let found = checked_step(self.step, &self.view, &self.fields, old)?;
        let differs = |(place, &(component, index)): (usize, &ValueSlot)| {
            let expected = self.stepper.get(component, index);
            // A solver that divides by a small width loses that many digits there, and is right all the same.
            let lost = 16.0 * f64::EPSILON * (1.0 + self.view.lambda) * self.view.h / self.view.widths[index];
            let tolerance = AGREEING * (1.0 + expected.abs()) + lost.min(MOST_LOST);
            ((found[place] - expected).abs() > tolerance).then_some((place, expected, found[place]))
        };
        Ok(self.fields.returned().iter().enumerate().find_map(differs))
    }

    /// Steps each unit vector. Of the weights that differ, it names the leftmost on the leftmost cell of
    /// the first state.
    pub fn weights(&mut self) -> Result<(), LocatedDifference> {
        let (cells, count) = (self.view.labels.len(), self.fields.slots.len());
        let mut gaps = Vec::new();
        for source in 0..count {
            let mut unit = vec![0.0; count];
            unit[source] = 1.0;
            if let Some((place, expected, found)) = self.mismatch(&unit, &|_, _| 0.0)? {
                let ((component, index), (read, source)) = (self.fields.slots[place], self.fields.slots[source]);
                let offset = ((source + cells + cells / 2 - index) % cells) as i32 - (cells / 2) as i32;
                let offset = if self.view.bounded { source as i32 - index as i32 } else { offset };
                let cell = self.view.labels[index];
                let difference = Difference::Weight { cell, source: cell + offset, expected, found };
                gaps.push(((place, offset), (difference, [component, read])));
            }
        }
        gaps.into_iter().min_by_key(|gap| gap.0).map_or(Ok(()), |gap| Err(gap.1))
    }

    /// Noise, and random walks that mostly rise or fall, so that a limiter takes each of its branches.
    /// If there is a range, the values of the first state lie in it.
    pub fn seeded_data(&mut self, solution: &TrueSolution, range: Option<[f64; 2]>) -> Result<(), LocatedDifference> {
        let cells = self.view.labels.len();
        let mut random = Random(7);
        for trial in 0..RANDOM_TRIALS {
            let (memory, drift) = [(0.0, 0.0), (1.0, 0.8), (1.0, -0.8)][trial % 3];
            let mut old = Vec::new();
            for (field, is_first) in self.fields.list.iter().zip(std::iter::successors(Some(true), |_| Some(false))) {
                // Other states are as often the size of a slope as that of a value.
                let (memory, mut level) = (if is_first || trial % 2 == 0 { memory } else { 0.0 }, 0.0);
                for _ in 0..field.count {
                    level = memory * level + ((random.signed() + drift) * 32.0).round();
                    old.push(level);
                }
            }
            // A power of two keeps the data short in print.
            let scale = old.iter().fold(1.0, |scale: f64, value| scale.max(value.abs())).log2().ceil().exp2();
            old.iter_mut().for_each(|value| *value /= scale);
            if let Some([low, high]) = range {
                old[..cells].iter_mut().for_each(|value| *value = low.midpoint(high) + *value * (high - low) / 2.0);
            }
            if let Some((place, expected, found)) =
                self.mismatch(&old, &|probe, cell| solution.coefficient(probe, cell))?
            {
                let (component, index) = self.fields.slots[place];
                // The values of the first state come first.
                let is_ghost = |k: usize| self.view.bounded && !(2..cells + 2).contains(&(index + k));
                let around = |k| if is_ghost(k) { f64::NAN } else { old[(index + 2 * cells + k - 2) % cells] };
                let (cell, around) = (self.view.labels[index], std::array::from_fn(around));
                return Err((Difference::Value { cell, around, expected, found }, [component, Component::S]));
            }
        }
        Ok(())
    }

    /// Steps from the true solution, with its boundary data, at some times within `span`.
    pub fn boundary_data(&mut self, solution: &TrueSolution, span: f64) -> Result<(), LocatedDifference> {
        let times = if self.view.bounded { &DATA_TIMES[..] } else { &[] };
        for laps in times {
            let time = SolutionTime::with_origin_at([laps * span, 0.0]);
            let old: Vec<f64> =
                self.fields.slots.iter().map(|&(component, index)| solution.cell(component, index, time)).collect();
            self.view.begin(time);
            if let Some((place, expected, found)) =
                self.mismatch(&old, &|probe, cell| solution.probe(probe, cell, time))?
            {
                let (component, index) = self.fields.slots[place];
                return Err((
                    Difference::BoundaryData { cell: self.view.labels[index], expected, found },
                    [component; 2],
                ));
            }
        }
        Ok(())
    }
}
