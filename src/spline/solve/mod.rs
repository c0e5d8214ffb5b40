//! Regularised least squares, for sixteen right-hand sides at once.

mod cholesky;
mod conjugate;
mod dissection;
mod system;

pub(super) use self::cholesky::{Factor, Fronts};
pub(super) use self::conjugate::{Iteration, Tolerance};
pub(super) use self::system::{Observation, System, add_up, tile_of};
