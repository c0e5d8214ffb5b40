//! A smooth function whose zero set follows a digitised wall.
//!
//! It is a cone that is positive far away, plus layers of quartic B-splines. Each layer has half
//! the spacing of the last, and only covers the wall where that left a misfit.

mod exact;
mod fitting;
mod function;
mod layer;
mod system;
mod target;

pub(super) use self::fitting::fit;
pub(in crate::domain) use self::function::Fitted;
pub(super) use self::target::Target;
