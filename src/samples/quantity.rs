//! What can be measured of a flow. Each quantity is declared here, as linear functionals.

use serde::{Deserialize, Serialize};

use crate::functional::{self, Functional, PRESSURE};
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
    /// The pressure, as at taps in a wall. It needs a fluid, and is in the unit of the density times
    /// a speed squared.
    Pressure,
    /// The velocity's component along a direction of each sample's own, as a hot wire or a radar
    /// measures it. See [`Samples::with_directions`](crate::Samples::with_directions).
    Component,
}

/// How a quantity's numbers go with the axes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tensor {
    Scalar,
    Vector,
    /// One number in the plane, and three in space.
    Pseudovector,
}

struct Declaration {
    name: &'static str,
    tensor: Tensor,
    /// For a dimension, one for each number of a sample.
    functionals: fn(usize) -> Vec<Functional>,
}

impl Quantity {
    pub(crate) const ALL: [Self; 5] =
        [Self::Velocity, Self::Vorticity, Self::Divergence, Self::Pressure, Self::Component];
    /// Those that the velocity alone determines.
    pub(crate) const KINEMATIC: [Self; 4] =
        [Self::Velocity, Self::Vorticity, Self::Divergence, Self::Component];

    fn declaration(self) -> Declaration {
        match self {
            Self::Velocity => Declaration {
                name: "velocity",
                tensor: Tensor::Vector,
                functionals: |d| (0..d).map(Functional::velocity).collect(),
            },
            Self::Vorticity => Declaration {
                name: "vorticity",
                tensor: Tensor::Pseudovector,
                functionals: functional::curl,
            },
            Self::Divergence => Declaration {
                name: "divergence",
                tensor: Tensor::Scalar,
                functionals: |d| vec![functional::divergence(d)],
            },
            Self::Pressure => Declaration {
                name: "pressure",
                tensor: Tensor::Scalar,
                functionals: |_| vec![Functional::scalar(PRESSURE)],
            },
            Self::Component => Declaration {
                name: "component",
                tensor: Tensor::Scalar,
                ..Self::Velocity.declaration()
            },
        }
    }

    /// Whether it is the velocity, or a part of that.
    pub(crate) fn is_speed(self) -> bool {
        matches!(self, Self::Velocity | Self::Component)
    }

    pub(crate) fn name(self) -> &'static str {
        self.declaration().name
    }

    pub(crate) fn tensor(self) -> Tensor {
        self.declaration().tensor
    }

    /// One for each number of a sample. A component is a sum of its own, weighted by its direction.
    pub(crate) fn functionals(self, dimension: usize) -> Vec<Functional> {
        (self.declaration().functionals)(dimension)
    }

    /// The powers of speed and of length in its unit.
    pub(crate) fn unit(self) -> [i32; 2] {
        self.functionals(2)[0].unit()
    }

    /// How many numbers one sample holds.
    pub(crate) fn components(self, dimension: usize) -> Result<usize> {
        match (self.tensor(), dimension) {
            (Tensor::Vector, _) | (Tensor::Pseudovector, 3) => Ok(dimension),
            (Tensor::Scalar, _) | (Tensor::Pseudovector, 2) => Ok(1),
            (Tensor::Pseudovector, _) => Err(Error::input(format!(
                "{} is defined in 2 and 3 dimensions, not in {dimension}",
                self.name()
            ))),
        }
    }
}
