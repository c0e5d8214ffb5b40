//! Accumulates the Gram sums, row by row or, for very many samples in the plane, from moments.
//!
//! Buys: a fit of a million samples at degree 20 in 0.5 s (3.9 s by rows) instead of 8.0 s by QR.

use super::gram::{GramSums, ROWS_AT_ONCE};
use super::moments::Moments;
use super::{Partials, columns};
use crate::linalg;
use crate::polynomial::basis::Space;
use crate::polynomial::basis::strips::Strips;
use crate::samples::Samples;

/// Running Gram sums, which any thread may add to.
pub(in crate::polynomial) struct GramAccumulator<'a> {
    space: &'a Space,
    /// Present if the samples are so many that going through their moments is quicker.
    strips: Option<Strips>,
    partials: Partials<(GramSums, Option<Moments>)>,
}

impl<'a> GramAccumulator<'a> {
    pub(in crate::polynomial) fn new(
        space: &'a Space,
        sources: usize,
        expected_samples: usize,
    ) -> Self {
        let pays = |strips: &Strips| {
            expected_samples > 2 * sources * Moments::nodes(strips, space.degree())
        };
        Self {
            space,
            strips: space.region.polytope().and_then(Strips::new).filter(pays),
            partials: Partials::new(sources),
        }
    }

    pub(in crate::polynomial) fn add(&self, source: usize, batch: &Samples) {
        let share = if self.strips.is_some() { batch.len() } else { 2 * ROWS_AT_ONCE };
        linalg::in_pieces(batch.len(), share, |rows| {
            self.partials.update(source, |partial| {
                let (mut sums, mut moments) = partial.unwrap_or_else(|| self.start(batch));
                match self.strips.as_ref().zip(moments.as_mut()) {
                    Some((strips, moments)) => moments.add(strips, self.space, batch, &mut sums),
                    None => sums.add_samples(self.space, &batch.slice(rows)),
                }
                (sums, moments)
            });
        });
    }

    fn start(&self, like: &Samples) -> (GramSums, Option<Moments>) {
        let (strips, width) =
            (self.strips.as_ref().filter(|_| like.directions().is_none()), like.width());
        let moments = strips.map(|strips| Moments::zero(strips, self.space.degree(), width));
        (GramSums::zero(columns(self.space, like.quantity), width), moments)
    }

    /// The sums of each source that had samples.
    pub(in crate::polynomial) fn finish(self) -> Vec<GramSums> {
        let merged = self.partials.into_sources().filter_map(|partials| {
            partials.into_iter().reduce(|(mut sums, moments), (more, more_moments)| {
                sums.all += more.all;
                (sums, moments.zip(more_moments).map(|(a, b)| a.merged(b)))
            })
        });
        let complete = |(mut sums, moments): (GramSums, Option<Moments>)| {
            if let Some((strips, moments)) = self.strips.as_ref().zip(moments) {
                moments.add_to(&mut sums, strips, self.space.scalars());
            }
            linalg::mirror_lower(&mut sums.all);
            sums
        };
        merged.map(complete).collect()
    }
}
