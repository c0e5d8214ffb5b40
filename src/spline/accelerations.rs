//! Particles' accelerations correct the pressure, by a [`discrepancy`].
//!
//! They measure its gradient directly, as ∇p/ρ = ν∇²u − a, but for body forces such as buoyancy. Those
//! leave a residual of large scale, mostly along the force. So each axis is weighted by the scatter of
//! the residuals' means over large boxes (batch means; Schmeiser, 1982), and the axes across a force
//! decide the pressure.

use std::collections::BTreeMap;

use super::discrepancy;
use super::learn::{Guess, Limits, Posterior};
use super::plan::Plan;
use super::scalar::{Expected, ScalarFit, Setting};
use super::space::{Layer, Space, padded};
use crate::Result;
use crate::functional::{Functional, PRESSURE};
use crate::linalg::{Lanes, dot};
use crate::samples::Samples;
use crate::statistics::median;

/// Coarse fits, each of which weights the axes for the next.
const REWEIGHTINGS: usize = 3;
/// Their level, in the plane and in space. It has a few cells across a box.
const COARSE_LEVEL: [u8; 2] = [3, 2];
/// About this many boxes cover the fluid.
const BOXES: f64 = 64.0;
/// Of an axis, since only its own rows tell how the pressure's mean changes along it.
const LEAST_WEIGHT: f64 = 0.2;
const MOST_UNKNOWNS: usize = 60_000;

/// Corrects each batch of lanes, from `sources` with accelerations for their values. The `viscosity`
/// is in the user's units, and the `imbalance` is the relative residual of the momentum equation.
pub(super) fn correct(
    setting: Setting,
    mut sources: Vec<Samples>,
    (viscosity, imbalance): (f64, f64),
    space: &mut Space,
    batches: &mut [Vec<Lanes<f64>>],
) -> Result<()> {
    let (d, mean) = (space.dimension(), Vec::from_iter(batches[0].iter().map(|lanes| lanes.0[0])));
    sources.iter_mut().for_each(|own| into_misses(own, setting, viscosity, space, &mean));

    // Bins need be no shorter than the velocity's changes.
    let instants = (2 * space.finest().time_cells()).max(1) as f64;
    let times = setting.times.map(|(span, frames)| (span, frames.min(instants)));
    // The correction starts as small as the imbalance, or as the samples can just tell from none.
    let first =
        imbalance.powi(2) + (sources.iter().map(Samples::len).sum::<usize>() as f64).recip();
    let fit = |weights: &[f64], plan| {
        let weighted = sources.iter().map(|own| {
            let values = own.values.iter().zip(weights.iter().cycle()).map(|(a, w)| a * w);
            Samples { values: values.collect(), ..own.clone() }
        });
        let mut start =
            Posterior::new(Space::of_scalar(setting.walls.clone(), PRESSURE), sources.len());
        for (level, guess) in [(0, Guess::Level(first.ln())), (1, Guess::Trend)] {
            start.add_layer(Layer { role: start.space.lead, ..Layer::steady(level) }, guess);
        }
        let expected = Expected { least_size: 1e-9, least_noise: 0.0, confidence: 0.0 };
        let setting = Setting { times, plan: Plan { is_rough: d == 3, ..plan }, ..setting };
        setting.fit_from(start, &slopes(weights), &Vec::from_iter(weighted), expected)
    };
    let (plan, mut weights) = (setting.plan, vec![1.0; d]);
    let coarse =
        Plan { full_level: plan.full_level.max(COARSE_LEVEL[d - 2]), ..plan.with_unknowns(0) };
    for _ in 0..REWEIGHTINGS {
        let scatters = scatters(&fit(&weights, coarse)?);
        let least = scatters[..d].iter().copied().fold(f64::INFINITY, f64::min);
        weights
            .iter_mut()
            .zip(scatters)
            .for_each(|(weight, scatter)| *weight = LEAST_WEIGHT.max(*weight * least / scatter));
    }
    let fit = fit(
        &weights,
        Plan { limits: Limits { unknowns: MOST_UNKNOWNS, ..plan.limits }, ..coarse },
    )?;
    let corrections = discrepancy::corrections(&fit, &slopes(&weights), (space, batches), &[])?;
    let share = significance(&fit);
    for (lanes, correction) in batches.iter_mut().zip(&corrections) {
        let correction = Vec::from_iter(correction.iter().map(|own| own.scaled(share)));
        discrepancy::add(&fit.posterior.space, &correction, space, lanes);
    }
    Ok(())
}

