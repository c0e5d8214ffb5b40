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

    /// The vorticity or else the divergence, from rows of ∂u_i/∂x_j.
    pub(crate) fn of_gradients(self, gradients: &[f64], d: usize) -> Vec<f64> {
        let (gradients, axes) = (gradients.chunks(d * d), curl_axes(d));
        match self {
            Self::Vorticity => gradients
                .flat_map(|g| axes.iter().map(|&(p, q)| g[q * d + p] - g[p * d + q]))
                .collect(),
            _ => gradients.map(|g| g.iter().step_by(d + 1).sum()).collect(),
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

/// The (p, q) of each component ∂u_q/∂x_p − ∂u_p/∂x_q of the curl.
pub(crate) fn curl_axes(dimension: usize) -> Vec<(usize, usize)> {
    match dimension {
        3 => vec![(1, 2), (2, 0), (0, 1)],
        _ => (0..dimension).flat_map(|q| (0..q).map(move |p| (p, q))).collect(),
    }
}
