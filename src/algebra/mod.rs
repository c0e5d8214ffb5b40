//! Exact numbers, polynomials and linear algebra.

mod echelon;
mod field;
mod hilbert;
mod monomial;
pub(crate) mod notation;
pub(crate) mod number;
mod polynomial;
mod prime_field;
mod reconstruction;
mod reduction;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use echelon::{Accumulator, Echelon, determinant, invert};
pub(crate) use field::{Field, integral, integral_scale};
pub(crate) use hilbert::HilbertSeries;
pub(crate) use monomial::{Monomial, PackedMap};
pub(crate) use polynomial::{Polynomial, Vector, vector_degree};
pub(crate) use prime_field::PrimeField;
pub(crate) use reconstruction::Residues;
pub(crate) use reduction::Reduction;
