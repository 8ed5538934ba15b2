//! Stable sorting, by one sort of positions for all types.

use std::cmp::Ordering;

/// As the standard `sort`, `sort_by` and `sort_by_cached_key`.
pub(crate) trait Arrange<T> {
    fn arrange(&mut self)
    where
        T: Ord;

    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn arrange_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K);
}

impl<T> Arrange<T> for [T] {
    fn arrange(&mut self)
    where
        T: Ord,
    {
        self.arrange_by(T::cmp);
    }

    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let swaps = swaps(self.len(), &|a, b| compare(&self[a], &self[b]));
        apply(&swaps, self);
    }

    fn arrange_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        if self.len() > 1 {
            let keys: Vec<K> = self.iter().map(key).collect();
            apply(&swaps(keys.len(), &|a, b| keys[a].cmp(&keys[b])), self);
        }
    }
}

fn apply<T>(swaps: &[usize], items: &mut [T]) {
    for (position, &other) in swaps.iter().enumerate() {
        items.swap(position, other);
    }
}

/// For each position in turn, the one to swap it with. It is empty if the items are in order.
fn swaps(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    if (1..count).all(|k| compare(k - 1, k).is_le()) {
        return Vec::new();
    }
    let mut sources: Vec<usize> = (0..count).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    for position in 0..count {
        // An item that stood before this position has been swapped on.
        while sources[position] < position {
            sources[position] = sources[sources[position]];
        }
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_list_is_sorted_as_the_standard_library_does() {
        for count in 0..=6u32 {
            for code in 0..4usize.pow(count) {
                let list: Vec<_> = (0..count).map(|k| (code >> (2 * k) & 3, k)).collect();
                let [mut expected, mut by_key, mut by_comparison] = [0; 3].map(|_| list.clone());
                expected.sort_by_key(|item| item.0);
                by_key.arrange_by_key(|item| item.0);
                by_comparison.arrange_by(|a, b| a.0.cmp(&b.0));
                assert_eq!([&by_key, &by_comparison], [&expected; 2]);
            }
        }
    }
}
