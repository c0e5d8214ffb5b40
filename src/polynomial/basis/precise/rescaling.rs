//! Coordinates z with x = centre + scale·z, axis by axis, in which the region has size about 1.
//! Centre and scale have only a few binary digits, so the walls stay about as short as they were.

use super::fixed::power_of_two;
use crate::algebra::number::{NumberField, Real};
use crate::algebra::{Monomial, Polynomial};
use crate::domain::Support;

pub(crate) struct Rescaling {
    pub(crate) centre: Vec<Real>,
    pub(crate) scale: Vec<Real>,
    /// The centre, relative to the region's origin.
    pub(super) shift: Vec<Real>,
}

impl Rescaling {
    pub(crate) fn new(region: &Support) -> Self {
        let mut rescaling = Self { centre: Vec::new(), scale: Vec::new(), shift: Vec::new() };
        let extremes = region.extremes();
        for (q, &origin) in region.origin().iter().enumerate() {
            let along = || extremes.chunks(region.dimension()).map(|point| point[q]);
            let (low, high) = (along().fold(f64::MAX, f64::min), along().fold(f64::MIN, f64::max));
            let exponent = ((high - low) / 2.0).log2().round();
            let step = (exponent - 1.0).exp2();
            let centre =
                Real::from_f64_exact(((origin + (low + high) / 2.0) / step).round() * step);
            rescaling.shift.push(&centre - Real::from_f64_exact(origin));
            rescaling.centre.push(centre);
            rescaling.scale.push(power_of_two(exponent as isize));
        }
        rescaling
    }

    /// A homogeneous polynomial in the user's coordinates as one in z, with x₀ = 1.
    pub(crate) fn apply(
        &self,
        numbers: &NumberField,
        polynomial: &Polynomial<NumberField>,
    ) -> Polynomial<NumberField> {
        let x = |q: usize| {
            let terms = [(Monomial::variable(q), &self.scale[q]), (Monomial::ONE, &self.centre[q])];
            Polynomial::from_terms(numbers, terms.map(|(monomial, c)| (monomial, c.clone())))
        };
        let values: Vec<_> = (0..self.scale.len()).map(x).collect();
        polynomial.dehomogenised(numbers, values.len()).substitute(numbers, &values)
    }
}
