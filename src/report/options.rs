//! What can be asked of a figure.

use super::section::Slice;
use crate::{Error, Result};

/// What a figure shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Figure {
    /// The walls with streamlines, in three dimensions
    View,
    /// Streamlines over speed, with the walls and the samples
    #[default]
    Flow,
    /// Vorticity; in three dimensions, its component across each slice
    Vorticity,
    /// Streamlines over pressure, of a model fitted with a fluid
    Pressure,
    /// Pressure and shear on the closed walls
    Walls,
    /// Samples minus the field
    Residuals,
    /// The posterior standard deviation
    Uncertainty,
    /// Error against degree
    Errors,
    /// The finite-time Lyapunov exponent
    Lyapunov,
    /// The turbulent kinetic energy, of a mean flow with stresses
    Tke,
    /// Its Reynolds stresses
    Stress,
    /// The component across the plane, of stereo samples; about an axis, the swirl
    W,
}

impl std::str::FromStr for Figure {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::formats::export::by_name("figure", name)
    }
}

/// Which figure to draw, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlotOptions {
    /// By default, the flow.
    pub figure: Figure,
    /// In three dimensions, the planes to show; by default the three through the middle.
    pub slices: Vec<Slice>,
    /// Whether to leave the samples unmarked.
    pub hide_samples: bool,
    /// The time, for an unsteady field. By default it is the middle of the record, and for
    /// [`Figure::Lyapunov`] the end from which the particles run into it.
    pub at: Option<f64>,
    /// For [`Figure::Lyapunov`], how long particles are followed, backward if negative. By default,
    /// to the record's end; in a steady field, long enough to cross it twice at the rms speed.
    pub time: Option<f64>,
}
