//! Samples in, field out.

mod samples;
mod summary;

pub(crate) use samples::SampleSource;
pub use samples::{Quantity, Samples};
pub use summary::Summary;
pub(crate) use summary::{DegreeError, Diagnostics, SourceDiagnostics};
