//! Long work tells how far it is, and learns whether to stop.
//!
//! A [`Monitor`] belongs to the thread that calls [`Monitor::run`], so fits on several threads are
//! watched apart. A [`Progress`] remembers the monitor under which it began, and may be stepped
//! from any thread.

use std::cell::RefCell;
use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::{Error, Result};

/// Work that ends sooner than this shows nothing.
const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

thread_local! {
    static CURRENT: RefCell<Monitor> = RefCell::default();
}

/// Shows how far long work has come, and stops it. A clone watches the same work from any thread.
///
/// ```
/// use tangentfit::{Domain, ErrorKind, FitOptions, Monitor, Samples, fit};
///
/// let tank = Domain::cuboid(&[0.0, 0.0], &[2.0, 1.0])?;
/// let samples = [Samples::velocities(&[[1.0, 0.2]], &[[1.0, 0.0]])?];
/// let monitor = Monitor::new();
/// monitor.cancel();
/// let result = monitor.run(|| fit(&tank, &samples, &FitOptions::default()));
/// assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), tangentfit::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Monitor {
    is_cancelled: Arc<AtomicBool>,
    /// The outermost task under way. Those inside it are not shown.
    task: Arc<Mutex<Option<ProgressBar>>>,
    draws: bool,
}

/// What the work under a [`Monitor`] is busy with.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// A few words, such as "reading samples".
    pub task: String,
    /// How much of the task is done, from 0 to 1, if its length is known.
    pub fraction: Option<f64>,
}

impl Monitor {
    /// A monitor that prints nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Draws a bar for long tasks on stderr, if that is a terminal.
    pub fn with_terminal_bar(self) -> Self {
        Self { draws: std::io::stderr().is_terminal(), ..self }
    }

    /// Does the work on this thread, under this monitor.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Restore(Monitor);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.with_borrow_mut(|current| std::mem::swap(current, &mut self.0));
            }
        }
        let _outer = Restore(CURRENT.replace(self.clone()));
        work()
    }

    /// Makes the work end at its next step, with an error of the kind
    /// [`Cancelled`](crate::ErrorKind::Cancelled). It cannot be undone.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// The task under way, if there is one.
    pub fn status(&self) -> Option<Status> {
        let bar = self.task().clone()?;
        let fraction = bar.length().map(|all| (bar.position() as f64 / all as f64).min(1.0));
        Some(Status { task: bar.message() + &bar.prefix(), fraction })
    }

    /// This thread's monitor, to be run again on the threads that it hands work to.
    pub(crate) fn current() -> Self {
        CURRENT.with_borrow(Self::clone)
    }

    fn check(&self) -> Result<()> {
        if self.is_cancelled.load(Ordering::Relaxed) { Err(Error::cancelled()) } else { Ok(()) }
    }

    fn task(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.task.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Fails if this thread's work has been cancelled. For loops that have no [`Progress`] at hand.
pub(crate) fn check() -> Result<()> {
    CURRENT.with_borrow(Monitor::check)
}

/// Tells how far the task under way has come, where its length is not known.
pub(crate) fn detail(words: String) {
    Monitor::current().task().iter().for_each(|bar| bar.set_prefix(format!(": {words}")));
}

/// A task, shown as a bar or a spinner until this is dropped.
pub(crate) struct Progress {
    monitor: Monitor,
    /// None inside another task.
    bar: Option<ProgressBar>,
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub(crate) fn bar(task: impl Into<String>, steps: u64) -> Self {
        Self::start(
            task.into(),
            Some(steps.max(1)),
            "{msg}{prefix} [{bar:30}] {percent}% {elapsed}",
        )
    }

    pub(crate) fn spinner(task: impl Into<String>) -> Self {
        Self::start(task.into(), None, "{spinner} {msg}{prefix} {elapsed}")
    }

    /// Counts one step, and fails if the work has been cancelled.
    pub(crate) fn step(&self) -> Result<()> {
        self.steps(1)
    }

    pub(crate) fn steps(&self, count: u64) -> Result<()> {
        self.advance(count);
        self.monitor.check()
    }

    /// Only counts, for a caller that cannot fail.
    pub(crate) fn advance(&self, count: u64) {
        self.bar.iter().for_each(|bar| bar.inc(count));
    }

    fn start(task: String, steps: Option<u64>, template: &str) -> Self {
        let monitor = Monitor::current();
        let bar = {
            let mut outermost = monitor.task();
            let hidden = || ProgressBar::with_draw_target(steps, ProgressDrawTarget::hidden());
            outermost.is_none().then(|| outermost.insert(hidden().with_message(task)).clone())
        };
        let painter = bar.clone().filter(|_| monitor.draws).map(|bar| paint(bar, template));
        Self { monitor, bar, painter }
    }
}

/// Draws the bar until the sender is dropped.
fn paint(bar: ProgressBar, template: &str) -> (Sender<()>, JoinHandle<()>) {
    let style = ProgressStyle::with_template(template).expect("the templates are constant");
    bar.set_style(style.progress_chars("=> "));
    let (alive, ended) = channel();
    let painter = std::thread::spawn(move || {
        let runs_on = |wait| ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
        if runs_on(PATIENCE) {
            bar.set_draw_target(ProgressDrawTarget::stderr());
            while runs_on(TICK) {
                bar.tick();
            }
            bar.finish_and_clear();
        }
    });
    (alive, painter)
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((alive, painter)) = self.painter.take() {
            drop(alive);
            let _ = painter.join();
        }
        if self.bar.is_some() {
            *self.monitor.task() = None;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::in_pieces;

    #[test]
    fn the_outermost_task_is_shown_while_it_lasts() {
        let monitor = Monitor::new();
        monitor.run(|| {
            let outer = Progress::bar("outer", 4);
            Progress::bar("inner", 2).step().unwrap();
            outer.step().unwrap();
            assert_eq!(
                monitor.status(),
                Some(Status { task: "outer".into(), fraction: Some(0.25) })
            );
            detail("90 unknowns".into());
            assert_eq!(monitor.status().unwrap().task, "outer: 90 unknowns");
        });
        assert_eq!(monitor.status(), None);
    }

    #[test]
    fn cancelling_reaches_the_workers_of_that_work_and_of_no_other() {
        let failures = |is_cancelled: bool| {
            let monitor = Monitor::new();
            if is_cancelled {
                monitor.cancel();
            }
            let checks = monitor.run(|| in_pieces(500, 1, |_| check()));
            assert!(check().is_ok());
            checks.iter().filter(|result| result.is_err()).count()
        };
        std::thread::scope(|scope| {
            let runs = [true, false].map(|cancelled| scope.spawn(move || failures(cancelled)));
            assert_eq!(runs.map(|run| run.join().unwrap()), [500, 0]);
        });
    }
}
