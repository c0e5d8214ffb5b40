//! The space that a fit chooses from.

use std::cell::LazyCell;
use std::sync::{Arc, OnceLock};

use super::constrained::Constraints;
use super::cuboid::Cuboid;
use super::generators::Generators;
use super::jacobi::JacobiMatrices;
use super::operators::Derivatives;
use super::walls::Walls;
use super::{Scalars, layout, precise, stream, tangent};
use crate::Result;
use crate::domain::Support;
use crate::linalg::{self, Matrix, View};
use crate::progress::Progress;
use crate::tangent::{Constraint, TangentModule};

/// The most wall flux accepted from the curls of stream functions. Near a sharp corner rounding can
/// exceed it, and the general construction, which removes flux, is used instead.
const FLUX_OF_CURLS: f64 = 3e-12;

/// The fields up to some degree that meet the wall conditions and the constraints, as a basis that
/// is orthonormal in the mean over the region and nested by degree.
pub(crate) struct Space {
    pub(crate) region: Arc<Support>,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) jacobi: JacobiMatrices,
    pub(crate) walls: Walls,
    /// For each axis, the basis fields' components: a column of scalar coefficients each.
    pub(crate) components: Vec<Matrix>,
    /// How many of the fields have at most each degree.
    pub(crate) dimensions: Vec<usize>,
    derivatives: OnceLock<Derivatives>,
}

impl Space {
    /// `dimensions` are the exact ones under the constraints, and end at the wanted degree.
    pub(crate) fn new(
        module: &TangentModule,
        region: Arc<Support>,
        constraints: &[Constraint],
        dimensions: Vec<usize>,
    ) -> Result<Self> {
        let degree = dimensions.len() - 1;
        let _progress = Progress::spinner(format!("building the basis of degree {degree}"));
        let has_streams = region.dimension() == 2 && constraints == [Constraint::DivergenceFree];
        // A stream function has one degree more than its field.
        let top = degree + usize::from(has_streams);
        let rule = LazyCell::new(|| region.rule(2 * top));
        let mut jacobi = match region.polytope().and_then(|polytope| Cuboid::new(polytope, top)) {
            Some(cuboid) => cuboid.jacobi(),
            None => JacobiMatrices::new(&rule, top)?,
        };
        let (derivatives, mut curls) = (OnceLock::new(), None);
        if has_streams {
            let of_streams = Derivatives::new(&jacobi);
            curls = stream::fields(&region, &rule, &jacobi, &of_streams, &dimensions)?;
            jacobi.truncate(degree);
            _ = derivatives.set(of_streams.truncated(jacobi.scalars.len()));
        }
        let cuboid = region.polytope().and_then(|polytope| Cuboid::new(polytope, degree));
        let walls = Walls::new(&region, &jacobi.scalars, cuboid.as_ref())?;
        let mut space = Self {
            region,
            constraints: constraints.to_vec(),
            jacobi,
            walls,
            components: Vec::new(),
            dimensions,
            derivatives,
        };
        let is_tight = |curls: &Matrix| space.walls.flux(degree, curls.as_ref()) < FLUX_OF_CURLS;
        let fields = match curls.filter(is_tight) {
            None => space.in_double_precision(module, cuboid, constraints)?,
            curls => curls,
        };
        let fields = match fields {
            Some(fields) => fields,
            None => precise::fields(
                module.arrangement(),
                &space.region,
                space.scalars(),
                constraints,
                &space.dimensions,
            )?,
        };
        space.components = layout::components(fields.as_ref(), space.region.dimension());
        Ok(space)
    }

    fn in_double_precision(
        &self,
        module: &TangentModule,
        cuboid: Option<Cuboid>,
        constraints: &[Constraint],
    ) -> Result<Option<Matrix>> {
        let scalars = self.scalars();
        let unconstrained: Vec<usize> = (0..=self.degree()).map(|k| module.dimension(k)).collect();
        let mut fields = cuboid.and_then(|cuboid| cuboid.fields(&unconstrained));
        if fields.is_none() {
            let generators = Generators::new(module, &self.region, scalars);
            fields = tangent::fields(&self.jacobi, &generators, &self.walls, &unconstrained)?;
        }
        match fields {
            Some(fields) if unconstrained != self.dimensions => {
                let constraints =
                    Constraints { scalars, derivatives: self.derivatives(), list: constraints };
                constraints.null_space(fields.as_ref(), &unconstrained, &self.dimensions)
            }
            fields => Ok(fields),
        }
    }

    pub(crate) fn scalars(&self) -> &Scalars {
        &self.jacobi.scalars
    }

    pub(crate) fn degree(&self) -> usize {
        self.scalars().degree()
    }

    pub(crate) fn len(&self) -> usize {
        self.dimensions[self.degree()]
    }

    pub(crate) fn derivatives(&self) -> &Derivatives {
        self.derivatives.get_or_init(|| Derivatives::new(&self.jacobi))
    }

    /// The scalar coefficients, a column for each axis, of one combination of the basis fields.
    pub(crate) fn combine(&self, weights: View) -> Matrix {
        let mut field = Matrix::zeros(self.scalars().len(), self.components.len());
        for (q, component) in self.components.iter().enumerate() {
            linalg::add_product(field.subcols_mut(q, 1), 1.0, component.as_ref(), weights);
        }
        field
    }
}
