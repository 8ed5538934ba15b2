//! The order in which a step finds its components.

use crate::scheme::{Component, Source, Time};
use crate::support::Arrange;

/// The strongly connected sets of the graph "reads a new value of, on some cell", each after those that it reads.
pub(crate) fn of_solution(count: usize, reads: impl Iterator<Item = (Component, Source)>) -> Vec<Vec<Component>> {
    let mut needs: Vec<Vec<bool>> =
        (0..count).map(|reader| (0..count).map(|other| reader == other).collect()).collect();
    for (reader, source) in reads {
        if let Source::Value(other, Time::New) = source {
            needs[reader.0][other.0] = true;
        }
    }
    // The transitive closure, after Warshall (1962).
    for via in 0..count {
        let onward = needs[via].clone();
        for row in needs.iter_mut().filter(|row| row[via]) {
            row.iter_mut().zip(&onward).for_each(|(needed, onward)| *needed |= onward);
        }
    }
    let set = |reader: usize| {
        (0..count).filter(|&other| needs[reader][other] && needs[other][reader]).map(Component).collect()
    };
    let mut sets: Vec<Vec<Component>> = (0..count).map(set).collect();
    // A set needs more components than any other set that it reads.
    sets.arrange_by_key(|set| (needs[set[0].0].iter().filter(|&&needed| needed).count(), set[0]));
    sets.dedup();
    sets
}
