//! The mean of many instants, and the scatter about it.
//!
//! The scatter differs from place to place by orders of magnitude, so mean and variance are fitted in
//! turns: the mean under the inverse variances, and the variance as a spline through the logarithms of
//! the squared residuals (Harvey, 1976; Kersting and others, 2007).
//!
//! The errors of such a mean are far from white, so its draws come from the blocks of [`moments`], by a
//! wild cluster bootstrap (Cameron, Gelbach and Miller, 2008).

use std::collections::HashMap;
use std::sync::Arc;

use super::dependence::Dependence;
use super::moments::{self, BLOCKS, Cell, Fluctuations};
use super::stresses::StressSamples;
use crate::Result;
use crate::functional::{self, Functional, ScalarField, Stress};
use crate::linalg::{LANES, Lanes};
use crate::method::Scatter;
use crate::samples::{Dataset, Quantity, Samples, Visitor};
use crate::spline::binning::{SourceScale, WindowSamples, in_batches, scan_held};
use crate::spline::learn::{NormalEquations, Posterior};
use crate::spline::plan::Plan;
use crate::spline::scalar::{Expected, Setting, with_numbers};
use crate::spline::space::{Space, padded};
use crate::spline::stages;

struct Averaging {
    /// Fits of the mean under weights, after the first without any.
    rounds: usize,
    /// The unknowns up to which the first fit, and the variance, are refined.
    rough_unknowns: usize,
    /// The least variance, over its mean.
    least_variance: f64,
    /// The fewest boxes in which the design effect is measured.
    least_boxes: usize,
    /// The share of the scatter that the mean may take up before the instants are said to be too few.
    absorbed: f64,
    /// The share of the flow's rms scatter that is never too much, however calm the place.
    gusts: f64,
}

const AVERAGING: Averaging = Averaging {
    rounds: 2,
    rough_unknowns: 1500,
    least_variance: 1e-4,
    least_boxes: 64,
    absorbed: 0.05,
    gusts: 0.5,
};

const LOG_VARIANCE: &ScalarField = &ScalarField::with_unit([0, 0]);

/// For each observation by its line, and each of its rows.
type Errors = HashMap<u64, [Lanes<f64>; 3]>;

pub(crate) struct Average {
    /// The mean of each cell, and its standard error.
    means: Samples,
    fluctuations: Vec<Fluctuations>,
    dependence: Dependence,
    /// The share of the scatter that went into the mean.
    absorbed: f64,
    /// The scaled unit of velocity.
    speed: f64,
    scatter: Scatter,
}

impl Average {
    /// Fits the mean. Returns the equations of its last solution too.
    pub(crate) fn learn(
        data: &Dataset,
        posterior: &mut Posterior,
        plan: Plan,
    ) -> Result<(Self, NormalEquations)> {
        let scaling = posterior.space.walls.scaling;
        let rough = Plan { is_rough: true, ..plan.with_unknowns(AVERAGING.rough_unknowns) };
        let (cells, d, speed) =
            (moments::gather(data, &scaling)?, scaling.dimension, scaling.speed);
        let places = Vec::from_iter(cells.iter().map(Cell::position));
        let mut means = Samples {
            dimension: d,
            positions: places
                .iter()
                .flat_map(|&place| scaling.global(place).into_iter().take(d))
                .collect(),
            values: cells
                .iter()
                .flat_map(|c| c.velocity().into_iter().take(d))
                .map(|u| u * speed)
                .collect(),
            sigma: cells.iter().map(|cell| cell.count().sqrt().recip()).collect(),
            lines: (0..cells.len() as u64).collect(),
            ..Samples::default()
        };
        let empty = Space::new(posterior.space.walls.clone());
        *posterior = Posterior::new(empty.clone(), 1);
        with_window(&means, &empty, |window| stages::learn(posterior, window, rough, true))?;
        let mut rounds = AVERAGING.rounds;
        loop {
            let before = fluctuations(&cells, &means, posterior);
            let boxes = (posterior.effective_dof as usize).max(AVERAGING.least_boxes);
            let dependence = Dependence::of(&before, &places, d, boxes);
            let setting = Setting { walls: &posterior.space.walls, plan: rough, times: None };
            let scatter = fit_scatter(setting, &means, &before, &dependence.independent)?;
            let errors = scatter(&means.positions).into_iter().zip(&dependence.independent);
            means.sigma = errors.map(|(scatter, count)| scatter / count.sqrt()).collect();
            rounds -= 1;
            let equations = with_window(&means, &empty, |window| {
                posterior.expect_noise(0, window.scales[0].size.recip(), 0.0);
                stages::learn(posterior, window, Plan { is_rough: rounds > 0, ..plan }, true)
            })?;
            if rounds == 0 {
                let numbers = d as f64 * dependence.independent.iter().sum::<f64>();
                let (fluctuations, absorbed) =
                    (fluctuations(&cells, &means, posterior), posterior.effective_dof / numbers);
                return Ok((
                    Self { means, fluctuations, dependence, absorbed, speed, scatter },
                    equations,
                ));
            }
        }
    }

