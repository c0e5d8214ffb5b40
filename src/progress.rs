//! Progress bars on stderr: only for the command, only on a terminal, only for long work.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner than this shows nothing.
const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// True while the terminal's line is free, so that nested work does not fight over it.
static LINE_FREE: AtomicBool = AtomicBool::new(false);

pub(crate) fn enable_on_terminal() {
    LINE_FREE.store(std::io::stderr().is_terminal(), Ordering::Relaxed);
}

/// A bar or spinner that clears itself when dropped.
pub(crate) struct Progress {
    bar: ProgressBar,
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub(crate) fn bar(task: impl Into<String>, steps: u64) -> Self {
        Self::start(task.into(), steps, "{msg} [{bar:30}] {percent}% {elapsed}")
    }

    pub(crate) fn spinner(task: impl Into<String>) -> Self {
        Self::start(task.into(), 0, "{spinner} {msg} {elapsed}")
    }

    pub(crate) fn advance(&self, steps: u64) {
        self.bar.inc(steps);
    }

    fn start(task: String, steps: u64, template: &str) -> Self {
        let bar = ProgressBar::hidden();
        if !LINE_FREE.swap(false, Ordering::Relaxed) {
            return Self { bar, painter: None };
        }
        let style = ProgressStyle::with_template(template).expect("the templates are constant");
        bar.set_style(style.progress_chars("=> "));
        bar.set_length(steps);
        bar.set_message(task);
        let (alive, ended) = channel();
        let shown = bar.clone();
        let painter = std::thread::spawn(move || {
            let runs_on = |wait| ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if runs_on(PATIENCE) {
                shown.set_draw_target(ProgressDrawTarget::stderr());
                while runs_on(TICK) {
                    shown.tick();
                }
                shown.finish_and_clear();
            }
        });
        Self { bar, painter: Some((alive, painter)) }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((alive, painter)) = self.painter.take() {
            drop(alive);
            let _ = painter.join();
            LINE_FREE.store(true, Ordering::Relaxed);
        }
    }
}
