//! Cell values, and the step that advances them.
//!
//! The components are found set by set, in the order of [`Weights::order`]. For each set the interior kernels
//! sweep the whole mesh and the near cells are then written over. That gives the explicit cells their values
//! and the implicit cells their right sides, which one solve replaces by values.

mod band;
mod forcing;
mod integrator;
mod kernel;
mod layout;
mod marching;
mod near_rows;
mod plane;
mod right_side;
mod system;
mod tiles;

pub(crate) use integrator::NODES;
pub(crate) use marching::{Marching, Substeps};

use super::mesh::reach;
use super::weights::Weights;
use super::{RunError, RunMesh, Undetermined};
use crate::scheme::{Component, Role, Step};
use band::BandLu;
use kernel::Supply;
use layout::Layout;
use plane::PlaneSolver;
use right_side::RightSide;
use std::borrow::Cow;
use std::ops::Range;
use system::{Failure, ImplicitSystem};

/// The most values, of all components, in a run.
const MOST_VALUES: f64 = 4e8;

enum Factors {
    Line(BandLu),
    Plane(Box<PlaneSolver>),
}

/// Components that are solved together.
struct Set {
    right_sides: Vec<(Component, RightSide)>,
    /// `None` if every cell is explicit.
    factors: Option<Factors>,
}

impl Set {
    /// Gives the cells at these places their right sides.
    fn sweep(&mut self, layout: &Layout, old: &[f64], supply: Supply, places: Range<usize>, new: &mut [f64]) {
        for (component, side) in &mut self.right_sides {
            let field = layout.field(*component);
            let (earlier, rest) = new.split_at_mut(field.start);
            side.apply([old, earlier], supply, &places, &mut rest[..field.len()]);
        }
    }

    fn fill_ghosts(&self, layout: &Layout, new: &mut [f64]) {
        self.right_sides.iter().for_each(|(component, _)| layout.fill_ghosts(&mut new[layout.field(*component)]));
    }
}

pub(crate) struct Stepper {
    layout: Layout,
    is_bounded: bool,
    sets: Vec<Set>,
    /// The states and the earlier levels: what one step hands to the next.
    kept: Vec<Component>,
    /// The largest factor by which a cell's update magnifies round-off.
    pub magnitude: f64,
    old: Vec<f64>,
    new: Vec<f64>,
}

impl Stepper {
    /// The scheme's step on this mesh, with all values zero.
    pub fn new(scheme: &Step, mesh: &RunMesh) -> Result<Stepper, RunError> {
        RunError::limit("values", mesh.cells() as f64 * scheme.components.len() as f64, MOST_VALUES)?;
        let fitted = match mesh.fitted(scheme)? {
            Cow::Owned(fitted) => scheme.map(|_| Some(fitted)),
            Cow::Borrowed(_) => None,
        };
        let weights = Weights::on_mesh(fitted.as_ref().unwrap_or(scheme), mesh)?;
        // A solved row reads further than the stencil that it came from.
        let solved = weights.layout.near.values().flatten().flat_map(|row| &row.known);
        let further = solved.map(|(tap, _)| tap.offset[0].unsigned_abs()).max().unwrap_or(0);
        let layout = Layout::new(mesh.shape, reach(scheme) + further as usize, &weights.order.concat());
        let systems: Vec<_> =
            weights.order.iter().map(|set| ImplicitSystem::new(&weights, set, mesh, &layout)).collect();
        let mut on_plane = systems.iter().filter(|system| scheme.dimension == 2 && !system.is_explicit());
        on_plane.try_for_each(PlaneSolver::check_size)?;
        let (mut old, mut new) = (layout.reserve()?, layout.reserve()?);

        let refusal = |failure| match failure {
            Failure::Singular { index, component } => {
                RunError::NearlySingular(Undetermined::new(scheme, component, mesh.label(index)))
            }
            Failure::TooLarge(error) => error,
        };
        let mut sets = Vec::new();
        for system @ ImplicitSystem { members, .. } in &systems {
            let factors = match scheme.dimension {
                _ if system.is_explicit() => None,
                1 => Some(Factors::Line(BandLu::new(system)?)),
                _ => Some(Factors::Plane(Box::new(PlaneSolver::new(system).map_err(refusal)?))),
            };
            let right_sides =
                members.iter().map(|&member| (member, RightSide::new(&weights, member, members, mesh, &layout)));
            sets.push(Set { right_sides: right_sides.collect(), factors });
        }
        // Filling the fields can take a second, so it waits until no limit is left.
        [&mut old, &mut new].into_iter().for_each(|values| values.resize(layout.size(), 0.0));
        for (set, system) in sets.iter().zip(&systems) {
            if let Some(Factors::Line(factors)) = &set.factors {
                factors.check(system, &mut new).map_err(refusal)?;
            }
        }
        let right_sides = sets.iter().flat_map(|set| &set.right_sides);
        let magnitude = right_sides.map(|(_, side)| side.magnitude).fold(1.0, f64::max);
        let kept = scheme.components_where(|role| role != Role::Stage).collect();
        Ok(Stepper { layout, is_bounded: mesh.is_bounded(), sets, kept, magnitude, old, new })
    }

