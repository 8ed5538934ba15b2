//! A solver that is a program of its own: it is started once, and asked for one step after another.
//!
//! A thread serves each of its three streams, so that no full or silent pipe can hold us up.

use super::fields::Fields;
use super::mesh::Mesh;
use super::processes::ProcessTree;
use super::protocol::{self, BadAnswer, PartialAnswer};
use std::collections::VecDeque;
use std::io::{self, BufReader, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// How often we look whether the program still lives.
const GLANCE: Duration = Duration::from_millis(10);
/// A longer time between two glances means that we were stopped, as by Ctrl-Z or a batch system.
const LONGEST_GLANCE: Duration = Duration::from_millis(100);
/// So many lines may be read ahead, since an answer can be wrapped over hundreds.
const LINES_AHEAD: usize = 16;
/// How long a program may take to end, or its output to arrive once it has.
const GRACE: Duration = Duration::from_secs(1);
/// So much of the end of its standard error is kept.
const LAST_BYTES: usize = 4096;
const LAST_LINES: usize = 20;

/// Why a program gave no answer.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Mishap {
    #[error("ended without an answer ({0})")]
    Died(ExitStatus),
    #[error("closed its standard output without an answer")]
    Mute,
    #[error("stalled: it gave no whole answer in {} s; `--timeout` allows more", .0.as_secs_f64())]
    Stalled(Duration),
    #[error("stalled: after {} s {answer}; `--timeout` allows more", patience.as_secs_f64())]
    StalledMidway { patience: Duration, answer: BadAnswer },
    #[error("answered badly: {0}")]
    Bad(#[from] BadAnswer),
    #[error("was interrupted")]
    Interrupted,
}

pub(super) struct SolverProgram {
    tree: ProcessTree,
    /// Dropping it closes the program's input.
    requests: Option<Sender<String>>,
    lines: Receiver<Result<String, BadAnswer>>,
    last_words: Arc<Mutex<VecDeque<u8>>>,
    listener: JoinHandle<()>,
    patience: Duration,
}

/// Measures how long we have waited, without the time for which we were stopped. It must be read at each glance.
struct Stopwatch {
    last_read: Instant,
    waited: Duration,
}

impl Stopwatch {
    fn start() -> Self {
        Self { last_read: Instant::now(), waited: Duration::ZERO }
    }

    fn read(&mut self) -> Duration {
        let before = std::mem::replace(&mut self.last_read, Instant::now());
        self.waited += (self.last_read - before).min(LONGEST_GLANCE);
        self.waited
    }
}

/// Waits until `is_done`, or for [`GRACE`].
fn linger(mut is_done: impl FnMut() -> bool) {
    let mut watch = Stopwatch::start();
    while !is_done() && watch.read() < GRACE {
        thread::sleep(GLANCE);
    }
}

impl SolverProgram {
    /// It may take `patience` for each answer.
    pub fn start(command: &mut Command, patience: Duration) -> io::Result<SolverProgram> {
        let mut tree = ProcessTree::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))?;
        let child = &mut tree.child;
        let (Some(mut input), Some(output), Some(mut errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        let (requests, to_send) = mpsc::channel::<String>();
        thread::Builder::new().spawn(move || to_send.iter().try_for_each(|text| input.write_all(text.as_bytes())))?;
        let (found, lines) = mpsc::sync_channel(LINES_AHEAD);
        let mut output = BufReader::new(output);
        let read =
            move || std::iter::from_fn(|| protocol::next_line(&mut output)).try_for_each(|line| found.send(line));
        thread::Builder::new().spawn(read)?;
        let last_words = Arc::new(Mutex::new(VecDeque::new()));
        let (kept, mut chunk) = (last_words.clone(), [0; LAST_BYTES]);
        let listener = thread::Builder::new().spawn(move || {
            while let Ok(length @ 1..) = errors.read(&mut chunk) {
                let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
                kept.extend(&chunk[..length]);
                let excess = kept.len().saturating_sub(LAST_BYTES);
                kept.drain(..excess);
            }
        })?;
        Ok(SolverProgram { tree, requests: Some(requests), lines, last_words, listener, patience })
    }

    fn status(&mut self) -> Option<ExitStatus> {
        self.tree.child.try_wait().ok().flatten()
    }

    /// Reads lines until they hold `count` values.
    fn answer(&mut self, count: usize) -> Result<Vec<f64>, Mishap> {
        let (mut answer, mut watch) = (PartialAnswer::new(count), Stopwatch::start());
        // What it has started may keep its output open after its end.
        let mut ended: Option<(ExitStatus, Duration)> = None;
        while !self.tree.is_interrupted() {
            match self.lines.recv_timeout(GLANCE) {
                Ok(line) => {
                    if let Some(values) = answer.add_line(&line?)? {
                        return Ok(values);
                    }
                }
                Err(RecvTimeoutError::Disconnected) => {
                    linger(|| self.status().is_some());
                    return Err(self.status().map_or(Mishap::Mute, Mishap::Died));
                }
                Err(RecvTimeoutError::Timeout) if ended.is_none() => {
                    ended = self.status().map(|status| (status, watch.read()));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            let (waited, patience) = (watch.read(), self.patience);
            match ended {
                Some((status, since)) if waited > since + GRACE => return Err(Mishap::Died(status)),
                None if waited > patience => {
                    return Err(match answer.shortfall() {
                        Some(answer) => Mishap::StalledMidway { patience, answer },
                        None => Mishap::Stalled(patience),
                    });
                }
                _ => {}
            }
        }
        Err(Mishap::Interrupted)
    }

    /// The new states.
    pub fn step(&mut self, mesh: &Mesh, fields: &Fields, old: &[f64]) -> Result<Vec<f64>, Mishap> {
        // If it has stopped reading, the missing answer will say why.
        let _ = self.requests.as_ref().map(|requests| requests.send(protocol::request(mesh, fields, old)));
        self.answer(fields.returned().len())
    }

    /// Closes its input, and lets it end. How it ends does not matter, since many a loop over lines
    /// ends in an error. But one more answer means that they were out of step with the questions.
    pub fn finish(&mut self) -> Result<(), Mishap> {
        self.requests = None;
        let farewell = self.lines.recv_timeout(GRACE).ok().and_then(Result::ok);
        let has_values = |line: &String| matches!(PartialAnswer::new(1).add_line(line), Err(BadAnswer::Count { .. }));
        if let Some(line) = farewell.filter(has_values) {
            return Err(BadAnswer::Unasked(protocol::quoted(&line)).into());
        }
        linger(|| self.status().is_some());
        Ok(())
    }

    /// Kills it, and returns the last lines of its standard error.
    pub fn last_words(mut self) -> Vec<String> {
        self.tree.kill();
        linger(|| self.listener.is_finished());
        let mut bytes = self.last_words.lock().unwrap_or_else(PoisonError::into_inner);
        let text = String::from_utf8_lossy(bytes.make_contiguous());
        let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
        lines[lines.len().saturating_sub(LAST_LINES)..].iter().map(|line| (*line).to_owned()).collect()
    }
}
