//! How each kind of wall is drawn and named.

use super::draw::{INK, Pen};
use crate::domain::{Region, WallCondition};
use crate::field::Field;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum WallKind {
    Wall(WallCondition),
    /// A side of the box to which an unbounded domain is cut.
    Clip,
    Axis,
}

impl WallKind {
    pub(super) fn of(region: &Region, wall: usize) -> Self {
        let wall = &region.walls()[wall];
        match (wall.is_axis, wall.is_clip) {
            (true, _) => Self::Axis,
            (_, true) => Self::Clip,
            _ => Self::Wall(wall.condition),
        }
    }

    pub(super) fn condition(self) -> WallCondition {
        if let Self::Wall(condition) = self { condition } else { WallCondition::Open }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Clip => "edge of the view",
            Self::Axis => "axis",
            Self::Wall(WallCondition::Slip) => "slip wall",
            Self::Wall(WallCondition::NoSlip) => "no-slip wall",
            Self::Wall(WallCondition::Open) => "open wall",
        }
    }

    pub(super) fn pen(self) -> Pen<'static> {
        match self {
            Self::Axis => Pen::new(INK, 1.2).dashed("12 4 2 4"),
            Self::Clip => Pen::new("#888", 1.2).dashed("0.5 4"),
            Self::Wall(WallCondition::Slip) => Pen::new(INK, 1.8),
            Self::Wall(WallCondition::NoSlip) => Pen::new(INK, 3.6),
            Self::Wall(WallCondition::Open) => Pen::new(INK, 1.6).dashed("5 6"),
        }
    }
}

pub(super) fn has_closed_walls(field: &Field) -> bool {
    field.region().walls().iter().any(|wall| wall.condition != WallCondition::Open)
}
