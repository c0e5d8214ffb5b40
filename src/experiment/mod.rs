//! The experiment file, validated, and its run.

mod data;
pub(crate) mod domain_table;
mod file;
mod folder;
mod inputs;
mod outcome;
mod series;
mod sweep;
mod table;
mod toml_error;
mod values;

use std::path::{Path, PathBuf};

pub(crate) use self::data::Data;
pub(crate) use self::file::load_domain;
use self::folder::Folder;
pub(crate) use self::inputs::Inputs;
pub(crate) use self::outcome::Outcome;
pub(crate) use self::series::SeriesOutcome;
use self::sweep::Sweep;
pub(crate) use self::sweep::SweepOutcome;
use crate::Result;
use crate::domain::Domain;
use crate::fit::{FitOptions, Fitter};

pub(crate) struct Experiment {
    /// What reports call it.
    pub(crate) title: String,
    pub(crate) domain: Domain,
    pub(crate) data: Vec<Data>,
    pub(crate) options: FitOptions,
    pub(crate) sweep: Option<Sweep>,
    /// The files that it was read from, apart from its data.
    pub(crate) sources: Vec<PathBuf>,
}

pub(crate) enum Results {
    Single(Box<Outcome>),
    Series(Box<SeriesOutcome>),
    Sweep(Box<SweepOutcome>),
}

impl Experiment {
    /// Fits, and writes the results into the folder `out`.
    pub(crate) fn run(&self, out: &Path, with_report: bool) -> Result<Results> {
        let validation = self.sweep.iter().flat_map(|sweep| &sweep.validation);
        let data = self.data.iter().chain(validation).flat_map(|data| &data.paths);
        let folder = Folder::new(out, Inputs::new(self.sources.iter().chain(data)))?;
        if let Some(sweep) = &self.sweep {
            return Ok(Results::Sweep(Box::new(sweep.run(self, &folder, with_report)?)));
        }
        if self.data.iter().any(|data| data.is_series) {
            return Ok(Results::Series(Box::new(series::run(self, &folder, with_report)?)));
        }
        folder.check(Outcome::file_names(with_report, self.options.robust))?;
        let files = self.open(0)?;
        let fitter = Fitter::new(&self.domain, &self.options)?;
        let outcome = Outcome::fit(&fitter, &files, self.options.robust)?;
        let mut outputs = outcome.files()?;
        if with_report {
            outputs.extend(outcome.report(&self.title)?);
        }
        folder.replace(outputs, outcome.summary())?;
        Ok(Results::Single(Box::new(outcome)))
    }
}
