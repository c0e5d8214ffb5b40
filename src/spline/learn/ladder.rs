//! Lets the momentum equation into a fit, with a weight that the samples choose.
//!
//! Gauss–Newton steps follow the weight up a ladder. The highest rung that predicts left-out samples
//! about as well as any is kept, so a flow that breaks the equation stays at the bottom.

use super::collocation::{self, Corners, Point};
use super::equations::Equations;
use super::growth::Limits;
use super::momentum::{Momentum, State};
use super::posterior::Posterior;
use super::prior::Guess;
use crate::Result;
use crate::linalg::norm;
use crate::spline::solve::Observation;
use crate::spline::space::{Layer, Role};

struct Ladder {
    /// What a residual as large as the terms costs, in squared standard deviations of one sample. The
    /// first gives a pressure and leaves the velocity all but alone.
    weights: [f64; 7],
    /// A rung that strains the samples is tried again with finer splines, up to this many tries in all.
    most_tries: usize,
    /// Gauss–Newton steps on a rung end at this count, or at this change over the samples' speed.
    most_steps: usize,
    settled: f64,
    /// The change at the last step above which a rung has not converged.
    unsettled: f64,
    /// Cross-validated errors are alike within this, over the root of the number of samples.
    scatter: f64,
    /// The imbalance at which nothing is left to gain.
    balanced: f64,
    /// The terms' least size, since those of a uniform flow vanish and set no scale.
    least_size: f64,
    /// The pressure's prior is broader than the terms suggest by this log-variance.
    breadth: f64,
    /// The factor by which the unknowns may grow from rung to rung.
    growth: f64,
    /// The multiplications of a step at which they stop growing, in the plane, in space, and in each
    /// window of a record.
    affordable: [f64; 3],
}

const LADDER: Ladder = Ladder {
    weights: [3.0, 2e2, 3e3, 3e4, 3e5, 3e6, 3e7],
    most_tries: 9,
    most_steps: 3,
    settled: 0.01,
    unsettled: 0.05,
    scatter: 0.8,
    balanced: 0.002,
    least_size: 0.3,
    breadth: 3.0,
    growth: 1.4,
    affordable: [2.5e9, 1e11, 2e10],
};

const VISCOSITY: Layer = Layer { role: Role::Viscosity, level: 0, time_level: 0 };

/// How well a field obeys the equation.
#[derive(Clone, Copy)]
pub(crate) struct Balance {
    pub(crate) viscosity: f64,
    /// How far off that may be, if it was estimated.
    pub(crate) doubt: f64,
    /// The median residual, over the mean size of the terms.
    pub(crate) imbalance: f64,
    pub(crate) has_converged: bool,
}

struct Climb<'a> {
    momentum: &'a Momentum,
    posterior: Posterior,
    samples: &'a [Observation],
    corners: Corners,
    viscosity: f64,
    /// The mean size of the terms.
    size: f64,
}

impl Momentum {
    /// Takes a posterior that fits the `samples` alone to one that has a pressure too.
    pub(crate) fn fit(
        &self,
        posterior: Posterior,
        samples: &[Observation],
        limits: Limits,
    ) -> Result<(Posterior, Equations, Balance)> {
        let mut climb = Climb::new(self, posterior, samples);
        let alike = 1.0 + LADDER.scatter / (samples.len() as f64).sqrt();
        let affordable = LADDER.affordable
            [if self.pace.is_some() { 2 } else { climb.posterior.space.dimension() - 2 }];
        let (mut best, mut least_error, mut rung) = (None, f64::INFINITY, 0);
        // The error and the viscosity of an earlier try at this rung.
        let mut earlier: Option<(f64, f64)> = None;
        for tries in 1..=LADDER.most_tries {
            let (equations, balance) = climb.converge(LADDER.weights[rung])?;
            let checks = climb.posterior.checks(&equations);
            let error = checks.iter().map(|check| check.unseen_error()).sum::<f64>().sqrt();
            least_error = least_error.min(error);
            // Of two equal fits, the stricter has the better pressure.
            let is_strained = error > alike * least_error && best.is_some();
            let kept = (!is_strained).then(|| climb.posterior.clone());
            let is_stuck = earlier.is_some_and(|(before, viscosity)| {
                is_strained
                    && error * alike.sqrt() > before
                    && (balance.viscosity / viscosity).ln().abs() < 0.1
            });
            let is_top = !is_strained
                && (balance.imbalance < LADDER.balanced || rung + 1 == LADDER.weights.len());
            let (is_last, mut has_grown) =
                (is_top || is_stuck || tries == LADDER.most_tries, false);
            if !is_last && equations.cost() < Some(affordable) {
                let unknowns = (climb.posterior.space.unknowns as f64 * LADDER.growth) as usize;
                has_grown = climb.posterior.grow(&equations, Limits { unknowns, ..limits })?;
            }
            best = kept.map(|posterior| (posterior, equations, balance)).or(best);
            if is_last || (is_strained && !has_grown && (earlier.is_some() || rung > 2)) {
                break;
            }
            // A strain may only mean that the splines are too coarse, or the viscosity not yet found.
            earlier = is_strained.then_some((error, balance.viscosity));
            rung += usize::from(!is_strained);
        }
        Ok(best.expect("the first rung is always kept"))
    }
}

