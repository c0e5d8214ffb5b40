//! Taps correct the pressure, by a [`discrepancy`].

use super::discrepancy::{self, Place};
use super::learn::{Guess, Posterior};
use super::scalar::{Expected, ScalarFit, Setting, with_numbers};
use super::space::{Layer, Role, Space, padded};
use crate::functional::{Functional, PRESSURE, ScalarField, Variable};
use crate::linalg::{LANES, Lanes, dot, norm};
use crate::samples::{Samples, Taps};
use crate::{Error, Result};

struct Tapping {
    /// A few taps cannot tell their own noise from the pressure's error, and are usually the better of
    /// the two. So those with no sigma are taken to err by this share of their variation, and it takes
    /// about so many taps to show that they err by more.
    usual_error: f64,
    confidence: f64,
    /// Where each layer's log-variance starts. Fine ones are as large as coarse ones, since the
    /// pressure's errors are local, and a tap should tell little of places far from it.
    log_variance: f64,
    /// Taps disagree with the flow if the correction is beyond this share of their variation, and so
    /// many times the pressure's own error.
    disagreement: f64,
    significant: f64,
}

const TAPPING: Tapping = Tapping {
    usual_error: 0.01,
    confidence: 30.0,
    log_variance: -2.0,
    disagreement: 0.5,
    significant: 3.0,
};

/// The pressure's constant, which in an unsteady flow changes with time.
const CONSTANT: &ScalarField = &ScalarField { is_uniform: true, ..ScalarField::with_unit([2, 0]) };

/// Corrects each batch of lanes, and with them the constant of the pressure. May return a warning.
pub(super) fn correct(
    setting: Setting,
    taps: &[Taps],
    density: f64,
    space: &mut Space,
    batches: &mut [Vec<Lanes<f64>>],
) -> Result<Option<String>> {
    let unit = density * space.walls.scaling.unit_of(PRESSURE.unit);
    let (sources, places) = in_window(setting, taps)?;
    let fitted = Vec::from_iter(batches.iter().map(|lanes| pressures(space, lanes, &places)));
    let measured = Vec::from_iter(sources.iter().flat_map(|own| &own.values).map(|p| p / unit));
    let mean =
        |of: &dyn Fn(usize) -> f64| (0..places.len()).map(of).sum::<f64>() / places.len() as f64;
    let spread = |of: &dyn Fn(usize) -> f64| {
        let middle = mean(of);
        mean(&|i| (of(i) - middle).powi(2)).sqrt()
    };
    // The mean difference is set apart, in each draw too, since it can be far larger than the rest.
    let missing =
        |batch: usize, i: usize, k: usize| f64::from(k == 0) * measured[i] - fitted[batch][i].0[k];
    let offsets = (0..batches.len()).map(|b| Lanes::from_fn(|k| mean(&|i| missing(b, i, k))));
    let offsets = Vec::from_iter(offsets);
    let errors = Lanes::from_fn(|k| spread(&|i| missing(0, i, k))).0;
    let own_error = (norm(&errors[1..]) / ((LANES - 1) as f64).sqrt()).max(1e-9);
    let variations = [spread(&|i| measured[i]), spread(&|i| fitted[0][i].0[0])];

    let (usual, mut end) = (TAPPING.usual_error * variations[1].hypot(own_error), 0);
    let differences = sources.iter().map(|own| {
        end += own.len();
        let sigma = (0..own.len()).map(|i| own.sigma.get(i).map_or(usual, |sigma| sigma / unit));
        let difference = |i: usize| missing(0, end - own.len() + i, 0) - offsets[0].0[0];
        Samples { sigma: sigma.collect(), ..with_numbers(own, difference) }
    });
    let fit = fit(setting, &Vec::from_iter(differences), own_error)?;
    let pressure = [Functional::scalar(PRESSURE)];
    let corrections = discrepancy::corrections(&fit, &pressure, (space, batches), &offsets)?;
    let from = &fit.posterior.space;
    let varying = Vec::from_iter(pressures(from, &corrections[0], &places).iter().map(|c| c.0[0]));
    for ((lanes, mut correction), offset) in batches.iter_mut().zip(corrections).zip(&offsets) {
        let steady = &mut correction[from.lattices[0].first_dofs[0] as usize];
        *steady = Lanes::from_fn(|k| steady.0[k] + offset.0[k]);
        discrepancy::add(from, &correction, space, lanes);
    }

    let bar =
        TAPPING.disagreement * variations[0].max(variations[1]) + TAPPING.significant * own_error;
    Ok(((dot(&varying, &varying) / places.len() as f64).sqrt() > bar).then(|| {
        format!(
            "the taps disagree with the flow: they vary by {:.2e}, and the pressure that the velocities \
             give there by {:.2e}. Check `density`, and the taps' unit and sign, which `value_scale` \
             converts",
            unit * variations[0],
            unit * variations[1]
        )
    }))
}

/// Its first lattice is the steady part of the [`CONSTANT`].
fn fit(setting: Setting, differences: &[Samples], least_size: f64) -> Result<ScalarFit> {
    let mut posterior =
        Posterior::new(Space::of_scalar(setting.walls.clone(), PRESSURE), differences.len());
    let layer = |field, level| Layer {
        role: Role::Splines(Variable::Scalar(field)),
        ..Layer::steady(level)
    };
    let constants = (0..=setting.plan.limits.time_level)
        .map(|time_level| Layer { time_level, ..layer(CONSTANT, 0) });
    for layer in constants.chain((0..=setting.plan.full_level).map(|level| layer(PRESSURE, level)))
    {
        posterior.add_layer(layer, Guess::Level(TAPPING.log_variance));
    }
    let expected = Expected { least_size, least_noise: 1.0, confidence: TAPPING.confidence };
    setting.fit_from(
        posterior,
        &[Functional::scalar(PRESSURE) + Functional::scalar(CONSTANT)],
        differences,
        expected,
    )
}

/// Those of each source that has any, and the places of all.
fn in_window(setting: Setting, taps: &[Taps]) -> Result<(Vec<Samples>, Vec<Place>)> {
    let (span, mut sources, mut places) =
        (setting.times.map(|(span, _)| span), Vec::new(), Vec::new());
    for Taps { name, samples, .. } in taps {
        if span.is_some() && samples.times.is_empty() {
            return Err(
                Error::input("an unsteady fit needs the time of each tap's reading").at(name)
            );
        }
        let is_within = |&i: &usize| span.is_none_or(|span| span.contains(samples.times[i]));
        let own = samples.select((0..samples.len()).filter(is_within));
        let time = |i: usize| span.map_or(0.0, |span| span.local(own.times[i]));
        places.extend((0..own.len()).map(|i| (padded(own.position(i)), time(i))));
        sources.extend((!own.is_empty()).then_some(own));
    }
    match span.filter(|_| sources.is_empty()) {
        Some(span) => Err(Error::input(format!(
            "the taps must cover the record, but have no reading between the times {} and {}",
            span.start, span.end
        ))),
        None => Ok((sources, places)),
    }
}

fn pressures(space: &Space, lanes: &[Lanes<f64>], places: &[Place]) -> Vec<Lanes<f64>> {
    discrepancy::measure(space, lanes, &[Functional::scalar(PRESSURE)], places)
}
