//! One exact field, as a product.

use super::Hypersurfaces;
use crate::algebra::number::NumberField;
use crate::algebra::{Polynomial, PrimeField, Reduction, Vector, integral_scale, vector_degree};

/// The field `core`·∏ ĥᵢ over `walls`. The core is homogeneous, with integral coordinates.
#[derive(Clone, Debug)]
pub(crate) struct Generator {
    /// Rising.
    pub(crate) walls: Vec<usize>,
    pub(crate) core: Vector<NumberField>,
    degree: usize,
}

impl Generator {
    /// A multiple of this product, with coprime integral coordinates.
    pub(super) fn new(
        arrangement: &Hypersurfaces,
        walls: Vec<usize>,
        core: &[Polynomial<NumberField>],
    ) -> Self {
        let scale = integral_scale(core.iter().flat_map(Polynomial::coefficients));
        let degree = arrangement.degree_of(&walls) + vector_degree(core).unwrap_or(0);
        let core = core.iter().map(|entry| entry.scaled(&arrangement.field, &scale)).collect();
        Self { walls, core, degree }
    }

    /// A multiple of an expanded field, with the slip walls that divide it taken out.
    pub(super) fn factor(arrangement: &Hypersurfaces, vector: &[Polynomial<NumberField>]) -> Self {
        let field = &arrangement.field;
        let Self { mut walls, mut core, .. } = Self::new(arrangement, Vec::new(), vector);
        for &wall in &arrangement.slip {
            let form = arrangement.form(wall);
            if let Some(quotient) =
                core.iter().map(|entry| entry.divided_by(field, &form)).collect()
            {
                core = quotient;
                walls.push(wall);
            }
        }
        Self::new(arrangement, walls, &core)
    }

    pub(crate) fn degree(&self) -> usize {
        self.degree
    }

    pub(super) fn core_degree(&self) -> usize {
        vector_degree(&self.core).unwrap_or(0)
    }

    pub(super) fn is_tangent(&self, arrangement: &Hypersurfaces) -> bool {
        arrangement.is_tangent(&self.walls, &self.core)
    }

    /// The same field, made to vanish on the no-slip walls.
    pub(super) fn with_no_slip(&self, arrangement: &Hypersurfaces) -> Self {
        let mut walls = [self.walls.as_slice(), &arrangement.no_slip].concat();
        walls.sort_unstable();
        let degree = self.degree + arrangement.degree_of(&arrangement.no_slip);
        Self { walls, core: self.core.clone(), degree }
    }

    /// The multiple whose first coefficient is a positive integer, which reads best.
    pub(super) fn normalised(&self, arrangement: &Hypersurfaces) -> Self {
        let field = &arrangement.field;
        let first = self.core.iter().flat_map(Polynomial::coefficients).next();
        let scale = first.map_or(1.into(), |first| first.inverse());
        let core: Vec<_> = self.core.iter().map(|entry| entry.scaled(field, &scale)).collect();
        Self::new(arrangement, self.walls.clone(), &core)
    }

    /// Expanded, modulo the prime of the reduced arrangement.
    pub(super) fn reduce(
        &self,
        reduction: &Reduction,
        reduced: &Hypersurfaces<PrimeField>,
    ) -> Option<Vector<PrimeField>> {
        let core = self.core.iter().map(|entry| entry.try_map(|c| reduction.apply(c)));
        Some(reduced.expand(&self.walls, &core.collect::<Option<Vec<_>>>()?))
    }
}
