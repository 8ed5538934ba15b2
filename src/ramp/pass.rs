//! The part of a step that gives some components their new values: first the equations that read none of these,
//! and then the others, as one system.

use super::RampError;
use super::implicit::{RampSystem, Unsolvable};
use super::kernel::RampKernel;
use super::layout::RampLayout;
use super::mesh::RampMesh;
use super::rows::{CsrMatrix, FieldSlot, RampRows};
use super::zones::{Zone, Zones};
use crate::scheme::ramp::{TapSum, singular};
use crate::scheme::{Cell, Component, Declaration, Role, Source, Time};
use std::ops::Range;

/// The side of the corner that stands for a zone. An error takes about as many sweeps to leave it as a trial has.
const CORNER: i32 = 96;

pub(super) struct Pass {
    kernels: Vec<RampKernel>,
    direct: RampRows,
    implicit: RampRows,
    system: RampSystem,
    /// The weights of all its equations.
    pub weights: usize,
}

/// What a pass is built from.
pub(super) struct PassEquations<'a> {
    pub mesh: &'a RampMesh,
    pub zones: &'a Zones,
    pub layout: RampLayout,
    pub components: &'a [Declaration],
}

fn reads_new(terms: &TapSum<f64>, group: &[Component]) -> bool {
    terms.iter().any(|(tap, _)| matches!(tap.source, Source::Value(read, Time::New) if group.contains(&read)))
}

