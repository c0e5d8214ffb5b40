//! What can be measured of a field.

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// What a sample measures.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Quantity {
    /// The field itself.
    #[default]
    Velocity,
    /// Its curl: one number in the plane, three in space.
    Vorticity,
    /// Its divergence.
    Divergence,
}

impl Quantity {
    /// How many numbers one sample holds.
    pub(crate) fn components(self, dimension: usize) -> Result<usize> {
        match (self, dimension) {
            (Self::Velocity, _) | (Self::Vorticity, 3) => Ok(dimension),
            (Self::Divergence, _) | (Self::Vorticity, 2) => Ok(1),
            (Self::Vorticity, _) => Err(Error::input(format!(
                "vorticity is defined in 2 and 3 dimensions, not in {dimension}"
            ))),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Velocity => "velocity",
            Self::Vorticity => "vorticity",
            Self::Divergence => "divergence",
        }
    }
}
