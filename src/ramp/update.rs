//! One cell's step: the states on its four edges, and their balance.
//!
//! The formulas are given for a right edge. For a top edge, swap `x` with `y` and `lambda` with `mu`.

use super::fit::Site;
use super::mesh::{Cell, Mesh};
use super::reconstruction::Reconstruction;
use super::weights::{Input, Weights};
use super::{Method, Options, Slopes};

/// The fields that a step reads. `as usize` indexes an [`Update`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    Old,
    /// MPRKC's first stage.
    Predicted,
    New,
}

/// A cell's new value, as weights on each [`Level`].
pub(super) type Update = [Weights; 3];

/// What an update computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    /// The plain MUSCL step that MPRKC starts with.
    Predictor,
    Final,
}

/// The state on an edge, averaged over the step.
enum EdgeState {
    /// From old values alone.
    OneStep(Weights),
    /// The mean of one reconstruction on the old values and on a later level.
    Trapezoidal(Weights, Level),
}

pub(super) struct Step<'a> {
    pub mesh: &'a Mesh,
    pub options: &'a Options,
    /// `lambda` and `mu`.
    pub courant: [f64; 2],
    pub stage: Stage,
}

impl Step<'_> {
    /// `Snew = S - [lambda (ax Ex - (ax Ex)[i-1,j]) + mu (ay Ey - (ay Ey)[i,j-1])] / alpha`.
    /// Nothing crosses the wall. A solid cell has no weights.
    pub fn update(&self, cell: Cell) -> Update {
        let mut update = [Weights::ZERO; 3];
        let Some(shape) = self.mesh.shape(cell) else {
            return update;
        };
        let site = Site { mesh: self.mesh, cell, offset: [0, 0], shape };
        let at = |step| site.neighbour(step).map(|site| Reconstruction::new(site, self.options));
        let (own, left, below, corner) = (at([0, 0]), at([-1, 0]), at([0, -1]), at([-1, -1]));

        // Each edge: its axis, its sign, the cell upwind of it, and the cell upwind of that across the axis.
        let edges =
            [(0, -1.0, &own, &below), (0, 1.0, &left, &corner), (1, -1.0, &own, &left), (1, 1.0, &below, &corner)];
        let mut add = |level: Level, weights| update[level as usize] = update[level as usize] + weights;
        for (axis, sign, donor, beside) in edges {
            let Some(donor) = donor else { continue };
            let share = sign * self.courant[axis] * donor.site.shape.apertures[axis] / shape.volume;
            match self.edge_state(axis, donor, beside.as_ref()) {
                EdgeState::OneStep(state) => add(Level::Old, share * state),
                EdgeState::Trapezoidal(state, later) => {
                    let half = share / 2.0 * state;
                    add(Level::Old, half);
                    add(later, half);
                }
            }
        }
        add(Level::Old, Weights::of(Input::Value([0, 0])));
        update
    }

    fn edge_state(&self, axis: usize, donor: &Reconstruction, beside: Option<&Reconstruction>) -> EdgeState {
        if self.stage == Stage::Predictor {
            return EdgeState::OneStep(self.muscl(axis, donor, beside));
        }
        let quadratic = self.options.slopes == Slopes::Quadratic;
        if self.mesh.has_implicit_edge(donor.site.cell, axis) {
            let state = if quadratic { donor.quadratic(axis) } else { donor.linear(axis) };
            return EdgeState::Trapezoidal(state, Level::New);
        }
        // On a full cell the quadratic's edge mean is R + Hxx/12. With that on every explicit edge,
        // both sides of a transition cell make the same error.
        let bend = if quadratic { donor.curvature[axis] / 12.0 } else { Weights::ZERO };
        match self.options.method {
            Method::Muscl => EdgeState::OneStep(self.muscl(axis, donor, beside) + bend),
            Method::Musclmod => EdgeState::OneStep(self.musclmod(axis, donor, beside) + bend),
            Method::Mprkc => EdgeState::Trapezoidal(donor.linear(axis) + bend, Level::Predicted),
        }
    }

    /// `Px = Rx - lambda gx/2`: half a step along one axis.
    fn half_step(&self, axis: usize, cell: &Reconstruction) -> Weights {
        cell.linear(axis) - self.courant[axis] / 2.0 * cell.gradient[axis]
    }

    /// `Mx = Px - mu (Py - Py[i,j-1])/2`: unsplit MUSCL, its corners coupled through the half steps.
    /// With no cell to take the difference to, `gy - mu Hyy/2` stands for it.
    fn muscl(&self, axis: usize, donor: &Reconstruction, beside: Option<&Reconstruction>) -> Weights {
        let across = 1 - axis;
        let difference = match beside {
            Some(beside) => self.half_step(across, donor) - self.half_step(across, beside),
            None => donor.gradient[across] - self.courant[across] / 2.0 * donor.curvature[across],
        };
        self.half_step(axis, donor) - self.courant[across] / 2.0 * difference
    }

    /// `Ex = Mx + lambda (lambda - 1)/4 Hxx + mu (2 lambda - 1)/4 Hxy` (May and Laakmann).
    fn musclmod(&self, axis: usize, donor: &Reconstruction, beside: Option<&Reconstruction>) -> Weights {
        // A cut cell's half step has another error than a full cell's, which would undo the fit's accuracy.
        let fitted = matches!(self.options.slopes, Slopes::Fit | Slopes::Quadratic);
        let beside = beside.filter(|beside| !(fitted && self.mesh.meets_wall(beside.site.cell)));
        let (along, across) = (self.courant[axis], self.courant[1 - axis]);
        self.muscl(axis, donor, beside)
            + along * (along - 1.0) / 4.0 * donor.curvature[axis]
            + across * (2.0 * along - 1.0) / 4.0 * donor.twist
    }
}
