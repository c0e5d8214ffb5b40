//! A fitted field: evaluate, trace, save, load.

mod evaluate;
pub(crate) mod exact;
mod model;
mod packed;
mod quantity;
mod tables;
pub(crate) mod trace;
mod uncertainty;

use std::sync::{Arc, OnceLock};

use nalgebra::DMatrix;

pub use self::quantity::Quantity;
use self::tables::Tables;
pub(crate) use self::uncertainty::Uncertainty;
use crate::basis::Scalars;
use crate::domain::{BoundingBox, Domain, Polytope};
use crate::linalg::{Matrix, View};
use crate::tangent::Constraint;

/// A polynomial vector field that is tangent to the closed walls of its domain.
#[derive(Clone)]
#[non_exhaustive]
pub struct Field {
    setting: Setting,
    scalars: Scalars,
    coefficients: DMatrix<f64>,
    uncertainty: Option<Arc<Uncertainty>>,
    needs_compensation: OnceLock<bool>,
    velocity_tables: Option<Tables>,
    gradient_tables: Option<Tables>,
}

/// Where a field lives, and what it was made to satisfy.
#[derive(Clone)]
pub(crate) struct Setting {
    pub(crate) domain: Domain,
    /// The box around the data that cuts an unbounded domain down to the region.
    pub(crate) clip: Option<BoundingBox>,
    pub(crate) region: Arc<Polytope>,
    pub(crate) constraints: Vec<Constraint>,
}

impl Field {
    /// `coefficients` has a row for each of the `scalars` and a column for each axis.
    pub(crate) fn new(setting: Setting, scalars: Scalars, coefficients: &Matrix) -> Self {
        let tables = Tables::new(&setting.region, scalars.degree());
        Self {
            coefficients: DMatrix::from_fn(coefficients.nrows(), coefficients.ncols(), |i, q| {
                coefficients[(i, q)]
            }),
            uncertainty: None,
            needs_compensation: OnceLock::new(),
            velocity_tables: tables.clone(),
            gradient_tables: tables,
            setting,
            scalars,
        }
    }

    pub(crate) fn with_uncertainty(self, uncertainty: Option<Uncertainty>) -> Self {
        Self { uncertainty: uncertainty.map(Arc::new), ..self }
    }

    /// The number of coordinates, and of components.
    pub fn dimension(&self) -> usize {
        self.scalars.dimension()
    }

    /// The bound on the polynomials' degree that the fit used.
    pub fn degree(&self) -> usize {
        self.scalars.degree()
    }

    pub(crate) fn domain(&self) -> &Domain {
        &self.setting.domain
    }

    pub(crate) fn region(&self) -> &Polytope {
        &self.setting.region
    }

    pub(crate) fn constraints(&self) -> &[Constraint] {
        &self.setting.constraints
    }

    pub(crate) fn scalars(&self) -> &Scalars {
        &self.scalars
    }

    pub(crate) fn coefficients(&self) -> &DMatrix<f64> {
        &self.coefficients
    }

    /// Over the region. The basis is orthonormal, so this is the norm of the coefficients.
    pub(crate) fn rms_speed(&self) -> f64 {
        self.coefficient_view().norm_l2()
    }

    pub(crate) fn has_uncertainty(&self) -> bool {
        self.uncertainty.is_some()
    }

    fn coefficient_view(&self) -> View<'_> {
        View::from_column_major_slice(
            self.coefficients.as_slice(),
            self.coefficients.nrows(),
            self.dimension(),
        )
    }
}

impl std::fmt::Debug for Field {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Field")
            .field("dimension", &self.dimension())
            .field("degree", &self.degree())
            .finish_non_exhaustive()
    }
}
