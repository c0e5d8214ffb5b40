//! Saito's criterion (Saito, 1980): d tangent fields are a basis of them all exactly if their
//! determinant is a constant, not zero, times the product Q of the walls.
//!
//! Q divides the determinant of any d tangent fields. So if their degrees add up to that of Q, the
//! quotient is a constant, and one point off the walls gives it.

use super::hypersurfaces::arbitrary;
use super::{Generator, Hypersurfaces};
use crate::algebra::determinant;
use crate::algebra::number::Real;

/// Coordinates of the point are below this. Most such points are off walls of any allowed degree.
const RANGE: u32 = 1 << 10;

/// The constant, if these fields pass the test for the slip walls. Their no-slip factors are left
/// out. The fields must be tangent.
pub(super) fn constant(walls: &Hypersurfaces, fields: &[Generator]) -> Option<Real> {
    let (numbers, d) = (&walls.field, walls.dimension);
    let slip_factors = |field: &Generator| {
        Vec::from_iter(field.walls.iter().copied().filter(|wall| walls.slip.contains(wall)))
    };
    let degree = |field: &Generator| field.core_degree() + walls.degree_of(&slip_factors(field));
    if fields.len() != d || fields.iter().map(degree).sum::<usize>() != walls.degree_of(&walls.slip)
    {
        return None;
    }
    (0u32..)
        .find_map(|trial| {
            let coordinate = |v| Real::from(i64::from(arbitrary((trial, v)) % RANGE));
            let point: Vec<_> = (0..=d).map(coordinate).collect();
            let product = |factors: &[usize]| {
                let values = factors.iter().map(|&wall| walls.form(wall).value(numbers, &point));
                values.fold(Real::one(), |all, value| all * value)
            };
            let q = Some(product(&walls.slip)).filter(|q| !q.is_zero())?;
            let row = |field: &Generator| {
                let factor = product(&slip_factors(field));
                field.core.iter().map(|entry| entry.value(numbers, &point) * &factor).collect()
            };
            Some(determinant(numbers, fields.iter().map(row).collect()) / q)
        })
        .filter(|constant| !constant.is_zero())
}
