//! Which samples lie in the domain.

use std::borrow::Cow;

use super::Samples;
use crate::domain::Region;

/// However coarsely it was printed, a sample this far out (in widths of the domain) is outside.
const MOST_ROUNDING: f64 = 0.02;
/// A polynomial of high degree grows so fast outside that samples farther out are moved to the wall.
const HARMLESS_DISTANCE: f64 = 1e-4;

#[derive(Clone, Copy)]
pub(crate) struct DomainFilter<'a> {
    region: &'a Region,
}

enum Place {
    Inside,
    /// Outside only by the rounding of its coordinates, but too far to be left there.
    Astray,
    Outside,
}

impl<'a> DomainFilter<'a> {
    pub(crate) fn new(region: &'a Region) -> Self {
        Self { region }
    }

    /// The samples that are inside, or on a wall to within their rounding.
    pub(crate) fn inside<'s>(&self, batch: &'s Samples) -> Cow<'s, Samples> {
        let (d, mut kept, mut outside) = (batch.dimension, Cow::Borrowed(batch), Vec::new());
        let positions = self.region.wrapped(&batch.positions);
        if let Cow::Owned(wrapped) = &positions {
            kept.to_mut().positions.clone_from(wrapped);
        }
        for (i, point) in positions.chunks_exact(d).enumerate() {
            match self.place(point, &batch.rounding) {
                Place::Inside => {}
                Place::Astray => self.move_to_wall(&mut kept.to_mut().positions[i * d..][..d]),
                Place::Outside => outside.push(i),
            }
        }
        if outside.is_empty() {
            return kept;
        }
        Cow::Owned(kept.select((0..batch.len()).filter(|i| outside.binary_search(i).is_err())))
    }

    /// How many points `inside` would drop.
    pub(crate) fn count_outside(&self, positions: &[f64], rounding: &[f64]) -> usize {
        let positions = self.region.wrapped(positions);
        let points = positions.chunks_exact(self.region.dimension());
        points.filter(|point| matches!(self.place(point, rounding), Place::Outside)).count()
    }

    fn place(&self, point: &[f64], rounding: &[f64]) -> Place {
        let height = -self.region.distance_unclipped(point);
        if height <= 0.0 {
            return Place::Inside;
        }
        let (normal, bounds) = (self.region.nearest_wall(point).normal, self.region.bounding_box());
        let across = |size: &dyn Fn(usize) -> f64| -> f64 {
            normal.iter().enumerate().map(|(q, n)| n.abs() * size(q)).sum()
        };
        let width = across(&|q| bounds.max[q] - bounds.min[q]);
        let slack = across(&|q| *rounding.get(q).unwrap_or(&0.0)) + self.region.rounding();
        let harmless = self.region.polytope().map_or(0.0, |_| HARMLESS_DISTANCE * width);
        match height <= slack.min(MOST_ROUNDING * width) || self.region.contains(point) {
            false => Place::Outside,
            true if height > harmless => Place::Astray,
            true => Place::Inside,
        }
    }

    /// Near a corner, that takes a step for each wall.
    fn move_to_wall(&self, point: &mut [f64]) {
        for _ in 0..=point.len() {
            let wall = self.region.nearest_wall(point);
            point.iter_mut().zip(&wall.normal).for_each(|(x, n)| *x += wall.distance.min(0.0) * n);
        }
    }
}
