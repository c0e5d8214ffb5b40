//! Velocities and accelerations from the tracks of particles.
//!
//! Each coordinate of a track is a smooth curve plus noise. How smooth, and how noisy, is learnt
//! from all tracks together by maximum likelihood ([`model`]). A Kalman smoother then gives each
//! position a velocity and its variance ([`kalman`]), a track is cut where it jumps ([`links`]),
//! and about one velocity is kept for each that is independent of the others ([`thinning`]).
//! Each of those gets an [`acceleration`].

mod acceleration;
mod detections;
mod kalman;
mod links;
mod model;
mod smoothing;
#[cfg(test)]
mod tests;
mod thinning;

pub(crate) use self::detections::Detections;
pub use self::smoothing::{SmoothedTracks, TrackSummary, smooth_tracks};
