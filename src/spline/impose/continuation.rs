//! How strictly the velocity obeys an equation: a penalty continuation (Nocedal and Wright, 2006).
//!
//! The penalty's weight rises stage by stage, and splines are added where the residual is large. The
//! strictest stage that obeys the equation, and predicts samples about as well as any other fit, is
//! kept. If there is none, the fit without the equation stands, so a wrong equation does no harm.

use super::marking::finer_splines;
use super::penalised::{Minimum, Penalised};
use super::validation::{Validation, Verdict};
use crate::Result;
use crate::spline::learn::{Limits, NormalEquations, Posterior};
use crate::spline::physics::{Coefficient, Equation};
use crate::spline::space::Patch;

/// The first weight makes the penalty this many times the parameters that the samples determine.
const FIRST_PENALTY: f64 = 3.0;
/// The factor between the weights of two stages.
const RISE: f64 = 10.0;
const MOST_STAGES: usize = 9;
/// The relative residual at which nothing is left to gain, and that at which a stage does not obey the
/// equation, however well it predicts.
const SMALL_RESIDUAL: f64 = 0.002;
const LARGE_RESIDUAL: f64 = 0.06;
/// The penalty, in squared standard deviations of a sample, below which no finer splines are needed.
const SMALL_PENALTY: f64 = 10.0;
/// The factorisations that all stages together may cost, in units of the dearest that is affordable.
const EFFORT: f64 = 6.0;

/// A fit, and the equations that it solves.
pub(crate) struct Stage {
    pub(crate) posterior: Posterior,
    pub(crate) equations: NormalEquations,
    pub(crate) coefficients: Vec<Coefficient>,
    pub(crate) has_converged: bool,
}

impl Stage {
    /// Of the samples alone.
    pub(crate) fn unaided(posterior: Posterior, equations: NormalEquations) -> Self {
        Self { posterior, equations, coefficients: Vec::new(), has_converged: true }
    }
}

pub(crate) struct Continuation {
    limits: Limits,
    /// The multiplications of one factorisation, up to which splines are added.
    affordable: f64,
    /// The weight and the added splines of the stage kept last. The next window of time starts from
    /// them, and needs no more stages if they serve.
    kept: Option<(f64, Vec<Patch>)>,
}

impl Continuation {
    pub(crate) fn new(limits: Limits, affordable: f64) -> Self {
        Self { limits, affordable, kept: None }
    }

    /// Starts from a fit of the samples alone.
    pub(crate) fn impose(
        &mut self,
        equation: &Equation,
        posterior: Posterior,
        equations: NormalEquations,
    ) -> Result<Stage> {
        let mut validation = Validation::new(&posterior, &equations)?;
        let mut problem = Penalised::new(equation, posterior.clone(), equations.observations())?;
        let first_weight =
            FIRST_PENALTY * posterior.effective_dof.max(1.0) / problem.residuals.penalty();
        let is_inherited = self.kept.is_some();
        let (mut weight, mut patches) = self.kept.take().unwrap_or((first_weight, Vec::new()));
        let mut best = Stage::unaided(posterior, equations);
        // Only a stage can tell the equation's coefficients, so until they settle any is kept.
        let mut has_coefficients = problem.coefficients.is_empty();
        if has_coefficients && problem.residuals.relative_mean() < SMALL_RESIDUAL {
            return Ok(best);
        }
        problem.refine(&patches);
        let mut budget = EFFORT * self.affordable;
        for _ in 0..MOST_STAGES {
            let Minimum { equations, has_converged, has_settled, multiplications } =
                problem.minimise(weight)?;
            let (verdict, residual) =
                (validation.judge(&problem.posterior, &equations)?, problem.residuals.relative());
            // The residual says nothing of the splines while a coefficient is still wrong, or if the first
            // weight leaves no more of it than the samples' noise would.
            let is_noise = weight == first_weight
                && matches!(verdict, Verdict::Good | Verdict::Fair)
                && weight * problem.residuals.penalty() < problem.posterior.effective_dof;
            let cost = equations.cost().filter(|_| has_settled && !is_noise);
            let finer = cost.map_or(Vec::new(), |cost| self.finer_splines(&problem, weight, cost));
            let is_good = verdict == Verdict::Good && residual < LARGE_RESIDUAL;
            if is_good || !has_coefficients {
                let (posterior, coefficients) =
                    (problem.posterior.clone(), problem.coefficients.clone());
                best = Stage { posterior, equations, coefficients, has_converged };
                self.kept = Some((weight, patches.clone()));
                has_coefficients |= has_settled;
            }
            budget -= multiplications;
            match verdict {
                _ if budget < 0.0 || (is_inherited && is_good && has_settled) => break,
                Verdict::Good | Verdict::Fair if residual < SMALL_RESIDUAL => break,
                Verdict::Good | Verdict::Fair => weight *= RISE,
                // A rise may only mean that a coefficient is wrong, or the splines are too coarse.
                _ if !has_settled => {}
                Verdict::Risen if !finer.is_empty() => {}
                Verdict::Risen | Verdict::Stuck => break,
            }
            problem.refine(&finer);
            patches.extend(finer);
        }
        Ok(best)
    }

    /// After a factorisation of this cost, which grows about as the square of the unknowns.
    fn finer_splines(&self, problem: &Penalised, weight: f64, cost: f64) -> Vec<Patch> {
        let Penalised { posterior: Posterior { space, .. }, residuals, .. } = problem;
        if weight * residuals.penalty() < SMALL_PENALTY {
            return Vec::new();
        }
        let unknowns = (space.unknowns as f64 * (self.affordable / cost).sqrt()) as usize;
        finer_splines(space, residuals, Limits { unknowns, ..self.limits })
    }
}
