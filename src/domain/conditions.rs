//! Which walls slip, stick or are open.

use super::vector::{angle, describe, unit};
use super::{Domain, WallCondition};
use crate::limits::MAX_CLOSED_WALLS;
use crate::{Error, Result};

/// A normal picks a wall within this many degrees, so two digits of it are enough.
const AIM_DEGREES: f64 = 3.0;
const LISTED_NORMALS: usize = 12;

impl Domain {
    /// Sets the condition of the wall with this outward normal, which need not have unit length
    /// and may be a few degrees off.
    pub fn with_wall_condition(mut self, normal: &[f64], condition: WallCondition) -> Result<Self> {
        let index = self.wall_facing(normal)?;
        self.walls[index].condition = condition;
        Ok(self)
    }

    /// Sets the condition of every wall.
    pub fn with_all_walls(mut self, condition: WallCondition) -> Self {
        self.walls.iter_mut().for_each(|wall| wall.condition = condition);
        self
    }

    /// Refuses more closed walls than any field within the limits could follow.
    pub(crate) fn check_wall_count(&self) -> Result<()> {
        let closed = self.walls.iter().filter(|w| w.condition != WallCondition::Open).count();
        if closed <= MAX_CLOSED_WALLS {
            return Ok(());
        }
        let refusal = too_many_closed_walls(closed, self.dimension).to_string();
        let remarks = self.warnings.iter().filter(|_| self.dimension > 2);
        Err(Error::input(remarks.fold(refusal, |text, remark| format!("{text}\nnote: {remark}"))))
    }

    fn wall_facing(&self, normal: &[f64]) -> Result<usize> {
        let given = describe(normal, 6);
        if normal.len() != self.dimension {
            return Err(Error::input(format!(
                "mismatched dimensions: the normal {given} has {} numbers, but the domain has {} \
                 dimensions",
                normal.len(),
                self.dimension
            )));
        }
        let aim = unit(normal.to_vec());
        if !aim.iter().all(|x| x.is_finite()) {
            return Err(Error::input(format!("the normal {given} has no direction")));
        }
        let normals: Vec<_> = self.walls.iter().map(|wall| wall.unit_normal()).collect();
        let mut nearest: Vec<_> = normals.iter().map(|n| angle(n, &aim)).zip(0..).collect();
        nearest.sort_by(|a, b| a.0.total_cmp(&b.0));
        let problem = match nearest[..] {
            [] => return Err(Error::input("the domain has no walls")),
            [(best, _), ..] if best.to_degrees() > AIM_DEGREES => "no wall has",
            [(best, _), (next, _), ..] if next <= 2.0 * best => "more than one wall is near",
            [(_, index), ..] => return Ok(index),
        };
        let listed = nearest.iter().take(LISTED_NORMALS).map(|(_, i)| describe(&normals[*i], 4));
        Err(Error::input(format!(
            "{problem} the outward normal {given}; the nearest are {}",
            listed.collect::<Vec<_>>().join(", ")
        )))
    }
}

/// The lowest degree of a field tangent to m walls in general position is m − d + 1.
pub(crate) fn too_many_closed_walls(walls: usize, dimension: usize) -> Error {
    Error::input(format!(
        "the domain has {walls} closed walls, above the limit of {MAX_CLOSED_WALLS} on walls: a field \
         tangent to so many would need degree {}. Stand in for a curved wall with a few flat ones",
        (walls + 1).saturating_sub(dimension)
    ))
}
