//! Quartic B-splines on the part of a uniform grid that needs them.

use crate::domain::geometry::{FastMap, Point};
use crate::jet::{Jet, Series};

/// How many splines are not zero at a point, along one axis.
pub(super) const SPAN: usize = 5;
/// Knot intervals along the side of a tile.
const TILE: i32 = 4;
const TILE_SPAN: usize = TILE as usize + SPAN - 1;

/// Of the splines over an interval, in powers of the position in it, times 24.
const PIECES: [Series; SPAN] = [
    [1.0, -4.0, 6.0, -4.0, 1.0],
    [11.0, -12.0, -6.0, 12.0, -4.0],
    [11.0, 12.0, -6.0, -12.0, 6.0],
    [1.0, 4.0, 6.0, 4.0, -4.0],
    [0.0, 0.0, 0.0, 0.0, 1.0],
];

/// The coefficient of xⁱyʲzᵏ about some point.
pub(super) type Expansion = [[Series; SPAN]; SPAN];

/// Spline `i` spans the knots `i − 4` to `i + 1`. In the plane, one constant stands for those in z.
pub(super) type Index = [i32; 3];

#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    pub(super) origin: Point,
    pub(super) spacing: f64,
    pub(super) dimension: usize,
}

impl Grid {
    /// The first spline that is not zero at a point.
    pub(super) fn first(&self, point: &Point) -> Index {
        [0, 1, 2]
            .map(|q| ((point[q] - self.origin[q]) / self.spacing).floor().clamp(-1e9, 1e9) as i32)
    }

    /// Where a spline peaks.
    pub(super) fn peak(&self, index: Index) -> Point {
        let along = |q: usize| if q < self.dimension { f64::from(index[q]) - 1.5 } else { 0.0 };
        self.origin + Point::from_fn(|q, _| along(q)) * self.spacing
    }

    /// How many splines along z matter at a point.
    fn depth(&self) -> usize {
        if self.dimension == 2 { 1 } else { SPAN }
    }

    /// All splines that are not zero at a point, each with its steps from the first.
    pub(super) fn splines_at(
        &self,
        point: &Point,
    ) -> impl Iterator<Item = (Index, [usize; 3])> + use<> {
        let first = self.first(point);
        let steps =
            (0..SPAN * SPAN * self.depth()).map(|n| [n % SPAN, n / SPAN % SPAN, n / (SPAN * SPAN)]);
        steps.map(move |step| ([0, 1, 2].map(|q| first[q] + step[q] as i32), step))
    }

    /// For each axis, the series of those splines about the point, up to `order`.
    #[inline(always)]
    pub(super) fn series(&self, point: &Point, order: usize) -> [[Series; SPAN]; 3] {
        [0, 1, 2].map(|q| {
            if q >= self.dimension {
                return [[1.0, 0.0, 0.0, 0.0, 0.0]; SPAN];
            }
            let place = (point[q] - self.origin[q]) / self.spacing;
            let t = place - place.floor();
            PIECES.map(|mut series| {
                let mut scale = 1.0 / 24.0;
                for k in 0..order + 1 {
                    (k..SPAN - 1).rev().for_each(|j| series[j] += t * series[j + 1]);
                    (series[k], scale) = (series[k] * scale, scale / self.spacing);
                }
                series
            })
        })
    }
}

#[derive(Debug)]
pub(super) struct Layer {
    grid: Grid,
    /// Tiles overlap, so that one holds all that a point needs.
    tiles: FastMap<Index, Vec<f64>>,
}

impl Layer {
    pub(super) fn new(grid: Grid, coefficients: impl Iterator<Item = (Index, f64)>) -> Self {
        let mut tiles = FastMap::<Index, Vec<f64>>::default();
        for (index, value) in coefficients {
            for k in 0..1 << grid.dimension {
                let tile = [0, 1, 2].map(|q| index[q].div_euclid(TILE) - (k >> q & 1));
                let size = TILE_SPAN.pow(grid.dimension as u32);
                tiles.entry(tile).or_insert_with(|| vec![0.0; size])[slot(index, tile)] = value;
            }
        }
        Self { grid, tiles }
    }

    /// Adds the layer's terms up to the order of `J`.
    pub(super) fn expand<J: Jet>(&self, point: &Point, sum: &mut Expansion) {
        let (first, order) = (self.grid.first(point), J::ORDER);
        let tile = first.map(|i| i.div_euclid(TILE));
        let Some(values) = self.tiles.get(&tile) else { return };
        let [along_x, along_y, along_z] = self.grid.series(point, order);
        for (c, in_z) in along_z.iter().enumerate().take(self.grid.depth()) {
            let mut sheet = [[0.0; SPAN]; SPAN];
            for (b, in_y) in along_y.iter().enumerate() {
                let row = &values[slot(first, tile) + (c * TILE_SPAN + b) * TILE_SPAN..][..SPAN];
                for (i, line) in sheet.iter_mut().enumerate().take(order + 1) {
                    let in_x: f64 = row.iter().zip(&along_x).map(|(v, series)| v * series[i]).sum();
                    (0..order + 1 - i).for_each(|j| line[j] += in_x * in_y[j]);
                }
            }
            for i in 0..order + 1 {
                for j in 0..order + 1 - i {
                    (0..order + 1 - i - j).for_each(|k| sum[i][j][k] += sheet[i][j] * in_z[k]);
                }
            }
        }
    }
}

fn slot(index: Index, tile: Index) -> usize {
    (0..3).rev().fold(0, |slot, q| slot * TILE_SPAN + (index[q] - tile[q] * TILE) as usize)
}
