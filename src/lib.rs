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

pub use error::{Error, ErrorKind, Result};
