//! The samples' misfit plus an equation's penalty, and its minimum by Gauss–Newton steps (Nocedal and
//! Wright, 2006).

use super::integral;
use super::residuals::{LEAST_SIZE, Purpose, Residuals};
use super::scalar_layers::ScalarLayers;
use crate::Result;
use crate::functional::{ScalarField, Variable};
use crate::spline::learn::{Guess, NormalEquations, Posterior};
use crate::spline::physics::{Coefficient, Equation};
use crate::spline::solve::Observation;
use crate::spline::space::{Layer, Patch, Role};

const MOST_STEPS: usize = 3;
/// Shares of the penalty. Steps end when the linearisation misses less than the first. If the last
/// one misses more than the second, they have not converged.
const SMALL_MISS: f64 = 0.2;
const LARGE_MISS: f64 = 0.7;
/// The factor by which one step may change a coefficient of the equation, and the relative change
/// at which that has settled.
const COEFFICIENT_STEP: f64 = 1.5;
const SETTLED: f64 = 0.1;
/// The step in log-variance to a layer that the equation calls for, which the samples cannot tell.
const FINER_STEP: f64 = -2.5;

pub(super) struct Penalised<'a> {
    pub(super) posterior: Posterior,
    pub(super) residuals: Residuals<'a>,
    pub(super) coefficients: Vec<Coefficient>,
    samples: Vec<Observation>,
    layers: ScalarLayers<'a>,
}

/// How the steps at one weight ended.
pub(super) struct Minimum {
    pub(super) equations: NormalEquations,
    pub(super) has_converged: bool,
    /// Whether the equation's coefficients have stopped moving.
    pub(super) has_settled: bool,
    /// Of all the factorisations.
    pub(super) multiplications: f64,
}

impl<'a> Penalised<'a> {
    /// From a fit of the samples alone.
    pub(super) fn new(
        equation: &'a Equation,
        mut posterior: Posterior,
        samples: &[Observation],
    ) -> Result<Self> {
        let uniform = equation.scalar_fields().into_iter().filter(|(field, _)| field.is_uniform);
        let coefficients =
            uniform.map(|(field, _)| add_coefficient(equation, &mut posterior, field)).collect();
        let layers =
            ScalarLayers { equation, base: posterior.space.complete_level(), top: u8::MAX };
        let size = residuals_of(equation, &posterior).size();
        add_scalar_layers(layers, &mut posterior, size);
        let lanes = std::slice::from_mut(&mut posterior.lanes);
        let residuals = integral::solve(layers, &posterior.space, lanes, Purpose::Penalty)?;
        // Where the flow is steep the samples alone could not resolve it, but the equation may.
        let samples =
            samples.iter().map(|own| Observation { steepness: 0.0, ..own.clone() }).collect();
        posterior.whiten_noise();
        Ok(Self { posterior, residuals, coefficients, samples, layers })
    }

    /// Activates splines of the velocity, as far as they are not yet active.
    pub(super) fn refine(&mut self, patches: &[Patch]) {
        for (layer, indices) in patches {
            let indices = self.posterior.space.inactive_among(*layer, indices.iter().copied());
            if !indices.is_empty() {
                self.posterior.extend(*layer, &indices, Guess::Step(FINER_STEP));
            }
        }
        if !patches.is_empty() {
            add_scalar_layers(self.layers, &mut self.posterior, self.residuals.size());
            self.residuals = residuals_of(self.layers.equation, &self.posterior);
        }
    }

    pub(super) fn minimise(&mut self, weight: f64) -> Result<Minimum> {
        let mut steps = 0;
        loop {
            let mut observations = Vec::from_iter(
                (0..self.residuals.points.len())
                    .map(|point| self.residuals.observation(&self.posterior.space, weight, point)),
            );
            observations.extend(self.samples.iter().cloned());
            let equations = NormalEquations::new(&self.posterior.space, observations)?;
            self.posterior.update_hyperparameters(&equations, 1)?;
            let has_settled = self.update_coefficients();
            let missed = self.residuals.update(&self.posterior.space, &self.posterior.mean());
            // A penalty below one is less than a single sample's.
            let missed = weight * missed / (weight * self.residuals.penalty() + 1.0);
            steps += 1;
            if (has_settled && missed < SMALL_MISS) || steps == MOST_STEPS {
                let multiplications = steps as f64 * equations.cost().unwrap_or(0.0);
                return Ok(Minimum {
                    equations,
                    has_converged: missed < LARGE_MISS,
                    has_settled,
                    multiplications,
                });
            }
        }
    }

    /// Moves each towards the posterior's mean. Returns whether all were there already.
    fn update_coefficients(&mut self) -> bool {
        let mut have_settled = true;
        for Coefficient { field, value, standard_deviation } in &mut self.coefficients {
            if let Some((mean, deviation)) = self.posterior.marginal(uniform_layer(field)) {
                have_settled &= (mean / *value - 1.0).abs() < SETTLED;
                *value = mean.clamp(*value / COEFFICIENT_STEP, *value * COEFFICIENT_STEP);
                *standard_deviation = deviation + (mean - *value).abs();
                self.posterior.set_mean(uniform_layer(field), *value);
            }
        }
        have_settled
    }
}

fn residuals_of<'a>(equation: &'a Equation, posterior: &Posterior) -> Residuals<'a> {
    Residuals::new(equation, &posterior.space, &posterior.mean(), Purpose::Penalty, u8::MAX)
}

fn add_scalar_layers(layers: ScalarLayers, posterior: &mut Posterior, size: f64) {
    for (layer, indices) in layers.missing(&posterior.space) {
        posterior.extend(layer, &indices, Guess::Level(layers.log_variance(layer, size)));
    }
}

/// Its terms start as large as the others. From too low a viscosity, the steps would settle on a flow
/// without any.
fn add_coefficient(
    equation: &Equation,
    posterior: &mut Posterior,
    field: &'static ScalarField,
) -> Coefficient {
    let with = |posterior: &mut Posterior, value: f64| {
        posterior.add_layer(uniform_layer(field), Guess::Level(2.0 * (100.0 * value).ln()));
        posterior.set_mean(uniform_layer(field), value);
    };
    let mut trial = posterior.clone();
    with(&mut trial, 1.0);
    let [others, all] = [&*posterior, &trial].map(|posterior| residuals_of(equation, posterior));
    let own = all.sizes().zip(others.sizes()).map(|(all, others)| all - others);
    let value = others.median(others.sizes()).max(LEAST_SIZE) / others.median(own).max(1.0);
    with(posterior, value);
    Coefficient { field, value, standard_deviation: value }
}

fn uniform_layer(field: &'static ScalarField) -> Layer {
    Layer { role: Role::Splines(Variable::Scalar(field)), ..Layer::steady(0) }
}
