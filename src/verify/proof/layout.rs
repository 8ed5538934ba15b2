//! Cuts a mesh into links, and says which variables each unknown form may read.

use crate::exact::energy::{EnergyStep, Extent, Variable};
use crate::scheme::{End, block};
use crate::support::{SortedMap, SortedSet};
use std::ops::{Range, RangeInclusive};

/// A search with no more coefficients than this is quick.
pub(crate) const FEW_UNKNOWNS: usize = 400;

/// The most coefficients that one search has. A layout that passes this is left unfinished.
pub(crate) const MOST_UNKNOWNS: usize = 1600;
/// So many cells round the labelled ones make one link.
const LONGEST_WINDOW: i32 = 20;
/// A longer run, or a block, has links of about so many. That needs the fewest coefficients.
const LINK_CELLS: i32 = 4;

/// The shape of an energy, whose coefficients are to be found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ansatz {
    /// How many cells past its own a link's energy reads.
    pub band: i32,
    /// How many interior cells on each side are taken in with the labelled ones.
    pub margin: i32,
    pub neutral: Neutral,
    /// The energy is a weighted sum of squares.
    pub is_diagonal: bool,
    /// Over a range, that of the free coefficients in each parameter.
    pub degree: i32,
}

impl Ansatz {
    pub fn new(band: i32, margin: i32, neutral: Neutral) -> Ansatz {
        Ansatz { band, margin, neutral, is_diagonal: false, degree: 0 }
    }
}

/// On which solutions a link is made to lose nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Neutral {
    /// Those that the series of long waves and of the sawtooth give.
    Series,
    /// And those that the floats show, if they leave no margin. Over a range that is costly, and seldom helps.
    Kernel,
    /// All of them: the energy is kept exactly.
    All,
    /// For rates: each value that is missing from its own rate, with all others zero. A sum of squares loses nothing
    /// there, so its loss cannot hold that value at all. This gives the norm of a summation-by-parts operator.
    Spikes,
    /// All that vanish on the cell at an end, where a penalty acts.
    OffEnd,
}

/// A quadratic form whose coefficients are the unknowns from `first` on.
#[derive(Clone, Default)]
pub(super) struct OpenForm {
    pub variables: Vec<Variable>,
    first: usize,
    is_diagonal: bool,
}

impl OpenForm {
    /// Each product, with its unknown.
    pub fn products(&self) -> impl Iterator<Item = ([Variable; 2], usize)> {
        let end = |k: usize| if self.is_diagonal { k + 1 } else { self.variables.len() };
        let from = move |k: usize| self.variables[k..end(k)].iter().map(move |other| [self.variables[k], *other]);
        (0..self.variables.len()).flat_map(from).zip(self.first..)
    }

    fn shifted(&self, by: i32) -> OpenForm {
        OpenForm { variables: self.variables.iter().map(|variable| variable.shifted(by)).collect(), ..*self }
    }
}

pub(super) struct OpenLink {
    pub cells: RangeInclusive<i32>,
    /// It stands for all the interior cells on its side.
    pub is_interior: bool,
    pub energy: OpenForm,
    pub inflow: OpenForm,
    pub outflow: OpenForm,
    pub norm_fluxes: [OpenForm; 2],
}

#[derive(Default)]
pub(super) struct EnergyLayout {
    pub links: Vec<OpenLink>,
    pub unknowns: usize,
    is_diagonal: bool,
}

/// The variables that the links on both sides of the left edge of `cell` read, less those that both solve for.
fn shared(step: &EnergyStep, cell: i32, band: i32) -> Vec<Variable> {
    let rows = step.layout.rows();
    let reach = 2 * rows.flat_map(|row| row.keys()).map(|read| read.cell.abs()).max().unwrap_or(0) + 1;
    let read = |cells: RangeInclusive<i32>| -> SortedSet<Variable> {
        let held = step.held_on(cells.clone()).flat_map(|variable| [variable, variable.new_value()]);
        step.equations(cells).flat_map(|(_, row)| row.into_keys()).chain(held).collect()
    };
    let solved: SortedSet<Variable> = step.equations(cell..=cell + band - 1).map(|(variable, _)| variable).collect();
    let (before, after) = (read(cell - reach..=cell + band - 1), read(cell..=cell + band + reach));
    before.into_iter().filter(|variable| after.contains(variable) && !solved.contains(variable)).collect()
}

impl EnergyLayout {
    pub fn new(step: &EnergyStep, ansatz: Ansatz) -> EnergyLayout {
        let mut layout = EnergyLayout::cut(step, ansatz);
        if step.has_second_inequality() {
            layout.add_norm_fluxes();
        }
        layout
    }

