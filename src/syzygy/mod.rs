//! Syzygies of the Jacobian ideal, by Singular or in Rust.
