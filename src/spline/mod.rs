//! Weighted B-splines (Kantorovich and Krylov, 1958; Rvachev and Sheiko, 1995; Höllig, Reif and
//! Wipper, 2001): splines times a weight function that vanishes on the walls. They serve any shape,
//! dense samples, the Navier–Stokes equations and time. `docs/splines.md` has the method.

mod accelerations;
mod binning;
mod bursts;
mod completion;
mod discrepancy;
mod estimator;
mod field;
mod findings;
mod impose;
mod learn;
mod limited;
mod material;
mod model;
mod out_of_plane;
mod physics;
mod plan;
mod scalar;
mod solve;
mod space;
mod stages;
mod taps;
#[cfg(test)]
mod tests;
mod turbulence;
mod windows;

pub(crate) use self::estimator::SplineEstimator;
pub(crate) use self::field::SplineField;
pub(crate) use self::out_of_plane::OutOfPlane;
