//! Divergence-free fields in the plane, from a stream function.
//!
//! They are the curls of W·q, where W is the product of the slip walls and the squares of the
//! no-slip ones. With the q orthonormal for the weight W², the stream functions are orthonormal, and
//! their curls nearly so. That takes no generators and no null space.
//!
//! Buys: accuracy. A fit in a 24-gon at degree 44 is off by 5e-12, through `constrained` by 7e-2.

use super::jacobi::JacobiMatrices;
use super::layout;
use super::operators::Derivatives;
use crate::Result;
use crate::domain::quadrature::Rule;
use crate::domain::{Side, Support, WallCondition};
use crate::limits::monomial_count;
use crate::linalg::{self, Matrix};

/// An orthonormal basis, nested by degree, up to one degree below that of `jacobi`, for which the
/// `rule` is exact. None unless it has the exact `dimensions`: there is also a flow along two
/// parallel walls, and an unbounded domain may have a wall beyond its box.
pub(super) fn fields(
    support: &Support,
    rule: &Rule,
    jacobi: &JacobiMatrices,
    derivatives: &Derivatives,
    dimensions: &[usize],
) -> Result<Option<Matrix>> {
    let power = |side: &Side| if side.condition == WallCondition::NoSlip { 2 } else { 1 };
    let walls = support.closed_sides().flat_map(|side| std::iter::repeat_n(side, power(&side)));
    let factors: usize = walls.clone().map(|side| if side.is_flat() { 1 } else { 2 }).sum();
    // With no walls, the first stream function is a constant.
    let (first, top) = (usize::from(factors == 0), dimensions.len() - 1);
    let count = |k: usize| (k + 1).checked_sub(factors).map_or(0, |j| monomial_count(2, j) - first);
    if dimensions.iter().enumerate().any(|(k, &dimension)| dimension != count(k)) {
        return Ok(None);
    }

    let product = |node: &[f64]| -> f64 { walls.clone().map(|side| side.equation(node)).product() };
    let weighted_product: Vec<f64> =
        rule.nodes.chunks(2).zip(&rule.weights).map(|(x, w)| w * product(x)).collect();
    let mut weights: Vec<f64> =
        weighted_product.iter().zip(&rule.weights).map(|(value, w)| value * value / w).collect();
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    let weighted =
        JacobiMatrices::new(&Rule { nodes: rule.nodes.clone(), weights }, top + 1 - factors)?;
    let mut streams = jacobi.scalars.accumulate(&rule.nodes, dimensions[top], |nodes| {
        let values = weighted.scalars.values(&rule.nodes[2 * nodes.start..2 * nodes.end]);
        let mut values = values.get(.., first..).to_owned();
        linalg::scale_rows(&mut values, &weighted_product[nodes]);
        values
    });
    for j in 0..streams.ncols() {
        let degree = dimensions.partition_point(|&below| below <= j) + 1;
        streams.col_as_slice_mut(j)[monomial_count(2, degree)..].fill(0.0);
    }

    let derivative = |axis: usize| {
        derivatives.along(axis, streams.as_ref()).get(..monomial_count(2, top), ..).to_owned()
    };
    let mut fields = layout::interleave(&[derivative(1), -derivative(0)]);
    let done =
        linalg::orthonormalise(&mut fields).and_then(|_| linalg::orthonormalise(&mut fields));
    Ok(done.map(|_| fields))
}
