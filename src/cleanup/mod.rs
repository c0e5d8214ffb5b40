//! Temporary files and child processes, undone when their owner is dropped, and also before
//! Ctrl-C or a like signal ends the process.
//!
//! Signals are held back only while there is something to undo. A watching thread then undoes
//! everything, however busy the owners are, and lets the signal take its course.

#[cfg(unix)]
mod signals;
#[cfg(not(unix))]
mod signals {
    pub(super) fn is_pending() -> bool {
        false
    }
    pub(super) fn hold_back() {}
    pub(super) fn let_through() {}
}

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How long a signal may wait to be noticed.
const TICK: Duration = Duration::from_millis(10);

static REGISTRY: Mutex<Registry> =
    Mutex::new(Registry { owners: BTreeMap::new(), is_watched: false });

struct Registry {
    owners: BTreeMap<u64, Undo>,
    is_watched: bool,
}

/// Actions to be taken, the last first.
#[derive(Default)]
pub(crate) struct Undo(Vec<Box<dyn FnOnce() + Send>>);

impl Undo {
    /// If the action fails, nothing more can be done.
    pub(crate) fn push<T>(&mut self, action: impl FnOnce() -> T + Send + 'static) {
        self.0.push(Box::new(|| drop(action())));
    }

    pub(crate) fn run(&mut self) {
        self.0.drain(..).rev().for_each(|action| action());
    }
}

/// The owner of an [`Undo`].
pub(crate) struct Cleanup(u64);

impl Cleanup {
    pub(crate) fn new() -> Self {
        let mut registry = registry();
        if !registry.is_watched {
            registry.is_watched = std::thread::Builder::new().spawn(watch).is_ok();
        }
        let last = registry.owners.keys().next_back().copied();
        if last.is_none() {
            signals::hold_back();
        }
        let key = last.map_or(0, |last| last + 1);
        registry.owners.insert(key, Undo::default());
        Self(key)
    }

    /// Makes a brief change and records how to undo it, with no signal in between.
    pub(crate) fn change<T>(&self, change: impl FnOnce(&mut Undo) -> T) -> T {
        change(registry().owners.entry(self.0).or_default())
    }
}

impl Drop for Cleanup {
    fn drop(&mut self) {
        let mut registry = registry();
        registry.owners.remove(&self.0).unwrap_or_default().run();
        if registry.owners.is_empty() {
            signals::let_through();
        }
    }
}

/// Never returns once a signal has come, so that no more is changed after it.
fn registry() -> MutexGuard<'static, Registry> {
    let mut registry = REGISTRY.lock().unwrap_or_else(PoisonError::into_inner);
    if signals::is_pending() {
        registry.owners.values_mut().rev().for_each(Undo::run);
        signals::let_through();
    }
    registry
}

fn watch() {
    loop {
        std::thread::sleep(TICK);
        let mut registry = registry();
        if registry.owners.is_empty() {
            registry.is_watched = false;
            return;
        }
    }
}
