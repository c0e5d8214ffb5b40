//! Exact generators for people to read, with what is known about them.

use super::{Generator, Hypersurfaces, TangentModule, saito};
use crate::Result;
use crate::algebra::number::Real;
use crate::algebra::{Field, HilbertSeries};
use crate::syzygy::{EngineOptions, with_engine};

pub(crate) struct GeneratingSet {
    pub(crate) arrangement: Hypersurfaces,
    /// By rising degree. Each is verified tangent, and together they generate.
    pub(crate) generators: Vec<Generator>,
    pub(crate) engine: &'static str,
    pub(crate) warnings: Vec<String>,
    /// None if all was done over the exact field.
    pub(crate) prime: Option<u32>,
    pub(crate) unlucky_primes: Vec<u32>,
    /// If false, they are minimal modulo the prime, and so exactly for all but finitely many
    /// primes.
    pub(crate) minimality_proved: bool,
    /// Whether [`Self::is_free`] holds exactly, and not only for a lucky prime.
    pub(crate) freeness_proved: bool,
}

impl GeneratingSet {
    /// By the modular algorithm.
    pub(crate) fn modular(walls: &Hypersurfaces, options: &EngineOptions) -> Result<Self> {
        let module = TangentModule::of(walls.clone(), options)?;
        let (arrangement, top) = (module.arrangement().clone(), module.top_degree());
        let generators: Vec<_> =
            module.generators().iter().map(|g| g.normalised(&arrangement)).collect();
        // A redundant generator would be a relation in a degree that the generators reach.
        let degrees = generators.iter().map(Generator::degree).collect();
        let unrelated = HilbertSeries::from_resolution(arrangement.dimension, &[degrees]);
        let minimality_proved = unrelated.value(top) == module.dimension(top);
        Ok(Self {
            arrangement,
            generators,
            engine: module.engine_name(),
            warnings: module.warnings().to_vec(),
            prime: Some(module.prime()),
            unlucky_primes: module.certificate.unlucky_primes.clone(),
            minimality_proved,
            freeness_proved: minimality_proved || !module.series().could_be_free(),
        })
    }

    /// By the paper's algorithm: the syzygies of the Jacobian over the exact field.
    pub(crate) fn plain(walls: &Hypersurfaces, options: &EngineOptions) -> Result<Self> {
        let arrangement = walls.clone();
        let answer = with_engine(options, |engine| arrangement.fields_by_jacobian(engine))?;
        let generator = |vector: &Vec<_>| {
            let slip = Generator::factor(&arrangement, vector);
            slip.with_no_slip(&arrangement).normalised(&arrangement)
        };
        Ok(Self {
            generators: answer.value.iter().map(generator).collect(),
            arrangement,
            engine: answer.engine,
            warnings: answer.warnings,
            prime: None,
            unlucky_primes: Vec::new(),
            minimality_proved: true,
            freeness_proved: true,
        })
    }

    /// The module has rank d, so it is free if d fields generate it.
    pub(crate) fn is_free(&self) -> bool {
        self.generators.len() == self.arrangement.dimension
    }

    /// The determinant of free generators over the product of the walls.
    pub(crate) fn saito_constant(&self) -> Option<Real> {
        saito::constant(&self.arrangement, &self.generators)
    }

    fn saito_claim(&self) -> Option<String> {
        let walls = match self.arrangement.no_slip.is_empty() {
            true => "the walls".into(),
            false => format!(
                "the walls, with each no-slip one to the power {}",
                self.arrangement.dimension
            ),
        };
        let constant = self.saito_constant()?;
        Some(format!(
            "They are a basis, by Saito's criterion: their determinant is {constant} times the product of {walls}."
        ))
    }

    /// The generators as syzygies of the Jacobian, the entry for x₀ last.
    pub(crate) fn syzygies(&self) -> Vec<Generator> {
        let arrangement = &self.arrangement;
        let syzygy = |g: &Generator| {
            let vector = arrangement.syzygy_of(&arrangement.expand(&g.walls, &g.core));
            Generator::factor(arrangement, &vector)
        };
        self.generators.iter().map(syzygy).collect()
    }

    /// Sentences on what holds for certain, and on what holds if the prime is lucky.
    pub(crate) fn claims(&self) -> (Vec<String>, Vec<String>) {
        let field = self.arrangement.field.name();
        let mut proved =
            vec![format!("Every generator is tangent, by exact division over {field}.")];
        let mut likely = Vec::new();
        let freeness = if self.is_free() { "is free" } else { "is not free" };
        let Some(prime) = self.prime else {
            proved.push(format!(
                "They generate all tangent fields, minimally: the engine worked over {field}."
            ));
            proved.push(format!("The arrangement {freeness}."));
            proved.extend(self.saito_claim());
            return (proved, likely);
        };
        proved.push(format!(
            "They generate all tangent fields, because their reductions do modulo {prime}."
        ));
        if self.minimality_proved {
            proved.push(
                "They are minimal, because they have no relation up to their top degree.".into(),
            );
        } else {
            likely.push(format!("They are minimal, as they are modulo {prime}."));
        }
        let list = if self.freeness_proved { &mut proved } else { &mut likely };
        list.push(format!("The arrangement {freeness}."));
        proved.extend(self.saito_claim());
        (proved, likely)
    }
}