    /// A component's value on the cell of some index. A stage has the one that the last step gave it.
    pub fn get(&self, component: Component, index: usize) -> f64 {
        self.old[self.layout.field(component).start + self.layout.place(index)]
    }

    pub fn set(&mut self, component: Component, index: usize, value: f64) {
        self.old[self.layout.field(component).start + self.layout.place(index)] = value;
    }

    /// Takes one step. `probe` gives the probe of some number on a cell or a ghost cell.
    pub fn step(&mut self, probe: &dyn Fn(usize, isize) -> f64) {
        let Stepper { layout, is_bounded, sets, kept, old, new, .. } = self;
        let supply = |number, place| {
            probe(number, if *is_bounded { layout.column(place) } else { layout.index(place) as isize })
        };
        kept.iter().for_each(|&component| layout.fill_ghosts(&mut old[layout.field(component)]));
        let count = sets.len();
        for (position, set) in sets.iter_mut().enumerate() {
            set.sweep(layout, old, &supply, layout.interior(), new);
            match &mut set.factors {
                Some(Factors::Line(factors)) => factors.solve(new),
                Some(Factors::Plane(factors)) => factors.solve(new),
                None => {}
            }
            if position + 1 < count {
                set.fill_ghosts(layout, new);
            }
        }
        std::mem::swap(old, new);
    }

    /// A column of the step's matrix on these places: the step from 1 in one of them and 0 in the others, without exact data.
    pub fn column(&mut self, places: &[(Component, usize)], column: usize) -> Vec<f64> {
        for (k, &(component, index)) in places.iter().enumerate() {
            self.set(component, index, f64::from(k == column));
        }
        self.step(&|_, _| 0.0);
        places.iter().map(|&(component, index)| self.get(component, index)).collect()
    }

    /// One step from these values of `S`, for a scheme with one state.
    pub fn applied_to(&mut self, values: &[f64], probe: &dyn Fn(usize, isize) -> f64) -> Vec<f64> {
        values.iter().enumerate().for_each(|(index, &value)| self.set(Component::S, index, value));
        self.step(probe);
        (0..values.len()).map(|index| self.get(Component::S, index)).collect()
    }

    /// Whether all values are within `large`. Those below `tiny` become zero, before they decay into slow subnormals.
    pub(super) fn tidy(&mut self, tiny: f64, large: f64) -> bool {
        self.kept.iter().all(|&component| {
            let values = &mut self.old[self.layout.field(component)];
            self.layout.fill_ghosts(values);
            tidy(values, tiny, large)
        })
    }
}

#[multiversion::multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2", "x86_64+avx"))]
fn tidy(values: &mut [f64], tiny: f64, large: f64) -> bool {
    let mut bounded = true;
    for value in values {
        bounded &= value.abs() <= large;
        *value = if value.abs() < tiny { 0.0 } else { *value };
    }
    bounded
}
