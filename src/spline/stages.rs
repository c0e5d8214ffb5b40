//! From coarse to fine: learns the prior and adds finer splines in turns.

use super::binning::WindowSamples;
use super::learn::{BoundaryLayerSearch, Guess, NormalEquations, Posterior};
use super::plan::Plan;
use super::space::Layer;
use crate::Result;

struct Stages {
    most: usize,
    /// Rounds of learning before finer splines are sought, and if none are found, before they are
    /// sought again: with a factorisation, and with conjugate gradients.
    rounds: [[usize; 2]; 2],
    /// The level of the first stage, in the plane and in space, where a factorisation is still cheap.
    first_level: [u8; 2],
    /// The noise, as a share of the samples' size, below which nothing finer is sought.
    exact: f64,
    /// For a slender flow: the levels by which its first layers are stretched, and their step in
    /// log-variance from the even ones.
    slender: (u8, f64),
}

const STAGES: Stages = Stages {
    most: 14,
    rounds: [[3, 9], [2, 1]],
    first_level: [5, 1],
    exact: 3e-5,
    slender: (2, 0.7),
};

/// Returns the equations of the last solution. All windows of a record share the boundary layer of
/// the first.
pub(super) fn learn(
    posterior: &mut Posterior,
    samples: &WindowSamples,
    plan: Plan,
    is_first_window: bool,
) -> Result<NormalEquations> {
    learn_watched(posterior, samples, plan, is_first_window, &mut |_| {})
}

/// The same, and shows each solution to `watch`.
pub(super) fn learn_watched(
    posterior: &mut Posterior,
    samples: &WindowSamples,
    plan: Plan,
    is_first_window: bool,
    watch: &mut dyn FnMut(&Posterior),
) -> Result<NormalEquations> {
    posterior.expect_sources(samples.scales.len());
    let is_fresh = posterior.space.lattices.is_empty();
    let is_learnt = posterior.effective_dof > 0.0;
    let role = posterior.space.lead;
    let steady = |level| Layer { role, ..Layer::steady(level) };
    if is_fresh {
        let first = plan.full_level.min(STAGES.first_level[posterior.space.dimension() - 2]);
        (0..=first).for_each(|level| posterior.add_layer(steady(level), Guess::Trend));
        let (stretch, step) = STAGES.slender;
        for level in (stretch + 1..=first).filter(|_| plan.is_slender) {
            for axis in 0..posterior.space.dimension() {
                let stretch = [0, 1, 2].map(|q| if q == axis { stretch } else { 0 });
                posterior.add_layer(Layer { stretch, ..steady(level) }, Guess::Step(step));
            }
        }
    }
    let (mut stage, mut search) = (1, BoundaryLayerSearch::new(is_first_window));
    let equations = 'stages: loop {
        let mut observations = samples.observations(&posterior.space, None)?;
        // An error that grows with the gradient would pass for a boundary layer, so it waits.
        if search.is_over() || !is_fresh {
            samples.set_steepness(&mut observations, &posterior.space, &posterior.mean());
        }
        let equations = NormalEquations::new(&posterior.space, observations)?;
        for rounds in STAGES.rounds[usize::from(equations.cost().is_none())] {
            // With dense samples, the prior of the window or the round before is nearly right.
            let is_inherited = stage == 1 && is_learnt && samples.is_binned(&posterior.space);
            let is_settled = posterior
                .update_hyperparameters(&equations, if is_inherited { 1 } else { rounds })?;
            watch(posterior);
            let next = posterior.space.finest().level + 1;
            let is_exact = (0..samples.scales.len())
                .all(|source| posterior.noise(source).typical() < STAGES.exact);
            if next <= plan.full_level {
                posterior.add_layer(steady(next), Guess::Trend);
            } else if search.step(posterior, &equations) {
                continue 'stages;
            } else if stage >= STAGES.most
                || is_exact
                || !posterior.refine(&equations, plan.limits)?
            {
                if is_settled || plan.is_rough || samples.is_binned(&posterior.space) {
                    break;
                }
                continue;
            }
            stage += 1;
            continue 'stages;
        }
        break equations;
    };
    if !samples.is_binned(&posterior.space) {
        if !plan.is_rough {
            posterior.finish(&equations)?;
        }
        return Ok(equations);
    }
    drop(equations);
    let mean = posterior.mean();
    let mut sharp = samples.observations(&posterior.space, Some(&mean))?;
    samples.set_steepness(&mut sharp, &posterior.space, &mean);
    let equations = NormalEquations::new(&posterior.space, sharp)?;
    posterior.update_hyperparameters(&equations, 1)?;
    Ok(equations)
}
