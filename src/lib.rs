//! Reconstruct a vector field from scattered samples, exactly tangent to every wall: as one polynomial
//! in a convex container of any dimension, or as splines in any shape, with pressure and time.
//!
//! Describe the container as a [`Domain`], wrap the measurements in [`Samples`], and call [`fit()`].
//! With a degree the result is the least-squares polynomial; without one, method, resolution and
//! smoothing are chosen from the samples.
//!
//! ```
//! use tangentfit::{Constraint, Domain, FitOptions, Samples, fit};
//!
//! let tank = Domain::cuboid(&[0.0, 0.0], &[2.0, 1.0])?;
//! let samples = Samples::velocities(&[[1.0, 0.2], [1.7, 0.5]], &[[1.0, 0.0], [0.0, 0.6]])?;
//! let options = FitOptions::default().with_degree(5).with_constraint(Constraint::DivergenceFree);
//! let field = fit(&tank, &[samples], &options)?.field;
//!
//! let on_the_floor = field.velocity(&[0.8, 0.0])?;
//! assert!(on_the_floor[0] > 0.5 && on_the_floor[1].abs() < 1e-12);
//! # Ok::<(), tangentfit::Error>(())
//! ```
//!
//! The method builds on J. Chu and S. Kaji, *Polynomial Interpolation of a Vector Field on a Convex
//! Polyhedral Domain*, arXiv:2602.01803.

mod atomic_file;
mod bspline;
mod cleanup;
mod error;
mod functional;
mod jet;
mod limits;
mod linalg;
mod packed;
mod progress;
mod prose;
mod statistics;

mod algebra;
#[doc(hidden)]
pub mod cli;
mod domain;
mod experiment;
mod field;
mod fit;
mod formats;
mod memory;
mod method;
mod polynomial;
mod report;
mod samples;
mod spline;
mod syzygy;
mod tangent;

pub use domain::{Coordinates, Domain, WallCondition, WallMotion, Walls};
pub use error::{Error, ErrorKind, Result};
#[doc(hidden)]
pub use experiment::keywords;
pub use experiment::{Experiment, Results};
pub use field::trace::{TraceOptions, Trajectory};
pub use field::{Field, WallLoad};
pub use fit::{Fit, Fitter, Moment, Summary, fit};
pub use formats::export::{ExportFormat, ExportOptions, Extra};
pub use formats::samples::{
    Decimal, Inspection, LoadedSamples, ReadOptions, Reading, SampleKind, inspect_samples,
    read_samples,
};
pub use method::{FitOptions, Fluid, Method, Reference, Smoothing};
pub use progress::{Monitor, Status};
pub use report::{Figure, Picture, PlotOptions, Report, Section, Slice};
pub use samples::{Quantity, Samples, SmoothedTracks, TrackSummary, smooth_tracks};
pub use syzygy::{Engine, EngineOptions};
pub use tangent::{Arrangement, Constraint, Dimensions, Generators};

/// The manual's Rust programs run as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/tutorial.md")]
struct Manual;
