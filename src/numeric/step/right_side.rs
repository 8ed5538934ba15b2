//! One component's right side on every cell: all of its equation that is known when its turn comes.

use super::forcing::Forcing;
use super::kernel::{Kernel, Supply};
use super::layout::{Layout, Values};
use super::near_rows::{self, NearRows};
use crate::numeric::RunMesh;
use crate::numeric::weights::{RoundedRow, Weights};
use crate::scheme::Component;
use crate::support::Arrange;
use std::ops::Range;

pub(super) struct RightSide {
    first_place: usize,
    block_cells: usize,
    blocks: usize,
    interior: Option<Kernel>,
    groups: Vec<NearRows>,
    /// The near cells that read a limiter, by their places in the first block.
    near: Vec<(usize, Kernel)>,
    forcing: Forcing,
    /// Of all near cells in the first block, in rising order.
    near_places: Vec<usize>,
    /// The largest factor by which it magnifies the round-off of its data.
    pub magnitude: f64,
}

impl RightSide {
    /// For `updated`, which is solved together with the components of `set`.
    pub fn new(weights: &Weights, updated: Component, set: &[Component], mesh: &RunMesh, layout: &Layout) -> RightSide {
        let terms = |rows: &[RoundedRow]| rows[updated.0].right_side(set);
        let interior = (!weights.layout.interior.is_empty()).then(|| terms(&weights.layout.interior));
        let near = weights.layout.near.iter().map(|(&label, rows)| (layout.place(mesh.index(label)), terms(rows)));
        let mut near: Vec<_> = near.collect();
        let sums = near.iter().map(|(_, terms)| terms).chain(&interior);
        let magnitude = sums.map(|terms| terms.iter().map(|(_, weight)| weight.abs()).sum()).fold(0.0, f64::max);
        let mut near_places: Vec<usize> = near.iter().map(|(place, _)| *place).collect();
        near_places.arrange();
        let forcing = Forcing::taken_from(&mut near, layout);
        let (plain, others): (Vec<_>, Vec<_>) = near.into_iter().partition(|(_, terms)| NearRows::can_hold(terms));
        let kernel = |terms| Kernel::new(&terms, &weights.limiters, layout);
        RightSide {
            first_place: layout.interior().start,
            block_cells: mesh.block_cells,
            blocks: mesh.shape[0] / mesh.block_cells,
            interior: interior.map(kernel),
            groups: NearRows::pack(&plain, layout),
            near: others.into_iter().map(|(place, terms)| (place, kernel(terms))).collect(),
            forcing,
            near_places,
            magnitude,
        }
    }

    /// Fills these places of the component's own field.
    #[inline]
    pub fn apply(&mut self, values: Values, supply: Supply, places: &Range<usize>, out: &mut [f64]) {
        if let Some(interior) = &mut self.interior {
            interior.apply(values, supply, places.start, &mut out[places.clone()]);
        }
        // Most tiles of a long line have no near cell.
        let next = self.near_places.get(self.near_places.partition_point(|&place| place < places.start));
        if self.blocks != 1 || next.is_some_and(|&place| place < places.end) {
            self.apply_near(values, supply, places, out);
        }
    }

    #[inline(never)]
    fn apply_near(&mut self, values: Values, supply: Supply, places: &Range<usize>, out: &mut [f64]) {
        let [from, to] = [places.start, places.end].map(|place| place - self.first_place);
        let blocks = if self.blocks == 1 { 0..1 } else { from / self.block_cells..to.div_ceil(self.block_cells) };
        near_rows::apply(&self.groups, blocks.clone(), self.block_cells, values, places.clone(), out);
        if self.near.is_empty() && self.forcing.is_empty() {
            return;
        }
        for shift in blocks.map(|block| block * self.block_cells) {
            for (first, kernel) in self.near.iter_mut().filter(|(first, _)| places.contains(&(first + shift))) {
                let place = *first + shift;
                kernel.apply(values, supply, place, &mut out[place..=place]);
            }
            self.forcing.add(supply, shift, places, out);
        }
    }
}
