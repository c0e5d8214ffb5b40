//! What is to be fitted, whether a file or the flags of `fit` say so.

use std::path::{Path, PathBuf};

use super::data::{Data, suit};
use super::sweep_plan::Sweep;
use crate::Result;
use crate::domain::Domain;
use crate::formats::samples::SampleFile;
use crate::method::FitOptions;

/// A domain, files of samples and how to fit them: one field, a series or a sweep.
///
/// ```no_run
/// let mut experiment = tangentfit::Experiment::load("tank.toml")?;
/// experiment.options.robust = true;
/// println!("{}", experiment.run("tank-fit")?);
/// # Ok::<(), tangentfit::Error>(())
/// ```
#[non_exhaustive]
pub struct Experiment {
    /// What its report is called: at first the file's name.
    pub title: String,
    /// The container and its walls.
    pub domain: Domain,
    /// The keys of `[fit]` and `[fluid]`.
    pub options: FitOptions,
    /// Whether a run writes `report.html` and the figures, as it does at first.
    pub writes_report: bool,
    pub(super) data: Vec<Data>,
    pub(super) sweep: Option<Sweep>,
    /// The files that it was read from, apart from its data.
    pub(crate) sources: Vec<PathBuf>,
}

impl Experiment {
    pub(crate) fn new(
        namesake: &Path,
        domain: Domain,
        data: Vec<Data>,
        options: FitOptions,
    ) -> Self {
        let title = namesake.file_name().unwrap_or_default().to_string_lossy().into();
        Self { title, domain, options, writes_report: true, data, sweep: None, sources: Vec::new() }
    }

    /// The data, to be read as the options and the domain now ask.
    pub(super) fn data(&self) -> Vec<Data> {
        let suited = |data: &Data| data.with(|options| suit(options, &self.options));
        self.data
            .iter()
            .map(|data| suited(data).in_coordinates(self.domain.coordinates()))
            .collect()
    }

    /// The files of one frame. An experiment that is no series has only frame 0.
    pub(super) fn open(&self, frame: usize) -> Result<Vec<SampleFile>> {
        self.data().iter().map(|data| data.open(frame, Some(self.domain.dimension()))).collect()
    }
}
