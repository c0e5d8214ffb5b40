//! Linear differential conditions on a field.

use serde::{Deserialize, Serialize};

/// A condition that a field meets exactly, everywhere.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Constraint {
    /// No sources or sinks: the flow of an incompressible fluid
    DivergenceFree,
    /// No vorticity: the gradient of a potential
    CurlFree,
    /// The Laplacian of every component is zero
    Harmonic,
}

impl Constraint {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::DivergenceFree => "divergence-free",
            Self::CurlFree => "curl-free",
            Self::Harmonic => "harmonic",
        }
    }
}
