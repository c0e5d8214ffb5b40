//! The points at which the momentum equation is asked to hold: four in each finest cell.

use crate::domain::{Region, WallCondition};
use crate::linalg::{self, dot};
use crate::spline::space::{Layer, Role, Space, padded};

pub(super) struct Point {
    /// In the user's coordinates.
    pub(super) position: [f64; 3],
    pub(super) time: f64,
    /// The shares sum to one.
    pub(super) share: f64,
    /// From 0 at a corner where the equation's terms are infinite, to 1 far from any.
    pub(super) trust: f64,
}

/// Gauss's two points along each axis, and time, in four combinations that balance every pair of
/// axes in the plane and in space.
const NODES: [[f64; 4]; 4] =
    [[1., 1., 1., 1.], [1., -1., -1., -1.], [-1., 1., -1., -1.], [-1., -1., 1., 1.]];

/// The places where the flow is singular: re-entrant corners, and where walls meet that move apart.
pub(super) struct Corners {
    places: Vec<[f64; 3]>,
    radius: f64,
}

impl Corners {
    /// They count within `radius`, in the user's unit.
    pub(super) fn new(region: &Region, radius: f64) -> Self {
        let spacing = region.size() / if region.dimension() == 2 { 400.0 } else { 40.0 };
        let mut nodes = region.wall_points(spacing);
        nodes.retain(|node| region.walls()[node.wall].condition != WallCondition::Open);
        nodes.sort_by(|a, b| a.position[0].total_cmp(&b.position[0]));
        let mut places = Vec::new();
        for (i, a) in nodes.iter().enumerate() {
            for b in
                nodes[i + 1..].iter().take_while(|b| b.position[0] - a.position[0] < 1.5 * spacing)
            {
                let (from, to) = (padded(&a.position), padded(&b.position));
                let step = [0, 1, 2].map(|q| to[q] - from[q]);
                let (turn, walls) =
                    (dot(&a.normal, &b.normal), [a, b].map(|node| &region.walls()[node.wall]));
                let is_sharp = turn < if a.wall == b.wall { 0.0 } else { 0.9 };
                let is_singular = (is_sharp && dot(&step, &a.normal) > dot(&step, &b.normal))
                    || walls[0].motion != walls[1].motion;
                if is_singular && dot(&step, &step) < (1.5 * spacing).powi(2) {
                    places.push([0, 1, 2].map(|q| from[q] + step[q] / 2.0));
                    break;
                }
            }
        }
        Self { places, radius }
    }

    /// It falls fast enough for the squared residual to have an integral.
    fn trust(&self, point: [f64; 3]) -> f64 {
        let square = |place: &[f64; 3]| (0..3).map(|q| (place[q] - point[q]).powi(2)).sum::<f64>();
        let nearest = self.places.iter().map(square).fold(f64::INFINITY, f64::min);
        (1.0 + self.radius.powi(2) / nearest).powi(-2)
    }
}

pub(super) fn points(space: &Space, singular: &Corners) -> Vec<Point> {
    let (frame, d) = (&space.walls.frame, space.dimension());
    let top = Layer { role: Role::Flow, level: 0, time_level: 0 };
    let mut cells = Vec::new();
    split(space, [0.0; 3], 8.0 * top.spacing(), &mut cells);
    let of_cell = |&(center, size, instants): &([f64; 3], f64, usize)| {
        let corners = (0..instants).flat_map(|instant| NODES.map(|corner| (instant, corner)));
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
                trust: singular.trust(position),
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
