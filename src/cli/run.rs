//! The `run` command, and what `fit` shares with it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::engine_flags::EngineFlags;
use super::print;
use crate::{Error, ErrorKind, Experiment, Result, Results};

const MOST_FAILURES: usize = 20;

const EXAMPLES: &str = "\
Examples:
  tangentfit run experiment.toml
  tangentfit run experiment.toml --out tank --engine buchberger --json

A small experiment file:
  [domain]
  box = { min = [0, 0], max = [2, 1] }

  [[data]]
  file = \"samples.csv\"";

/// Fit a field as an experiment file describes, and write its model, summary and report
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The experiment's TOML file
    experiment: PathBuf,
    #[command(flatten)]
    flags: RunFlags,
}

#[derive(clap::Args)]
pub(super) struct RunFlags {
    /// The folder for the results [default: NAME-fit, after the file given]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Skip report.html and all figures
    #[arg(long)]
    no_report: bool,
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    engine: EngineFlags,
}

pub(super) fn run(args: Args) -> Result<()> {
    args.flags.carry_out(Experiment::load(&args.experiment)?, &args.experiment)
}

impl RunFlags {
    /// Without `--out`, the folder is named after `namesake`.
    pub(super) fn carry_out(self, mut experiment: Experiment, namesake: &Path) -> Result<()> {
        self.engine.apply(&mut experiment.options.engine);
        let out = self.out.unwrap_or_else(|| {
            let stem = namesake.file_stem().filter(|stem| *stem != "-").unwrap_or("stdin".as_ref());
            OsString::from_iter([stem, "-fit".as_ref()]).into()
        });
        experiment.writes_report = !self.no_report;
        let results = experiment.run(out)?;
        print::warnings(&results.warnings);
        let text = if self.json { results.summary_json() } else { results.to_string() };
        print::to_stdout(|out| writeln!(out, "{text}"))?;
        report_failures(&results)
    }
}

/// The other frames have been saved, but a script must still learn that some were not.
fn report_failures(results: &Results) -> Result<()> {
    let failures = &results.failures;
    for error in failures.iter().take(MOST_FAILURES) {
        print::note(format_args!("failed: {error}"));
    }
    let (failed, all) = (failures.len(), results.frame_count());
    let message = format!("{failed} of {all} frames failed; series.csv has the reasons");
    match failures.iter().all(|error| error.kind() == ErrorKind::Input) {
        _ if failures.is_empty() => Ok(()),
        true => Err(Error::input(message)),
        false => Err(Error::failure(message)),
    }
}
