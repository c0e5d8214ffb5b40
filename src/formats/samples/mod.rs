//! Samples from files.
