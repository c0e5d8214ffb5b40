//! Coordinates z with x = centre + scale·z, axis by axis, in which the region has size about 1.
//! Centre and scale have only a few binary digits, so the walls stay about as short as they were.

use super::fixed::power_of_two;
use crate::algebra::number::Real;
use crate::domain::vector::dot;
use crate::domain::{Polytope, Wall};

pub(crate) struct Rescaling {
    pub(crate) centre: Vec<Real>,
    pub(crate) scale: Vec<Real>,
    /// The centre, relative to the region's origin.
    pub(super) shift: Vec<Real>,
}

impl Rescaling {
    pub(crate) fn new(region: &Polytope) -> Self {
        let mut rescaling = Self { centre: Vec::new(), scale: Vec::new(), shift: Vec::new() };
        for (q, &origin) in region.origin.iter().enumerate() {
            let along = || region.vertices.iter().map(|vertex| vertex[q]);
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

    /// The coefficients of z₁, …, z_d and 1 in the wall's form.
    pub(crate) fn form(&self, wall: &Wall) -> Vec<Real> {
        let slopes = wall.normal.iter().zip(&self.scale).map(|(a, scale)| a * scale);
        slopes.chain([dot(&wall.normal, &self.centre) + &wall.offset]).collect()
    }
}
