//! Limits on the size of a problem, set above real use and checked before any large allocation.

use crate::{Error, Result};

pub(crate) const MAX_DIMENSION: usize = 10;
/// Slip and no-slip walls together. A field needs about as high a degree as there are such walls.
pub(crate) const MAX_CLOSED_WALLS: usize = 64;
/// All walls. Open ones cost no degree.
pub(crate) const MAX_WALLS: usize = 512;
pub(crate) const MAX_DEGREE: usize = 80;
/// The degree of the product of the closed walls in the exact algebra, and of a field that it counts.
pub(crate) const MAX_TOTAL_DEGREE: usize = 128;
/// The degree and the number of terms of a written polynomial.
pub(crate) const MAX_SURFACE_DEGREE: usize = 32;
pub(crate) const MAX_SURFACE_TERMS: usize = 10_000;
/// Coefficients of a field before any condition: d·C(k + d, d).
pub(crate) const MAX_COEFFICIENTS: usize = 16_500;
/// Coefficients of a spline field, or of one window of a long record.
pub(crate) const MAX_SPLINE_UNKNOWNS: usize = 1_500_000;
/// Those that a `spacing` may give to the momentum equation, which is always factorised: in the plane,
/// and on more axes.
pub(crate) const MAX_FLUID_UNKNOWNS: [usize; 2] = [50_000, 15_000];
/// Digits of one number, counting those that its exponent stands for.
pub(crate) const MAX_DIGITS: usize = 1000;
/// Depth of brackets and functions in one number.
pub(crate) const MAX_NESTING: usize = 32;
/// Degree over Q of the field that holds a domain's numbers.
pub(crate) const MAX_NUMBER_FIELD_DEGREE: usize = 64;
/// The most pixels or voxels of a mask, and points of a VTK grid that is a shape: a cube of 512.
pub(crate) const MAX_SHAPE_VALUES: usize = 1 << 27;

/// C(degree + dimension, dimension), the number of monomials up to `degree`. Saturates.
pub(crate) fn monomial_count(dimension: usize, degree: usize) -> usize {
    (1..=dimension)
        .try_fold(1usize, |count, i| Some(count.checked_mul(degree.checked_add(i)?)? / i))
        .unwrap_or(usize::MAX)
}

/// The highest degree that [`check_degree`] accepts.
pub(crate) fn highest_degree(dimension: usize) -> usize {
    highest_exact_degree(dimension).min(MAX_DEGREE)
}

/// The highest degree that [`check_exact_degree`] accepts.
pub(crate) fn highest_exact_degree(dimension: usize) -> usize {
    let fits =
        |&k: &usize| monomial_count(dimension, k).saturating_mul(dimension) <= MAX_COEFFICIENTS;
    (0..=MAX_TOTAL_DEGREE).take_while(fits).last().unwrap_or(0)
}

/// For a fit.
pub(crate) fn check_degree(dimension: usize, degree: usize) -> Result<()> {
    check_degree_within(dimension, degree, MAX_DEGREE)
}

/// For a count of fields, which rounding does not limit.
pub(crate) fn check_exact_degree(dimension: usize, degree: usize) -> Result<()> {
    check_degree_within(dimension, degree, MAX_TOTAL_DEGREE)
}

fn check_degree_within(dimension: usize, degree: usize, most: usize) -> Result<()> {
    if degree > most {
        return Err(Error::input(format!(
            "degree {degree} is above the limit of {most} on the degree"
        )));
    }
    let highest = highest_exact_degree(dimension);
    if degree > highest {
        let size = monomial_count(dimension, degree).saturating_mul(dimension);
        return Err(Error::input(format!(
            "a field of degree {degree} in {dimension} dimensions has {size} coefficients, above the \
             limit of {MAX_COEFFICIENTS} on the size of the space; the highest degree is {highest}"
        )));
    }
    Ok(())
}

/// For the exact algebra. m walls in general position need fields of degree m + 1 − d.
pub(crate) fn check_total_degree(dimension: usize, total: usize) -> Result<()> {
    match total {
        ..=MAX_TOTAL_DEGREE => Ok(()),
        _ => Err(Error::input(format!(
            "the closed walls have degree {total} in all, above the limit of {MAX_TOTAL_DEGREE} on walls \
             in the exact algebra: a field tangent to them may need degree {}",
            total + 1 - dimension
        ))),
    }
}
