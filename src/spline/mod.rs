//! Splines times the walls: any shape, dense samples, pressure and time. `docs/splines.md` has the
//! method.

mod estimator;
mod field;
mod findings;
mod intake;
mod learn;
mod model;
mod plan;
mod solve;
mod space;
mod stages;
#[cfg(test)]
mod tests;
mod windows;

pub(crate) use self::estimator::SplineEstimator;
pub(crate) use self::field::SplineField;
