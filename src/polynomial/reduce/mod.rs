//! Reduces any number of samples to matrices of the size of the scalar basis.
//!
//! Every component of every quantity is a polynomial in the same n scalars. With Φ their values at
//! the samples and Y the measured values, rows divided by sigma, all that least squares needs is in
//! [Φ Y]ᵀ[Φ Y]. It is kept either as those sums, which is quick, or as the triangle of a QR
//! factorisation, which loses half as many digits.
//!
//! For samples of one component, Φ has the scalars once for each axis, times the direction's part
//! along it.

mod accumulator;
mod gram;
mod moments;
mod qr;

use std::sync::Mutex;

pub(super) use self::accumulator::GramAccumulator;
pub(super) use self::gram::GramSums;
pub(super) use self::qr::StreamingQr;
use crate::linalg::{self, Matrix, View, locked};
use crate::polynomial::basis::Space;
use crate::polynomial::basis::scalars::POINTS_AT_ONCE;
use crate::samples::{Quantity, Samples};

/// Running results for each source. A thread takes one out, adds to it and puts it back, so there
/// are never more for a source than threads.
struct Partials<T>(Vec<Mutex<Vec<T>>>);

impl<T> Partials<T> {
    fn new(sources: usize) -> Self {
        Self((0..sources).map(|_| Mutex::default()).collect())
    }

    fn update(&self, source: usize, change: impl FnOnce(Option<T>) -> T) {
        let taken = locked(&self.0[source]).pop();
        let changed = change(taken);
        locked(&self.0[source]).push(changed);
    }

    fn into_sources(self) -> impl Iterator<Item = Vec<T>> {
        self.0.into_iter().map(|partials| std::mem::take(&mut *locked(&partials)))
    }
}

/// How many Φ has.
pub(super) fn columns(space: &Space, quantity: Quantity) -> usize {
    space.scalars().len() * if quantity == Quantity::Component { space.components.len() } else { 1 }
}

/// Φ from the scalars' `values` at the samples from the `first` on, if it differs from them.
pub(super) fn along_directions(values: View, samples: &Samples, first: usize) -> Option<Matrix> {
    let n = values.ncols();
    let entry = |i: usize, j: usize| values[(i, j % n)] * samples.direction(first + i)[j / n];
    samples.directions().map(|_| Matrix::from_fn(values.nrows(), n * samples.dimension, entry))
}

/// [Φ Y], rows divided by sigma.
pub(super) fn weighted_rows(space: &Space, samples: &Samples) -> Matrix {
    let (n, d) = (columns(space, samples.quantity), samples.dimension);
    let points = space.region.relative(&samples.positions);
    let mut rows = Matrix::zeros(samples.len(), n + samples.width());
    for (piece, points) in points.chunks(d * POINTS_AT_ONCE).enumerate() {
        let values = space.scalars().values(points);
        let first = piece * POINTS_AT_ONCE;
        let values = along_directions(values.as_ref(), samples, first).unwrap_or(values);
        rows.submatrix_mut(first, 0, values.nrows(), n).copy_from(values);
    }
    rows.get_mut(.., n..).copy_from(linalg::rows(&samples.values, samples.width()));
    if !samples.sigma.is_empty() {
        linalg::scale_rows(
            &mut rows,
            &(0..samples.len()).map(|i| samples.root_weight(i)).collect::<Vec<_>>(),
        );
    }
    rows
}
