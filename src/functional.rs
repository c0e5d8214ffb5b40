//! Linear functionals of the fields at one point: sums of multiples of their derivatives.
//!
//! Every sample measures some, and the terms of an equation are products of them. The methods are
//! given functionals, so they need not know what these stand for.

use std::iter::Sum;
use std::ops::{Add, Mul, Sub};

/// A field beside the velocity, which the splines can fit.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct ScalarField {
    /// In a model file: the `role` of its layers, and of their discontinuous enrichment.
    pub(crate) roles: [&'static str; 2],
    /// The powers of speed and of length in its unit.
    pub(crate) unit: [i32; 2],
    /// Whether it is one number for the whole fluid.
    pub(crate) is_uniform: bool,
    pub(crate) is_zero_on_no_slip_walls: bool,
    /// Whether it changes its sign across the axis of an axisymmetric flow.
    pub(crate) is_odd: bool,
}

impl ScalarField {
    /// One that varies, ignores the walls, and is never saved.
    pub(crate) const fn with_unit(unit: [i32; 2]) -> Self {
        Self {
            roles: ["", ""],
            unit,
            is_uniform: false,
            is_zero_on_no_slip_walls: false,
            is_odd: false,
        }
    }
}

/// Over the density.
pub(crate) const PRESSURE: &ScalarField =
    &ScalarField { roles: ["pressure", "jump"], ..ScalarField::with_unit([2, 0]) };
/// Kinematic.
pub(crate) const VISCOSITY: &ScalarField =
    &ScalarField { roles: ["viscosity", ""], is_uniform: true, ..ScalarField::with_unit([1, 1]) };
/// Stands in for Reynolds stresses that were not measured.
pub(crate) const EDDY_VISCOSITY: &ScalarField =
    &ScalarField { roles: ["eddy-viscosity", ""], ..ScalarField::with_unit([1, 1]) };
/// The velocity across a plane. About an axis it is the swirl.
pub(crate) const OUT_OF_PLANE: &ScalarField = &ScalarField {
    roles: ["w", "w-jump"],
    is_zero_on_no_slip_walls: true,
    is_odd: true,
    ..ScalarField::with_unit([1, 0])
};

const fn stress(roles: [&'static str; 2]) -> ScalarField {
    ScalarField { roles, is_zero_on_no_slip_walls: true, ..ScalarField::with_unit([2, 0]) }
}

/// A component ⟨u′ᵢu′ⱼ⟩ of the Reynolds stresses.
pub(crate) struct Stress {
    pub(crate) axes: [usize; 2],
    pub(crate) field: &'static ScalarField,
}

const STRESSES: [Stress; 6] = [
    Stress { axes: [0, 0], field: &stress(["uu", "uu-jump"]) },
    Stress { axes: [0, 1], field: &ScalarField { is_odd: true, ..stress(["uv", "uv-jump"]) } },
    Stress { axes: [1, 1], field: &stress(["vv", "vv-jump"]) },
    Stress { axes: [2, 2], field: &stress(["ww", "ww-jump"]) },
    Stress { axes: [0, 2], field: &stress(["uw", "uw-jump"]) },
    Stress { axes: [1, 2], field: &stress(["vw", "vw-jump"]) },
];

impl Stress {
    /// In the order that samples and tables have. There are some only in the plane and in space.
    pub(crate) fn all(dimension: usize) -> &'static [Self] {
        match dimension {
            2 => &STRESSES[..3],
            3 => &STRESSES,
            _ => &[],
        }
    }

    /// The place in that order of the component for two axes of space.
    pub(crate) fn index(i: usize, j: usize) -> usize {
        [[0, 1, 4], [1, 2, 5], [4, 5, 3]][i][j]
    }

    pub(crate) fn name(&self) -> &'static str {
        self.field.roles[0]
    }

    pub(crate) fn is_normal(&self) -> bool {
        self.axes[0] == self.axes[1]
    }
}

/// Those that a model file may hold.
pub(crate) fn scalar_fields() -> impl Iterator<Item = &'static ScalarField> {
    let stresses = Stress::all(3).iter().map(|stress| stress.field);
    [PRESSURE, VISCOSITY, EDDY_VISCOSITY, OUT_OF_PLANE].into_iter().chain(stresses)
}

/// One of the unknown fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variable {
    Velocity,
    Scalar(&'static ScalarField),
}

impl Variable {
    /// The powers of speed and of length in its unit.
    pub(crate) fn unit(self) -> [i32; 2] {
        match self {
            Self::Velocity => [1, 0],
            Self::Scalar(field) => field.unit,
        }
    }

    /// Whether a component changes its sign with the coordinate that is the `radius`.
    pub(crate) fn is_odd(self, component: usize, radius: usize) -> bool {
        match self {
            Self::Velocity => component == radius,
            Self::Scalar(field) => field.is_odd,
        }
    }

    pub(crate) fn is_uniform(self) -> bool {
        matches!(self, Self::Scalar(field) if field.is_uniform)
    }
}

/// A multiple of one partial derivative of one component.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Derivative {
    pub(crate) factor: f64,
    pub(crate) variable: Variable,
    pub(crate) component: usize,
    pub(crate) axes: Vec<usize>,
    pub(crate) in_time: bool,
    /// The power of the radius that it is then divided by.
    pub(crate) over_radius: i32,
}

/// Its terms have one unit.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Functional(Vec<Derivative>);

impl Functional {
    pub(crate) fn velocity(component: usize) -> Self {
        Self::value(Variable::Velocity, component)
    }

