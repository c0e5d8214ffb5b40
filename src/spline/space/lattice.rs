//! One layer of uniform B-splines, of which only some may be in use.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::frame::Frame;

/// The cells that a spline covers along each axis of space, and of time: one more than its degree.
pub(crate) const WIDTH: usize = 5;
pub(crate) const TIME_WIDTH: usize = 4;
pub(crate) const FINEST_TIME_LEVEL: u8 = 8;
pub(crate) const MOST_LATTICES: usize = 250;
/// A lattice has a slot for every site of the box, in use or not.
const MOST_SITES: f64 = 2e7;
/// The first unknowns are always zero, and stand for every site that is not in use.
pub(crate) const BLANKS: usize = 3 * ((1 << (FINEST_TIME_LEVEL - 1)) + TIME_WIDTH - 1);

/// What a lattice's coefficients mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    /// Splines that the walls' factor turns into a flow.
    Flow,
    /// The same, with opposite signs on the two sides of a thin body, which a spline reaches through.
    Side,
    /// A site for each chain of walls and each passage: the flows that carry a net flux.
    Flux,
    Pressure,
    /// The pressure's counterpart of [`Self::Side`].
    Jump,
    /// One number.
    Viscosity,
}

/// A role at one scale. Each level halves the spacing; at time level 0 nothing changes in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Layer {
    pub(crate) role: Role,
    pub(crate) level: u8,
    pub(crate) time_level: u8,
}

impl Layer {
    /// In the frame's unit: 2^−(level + 1).
    pub(crate) fn spacing(self) -> f64 {
        f64::from_bits((1022 - u64::from(self.level)) << 52)
    }

    pub(crate) fn time_cells(self) -> usize {
        (1 << self.time_level) / 2
    }

    pub(crate) fn instants(self) -> usize {
        if self.time_level == 0 { 1 } else { self.time_cells() + TIME_WIDTH - 1 }
    }

    pub(crate) fn has_splines(self) -> bool {
        !matches!(self.role, Role::Flux | Role::Viscosity)
    }

    /// Whether a lattice of it would fit in memory.
    pub(crate) fn fits(self, frame: &Frame) -> bool {
        let count = |half: &f64| 2.0 * half / self.spacing() + WIDTH as f64;
        self.level < 24
            && frame.half[..frame.dimension].iter().map(count).product::<f64>() <= MOST_SITES
    }

    /// Along each axis. The frame's centre is a knot of every level, so the levels are nested.
    pub(crate) fn counts(self, frame: &Frame) -> [usize; 3] {
        let cells = |half: f64| 2 * (half / self.spacing() - 1e-9).ceil().max(1.0) as usize;
        [0, 1, 2].map(|q| if q < frame.dimension { cells(frame.half[q]) + WIDTH - 1 } else { 1 })
    }
}

#[derive(Clone)]
pub(crate) struct Lattice {
    pub(crate) layer: Layer,
    pub(crate) counts: [usize; 3],
    pub(crate) components: usize,
    /// Each site's first unknown, or 0. The others follow it, instant by instant.
    pub(crate) slots: Vec<u32>,
}

impl Lattice {
    pub(crate) fn unknowns_per_site(&self) -> usize {
        self.components * self.layer.instants()
    }

    pub(crate) fn sites_in_use(&self) -> impl Iterator<Item = usize> {
        (0..self.slots.len()).filter(|&site| self.slots[site] != 0)
    }

    pub(crate) fn unknowns_of(&self, site: usize) -> Range<usize> {
        let first = self.slots[site] as usize;
        first..first + self.unknowns_per_site()
    }

    pub(crate) fn indices(&self, site: usize) -> [usize; 3] {
        let [nx, ny, _] = self.counts;
        [site % nx, site / nx % ny, site / (nx * ny)]
    }

    pub(crate) fn site(&self, [x, y, z]: [usize; 3]) -> usize {
        x + self.counts[0] * (y + self.counts[1] * z)
    }

    /// Where a site's spline peaks, in the frame.
    pub(crate) fn center(&self, site: usize) -> [f64; 3] {
        let indices = self.indices(site);
        [0, 1, 2].map(|q| (indices[q] as f64 - self.middle(q)) * self.layer.spacing())
    }

    /// The inverse of [`Self::center`] along one axis, not rounded.
    fn index_at(&self, point: [f64; 3], axis: usize) -> f64 {
        (point[axis] / self.layer.spacing() + self.middle(axis))
            .clamp(0.0, (self.counts[axis] - 1) as f64)
    }

    fn middle(&self, axis: usize) -> f64 {
        (self.counts[axis] - 1) as f64 / 2.0
    }

    pub(crate) fn nearest_site(&self, point: [f64; 3]) -> usize {
        self.site([0, 1, 2].map(|q| self.index_at(point, q).round() as usize))
    }

    /// The sites in use around a point, with the weights of linear interpolation.
    pub(crate) fn around(&self, point: [f64; 3]) -> impl Iterator<Item = (usize, f64)> {
        let at = [0, 1, 2].map(|q| self.index_at(point, q));
        (0..8).filter_map(move |corner: usize| {
            let indices = [0, 1, 2].map(|q| at[q] as usize + (corner >> q & 1));
            let weight: f64 = (0..3).map(|q| 1.0 - (at[q] - indices[q] as f64).abs()).product();
            let site = self.site(indices);
            (weight > 0.0 && self.slots[site] != 0).then_some((site, weight))
        })
    }

    /// The first site whose spline covers a point, and how far across its cell the point is.
    /// Beyond the last cell, its polynomials go on.
    pub(crate) fn locate(&self, point: [f64; 3]) -> (usize, [f64; 3]) {
        let (mut indices, mut fractions) = ([0; 3], [0.0; 3]);
        for q in (0..3).filter(|&q| self.counts[q] > 1) {
            let cells = self.counts[q] + 1 - WIDTH;
            (indices[q], fractions[q]) =
                cell_of(point[q] / self.layer.spacing() + (cells / 2) as f64, cells);
        }
        (self.site(indices), fractions)
    }

    /// The sites along each axis that one point sees.
    pub(crate) fn widths(&self) -> [usize; 3] {
        self.counts.map(|count| if self.layer.has_splines() { WIDTH.min(count) } else { 1 })
    }

    /// The unknowns that one point depends on.
    pub(crate) fn seen_from_a_point(&self) -> usize {
        let per_site = self.components * self.layer.instants().min(TIME_WIDTH);
        self.widths().iter().product::<usize>() * per_site
    }

    /// The slots of the sites that one point sees, from the first of them.
    pub(crate) fn covered(&self, corner: usize) -> impl Iterator<Item = u32> {
        let [nx, ny, nz] = self.widths();
        (0..ny * nz).flat_map(move |line| {
            self.slots[corner + self.site([0, line % ny, line / ny])..][..nx].iter().copied()
        })
    }
}

pub(crate) fn cell_of(coordinate: f64, cells: usize) -> (usize, f64) {
    let cell = (coordinate as usize).min(cells - 1);
    (cell, coordinate - cell as f64)
}
