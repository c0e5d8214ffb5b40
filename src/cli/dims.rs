//! The `dims` command.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;

use serde::Serialize;

use super::engine_flags::EngineFlags;
use super::generators::describe;
use super::print;
use crate::algebra::notation::Notation;
use crate::syzygy::Resolution;
use crate::tangent::{Constraint, TangentModule};
use crate::{Result, limits};

/// Without --max-degree, the table goes this far past the last generator.
const EXTRA_DEGREES: usize = 5;

const EXAMPLES: &str = "\
Examples:
  tangentfit dims pentagon.toml --max-degree 12
  tangentfit dims tank.toml --max-degree 20 --json";

/// Print the dimensions of the spaces of fields, the Betti table and the Hilbert polynomial
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// An experiment file; only [domain] is needed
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

#[derive(Serialize)]
struct Report {
    tangent: Vec<usize>,
    #[serde(rename = "divergence-free")]
    divergence_free: Vec<usize>,
    #[serde(rename = "curl-free")]
    curl_free: Vec<usize>,
    harmonic: Vec<usize>,
    /// For each step of the resolution, the number of generators by degree.
    betti: Vec<BTreeMap<usize, usize>>,
    betti_proved: bool,
    hilbert_polynomial: String,
    hilbert_polynomial_from: usize,
    bounded_regions: usize,
    divergence_formula_from: Option<usize>,
    prime: u32,
    engine: &'static str,
}

pub(super) fn run(args: Args) -> Result<()> {
    let (domain, options) = args.engine.load(&args.experiment)?;
    let d = domain.dimension();
    args.max_degree.map_or(Ok(()), |degree| limits::check_degree(d, degree))?;
    let module = TangentModule::compute(&domain, &options)?;
    print::warnings(module.warnings());
    let resolution = module.resolution(&options)?;
    print::warnings(&resolution.warnings);

    let default = (module.top_degree() + EXTRA_DEGREES).min(limits::highest_degree(d));
    let table = |constraints| {
        module.constrained_dimensions(constraints, args.max_degree.unwrap_or(default))
    };
    let (tangent, divergence_free) = (table(&[])?, table(&[Constraint::DivergenceFree])?);
    let bounded_regions = module.arrangement().bounded_regions();
    let formula_holds = |&k: &usize| {
        let divergences = k.checked_sub(1).map_or(0, |below| limits::monomial_count(d, below));
        divergence_free[k] + divergences == tangent[k] + bounded_regions
    };
    let report = Report {
        divergence_formula_from: (0..tangent.len()).rev().take_while(formula_holds).last(),
        tangent,
        divergence_free,
        curl_free: table(&[Constraint::CurlFree])?,
        harmonic: table(&[Constraint::Harmonic])?,
        betti: resolution.value.iter().map(|degrees| count(degrees)).collect(),
        betti_proved: nothing_can_cancel(&resolution.value),
        hilbert_polynomial: Notation::Plain.univariate(&module.series().polynomial(), "k"),
        hilbert_polynomial_from: module.series().polynomial_from(),
        bounded_regions,
        prime: module.prime(),
        engine: resolution.engine,
    };
    if args.json {
        return print::json(&report);
    }
    print::to_stdout(|out| {
        writeln!(out, "{}\n", describe(&domain, report.engine))?;
        report.write_dimensions(out)?;
        report.write_betti_table(out)?;
        report.write_remarks(out, d)
    })
}

fn count(sorted: &[usize]) -> BTreeMap<usize, usize> {
    sorted.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect()
}

/// Betti numbers can only rise modulo a prime, and their alternating sums are certified. So they
/// are exact if no degree occurs in both an even and an odd step.
fn nothing_can_cancel(steps: &Resolution) -> bool {
    let odd: Vec<_> = steps.iter().skip(1).step_by(2).flatten().collect();
    steps.iter().step_by(2).flatten().all(|degree| !odd.contains(&degree))
}

impl Report {
    fn write_dimensions(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, " k  tangent  divergence-free  curl-free  harmonic")?;
        for (k, tangent) in self.tangent.iter().enumerate() {
            let [a, b, c] = [&self.divergence_free, &self.curl_free, &self.harmonic].map(|d| d[k]);
            writeln!(out, "{k:>2}  {tangent:>7}  {a:>15}  {b:>9}  {c:>8}")?;
        }
        Ok(())
    }

    fn write_betti_table(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut rows = BTreeMap::<_, Vec<String>>::new();
        for (step, counts) in self.betti.iter().enumerate() {
            for (degree, count) in counts {
                let blank = || vec![".".to_string(); self.betti.len()];
                rows.entry(degree.saturating_sub(step)).or_insert_with(blank)[step] =
                    count.to_string();
            }
        }
        writeln!(out, "\nBetti table (row r, column i: generators of degree r + i in step i)")?;
        let mut line = |label: String, cells: Vec<String>| {
            write!(out, "{label:>6}")?;
            cells.iter().try_for_each(|cell| write!(out, "{cell:>6}"))?;
            writeln!(out)
        };
        line(String::new(), (0..self.betti.len()).map(|step| step.to_string()).collect())?;
        rows.into_iter().try_for_each(|(row, cells)| line(format!("{row}:"), cells))?;
        line(
            "total:".into(),
            self.betti.iter().map(|c| c.values().sum::<usize>().to_string()).collect(),
        )
    }

    fn write_remarks(&self, out: &mut dyn Write, d: usize) -> io::Result<()> {
        let (polynomial, from) = (&self.hilbert_polynomial, self.hilbert_polynomial_from);
        writeln!(out, "\nHilbert polynomial: dim T_k = {polynomial} for k >= {from}")?;
        writeln!(out, "Bounded regions: b = {}", self.bounded_regions)?;
        let formula = format!("dim DivFree_k = dim T_k - C(k + {}, {d}) + b", d - 1);
        match self.divergence_formula_from {
            Some(k) => writeln!(out, "{formula} holds in the table from k = {k} on.")?,
            None => writeln!(out, "{formula} does not hold at the end of the table.")?,
        }
        let (proved, modular) = match self.betti_proved {
            true => ("dim T_k and the Betti table", "the other three columns"),
            false => ("dim T_k", "the Betti table and the other three columns"),
        };
        writeln!(out, "\nProved: {proved}.")?;
        writeln!(
            out,
            "Exact modulo {}, and so unless that prime is unlucky: {modular}.",
            self.prime
        )
    }
}
