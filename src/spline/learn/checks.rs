//! Leave-one-out cross-validation, without fitting again.

use super::equations::Equations;
use super::posterior::Posterior;
use super::probes::{made_up_noise, usage};
use crate::linalg;
use crate::spline::solve::Observation;
use crate::spline::space::Lanes;

/// How one sample compares with the fit.
#[derive(Clone, Copy)]
pub(crate) struct Check {
    pub(crate) source: usize,
    pub(crate) line: u64,
    pub(crate) time: f64,
    pub(crate) residual: [f64; 3],
    /// The posterior variance of one fitted number, over the noise's at a weight of one.
    pub(crate) variance: f64,
    pub(crate) root_weight: f64,
}

impl Check {
    /// The weighted squared error if the sample were left out.
    pub(crate) fn unseen_error(&self) -> f64 {
        let weight = self.root_weight.powi(2);
        weight * linalg::dot(&self.residual, &self.residual)
            / (1.0 - weight * self.variance).max(1e-10).powi(2)
    }
}

impl Posterior {
    /// For each observation that has a source.
    pub(crate) fn checks(&self, equations: &Equations) -> Vec<Check> {
        let system = &equations.system;
        let of_tile = |index: usize| {
            let tile = &system.tiles[index];
            let mut rows =
                tile.gather(&self.space.lattices, &self.lanes).into_iter().zip(&tile.offsets);
            let check = |observation: &Observation| {
                let Observation { source, line, time, root_weight, values, .. } = *observation;
                let (weight, mut residual) = (self.root_weight(observation), [0.0; 3]);
                // Both are variances of the fit, the second as its complement. Each is good when small.
                let (mut fitted, mut left) = (0.0, 0.0);
                for (r, (row, offset)) in rows.by_ref().take(observation.rows.len()).enumerate() {
                    let noise = made_up_noise(0, observation, r);
                    let miss = Lanes::from_fn(|k| noise.0[k] - weight * row.0[k]);
                    (fitted, left) = (fitted + usage(&row).expected, left + usage(&miss).expected);
                    residual[r] = values[r] - offset - row.0[0];
                }
                let variance =
                    fitted / (weight * weight * fitted + left) / self.noise(source?).powi(2);
                Some(Check { source: source?, line, time, residual, variance, root_weight })
            };
            system.in_tile(index).iter().filter_map(check).collect::<Vec<_>>()
        };
        linalg::in_pieces(system.tiles.len(), 1, |piece| of_tile(piece.start)).concat()
    }
}
