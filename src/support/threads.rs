//! The threads that all work runs on.

use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::LazyLock;

/// Room for the deepest nesting that the limits allow, in an unoptimised build too.
const STACK_BYTES: usize = 32 << 20;

static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let builder = || ThreadPoolBuilder::new().stack_size(STACK_BYTES);
    builder().build().or_else(|_| builder().num_threads(1).build()).ok()
});

/// Runs a job on our own pool, which leaves the calling program's alone. `RAYON_NUM_THREADS` sets its size.
pub(crate) fn on_threads<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    match &*POOL {
        Some(pool) => pool.install(job),
        None => job(),
    }
}
