//! Linear algebra. The dense kernels are faer's, which picks vector instructions at run time. They
//! are wrapped so that its generic code is compiled once, and so that one rule decides on threads.

mod arrays;
mod conjugate;
mod lanes;
mod products;
mod spectral;
mod threads;
mod triangles;

pub(crate) use self::arrays::*;
pub(crate) use self::conjugate::ConjugateGradients;
pub(crate) use self::lanes::{LANES, Lanes, Real, SquareSum, Vector};
pub(crate) use self::products::*;
pub(crate) use self::spectral::*;
pub(crate) use self::threads::{both, each, in_pieces, locked, side_by_side, threads_at_hand};
pub(crate) use self::triangles::*;

pub(crate) type Matrix = faer::Mat<f64>;
pub(crate) type View<'a> = faer::MatRef<'a, f64>;
pub(crate) type ViewMut<'a> = faer::MatMut<'a, f64>;
