//! Whether samples of single components determine the rest of the velocity.

use crate::Result;
use crate::field::Field;
use crate::linalg::{dot, norm};
use crate::samples::Dataset;
use crate::tangent::Constraint;

const POINTS: usize = 200;
/// The flow at a sample is open if its standard deviation is this share of the
/// speed, and this many times the samples' noise.
const OF_SPEED: f64 = 0.2;
const OF_NOISE: f64 = 2.0;
/// The share of the samples from which on that is worth a word.
const MANY: f64 = 0.1;

pub(super) fn left_open(field: &Field, data: &Dataset) -> Result<Option<String>> {
    let Some(speed) = data.rms_speed().filter(|_| field.has_uncertainty()) else { return Ok(None) };
    let (mut open, mut count) = (0.0, 0.0);
    for preview in data.previews().filter(|own| own.directions().is_some()) {
        let some = preview.thinned(POINTS);
        let frozen = field.at(some.times.get(some.len() / 2).copied().unwrap_or(0.0))?;
        let misses = field.residuals(&some);
        let noise = (dot(&misses, &misses) / misses.len() as f64).sqrt();
        for deviations in frozen.standard_deviations(&some.positions)?.chunks(some.dimension) {
            open += f64::from(norm(deviations) > (OF_SPEED * speed).max(OF_NOISE * noise));
            count += 1.0;
        }
    }
    let cure = match field.constraints().contains(&Constraint::DivergenceFree) {
        true => "Samples along another direction help, and so do closed walls",
        false => {
            "Samples along another direction help, and so does `--constraints divergence-free` with closed walls"
        }
    };
    Ok((open > MANY * count).then(|| {
        format!(
            "the directions leave the flow undetermined at {:.0}% of the samples: its component across \
             them is little more than a guess there, as the standard deviation shows. {cure}",
            100.0 * open / count
        )
    }))
}
