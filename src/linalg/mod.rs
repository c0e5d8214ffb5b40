//! Dense kernels, all from faer, which picks vector instructions at run time. They are wrapped so
//! that faer's generic code is compiled once, and so that one rule decides on threads.

mod arrays;
mod products;
mod spectral;
mod threads;
mod triangles;

pub(crate) use self::arrays::*;
pub(crate) use self::products::*;
pub(crate) use self::spectral::*;
pub(crate) use self::threads::{both, in_pieces, locked, side_by_side, threads_at_hand};
pub(crate) use self::triangles::*;

pub(crate) type Matrix = faer::Mat<f64>;
pub(crate) type View<'a> = faer::MatRef<'a, f64>;
pub(crate) type ViewMut<'a> = faer::MatMut<'a, f64>;
