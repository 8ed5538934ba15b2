//! Time stepping: true data and ghost cells, and then the components in the order in which they read each other.

use super::RampError;
use super::flow::RampFlow;
use super::layout::RampLayout;
use super::mesh::RampMesh;
use super::outline::RunOutline;
use super::pass::{Pass, PassEquations};
use super::truth::TruthSampler;
use super::zones::{Meanings, Zones};
use crate::numeric::{ExactSolution, NODES};
use crate::scheme::ramp::{Plan, RampStep};
use crate::scheme::{Cell, Component, Role, Source, Stepping, Tap, Time};
use crate::support::SortedSet;

/// What the true solution supplies.
struct Given<'a> {
    plan: &'a Plan,
    mesh: &'a RampMesh,
    solution: ExactSolution,
    meanings: Meanings,
    /// How far outside the square it is read.
    margin: i32,
}

impl<'a> Given<'a> {
    fn datum(&self, datum: usize, steps: f64) -> TruthSampler<'a> {
        TruthSampler::new(&self.solution, self.mesh, &self.plan.data[datum], steps).tabulated(self.margin)
    }

    /// What a state or an earlier level stands for on any fluid cell, after so many steps. `None` for a stage.
    fn component(&self, component: Component, steps: f64) -> Option<impl Fn(Cell) -> f64> {
        let (Component(state), steps) = match self.plan.components[component.0].role {
            Role::State => (component, steps),
            Role::Level { of, back } => (of, steps - f64::from(back)),
            Role::Stage => return None,
        };
        let read: SortedSet<Source> = self.meanings.all(state).flatten().map(|(tap, _)| tap.source).collect();
        let samplers = (0..self.plan.data.len()).map(|k| read.contains(&Source::True(k)).then(|| self.datum(k, steps)));
        let mut samplers: Vec<Option<TruthSampler>> = samplers.collect();
        // Most states stand for one datum, on their own cell.
        let only = match self.meanings.all(state).collect::<Vec<_>>()[..] {
            [terms] => match terms[..] {
                [(Tap { source: Source::True(k), offset: [0, 0] }, 1.0)] => samplers[k].take(),
                _ => None,
            },
            _ => None,
        };
        Some(move |[i, j]: Cell| {
            if let Some(only) = &only {
                return only.on([i, j]);
            }
            let term = |(Tap { source, offset }, weight): &(Tap, f64)| match source {
                Source::True(k) => {
                    samplers[*k].as_ref().map_or(0.0, |sampler| weight * sampler.on([i + offset[0], j + offset[1]]))
                }
                _ => 0.0,
            };
            self.meanings.of(state, [i, j]).iter().map(term).sum()
        })
    }
}

pub(super) struct Solver<'a> {
    pub mesh: &'a RampMesh,
    pub zones: Zones,
    pub layout: RampLayout,
    pub steps_taken: usize,
    /// By [`RampLayout::field`]. The first holds `S`.
    pub fields: Vec<Vec<f64>>,
    given: Given<'a>,
    /// The fluid ghost cells that may be read.
    ghosts: Vec<Cell>,
    /// For each true datum, the cells on which the step reads it.
    data_read: Vec<Vec<Cell>>,
    /// If there is a flow, they evaluate the rate.
    passes: Vec<Pass>,
    flow: Option<RampFlow>,
}

impl<'a> Solver<'a> {
    /// A solver at time zero, on true data.
    pub fn new(step: &'a RampStep, mesh: &'a RampMesh, solution: ExactSolution) -> Result<Self, RampError> {
        let (plan, n, (zones, own_cells)) = (&step.plan, mesh.n, RunOutline::foresee(step, mesh)?);
        let mut zones = zones.completed(plan, mesh, own_cells)?;
        let flow = match step.stepping {
            Stepping::Discrete => None,
            Stepping::Continuous => Some(RampFlow::new(&mut zones, &plan.components, solution.evolution.lambda())?),
        };
        let RunOutline { layout, reach, groups } = RunOutline::new(plan, mesh, &zones)?;
        let components = plan.components.len();
        let equations = PassEquations { mesh, zones: &zones, layout, components: &plan.components };
        let passes: Vec<Pass> = groups.iter().map(|group| equations.pass(group)).collect::<Result<_, _>>()?;

        let [columns, rows] = reach.map(|[low, high]| -zones.margin - low..n + zones.margin + high);
        let outside = |j: i32| mesh.row_outside(j, columns.clone(), (0..n).contains(&j).then_some(0..n));
        let ghosts: Vec<Cell> = rows.flat_map(outside).collect();
        let data_read = (0..plan.data.len()).map(|k| match zones.is_read_by_shared(k) {
            true => mesh.cells().map(|(cell, _)| cell).chain(ghosts.iter().copied()).collect(),
            false => {
                let places: SortedSet<usize> =
                    passes.iter().flat_map(|pass| pass.reads(layout.field(Source::True(k)))).collect();
                places.into_iter().map(|place| layout.cell(place)).collect()
            }
        });
        let data_read: Vec<Vec<Cell>> = data_read.collect();
        let meanings = Meanings::new(step, mesh, -layout.ghosts..n + layout.ghosts)?;
        let offsets = (0..components).filter(|&k| plan.components[k].role == Role::State).flat_map(|k| meanings.all(k));
        let margin = layout.ghosts + offsets.flatten().flat_map(|(tap, _)| tap.offset).map(i32::abs).max().unwrap_or(0);
        let given = Given { plan, mesh, solution, meanings, margin };

        let mut fields: Vec<Vec<f64>> = (0..2 * components).map(|_| vec![0.0; layout.length()]).collect();
        fields.extend(data_read.iter().map(|cells| vec![0.0; if cells.is_empty() { 0 } else { layout.length() }]));
        for component in (0..components).map(Component) {
            if let (Some(value), field) =
                (given.component(component, 0.0), &mut fields[layout.field(Source::Value(component, Time::Old))])
            {
                let cells = mesh.cells().map(|(cell, _)| cell).chain(ghosts.iter().copied());
                cells.for_each(|cell| field[layout.place(cell)] = value(cell));
            }
        }
        Ok(Self { mesh, zones, layout, steps_taken: 0, fields, given, ghosts, data_read, passes, flow })
    }

