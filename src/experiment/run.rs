//! Running an experiment into a folder.

use std::path::Path;

use super::definition::Experiment;
use super::folder::Folder;
use super::inputs::Inputs;
use super::outcome::{MODEL, Outcome, report_files};
use super::results::Results;
use super::{account, series, sweep};
use crate::Result;
use crate::atomic_file::Batch;
use crate::fit::Fitter;

impl Experiment {
    /// Fits, and writes the results into the folder `out`.
    ///
    /// A run that fails or is cancelled leaves earlier results whole. One that would overwrite an
    /// input, or a file that tangentfit did not write, is refused.
    pub fn run(&self, out: impl AsRef<Path>) -> Result<Results> {
        let validation = self.sweep.iter().flat_map(|sweep| &sweep.validation);
        let data = self.data.iter().chain(validation).flat_map(|data| data.paths());
        let inputs = Inputs::new(self.sources.iter().chain(data));
        let folder = Folder::new(out.as_ref(), &inputs)?;
        let (mut results, main_file) = if let Some(plan) = &self.sweep {
            (sweep::run(self, plan, &folder)?, sweep::TABLE)
        } else if self.data().iter().any(|data| data.is_series()) {
            (series::run(self, &folder)?, series::TABLE)
        } else {
            (self.run_once(&folder)?, MODEL)
        };
        let report = if self.writes_report { ", report.html" } else { "" };
        let out = out.as_ref().display();
        results.account += &format!("\n\nResults are in {out}: {main_file}, summary.json{report}.");
        Ok(results)
    }

    fn run_once(&self, folder: &Folder) -> Result<Results> {
        folder.check(Outcome::file_names(self.writes_report, self.options.robust))?;
        let files = self.open(0)?;
        let fitter = Fitter::new(&self.domain, &self.options)?;
        let outcome = Outcome::fit(&fitter, &files, self.options.robust)?;
        let mut outputs = outcome.files()?;
        if self.writes_report {
            outputs.extend(report_files(&outcome.page(&self.title))?);
        }
        let (summary, account) = (outcome.summary(), account::of_fit(&outcome));
        folder.replace(Batch::new(), outputs.into_iter().map(Ok), &summary)?;
        Ok(Results::of(outcome.fit, summary, account))
    }
}
