//! The momentum equation is always factorised, which limits its unknowns. A velocity that needs more
//! is fitted again within the limit, and the fit that predicts the samples better is kept.

use super::binning::WindowSamples;
use super::impose::{Continuation, Stage};
use super::learn::Posterior;
use super::physics::Equation;
use super::plan::Plan;
use super::stages;
use crate::Result;

/// The unknowns that it takes for each parameter that the samples determine, at the very least.
const LEAST_UNKNOWNS: f64 = 2.0;

pub(super) struct LimitedFit {
    pub(super) plan: Plan,
    /// The last one that was within the limit.
    pub(super) posterior: Posterior,
    continuation: Continuation,
}

impl LimitedFit {
    pub(super) fn new(plan: Plan, posterior: Posterior, windows: usize) -> Self {
        let affordable = Plan::affordable(posterior.space.dimension(), windows);
        Self { plan, posterior, continuation: Continuation::new(plan.limits, affordable) }
    }

    fn allows(&self, posterior: &Posterior) -> bool {
        posterior.space.unknowns <= self.plan.limits.unknowns
    }

    /// Keeps up with a fit of the samples alone, as long as that is within the limit.
    pub(super) fn follow(&mut self, free: &Posterior) {
        if self.allows(free) {
            self.posterior = free.clone();
        }
    }

    /// From the end of that fit. Only the equation can tell its own coefficients, so if it has any it
    /// is always imposed.
    pub(super) fn impose(
        &mut self,
        equation: &Equation,
        free: Stage,
        samples: &WindowSamples,
    ) -> Result<Stage> {
        if self.allows(&free.posterior) {
            return self.continuation.impose(equation, free.posterior, free.equations);
        }
        let is_optional = !equation.scalar_fields().iter().any(|(field, _)| field.is_uniform);
        let needed = LEAST_UNKNOWNS * free.posterior.effective_dof;
        if is_optional && needed > self.plan.limits.unknowns as f64 {
            return Ok(free);
        }
        let equations = stages::learn(&mut self.posterior, samples, self.plan, false)?;
        let sources = samples.scales.len();
        let bar = free.posterior.errors(&free.equations, sources).left_out;
        // Splines that miss their own samples by more than finer ones miss others are beyond help.
        if is_optional && self.posterior.errors(&equations, sources).fitted > bar {
            return Ok(free);
        }
        let held = self.continuation.impose(equation, self.posterior.clone(), equations)?;
        let is_better = held.posterior.errors(&held.equations, sources).left_out < bar;
        Ok(if is_better { held } else { Stage { coefficients: held.coefficients, ..free } })
    }
}
