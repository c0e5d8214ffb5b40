//! Weighted least squares for the coefficients of one layer.

use std::ops::Range;

use super::layer::{Grid, Index};
use crate::domain::geometry::{FastMap, Point};
use crate::linalg::dot;

/// The weight with which a coefficient is asked to be zero.
const RIDGE: f64 = 0.01;

pub(super) struct System {
    grid: Grid,
    columns: FastMap<Index, u32>,
    entries: Vec<(u32, f32)>,
    pub(super) rows: Vec<Row>,
    pub(super) solution: Vec<f64>,
}

pub(super) struct Row {
    entries: Range<usize>,
    pub(super) wanted: f64,
    pub(super) weight: f64,
}

impl System {
    pub(super) fn new(grid: Grid, splines: &[Index]) -> Self {
        let (columns, solution) =
            (splines.iter().copied().zip(0..).collect(), vec![0.0; splines.len()]);
        Self { grid, columns, entries: Vec::new(), rows: Vec::new(), solution }
    }

    /// Whether any of the splines is not zero at a point.
    pub(super) fn reaches(&self, point: &Point) -> bool {
        self.grid.splines_at(point).any(|(index, _)| self.columns.contains_key(&index))
    }

    /// Asks for a value at a point, or for the change along a step. Returns the row's sum, which for
    /// a value is how much of the point the splines cover.
    pub(super) fn add(
        &mut self,
        point: &Point,
        along: Option<Point>,
        weight: f64,
        wanted: f64,
    ) -> f64 {
        let (start, series) = (self.entries.len(), self.grid.series(point, 1));
        for (index, step) in self.grid.splines_at(point) {
            let Some(&column) = self.columns.get(&index) else { continue };
            let term = |axis: usize| {
                (0..3).map(|q| series[q][step[q]][usize::from(q == axis)]).product::<f64>()
            };
            let entry = along.map_or_else(|| term(3), |way| (0..3).map(|q| way[q] * term(q)).sum());
            self.entries.push((column, entry as f32));
        }
        self.rows.push(Row { entries: start..self.entries.len(), wanted, weight });
        self.entries[start..].iter().map(|entry| f64::from(entry.1)).sum()
    }

    fn apply(&self, row: &Row, x: &[f64]) -> f64 {
        self.entries[row.entries.clone()].iter().map(|&(j, a)| f64::from(a) * x[j as usize]).sum()
    }

    pub(super) fn misfit(&self, row: usize) -> f64 {
        (self.apply(&self.rows[row], &self.solution) - self.rows[row].wanted).abs()
    }

    /// AᵀW²(Ax − share·b) + ridge²·x.
    fn gradient(&self, x: &[f64], share: f64) -> Vec<f64> {
        let mut sum: Vec<f64> = x.iter().map(|x| RIDGE * RIDGE * x).collect();
        for row in &self.rows {
            let miss = (self.apply(row, x) - share * row.wanted) * row.weight * row.weight;
            self.entries[row.entries.clone()]
                .iter()
                .for_each(|&(j, a)| sum[j as usize] += f64::from(a) * miss);
        }
        sum
    }

    /// Conjugate gradients, from the solution so far. What they leave undone falls to the next layer.
    pub(super) fn improve(&mut self, iterations: usize) {
        let mut residual: Vec<f64> =
            self.gradient(&self.solution, 1.0).iter().map(|g| -g).collect();
        let (mut direction, mut squared) = (residual.clone(), dot(&residual, &residual));
        let enough = 1e-14 * squared;
        for _ in 0..iterations {
            if squared <= enough {
                break;
            }
            let image = self.gradient(&direction, 0.0);
            let step = squared / dot(&direction, &image);
            self.solution.iter_mut().zip(&direction).for_each(|(x, p)| *x += step * p);
            residual.iter_mut().zip(&image).for_each(|(r, q)| *r -= step * q);
            let before = std::mem::replace(&mut squared, dot(&residual, &residual));
            direction.iter_mut().zip(&residual).for_each(|(p, r)| *p = r + squared / before * *p);
        }
    }
}