    pub fn step(&mut self) -> Result<(), RampError> {
        let Some(mut flow) = self.flow.take() else { return self.own_step() };
        let outcome = (0..flow.substeps.count).try_for_each(|substep| self.substep(&mut flow, substep));
        (self.flow, self.steps_taken) = (Some(flow), self.steps_taken + 1);
        outcome
    }

    /// What the true solution supplies after so many steps: the data that are read, and then the states on the ghosts.
    fn supplied(&self, steps: f64) -> Vec<f64> {
        let mut values = Vec::new();
        for (datum, cells) in self.data_read.iter().enumerate().filter(|(_, cells)| !cells.is_empty()) {
            let sampler = self.given.datum(datum, steps);
            values.extend(cells.iter().map(|&cell| sampler.on(cell)));
        }
        for value in self.states().filter_map(|state| self.given.component(state, steps)) {
            values.extend(self.ghosts.iter().map(|&cell| value(cell)));
        }
        values
    }

    fn substep(&mut self, flow: &mut RampFlow, substep: u32) -> Result<(), RampError> {
        flow.history.pop_front();
        for node in flow.history.len()..NODES {
            flow.history.push_back(self.supplied(self.steps_taken as f64 + flow.substeps.time_of(node, substep)));
        }
        let layout = self.layout;
        let times = |state| [Time::Old, Time::New].map(|time| layout.field(Source::Value(state, time)));
        let states: Vec<[usize; 2]> = self.states().map(times).collect();
        let mut sums: Vec<Vec<f64>> = states.iter().map(|&[old, _]| self.fields[old].clone()).collect();
        // All rates here are linear, so each stage but the first reads the last increment alone.
        for (stage, increment) in flow.substeps.integrator.increments.iter().enumerate() {
            let data =
                self.data_read.iter().enumerate().map(|(datum, cells)| (layout.field(Source::True(datum)), cells));
            let targets = data.chain(states.iter().map(|&[old, _]| (old, &self.ghosts)));
            let places = targets.flat_map(|(field, cells)| cells.iter().map(move |&cell| (field, layout.place(cell))));
            for (index, (field, place)) in places.enumerate() {
                self.fields[field][place] = flow.supplied(stage, index);
            }
            for &[_, new] in &states {
                self.ghosts.iter().for_each(|&cell| self.fields[new][layout.place(cell)] = 0.0);
            }
            self.passes.iter_mut().try_for_each(|pass| pass.apply(&mut self.fields))?;
            for (&[old, new], sum) in states.iter().zip(&mut sums) {
                self.fields.swap(old, new);
                sum.iter_mut().zip(&self.fields[old]).for_each(|(sum, value)| *sum += increment.weight * value);
            }
        }
        states.iter().zip(sums).for_each(|(&[old, _], sum)| self.fields[old] = sum);
        Ok(())
    }

    fn own_step(&mut self) -> Result<(), RampError> {
        let Self { layout, fields, given, .. } = self;
        for (datum, cells) in self.data_read.iter().enumerate().filter(|(_, cells)| !cells.is_empty()) {
            let (sampler, field) =
                (given.datum(datum, self.steps_taken as f64), &mut fields[layout.field(Source::True(datum))]);
            cells.iter().for_each(|&cell| field[layout.place(cell)] = sampler.on(cell));
        }
        self.steps_taken += 1;
        let times =
            |component| [Time::Old, Time::New].map(|time| layout.field(Source::Value(Component(component), time)));
        for component in 0..layout.components {
            if let (Some(value), field) =
                (given.component(Component(component), self.steps_taken as f64), &mut fields[times(component)[1]])
            {
                self.ghosts.iter().for_each(|&cell| field[layout.place(cell)] = value(cell));
            }
        }
        self.passes.iter_mut().try_for_each(|pass| pass.apply(fields))?;
        for [old, new] in
            (0..layout.components).filter(|&component| given.plan.components[component].role != Role::Stage).map(times)
        {
            fields.swap(old, new);
        }
        Ok(())
    }

    pub fn unknowns(&self) -> usize {
        self.passes.iter().map(Pass::unknowns).sum()
    }

    /// The weights of all equations of a step.
    pub fn weights(&self) -> usize {
        let evaluations = self.flow.as_ref().map_or(1, |flow| flow.substeps.evaluations() as usize);
        evaluations * self.passes.iter().map(|pass| pass.weights).sum::<usize>()
    }

    /// `S` and the other states.
    pub fn states(&self) -> impl Iterator<Item = Component> + use<'a> {
        let components = self.given.plan.components.iter();
        (0..)
            .map(Component)
            .zip(components)
            .filter(|(_, declared)| declared.role == Role::State)
            .map(|(state, _)| state)
    }

    pub fn values(&self, state: Component) -> &[f64] {
        &self.fields[self.layout.field(Source::Value(state, Time::Old))]
    }

    /// What a state stands for at the time reached.
    pub fn exact(&self, state: Component) -> impl Fn(Cell) -> f64 {
        let value = self.given.component(state, self.steps_taken as f64);
        move |cell| value.as_ref().map_or(0.0, |value| value(cell))
    }
}
