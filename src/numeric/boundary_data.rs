//! The true data that the steps of a run read. Those at the ends of a bounded mesh are read in every step,
//! and by several cells, so they are kept. So are the values of a coefficient.

use super::families::SolutionTime;
use super::solution::TrueSolution;
use super::{RunError, RunMesh};
use crate::scheme::{End, Probe, Scheme};
use std::cell::Cell;

/// What is kept of one probe on one cell.
#[derive(Clone, Copy)]
enum Kept {
    Nothing,
    /// Its value in the step of this number.
    Value(u64, f64),
    /// On a sine it is `a·cos(kt) + b·sin(kt)`.
    Amplitudes([f64; 2]),
}

pub(super) struct BoundaryData<'a> {
    solution: &'a TrueSolution<'a>,
    mesh: &'a RunMesh,
    /// Data are kept from `ghosts` cells outside each end, on `depth` cells.
    ghosts: isize,
    depth: usize,
    /// By probe, end and cell.
    kept: Vec<Cell<Kept>>,
    /// For each probe that reads a coefficient, its values from `ghosts` cells before the first on.
    coefficients: Vec<Vec<f64>>,
    step: u64,
    time: SolutionTime,
    /// `cos(kt)` and `sin(kt)`.
    turn: [f64; 2],
    /// Where the data were first found not to be finite.
    undefined_at: Cell<Option<f64>>,
}

impl<'a> BoundaryData<'a> {
    pub fn new(scheme: &Scheme, mesh: &'a RunMesh, solution: &'a TrueSolution) -> BoundaryData<'a> {
        let ghosts = super::mesh::reach(scheme);
        let closure = End::BOTH.map(|end| scheme.closure(end) as usize).into_iter().max().unwrap_or(0);
        let depth = if scheme.is_bounded() { closure + 2 * ghosts } else { 0 };
        let cells = -(ghosts as isize)..(mesh.cells() + ghosts) as isize;
        let values = |(number, probe): (usize, &Probe)| match probe.is_coefficient(&scheme.equation) {
            true => cells.clone().map(|cell| solution.coefficient(number, cell)).collect(),
            false => Vec::new(),
        };
        BoundaryData {
            coefficients: scheme.probes.iter().enumerate().map(values).collect(),
            solution,
            mesh,
            ghosts: ghosts as isize,
            depth,
            kept: vec![Cell::new(Kept::Nothing); 2 * depth * scheme.probes.len()],
            step: 0,
            time: SolutionTime::default(),
            turn: [1.0, 0.0],
            undefined_at: Cell::new(None),
        }
    }

    /// Moves to the step that follows so many.
    pub fn begin(&mut self, steps: u64) {
        (self.step, self.time) = (steps, self.solution.time(steps));
        self.turn = self.solution.oscillation(self.time);
    }

    /// Fails if a datum so far was not finite, which is no fault of the scheme.
    pub fn check(&self) -> Result<(), RunError> {
        self.undefined_at.get().map_or(Ok(()), |x| Err(RunError::LaterDataNotFinite { x }))
    }

    /// The probe of some number on a cell or a ghost cell, so many steps after the start of the present one.
    pub fn probe(&self, probe: usize, cell: isize, steps: f64) -> f64 {
        if let Some(&value) = self.coefficients[probe].get((cell + self.ghosts) as usize) {
            return value;
        }
        let at = |time: SolutionTime| {
            let value = self.solution.probe(probe, cell, time);
            if !value.is_finite() && self.undefined_at.get().is_none() {
                self.undefined_at.set(Some(self.solution.source_of(cell, time)));
            }
            value
        };
        if steps != 0.0 {
            return at(self.solution.later(self.time, steps));
        }
        let depths = [cell, self.mesh.cells() as isize - 1 - cell].map(|depth| (depth + self.ghosts) as usize);
        let Some(end) = depths.iter().position(|&depth| depth < self.depth) else {
            return at(self.time);
        };
        let kept = &self.kept[(2 * probe + end) * self.depth + depths[end]];
        loop {
            match kept.get() {
                Kept::Amplitudes([a, b]) => return a * self.turn[0] + b * self.turn[1],
                Kept::Value(step, value) if step == self.step => return value,
                _ => kept.set(match self.solution.times_of_amplitudes() {
                    Some(times) => Kept::Amplitudes(times.map(at)),
                    None => Kept::Value(self.step, at(self.time)),
                }),
            }
        }
    }
}
