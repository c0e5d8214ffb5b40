//! The observations of one fit and their design matrix, tile by tile.

use std::sync::Arc;

use super::dissection::Dissection;
use crate::linalg::{self, Vector};
use crate::spline::space::{BLANKS, Lattice, Operator, Space, Tile};

/// Up to three numbers that the field should have at one point, in scaled units.
#[derive(Clone)]
pub(crate) struct Observation {
    /// In the user's coordinates.
    pub(crate) position: [f64; 3],
    /// From 0 to 1.
    pub(crate) time: f64,
    pub(crate) operator: Arc<Operator>,
    pub(crate) values: [f64; 3],
    /// Over the noise of its source, this is the inverse of its standard deviation.
    pub(crate) root_weight: f64,
    /// The mean square of its numbers' gradients, as fitted so far.
    pub(crate) steepness: f64,
    /// None for an equation, whose weight is not learnt.
    pub(crate) source: Option<usize>,
    /// Tells it from the others of its source.
    pub(crate) line: u64,
}

pub(crate) struct System {
    observations: Vec<Observation>,
    pub(crate) tiles: Vec<Tile<f32>>,
    pub(super) tree: Dissection,
}

impl System {
    pub(crate) fn new(space: &Space, observations: Vec<Observation>) -> Self {
        let located = observations.into_iter().map(|observation| {
            let [x, y, z] = space.walls.scaling.folded(&observation.position);
            ([x, y, z, observation.time], observation)
        });
        let (mut located, finest) = (located.collect::<Vec<_>>(), space.finest());
        let [x, y, z] = finest.spacings().map(f64::recip);
        // A leaf with about as many rows as a row has entries spends its time on products.
        let leaf_size =
            space.lattices.iter().map(Lattice::dofs_at_a_point).sum::<usize>() / space.dimension();
        let tree = Dissection::new(
            &mut located,
            [x, y, z, finest.time_cells() as f64],
            leaf_size.clamp(32, 1024),
        );
        let observations: Vec<Observation> = located.into_iter().map(|(_, item)| item).collect();
        let tile = |piece: std::ops::Range<usize>| {
            tile_of(space, &observations[tree.leaves[piece.start].clone()])
        };
        Self { tiles: linalg::in_pieces(tree.leaves.len(), 1, tile), observations, tree }
    }

    pub(crate) fn observations(&self) -> &[Observation] {
        &self.observations
    }

    pub(crate) fn in_tile(&self, tile: usize) -> &[Observation] {
        &self.observations[self.tree.leaves[tile].clone()]
    }

    /// A tile's rows, each as an observation and a number of it.
    pub(crate) fn rows(&self, tile: usize) -> impl Iterator<Item = (&Observation, usize)> {
        self.in_tile(tile).iter().flat_map(|o| (0..o.operator.rows()).map(move |r| (o, r)))
    }

    /// Multiplications in one product with a number.
    pub(crate) fn work(&self, lattices: &[Lattice]) -> f64 {
        self.tiles.iter().map(|tile| tile.work(lattices) as f64).sum()
    }

    /// Visits pieces of the entries of a tile's weighted rows: an observation's first row, an
    /// unknown, and what its rows have there.
    #[inline(always)]
    pub(super) fn entries(
        &self,
        lattices: &[Lattice],
        tile: usize,
        root_weights: &[f64],
        visit: impl FnMut(usize, usize, [f64; 4]),
    ) {
        let unit =
            |((_, r), weight): ((_, usize), &f64)| [0, 1, 2, 3].map(|k| weight * f64::from(k == r));
        let units: Vec<[f64; 4]> = self.rows(tile).zip(root_weights).map(unit).collect();
        self.tiles[tile].scatter(lattices, &units, visit);
    }
}

pub(crate) fn tile_of(space: &Space, observations: &[Observation]) -> Tile<f32> {
    let mut tile = Tile::default();
    observations.iter().for_each(|o| space.write(&o.position, o.time, &o.operator, &mut tile));
    tile.sort();
    tile.into_single_precision(&space.lattices)
}

/// The sum of what `add` puts into a vector of all unknowns for each of `count` tiles.
pub(crate) fn add_up<V: Vector>(
    space: &Space,
    count: usize,
    add: impl Fn(usize, &mut [V]) + Sync,
) -> Vec<V> {
    let mut sums = Vec::new();
    add_up_in(&mut sums, space, count, add);
    sums.swap_remove(0)
}

/// The same into the first of some vectors, one for each thread, whose memory can be used again.
pub(super) fn add_up_in<V: Vector>(
    sums: &mut Vec<Vec<V>>,
    space: &Space,
    count: usize,
    add: impl Fn(usize, &mut [V]) + Sync,
) {
    const MOST_THREADS: usize = 8;
    let threads = linalg::threads_at_hand().min(MOST_THREADS).min(count).max(1);
    sums.resize(threads, Vec::new());
    linalg::each(sums.iter_mut().enumerate(), |(thread, sum)| {
        sum.clear();
        sum.resize(space.unknowns, V::ZERO);
        (*thread * count / threads..(*thread + 1) * count / threads)
            .for_each(|tile| add(tile, sum));
    });
    let (total, others) = sums.split_at_mut(1);
    others.iter().for_each(|sum| V::add_all(&mut total[0], sum));
    total[0][..BLANKS].fill(V::ZERO);
}
