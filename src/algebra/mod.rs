//! Exact numbers, polynomials and linear algebra.

pub(crate) mod number;
