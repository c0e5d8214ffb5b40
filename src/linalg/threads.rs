//! The rule for threads: work that is small, or already on a rayon worker, stays on its thread. So
//! a worker may compute while it holds a lock that other workers wait for.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use faer::Par;
use rayon::prelude::*;

fn on_worker() -> bool {
    rayon::current_thread_index().is_some()
}

pub(super) fn threads(rows: usize, columns: usize, depth: usize) -> Par {
    const WORTH_SHARING: f64 = 4e6;
    let small = (rows as f64 * columns as f64 * depth as f64) < WORTH_SHARING;
    if small || on_worker() { Par::Seq } else { Par::rayon(0) }
}

/// How many threads [`in_pieces`] would use.
pub(crate) fn threads_at_hand() -> usize {
    if on_worker() { 1 } else { rayon::current_num_threads() }
}

/// The two halves of a recursion. Idle threads help even on a worker, so hold no lock across it.
pub(crate) fn both<T: Send>(
    first: impl FnOnce() -> T + Send,
    second: impl FnOnce() -> T + Send,
) -> (T, T) {
    rayon::join(first, second)
}

/// Applies `work` to `0..len` in pieces of at most `piece`, in parallel, keeping their order.
pub(crate) fn in_pieces<T: Send>(
    len: usize,
    piece: usize,
    work: impl Fn(Range<usize>) -> T + Sync,
) -> Vec<T> {
    let pieces = len.div_ceil(piece);
    let one = |i: usize| work(i * piece..len.min((i + 1) * piece));
    let results: Vec<Mutex<Option<T>>> = (0..pieces).map(|_| Mutex::new(None)).collect();
    for_each_index(pieces, &|i| {
        let result = one(i);
        *locked(&results[i]) = Some(result);
    });
    results.iter().filter_map(|result| locked(result).take()).collect()
}

/// The same for items that the work may change, such as chunks of a vector.
pub(crate) fn each<I: Send, T: Send>(
    items: impl Iterator<Item = I>,
    work: impl Fn(&mut I) -> T + Sync,
) -> Vec<T> {
    let items = Vec::from_iter(items.map(Mutex::new));
    in_pieces(items.len(), 1, |piece| work(&mut locked(&items[piece.start])))
}

/// Not generic, because each copy of rayon's machinery costs seconds to compile.
fn for_each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    if count < 2 || on_worker() {
        (0..count).for_each(work);
    } else {
        let monitor = crate::Monitor::current();
        (0..count).into_par_iter().for_each(|i| monitor.run(|| work(i)));
    }
}

/// A poisoned lock means that another thread's panic is already on its way to the caller.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Applies `work`, which handles matrices of about this size, to each item. Small matrices get a
/// thread each; large ones take turns, and share the threads inside the kernels.
pub(crate) fn side_by_side<I: Sync, T: Send>(
    items: &[I],
    size: usize,
    work: impl Fn(&I) -> T + Sync,
) -> Vec<T> {
    const LARGE: usize = 1000;
    if size >= LARGE {
        return items.iter().map(work).collect();
    }
    in_pieces(items.len(), 1, |piece| work(&items[piece.start]))
}
