//! Reconstruct a vector field inside a convex container from scattered samples, as a
//! polynomial that is exactly tangent to every wall.

mod atomic_file;
mod error;
mod limits;
mod linalg;
mod progress;

mod algebra;
mod basis;
#[doc(hidden)]
pub mod cli;
mod domain;
mod experiment;
mod field;
mod fit;
mod formats;
mod report;
mod syzygy;
mod tangent;

pub use domain::{Domain, WallCondition};
pub use error::{Error, ErrorKind, Result};
pub use field::trace::Trajectory;
pub use field::Field;
pub use fit::{Fit, FitOptions, Quantity, Samples, Smoothing, Summary, fit};
pub use syzygy::Engine;
pub use tangent::Constraint;
