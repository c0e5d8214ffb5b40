//! The space that a fit chooses from.

use std::sync::{Arc, OnceLock};

use super::calculus::Calculus;
use super::constrained::Constraints;
use super::cuboid::Cuboid;
use super::generators::Generators;
use super::operators::Derivatives;
use super::walls::Walls;
use super::{Scalars, layout, precise, tangent};
use crate::Result;
use crate::domain::quadrature::Rule;
use crate::domain::{Domain, Polytope};
use crate::linalg::{self, Matrix, View};
use crate::progress::Progress;
use crate::tangent::{Constraint, TangentModule};

/// The fields up to some degree that meet the wall conditions and the constraints, as a basis that
/// is orthonormal in the mean over the region and nested by degree.
pub(crate) struct Space {
    pub(crate) region: Arc<Polytope>,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) calculus: Calculus,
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
        domain: &Domain,
        module: &TangentModule,
        region: Arc<Polytope>,
        constraints: &[Constraint],
        dimensions: Vec<usize>,
    ) -> Result<Self> {
        let degree = dimensions.len() - 1;
        let _progress = Progress::spinner(format!("building the basis of degree {degree}"));
        let cuboid = Cuboid::new(&region, degree);
        let calculus = match &cuboid {
            Some(cuboid) => cuboid.calculus(),
            None => Calculus::new(&Rule::on_polytope(&region, 2 * degree), degree)?,
        };
        let walls = Walls::new(&region, &calculus.scalars, cuboid.as_ref())?;
        let mut space = Self {
            region,
            constraints: constraints.to_vec(),
            calculus,
            walls,
            components: Vec::new(),
            dimensions,
            derivatives: OnceLock::new(),
        };
        let fields = match space.in_double_precision(domain, module, cuboid, constraints)? {
            Some(fields) => fields,
            None => precise::fields(
                domain,
                &space.region,
                space.scalars(),
                constraints,
                &space.dimensions,
            )?,
        };
        space.components = layout::components(fields.as_ref(), domain.dimension());
        Ok(space)
    }

    fn in_double_precision(
        &self,
        domain: &Domain,
        module: &TangentModule,
        cuboid: Option<Cuboid>,
        constraints: &[Constraint],
    ) -> Result<Option<Matrix>> {
        let scalars = self.scalars();
        let unconstrained: Vec<usize> = (0..=self.degree()).map(|k| module.dimension(k)).collect();
        let mut fields = cuboid.and_then(|cuboid| cuboid.fields(&unconstrained));
        if fields.is_none() {
            let generators = Generators::new(domain, module, &self.region, scalars);
            fields = tangent::fields(&self.calculus, &generators, &self.walls, &unconstrained)?;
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
        &self.calculus.scalars
    }

    pub(crate) fn degree(&self) -> usize {
        self.scalars().degree()
    }

    pub(crate) fn len(&self) -> usize {
        self.dimensions[self.degree()]
    }

    pub(crate) fn derivatives(&self) -> &Derivatives {
        let axes = 0..self.region.dimension();
        self.derivatives
            .get_or_init(|| Derivatives(axes.map(|q| self.calculus.derivative(q)).collect()))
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
