//! A field with everything that its figures are drawn from.

use super::data::FigureData;
use super::map::{Layout, Map};
use super::section::{Cut, Slice};
use crate::Result;
use crate::field::Field;

pub(super) struct Scene<'a> {
    pub(super) field: &'a Field,
    pub(super) data: &'a FigureData,
    /// One in the plane, one for each slice in space, and none in other dimensions.
    pub(super) maps: Vec<Map<'a>>,
    pub(super) show_samples: bool,
}

impl<'a> Scene<'a> {
    /// No `slices` means the three through the middle. `cell` is the pixels between values.
    pub(super) fn new(
        field: &'a Field,
        data: &'a FigureData,
        slices: &[Slice],
        cell: f64,
    ) -> Result<Self> {
        let cuts = Cut::all(field.region(), slices)?;
        let layout = Layout { side: if cuts.len() > 1 { 250.0 } else { 460.0 }, cell, title: None };
        let maps = cuts.into_iter().map(|cut| Map::new(field, data, cut, &layout));
        Ok(Self { field, data, maps: maps.collect::<Result<_>>()?, show_samples: true })
    }
}
