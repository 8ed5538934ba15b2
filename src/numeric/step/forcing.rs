//! The true data that near cells read. Each datum is asked for once in a step, however many cells read it.

use super::kernel::Supply;
use super::layout::Layout;
use crate::numeric::weights::RoundedTerms;
use crate::scheme::Source;
use crate::support::SortedMap;
use std::ops::Range;

pub(super) struct Forcing {
    /// By a probe's number and place: the place of each cell that reads it, with the weight. All are in the first
    /// block.
    readers: SortedMap<(usize, usize), Vec<(usize, f64)>>,
}

impl Forcing {
    /// Takes the true data out of these sums, which are given with their places.
    pub fn taken_from(sums: &mut [(usize, RoundedTerms)], layout: &Layout) -> Forcing {
        let mut readers: SortedMap<_, Vec<_>> = SortedMap::new();
        for (place, terms) in sums {
            terms.retain(|&(tap, weight)| {
                let Source::True(probe) = tap.source else {
                    return true;
                };
                let datum = (probe, place.wrapping_add_signed(layout.distance(tap.offset)));
                readers.entry(datum).or_default().push((*place, weight));
                false
            });
        }
        Forcing { readers }
    }

    pub fn is_empty(&self) -> bool {
        self.readers.is_empty()
    }

    /// Adds them back at these places, in the block that lies so many places on.
    pub fn add(&self, supply: Supply, block: usize, places: &Range<usize>, out: &mut [f64]) {
        for ((probe, place), readers) in &self.readers {
            let datum = supply(*probe, place + block);
            let readers = readers.iter().filter(|(reader, _)| places.contains(&(reader + block)));
            readers.for_each(|(reader, weight)| out[reader + block] += weight * datum);
        }
    }
}
