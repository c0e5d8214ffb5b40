//! The dimensions of the spaces of fields, the Betti table and the Hilbert polynomial.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use serde::Serialize;

use crate::algebra::notation::Notation;
use crate::algebra::number::Rational;
use crate::domain::Domain;
use crate::syzygy::{Deadline, EngineOptions, Resolution};
use crate::tangent::characteristic::bounded_regions;
use crate::tangent::{Arrangement, Constraint, TangentModule};
use crate::{Result, limits};

/// By default the table goes this far past the last generator.
const EXTRA_DEGREES: usize = 5;

/// How many polynomial fields are tangent to a domain's walls, or to an [`Arrangement`]. Entry k of
/// each list counts those of degree at most k. It displays as tables, with what is proved about them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Dimensions {
    /// With no constraint.
    pub tangent: Vec<usize>,
    /// With zero divergence.
    #[serde(rename = "divergence-free")]
    pub divergence_free: Vec<usize>,
    /// With zero curl.
    #[serde(rename = "curl-free")]
    pub curl_free: Vec<usize>,
    /// Under the constraint [`Constraint::Harmonic`].
    pub harmonic: Vec<usize>,
    /// For each step of the resolution, the number of generators by degree.
    pub betti: Vec<BTreeMap<usize, usize>>,
    /// Whether the Betti table is proved. Otherwise it holds unless the prime is unlucky.
    pub betti_proved: bool,
    /// The entries of `tangent` as a polynomial in k.
    pub hilbert_polynomial: String,
    /// The degree from which that polynomial holds.
    pub hilbert_polynomial_from: usize,
    /// That of the hyperplanes, highest power first. None if a wall is curved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub characteristic_polynomial: Option<Vec<i64>>,
    /// How many bounded regions the hyperplanes cut out of space. If a wall is curved they are not
    /// counted, and this is 0.
    #[serde(skip)]
    pub bounded_regions: usize,
    #[serde(rename = "bounded_regions")]
    counted_regions: Option<usize>,
    /// The degree from which `divergence_free` follows from `tangent` and `bounded_regions`.
    pub divergence_formula_from: Option<usize>,
    /// The prime that the work was done modulo.
    pub prime: u32,
    /// The engine that did it.
    pub engine: String,
    /// What went wrong on the way, such as a Singular that failed.
    #[serde(skip)]
    pub warnings: Vec<String>,
    #[serde(skip)]
    heading: String,
    #[serde(skip)]
    variables: usize,
}

impl Arrangement {
    /// As [`Dimensions::compute`] for a domain.
    pub fn dimensions(
        &self,
        max_degree: Option<usize>,
        options: &EngineOptions,
    ) -> Result<Dimensions> {
        Dimensions::of(self, max_degree, options)
    }
}

impl Dimensions {
    /// Up to `max_degree`, by default five past the last generator.
    pub fn compute(
        domain: &Domain,
        max_degree: Option<usize>,
        options: &EngineOptions,
    ) -> Result<Self> {
        Self::of(&Arrangement::of(domain)?, max_degree, options)
    }

    fn of(given: &Arrangement, max_degree: Option<usize>, options: &EngineOptions) -> Result<Self> {
        let d = given.dimension();
        max_degree.map_or(Ok(()), |degree| limits::check_exact_degree(d, degree))?;
        let module = TangentModule::of(given.walls.clone(), options)?;
        let resolution = module.resolution(options)?;

        let default = (module.top_degree() + EXTRA_DEGREES).min(limits::highest_exact_degree(d));
        let table =
            |constraints| module.constrained_dimensions(constraints, max_degree.unwrap_or(default));
        let (tangent, divergence_free) = (table(&[])?, table(&[Constraint::DivergenceFree])?);
        let deadline = Deadline::start("the characteristic polynomial", options.time_limit);
        let characteristic_polynomial = given.walls.characteristic_polynomial(deadline)?;
        let regions = characteristic_polynomial.as_deref().map(bounded_regions);
        let formula_holds = |&k: &usize| {
            let divergences = k.checked_sub(1).map_or(0, |below| limits::monomial_count(d, below));
            regions.is_some_and(|b| divergence_free[k] + divergences == tangent[k] + b)
        };
        Ok(Self {
            divergence_formula_from: (0..tangent.len()).rev().take_while(formula_holds).last(),
            tangent,
            divergence_free,
            curl_free: table(&[Constraint::CurlFree])?,
            harmonic: table(&[Constraint::Harmonic])?,
            betti: resolution.value.iter().map(|degrees| count(degrees)).collect(),
            betti_proved: nothing_can_cancel(&resolution.value),
            hilbert_polynomial: Notation::Plain.univariate(&module.series().polynomial(), "k"),
            hilbert_polynomial_from: module.series().polynomial_from(),
            characteristic_polynomial,
            bounded_regions: regions.unwrap_or(0),
            counted_regions: regions,
            prime: module.prime(),
            engine: resolution.engine.into(),
            warnings: [&given.warnings, module.warnings(), &resolution.warnings].concat(),
            heading: given.heading(resolution.engine),
            variables: d,
        })
    }

    fn write_dimensions(&self, out: &mut dyn Write) -> fmt::Result {
        writeln!(out, " k  tangent  divergence-free  curl-free  harmonic")?;
        for (k, tangent) in self.tangent.iter().enumerate() {
            let [a, b, c] = [&self.divergence_free, &self.curl_free, &self.harmonic].map(|d| d[k]);
            writeln!(out, "{k:>2}  {tangent:>7}  {a:>15}  {b:>9}  {c:>8}")?;
        }
        Ok(())
    }

    fn write_betti_table(&self, out: &mut dyn Write) -> fmt::Result {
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

    fn write_remarks(&self, out: &mut dyn Write, d: usize) -> fmt::Result {
        let (polynomial, from) = (&self.hilbert_polynomial, self.hilbert_polynomial_from);
        writeln!(out, "\nHilbert polynomial: dim T_k = {polynomial} for k >= {from}")?;
        if let Some(characteristic) = &self.characteristic_polynomial {
            let rising: Vec<_> = characteristic.iter().rev().map(|&c| Rational::from(c)).collect();
            writeln!(
                out,
                "Characteristic polynomial: {}",
                Notation::Plain.univariate(&rising, "t")
            )?;
            writeln!(out, "Bounded regions: b = {}", self.bounded_regions)?;
            let formula = format!("dim DivFree_k = dim T_k - C(k + {}, {d}) + b", d - 1);
            match self.divergence_formula_from {
                Some(k) => writeln!(out, "{formula} holds in the table from k = {k} on.")?,
                None => writeln!(out, "{formula} does not hold at the end of the table.")?,
            }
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

impl fmt::Display for Dimensions {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{}\n", self.heading)?;
        self.write_dimensions(out)?;
        self.write_betti_table(out)?;
        self.write_remarks(out, self.variables)
    }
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
