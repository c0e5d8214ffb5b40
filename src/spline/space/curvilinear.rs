//! An operator on the true fields of a meridional plane or a sphere, as one on the weighted splines.
//!
//! About an axis, Stokes's stream function (Batchelor, 1967) is r²φ, and the splines are φ. So there is
//! no flow through the axis, and nothing is divided by the radius there.
//! Each field is even or odd in r.
//!
//! On the sphere, the splines give a flux F in the plane of longitude and latitude. With k the length
//! of a degree of longitude over that in the middle, the velocity is (F₁, F₂/k). That is the Piola
//! transform, which keeps a field tangent and free of divergence.

use super::operator::{Block, Form, Operator};
use super::scaling::Scaling;
use super::walls::Walls;
use crate::functional::Variable;
use crate::jet::{Jet, Taylor, exponents, rank};

/// A function, or the weights for its Taylor coefficients.
type Terms = Taylor<2, 10>;

/// Of x and y, in each term.
const POWERS: [[usize; 3]; 10] = {
    let (mut all, mut term) = ([[0; 3]; 10], 0);
    while term < 10 {
        (all[term], term) = (exponents(2, term), term + 1);
    }
    all
};

/// What is divided by the radius is taken no nearer the axis, in the scaled unit. Single precision
/// then leaves it three digits.
const LEAST_RADIUS: f64 = 1e-4;

/// Also returns the point to take it at, whose radius is never negative.
pub(super) fn on_splines(
    walls: &Walls,
    point: &[f64; 3],
    operator: &Operator,
) -> ([f64; 3], Operator) {
    let (scaling, mut point) = (&walls.scaling, *point);
    let radius = scaling.coordinates.radius().map(|q| {
        let divides = operator.blocks.iter().any(|block| block.over_radius > 0);
        let least = if divides { LEAST_RADIUS * scaling.unit } else { 0.0 };
        let signed = point[q].abs().max(least).copysign(point[q]) / scaling.unit;
        point[q] = point[q].abs().max(least);
        (q, signed)
    });
    let mut planar = Operator::zero(2, walls.form, operator.rows());
    for block @ &Block { variable, in_time, .. } in &operator.blocks {
        let is_curl = variable == Variable::Velocity && walls.form == Form::Curl;
        let target = planar.block_of(variable, in_time, 0);
        target.order = target.order.max(block.order + usize::from(is_curl));
        for (given, sums) in block.rows().zip(target.rows_mut()) {
            if given.iter().flatten().all(|&weight| weight == 0.0) {
                continue;
            }
            let own = |c: usize| {
                Taylor(std::array::from_fn(|term| given.get(c).map_or(0.0, |own| own[term])))
            };
            let parts = match radius {
                Some((q, r)) => [0, 1].map(|c| {
                    let parity = if variable.is_odd(c, q) { r.signum() } else { 1.0 };
                    reflected(own(c), q, r.signum()) * (parity * r.powi(-block.over_radius))
                }),
                None if variable == Variable::Velocity => {
                    on_flux(scaling, &point, [own(0), own(1)])
                }
                None => [own(0), own(1)],
            };
            let parts = if is_curl { [on_potential(parts, radius); 2] } else { parts };
            for (sum, part) in sums.iter_mut().zip(parts) {
                sum.iter_mut().zip(part.0).for_each(|(sum, weight)| *sum += weight);
            }
        }
    }
    (point, planar)
}

/// With `sign` for each derivative along an axis.
fn reflected(weights: Terms, axis: usize, sign: f64) -> Terms {
    Taylor(std::array::from_fn(|term| weights.0[term] * [1.0, sign][POWERS[term][axis] % 2]))
}

/// From weights for the velocity on the sphere. Its first derivatives are covariant. Higher ones only
/// tell how steep a flow is, and are left as in the plane.
fn on_flux(scaling: &Scaling, point: &[f64; 3], [mut east, mut north]: [Terms; 2]) -> [Terms; 2] {
    let (step, (sin, cos)) = (scaling.unit.to_radians(), point[1].to_radians().sin_cos());
    let latitude = Terms::variables(&[0.0; 2])[1] * step;
    let stretch =
        latitude.compose([cos, -sin, -cos / 2.0, sin / 6.0, 0.0]).recip() * scaling.aspect();
    let turning = step * sin / cos;
    (east.0[0], north.0[0]) = (east.0[0] + turning * north.0[1], north.0[0] - turning * east.0[1]);
    east.0[1] *= stretch.value();
    north.0[1] *= stretch.value();
    [east, stretch.pull_back(&north.0)]
}

/// From weights for (ψ_y, −ψ_x); or about an axis, for those over r, with ψ = r²φ.
fn on_potential([u, v]: [Terms; 2], radius: Option<(usize, f64)>) -> Terms {
    let part = |weights: Terms, axis: usize| match radius {
        None => before_derivative(weights, axis),
        Some((q, r)) => {
            let r = Terms::variables(&[r.abs(); 2])[q];
            before_derivative(r.pull_back(&weights.0), axis)
                + weights * (2.0 * f64::from(axis == q))
        }
    };
    part(u, 1) - part(v, 0)
}

/// The weights for a function that measure what these do of its derivative along an axis.
fn before_derivative(weights: Terms, axis: usize) -> Terms {
    Taylor(std::array::from_fn(|term| {
        let mut powers = POWERS[term];
        let power = powers[axis];
        powers[axis] = power.saturating_sub(1);
        power as f64 * weights.0[rank(2, powers)]
    }))
}
