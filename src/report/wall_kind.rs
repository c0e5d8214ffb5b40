//! How each kind of wall is drawn and named.

use super::draw::{INK, Pen};
use crate::domain::{Region, WallCondition};
use crate::field::Field;

/// A wall's condition; none for a side of the box to which an unbounded domain is cut.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct WallKind(Option<WallCondition>);

impl WallKind {
    pub(super) fn of(region: &Region, wall: usize) -> Self {
        let wall = &region.walls()[wall];
        Self((!wall.is_clip).then_some(wall.condition))
    }

    pub(super) fn condition(self) -> WallCondition {
        self.0.unwrap_or(WallCondition::Open)
    }

    pub(super) fn name(self) -> &'static str {
        match self.0 {
            None => "edge of the view",
            Some(WallCondition::Slip) => "slip wall",
            Some(WallCondition::NoSlip) => "no-slip wall",
            Some(WallCondition::Open) => "open wall",
        }
    }

    pub(super) fn pen(self) -> Pen<'static> {
        match self.0 {
            None => Pen::new("#888", 1.2).dashed("0.5 4"),
            Some(WallCondition::Slip) => Pen::new(INK, 1.8),
            Some(WallCondition::NoSlip) => Pen::new(INK, 3.6),
            Some(WallCondition::Open) => Pen::new(INK, 1.6).dashed("5 6"),
        }
    }
}

pub(super) fn has_closed_walls(field: &Field) -> bool {
    field.region().walls().iter().any(|wall| wall.condition != WallCondition::Open)
}