    pub(crate) fn scalar(field: &'static ScalarField) -> Self {
        Self::value(Variable::Scalar(field), 0)
    }

    fn value(variable: Variable, component: usize) -> Self {
        Self(vec![Derivative {
            factor: 1.0,
            variable,
            component,
            axes: Vec::new(),
            in_time: false,
            over_radius: 0,
        }])
    }

    /// The derivative along an axis.
    pub(crate) fn along(mut self, axis: usize) -> Self {
        self.0.iter_mut().for_each(|term| term.axes.push(axis));
        self
    }

    /// The first derivative in time.
    pub(crate) fn rate(mut self) -> Self {
        self.0.iter_mut().for_each(|term| term.in_time = true);
        self
    }

    /// Divided by the distance from the axis, after all derivatives.
    pub(crate) fn over_radius(mut self) -> Self {
        self.0.iter_mut().for_each(|term| term.over_radius += 1);
        self
    }

    pub(crate) fn laplacian(self, dimension: usize) -> Self {
        (0..dimension).map(|q| self.clone().along(q).along(q)).sum()
    }

    pub(crate) fn terms(&self) -> &[Derivative] {
        &self.0
    }

    /// The powers of speed and of length in its unit.
    pub(crate) fn unit(&self) -> [i32; 2] {
        self.0.first().map_or([0, 0], |term| {
            let ([speed, length], in_time) = (term.variable.unit(), i32::from(term.in_time));
            [speed + in_time, length - in_time - term.axes.len() as i32 - term.over_radius]
        })
    }

    /// The sign that it takes when each axis is multiplied by its entry of `mirror`.
    pub(crate) fn parity(&self, mirror: &[f64]) -> f64 {
        self.0.first().map_or(1.0, |term| {
            let own = (term.variable == Variable::Velocity).then_some(&term.component);
            term.axes.iter().chain(own).map(|&q| mirror[q]).product()
        })
    }
}

/// Entry `i * dimension + j` is ∂u_i/∂x_j.
pub(crate) fn gradient(dimension: usize) -> Vec<Functional> {
    let entry = |e: usize| Functional::velocity(e / dimension).along(e % dimension);
    (0..dimension * dimension).map(entry).collect()
}

pub(crate) fn divergence(dimension: usize) -> Functional {
    (0..dimension).map(|q| Functional::velocity(q).along(q)).sum()
}

/// A component for each pair of axes: the usual one in the plane, and the usual three in space.
pub(crate) fn curl(dimension: usize) -> Vec<Functional> {
    let pairs = match dimension {
        3 => vec![(1, 2), (2, 0), (0, 1)],
        _ => (0..dimension).flat_map(|q| (0..q).map(move |p| (p, q))).collect(),
    };
    let u = Functional::velocity;
    pairs.into_iter().map(|(p, q)| u(q).along(p) - u(p).along(q)).collect()
}

/// What functionals of the velocity, or of its [`gradient`], measure at some points. The one table
/// that they need is asked for, with a row for each point.
pub(crate) fn measure(
    functionals: &[Functional],
    dimension: usize,
    velocities: impl FnOnce() -> Vec<f64>,
    gradients: impl FnOnce() -> Vec<f64>,
) -> Vec<f64> {
    let order = usize::from(functionals.iter().any(|own| own.0.iter().any(|t| !t.axes.is_empty())));
    let place = |term: &Derivative| {
        assert!(term.is_of_velocity() && term.axes.len() == order, "{term:?} is not in the table");
        (term.factor, term.axes.iter().fold(term.component, |place, q| place * dimension + q))
    };
    let places: Vec<Vec<_>> = functionals.iter().map(|f| f.0.iter().map(place).collect()).collect();
    let of_point = |row: &[f64], terms: &[(f64, usize)]| -> f64 {
        terms.iter().map(|&(factor, place)| factor * row[place]).sum()
    };
    let table = if order == 0 { velocities() } else { gradients() };
    let rows = table.chunks(dimension.pow(order as u32 + 1));
    rows.flat_map(|row| places.iter().map(|terms| of_point(row, terms))).collect()
}

impl Derivative {
    /// Whether the velocity at one instant determines it.
    pub(crate) fn is_of_velocity(&self) -> bool {
        self.variable == Variable::Velocity && !self.in_time
    }
}

impl Add for Functional {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self([self.0, other.0].concat())
    }
}

impl Sub for Functional {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Functional {
    type Output = Self;

    fn mul(mut self, factor: f64) -> Self {
        self.0.iter_mut().for_each(|term| term.factor *= factor);
        self
    }
}

impl Sum for Functional {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rigid_rotation_has_twice_its_rate_for_curl_and_no_divergence() {
        // u = (1, 2, 3) × x
        let gradient = || vec![0.0, -3.0, 2.0, 3.0, 0.0, -1.0, -2.0, 1.0, 0.0];
        assert_eq!(measure(&curl(3), 3, Vec::new, gradient), [2.0, 4.0, 6.0]);
        assert_eq!(measure(&[divergence(3)], 3, Vec::new, gradient), [0.0]);
    }

    #[test]
    fn the_curl_is_a_pseudovector_in_the_unit_of_a_frequency() {
        let signs = Vec::from_iter(curl(3).iter().map(|part| part.parity(&[-1.0, 1.0, 1.0])));
        assert_eq!((signs, curl(3)[0].unit()), (vec![1.0, -1.0, -1.0], [1, -1]));
    }
}
