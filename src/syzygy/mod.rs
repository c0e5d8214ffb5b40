//! Syzygies of the Jacobian ideal, by Singular or in Rust.

mod options;

pub use options::Engine;
pub(crate) use options::EngineOptions;
