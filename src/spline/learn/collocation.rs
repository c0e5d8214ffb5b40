//! The points at which the momentum equation is asked to hold: four in each finest cell.

use crate::linalg;
use crate::spline::space::{Layer, Role, Space};

pub(super) struct Point {
    /// In the user's coordinates.
    pub(super) position: [f64; 3],
    pub(super) time: f64,
    /// The shares sum to one.
    pub(super) share: f64,
}

/// Gauss's two points along each axis, and time, in four combinations that balance every pair of
/// axes in the plane and in space.
const CORNERS: [[f64; 4]; 4] =
    [[1., 1., 1., 1.], [1., -1., -1., -1.], [-1., 1., -1., -1.], [-1., -1., 1., 1.]];

pub(super) fn points(space: &Space) -> Vec<Point> {
    let (frame, d) = (&space.walls.frame, space.dimension());
    let top = Layer { role: Role::Flow, level: 0, time_level: 0 };
    let mut cells = Vec::new();
    split(space, [0.0; 3], 8.0 * top.spacing(), &mut cells);
    let of_cell = |&(center, size, instants): &([f64; 3], f64, usize)| {
        let corners = (0..instants).flat_map(|instant| CORNERS.map(|corner| (instant, corner)));
        corners.filter_map(move |(instant, corner)| {
            let offset =
                |q: usize| corner[q] / 12f64.sqrt() * if instant % 2 == 0 { 1.0 } else { -1.0 };
            let position = frame
                .global([0, 1, 2].map(|q| if q < d { center[q] + size * offset(q) } else { 0.0 }));
            let (time, share) = (instant as f64 + 0.5 + offset(3), size.powi(d as i32));
            let is_wet = space.walls.region.contains(&position[..d]);
            is_wet.then(|| Point {
                position,
                time: time / instants as f64,
                share: share / instants as f64,
            })
        })
    };
    let pieces = linalg::in_pieces(cells.len(), 256, |piece| {
        cells[piece].iter().flat_map(of_cell).collect::<Vec<_>>()
    });
    let mut points: Vec<Point> = pieces.into_iter().flatten().collect();
    let volume: f64 = points.iter().map(|point| point.share).sum();
    points.iter_mut().for_each(|point| point.share /= volume);
    points
}

/// Adds the finest cells inside a cube, each with its middle, its side and its cells in time.
fn split(space: &Space, center: [f64; 3], size: f64, cells: &mut Vec<([f64; 3], f64, usize)>) {
    let (frame, d) = (&space.walls.frame, space.dimension());
    if (0..d).any(|q| center[q].abs() - size / 2.0 >= frame.half[q]) {
        return;
    }
    let in_use = |point: [f64; 3]| {
        let lattices = space.lattices.iter().filter(|lattice| lattice.layer.has_splines());
        lattices.filter(move |l| l.slots[l.nearest_site(point)] != 0).map(|lattice| lattice.layer)
    };
    let child = |k: usize| {
        let side = |q: usize| if q < d { (k >> q & 1) as f64 - 0.5 } else { 0.0 };
        [0, 1, 2].map(|q| center[q] + side(q) * size / 2.0)
    };
    let children = || (0..1 << d).map(child);
    let has_finer = |point| in_use(point).any(|layer| layer.spacing() < size);
    if size > 0.5 || children().any(has_finer) {
        return children().for_each(|middle| split(space, middle, size / 2.0, cells));
    }
    cells.push((center, size, in_use(center).map(Layer::time_cells).fold(1, usize::max)));
}
