//! Which points lie in the domain.

use crate::domain::Polytope;
use crate::fit::Samples;

pub(crate) struct Sieve<'a>(&'a Polytope);

impl<'a> Sieve<'a> {
    pub(crate) fn new(region: &'a Polytope) -> Self {
        Self(region)
    }

    fn is_outside(&self, point: &[f64], rounding: &[f64]) -> bool {
        let slack =
            rounding.iter().sum::<f64>().clamp(1e-12 * self.0.radius(), 0.02 * self.0.radius());
        self.0
            .facets
            .iter()
            .any(|facet| facet.wall.is_some() && self.0.height(facet, point) > slack)
    }

    pub(crate) fn count_outside(&self, positions: &[f64], rounding: &[f64]) -> usize {
        positions
            .chunks(self.0.dimension())
            .filter(|point| self.is_outside(point, rounding))
            .count()
    }

    pub(crate) fn inside(&self, batch: &Samples) -> Samples {
        batch.select(
            (0..batch.len()).filter(|&i| !self.is_outside(batch.position(i), &batch.rounding)),
        )
    }
}
