//! The sizes of a run, which are held against its limits before the memory or the work is spent.

use super::RampError;
use super::layout::RampLayout;
use super::mesh::RampMesh;
use super::pass::PassEquations;
use super::zones::Zones;
use crate::numeric::linear::has_memory;
use crate::numeric::solving_order;
use crate::scheme::ramp::{CellUpdate, Plan, RampStep, Replay};
use crate::scheme::{Cell, Component, Tap};
use crate::support::SortedSet;

/// The most values in the fields of a run.
const MOST_VALUES: usize = 250_000_000;
/// The most weights that no kernel holds.
const MOST_WEIGHTS: usize = 100_000_000;
/// The memory of such a weight: in the rows and the implicit system, and in a cell's own update.
const BYTES_IN_ROWS: usize = 32;
const BYTES_IN_UPDATE: usize = 32;
/// The weights of many cells are foreseen from one in so many. It is a prime, so as to keep no step with the rows.
const SAMPLED: usize = 211;
/// A smaller sample would say little, and so few cells are soon counted.
const LEAST_SAMPLE: usize = 50;

pub(super) struct RunOutline {
    pub layout: RampLayout,
    /// By axis: how far back and how far on a cell reads.
    pub reach: [[i32; 2]; 2],
    /// The components that are solved together, in the order of solution.
    pub groups: Vec<Vec<Component>>,
}

impl RunOutline {
    /// The shared zones, and the cells that need updates of their own. What these already show to be too large is
    /// refused.
    pub fn foresee(step: &RampStep, mesh: &RampMesh) -> Result<(Zones, Vec<Cell>), RampError> {
        let (zones, cells) = Zones::shared(step, mesh)?;
        let (mut replay, mut weights) = (Replay::new(&step.plan, mesh), 0);
        for &cell in cells.iter().step_by(SAMPLED).filter(|_| cells.len() > LEAST_SAMPLE * SAMPLED) {
            weights += SAMPLED * replay.weights_on(cell).unwrap_or(0);
            check_weights(weights)?;
        }
        RunOutline::with(&step.plan, mesh, &zones, weights)?;
        Ok((zones, cells))
    }

    /// For zones that hold every cell.
    pub fn new(plan: &Plan, mesh: &RampMesh, zones: &Zones) -> Result<RunOutline, RampError> {
        RunOutline::with(plan, mesh, zones, zones.near.values().flat_map(CellUpdate::taps).count())
    }

    fn with(plan: &Plan, mesh: &RampMesh, zones: &Zones, own_weights: usize) -> Result<RunOutline, RampError> {
        let (mut reach, mut reads) = ([[0; 2]; 2], SortedSet::new());
        for (component, terms) in zones.updates().flat_map(|update| update.equations.iter().enumerate()) {
            for (Tap { source, offset }, _) in terms.iter().flatten() {
                reach = [0, 1].map(|axis| [reach[axis][0].max(-offset[axis]), reach[axis][1].max(offset[axis])]);
                reads.extend(source.is_new().then_some((Component(component), *source)));
            }
        }
        let (components, ghosts) =
            (plan.components.len(), zones.margin + reach.into_iter().flatten().max().unwrap_or(0));
        let layout = RampLayout { n: mesh.n, ghosts, components };
        let filled = 2 * components + (0..plan.data.len()).filter(|&datum| zones.is_read_by_shared(datum)).count();
        RampError::limit("values", filled * layout.length(), MOST_VALUES)?;

        let equations = PassEquations { mesh, zones, layout, components: &plan.components };
        let groups = solving_order(components, reads.into_iter());
        let weights = own_weights + groups.iter().map(|group| equations.copied_weights(group)).sum::<usize>();
        check_weights(weights)?;
        groups.iter().try_for_each(|group| equations.check_solvable(group))?;

        let values = (2 * components + plan.data.len()) * layout.length();
        let bytes = own_weights * BYTES_IN_UPDATE + weights * BYTES_IN_ROWS + values * size_of::<f64>();
        if has_memory(bytes) { Ok(RunOutline { layout, reach, groups }) } else { Err(RampError::Memory { bytes }) }
    }
}

/// Those of cells' own updates, and of rows that copy a shared one.
fn check_weights(weights: usize) -> Result<(), RampError> {
    RampError::limit("weights outside the interior stencil", weights, MOST_WEIGHTS)
}