impl PassEquations<'_> {
    fn of(&self, component: Component, cell: Cell) -> Option<&TapSum<f64>> {
        let is_solved = self.components[component.0].role == Role::Stage || self.mesh.is_inside(cell);
        self.zones.update(cell)?.equations[component.0].as_ref().filter(|_| is_solved)
    }

    fn slot(&self, source: Source, cell: Cell) -> FieldSlot {
        (self.layout.place(cell) as u32, self.layout.field(source) as u32)
    }

    /// Rows for these equations, and their weights on each other's unknowns, by row number.
    fn rows(&self, equations: &[(Cell, Component)]) -> (RampRows, CsrMatrix) {
        let (mut rows, mut coupling) = (RampRows::default(), CsrMatrix::default());
        rows.targets =
            equations.iter().map(|&(cell, component)| self.slot(Source::Value(component, Time::New), cell)).collect();
        let solved = -self.zones.margin..self.mesh.n + self.zones.margin;
        for &([i, j], component) in equations {
            for &(tap, weight) in self.of(component, [i, j]).into_iter().flatten() {
                let cell = [i + tap.offset[0], j + tap.offset[1]];
                // Beyond the margin a stage has the value that it has on the cell that reads it.
                let is_stage =
                    matches!(tap.source, Source::Value(read, _) if self.components[read.0].role == Role::Stage);
                let slot = self
                    .slot(tap.source, if is_stage && !cell.iter().all(|k| solved.contains(k)) { [i, j] } else { cell });
                match tap.source.is_new().then(|| rows.targets.binary_search(&slot)) {
                    Some(Ok(row)) => coupling.push(row, weight),
                    _ => rows.push(slot, weight),
                }
            }
            rows.end_row();
            coupling.end_row();
        }
        (rows, coupling)
    }

    /// Whether a kernel does a zone's work on a group: none of its equations there is implicit.
    fn has_kernel(&self, zone: usize, group: &[Component]) -> bool {
        let equations = &self.zones.shared[zone].update.equations;
        !group.iter().filter_map(|component| equations[component.0].as_ref()).any(|terms| reads_new(terms, group))
    }

    /// The weights that a group's rows take over from the shared updates.
    pub fn copied_weights(&self, group: &[Component]) -> usize {
        let copied = |zone: usize| {
            let shared = &self.zones.shared[zone];
            shared.cells()
                * group.iter().flat_map(|component| &shared.update.equations[component.0]).map(Vec::len).sum::<usize>()
        };
        (0..self.zones.shared.len()).filter(|&zone| !self.has_kernel(zone, group)).map(copied).sum()
    }

    /// A group's equations: those that read none of its new values, and the others; and how many weights they have.
    /// `left_out` gives the columns in which a zone's cells of a row are left out.
    fn listed(
        &self,
        group: &[Component],
        left_out: &dyn Fn(usize, i32) -> Range<i32>,
    ) -> ([Vec<(Cell, Component)>; 2], usize) {
        let PassEquations { mesh, zones, .. } = *self;
        let (all, mut lists, mut weights) = (-zones.margin..mesh.n + zones.margin, [Vec::new(), Vec::new()], 0);
        for j in all.clone() {
            let taken = (0..zones.shared.len()).map(|zone| zones.columns(zone, j, left_out(zone, j)));
            for (cell, &component) in mesh
                .row_outside(j, all.clone(), taken)
                .flat_map(|cell| group.iter().map(move |component| (cell, component)))
            {
                if let Some(terms) = self.of(component, cell) {
                    lists[usize::from(reads_new(terms, group))].push((cell, component));
                    weights += terms.len();
                }
            }
        }
        (lists, weights)
    }

    /// A group's unknowns, but for those of the shared zones outside the square.
    fn least_unknowns(&self, group: &[Component]) -> usize {
        let PassEquations { mesh, zones, .. } = *self;
        let is_unknown = |terms: Option<&TapSum<f64>>| terms.is_some_and(|terms| reads_new(terms, group));
        let shared = zones.shared.iter().enumerate().map(|(zone, Zone { update, .. })| {
            let cells: usize = (0..mesh.n).map(|j| zones.columns(zone, j, 0..mesh.n).len()).sum();
            cells * group.iter().filter(|component| is_unknown(update.equations[component.0].as_ref())).count()
        });
        let near = zones
            .near
            .keys()
            .map(|&cell| group.iter().filter(|&&component| is_unknown(self.of(component, cell))).count());
        shared.chain(near).sum()
    }

    /// Refuses a system that is too large to be factored, if sweeps fail on a part of it already.
    /// That part is the cells with updates of their own, and the corner of each zone that is furthest from the wall.
    pub fn check_solvable(&self, group: &[Component]) -> Result<(), RampError> {
        let (n, margin) = (self.mesh.n, self.zones.margin);
        let side = CORNER.min(n / 4);
        let left_out = |zone: usize, j: i32| match zone {
            0 if j >= n - side => side..n + margin,
            1 if j < side => -margin..n - side,
            _ => -margin..n + margin,
        };
        RampSystem::check_part(self.least_unknowns(group), || self.rows(&self.listed(group, &left_out).0[1]).1)
    }

    /// `group` is ascending. Its components read no new values but each other's and those of earlier passes.
    pub fn pass(&self, group: &[Component]) -> Result<Pass, RampError> {
        let PassEquations { mesh, zones, layout, .. } = *self;
        let has_kernel: Vec<bool> = (0..zones.shared.len()).map(|zone| self.has_kernel(zone, group)).collect();
        let mut kernels = Vec::new();
        for (zone, &component) in (0..zones.shared.len())
            .filter(|&zone| has_kernel[zone])
            .flat_map(|zone| group.iter().map(move |component| (zone, component)))
        {
            let rows =
                (0..mesh.n).map(|j| (j, zones.columns(zone, j, 0..mesh.n))).filter(|(_, columns)| !columns.is_empty());
            let spans = rows.map(|(j, columns)| layout.place([columns.start, j])..layout.place([columns.end, j]));
            let (terms, target) =
                (&zones.shared[zone].update.equations[component.0], layout.field(Source::Value(component, Time::New)));
            kernels.extend(terms.as_ref().map(|terms| RampKernel::new(terms, target, spans.collect(), &layout)));
        }
        let by_kernel = |zone: usize, j| if has_kernel[zone] && (0..mesh.n).contains(&j) { 0..mesh.n } else { 0..0 };
        let (lists, weights) = self.listed(group, &by_kernel);
        let [(direct, _), (implicit, coupling)] = lists.each_ref().map(|equations| self.rows(equations));
        let system = RampSystem::new(&coupling, lists[1].len(), mesh.n as usize).map_err(|failure| match failure {
            Unsolvable::Singular(row) => singular(&self.components[lists[1][row].1.0], lists[1][row].0).into(),
            Unsolvable::Other(error) => error,
        })?;
        let weights = weights + kernels.iter().map(RampKernel::weights).sum::<usize>();
        Ok(Pass { kernels, direct, implicit, system, weights })
    }
}

impl Pass {
    pub fn unknowns(&self) -> usize {
        self.implicit.values.len()
    }

    /// The places that its rows read in a field.
    pub fn reads(&self, field: usize) -> impl Iterator<Item = usize> {
        self.direct.reads(field).chain(self.implicit.reads(field))
    }

    pub fn apply(&mut self, fields: &mut [Vec<f64>]) -> Result<(), RampError> {
        self.kernels.iter_mut().for_each(|kernel| kernel.apply(fields));
        self.direct.sum(fields);
        self.direct.scatter(fields);
        self.implicit.sum(fields);
        self.system.solve(&mut self.implicit.values)?;
        self.implicit.scatter(fields);
        Ok(())
    }
}
