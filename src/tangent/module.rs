//! The certified module, and the questions that fits and commands ask of it.

use super::certificate::{Certificate, wrong_answer};
use super::{
    Arrangement, Constraint, FactoredField, Generator, Hypersurfaces, constrained, factored,
};
use crate::algebra::{Field, HilbertSeries};
use crate::domain::Domain;
use crate::syzygy::{Answer, Engine, EngineOptions, Resolution, with_engine};
use crate::{Result, limits};

/// Up to here Singular takes about a second, and beyond it many times the built-in engine's time.
const MOST_LINES_FOR_SINGULAR: usize = 32;

/// The polynomial fields that meet the condition of every wall.
pub(crate) struct TangentModule {
    arrangement: Hypersurfaces,
    pub(super) certificate: Certificate,
    series: HilbertSeries,
    engine: &'static str,
    warnings: Vec<String>,
}

impl TangentModule {
    pub(crate) fn compute(domain: &Domain, options: &EngineOptions) -> Result<Self> {
        Self::of(Arrangement::of(domain)?.walls, options)
    }

    pub(super) fn of(arrangement: Hypersurfaces, options: &EngineOptions) -> Result<Self> {
        let Answer { value: certificate, engine, warnings } =
            with_engine(&suited(options, &arrangement), |engine| {
                Certificate::find(&arrangement, engine, options)
            })?;
        let series = certificate.series().shifted(arrangement.degree_of(&arrangement.no_slip));
        Ok(Self { arrangement, certificate, series, engine, warnings })
    }

    fn no_slip_degree(&self) -> usize {
        self.arrangement.degree_of(&self.arrangement.no_slip)
    }

    pub(crate) fn arrangement(&self) -> &Hypersurfaces {
        &self.arrangement
    }

    pub(crate) fn engine_name(&self) -> &'static str {
        self.engine
    }

    pub(crate) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The prime of the certificate.
    pub(crate) fn prime(&self) -> u32 {
        self.certificate.reduced.field.characteristic()
    }

    /// Minimal generators by rising degree, the no-slip walls among their factors.
    pub(crate) fn generators(&self) -> Vec<Generator> {
        self.certificate.generators.iter().map(|g| g.with_no_slip(&self.arrangement)).collect()
    }

    /// The lowest degree of a field that is not zero.
    pub(crate) fn lowest_degree(&self) -> usize {
        self.certificate.generators[0].degree() + self.no_slip_degree()
    }

    /// The highest degree of a minimal generator.
    pub(crate) fn top_degree(&self) -> usize {
        let top = self.certificate.generators.last().map_or(0, Generator::degree);
        top + self.no_slip_degree()
    }

    /// dim T_k.
    pub(crate) fn dimension(&self, degree: usize) -> usize {
        self.series.value(degree)
    }

    pub(crate) fn series(&self) -> &HilbertSeries {
        &self.series
    }

    /// For each k up to `max_degree`, the dimension of the fields in T_k that meet all constraints.
    pub(crate) fn constrained_dimensions(
        &self,
        constraints: &[Constraint],
        max_degree: usize,
    ) -> Result<Vec<usize>> {
        limits::check_exact_degree(self.arrangement.dimension, max_degree)?;
        let ranks = constrained::ranks(&self.certificate, constraints, max_degree);
        Ok(ranks.iter().enumerate().map(|(k, rank)| self.dimension(k) - rank).collect())
    }

    /// The generators and many more fields, by rising degree, in coordinates y with
    /// x = origin + axes·y. `axes` is a square matrix by rows.
    pub(crate) fn spanning_fields(&self, origin: &[f64], axes: &[f64]) -> Vec<FactoredField> {
        factored::spanning_fields(&self.arrangement, &self.certificate, origin, axes)
    }

    /// The degrees in a minimal free resolution modulo the prime, checked against the dimensions.
    pub(crate) fn resolution(&self, options: &EngineOptions) -> Result<Answer<Resolution>> {
        let shifted = |mut steps: Resolution| {
            steps.iter_mut().flatten().for_each(|degree| *degree += self.no_slip_degree());
            steps
        };
        if self.certificate.is_free() {
            let value =
                shifted(vec![self.certificate.generators.iter().map(Generator::degree).collect()]);
            return Ok(Answer { value, engine: self.engine, warnings: Vec::new() });
        }
        let mut options = suited(options, &self.arrangement);
        if !self.warnings.is_empty() {
            options.engine = Engine::Buchberger;
        }
        with_engine(&options, |engine| {
            let steps = shifted(engine.resolve(&self.certificate.reduced.flux_map())?);
            if HilbertSeries::from_resolution(self.arrangement.dimension, &steps) != self.series {
                return Err(wrong_answer(
                    engine.name(),
                    "its resolution contradicts the dimensions",
                ));
            }
            Ok(steps)
        })
    }
}

/// The options, with `auto` settled if only one engine is quick for these walls.
fn suited(options: &EngineOptions, walls: &Hypersurfaces) -> EngineOptions {
    let has_many_lines = walls.dimension == 2 && walls.slip.len() > MOST_LINES_FOR_SINGULAR;
    let engine = match options.engine {
        Engine::Auto if has_many_lines => Engine::Buchberger,
        engine => engine,
    };
    EngineOptions { engine, ..options.clone() }
}
