//! How each kind of wall is drawn and named.

use super::draw::{INK, Key, Pen, Symbol};
use crate::domain::{Facet, Polytope, WallCondition};

pub(super) fn kind(facet: &Facet) -> &'static str {
    match (facet.wall, facet.condition) {
        (None, _) => "edge of the view",
        (_, WallCondition::Slip) => "slip wall",
        (_, WallCondition::NoSlip) => "no-slip wall",
        (_, WallCondition::Open) => "open wall",
    }
}

pub(super) fn pen(facet: &Facet) -> Pen<'static> {
    match (facet.wall, facet.condition) {
        (None, _) => Pen::new("#888", 1.2).dashed("0.5 4"),
        (_, WallCondition::Slip) => Pen::new(INK, 1.8),
        (_, WallCondition::NoSlip) => Pen::new(INK, 3.6),
        (_, WallCondition::Open) => Pen::new(INK, 1.6).dashed("5 6"),
    }
}

/// An entry for each kind that the region has.
pub(super) fn key(region: &Polytope) -> Key {
    let mut key = Key::default();
    region.facets.iter().for_each(|facet| key.add(Symbol::Line(pen(facet)), kind(facet)));
    key
}
