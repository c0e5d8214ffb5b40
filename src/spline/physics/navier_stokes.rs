//! The momentum equation of the incompressible Navier–Stokes equations, with p over the density:
//!
//! ∂u/∂t + u·∇u + ∇p − ν∇²u = 0.
//!
//! Continuity holds by the form of the splines. About an axis these are the axial and the radial
//! component (Batchelor, 1967, appendix 2). The swirl is fitted beforehand, and enters the second.

use super::equation::{Compliance, Equation};
use crate::functional::{Functional, OUT_OF_PLANE, PRESSURE, VISCOSITY};
use crate::method::Fluid;
use crate::spline::space::{Expansion, Scaling};
use crate::statistics::significant;

/// The relative residual above which the samples are said to break the equation.
const LARGEST_RESIDUAL: f64 = 0.06;
/// The relative standard deviation above which an estimated viscosity is only a guess.
const LARGEST_DEVIATION: f64 = 0.25;

/// `duration` is that of the window, if the flow is unsteady.
pub(crate) fn equation(
    fluid: Fluid,
    scaling: &Scaling,
    duration: Option<f64>,
    swirl: Option<&Expansion>,
) -> Equation {
    let (d, u) = (scaling.dimension, Functional::velocity);
    let strouhal = duration.map(|duration| scaling.unit / scaling.speed / duration);
    let radius = scaling.coordinates.radius();
    let laplacian = |i: usize| match radius {
        None => u(i).laplacian(d),
        Some(q) if i != q => u(i).laplacian(d) + u(i).along(q).over_radius(),
        Some(q) => u(i).laplacian(d) + (u(i).along(q) - u(i).over_radius()).over_radius(),
    };
    let centrifugal = |i: usize| {
        let w = Functional::scalar(OUT_OF_PLANE);
        Vec::from_iter(
            swirl.filter(|_| radius == Some(i)).map(|_| (-1.0, vec![w.clone().over_radius(), w])),
        )
    };
    let viscous = |i: usize| match fluid.viscosity {
        Some(0.0) => vec![],
        Some(nu) => vec![(-nu / (scaling.unit * scaling.speed), vec![laplacian(i)])],
        None => vec![(-1.0, vec![Functional::scalar(VISCOSITY), laplacian(i)])],
    };
    Equation::new(d)
        .plus(|i| Vec::from_iter(strouhal.map(|strouhal| (strouhal, vec![u(i).rate()]))))
        .plus(|i| (0..d).map(|j| (1.0, vec![u(j), u(i).along(j)])).collect())
        .plus(|i| vec![(1.0, vec![Functional::scalar(PRESSURE).along(i)])])
        .plus(viscous)
        .plus(centrifugal)
        .given(swirl.cloned())
}

/// The fluid with the viscosity used, and the warnings, from how the `windows` of a fit obey the
/// equation. There is at least one.
pub(crate) fn assess(
    asked: Fluid,
    scaling: &Scaling,
    windows: &[Compliance],
) -> (Fluid, Vec<String>) {
    let residual = windows.iter().map(|window| window.relative_residual).fold(0.0, f64::max);
    let mut warnings = Vec::new();
    if residual < LARGEST_RESIDUAL && !windows.iter().all(|window| window.has_converged) {
        warnings.push(
            "the iteration on the Navier–Stokes momentum equation did not converge. Its best fit \
             is kept, but the pressure may be off"
                .into(),
        );
    }
    if asked.viscosity.is_some() {
        return (asked, warnings);
    }
    let estimates =
        || windows.iter().flat_map(|window| &window.coefficients).filter(|c| c.field == VISCOSITY);
    let count = windows.len() as f64;
    let viscosity =
        estimates().map(|c| c.value).sum::<f64>() / count * scaling.unit * scaling.speed;
    let deviation = estimates().map(|c| c.standard_deviation / c.value).sum::<f64>() / count;
    if residual > LARGEST_RESIDUAL || deviation > LARGEST_DEVIATION {
        warnings.push(format!(
            "the samples cannot determine the viscosity: {:e} is only a guess, and the pressure and \
             the forces depend on it. Give it as a number",
            significant(viscosity, 3)
        ));
    }
    (Fluid { viscosity: Some(viscosity), ..asked }, warnings)
}
