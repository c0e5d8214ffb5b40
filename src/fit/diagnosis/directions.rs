//! Whether samples of single components determine the rest of the velocity.

use nalgebra::{DMatrix, DVector};

use crate::Result;
use crate::field::Field;
use crate::linalg::{dot, norm};
use crate::samples::{Dataset, Quantity, Samples};
use crate::tangent::Constraint;

const POINTS: usize = 200;
/// The flow at a sample is open if its standard deviation is this share of the speed, and this many
/// times the samples' noise.
const OF_SPEED: f64 = 0.2;
const OF_NOISE: f64 = 2.0;
/// The directions near a sample are those of this many of each source. They do not cross if their
/// mean square across the best line, or plane, is below this: about 8° to either side.
const NEIGHBOURS: usize = 16;
const LEAST_SPREAD: f64 = 0.02;
/// The share of the samples from which on either is worth a word.
const MANY: [f64; 2] = [0.1, 0.5];

fn components<'a>(data: &'a Dataset) -> impl Iterator<Item = &'a Samples> {
    data.previews().filter(|own| own.quantity == Quantity::Component)
}

/// Whether nothing but the prior ties the components together, since the directions do not cross.
pub(crate) fn rest_on_the_prior(data: &Dataset, constraints: &[Constraint]) -> bool {
    if !constraints.is_empty() || components(data).count() < data.surveys.len() {
        return false;
    }
    let is_parallel = |point: &[f64]| {
        let mut sum = DMatrix::zeros(point.len(), point.len());
        for own in components(data) {
            for (_, i) in own.nearest(point, NEIGHBOURS) {
                let direction = DVector::from_column_slice(own.direction(i));
                sum += &direction * direction.transpose();
            }
        }
        sum.symmetric_eigenvalues().min() < LEAST_SPREAD * sum.trace()
    };
    let points = Vec::from_iter(components(data).flat_map(|own| own.thinned(POINTS).positions));
    let points = points.chunks(data.surveys[0].preview.dimension);
    points.clone().filter(|point| is_parallel(point)).count() as f64 > MANY[1] * points.len() as f64
}

pub(super) fn left_open(field: &Field, data: &Dataset) -> Result<Option<String>> {
    let cure = match field.constraints().contains(&Constraint::DivergenceFree) {
        true => "closed walls",
        false => "closed walls with `--constraints divergence-free`",
    };
    let share = uncertain_share(field, data)?;
    let place = match share > MANY[0] {
        true => format!("at {:.0}% of the samples, as the standard deviation shows", 100.0 * share),
        false if rest_on_the_prior(data, field.constraints()) => {
            "wherever they do not cross, whatever the standard deviation says".into()
        }
        false => return Ok(None),
    };
    Ok(Some(format!(
        "the directions leave the flow undetermined {place}: its component across them is little more \
         than a guess there. Samples along another direction help, and so do {cure}"
    )))
}

fn uncertain_share(field: &Field, data: &Dataset) -> Result<f64> {
    let Some(speed) = data.rms_speed().filter(|_| field.has_uncertainty()) else { return Ok(0.0) };
    let (mut open, mut count) = (0.0, 0.0);
    for some in components(data).map(|own| own.thinned(POINTS)) {
        let frozen = field.at(some.times.get(some.len() / 2).copied().unwrap_or(0.0))?;
        let misses = field.residuals(&some);
        let noise = (dot(&misses, &misses) / misses.len() as f64).sqrt();
        for deviations in frozen.standard_deviations(&some.positions)?.chunks(some.dimension) {
            open += f64::from(norm(deviations) > (OF_SPEED * speed).max(OF_NOISE * noise));
            count += 1.0;
        }
    }
    Ok(open / f64::max(count, 1.0))
}