/// The pressure's gradient, with a weight for each axis.
fn slopes(weights: &[f64]) -> Vec<Functional> {
    weights.iter().enumerate().map(|(q, &w)| Functional::scalar(PRESSURE).along(q) * w).collect()
}

/// Turns accelerations into what the field misses of the pressure's gradient, in scaled units. Where
/// its terms are large, so is what it does not resolve of them, and a sample counts for less.
fn into_misses(
    samples: &mut Samples,
    setting: Setting,
    viscosity: f64,
    space: &Space,
    mean: &[f64],
) {
    let (scaling, d) = (space.walls.scaling, space.dimension());
    let viscous = |q| Functional::velocity(q).laplacian(d) * (viscosity / scaling.unit_of([1, 1]));
    let time = |i: usize| setting.times.map_or(0.0, |(span, _)| span.local(samples.times[i]));
    let place = |i: usize| (padded(samples.position(i)), time(i));
    let rows = Vec::from_iter((0..d).map(viscous).chain(slopes(&vec![1.0; d])));
    let terms = space.values(mean, &space.operator(&rows), samples.len(), &place);
    let unit = scaling.unit_of([2, -1]);
    for (own, terms) in samples.values.chunks_mut(d).zip(terms.chunks(2 * d)) {
        (0..d).for_each(|q| own[q] = terms[q] - own[q] / unit - terms[d + q]);
    }
    let square = |vector: &[f64]| dot(vector, vector);
    let terms = terms.chunks(2 * d).map(square);
    let usual = [median(terms.clone()), median(samples.values.chunks(d).map(square))];
    let usual = usual.into_iter().flatten().sum::<f64>().max(f64::MIN_POSITIVE);
    let sigma = |(i, size): (usize, f64)| (1.0 + size / usual).sqrt() / samples.root_weight(i);
    samples.sigma = terms.enumerate().map(sigma).collect();
}

/// For each axis, the root of the sum of squares of the boxes' mean residuals, each over the standard
/// deviation that white noise would give it. One such box more keeps it from vanishing.
fn scatters(fit @ ScalarFit { posterior, equations, .. }: &ScalarFit) -> [f64; 3] {
    let (space, observations) = (&posterior.space, equations.observations());
    let (scaling, d) = (&space.walls.scaling, space.dimension());
    let volume: f64 = scaling.half[..d].iter().map(|half| 2.0 * half).product();
    let side = (volume / BOXES).powf((d as f64).recip());
    let fitted = fitted(fit);
    let mut boxes = BTreeMap::<_, ([f64; 3], f64)>::new();
    for (o, fitted) in observations.iter().zip(fitted.chunks(d)) {
        let key = scaling.local(&o.position).map(|x| (x / side).floor() as i64);
        let ((sums, weights), weight) =
            (boxes.entry(key).or_default(), posterior.root_weight(o).powi(2));
        (0..d).for_each(|q| sums[q] += weight * (o.values[q] - fitted[q]));
        *weights += weight;
    }
    [0, 1, 2].map(|q| {
        boxes.values().fold(1.0, |all, (sums, weights)| all + sums[q].powi(2) / weights).sqrt()
    })
}

/// From 0 for a fit that explains no more than its parameters would of noise, to 1. Learning lowers a
/// variance only slowly, so noise alone would spoil a good pressure.
fn significance(fit @ ScalarFit { posterior, equations, .. }: &ScalarFit) -> f64 {
    let fitted = fitted(fit);
    let rows = equations.observations().iter().zip(fitted.chunks(posterior.space.dimension()));
    let explained: f64 =
        rows.map(|(o, own)| posterior.root_weight(o).powi(2) * dot(own, own)).sum();
    (1.0 - (posterior.effective_dof / explained).powi(2)).max(0.0)
}

/// At its observations.
fn fitted(ScalarFit { posterior, equations, .. }: &ScalarFit) -> Vec<f64> {
    let all = equations.observations();
    let place = |i: usize| (all[i].position, all[i].time);
    posterior.space.values(&posterior.mean(), &all[0].operator, all.len(), &place)
}