    /// A covariance of n normal pairs errs by about σᵢσⱼ/√n, and a variance by √2 times that.
    pub(crate) fn stresses(&self) -> StressSamples {
        let (all, counts) = (Stress::all(self.means.dimension), &self.dependence.independent);
        let factor = self.speed.powi(2) / (1.0 - self.absorbed.min(0.5));
        let stresses = self.fluctuations.iter().flat_map(|own| {
            all.iter().map(move |&Stress { axes: [i, j], .. }| factor * own.covariance[i][j])
        });
        let variances =
            Vec::from_iter(self.means.sigma.iter().zip(counts).map(|(error, n)| error * error * n));
        // Each component's variance, over that of the scatter.
        let shares = [0, 1, 2].map(|q| {
            let cells = self.fluctuations.iter().zip(&variances).zip(counts);
            let sum: f64 = cells
                .map(|((own, variance), n)| n * factor * own.covariance[q][q] / variance)
                .sum();
            sum.max(0.0) / counts.iter().sum::<f64>()
        });
        let least = |place: usize| {
            let [i, j] = Stress::all(3)[place].axes;
            (shares[i] * shares[j] * if i == j { 2.0 } else { 1.0 }).sqrt()
        };
        let sigma = variances.iter().zip(counts).map(|(variance, n)| variance / n.sqrt()).collect();
        let samples = Samples { stresses: stresses.collect(), sigma, ..self.means.clone() };
        StressSamples { sources: vec![samples], least_noises: std::array::from_fn(least) }
    }

    /// The factor for the white noise in the draws, and the other errors of each observation that the
    /// `space` has. Each lane turns the signs of half the blocks, by a row of Hadamard's matrix.
    pub(crate) fn errors(&self, space: &Space) -> Result<(f64, Errors)> {
        let (d, mut errors) = (self.means.dimension, Errors::new());
        for lane in 1..LANES {
            let sign = |block: usize| {
                if (block & lane).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 }
            };
            let values = self.fluctuations.iter().flat_map(|own| {
                let sum =
                    move |q: usize| (0..BLOCKS).map(|b| sign(b) * own.blocks[b].1[q]).sum::<f64>();
                (0..d).map(move |q| self.speed * sum(q) / own.count)
            });
            let drawn = Samples { values: values.collect(), ..self.means.clone() };
            for observation in
                with_window(&drawn, space, |window| window.observations(space, None))?
            {
                let rows = errors.entry(observation.line).or_default();
                rows.iter_mut()
                    .zip(observation.values)
                    .for_each(|(row, value)| row.0[lane] = value);
            }
        }
        Ok(((1.0 - self.dependence.visible).sqrt(), errors))
    }

    /// The sum of the squared residuals of all instants.
    pub(crate) fn squared_residuals(&self) -> f64 {
        self.speed.powi(2)
            * self.fluctuations.iter().map(|own| own.count * own.trace()).sum::<f64>()
    }

    /// At the edge of a turbulent region, rare but real gusts are many times the local scatter. So a
    /// share of the scatter of all the flow is added.
    pub(crate) fn scatter_for_outliers(&self) -> Scatter {
        let numbers = self.means.dimension as f64
            * self.fluctuations.iter().map(|own| own.count).sum::<f64>();
        let (local, gusts) =
            (self.scatter.clone(), AVERAGING.gusts * (self.squared_residuals() / numbers).sqrt());
        Arc::new(move |points| local(points).into_iter().map(|own| own.hypot(gusts)).collect())
    }

    pub(crate) fn warning(&self) -> Option<String> {
        (self.absorbed > AVERAGING.absorbed).then(|| {
            "there are too few independent instants to tell the mean from the turbulence, so the \
             stresses are rough. More frames or particles help"
                .into()
        })
    }
}

