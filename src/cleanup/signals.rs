//! Holding back the signals that would end the process on the spot.
//!
//! A signal that the host program ignores or handles is left to it.

use std::sync::atomic::{AtomicI32, Ordering};

use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, kill, sigaction};
use nix::unistd::Pid;

const SIGNALS: [Signal; 5] =
    [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP, Signal::SIGQUIT, Signal::SIGXFSZ];

/// The signal being held back, or 0.
static PENDING: AtomicI32 = AtomicI32::new(0);

extern "C" fn note(signal: i32) {
    PENDING.store(signal, Ordering::SeqCst);
}

pub(super) fn is_pending() -> bool {
    PENDING.load(Ordering::SeqCst) != 0
}

pub(super) fn hold_back() {
    exchange(SigHandler::SigDfl, SigHandler::Handler(note));
}

/// Does not return if a signal has come meanwhile.
pub(super) fn let_through() {
    exchange(SigHandler::Handler(note), SigHandler::SigDfl);
    if let Ok(signal) = Signal::try_from(PENDING.swap(0, Ordering::SeqCst)) {
        let _ = kill(Pid::this(), signal);
    }
}

/// Gives `new` to each signal that has the handler `old`.
fn exchange(old: SigHandler, new: SigHandler) {
    let action = |handler| SigAction::new(handler, SaFlags::SA_RESTART, SigSet::empty());
    let address = |action: SigAction| nix::libc::sigaction::from(action).sa_sigaction;
    for signal in SIGNALS {
        // SAFETY: the first call only reads, into a structure for which zeros are valid. The
        // second installs the default or `note`, which only stores to an atomic.
        unsafe {
            let mut current: nix::libc::sigaction = std::mem::zeroed();
            nix::libc::sigaction(signal as i32, std::ptr::null(), &mut current);
            if current.sa_sigaction == address(action(old)) {
                let _ = sigaction(signal, &action(new));
            }
        }
    }
}
