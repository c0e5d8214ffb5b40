//! The Reynolds-averaged Navier–Stokes equations have ∇·R added, with the stresses R = ⟨u′u′⟩ (Pope,
//! 2000).
//!
//! A stress that was not measured is an eddy viscosity times a function of the mean gradient G:
//!
//! R = ν_t (−2S + c₁ (OS − SO) + c₂ √(|S||Ω|) I),   2S = G + Gᵀ,   2Ω = G − Gᵀ,   O = 2Ω/|G|,
//!
//! with |·| the norm that is the shear rate in a simple shear. This is the quadratic constitutive
//! relation (Spalart, 2000; Mani and others, 2013). The curl of the equation shows only the shear stress,
//! and the relation carries that over to the normal stresses, on which the pressure depends too.

use nalgebra::Matrix3;

use super::equation::Equation;
use crate::functional::{EDDY_VISCOSITY, Functional, Stress, Variable};
use crate::spline::space::{Expansion, Scaling};

/// c₁ makes the streamwise variance of a simple shear exceed the cross-stream one, and c₂ is their mean.
/// Both are in units of the shear stress.
const ANISOTROPY: f64 = 0.6;
const ISOTROPIC: f64 = 1.2;

pub(crate) fn is_among(stress: &Stress, fields: &[Expansion]) -> bool {
    fields.iter().any(|field| field.variable() == Variable::Scalar(stress.field))
}

/// Adds the `measured` stresses, and those that are the eddy viscosity times one of the `modelled`
/// fields. About an axis, the swirl is taken to fluctuate as much as the radial velocity.
pub(crate) fn averaged(
    equation: Equation,
    scaling: &Scaling,
    measured: &[Expansion],
    modelled: &[Expansion],
) -> Equation {
    let (dimension, radius) = (scaling.dimension, scaling.coordinates.radius());
    let (eddy, all) = (Functional::scalar(EDDY_VISCOSITY), Stress::all(dimension));
    let product = |i: usize, j: usize| {
        let own = &all[Stress::index(i, j)];
        let stress = Functional::scalar(own.field);
        let spreading = (radius == Some(j) && i != j).then(|| stress.clone().over_radius());
        let slope = stress.clone().along(j) + spreading.unwrap_or_default();
        if is_among(own, measured) {
            vec![(1.0, vec![slope])]
        } else if is_among(own, modelled) {
            vec![(1.0, vec![eddy.clone(), slope]), (1.0, vec![eddy.clone().along(j), stress])]
        } else {
            Vec::new()
        }
    };
    equation
        .plus(|i| (0..dimension).flat_map(|j| product(i, j)).collect())
        .given([measured, modelled].concat())
}

/// The stresses for an eddy viscosity of one, in the order of [`Stress::all`].
pub(crate) fn constitutive_relation(
    dimension: usize,
    gradient: &[f64],
) -> impl Iterator<Item = f64> + use<> {
    let entry =
        |i: usize, j: usize| if i.max(j) < dimension { gradient[i * dimension + j] } else { 0.0 };
    let gradient = Matrix3::from_fn(entry);
    let (strain, spin) = (gradient + gradient.transpose(), gradient - gradient.transpose());
    let turning = spin * (ANISOTROPY / (2.0 * gradient.norm()).max(f64::MIN_POSITIVE));
    let rate = (strain.norm() * spin.norm() / 2.0).sqrt();
    let stress =
        turning * strain - strain * turning - strain + Matrix3::identity() * (ISOTROPIC * rate);
    Stress::all(dimension).iter().map(move |&Stress { axes: [i, j], .. }| stress[(i, j)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_simple_shear_has_the_stresses_of_a_shear_layer() {
        let stresses = Vec::from_iter(constitutive_relation(2, &[0.0, 2.0, 0.0, 0.0]));
        let known = [ISOTROPIC + ANISOTROPY, -1.0, ISOTROPIC - ANISOTROPY];
        assert!(
            stresses.iter().zip(known).all(|(found, known)| (found - 2.0 * known).abs() < 1e-12)
        );
    }
}
