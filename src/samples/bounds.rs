//! Boxes around samples.

use std::sync::Mutex;

use super::source::read;
use super::{DomainFilter, SampleSource, Samples};
use crate::domain::{BoundingBox, Domain, Region};
use crate::linalg::locked;
use crate::{Error, Result};

pub(super) fn bounds_of(samples: &Samples) -> Option<BoundingBox> {
    let extremes = |pick: fn(f64, f64) -> f64| -> Option<Vec<f64>> {
        let along = |q: usize| {
            samples.positions.iter().copied().skip(q).step_by(samples.dimension).reduce(pick)
        };
        (0..samples.dimension).map(along).collect()
    };
    Some(BoundingBox { min: extremes(f64::min)?, max: extremes(f64::max)? })
}

pub(super) fn union(a: Option<BoundingBox>, b: Option<BoundingBox>) -> Option<BoundingBox> {
    a.into_iter().chain(b).reduce(|a, b| BoundingBox {
        min: a.min.iter().zip(&b.min).map(|(a, b)| a.min(*b)).collect(),
        max: a.max.iter().zip(&b.max).map(|(a, b)| a.max(*b)).collect(),
    })
}

pub(super) fn mostly_outside(
    outside: usize,
    read: usize,
    samples: &BoundingBox,
    domain: &str,
) -> Error {
    Error::input(format!(
        "{outside} of {read} samples are outside the domain. Do the two have the same units and origin?\n  \
         bounding box of the samples: {}\n  bounding box of the domain:  {domain}",
        describe(samples)
    ))
}

pub(super) fn describe(bounds: &BoundingBox) -> String {
    // Twelve digits hide the rounding of a vertex without hiding a real difference.
    let tidy = |x: f64, size: f64| {
        let x = if x.abs() < 1e-12 * size { 0.0 } else { x };
        format!("{x:.11e}").parse().unwrap_or(x)
    };
    let sides = bounds
        .min
        .iter()
        .zip(&bounds.max)
        .map(|(&a, &b)| format!("[{}, {}]", tidy(a, b - a), tidy(b, b - a)));
    sides.collect::<Vec<_>>().join(" × ")
}

/// The box that cuts an unbounded domain down to where its samples are.
pub(crate) fn box_around(sources: &[&dyn SampleSource], domain: &Domain) -> Result<BoundingBox> {
    let measure = |filter: Option<&DomainFilter>| {
        let found = Mutex::new((0, None));
        read(sources, domain.dimension(), &|_, batch| {
            let bounds = filter.map_or_else(|| bounds_of(batch), |s| bounds_of(&s.inside(batch)));
            let mut found = locked(&found);
            *found = (found.0 + batch.len(), union(found.1.take(), bounds));
        })
        .map(|()| std::mem::take(&mut *locked(&found)))
    };
    let (count, all) = measure(None)?;
    let all =
        all.ok_or_else(|| Error::input("there are no valid samples").at(sources[0].name()))?;
    let none_inside = || {
        mostly_outside(count, count, &all, "unbounded, and not meeting them").at(sources[0].name())
    };
    let region = Region::new(domain, Some(&padded(&all)));
    let region =
        region.map_err(|e| if domain.coordinates().are_cartesian() { none_inside() } else { e })?;
    Ok(padded(&measure(Some(&DomainFilter::new(&region)))?.1.ok_or_else(none_inside)?))
}

/// The box made a little larger, and given some extent along every axis.
fn padded(bounds: &BoundingBox) -> BoundingBox {
    const MARGIN: f64 = 0.02;
    let sides = || bounds.min.iter().zip(&bounds.max);
    let longest = sides().map(|(a, b)| b - a).fold(0.0, f64::max);
    let farthest = sides().map(|(a, _)| a.abs()).fold(0.0, f64::max);
    let fallback = [longest, farthest].into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
    let margin =
        |a: f64, b: f64| if b - a > 1e-6 * fallback { MARGIN * (b - a) } else { 0.5 * fallback };
    BoundingBox {
        min: sides().map(|(&a, &b)| a - margin(a, b)).collect(),
        max: sides().map(|(&a, &b)| b + margin(a, b)).collect(),
    }
}
