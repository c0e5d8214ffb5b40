//! Syzygies and free resolutions of graded modules, by Singular or in Rust.

mod buchberger;
mod options;
mod singular;
#[cfg(test)]
mod tests;

pub(crate) use buchberger::{Buchberger, GroebnerBasis, syzygies_of_degree};
pub(crate) use options::Deadline;
pub use options::{Engine, EngineOptions};
pub(crate) use singular::{Singular, ring_declaration};

use crate::algebra::{Field, Vector};
use crate::{ErrorKind, Result};

/// A map of graded modules, from a free one to a free one divided by `relations`.
///
/// All vectors have the same length and are homogeneous, and the non-zero images have one degree.
pub(crate) struct ModuleMap<F: Field> {
    pub(crate) field: F,
    pub(crate) variables: usize,
    pub(crate) images: Vec<Vector<F>>,
    pub(crate) relations: Vec<Vector<F>>,
}

/// For each module of a minimal free resolution, the degrees of its generators, rising.
pub(crate) type Resolution = Vec<Vec<usize>>;

pub(crate) trait SyzygyEngine<F: Field> {
    fn name(&self) -> &'static str;

    /// Minimal homogeneous generators of the kernel, by rising degree.
    fn syzygies(&self, map: &ModuleMap<F>) -> Result<Vec<Vector<F>>>;

    /// A minimal free resolution of the kernel, graded by the degree of its entries.
    fn resolve(&self, map: &ModuleMap<F>) -> Result<Resolution>;
}

/// A result, and which engine gave it.
pub(crate) struct Answer<T> {
    pub(crate) value: T,
    pub(crate) engine: &'static str,
    pub(crate) warnings: Vec<String>,
}

/// Runs a task on the engine that the options choose. Only `auto` tries again on the other.
pub(crate) fn with_engine<F: Field, T>(
    options: &EngineOptions,
    task: impl Fn(&dyn SyzygyEngine<F>) -> Result<T>,
) -> Result<Answer<T>> {
    let run = |engine: &dyn SyzygyEngine<F>, warnings| {
        Ok(Answer { value: task(engine)?, engine: engine.name(), warnings })
    };
    let built_in = |warnings| run(&Buchberger::new(options), warnings);
    let singular = || Singular::locate(options).and_then(|engine| run(&engine, Vec::new()));
    match options.engine {
        Engine::Singular => singular(),
        Engine::Auto if Singular::is_offered() => singular().or_else(|error| {
            if error.kind() != ErrorKind::Failure {
                return Err(error);
            }
            built_in(vec![format!("the buchberger engine was used instead of Singular: {error}")])
        }),
        Engine::Auto | Engine::Buchberger => built_in(Vec::new()),
    }
}
