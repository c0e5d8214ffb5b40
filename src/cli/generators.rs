//! The `generators` command.

use std::path::PathBuf;

use super::engine_flags::EngineFlags;
use super::print;
use crate::{Arrangement, Result};

const EXAMPLES: &str = "\
Examples:
  tangentfit generators pentagon.toml
  tangentfit generators pentagon.toml --format latex
  tangentfit generators triangle.toml --plain --syzygies --format singular";

/// Print exact minimal generators of the tangent fields, and what is proved about them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// An experiment file; only [domain] or [arrangement] is needed
    experiment: PathBuf,
    /// How to write the generators
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Write syzygies of the Jacobian of Q = x0*h1*...*hm instead of fields
    #[arg(long)]
    syzygies: bool,
    /// Take the paper's algorithm: syzygies of the Jacobian over the exact field. Slow from about eight walls on
    #[arg(long)]
    plain: bool,
    /// The prime to try first. An unlucky one is reported and passed over
    #[arg(long, value_name = "P", conflicts_with = "plain")]
    prime: Option<u32>,
    #[command(flatten)]
    engine: EngineFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Factored, for reading
    Text,
    /// One object, with the terms of every polynomial
    Json,
    /// An align* environment
    Latex,
    /// Input that defines the ring, the walls and the module
    Singular,
}

pub(super) fn run(args: Args) -> Result<()> {
    let (arrangement, mut options) = args.engine.load(&args.experiment)?;
    options.first_prime = args.prime;
    let road = if args.plain { Arrangement::generators_plainly } else { Arrangement::generators };
    let found = road(&arrangement, &options)?;
    print::warnings(found.warnings());
    for prime in found.unlucky_primes() {
        print::note(format_args!("note: {prime} is an unlucky prime here, so another was used"));
    }
    let found = if args.syzygies { found.into_syzygies() } else { found };
    let text = match if args.json { Format::Json } else { args.format } {
        Format::Json => found.to_json(),
        Format::Text => found.to_string(),
        Format::Latex => found.to_latex(),
        Format::Singular => found.to_singular(),
    };
    print::to_stdout(|out| writeln!(out, "{text}"))
}
