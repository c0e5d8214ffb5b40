//! Which figures there are, and which of them a field has.

use super::draw::Drawing;
use super::{Evidence, Slice, curves, planar, view};
use crate::field::Field;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Figure {
    /// The polytope with streamlines, in three dimensions
    View,
    /// Streamlines over speed, with the walls and the samples
    Flow,
    /// Vorticity; in three dimensions, its component across each slice
    Vorticity,
    /// Samples minus the field
    Residuals,
    /// The posterior standard deviation
    Uncertainty,
    /// Error against degree
    Errors,
}

/// A field to draw, and how.
pub(crate) struct Subject<'a> {
    pub(crate) field: &'a Field,
    pub(crate) evidence: &'a Evidence,
    /// In three dimensions, the planes to show. None means the three through the middle.
    pub(crate) slices: &'a [Slice],
    pub(crate) show_samples: bool,
    /// Whether to spend time on the finer grids that print deserves.
    pub(crate) fine: bool,
}

impl Subject<'_> {
    /// Why this figure cannot be drawn, if it cannot.
    pub(super) fn obstacle(&self, figure: Figure) -> Option<&'static str> {
        const NO_DATA: &str = "this figure needs the figures.json that `run` and `fit` write beside \
                               the model, unless they are given --no-report";
        let is_map = matches!(figure, Figure::Flow | Figure::Vorticity | Figure::Uncertainty);
        match (figure, self.field.dimension()) {
            (_, d) if !(self.slices.is_empty() || is_map && d == 3) => {
                Some("--slice is for `flow`, `vorticity` and `uncertainty` in three dimensions")
            }
            (Figure::Residuals, _) => self.evidence.groups.is_empty().then_some(NO_DATA),
            (Figure::Errors, _) => self.evidence.by_degree.is_empty().then_some(NO_DATA),
            (_, 4..) => Some("above three dimensions the figures are `residuals` and `errors`"),
            (Figure::View, ..=2) => Some("the figure `view` needs three dimensions; try `flow`"),
            (Figure::Vorticity, 1) => Some("there is no vorticity in one dimension"),
            (Figure::Uncertainty, _) if !self.field.has_uncertainty() => {
                Some("this model has no standard deviation; a fit with smoothing \"auto\" has one")
            }
            _ => None,
        }
    }

    pub(crate) fn draw(&self, figure: Figure) -> Result<Drawing> {
        if let Some(obstacle) = self.obstacle(figure) {
            return Err(Error::input(obstacle));
        }
        match (figure, self.field.dimension()) {
            (Figure::View, _) => Ok(view::polytope_with_streamlines(self)),
            (Figure::Flow, 1) => curves::profile(self),
            (Figure::Flow, _) => planar::flow(self),
            (Figure::Vorticity, _) => planar::vorticity(self),
            (Figure::Residuals, 2) => planar::residuals(self),
            (Figure::Residuals, _) => Ok(curves::residuals(self)),
            (Figure::Uncertainty, 1) => curves::deviation(self),
            (Figure::Uncertainty, _) => planar::uncertainty(self),
            (Figure::Errors, _) => Ok(curves::errors(self)),
        }
    }
}

/// The name of a coordinate in the first three dimensions.
pub(super) const AXES: [&str; 3] = ["x", "y", "z"];
