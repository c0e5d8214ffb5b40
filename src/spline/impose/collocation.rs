//! The collocation points, at which an equation is asked to hold: Gauss points of each finest cell.

use crate::linalg;
use crate::spline::space::{Layer, Space};

pub(super) struct CollocationPoint {
    /// In the user's coordinates.
    pub(super) position: [f64; 3],
    pub(super) time: f64,
    /// Of the volume. The shares sum to one.
    pub(super) share: f64,
    /// The numbers of its cell in space and in time.
    pub(super) cell: (usize, usize),
    /// The finest knots there.
    pub(super) finest: Layer,
}

/// Which combinations of Gauss's two points along each axis a cell gets.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// Four that balance every pair of axes in space.
    Reduced,
    Full,
}

impl Rule {
    /// The sign along each axis, and in time.
    fn nodes(self, space: &Space) -> Vec<[f64; 4]> {
        let bits = [0, 1, 2, space.dimension()];
        let node = |k: usize| bits.map(|bit| if k >> bit & 1 == 1 { 1.0 } else { -1.0 });
        match self {
            Self::Reduced => {
                vec![[1., 1., 1., 1.], [1., -1., -1., -1.], [-1., 1., -1., -1.], [-1., -1., 1., 1.]]
            }
            Self::Full => (0..1 << space.axes()).map(node).collect(),
        }
    }
}

/// Those of one cell follow one another.
pub(super) fn points(space: &Space, rule: Rule) -> Vec<CollocationPoint> {
    let (scaling, d, nodes) = (&space.walls.scaling, space.dimension(), &rule.nodes(space));
    let mut cells = Vec::new();
    split(space, [0.0; 3], [8.0 * Layer::steady(0).spacing(); 3], &mut cells);
    let of_cell = |cell: usize| {
        let (center, sides, finest): Cell = cells[cell];
        let instants = finest.time_cells().max(1);
        let all =
            (0..instants).flat_map(move |instant| nodes.iter().map(move |node| (instant, node)));
        all.filter_map(move |(instant, node)| {
            let offset =
                |q: usize| node[q] / 12f64.sqrt() * if instant % 2 == 0 { 1.0 } else { -1.0 };
            let position = scaling.global(
                [0, 1, 2].map(|q| if q < d { center[q] + sides[q] * offset(q) } else { 0.0 }),
            );
            let is_wet = |image: [f64; 3]| space.walls.region.contains_exactly(&image[..d]);
            (scaling.is_on_active_side(&position) && scaling.images(position).any(is_wet)).then(
                || CollocationPoint {
                    position,
                    time: (instant as f64 + 0.5 + offset(3)) / instants as f64,
                    share: sides[..d].iter().product::<f64>() / instants as f64,
                    cell: (cell, instant),
                    finest,
                },
            )
        })
    };
    let pieces =
        linalg::in_pieces(cells.len(), 256, |piece| Vec::from_iter(piece.flat_map(of_cell)));
    let mut points: Vec<CollocationPoint> = pieces.into_iter().flatten().collect();
    let volume: f64 = points.iter().map(|point| point.share).sum();
    points.iter_mut().for_each(|point| point.share /= volume);
    points
}

/// Its middle, its sides, and the finest knots in it.
type Cell = ([f64; 3], [f64; 3], Layer);

/// Adds the finest cells inside a box.
fn split(space: &Space, center: [f64; 3], sides: [f64; 3], cells: &mut Vec<Cell>) {
    let (scaling, d) = (&space.walls.scaling, space.dimension());
    if (0..d).any(|q| center[q].abs() - sides[q] / 2.0 >= scaling.half[q]) {
        return;
    }
    let in_use = |point: [f64; 3]| {
        let lattices = space.lattices.iter().filter(|lattice| lattice.layer.has_splines());
        lattices
            .filter(move |l| l.first_dofs[l.nearest_index(point)] != 0)
            .map(|lattice| lattice.layer)
    };
    let quarter = |k: usize| {
        let side = |q: usize| if q < d { (k >> q & 1) as f64 - 0.5 } else { 0.0 };
        [0, 1, 2].map(|q| center[q] + side(q) * sides[q] / 2.0)
    };
    let finest = Layer::finest_of((0..1 << d).map(quarter).flat_map(in_use), d);
    let too_long = (0..d).filter(|&q| finest.spacings()[q] < sides[q]);
    let Some(axis) = too_long.max_by(|&p, &q| sides[p].total_cmp(&sides[q])) else {
        return cells.push((center, sides, finest));
    };
    for side in [-0.25, 0.25] {
        let (mut middle, mut halved) = (center, sides);
        (middle[axis], halved[axis]) = (center[axis] + side * sides[axis], sides[axis] / 2.0);
        split(space, middle, halved, cells);
    }
}
