//! The threads that all work runs on.

use rayon::{ThreadPool, ThreadPoolBuilder};
use std::num::NonZero;
use std::sync::LazyLock;

/// Room for the deepest nesting that the limits allow, in an unoptimised build too.
const STACK_BYTES: usize = 32 << 20;
/// The address space that a thread takes before it does any work: its stack, and the heap that glibc reserves for it.
const THREAD_BYTES: u64 = STACK_BYTES as u64 + (64 << 20);

static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let pool = |threads| ThreadPoolBuilder::new().stack_size(STACK_BYTES).num_threads(threads).build();
    pool(wanted_threads().min(affordable_threads())).or_else(|_| pool(1)).ok()
});

fn wanted_threads() -> usize {
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    asked.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get)
}

/// Threads may take a quarter of a limit on memory. To start them until one fails would leave nothing for the work,
/// and an allocation that fails aborts the process.
fn affordable_threads() -> usize {
    let count = memory_limit().unwrap_or(u64::MAX) / 4 / THREAD_BYTES;
    usize::try_from(count).unwrap_or(usize::MAX).max(1)
}

/// The lower of `ulimit -v` and `ulimit -d`, in bytes.
#[cfg(target_os = "linux")]
fn memory_limit() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

#[cfg(not(target_os = "linux"))]
fn memory_limit() -> Option<u64> {
    None
}

/// Runs a job on our own pool, which leaves the calling program's alone. `RAYON_NUM_THREADS` sets its size.
pub(crate) fn on_threads<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    if let Some(pool) = &*POOL {
        return pool.install(job);
    }
    // No thread can start. Unless this one is a pool by itself, rayon tries to start its global pool, and panics.
    std::mem::forget(ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
    job()
}
