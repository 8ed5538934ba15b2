//! A child process that leaves nothing behind.
//!
//! On Unix it leads a process group of its own, which is killed as a whole. The terminal's Ctrl-C does not
//! reach that group, so we catch such signals, clean up, and only then obey them. On Linux we also adopt what
//! is orphaned below us, and so find the processes that have left the group.

use crate::support::HeldSignals;
use std::io;
use std::process::{Child, Command};

/// Dropping it kills the child and all that the child has started.
pub(super) struct ProcessTree {
    pub child: Child,
    #[cfg(unix)]
    keeper: unix::Keeper,
    signals: HeldSignals,
}

impl ProcessTree {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        Ok(Self {
            signals: HeldSignals::new(),
            #[cfg(unix)]
            keeper: unix::Keeper::new(command),
            child: command.spawn()?,
        })
    }

    /// Whether a signal has told us to stop.
    pub fn is_interrupted(&self) -> bool {
        self.signals.is_pending()
    }

    /// It may be called again. A process that has ended already is no failure.
    pub fn kill(&mut self) {
        #[cfg(unix)]
        self.keeper.kill_group(&self.child);
        let _ = self.child.kill();
        let _ = self.child.wait();
        #[cfg(unix)]
        self.keeper.kill_orphans();
    }
}

impl Drop for ProcessTree {
    fn drop(&mut self) {
        self.kill();
    }
}

#[cfg(unix)]
mod unix {
    use rustix::process::{Pid, Signal, WaitOptions, getpid, kill_process, kill_process_group, waitpid};
    use std::fs;
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command};

    pub(super) struct Keeper {
        is_group_dead: bool,
        /// The children that we had before: a shell can hand some down, as for `2> >(tee log)`.
        inherited: Vec<Pid>,
    }

    /// Our children, on Linux. In `/proc/PID/stat` the parent is the second word after the name.
    fn children() -> Vec<Pid> {
        let child = |entry: fs::DirEntry| {
            let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
            let stat = fs::read(entry.path().join("stat")).ok()?;
            let parent = String::from_utf8_lossy(&stat).rsplit(')').next()?.split_whitespace().nth(1)?.parse().ok()?;
            (Pid::from_raw(parent) == Some(getpid())).then_some(pid)
        };
        fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(child).collect()
    }

    impl Keeper {
        pub fn new(command: &mut Command) -> Self {
            command.process_group(0);
            #[cfg(target_os = "linux")]
            let _ = rustix::process::set_child_subreaper(Some(getpid()));
            Self { is_group_dead: false, inherited: children() }
        }

        /// Only once, since the group's number may be given to another afterwards.
        pub fn kill_group(&mut self, leader: &Child) {
            if !std::mem::replace(&mut self.is_group_dead, true) {
                let _ = kill_process_group(Pid::from_child(leader), Signal::KILL);
            }
        }

        /// Each one that dies hands its own children on to us.
        pub fn kill_orphans(&self) {
            let bury = |&pid: &Pid| {
                kill_process(pid, Signal::KILL).is_ok() && waitpid(Some(pid), WaitOptions::empty()).is_ok()
            };
            while children().into_iter().filter(|pid| !self.inherited.contains(pid)).filter(bury).count() > 0 {}
        }
    }
}