impl<'a> Climb<'a> {
    fn new(momentum: &'a Momentum, mut posterior: Posterior, samples: &'a [Observation]) -> Self {
        let (space, walls) = (&posterior.space, &posterior.space.walls);
        let corners = Corners::new(
            &walls.region,
            space.finest().spacing().max(1.0 / 64.0) * walls.frame.unit,
        );
        let points = collocation::points(space, &corners);
        let states = momentum.states(space, &posterior.mean(), &points);
        let inertia = typical(&points, &states, State::inertia);
        let bending = typical(&points, &states, |state| norm(&state.laplacian));
        // From too low a viscosity the steps would settle on a flow without any.
        let viscosity =
            momentum.viscosity.unwrap_or(inertia.max(LADDER.least_size) / bending.max(1.0));
        let sizes = states.iter().zip(&points).map(|(s, p)| {
            p.share * p.trust.sqrt() * (s.inertia() + viscosity * norm(&s.laplacian))
        });
        let size = sizes.sum::<f64>().max(LADDER.least_size);
        add_pressure(&mut posterior, size);
        if momentum.viscosity.is_none() {
            posterior.add_layer(VISCOSITY, Guess::Level(2.0 * (100.0 * viscosity).ln()));
        }
        Self { momentum, posterior, samples, corners, viscosity, size }
    }

    fn converge(&mut self, weight: f64) -> Result<(Equations, Balance)> {
        let points = collocation::points(&self.posterior.space, &self.corners);
        let states_of = |posterior: &Posterior| {
            self.momentum.states(&posterior.space, &posterior.mean(), &points)
        };
        let (mut states, mut steps) = (states_of(&self.posterior), 0);
        loop {
            let space = &self.posterior.space;
            let mut observations = self.momentum.observations(
                space,
                &points,
                &states,
                self.viscosity,
                weight / self.size.powi(2),
            );
            observations.extend_from_slice(self.samples);
            let equations = Equations::new(space, observations);
            self.posterior.settle(&equations, 1)?;
            let found = self
                .posterior
                .space
                .find(VISCOSITY)
                .map(|index| self.posterior.space.lattices[index].slots[0]);
            let (wanted, spread) =
                found.map_or((self.viscosity, 0.0), |slot| self.posterior.belief(slot as usize));
            let old = self.viscosity;
            // On the first rung the rough Laplacian of a noisy fit would drag it down.
            if weight > LADDER.weights[0] {
                self.viscosity = wanted.clamp(old / 1.5, old * 1.5);
            }
            let before = std::mem::replace(&mut states, states_of(&self.posterior));
            let moved = |((a, b), point): ((&State, &State), &Point)| {
                point.share * (0..3).map(|q| (a.velocity[q] - b.velocity[q]).powi(2)).sum::<f64>()
            };
            let change = states.iter().zip(&before).zip(&points).map(moved).sum::<f64>().sqrt();
            steps += 1;
            let is_settled = change < LADDER.settled && (self.viscosity / old).ln().abs() < 0.1;
            if is_settled || steps == LADDER.most_steps || weight == LADDER.weights[0] {
                let viscosity = self.viscosity;
                let imbalance =
                    typical(&points, &states, |state| state.residual(viscosity)) / self.size;
                let doubt = spread + (wanted - viscosity).abs();
                return Ok((
                    equations,
                    Balance {
                        viscosity,
                        doubt,
                        imbalance,
                        has_converged: change < LADDER.unsettled,
                    },
                ));
            }
        }
    }
}

/// Under the flow's splines and at their finest pace, with a prior so broad that the equation alone
/// decides. The coarsest levels would add nothing but work.
fn add_pressure(posterior: &mut Posterior, size: f64) {
    let (space, finest) = (&posterior.space, posterior.space.finest());
    let sites_at = |level: u8| {
        let flows =
            space.lattices.iter().filter(|l| l.layer.role == Role::Flow && l.layer.level == level);
        let sites: std::collections::BTreeSet<usize> =
            flows.flat_map(|lattice| lattice.sites_in_use()).collect();
        Vec::from_iter(sites)
    };
    let first = posterior.full_level.saturating_sub(1);
    let levels: Vec<(u8, Vec<usize>)> =
        (first..=finest.level).map(|level| (level, sites_at(level))).collect();
    for (level, sites) in levels {
        let layer = Layer { role: Role::Pressure, level, ..finest };
        let length = if level == first { 0.5 } else { layer.spacing() };
        posterior.extend(layer, &sites, Guess::Level(2.0 * (size * length).ln() + LADDER.breadth));
    }
}

/// The median over the fluid.
fn typical(points: &[Point], states: &[State], value: impl Fn(&State) -> f64) -> f64 {
    let mut values: Vec<(f64, f64)> =
        states.iter().zip(points).map(|(s, p)| (value(s), p.share)).collect();
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut below = 0.0;
    let is_past = |(_, share): &(f64, f64)| {
        below += share;
        below >= 0.5
    };
    values.into_iter().find(is_past).map_or(0.0, |(value, _)| value)
}
