//! The `fit` command: an experiment made of flags.

use std::path::{Path, PathBuf};

use super::run::RunFlags;
pub(super) use crate::experiment::TableFlags;
use crate::experiment::{Data, DomainFlags, Experiment, ReadFlags, suit, window_around};
use crate::{FitOptions, Result};

const EXAMPLES: &str = "\
Examples:
  tangentfit fit B0001.vec
  tangentfit fit B0001.vec --box 0,0:2,1
  tangentfit fit cavity.dat --box 0,0:1,1 --wall all=no-slip --wall 0,1=slip --robust
  tangentfit fit wake.vec --obstacle ball=0,0:0.01 --viscosity 1e-6 --density 1000
  tangentfit fit 'run/*.vec' --series --unsteady --time-step 0.01
  tangentfit fit 'run/*.vec' --average --viscosity 1.5e-5 --density 1.2
  tangentfit fit jet.csv --axisymmetric x --viscosity 1.5e-5
  tangentfit fit north.ruv south.ruv --geographic --outline coast.csv --constraints divergence-free
  tangentfit fit tracks.txt --domain tank.stl --columns x=2,y=3,z=4,u=5,v=6,w=7 --scale 0.001
  tangentfit fit 'run/*.vec' --series --box -1,-1:1,1 --constraints divergence-free --out run-fit";

/// Fit a field to a file of samples, with no experiment file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The samples. Several files are fitted together, unless --series is given
    #[arg(required = true)]
    data: Vec<PathBuf>,
    /// Fit each file, each match of a pattern, or each frame of a file on its own
    #[arg(long)]
    series: bool,
    #[command(flatten)]
    flags: RunFlags,
    #[command(flatten)]
    domain: DomainFlags,
    #[command(flatten)]
    options: FitOptions,
    #[command(flatten)]
    reading: ReadFlags,
}

pub(super) fn run(args: Args) -> Result<()> {
    let options = args.options;
    let mut reading = args.reading.options();
    reading.series = args.series;
    suit(&mut reading, &options);
    let data = Data::of_paths(&args.data, &reading)?;
    let namesake = if args.series { Path::new("series") } else { args.data[0].as_path() };
    let (domain, domain_files) =
        args.domain.build(&|coordinates| window_around(&data, coordinates))?;
    options.validate(domain.dimension())?;
    let mut experiment = Experiment::new(namesake, domain, data, options);
    experiment.sources = domain_files;
    args.flags.carry_out(experiment, namesake)
}
