//! A fitted field of either kind: evaluate, trace, save, load.

mod checksum;
mod evaluate;
mod exact;
mod forces;
#[cfg(test)]
pub(crate) mod formula;
mod loads;
mod model;
mod stresses;
mod time;
pub(crate) mod trace;

use std::any::Any;
use std::sync::Arc;

pub(crate) use self::forces::ByObstacle;
pub(crate) use self::loads::UNRESOLVED_SHEAR;
pub use self::loads::WallLoad;
use crate::domain::{Domain, Region};
use crate::method::{Container, Evaluator, Method};
use crate::polynomial::PolynomialField;
use crate::spline::OutOfPlane;
use crate::tangent::Constraint;

/// A vector field that is tangent to the closed walls of its domain.
#[derive(Clone)]
#[non_exhaustive]
pub struct Field {
    container: Arc<Container>,
    constraints: Vec<Constraint>,
    evaluator: Arc<dyn Evaluator>,
    out_of_plane: Option<OutOfPlane>,
}

impl Field {
    pub(crate) fn new(
        container: Arc<Container>,
        constraints: &[Constraint],
        evaluator: Arc<dyn Evaluator>,
    ) -> Self {
        Self { container, constraints: constraints.to_vec(), evaluator, out_of_plane: None }
    }

    pub(crate) fn with_out_of_plane(self, out_of_plane: Option<OutOfPlane>) -> Self {
        Self { out_of_plane, ..self }
    }

    /// The number of coordinates, and of components.
    pub fn dimension(&self) -> usize {
        self.evaluator.dimension()
    }

    /// The bound on the degree of the polynomial, or of a spline's pieces.
    pub fn degree(&self) -> usize {
        self.evaluator.degree()
    }

    /// Which method made the field. Never [`Method::Auto`].
    pub fn method(&self) -> Method {
        self.evaluator.method()
    }

    /// The domain that it was fitted in.
    pub fn domain(&self) -> &Domain {
        &self.container.domain
    }

    /// The lowest and highest corner of the box around the domain, or around the part of an
    /// unbounded one that was fitted.
    pub fn bounds(&self) -> (Vec<f64>, Vec<f64>) {
        let bounds = self.region().bounding_box();
        (bounds.min.clone(), bounds.max.clone())
    }

    pub(crate) fn region(&self) -> &Region {
        &self.container.region
    }

    pub(crate) fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// For the exports that are about polynomials.
    pub(crate) fn polynomial(&self) -> Option<&PolynomialField> {
        (&*self.evaluator as &dyn Any).downcast_ref()
    }

    pub(crate) fn rms_speed(&self) -> f64 {
        self.evaluator.rms_speed()
    }

    /// A number that tells this field from another, and survives saving.
    pub(crate) fn fingerprint(&self) -> f64 {
        self.polynomial().map_or_else(|| self.rms_speed(), |field| field.coefficients.sum())
    }

    pub(crate) fn has_uncertainty(&self) -> bool {
        self.evaluator.standard_deviations(&[]).is_some()
    }
}

impl std::fmt::Debug for Field {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Field")
            .field("method", &self.method())
            .field("dimension", &self.dimension())
            .field("degree", &self.degree())
            .finish_non_exhaustive()
    }
}
