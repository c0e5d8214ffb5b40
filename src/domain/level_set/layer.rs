//! Quartic B-splines on the part of a uniform grid that needs them.

use serde::{Deserialize, Serialize};

use crate::bspline::{self, QUARTIC, WIDTH};
use crate::domain::geometry::{FastMap, Point, coordinates};
use crate::jet::{Jet, Series};
use crate::packed::Packed;
use crate::{Error, Result, linalg};

/// Knot intervals along the side of a tile.
const TILE: i32 = 4;
const TILE_WIDTH: usize = TILE as usize + WIDTH - 1;
/// Indices stay within this, far from overflowing.
const FARTHEST: i32 = 1_000_000_000;

/// The coefficient of xⁱyʲzᵏ about some point.
pub(in crate::domain) type Expansion = [[Series; WIDTH]; WIDTH];

/// Spline `i` spans the knots `i − 4` to `i + 1`. In the plane, one constant stands for those in z.
pub(in crate::domain) type Index = [i32; 3];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::domain) struct Grid {
    #[serde(with = "coordinates")]
    pub(in crate::domain) origin: Point,
    pub(in crate::domain) spacing: f64,
    pub(in crate::domain) dimension: usize,
}

impl Grid {
    /// The first spline that is not zero at a point.
    pub(in crate::domain) fn first(&self, point: &Point) -> Index {
        let knot = |q: usize| ((point[q] - self.origin[q]) / self.spacing).floor() as i32;
        [0, 1, 2].map(|q| if q < self.dimension { knot(q).clamp(-FARTHEST, FARTHEST) } else { 0 })
    }

    /// Where a spline peaks.
    pub(in crate::domain) fn peak(&self, index: Index) -> Point {
        let along = |q: usize| if q < self.dimension { f64::from(index[q]) - 1.5 } else { 0.0 };
        self.origin + Point::from_fn(|q, _| along(q)) * self.spacing
    }

    /// How many splines along z matter at a point.
    fn depth(&self) -> usize {
        if self.dimension == 2 { 1 } else { WIDTH }
    }

    /// All splines that are not zero at a point, each with its steps from the first.
    pub(in crate::domain) fn splines_at(
        &self,
        point: &Point,
    ) -> impl Iterator<Item = (Index, [usize; 3])> + use<> {
        let first = self.first(point);
        let steps = (0..WIDTH * WIDTH * self.depth())
            .map(|n| [n % WIDTH, n / WIDTH % WIDTH, n / (WIDTH * WIDTH)]);
        steps.map(move |step| ([0, 1, 2].map(|q| first[q] + step[q] as i32), step))
    }

