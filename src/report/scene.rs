//! A field with everything that its figures are drawn from.

use super::data::FigureData;
use super::map::{Layout, Map};
use super::options::PlotOptions;
use super::section::Cut;
use crate::Result;
use crate::field::Field;

pub(super) struct Scene<'a> {
    pub(super) field: &'a Field,
    pub(super) data: &'a FigureData,
    /// One in the plane, one for each slice in space, and none in other dimensions.
    pub(super) maps: Vec<Map<'a>>,
    pub(super) options: &'a PlotOptions,
}

impl<'a> Scene<'a> {
    /// `cell` is the pixels between values.
    pub(super) fn new(
        field: &'a Field,
        data: &'a FigureData,
        options: &'a PlotOptions,
        cell: f64,
    ) -> Result<Self> {
        let cuts = Cut::all(field.region(), &options.slices)?;
        let layout = Layout { side: if cuts.len() > 1 { 250.0 } else { 460.0 }, cell, title: None };
        let maps = cuts.into_iter().map(|cut| Map::new(field, data, cut, &layout));
        Ok(Self { field, data, maps: maps.collect::<Result<_>>()?, options })
    }
}
