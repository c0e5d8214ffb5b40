//! Which samples lie in the domain.

use std::borrow::Cow;

use super::Samples;
use crate::domain::{BoundingBox, Facet, Polytope};
use crate::linalg::dot;

/// However coarsely it was printed, a sample this far out (in widths of the domain) is outside.
const MOST_ROUNDING: f64 = 0.02;
/// A polynomial of high degree grows so fast outside that samples farther out are moved to the wall.
const HARMLESS_DISTANCE: f64 = 1e-4;

pub(crate) struct Sieve<'a> {
    region: &'a Polytope,
    /// Each facet that is a wall, with the region's width across it.
    walls: Vec<(&'a Facet, f64)>,
    /// The size of the coordinates, which sets their rounding as doubles.
    magnitudes: Vec<f64>,
}

impl<'a> Sieve<'a> {
    pub(crate) fn new(region: &'a Polytope) -> Self {
        let walls = region
            .facets
            .iter()
            .filter(|f| f.wall.is_some())
            .map(|f| (f, region.width_across(f)))
            .collect();
        let BoundingBox { min, max } = region.bounding_box();
        Self {
            region,
            walls,
            magnitudes: min.iter().zip(&max).map(|(a, b)| a.abs().max(b.abs())).collect(),
        }
    }

    /// The samples that are inside, or on a wall to within their rounding.
    pub(crate) fn inside<'s>(&self, batch: &'s Samples) -> Cow<'s, Samples> {
        let points = self.region.relative(&batch.positions);
        let (mut outside, mut to_move) = (Vec::new(), Vec::new());
        for &(facet, width) in &self.walls {
            let slack = self.slack(facet, width, &batch.rounding);
            let harmless = slack.min(HARMLESS_DISTANCE * width);
            for (i, point) in points.chunks_exact(batch.dimension).enumerate() {
                let height = dot(point, &facet.normal) + facet.offset;
                if height > slack || height.is_nan() {
                    outside.push(i);
                } else if height > harmless {
                    to_move.push((i, facet));
                }
            }
        }
        let mut kept = Cow::Borrowed(batch);
        for (i, facet) in to_move {
            let point = &mut kept.to_mut().positions[i * batch.dimension..][..batch.dimension];
            let height = self.region.height(facet, point).max(0.0);
            point.iter_mut().zip(&facet.normal).for_each(|(x, n)| *x -= height * n);
        }
        if !outside.is_empty() {
            outside.sort_unstable();
            kept = Cow::Owned(
                kept.select((0..batch.len()).filter(|i| outside.binary_search(i).is_err())),
            );
        }
        kept
    }

    /// How many points `inside` would drop.
    pub(crate) fn count_outside(&self, positions: &[f64], rounding: &[f64]) -> usize {
        let slacks: Vec<f64> =
            self.walls.iter().map(|&(facet, width)| self.slack(facet, width, rounding)).collect();
        let is_inside = |point: &[f64]| {
            self.walls
                .iter()
                .zip(&slacks)
                .all(|((facet, _), &slack)| self.region.height(facet, point) <= slack)
        };
        positions.chunks_exact(self.region.dimension()).filter(|point| !is_inside(point)).count()
    }

    /// How far beyond a wall rounding may have put a point.
    fn slack(&self, facet: &Facet, width: f64, rounding: &[f64]) -> f64 {
        let along = |(q, n): (usize, &f64)| {
            n.abs() * (rounding.get(q).unwrap_or(&0.0) + 8.0 * f64::EPSILON * self.magnitudes[q])
        };
        facet.normal.iter().enumerate().map(along).sum::<f64>().min(MOST_ROUNDING * width)
    }
}
