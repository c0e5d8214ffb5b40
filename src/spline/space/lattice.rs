//! The basis functions of one layer. Each has an index, and only the active ones have degrees of
//! freedom.

use std::ops::Range;

use super::layer::{FINEST_TIME_LEVEL, Layer, TIME_WIDTH};
use crate::bspline::WIDTH;

pub(crate) const MOST_LATTICES: usize = 250;
/// The first unknowns are always zero, and stand for every basis function that is not active.
pub(crate) const BLANKS: usize = 3 * ((1 << (FINEST_TIME_LEVEL - 1)) + TIME_WIDTH - 1);

#[derive(Clone)]
pub(crate) struct Lattice {
    pub(crate) layer: Layer,
    pub(crate) counts: [usize; 3],
    pub(crate) components: usize,
    /// For each basis index, its first degree of freedom, or 0. The others follow it, instant by
    /// instant.
    pub(crate) first_dofs: Vec<u32>,
}

impl Lattice {
    pub(crate) fn unknowns(&self) -> impl Iterator<Item = usize> {
        self.active_indices().flat_map(|basis_index| self.dofs_of(basis_index))
    }

    pub(crate) fn dofs_per_index(&self) -> usize {
        self.components * self.layer.instants()
    }

    pub(crate) fn active_indices(&self) -> impl Iterator<Item = usize> {
        (0..self.first_dofs.len()).filter(|&basis_index| self.first_dofs[basis_index] != 0)
    }

    pub(crate) fn dofs_of(&self, basis_index: usize) -> Range<usize> {
        let first = self.first_dofs[basis_index] as usize;
        first..first + self.dofs_per_index()
    }

    pub(crate) fn multi_index(&self, basis_index: usize) -> [usize; 3] {
        let [nx, ny, _] = self.counts;
        [basis_index % nx, basis_index / nx % ny, basis_index / (nx * ny)]
    }

    pub(crate) fn basis_index(&self, [x, y, z]: [usize; 3]) -> usize {
        x + self.counts[0] * (y + self.counts[1] * z)
    }

    /// Where a spline peaks, in scaled coordinates.
    pub(crate) fn center(&self, basis_index: usize) -> [f64; 3] {
        let indices = self.multi_index(basis_index);
        [0, 1, 2].map(|q| (indices[q] as f64 - self.middle(q)) * self.layer.spacings()[q])
    }

    /// The inverse of [`Self::center`] along one axis, not rounded.
    fn index_at(&self, point: [f64; 3], axis: usize) -> f64 {
        (point[axis] / self.layer.spacings()[axis] + self.middle(axis))
            .clamp(0.0, (self.counts[axis] - 1) as f64)
    }

    fn middle(&self, axis: usize) -> f64 {
        (self.counts[axis] - 1) as f64 / 2.0
    }

    pub(crate) fn nearest_index(&self, point: [f64; 3]) -> usize {
        self.basis_index([0, 1, 2].map(|q| self.index_at(point, q).round() as usize))
    }

    /// The active basis functions around a point, with the weights of linear interpolation.
    pub(crate) fn around(&self, point: [f64; 3]) -> impl Iterator<Item = (usize, f64)> {
        let at = [0, 1, 2].map(|q| self.index_at(point, q));
        (0..8).filter_map(move |corner: usize| {
            let indices = [0, 1, 2].map(|q| at[q] as usize + (corner >> q & 1));
            let weight: f64 = (0..3).map(|q| 1.0 - (at[q] - indices[q] as f64).abs()).product();
            let basis_index = self.basis_index(indices);
            (weight > 0.0 && self.first_dofs[basis_index] != 0).then_some((basis_index, weight))
        })
    }

    /// The index of the first spline that covers a point, and how far across its cell the point is.
    /// Beyond the last cell, its polynomials go on.
    pub(crate) fn locate(&self, point: [f64; 3]) -> (usize, [f64; 3]) {
        let (mut indices, mut fractions) = ([0; 3], [0.0; 3]);
        for q in (0..3).filter(|&q| self.counts[q] > 1) {
            let cells = self.counts[q] + 1 - WIDTH;
            (indices[q], fractions[q]) =
                cell_of(point[q] / self.layer.spacings()[q] + (cells / 2) as f64, cells);
        }
        (self.basis_index(indices), fractions)
    }

    /// The indices of the splines that are not zero at a point.
    pub(crate) fn covering(&self, point: [f64; 3]) -> impl Iterator<Item = usize> {
        let ((corner, _), [nx, ny, nz]) = (self.locate(point), self.widths());
        (0..nx * ny * nz)
            .map(move |k| corner + self.basis_index([k % nx, k / nx % ny, k / (nx * ny)]))
    }

    /// How many splines along each axis cover a point.
    pub(crate) fn widths(&self) -> [usize; 3] {
        self.counts.map(|count| if self.layer.has_splines() { WIDTH.min(count) } else { 1 })
    }

    /// The unknowns that one point depends on.
    pub(crate) fn dofs_at_a_point(&self) -> usize {
        let per_site = self.components * self.layer.instants().min(TIME_WIDTH);
        self.widths().iter().product::<usize>() * per_site
    }

    /// The first degrees of freedom of the splines that cover the cell with this `corner`.
    pub(crate) fn covered(&self, corner: usize) -> impl Iterator<Item = u32> {
        let [nx, ny, nz] = self.widths();
        (0..ny * nz).flat_map(move |line| {
            self.first_dofs[corner + self.basis_index([0, line % ny, line / ny])..][..nx]
                .iter()
                .copied()
        })
    }
}

pub(crate) fn cell_of(coordinate: f64, cells: usize) -> (usize, f64) {
    let cell = (coordinate as usize).min(cells - 1);
    (cell, coordinate - cell as f64)
}
