//! The tangent polynomial nearest to any field.

use std::sync::Arc;

use super::field::PolynomialField;
use super::spaces::Spaces;
use crate::Result;
use crate::linalg::{self, Matrix};
use crate::method::{Container, Evaluator, FitOptions};
use crate::tangent::{Constraint, TangentModule};

/// Degrees above the lowest in the plane and in space. Exact coefficients for more take minutes.
const HEADROOM: [usize; 2] = [24, 8];
/// The relative distance at which a degree suffices.
const NEAR_ENOUGH: f64 = 1e-5;

/// The projection in L², and the rms of what it leaves out over the field's rms speed.
pub(crate) fn nearest_polynomial(
    field: &dyn Evaluator,
    container: &Container,
    constraints: &[Constraint],
) -> Result<(PolynomialField, f64)> {
    let (support, d) = (container.support()?, field.dimension());
    let options = FitOptions { constraints: constraints.to_vec(), ..FitOptions::default() };
    let module = Arc::new(TangentModule::compute(&container.domain, &options.engine)?);
    let top = module.lowest_degree() + HEADROOM[usize::from(d > 2)];
    let top = top.min(crate::limits::highest_degree(d));
    let cached = Spaces::new(&container.domain, module, &options)?.get(container, top)?;
    let space = &cached.space;

    let rule = support.rule(3 * top);
    let velocities = field.velocities_from(support.origin(), &rule.nodes);
    let mut weighted = linalg::rows(&velocities, d).to_owned();
    linalg::scale_rows(&mut weighted, &rule.weights);
    let moments =
        space.scalars().accumulate(&rule.nodes, d, |nodes| weighted.get(nodes, ..).to_owned());
    let mut weights = Matrix::zeros(space.len(), 1);
    for (q, component) in space.components.iter().enumerate() {
        linalg::add_product(weights.as_mut(), 1.0, component.transpose(), moments.subcols(q, 1));
    }

    let squares = linalg::dot(&linalg::row_major(weighted.as_ref()), &velocities);
    let distance = |degree: usize| {
        let kept = linalg::squared_norm(weights.get(..space.dimensions[degree], ..));
        (1.0 - kept / squares).max(0.0).sqrt()
    };
    let is_near = |&degree: &usize| space.dimensions[degree] > 0 && distance(degree) <= NEAR_ENOUGH;
    let degree = (0..top).find(is_near).unwrap_or(top);
    let distance = distance(degree);
    weights.get_mut(space.dimensions[degree].., ..).fill(0.0);
    let scalars = space.scalars().truncated(degree);
    let coefficients = space.combine(weights.as_ref()).get(..scalars.len(), ..).to_owned();
    Ok((PolynomialField::new(support, scalars, &coefficients), distance))
}
