//! Updates the hyperparameters, which are the noises and the prior's variances, so as to raise the
//! evidence, or marginal likelihood (MacKay, 1992).

use super::draws::squares;
use super::normal_equations::NormalEquations;
use super::posterior::Posterior;
use super::solving::Task;
use super::variances::Squares;
use crate::Result;
use crate::linalg::{self, Lanes};
use crate::spline::solve::Observation;
use crate::spline::space::Lattice;

struct Learning {
    /// In log-evidence, the gain that is worth another round, and how much more for each parameter:
    /// with a factorisation, and with conjugate gradients.
    least_gain: f64,
    gain_by_parameter: [f64; 2],
    /// Conjugate gradients converge for the sum of the coarse layers long before they do for each.
    /// So with them, a layer's prior is not updated if a finer one has this many times its unknowns.
    outnumbered: usize,
    /// The mean of an exponential hyperprior on the variances of the lead. Layers far larger than
    /// the flow would cancel at the samples, and ring between them.
    large_variance: f64,
}

const LEARNING: Learning = Learning {
    least_gain: 0.3,
    gain_by_parameter: [0.003, 0.03],
    outnumbered: 7,
    large_variance: 20.0,
};

impl Posterior {
    /// Solves and updates in turns. Returns whether that has ceased to gain.
    pub(crate) fn update_hyperparameters(
        &mut self,
        equations: &NormalEquations,
        most_rounds: usize,
    ) -> Result<bool> {
        for _ in 0..most_rounds {
            self.solve(equations, Task { is_provisional: true, ..Task::default() })?;
            let (mut prior, mut gain, mut is_far) = (self.prior.clone(), 0.0, false);
            let sources = self.noise_squares(equations);
            let leverages = sources.iter().flatten().map(|(_, squares)| 1.0 - squares.expected);
            self.effective_dof = leverages.sum::<f64>().max(0.0);
            for (noise, rows) in prior.noises.iter_mut().zip(&sources) {
                let before = noise.typical();
                gain += noise.update(rows);
                is_far |= noise.typical() > std::f64::consts::E * before;
            }
            // While a noise is far too low, every variance seems too small, so they wait.
            if !is_far {
                gain += prior.update(&self.prior_squares(equations));
            }
            self.next_prior = Some(prior);
            let by_parameter = LEARNING.gain_by_parameter[usize::from(equations.fronts.is_none())];
            if gain < LEARNING.least_gain + by_parameter * self.effective_dof {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The rows of each source, with their squared residuals over their variance.
    fn noise_squares<'a>(
        &self,
        equations: &'a NormalEquations,
    ) -> Vec<Vec<(&'a Observation, Squares)>> {
        /// A sample that is set aside as an outlier tells nothing of the noise.
        const SET_ASIDE: f64 = 1e-6;
        let (system, mut sources) = (&equations.system, vec![Vec::new(); self.prior.noises.len()]);
        let of_tile = |tile: usize| {
            let rows = system.rows(tile).zip(self.residuals(system, tile));
            let rows = rows.filter(|((observation, _), _)| observation.root_weight > SET_ASIDE);
            rows.filter_map(|((o, _), row)| Some((o.source?, o, squares(&row)))).collect::<Vec<_>>()
        };
        let rows = linalg::in_pieces(system.tiles.len(), 1, |piece| of_tile(piece.start));
        rows.into_iter().flatten().for_each(|(source, o, row)| sources[source].push((o, row)));
        sources
    }

    /// The same for each unknown.
    fn prior_squares(&self, equations: &NormalEquations) -> Vec<Squares> {
        let precisions = self.prior.precisions();
        let of_unknown = |(fit, precision): (Lanes<f64>, &f64)| {
            let Squares { observed, expected } = squares(&fit.scaled(precision.sqrt()));
            // A smaller field always has a smaller residual, so an equation must not shrink the prior.
            Squares {
                observed: if equations.has_equation { observed.max(expected) } else { observed },
                expected,
            }
        };
        let mut all: Vec<Squares> =
            self.fits().into_iter().zip(&precisions).map(of_unknown).collect();
        for lattice in self
            .space
            .lattices
            .iter()
            .filter(|l| l.layer.role.variable() == self.space.lead.variable())
        {
            for unknown in lattice.unknowns() {
                all[unknown].expected +=
                    (precisions[unknown] * LEARNING.large_variance).recip().min(100.0);
            }
        }
        let lattices = &self.space.lattices;
        let sizes = Vec::from_iter(lattices.iter().map(|lattice| lattice.unknowns().count()));
        for (lattice, size) in lattices.iter().zip(&sizes).filter(|_| equations.fronts.is_none()) {
            let outnumbers = |(other, more): (&Lattice, &usize)| {
                other.layer.level > lattice.layer.level && LEARNING.outnumbered * size < *more
            };
            if lattices.iter().zip(&sizes).any(outnumbers) {
                lattice
                    .unknowns()
                    .for_each(|own| all[own] = Squares { observed: 1.0, expected: 1.0 });
            }
        }
        all
    }
}
