//! The engine that drives Singular: a script goes in, and text comes back that is never trusted.
//!
//! Singular exits with status 0 after most errors, so an answer counts only if it ends in the
//! closing line and holds nothing unexpected.

mod parse;
mod process;
mod script;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

pub(crate) use script::ring_declaration;

use super::{EngineOptions, ModuleMap, Resolution, SyzygyEngine};
use crate::algebra::{Field, Vector, vector_degree};
use crate::{Error, Result};

const VARIABLE: &str = "TANGENTFIT_SINGULAR";

pub(crate) struct Singular<'a> {
    program: PathBuf,
    options: &'a EngineOptions,
}

impl<'a> Singular<'a> {
    /// Whether the environment names a Singular, working or not.
    pub(crate) fn is_offered() -> bool {
        program().is_some()
    }

    pub(crate) fn locate(options: &'a EngineOptions) -> Result<Self> {
        let program = program().ok_or_else(|| {
            Error::failure(format!(
                "Singular was not found on PATH; install it, or name its binary in {VARIABLE}. \
                 Every command but `check` also runs with --engine buchberger"
            ))
        })?;
        Ok(Self { program, options })
    }
}

impl<F: Field> SyzygyEngine<F> for Singular<'_> {
    fn name(&self) -> &'static str {
        "singular"
    }

    fn syzygies(&self, map: &ModuleMap<F>) -> Result<Vec<Vector<F>>> {
        let script = script::render(script::SYZYGIES, map);
        let output = process::run(&self.program, "syzygies", &script, self.options)?;
        let mut generators = parse::vectors(&map.field, map.variables, map.images.len(), &output)?;
        generators.sort_by_key(|generator| vector_degree(generator));
        Ok(generators)
    }

    fn resolve(&self, map: &ModuleMap<F>) -> Result<Resolution> {
        let script = script::render(script::RESOLUTION, map);
        parse::resolution(&process::run(&self.program, "resolution", &script, self.options)?)
    }
}

fn program() -> Option<PathBuf> {
    if let Some(named) = std::env::var_os(VARIABLE).filter(|name| !name.is_empty()) {
        return Some(named.into());
    }
    which::which("Singular").ok()
}
