//! The part of each obstacle that the fluid presses on.

use super::{Region, WallPoint};
use crate::domain::{BoundingBox, WallCondition};
use crate::linalg::norm;

/// Of the area. The quadrature of a closed surface leaves less of its normal.
const CLOSED: f64 = 2e-3;

pub(crate) struct WettedSurface {
    pub(crate) bounds: BoundingBox,
    /// The integral of the normal out of the fluid. None if the surface is closed.
    pub(crate) vector_area: Option<Vec<f64>>,
}

impl Region {
    /// The distance between the points at which loads on the walls are taken.
    pub(crate) fn load_spacing(&self) -> f64 {
        self.size() / if self.dimension() == 2 { 400.0 } else { 48.0 }
    }

    /// For each obstacle, its closed walls. None if the fluid touches none.
    pub(crate) fn wetted_surfaces(&self) -> Vec<Option<WettedSurface>> {
        let count = self.obstacle_names().len();
        let nodes = if count > 0 { self.wall_points(self.load_spacing()) } else { Vec::new() };
        let of_obstacle = |index: usize| {
            let own = Vec::from_iter(nodes.iter().filter(|node| {
                let wall = &self.walls()[node.wall];
                wall.obstacle == Some(index) && wall.condition != WallCondition::Open
            }));
            let axes = || 0..self.dimension();
            let [min, max] = [f64::min, f64::max].map(|pick| {
                let along = |q| own.iter().map(|node| node.position[q]).reduce(pick);
                axes().map(along).collect::<Option<Vec<f64>>>()
            });
            let weight = |node: &WallPoint| node.weight * self.circumference(&node.position);
            let mut sum =
                Vec::from_iter(axes().map(|q| own.iter().map(|n| weight(n) * n.normal[q]).sum()));
            self.coordinates.radius().into_iter().for_each(|q| sum[q] = 0.0);
            let area: f64 = own.iter().map(|node| weight(node)).sum();
            let vector_area = Some(sum).filter(|sum| norm(sum) > CLOSED * area);
            Some(WettedSurface { bounds: BoundingBox { min: min?, max: max? }, vector_area })
        };
        (0..count).map(of_obstacle).collect()
    }
}
