//! Measurements: what was observed, where, and how precisely.

use super::Quantity;
use crate::{Error, Result};

/// Samples of one quantity at scattered positions.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Samples {
    pub(crate) quantity: Quantity,
    pub(crate) dimension: usize,
    /// `dimension` finite numbers a sample.
    pub(crate) positions: Vec<f64>,
    /// `quantity.components(dimension)` finite numbers a sample.
    pub(crate) values: Vec<f64>,
    /// One positive number a sample, or none at all.
    pub(crate) sigma: Vec<f64>,
    /// Each sample's 1-based line in its file (its row, where there are no lines). No two alike.
    pub(crate) lines: Vec<u64>,
    /// For each axis, how far printing may have moved a coordinate. Empty means not at all.
    pub(crate) rounding: Vec<f64>,
}

impl Samples {
    /// Velocities, one for each position.
    pub fn velocities<P: AsRef<[f64]>, V: AsRef<[f64]>>(
        positions: &[P],
        values: &[V],
    ) -> Result<Self> {
        Self::new(Quantity::Velocity, positions, values)
    }

    /// Values of any quantity, one row for each position.
    pub fn new<P: AsRef<[f64]>, V: AsRef<[f64]>>(
        quantity: Quantity,
        positions: &[P],
        values: &[V],
    ) -> Result<Self> {
        let dimension = positions.first().map_or(0, |p| p.as_ref().len());
        if dimension == 0 {
            return Err(Error::input("there are no sample positions"));
        }
        if positions.len() != values.len() {
            let (p, v) = (positions.len(), values.len());
            return Err(Error::input(format!("there are {p} positions but {v} values")));
        }
        Ok(Self {
            quantity,
            dimension,
            positions: flatten(positions, dimension, "position")?,
            values: flatten(values, quantity.components(dimension)?, quantity.name())?,
            lines: (1..=positions.len() as u64).collect(),
            ..Self::default()
        })
    }

    /// Gives each sample a standard deviation. The fit weights it by the inverse square.
    pub fn with_sigma(mut self, sigma: &[f64]) -> Result<Self> {
        if sigma.len() != self.len() {
            let (n, s) = (self.len(), sigma.len());
            return Err(Error::input(format!("there are {n} samples but {s} values of sigma")));
        }
        if let Some(i) = sigma.iter().position(|s| !(s.is_finite() && *s > 0.0)) {
            return Err(Error::input(format!(
                "sample {}: sigma must be positive, not {}",
                i + 1,
                sigma[i]
            )));
        }
        self.sigma = sigma.to_vec();
        Ok(self)
    }

    pub(crate) fn len(&self) -> usize {
        self.lines.len()
    }

    /// How many numbers one sample holds.
    pub(crate) fn width(&self) -> usize {
        self.quantity.components(self.dimension).unwrap_or(0)
    }

    pub(crate) fn position(&self, i: usize) -> &[f64] {
        &self.positions[i * self.dimension..][..self.dimension]
    }

    pub(crate) fn value(&self, i: usize) -> &[f64] {
        let width = self.width();
        &self.values[i * width..][..width]
    }

    /// No samples, but the same quantity, dimension and rounding.
    pub(crate) fn empty_like(&self) -> Self {
        let rounding = self.rounding.clone();
        Self { quantity: self.quantity, dimension: self.dimension, rounding, ..Self::default() }
    }

    /// Appends sample `i` of `other`.
    pub(crate) fn push_from(&mut self, other: &Self, i: usize) {
        self.positions.extend_from_slice(other.position(i));
        self.values.extend_from_slice(other.value(i));
        self.sigma.extend(other.sigma.get(i));
        self.lines.push(other.lines[i]);
    }

    pub(crate) fn extend(&mut self, other: &Self) {
        self.positions.extend(&other.positions);
        self.values.extend(&other.values);
        self.sigma.extend(&other.sigma);
        self.lines.extend(&other.lines);
    }

    pub(crate) fn slice(&self, rows: std::ops::Range<usize>) -> Self {
        let part = |all: &[f64], width: usize| all[rows.start * width..rows.end * width].to_vec();
        Self {
            positions: part(&self.positions, self.dimension),
            values: part(&self.values, self.width()),
            sigma: part(&self.sigma, usize::from(!self.sigma.is_empty())),
            lines: self.lines[rows.clone()].to_vec(),
            ..self.empty_like()
        }
    }

    /// 1 / sigma, or one where there is none.
    pub(crate) fn root_weight(&self, i: usize) -> f64 {
        self.sigma.get(i).map_or(1.0, |sigma| sigma.recip())
    }

    pub(crate) fn select(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let mut chosen = self.empty_like();
        rows.into_iter().for_each(|i| chosen.push_from(self, i));
        chosen
    }
}

fn flatten<R: AsRef<[f64]>>(rows: &[R], width: usize, what: &str) -> Result<Vec<f64>> {
    let mut flat = Vec::with_capacity(rows.len() * width);
    for (row, number) in rows.iter().map(AsRef::as_ref).zip(1..) {
        if row.len() != width || !row.iter().all(|v| v.is_finite()) {
            return Err(Error::input(format!(
                "sample {number}: the {what} must be {width} finite numbers, not {row:?}"
            )));
        }
        flat.extend_from_slice(row);
    }
    Ok(flat)
}

/// Samples that can be gone through again and again without being held in memory.
pub(crate) trait SampleSource: Sync {
    /// What messages call it: usually the file's path.
    fn name(&self) -> String;

    /// About how many samples there are, without reading them.
    fn estimated_len(&self) -> usize;

    /// Hands over every valid sample once, in batches of some thousands, from several rayon
    /// threads at a time and in any order.
    fn scan(&self, visit: &(dyn Fn(&Samples) + Sync)) -> Result<()>;
}

impl SampleSource for Samples {
    fn name(&self) -> String {
        format!("the {} samples", self.quantity.name())
    }

    fn estimated_len(&self) -> usize {
        self.len()
    }

    fn scan(&self, visit: &(dyn Fn(&Samples) + Sync)) -> Result<()> {
        const BATCH: usize = 16_384;
        crate::linalg::in_pieces(self.len(), BATCH, |rows| visit(&self.slice(rows)));
        Ok(())
    }
}
