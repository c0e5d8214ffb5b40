//! What one pass over a source tells about it, in memory that does not grow with the source.

use super::Samples;
use crate::domain::BoundingBox;

/// Samples kept for drawing and for cross-validation.
const PREVIEW: usize = 5000;

#[derive(Clone, Default)]
pub(super) struct Tally {
    pub(super) read: usize,
    pub(super) used: usize,
    /// Of all that were read.
    pub(super) bounds: Option<BoundingBox>,
    /// The used samples whose lines have the lowest hashes: the same in whatever order they come.
    pub(super) preview: Samples,
    /// No sample with a higher hash can enter the preview any more.
    cutoff: Option<u64>,
}

impl Tally {
    pub(super) fn add(&mut self, read: usize, bounds: Option<BoundingBox>, used: &Samples) {
        self.read += read;
        self.used += used.len();
        self.bounds = union(self.bounds.take(), bounds);
        if self.preview.len() == 0 {
            self.preview = used.empty_like();
        }
        let cutoff = self.cutoff.unwrap_or(u64::MAX);
        (0..used.len())
            .filter(|&i| hash(used.lines[i]) <= cutoff)
            .for_each(|i| self.preview.push_from(used, i));
        if self.preview.len() > 2 * PREVIEW {
            self.finish();
        }
    }

    /// Cuts the preview to its size, and puts it in file order.
    pub(super) fn finish(&mut self) {
        self.preview = thinned(&self.preview, PREVIEW);
        if self.preview.len() == PREVIEW {
            self.cutoff = self.preview.lines.iter().map(|&line| hash(line)).max();
        }
    }
}

/// At most `count` of the samples, spread evenly but with no pattern, in file order.
pub(super) fn thinned(samples: &Samples, count: usize) -> Samples {
    let mut rows: Vec<usize> = (0..samples.len()).collect();
    if rows.len() > count {
        rows.select_nth_unstable_by_key(count, |&i| hash(samples.lines[i]));
        rows.truncate(count);
    }
    rows.sort_unstable_by_key(|&i| samples.lines[i]);
    samples.select(rows)
}

/// One-to-one, and without the regularity that would pick whole columns of a grid.
fn hash(line: u64) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let spread = line.wrapping_mul(ODD);
    (spread ^ (spread >> 31)).wrapping_mul(ODD)
}

pub(super) fn bounds_of(samples: &Samples) -> Option<BoundingBox> {
    let extremes = |pick: fn(f64, f64) -> f64| -> Option<Vec<f64>> {
        let along = |q: usize| {
            samples.positions.iter().copied().skip(q).step_by(samples.dimension).reduce(pick)
        };
        (0..samples.dimension).map(along).collect()
    };
    Some(BoundingBox { min: extremes(f64::min)?, max: extremes(f64::max)? })
}

pub(super) fn union(a: Option<BoundingBox>, b: Option<BoundingBox>) -> Option<BoundingBox> {
    a.into_iter().chain(b).reduce(|a, b| BoundingBox {
        min: a.min.iter().zip(&b.min).map(|(a, b)| a.min(*b)).collect(),
        max: a.max.iter().zip(&b.max).map(|(a, b)| a.max(*b)).collect(),
    })
}
