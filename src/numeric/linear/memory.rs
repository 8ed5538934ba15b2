//! Memory that may not be there. An allocation that fails in the usual way ends the process.

/// Whether so many more bytes are to be had. None of them is touched.
pub(crate) fn has_memory(bytes: usize) -> bool {
    let mut trial = Vec::<u8>::new();
    let outcome = trial.try_reserve_exact(bytes);
    std::hint::black_box(&trial);
    outcome.is_ok()
}

/// Makes room for so many more items, if it can. The list grows by an eighth, since doubling could ask for gigabytes.
pub(crate) fn make_room<T>(list: &mut Vec<T>, more: usize) -> bool {
    list.capacity() - list.len() >= more || list.try_reserve_exact(more + list.len() / 8).is_ok()
}