fn with_window<T>(samples: &Samples, space: &Space, work: impl FnOnce(&WindowSamples) -> T) -> T {
    let (batches, scales) = (in_batches(0, samples), [SourceScale::new(space, samples)]);
    let scan = &|visit: Visitor| scan_held(&batches, visit);
    work(&WindowSamples { scan, scales: &scales, count: samples.len(), times: None })
}

fn fluctuations(cells: &[Cell], means: &Samples, posterior: &Posterior) -> Vec<Fluctuations> {
    let (space, d) = (&posterior.space, means.dimension);
    let operator =
        space.operator(&[Quantity::Velocity.functionals(d), functional::gradient(d)].concat());
    let states = space
        .values(&posterior.mean(), &operator, cells.len(), &|i| (padded(means.position(i)), 0.0));
    let pairs = cells.iter().zip(states.chunks(operator.rows()));
    pairs.map(|(cell, state)| cell.about(&state[..d], &state[d..])).collect()
}

/// The logarithm of a mean of ν squares of normal numbers has the bias ψ(ν/2) − ln(ν/2) and the variance
/// ψ′(ν/2). Their asymptotic series serve from ν = 2 on. `counts` are of independent samples.
fn fit_scatter(
    setting: Setting,
    means: &Samples,
    cells: &[Fluctuations],
    counts: &[f64],
) -> Result<Scatter> {
    let (d, speed) = (means.dimension, setting.walls.scaling.speed);
    let variance = |i: usize| cells[i].trace() / d as f64;
    let mean = |of: &dyn Fn(usize) -> f64| {
        counts.iter().enumerate().map(|(i, count)| count * of(i)).sum::<f64>()
            / counts.iter().sum::<f64>()
    };
    let least = AVERAGING.least_variance * mean(&variance) + 1e-12;
    let inverse = |i: usize| (d as f64 * counts[i].max(1.0)).recip();
    let logarithm = |i: usize| (variance(i) + least).ln() + inverse(i) * (1.0 + inverse(i) / 3.0);
    let error = |i: usize| {
        let x = inverse(i);
        (2.0 * x * (1.0 + x * (1.0 + 2.0 * x / 3.0)) / counts[i].min(1.0)).sqrt()
    };
    let (middle, sigma) = (mean(&logarithm), (0..cells.len()).map(error).collect());
    let samples = Samples { sigma, ..with_numbers(means, |i| logarithm(i) - middle) };
    let [low, high] =
        [f64::min, f64::max].map(|pick| samples.values.iter().copied().fold(0.0, pick));
    let expected = Expected { least_size: 0.1, least_noise: 1.0, confidence: 0.0 };
    let fitted = setting.fit(LOG_VARIANCE, &[samples], expected)?.into_expansion(1.0);
    Ok(Arc::new(move |points| {
        let place = |i: usize| (padded(&points[i * d..][..d]), 0.0);
        let values = fitted.values(&[Functional::scalar(LOG_VARIANCE)], points.len() / d, &place);
        values.iter().map(|x| speed * ((middle + x.clamp(low, high)) / 2.0).exp()).collect()
    }))
}
