//! Which figures there are, and which of them a field has.

use super::data::FigureData;
use super::draw::{Drawing, Picture};
use super::flow::MOST_ARROWS;
use super::map::{COARSE, FINE, Layout, Map};
use super::scene::Scene;
use super::section::{Cut, Slice};
use super::{curves, flow, shades, view};
use crate::field::Field;
use crate::fit::Fit;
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
    /// Samples minus the field
    Residuals,
    /// The posterior standard deviation
    Uncertainty,
    /// Error against degree
    Errors,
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
}

impl Figure {
    /// Why this figure cannot be drawn, if it cannot.
    pub(super) fn refusal(self, field: &Field, data: &FigureData) -> Option<&'static str> {
        const NO_DATA: &str = "this figure needs the figures.json that `run` and `fit` write beside \
                               the model, unless they are given --no-report";
        match (self, field.dimension()) {
            (Self::Residuals | Self::Errors, _) if data.groups.is_empty() => Some(NO_DATA),
            (Self::Residuals, _) => None,
            (Self::Errors, _) => data.by_degree.is_empty().then_some("`errors` is for polynomials"),
            (_, 4..) => Some("above three dimensions the figures are `residuals` and `errors`"),
            (Self::View, ..=2) => Some("the figure `view` needs three dimensions; try `flow`"),
            (Self::Vorticity, 1) => Some("there is no vorticity in one dimension"),
            (Self::Uncertainty, _) if !field.has_uncertainty() => {
                Some("this model has no standard deviation; a fit with smoothing \"auto\" has one")
            }
            _ => None,
        }
    }

    pub(super) fn draw(self, scene: &Scene) -> Result<Drawing> {
        let Scene { field, data, maps, show_samples } = scene;
        Ok(match (self, field.dimension()) {
            (Self::View, _) => view::walls_with_streamlines(scene),
            (Self::Flow, 1) => curves::profile(scene)?,
            (Self::Flow, _) => {
                flow::flows(maps, data.speed_unit.as_deref(), |_| show_samples.then_some(data))
            }
            (Self::Vorticity, _) => shades::vorticity(scene)?,
            (Self::Residuals, 2) => shades::residuals(scene),
            (Self::Residuals, _) => curves::residuals(scene),
            (Self::Uncertainty, 1) => curves::deviation(scene)?,
            (Self::Uncertainty, _) => shades::uncertainty(scene),
            (Self::Errors, _) => curves::errors(scene),
        })
    }
}

impl Field {
    /// Draws the field alone. [`Report::plot`](crate::Report::plot) adds samples and units.
    pub fn plot(&self, options: &PlotOptions) -> Result<Picture> {
        FigureData::default().plot(self, options)
    }
}

impl FigureData {
    pub(crate) fn plot(&self, field: &Field, options: &PlotOptions) -> Result<Picture> {
        let PlotOptions { figure, ref slices, hide_samples } = *options;
        let is_map = !matches!(figure, Figure::View | Figure::Residuals | Figure::Errors);
        if !(slices.is_empty() || is_map && field.dimension() == 3) {
            return Err(Error::input("--slice is for the maps of a field in three dimensions"));
        }
        if let Some(refusal) = figure.refusal(field, self) {
            return Err(Error::input(refusal));
        }
        let scene = Scene { show_samples: !hide_samples, ..Scene::new(field, self, slices, FINE)? };
        figure.draw(&scene).map(Picture)
    }
}

/// Flows side by side on one colour scale; in three dimensions, a slice of each.
pub(crate) fn gallery_svg(fits: &[(String, &Fit)]) -> Result<String> {
    if fits.first().is_none_or(|(_, fit)| fit.field.dimension() == 1) {
        return Ok(curves::profiles(fits).to_svg());
    }
    let data: Vec<_> = fits.iter().map(|(_, fit)| FigureData::of(fit)).collect();
    let mut maps = Vec::new();
    for ((title, fit), data) in fits.iter().zip(&data) {
        let layout = Layout { side: 280.0, cell: COARSE, title: Some(title) };
        maps.push(Map::new(&fit.field, data, Cut::one(fit.field.region(), None)?, &layout)?);
    }
    // Many samples would hide the differences that a gallery is for.
    let samples = |i: usize| (fits[i].1.summary.samples_used <= MOST_ARROWS).then_some(&data[i]);
    Ok(flow::flows(&maps, None, samples).to_svg())
}
