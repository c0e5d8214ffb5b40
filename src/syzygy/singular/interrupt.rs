//! Holding back Ctrl-C and its kin while Singular runs.
//!
//! The child is in a process group of its own, so the terminal's signal does not reach it. The
//! signal is noted, the child and its files are removed, and then it is raised again under the
//! handler that was there before. Outside those moments the host program's signals are untouched.

use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Condvar, Mutex};

use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, raise, sigaction};

use crate::linalg::locked;

const SIGNALS: [Signal; 4] = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP, Signal::SIGQUIT];

/// The signal being held back, or 0.
static PENDING: AtomicI32 = AtomicI32::new(0);
static STATE: Mutex<State> = Mutex::new(State { deferrals: 0, previous: Vec::new() });
static ALL_ENDED: Condvar = Condvar::new();

struct State {
    deferrals: usize,
    previous: Vec<(Signal, SigAction)>,
}

pub(crate) fn was_interrupted() -> bool {
    PENDING.load(Ordering::SeqCst) != 0
}

extern "C" fn note(signal: i32) {
    PENDING.store(signal, Ordering::SeqCst);
}

/// Signals are held back while any of these lives.
pub(super) struct Deferral(());

impl Deferral {
    pub(super) fn begin() -> Self {
        let mut state = locked(&STATE);
        if state.deferrals == 0 {
            PENDING.store(0, Ordering::SeqCst);
            let ours =
                SigAction::new(SigHandler::Handler(note), SaFlags::SA_RESTART, SigSet::empty());
            for signal in SIGNALS {
                match install(signal, &ours) {
                    // As under nohup: what was ignored stays ignored.
                    Some(old) if matches!(old.handler(), SigHandler::SigIgn) => {
                        install(signal, &old);
                    }
                    old => state.previous.extend(old.map(|old| (signal, old))),
                }
            }
        }
        state.deferrals += 1;
        Self(())
    }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        let mut state = locked(&STATE);
        state.deferrals -= 1;
        if state.deferrals > 0 {
            // Returning could end the program before other threads have removed their children.
            drop(ALL_ENDED.wait_while(state, |state| state.deferrals > 0 && was_interrupted()));
            return;
        }
        for (signal, old) in state.previous.drain(..) {
            install(signal, &old);
        }
        if let Ok(signal) = Signal::try_from(PENDING.load(Ordering::SeqCst)) {
            let _ = raise(signal);
        }
        ALL_ENDED.notify_all();
    }
}

fn install(signal: Signal, action: &SigAction) -> Option<SigAction> {
    // SAFETY: the action is either `note`, which only stores to an atomic, or the one it replaced.
    unsafe { sigaction(signal, action) }.ok()
}
