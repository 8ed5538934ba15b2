//! Puts off the signals that end a process, while work is under way that must be finished or cleaned up.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

/// What the signal handlers share with the rest of the process.
#[derive(Default)]
struct SignalFlags {
    /// The number of the last signal that was caught, or 0.
    caught: Arc<AtomicUsize>,
    acts_at_once: Arc<AtomicBool>,
}

static FLAGS: LazyLock<SignalFlags> = LazyLock::new(|| {
    let flags = SignalFlags::default();
    #[cfg(unix)]
    install_handlers(&flags);
    flags
});

#[cfg(unix)]
fn install_handlers(flags: &SignalFlags) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    let bit = |signal: i32| 1_u128 << (signal - 1);
    // Where the system does not tell, `nohup` must still work.
    let ignored = ignored_signals().unwrap_or(bit(SIGHUP));
    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM] {
        if ignored & bit(signal) == 0 {
            // These fail only for a signal that cannot be caught.
            let _ = signal_hook::flag::register_usize(signal, flags.caught.clone(), signal as usize);
            let _ = signal_hook::flag::register_conditional_default(signal, flags.acts_at_once.clone());
        }
    }
}

/// A bit for each signal that this process was told to ignore, as by `nohup`. Only Linux lists them.
#[cfg(unix)]
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read("/proc/self/status").ok()?;
    let status = String::from_utf8_lossy(&status);
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

/// While it lives, a hang-up, an interrupt or a request to end is only noted, on Unix. Dropping it obeys that signal.
/// An ignored signal stays ignored. There is one holder at a time.
pub(crate) struct HeldSignals(());

impl HeldSignals {
    pub fn new() -> Self {
        FLAGS.acts_at_once.store(false, Ordering::SeqCst);
        Self(())
    }

    /// Whether a signal waits to be obeyed.
    pub fn is_pending(&self) -> bool {
        FLAGS.caught.load(Ordering::SeqCst) != 0
    }
}

impl Drop for HeldSignals {
    fn drop(&mut self) {
        FLAGS.acts_at_once.store(true, Ordering::SeqCst);
        #[cfg(unix)]
        if self.is_pending() {
            let _ = signal_hook::low_level::emulate_default_handler(FLAGS.caught.load(Ordering::SeqCst) as i32);
        }
    }
}
