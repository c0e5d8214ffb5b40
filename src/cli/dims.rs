//! The `dims` command.

use std::path::PathBuf;

use super::engine_flags::EngineFlags;
use super::print;
use crate::Result;

const EXAMPLES: &str = "\
Examples:
  tangentfit dims pentagon.toml --max-degree 12
  tangentfit dims tank.toml --max-degree 20 --json";

/// Print the dimensions of the spaces of fields, the Betti table, and the Hilbert and characteristic polynomials
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// An experiment file; only [domain] or [arrangement] is needed
    experiment: PathBuf,
    /// The last degree in the table [default: five past the last generator]
    #[arg(long, value_name = "K")]
    max_degree: Option<usize>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    engine: EngineFlags,
}

pub(super) fn run(args: Args) -> Result<()> {
    let (arrangement, options) = args.engine.load(&args.experiment)?;
    let table = arrangement.dimensions(args.max_degree, &options)?;
    print::warnings(&table.warnings);
    if args.json { print::json(&table) } else { print::to_stdout(|out| write!(out, "{table}")) }
}
