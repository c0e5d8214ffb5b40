//! Particle paths.
