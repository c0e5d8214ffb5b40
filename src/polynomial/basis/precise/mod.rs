//! Spaces of fields in multiple precision.
//!
//! The singular values of the wall conditions, and of the curl on a many-sided domain, decay
//! exponentially, so double precision cannot find their null space. Here it is found in monomials
//! and multiple-precision fixed point, from the exact walls and with the exact rank. It is then
//! written in the orthonormal scalar polynomials, made orthonormal, and only then rounded.

mod digits;
mod expansion;
mod fixed;
mod gram;
mod homogeneous;
mod kernel;
mod rescaling;
mod system;
#[cfg(test)]
mod tests;

use dashu_int::IBig;

pub(crate) use self::expansion::Expansion;
pub(crate) use self::fixed::{Fixed, power_of_two};
pub(crate) use self::gram::Gram;
pub(crate) use self::homogeneous::operators;
use self::kernel::Kernel;
pub(crate) use self::kernel::Stage;
pub(crate) use self::rescaling::Rescaling;
pub(crate) use self::system::System;
use super::Scalars;
use crate::domain::Support;
use crate::linalg::{self, Matrix};
use crate::progress::Progress;
use crate::tangent::{Constraint, Hypersurfaces};
use crate::{Error, Result};

/// The most products of two machine words: about two minutes of one core.
const MAX_WORK: f64 = 1e11;
/// A basis field may be off the true space by 2 to the minus this.
const ACCURATE_BITS: usize = 56;

/// An orthonormal basis, nested by degree, of the fields that meet the wall conditions and the
/// constraints, of which there are `dimensions[k]` up to degree k. Row i·d + q of a column belongs
/// to scalar polynomial i and component q.
pub(crate) fn fields(
    walls: &Hypersurfaces,
    region: &Support,
    scalars: &Scalars,
    constraints: &[Constraint],
    dimensions: &[usize],
) -> Result<Matrix> {
    let (degree, count) = (scalars.degree(), dimensions[scalars.degree()]);
    let _progress =
        Progress::spinner(format!("building the basis of degree {degree} in multiple precision"));
    let rescaling = Rescaling::new(region);
    Fixed::for_degree(degree).check_work(scalars, 0, count)?;
    let system = System::new(walls, &rescaling, constraints, degree);
    let (_, gram) = solutions(&system, &system.stages(dimensions)?, &rescaling, scalars)?;
    let mut basis = gram.orthonormal(walls.dimension * scalars.len());
    match linalg::orthonormalise(&mut basis) {
        Some(_) => Ok(basis),
        None => Err(Error::failure("the basis in multiple precision is not orthonormal")),
    }
}

/// The system's solutions, one for each unknown that the stages leave free and in their order, in
/// a precision at which they are known to be accurate.
pub(crate) fn solutions(
    system: &System,
    stages: &[Stage],
    rescaling: &Rescaling,
    scalars: &Scalars,
) -> Result<(Expansion, Gram)> {
    let rank: usize = stages.iter().map(|stage| stage.pivots).sum();
    let mut fixed = Fixed::for_degree(scalars.degree());
    loop {
        crate::progress::check()?;
        fixed.check_work(scalars, rank, system.len() - rank)?;
        if let Some(found) = attempt(fixed, system, stages, rescaling, scalars) {
            return Ok(found);
        }
        fixed = fixed.longer();
    }
}

fn attempt(
    fixed: Fixed,
    system: &System,
    stages: &[Stage],
    rescaling: &Rescaling,
    scalars: &Scalars,
) -> Option<(Expansion, Gram)> {
    let equations = system.equations(&fixed)?;
    let kernel = Kernel::new(fixed, &equations, stages)?;
    let expansion = Expansion::new(fixed, rescaling, scalars)?;
    let field = |unknowns: &[IBig]| expansion.of_field(&system.field(unknowns));
    let gram = Gram::new(fixed, &fixed::each(kernel.vectors.len(), |j| field(&kernel.vectors[j])))?;

    // A step of iterative refinement moves a solution by about its error. The last orthonormal
    // field of each degree is tried, since the most cancellation went into it.
    let degree = |j: usize| kernel.vectors.get(j).map(|vector| system.degree(vector.len() - 1));
    let tried: Vec<usize> =
        (0..kernel.vectors.len()).filter(|&j| degree(j) != degree(j + 1)).collect();
    let errors = fixed::each(tried.len(), |i| {
        let solution = kernel.combination(&gram.weights_of_orthonormal(tried[i]));
        fixed::length_in_bits(&field(&kernel.correction(&equations, &solution)))
    });
    errors.iter().all(|error| error + ACCURATE_BITS <= fixed.bits()).then_some((expansion, gram))
}

impl Fixed {
    /// Refuses to eliminate `rank` unknowns and orthonormalise `count` fields if that takes long.
    pub(crate) fn check_work(self, scalars: &Scalars, rank: usize, count: usize) -> Result<()> {
        let [n, d, rank, count] =
            [scalars.len(), scalars.dimension(), rank, count].map(|x| x as f64);
        let products = rank * rank * (rank / 3.0 + count) + count * d * n * (n / 4.0 + count / 2.0);
        let words = self.bits() as f64 / digits::DIGIT_BITS as f64;
        if (products + n * n * n / 8.0 + 1e4) * (words * words / 2.0 + 12.0) <= MAX_WORK {
            return Ok(());
        }
        Err(Error::input(format!(
            "these {count} fields of degree {} need {}-bit arithmetic, which at this size is above \
             the limit on work in multiple precision and would take many minutes; lower the degree",
            scalars.degree(),
            self.bits()
        )))
    }
}
