//! From a domain and samples to a field. The samples come from the curl of ψ = (1 − x²)(1 − y²),
//! the only divergence-free cubic field in the square up to a factor.
//!
//! Known answer: the fit is that field, so at (0.5, 0.25) it is (−0.375, 0.9375).

use tangentfit::{Constraint, Domain, FitOptions, Samples, fit};

/// Run with `cargo run --example library`.
pub fn main() -> tangentfit::Result<()> {
    let square = Domain::cuboid(&[-1.0, -1.0], &[1.0, 1.0])?;
    let samples = Samples::velocities(&[[0.5, 0.0], [0.0, 0.5]], &[[0.0, 1.0], [-1.0, 0.0]])?;
    let mut options = FitOptions::default();
    options.degree = Some(3);
    options.constraints = vec![Constraint::DivergenceFree];
    let velocity = fit(&square, &[samples], &options)?.field.velocity(&[0.5, 0.25])?;
    println!("{velocity:.4?}");
    assert!((velocity[0] + 0.375).hypot(velocity[1] - 0.9375) < 1e-12);
    Ok(())
}
