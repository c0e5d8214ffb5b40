//! Which engine does the algebra, and how it is watched.

use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// The program that computes syzygies. Every choice gives the same space of fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Engine {
    /// Singular if it is installed and works, otherwise the built-in engine
    #[default]
    Auto,
    /// Singular, found through TANGENTFIT_SINGULAR or PATH; never anything else
    Singular,
    /// The built-in engine, which needs no other program
    Buchberger,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct EngineOptions {
    pub(crate) engine: Engine,
    /// For each run of an engine.
    pub(crate) time_limit: Option<Duration>,
    /// A folder that receives Singular's scripts and what it answered.
    pub(crate) keep_files: Option<PathBuf>,
}
