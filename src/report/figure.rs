//! Which figures there are, and which of them a field has.

use super::data::FigureData;
use super::draw::{Drawing, Picture};
use super::flow::MOST_ARROWS;
use super::map::{COARSE, FINE, Layout, Map};
use super::options::{Figure, PlotOptions};
use super::scene::Scene;
use super::section::Cut;
use super::wall_kind::has_closed_walls;
use super::{curves, flow, loads, scalar_maps, view};
use crate::field::Field;
use crate::fit::Fit;
use crate::formats::export::snapshot;
use crate::{Error, Result};

/// Why this figure cannot be drawn, if it cannot.
pub(super) fn refusal(figure: Figure, field: &Field, data: &FigureData) -> Option<&'static str> {
    const NO_DATA: &str = "this figure needs the figures.json that `run` and `fit` write beside \
                               the model, unless they are given --no-report";
    match (figure, field.dimension()) {
        (Figure::Residuals | Figure::Errors, _) if data.groups.is_empty() => Some(NO_DATA),
        (Figure::Residuals, _) => None,
        (Figure::Errors, _) => data.by_degree.is_empty().then_some("`errors` is for polynomials"),
        (_, 4..) => Some("above three dimensions the figures are `residuals` and `errors`"),
        (Figure::View, ..=2) => Some("the figure `view` needs three dimensions; try `flow`"),
        (Figure::Vorticity, 1) => Some("there is no vorticity in one dimension"),
        (Figure::Pressure | Figure::Walls, _) if field.fluid().is_none() => {
            Some("this model has no pressure; a fit with [fluid], or --viscosity, has one")
        }
        (Figure::Walls, _) if !has_closed_walls(field) => {
            Some("every wall of this model is open, so none bears a load")
        }
        (Figure::Stress, _) if field.measured_stresses().is_empty() => Some(
            "this model has no Reynolds stresses; a fit with `average`, or with `turbulent` and \
             columns of stresses, has them",
        ),
        (Figure::Tke, _) if !field.has_turbulent_energy() => {
            Some("this model has no turbulent kinetic energy, which needs every normal stress")
        }
        (Figure::W, _) if field.w(&[]).is_err() => {
            Some("this model has no component across a plane; samples with a column w give one")
        }
        (Figure::Lyapunov, 1) => Some("the figure `lyapunov` needs two or three dimensions"),
        (Figure::Uncertainty, _) if !field.has_uncertainty() => {
            Some("this model has no standard deviation; a fit with smoothing \"auto\" has one")
        }
        _ => None,
    }
}

pub(super) fn draw(figure: Figure, scene: &Scene) -> Result<Drawing> {
    let Scene { field, data, maps, .. } = scene;
    Ok(match (figure, field.dimension()) {
        (Figure::View, _) => view::walls_with_streamlines(scene),
        (Figure::Flow, 1) => curves::profile(scene)?,
        (Figure::Flow, _) => flow::flows(maps, data.speed_unit.as_deref(), |_| scene.samples()),
        (Figure::Vorticity, _) => scalar_maps::vorticity(scene)?,
        (Figure::Residuals, 2) => scalar_maps::residuals(scene),
        (Figure::Residuals, _) => curves::residuals(scene),
        (Figure::Uncertainty, 1) => curves::deviation(scene)?,
        (Figure::Uncertainty, _) => scalar_maps::uncertainty(scene),
        (Figure::Pressure, _) => scalar_maps::pressure(scene)?,
        (Figure::Tke, _) => scalar_maps::turbulent_energy(scene)?,
        (Figure::W, _) => scalar_maps::out_of_plane(scene)?,
        (Figure::Stress, _) => scalar_maps::stresses(scene)?,
        (Figure::Walls, _) => loads::on_walls(scene)?,
        (Figure::Lyapunov, _) => scalar_maps::lyapunov(scene)?,
        (Figure::Errors, _) => curves::errors(scene),
    })
}

impl Field {
    /// Draws the field alone. [`Report::plot`](crate::Report::plot) adds samples and units.
    pub fn plot(&self, options: &PlotOptions) -> Result<Picture> {
        FigureData::default().plot(self, options)
    }
}

impl FigureData {
    pub(crate) fn plot(&self, field: &Field, options: &PlotOptions) -> Result<Picture> {
        let PlotOptions { figure, ref slices, time, .. } = *options;
        let is_map =
            !matches!(figure, Figure::View | Figure::Walls | Figure::Residuals | Figure::Errors);
        if !(slices.is_empty() || is_map && field.dimension() == 3) {
            return Err(Error::input("--slice is for the maps of a field in three dimensions"));
        }
        if let Some(refusal) = refusal(figure, field, self) {
            return Err(Error::input(refusal));
        }
        if time.is_some() && figure != Figure::Lyapunov {
            return Err(Error::input("--time is for the figure `lyapunov`"));
        }
        // Each value of a Lyapunov figure takes some hundreds of velocities.
        let cell = if figure == Figure::Lyapunov { 1.5 * FINE } else { FINE };
        draw(figure, &Scene::new(field, self, options, cell)?).map(Picture)
    }
}

/// Flows side by side on one colour scale; in three dimensions, a slice of each.
pub(crate) fn gallery_svg(fits: &[(String, &Fit)]) -> Result<String> {
    if fits.first().is_none_or(|(_, fit)| fit.field.dimension() == 1) {
        return Ok(
            curves::profiles(fits.iter().map(|(label, fit)| (label.clone(), &fit.field))).to_svg()
        );
    }
    let data: Vec<_> = fits.iter().map(|(_, fit)| FigureData::of(fit)).collect();
    let mut maps = Vec::new();
    for ((title, fit), data) in fits.iter().zip(&data) {
        let layout = Layout { side: 280.0, cell: COARSE, title: Some(title) };
        let field =
            snapshot(&fit.field, fit.field.time_range().map(|(first, last)| first.midpoint(last)))?;
        maps.push(Map::new(&field, data, Cut::one(fit.field.region(), None)?, &layout)?);
    }
    // Many samples would hide the differences that a gallery is for.
    let samples = |i: usize| {
        if fits[i].1.summary.samples_used <= MOST_ARROWS {
            data[i].groups.clone()
        } else {
            Vec::new()
        }
    };
    Ok(flow::flows(&maps, None, samples).to_svg())
}
