//! Neighbouring near cells, each with weights of its own, updated together as one small matrix times a vector.

use super::layout::{Layout, Values};
use crate::numeric::weights::RoundedTerms;
use crate::scheme::{Component, Source, Time};
use crate::support::SortedMap;
use multiversion::multiversion;
use std::ops::Range;

/// The most cells that are updated together: one vector of the widest kind.
const LANES: usize = 8;

/// Their weights on one component at one time.
struct ReadWeights {
    time: Time,
    /// Where the first value that is read lies, in the first block.
    first_read: usize,
    /// For each value in turn, its weight on each cell.
    columns: Vec<[f64; LANES]>,
}

pub(super) struct NearRows {
    /// The place of the first cell, in the first block.
    first: usize,
    cells: usize,
    weights: Vec<ReadWeights>,
}

impl NearRows {
    /// Whether a sum reads cell values only.
    pub fn can_hold(terms: &RoundedTerms) -> bool {
        terms.iter().all(|(tap, _)| matches!(tap.source, Source::Value(..)))
    }

    /// Packs such sums, given with their places in rising order.
    pub fn pack(rows: &[(usize, RoundedTerms)], layout: &Layout) -> Vec<NearRows> {
        let runs = rows.chunk_by(|left, right| left.0 + 1 == right.0);
        runs.flat_map(|run| run.chunks(LANES)).map(|rows| NearRows::new(rows, layout)).collect()
    }

    fn new(rows: &[(usize, RoundedTerms)], layout: &Layout) -> NearRows {
        let mut reads: SortedMap<(Component, Time), Vec<_>> = SortedMap::new();
        for (lane, (place, terms)) in rows.iter().enumerate() {
            for &(tap, weight) in terms {
                if let Source::Value(component, time) = tap.source {
                    let read = (layout.field(component).start + place).wrapping_add_signed(layout.distance(tap.offset));
                    reads.entry((component, time)).or_default().push((lane, read, weight));
                }
            }
        }
        let weights = reads.into_iter().map(|((_, time), reads)| {
            let places = || reads.iter().map(|&(_, read, _)| read);
            let first_read = places().min().unwrap_or(0);
            let mut columns = vec![[0.0; LANES]; places().max().unwrap_or(0) - first_read + 1];
            reads.iter().for_each(|&(lane, read, weight)| columns[read - first_read][lane] = weight);
            ReadWeights { time, first_read, columns }
        });
        NearRows { first: rows[0].0, cells: rows.len(), weights: weights.collect() }
    }
}

/// Updates the groups' cells at these places, in blocks that lie `stride` places apart.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2", "x86_64+avx"))]
pub(super) fn apply(
    groups: &[NearRows],
    blocks: Range<usize>,
    stride: usize,
    values: Values<'_>,
    places: Range<usize>,
    next: &mut [f64],
) {
    for block in blocks {
        for group in groups {
            let of_group = group.first + block * stride..group.first + block * stride + group.cells;
            if of_group.end <= places.start || places.end <= of_group.start {
                continue;
            }
            let mut sums = [0.0; LANES];
            for ReadWeights { time, first_read, columns } in &group.weights {
                for (column, value) in columns.iter().zip(&values[*time as usize][first_read + block * stride..]) {
                    for lane in 0..LANES {
                        sums[lane] += column[lane] * value;
                    }
                }
            }
            if of_group.start < places.start || places.end < of_group.end {
                of_group
                    .zip(sums)
                    .filter(|(place, _)| places.contains(place))
                    .for_each(|(place, sum)| next[place] = sum);
                continue;
            }
            // A loop of fixed length is quicker here than a call to copy a slice.
            let out = &mut next[of_group];
            for (lane, &sum) in sums.iter().enumerate() {
                if let Some(out) = out.get_mut(lane) {
                    *out = sum;
                }
            }
        }
    }
}
