//! One dataset in one space: the passes over the samples that every kind of fit is made of.

use std::borrow::Cow;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use super::dataset::{Dataset, Visitor};
use super::equations::{Normal, Triangular};
use super::least_squares::{self, Solution};
use super::reduce::{SharedGrid, Summing, Sums, Triangularising};
use super::robust::Verdict;
use super::spaces::Workspace;
use super::{Quantity, Samples};
use crate::basis::Space;
use crate::field::Field;
use crate::linalg::{Matrix, View, locked};
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub(super) workspace: &'a Workspace,
    pub(super) data: &'a Dataset<'a>,
    /// Changes the samples' sigmas on their way into a reduction.
    pub(super) reweigh: Option<&'a Verdict>,
}

impl<'a> Problem<'a> {
    pub(super) fn new(workspace: &'a Workspace, data: &'a Dataset<'a>) -> Self {
        Self { workspace, data, reweigh: None }
    }

    pub(super) fn space(&self) -> &'a Space {
        &self.workspace.space
    }

    pub(super) fn field(&self, weights: View) -> Field {
        Field::new(
            self.workspace.setting.clone(),
            self.space().scalars().clone(),
            &self.space().combine(weights),
        )
    }

    /// By Gram sums if they are accurate enough, else by QR. `sums` are this problem's, if known.
    pub(super) fn least_squares(&self, sums: Option<Vec<Sums>>) -> Result<(Triangular, Solution)> {
        if sums.is_some() || self.sums_may_serve() {
            let sums = sums.map_or_else(|| self.sums(), Ok)?;
            let normal = self.normals(&sums)?.into_iter().reduce(Normal::merged);
            if let Some(found) = normal.as_ref().and_then(least_squares::from_normal) {
                return Ok(found);
            }
        }
        let equations = self.triangular()?;
        least_squares::solve(&equations, self.space().len()).map(|solution| (equations, solution))
    }

    /// With few samples to an unknown, sums are ill-conditioned and QR is cheap.
    fn sums_may_serve(&self) -> bool {
        self.data.equations() > 4 * self.space().len()
    }

    pub(super) fn sums(&self) -> Result<Vec<Sums>> {
        if let Some(sums) = self.sums_on_shared_grid() {
            return Ok(vec![sums]);
        }
        let summing = Summing::new(self.space(), self.data.tallies.len(), self.data.len());
        self.scan(&|source, batch| summing.add(source, batch))?;
        Ok(summing.finish())
    }

    pub(super) fn normals(&self, sums: &[Sums]) -> Result<Vec<Normal>> {
        if !sums.iter().all(|sums| sums.squares().is_finite() && sums.gram().is_all_finite()) {
            return Err(too_large());
        }
        Ok(self
            .quantities()
            .zip(sums)
            .map(|(quantity, sums)| Normal::new(self.space(), quantity, sums))
            .collect())
    }

    pub(super) fn triangular(&self) -> Result<Triangular> {
        let reducing = Triangularising::new(self.space(), self.data.tallies.len());
        self.scan(&|source, batch| reducing.add(source, batch))?;
        let triangles: Vec<(Quantity, Matrix)> = self.quantities().zip(reducing.finish()).collect();
        if !triangles.iter().all(|(_, triangle)| triangle.squared_norm_l2().is_finite()) {
            return Err(too_large());
        }
        Ok(Triangular::from_triangles(self.space(), &triangles))
    }

    /// The sum of squared errors, sample by sample.
    pub(super) fn measure_sse(&self, field: &Field) -> Result<f64> {
        let total = Mutex::new(0.0);
        self.scan(&|_, batch| {
            let sum: f64 = squared_errors(batch, &residuals(field, batch)).sum();
            *locked(&total) += sum;
        })?;
        Ok(*locked(&total))
    }

    fn quantities(&self) -> impl Iterator<Item = Quantity> {
        self.data.tallies.iter().map(|tally| tally.preview.quantity)
    }

    fn scan(&self, visit: Visitor) -> Result<()> {
        self.data.scan(&|source, batch| visit(source, &self.reweighed(source, batch)))
    }

    pub(super) fn reweighed<'s>(&self, source: usize, batch: &'s Samples) -> Cow<'s, Samples> {
        self.reweigh
            .map_or(Cow::Borrowed(batch), |reweigh| Cow::Owned(reweigh.apply(source, batch)))
    }

    pub(super) fn preview_weights(&self, source: usize) -> Vec<f64> {
        let unweighted = || vec![1.0; self.data.tallies[source].preview.len()];
        self.reweigh.map_or_else(unweighted, |verdict| verdict.preview_weights(source).to_vec())
    }

    /// How many of a source's numbers count, when wild samples do not.
    pub(super) fn weighted_equations(&self, source: usize) -> f64 {
        self.data.equations_of(source) as f64
            * self.reweigh.map_or(1.0, |verdict| verdict.tame_share(source))
    }

    /// From the second use of a space on, its first frame's positions are likely to come again.
    fn sums_on_shared_grid(&self) -> Option<Sums> {
        const MOST_STORED_VALUES: usize = 12_000_000;
        let fits_in_memory = self.data.len() * self.space().scalars().len() <= MOST_STORED_VALUES;
        if !fits_in_memory || self.workspace.uses.fetch_add(1, Ordering::Relaxed) == 0 {
            return None;
        }
        let frame = self.data.only_source()?;
        let frame = self.reweighed(0, &frame);
        let grid = locked(&self.workspace.grid)
            .get_or_insert_with(|| Arc::new(SharedGrid::new(self.space(), &frame)))
            .clone();
        grid.sums(self.space(), &frame)
    }
}

fn too_large() -> Error {
    Error::input(
        "the samples' values, divided by their sigma, are too large to square; rescale them",
    )
}

/// Sample minus field.
pub(super) fn residuals(field: &Field, samples: &Samples) -> Vec<f64> {
    let fitted = field
        .values_of(samples.quantity, &samples.positions)
        .expect("samples hold only defined quantities");
    samples.values.iter().zip(fitted).map(|(measured, fitted)| measured - fitted).collect()
}

/// For each sample, the squared length of its row of `errors`, divided by its sigma squared.
pub(super) fn squared_errors(samples: &Samples, errors: &[f64]) -> impl Iterator<Item = f64> {
    let rows = errors.chunks_exact(samples.width()).enumerate();
    rows.map(|(i, error)| error.iter().map(|e| (e * samples.root_weight(i)).powi(2)).sum())
}
