//! The flags that choose and watch the algebra engine.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::Arrangement;
use crate::syzygy::{Engine, EngineOptions};

#[derive(clap::Args)]
pub(super) struct EngineFlags {
    /// The algebra engine, in place of the experiment file's
    #[arg(long, value_enum)]
    engine: Option<Engine>,
    /// Stop any run of the engine that takes longer than this
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Keep Singular's scripts and their output in this folder
    #[arg(long, value_name = "DIR")]
    keep_singular_files: Option<PathBuf>,
}

impl EngineFlags {
    /// An experiment file's arrangement, whose warnings are printed, and its options under these flags.
    pub(super) fn load(&self, experiment: &Path) -> crate::Result<(Arrangement, EngineOptions)> {
        let ((arrangement, warnings), mut options) =
            crate::experiment::load_arrangement(experiment)?;
        super::print::warnings(&warnings);
        self.apply(&mut options);
        Ok((arrangement, options))
    }

    pub(super) fn apply(&self, options: &mut EngineOptions) {
        options.engine = self.engine.unwrap_or(options.engine);
        options.time_limit = self.time_limit.or(options.time_limit);
        options.keep_files = self.keep_singular_files.clone().or(options.keep_files.take());
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|s| Duration::try_from_secs_f64(s).ok());
    duration.filter(|d| !d.is_zero()).ok_or_else(|| "expected a positive number of seconds".into())
}
