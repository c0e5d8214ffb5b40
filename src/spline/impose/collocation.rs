//! The collocation points, at which an equation is asked to hold: Gauss points of each finest cell.

use crate::linalg;
use crate::spline::space::{Lattice, Layer, Role, Space};

const MOST_POINTS: usize = 400_000;
/// A duct is thin if it has this many splines for each cell, since most reach in from outside. Its cells
/// are then halved, or no point would lie near its walls.
const THIN: usize = 20;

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

/// The finest level of the velocity up to which the full rule has a workable number of points.
pub(super) fn top_level(space: &Space) -> u8 {
    let by_spline = space.finest().time_cells().max(1) << space.axes();
    let finest = space.layers(Role::FLOW).map(|layer| layer.level).max().unwrap_or(0);
    (1..=finest)
        .take_while(|&top| splines(space, top) * by_spline <= MOST_POINTS)
        .last()
        .unwrap_or(0)
}

/// Of the velocity, up to the level `top`.
fn splines(space: &Space, top: u8) -> usize {
    let is_counted = |own: &&Lattice| own.layer.role == Role::FLOW && own.layer.level <= top;
    space.lattices.iter().filter(is_counted).map(|own| own.active_indices().count()).sum()
}

/// For the layers up to the level `top`. Those of one cell follow one another.
pub(super) fn points(space: &Space, rule: Rule, top: u8) -> Vec<CollocationPoint> {
    let whole = in_cells(space, rule, Grain { top, side: 1.0 });
    let cells = whole.chunk_by(|a, b| a.cell.0 == b.cell.0).count();
    match THIN * cells < splines(space, top) {
        true => in_cells(space, rule, Grain { top, side: 0.5 }),
        false => whole,
    }
}

/// How fine the cells are.
#[derive(Clone, Copy)]
struct Grain {
    /// The finest level of layers that counts.
    top: u8,
    /// A cell's side, over the spacing of their knots.
    side: f64,
}

fn in_cells(space: &Space, rule: Rule, grain: Grain) -> Vec<CollocationPoint> {
    let (scaling, d, nodes) = (&space.walls.scaling, space.dimension(), &rule.nodes(space));
    let mut cells = Vec::new();
    split(space, grain, [0.0; 3], [8.0 * Layer::steady(0).spacing(); 3], &mut cells);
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
fn split(space: &Space, grain: Grain, center: [f64; 3], sides: [f64; 3], cells: &mut Vec<Cell>) {
    let (scaling, d) = (&space.walls.scaling, space.dimension());
    if (0..d).any(|q| center[q].abs() - sides[q] / 2.0 >= scaling.half[q]) {
        return;
    }
    let in_use = |point: [f64; 3]| {
        let lattices = space
            .lattices
            .iter()
            .filter(|own| own.layer.has_splines() && own.layer.level <= grain.top);
        lattices
            .filter(move |l| l.first_dofs[l.nearest_index(point)] != 0)
            .map(|lattice| lattice.layer)
    };
    let quarter = |k: usize| {
        let side = |q: usize| if q < d { (k >> q & 1) as f64 - 0.5 } else { 0.0 };
        [0, 1, 2].map(|q| center[q] + side(q) * sides[q] / 2.0)
    };
    let finest = Layer::finest_of((0..1 << d).map(quarter).flat_map(in_use), d);
    let too_long = (0..d).filter(|&q| grain.side * finest.spacings()[q] < sides[q]);
    let Some(axis) = too_long.max_by(|&p, &q| sides[p].total_cmp(&sides[q])) else {
        return cells.push((center, sides, finest));
    };
    for side in [-0.25, 0.25] {
        let (mut middle, mut halved) = (center, sides);
        (middle[axis], halved[axis]) = (center[axis] + side * sides[axis], sides[axis] / 2.0);
        split(space, grain, middle, halved, cells);
    }
}
