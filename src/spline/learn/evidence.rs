//! Learns the noise and the prior by raising the marginal likelihood.

use super::equations::Equations;
use super::posterior::Posterior;
use super::probes::{made_up, usage};
use super::variances::Usage;
use crate::spline::space::{Lanes, Lattice};
use crate::{Result, linalg};

struct Learning {
    /// In log-evidence, the gain that is worth another round, and how much more for each parameter.
    least_gain: f64,
    gain_by_parameter: f64,
    /// Conjugate gradients find what coarse lattices sum to long before they find each one's part.
    /// So a lattice keeps its prior under them if another has this many times its unknowns.
    outnumbered: usize,
}

const LEARNING: Learning = Learning { least_gain: 0.3, gain_by_parameter: 0.003, outnumbered: 7 };

impl Posterior {
    /// Solves and learns in turns. Returns whether that has ceased to gain.
    pub(crate) fn settle(&mut self, equations: &Equations, most_rounds: usize) -> Result<bool> {
        for _ in 0..most_rounds {
            self.update(equations)?;
            let (noises, rows) = self.noise_usage(equations);
            self.freedom = (rows - noises.iter().map(|noise| noise.expected).sum::<f64>()).max(0.0);
            let mut prior = self.prior.clone();
            let gain = prior.update(&noises, &self.prior_usage(equations));
            self.next_prior = Some(prior);
            if gain < LEARNING.least_gain + LEARNING.gain_by_parameter * self.freedom {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// For each source, and the number of rows that count.
    fn noise_usage(&self, equations: &Equations) -> (Vec<Usage>, f64) {
        /// A sample that is set aside as wild tells nothing of the noise.
        const SET_ASIDE: f64 = 1e-6;
        let (system, mut noises) =
            (&equations.system, vec![Usage::default(); self.prior.sources()]);
        let of_tile = |tile: usize| {
            let rows = system.rows(tile).zip(self.residuals(system, tile));
            let rows = rows.filter(|((observation, _), _)| observation.root_weight > SET_ASIDE);
            rows.filter_map(|((o, _), row)| Some((o.source?, usage(&row)))).collect::<Vec<_>>()
        };
        let rows = linalg::in_pieces(system.tiles.len(), 1, |piece| of_tile(piece.start)).concat();
        rows.iter().for_each(|&(source, row)| noises[source] += row);
        (noises, rows.len() as f64)
    }

    /// For each unknown.
    fn prior_usage(&self, equations: &Equations) -> Vec<Usage> {
        let of_unknown = |(unknown, (lanes, precision)): (usize, (&Lanes<f64>, f64))| {
            let (truth, scale) = (made_up(0, unknown, precision), precision.sqrt());
            let Usage { used, expected } =
                usage(&Lanes::from_fn(|k| (lanes.0[k] - truth.0[k]) * scale));
            // An equation's zeros are no samples: they would be met all the better by a smaller field.
            Usage { used: if equations.has_momentum { used.max(expected) } else { used }, expected }
        };
        let mut all: Vec<Usage> =
            self.lanes.iter().zip(self.prior.precisions()).enumerate().map(of_unknown).collect();
        let size = |lattice: &Lattice| lattice.sites_in_use().count() * lattice.unknowns_per_site();
        let largest = self.space.lattices.iter().map(size).max().unwrap_or(0);
        for lattice in self.space.lattices.iter().filter(|_| equations.fronts.is_none()) {
            if LEARNING.outnumbered * size(lattice) < largest {
                let content = Usage { used: 1.0, expected: 1.0 };
                lattice
                    .sites_in_use()
                    .for_each(|site| all[lattice.unknowns_of(site)].fill(content));
            }
        }
        all
    }
}
