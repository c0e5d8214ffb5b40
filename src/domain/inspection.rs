//! What a caller of the library can ask of a bounded domain.

use super::{Domain, Region, WallCondition};
use crate::{Error, Result};

/// Points of a curve along the longest side, in the plane and in space.
const DRAWN_POINTS: [f64; 2] = [400.0, 40.0];

impl Domain {
    /// Refuses what no method could serve, before any samples are read.
    pub(crate) fn check(&self) -> Result<()> {
        self.check_any_method_serves()?;
        let is_plain = self.check_wall_count().is_ok() && !self.rules.has_motion();
        if is_plain || !self.bounded { Ok(()) } else { Region::new(self, None).map(drop) }
    }

    /// The lowest and highest corner of the box around it.
    pub fn bounds(&self) -> Result<(Vec<f64>, Vec<f64>)> {
        let bounds = Region::new(self, None)?.bounding_box().clone();
        Ok((bounds.min, bounds.max))
    }

    /// Which of some points, stored one after another, are in the fluid or on a wall. A point within
    /// 2e-6 of the domain's size of a wall counts as on it.
    pub fn contains(&self, points: &[f64]) -> Result<Vec<bool>> {
        if !points.len().is_multiple_of(self.dimension) {
            let (count, d) = (points.len(), self.dimension);
            return Err(Error::input(format!(
                "{count} numbers are not whole points of {d} coordinates"
            )));
        }
        let region = Region::new(self, None)?;
        Ok(region
            .wrapped(points)
            .chunks_exact(self.dimension)
            .map(|point| region.contains(point))
            .collect())
    }

    /// Lines to draw, each with its points one after another: in the plane the walls, and in space
    /// their edges and some cuts through curved ones.
    pub fn outlines(&self) -> Result<Vec<(WallCondition, Vec<f64>)>> {
        let region = Region::new(self, None)?;
        let lines = region.outlines(region.size() / DRAWN_POINTS[usize::from(self.dimension > 2)]);
        Ok(lines
            .into_iter()
            .map(|(wall, line)| (region.walls()[wall].condition, line.concat()))
            .collect())
    }
}
