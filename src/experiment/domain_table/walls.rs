//! Conditions and motions, from the table or from flags.

use crate::domain::{Domain, WallCondition, WallMotion, Walls};
use crate::{Error, Result};

/// A motion implies no slip.
pub(super) fn with_rule(
    domain: Domain,
    walls: Walls,
    condition: Option<WallCondition>,
    motions: Vec<WallMotion>,
) -> Result<Domain> {
    match (condition, motions.into_iter().reduce(|a, b| a + b)) {
        (Some(condition), None) => domain.with_walls(walls, condition),
        (None | Some(WallCondition::NoSlip), Some(motion)) => {
            domain.with_moving_walls(walls, motion)
        }
        (Some(_), Some(_)) => {
            Err(Error::input("only a no-slip wall can have a velocity or rotation"))
        }
        (None, None) => Err(Error::input("missing field `condition`: slip, no-slip or open")),
    }
}

pub(super) fn turning(center: &[f64], axis: Option<&[f64]>, rate: f64) -> WallMotion {
    match axis {
        Some(axis) => WallMotion::turning_about(center, axis, rate),
        None => WallMotion::turning(center, rate),
    }
}