    /// For each axis, the series of those splines about the point, up to `order`.
    #[inline(always)]
    pub(in crate::domain) fn series(&self, point: &Point, order: usize) -> [[Series; WIDTH]; 3] {
        [0, 1, 2].map(|q| {
            if q >= self.dimension {
                return [[1.0, 0.0, 0.0, 0.0, 0.0]; WIDTH];
            }
            let place = (point[q] - self.origin[q]) / self.spacing;
            let table = bspline::taylor(&QUARTIC, 1.0, [place - place.floor(); WIDTH]);
            let (mut all, mut scale) = ([Series::default(); WIDTH], bspline::QUARTIC_SCALE);
            for (k, terms) in table.iter().enumerate().take(order + 1) {
                all.iter_mut().zip(terms).for_each(|(series, term)| series[k] = term * scale);
                scale /= self.spacing;
            }
            all
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "LayerRecord", try_from = "LayerRecord")]
pub(in crate::domain) struct Layer {
    grid: Grid,
    /// Tiles overlap, so that one holds all that a point needs.
    tiles: FastMap<Index, Vec<f64>>,
}

impl Layer {
    pub(in crate::domain) fn new(
        grid: Grid,
        coefficients: impl Iterator<Item = (Index, f64)>,
    ) -> Self {
        let mut tiles = FastMap::<Index, Vec<f64>>::default();
        for (index, value) in coefficients {
            for k in 0..1 << grid.dimension {
                let tile = [0, 1, 2].map(|q| index[q].div_euclid(TILE) - (k >> q & 1));
                let size = TILE_WIDTH.pow(grid.dimension as u32);
                tiles.entry(tile).or_insert_with(|| vec![0.0; size])[slot(index, tile)] = value;
            }
        }
        Self { grid, tiles }
    }

    /// Adds the layer's terms up to the order of `J`.
    pub(in crate::domain) fn expand<J: Jet>(&self, point: &Point, sum: &mut Expansion) {
        let (first, order) = (self.grid.first(point), J::ORDER);
        let tile = first.map(|i| i.div_euclid(TILE));
        let Some(values) = self.tiles.get(&tile) else { return };
        let [along_x, along_y, along_z] = self.grid.series(point, order);
        for (c, in_z) in along_z.iter().enumerate().take(self.grid.depth()) {
            let mut sheet = [[0.0; WIDTH]; WIDTH];
            for (b, in_y) in along_y.iter().enumerate() {
                let row = &values[slot(first, tile) + (c * TILE_WIDTH + b) * TILE_WIDTH..][..WIDTH];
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
    (0..3).rev().fold(0, |slot, q| slot * TILE_WIDTH + (index[q] - tile[q] * TILE) as usize)
}

/// A layer as a model file holds it.
#[derive(Serialize, Deserialize)]
struct LayerRecord {
    grid: Grid,
    /// The first index and the length of each run of splines along x.
    runs: Vec<(Index, u16)>,
    coefficients: Packed,
}

impl From<Layer> for LayerRecord {
    fn from(Layer { grid, tiles }: Layer) -> Self {
        let steps = || {
            (0..TILE.pow(grid.dimension as u32))
                .map(|n| [1, TILE, TILE * TILE].map(|by| n / by % TILE))
        };
        let mut splines = Vec::new();
        for (&tile, values) in &tiles {
            let own = steps().map(|step| [0, 1, 2].map(|q| tile[q] * TILE + step[q]));
            splines.extend(own.map(|index| (index, values[slot(index, tile)])));
        }
        splines.retain(|&(_, coefficient)| coefficient != 0.0);
        splines.sort_unstable_by_key(|&([x, y, z], _)| [z, y, x]);
        let runs = splines.chunk_by(|([x, y, z], _), (next, _)| [x + 1, *y, *z] == *next);
        let runs = runs.flat_map(|run| run.chunks(u16::MAX.into()));
        let coefficients = Vec::from_iter(splines.iter().map(|(_, coefficient)| *coefficient));
        Self {
            grid,
            runs: runs.map(|run| (run[0].0, run.len() as u16)).collect(),
            coefficients: Packed::full(linalg::column(&coefficients)),
        }
    }
}

impl TryFrom<LayerRecord> for Layer {
    type Error = Error;

    fn try_from(LayerRecord { grid, runs, coefficients }: LayerRecord) -> Result<Self> {
        let is_on_grid = |(first, _): &(Index, u16)| {
            first.iter().all(|i| (-FARTHEST..=FARTHEST).contains(i))
                && (grid.dimension == 3 || first[2] == 0)
        };
        if !matches!(grid.dimension, 2 | 3) || !runs.iter().all(is_on_grid) {
            return Err(Error::input("a fitted surface has splines off its grid"));
        }
        let count = runs.iter().map(|&(_, length)| usize::from(length)).sum();
        let coefficients = coefficients.unpack(count, 1)?;
        let indices = runs
            .iter()
            .flat_map(|&([x, y, z], length)| (0..length.into()).map(move |k: i32| [x + k, y, z]));
        Ok(Self::new(grid, indices.zip(coefficients.col_as_slice(0).iter().copied())))
    }
}
