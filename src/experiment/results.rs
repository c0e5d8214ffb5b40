//! What a run hands back, beside the files that it writes.

use std::fmt;

use serde_json::Value;

use crate::Error;
use crate::fit::Fit;

/// What came of an [`Experiment`](crate::Experiment). It displays as the command's account.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// The fit in `model.json`. A series has none, but a model for each frame in its folder.
    pub fit: Option<Fit>,
    /// Whatever the user should know before trusting the results.
    pub warnings: Vec<String>,
    /// Why frames of a series have no model. The other frames have been saved.
    pub failures: Vec<Error>,
    pub(super) summary: Value,
    pub(super) account: String,
}

impl Results {
    pub(super) fn of(fit: Fit, summary: Value, account: String) -> Self {
        let warnings = fit.summary.warnings.clone();
        Self { fit: Some(fit), warnings, failures: Vec::new(), summary, account }
    }

    /// The object that `--json` prints.
    pub fn summary_json(&self) -> String {
        format!("{:#}", self.summary)
    }

    /// How many frames a series has.
    pub(crate) fn frame_count(&self) -> usize {
        self.summary["frames"].as_array().map_or(0, Vec::len)
    }
}

impl fmt::Display for Results {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.account)
    }
}
