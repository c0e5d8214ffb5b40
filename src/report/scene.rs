//! A field at one time, with everything that its figures are drawn from.

use super::data::{FigureData, Group, Sample};
use super::draw::rounded;
use super::map::{Layout, Map};
use super::options::{Figure, PlotOptions};
use super::section::Cut;
use super::words::moment;
use crate::Result;
use crate::field::Field;
use crate::formats::export::snapshot;
use crate::samples::Quantity;
use crate::statistics::median;

pub(super) struct Scene<'a> {
    /// The field through all its record, if it is unsteady.
    pub(super) whole: &'a Field,
    pub(super) at: Option<f64>,
    pub(super) field: Field,
    pub(super) data: &'a FigureData,
    /// One in the plane, one for each slice in space, and none in other dimensions.
    pub(super) maps: Vec<Map>,
    pub(super) options: &'a PlotOptions,
}

impl<'a> Scene<'a> {
    /// `cell` is the pixels between values.
    pub(super) fn new(
        whole: &'a Field,
        data: &'a FigureData,
        options: &'a PlotOptions,
        cell: f64,
    ) -> Result<Self> {
        let by_default = |(first, last): (f64, f64)| match options.figure {
            Figure::Lyapunov if options.time.is_some_and(|time| time < 0.0) => last,
            Figure::Lyapunov => first,
            _ => first.midpoint(last),
        };
        let at = options.at.or(whole.time_range().map(by_default));
        let mut scene =
            Self { whole, at, field: snapshot(whole, at)?, data, maps: Vec::new(), options };
        let (cuts, title) = (Cut::all(whole.region(), &options.slices)?, scene.title());
        let side = if cuts.len() > 1 { 250.0 } else { 460.0 };
        let layout = Layout { side, cell, title: title.as_deref() };
        for cut in cuts {
            scene.maps.push(Map::new(&scene.field, data, cut, &layout)?);
        }
        Ok(scene)
    }

    pub(super) fn title(&self) -> Option<String> {
        self.at.map(|time| format!("t = {}", moment(time, 6)))
    }

    /// The taps of about the scene's time.
    pub(super) fn taps(&self) -> Vec<Sample> {
        let group = self.data.groups.iter().find(|group| group.quantity == Quantity::Pressure);
        group.map_or(Vec::new(), |group| group.around(self.at).samples)
    }

    /// What figures count the pressure from, since its size would hide all that varies: the
    /// reference's, or else a round number amid the taps'.
    pub(super) fn datum(&self) -> f64 {
        let taps = Vec::from_iter(self.taps().iter().map(|tap| tap.value[0] - tap.residual[0]));
        match (self.field.reference_pressure(), median(taps), self.field.fluid()) {
            (0.0, Some(middle), Some(fluid)) => {
                let dynamic = fluid.density * self.field.rms_speed().powi(2) / 2.0;
                let step = 10f64.powf(dynamic.max(1e-300).log10().floor());
                (middle / step).round() * step
            }
            (reference, ..) => reference,
        }
    }

    pub(super) fn gauge_name(&self) -> String {
        match self.datum() {
            0.0 => "pressure".into(),
            datum => format!("pressure above {}", rounded(datum, 9)),
        }
    }

    /// The samples to mark on a map: those of about the scene's time, unless they are hidden.
    pub(super) fn samples(&self) -> Vec<Group> {
        let groups = self.data.groups.iter().filter(|_| !self.options.hide_samples);
        groups.map(|group| group.around(self.at)).collect()
    }
}
