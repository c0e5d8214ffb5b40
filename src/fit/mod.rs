//! Samples in, field out: reduce, solve, choose degree and smoothing.

mod assess;
mod dataset;
mod equations;
mod fitter;
mod job;
mod ladder;
mod least_squares;
mod leave_one_out;
mod options;
mod plain;
mod prior;
mod problem;
mod reduce;
mod resolution;
mod robust;
mod samples;
mod sieve;
mod spaces;
mod summary;
mod tally;
mod tolerance;

pub(crate) use fitter::Fitter;
pub use options::{FitOptions, Smoothing};
pub(crate) use samples::SampleSource;
pub use samples::Samples;
pub(crate) use sieve::Sieve;
pub use summary::Summary;
pub(crate) use summary::{DegreeError, Diagnostics, SourceDiagnostics};

use crate::Result;
use crate::domain::Domain;
use crate::field::Field;
pub use crate::field::Quantity;

/// A field, and how well it fits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The reconstruction.
    pub field: Field,
    /// What was chosen, the errors, and any warnings.
    pub summary: Summary,
    pub(crate) diagnostics: Diagnostics,
}

/// Reconstructs a field in the domain from one or more sets of samples.
pub fn fit(domain: &Domain, samples: &[Samples], options: &FitOptions) -> Result<Fit> {
    let sources: Vec<&dyn SampleSource> = samples.iter().map(|samples| samples as _).collect();
    Fitter::new(domain, options)?.fit(&sources)
}
