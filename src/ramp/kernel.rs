//! The cells far from the wall, which share one stencil and run through one vectorised loop.

use super::layout::RampLayout;
use crate::numeric::linear::weighted_sum;
use crate::scheme::ramp::TapSum;
use std::ops::Range;

#[derive(Clone, Copy)]
struct FieldTap {
    field: usize,
    /// From the cell's place in a field.
    shift: isize,
    weight: f64,
}

pub(super) struct RampKernel {
    taps: Vec<FieldTap>,
    target: usize,
    /// The places of its cells, one range for each row.
    spans: Vec<Range<usize>>,
}

impl RampKernel {
    /// The stencil does not read the field `target`.
    pub fn new(terms: &TapSum<f64>, target: usize, spans: Vec<Range<usize>>, layout: &RampLayout) -> Self {
        let taps = terms.iter().map(|&(tap, weight)| FieldTap {
            field: layout.field(tap.source),
            shift: layout.distance(tap.offset),
            weight,
        });
        Self { taps: taps.collect(), target, spans }
    }

    pub fn weights(&self) -> usize {
        self.taps.len() * self.spans.iter().map(ExactSizeIterator::len).sum::<usize>()
    }

    pub fn apply(&mut self, fields: &mut [Vec<f64>]) {
        // The rows that the last step wrote last are still in the cache.
        self.spans.reverse();
        let mut target = std::mem::take(&mut fields[self.target]);
        for span in &self.spans {
            let read = |tap: &FieldTap| (&fields[tap.field][span.start.wrapping_add_signed(tap.shift)..], tap.weight);
            weighted_sum(self.taps.iter().map(read), &mut target[span.clone()]);
        }
        fields[self.target] = target;
    }
}
