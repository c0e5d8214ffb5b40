//! Leave-one-out cross-validation, without fitting again: a residual r with the leverage h would be
//! r/(1 − h) if its sample were left out (Allen, 1974; Rasmussen and Williams, 2006).

use super::draws::{noise_draws, squares};
use super::normal_equations::NormalEquations;
use super::posterior::Posterior;
use crate::linalg::{self, Lanes};
use crate::spline::solve::{Observation, tile_of};

/// How one sample compares with the fit.
#[derive(Clone, Copy)]
pub(crate) struct LeaveOneOut {
    pub(crate) source: usize,
    pub(crate) line: u64,
    pub(crate) time: f64,
    pub(crate) residual: [f64; 3],
    /// The posterior variance of one fitted number, over the noise's at a weight of one.
    pub(crate) variance: f64,
    pub(crate) root_weight: f64,
}

impl LeaveOneOut {
    /// Weighted, and of a fit without the sample.
    pub(crate) fn squared_residual(&self) -> f64 {
        let weight = self.root_weight.powi(2);
        weight * linalg::dot(&self.residual, &self.residual)
            / (1.0 - weight * self.variance).max(1e-10).powi(2)
    }
}

/// Weighted mean squares over the observations.
pub(crate) struct Errors {
    pub(crate) fitted: f64,
    pub(crate) left_out: f64,
}

impl Posterior {
    /// For each row of some observations that it has not seen, its mean and its variance.
    pub(crate) fn predict(&self, observations: &[Observation]) -> Vec<(f64, f64)> {
        let tile = tile_of(&self.space, observations);
        let rows = tile.gather(&self.space.lattices, &self.lanes).into_iter().zip(&tile.offsets);
        rows.map(|(row, offset)| (row.0[0] + offset, squares(&row).expected)).collect()
    }

    /// Of the first `sources`.
    pub(crate) fn errors(&self, equations: &NormalEquations, sources: usize) -> Errors {
        let mut all = self.leave_one_out(equations);
        all.retain(|own| own.source < sources);
        let mean = |of: fn(&LeaveOneOut) -> f64| all.iter().map(of).sum::<f64>() / all.len() as f64;
        Errors {
            fitted: mean(|own| (own.root_weight * linalg::norm(&own.residual)).powi(2)),
            left_out: mean(LeaveOneOut::squared_residual),
        }
    }

    /// For each observation that has a source.
    pub(crate) fn leave_one_out(&self, equations: &NormalEquations) -> Vec<LeaveOneOut> {
        let system = &equations.system;
        let of_tile = |index: usize| {
            let tile = &system.tiles[index];
            let mut rows =
                tile.gather(&self.space.lattices, &self.lanes).into_iter().zip(&tile.offsets);
            let of_sample = |observation: &Observation| {
                let Observation { source, line, time, root_weight, values, .. } = *observation;
                let (weight, mut residual) = (self.root_weight(observation), [0.0; 3]);
                // The draws estimate both the leverage h, by the fitted values, and 1 − h, by the
                // residuals. Each is accurate when it is small, so their ratio is used.
                let (mut fitted, mut left) = (0.0, 0.0);
                for (r, (row, offset)) in
                    rows.by_ref().take(observation.operator.rows()).enumerate()
                {
                    let noise = noise_draws(0, observation, r);
                    let weighted = Lanes::from_fn(|k| noise.0[k] - weight * row.0[k]);
                    (fitted, left) =
                        (fitted + squares(&row).expected, left + squares(&weighted).expected);
                    residual[r] = values[r] - offset - row.0[0];
                }
                let variance =
                    fitted / (weight * weight * fitted + left) * (weight / root_weight).powi(2);
                Some(LeaveOneOut { source: source?, line, time, residual, variance, root_weight })
            };
            system.in_tile(index).iter().filter_map(of_sample).collect::<Vec<_>>()
        };
        linalg::in_pieces(system.tiles.len(), 1, |piece| of_tile(piece.start)).concat()
    }
}
