//! The `check` command.

use std::path::PathBuf;

use serde_json::json;

use super::engine_flags::EngineFlags;
use super::print;
use crate::tangent::cross_check;
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  tangentfit check pentagon.toml
  tangentfit check pentagon.toml --plain
  tangentfit check tank.toml --max-degree 12 --keep-singular-files log

Both engines always run; --engine chooses the one that certifies the exact generators.
Exit status: 0 if all agree, 1 if not.";

/// Check Singular against the built-in engine, and both against plain linear algebra
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// An experiment file; only [domain] or [arrangement] is needed
    experiment: PathBuf,
    /// Compare dimensions up to this degree [default: two past the last generator]
    #[arg(long, value_name = "K")]
    max_degree: Option<usize>,
    /// Compare the Jacobian's syzygies over the exact field, not modulo a prime. Slow from about eight walls on
    #[arg(long)]
    plain: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    engine: EngineFlags,
}

pub(super) fn run(args: Args) -> Result<()> {
    let (arrangement, options) = args.engine.load(&args.experiment)?;
    print::warnings(&arrangement.warnings);
    let report = cross_check(&arrangement, &options, args.plain, args.max_degree)?;
    let failed =
        report.findings.iter().find_map(|finding| finding.detail.as_ref().map(|d| (finding, d)));
    if args.json {
        let agree = failed.is_none();
        print::json(&json!({ "agree": agree, "field": report.field, "checks": report.findings }))?;
    } else {
        print::to_stdout(|out| {
            writeln!(out, "Comparing singular and buchberger over {}.", report.field)?;
            for finding in &report.findings {
                match &finding.detail {
                    None => writeln!(out, "ok      {}", finding.claim)?,
                    Some(detail) => writeln!(out, "FAILED  {}: {detail}", finding.claim)?,
                }
            }
            failed.map_or_else(|| writeln!(out, "The engines agree."), |_| Ok(()))
        })?;
    }
    failed.map_or(Ok(()), |(finding, detail)| {
        Err(Error::failure(format!("the check that {} failed: {detail}", finding.claim)))
    })
}
