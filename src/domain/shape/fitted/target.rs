//! What a fitted function should be away from its wall: about the distance.

use std::collections::BTreeSet;

use crate::domain::geometry::{Point, Tree};
use crate::domain::shape::faces::Faces;

/// How far out the distance must keep growing for it to be taken at its word.
const CLEAR_VIEW: f64 = 8.0;

pub(in crate::domain::shape) struct Target<'a> {
    pub(super) faces: &'a Faces,
    /// Ascending.
    pub(super) cells: Vec<usize>,
    pub(super) tree: Tree,
    rim: BTreeSet<usize>,
    /// 1 if the fluid is outside the shell, −1 if inside.
    pub(super) side: f64,
    /// Whether the wall is to go on past its rim, and be negative behind. If not, the function is
    /// to be positive in all the fluid.
    is_endless: bool,
}

impl<'a> Target<'a> {
    pub(in crate::domain::shape) fn new(
        faces: &'a Faces,
        walls: &[usize],
        side: f64,
        is_endless: bool,
    ) -> Self {
        let (shell, mut rim) = (&faces.shell, BTreeSet::new());
        let mut cells: Vec<usize> =
            walls.iter().flat_map(|&wall| &faces.cells[wall]).copied().collect();
        cells.sort_unstable();
        for (cell, k) in
            cells.iter().flat_map(|&cell| (0..shell.dimension()).map(move |k| (cell, k)))
        {
            if cells.binary_search(&shell.across[cell][k]).is_err() {
                rim.extend(shell.ends(cell, k));
            }
        }
        let tree = Tree::new(cells.iter().map(|&i| shell.tree.cells[i]).collect());
        Self { faces, cells, tree, rim, side, is_endless }
    }

    /// The distance; the height over the tangent, if the nearest point is on the rim; that point.
    fn look(&self, point: &Point) -> (f64, Option<f64>, Point) {
        let found = self.tree.closest(point, f64::INFINITY, |_| true);
        let found = found.unwrap_or_else(|| self.tree.on_cell(0, point));
        let (cell, d) = (self.cells[found.cell], self.faces.shell.dimension());
        let (corners, weights) = (&self.faces.shell.boundary.cells[cell], &found.weights[..d]);
        let is_on_rim = weights.contains(&0.0)
            && weights
                .iter()
                .zip(corners)
                .all(|(&w, vertex)| w == 0.0 || self.rim.contains(vertex));
        let height =
            self.side * (point - found.foot).dot(&self.faces.curved(cell, &found.weights).1);
        let distance =
            if self.is_endless { found.distance.copysign(height) } else { found.distance };
        (distance, is_on_rim.then_some(height), found.foot)
    }

    pub(in crate::domain::shape) fn value(&self, point: &Point) -> f64 {
        match self.look(point) {
            (_, Some(height), _) if self.is_endless => height,
            (distance, ..) => distance,
        }
    }

    /// The least and greatest value that will do; none if any will. It is wide where the distance
    /// has a kink nearby, which the function should round off.
    pub(super) fn range(&self, point: &Point) -> Option<[f64; 2]> {
        if !self.is_endless && self.faces.shell.closest(point).1 != self.side {
            return None;
        }
        let (distance, height, foot) = self.look(point);
        let (value, share) = match height {
            Some(height) if self.is_endless => (height, 0.5),
            Some(height) => (distance, (height / distance).clamp(0.3, 0.8)),
            None => {
                let growth =
                    self.value(&(foot + (point - foot) * CLEAR_VIEW)) / (CLEAR_VIEW * distance);
                (distance, 0.4 + 0.6 * if growth > 0.0 { growth.min(1.0).powi(2) } else { 0.0 })
            }
        };
        Some([value.min(share * value), value.max(share * value)]).filter(|_| distance != 0.0)
    }
}