    /// A second flux beside each, with coefficients of its own.
    fn add_norm_fluxes(&mut self) {
        let mut firsts = SortedMap::new();
        for k in 0..self.links.len() {
            let fluxes = [self.links[k].inflow.clone(), self.links[k].outflow.clone()];
            self.links[k].norm_fluxes = fluxes.map(|flux| {
                let key = (flux.first, flux.variables.len());
                OpenForm {
                    first: *firsts.entry(key).or_insert_with(|| self.form(flux.variables.clone()).first),
                    ..flux
                }
            });
        }
    }

    fn cut(step: &EnergyStep, Ansatz { band, margin, is_diagonal, .. }: Ansatz) -> EnergyLayout {
        let mut layout = EnergyLayout { is_diagonal, ..EnergyLayout::default() };
        let (first, last) = (step.layout.near_cells::<i32>().next(), step.layout.near_cells::<i32>().next_back());
        let (mut first, mut last) = (first.unwrap_or(0) - band - margin, last.unwrap_or(0) + margin);
        match step.extent {
            Extent::Block(period) => {
                let start = *block(period).start();
                let flux = layout.form(shared(step, start, band));
                layout.run(step, block(period), LINK_CELLS, [band; 2], [flux.clone(), flux.shifted(period)]);
                return layout;
            }
            Extent::Line => {}
            Extent::End(End::Left) => first = 0,
            Extent::End(End::Right) => last = 0,
        }
        let upstream = (step.extent != Extent::End(End::Left)).then(|| layout.interior(step, first - 1, band));
        let downstream = (step.extent != Extent::End(End::Right)).then(|| layout.interior(step, last + 1, band));
        let inflow = upstream.as_ref().map(|interior| interior.outflow.clone()).unwrap_or_default();
        let outflow = downstream.as_ref().map(|interior| interior.inflow.clone()).unwrap_or_default();
        let length = if last - first < LONGEST_WINDOW { LONGEST_WINDOW } else { LINK_CELLS };
        layout.links.extend(upstream);
        layout.run(
            step,
            first..=last,
            length,
            [if is_diagonal { 0 } else { band + 1 + margin }, band],
            [inflow, outflow],
        );
        layout.links.extend(downstream);
        layout
    }

    /// The runs of links that repeat: the block, or each interior link.
    pub fn cycles(&self, step: &EnergyStep) -> Vec<Range<usize>> {
        let is_block = matches!(step.extent, Extent::Block(_));
        let interior = (0..self.links.len()).filter(|&k| self.links[k].is_interior).map(|k| k..k + 1);
        interior.chain(is_block.then_some(0..self.links.len())).collect()
    }

    fn form(&mut self, variables: Vec<Variable>) -> OpenForm {
        let first = self.unknowns;
        self.unknowns += variables.len() * (variables.len() + 1) / 2;
        OpenForm { variables, first, is_diagonal: false }
    }

    fn energy(&mut self, variables: Vec<Variable>) -> OpenForm {
        if !self.is_diagonal {
            return self.form(variables);
        }
        let first = self.unknowns;
        self.unknowns += variables.len();
        OpenForm { variables, first, is_diagonal: true }
    }

    fn interior(&mut self, step: &EnergyStep, cell: i32, band: i32) -> OpenLink {
        let inflow = self.form(shared(&step.uniform(), cell, band));
        let energy = self.energy(step.held_on(cell..=cell + band).collect());
        OpenLink {
            cells: cell..=cell,
            is_interior: true,
            energy,
            outflow: inflow.shifted(1),
            inflow,
            norm_fluxes: Default::default(),
        }
    }

    /// Links of at most `length` cells. `bands` are those of the inner ones and of the last, and `fluxes` those
    /// at the two ends.
    fn run(
        &mut self,
        step: &EnergyStep,
        cells: RangeInclusive<i32>,
        length: i32,
        bands: [i32; 2],
        fluxes: [OpenForm; 2],
    ) {
        let ([mut inflow, last_flux], total) = (fluxes, cells.end() - cells.start() + 1);
        let count = (total + length - 1) / length;
        let start = |k: i32| cells.start() + k * total / count;
        for k in 0..count {
            if self.unknowns > MOST_UNKNOWNS {
                return;
            }
            let (next, is_last) = (start(k + 1), k + 1 == count);
            let band = bands[usize::from(is_last)];
            let outflow = if is_last { last_flux.clone() } else { self.form(shared(step, next, band)) };
            let energy = self.energy(step.held_on(start(k)..=next - 1 + band).collect());
            let inflow = std::mem::replace(&mut inflow, outflow.clone());
            self.links.push(OpenLink {
                cells: start(k)..=next - 1,
                is_interior: false,
                energy,
                inflow,
                outflow,
                norm_fluxes: Default::default(),
            });
        }
    }
}
