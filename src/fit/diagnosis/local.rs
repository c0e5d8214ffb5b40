//! Local quadratic regression on the nearest samples (Cleveland and Devlin, 1988), with equal
//! weights. For n neighbours and p monomials in X,
//!
//! ```text
//! β = (XᵀX)⁻¹ Xᵀu,   cov β = s² (XᵀX)⁻¹,   s² = |u − Xβ|² / (n − p)
//! ```
//!
//! It knows nothing of walls, constraints or methods, so it can test them. Noise, outliers and
//! unresolved detail raise s², and so widen its error bars.

use crate::linalg::{self, Matrix};
use crate::samples::{Dataset, Quantity, Samples};
use crate::statistics::median;

/// A velocity and its gradient at one point.
pub(super) struct LocalQuadratic {
    pub(super) position: Vec<f64>,
    /// The distance of the farthest neighbour.
    pub(super) radius: f64,
    /// A column for each component: its value, its slopes, and then its curvatures.
    coefficients: Matrix,
    /// Of each row of `coefficients`.
    variances: Vec<f64>,
    noise_variance: f64,
    /// The velocities of the two nearest samples.
    pub(super) nearest: [Vec<f64>; 2],
    /// The distance of the nearest neighbour over that of the farthest.
    pub(super) remoteness: f64,
}

/// The velocities of all previews that are not down-weighted, in the plane or in space.
pub(super) fn inlier_velocities(data: &Dataset) -> Option<Samples> {
    let is_usable = |s: &Samples| s.quantity == Quantity::Velocity && matches!(s.dimension, 2 | 3);
    let previews = data.previews().enumerate().filter(|(_, preview)| is_usable(preview));
    let inliers = previews.map(|(source, preview)| {
        let weights = data.preview_weights(source);
        preview.select((0..preview.len()).filter(|&i| weights[i] > 0.5)).without_extras()
    });
    inliers.reduce(|mut all, more| {
        all.extend(&more);
        all
    })
}

/// Velocity samples, and how many of them make a neighbourhood.
pub(super) struct Neighbourhoods<'a> {
    samples: &'a Samples,
    size: usize,
}

impl<'a> Neighbourhoods<'a> {
    /// The largest size that a quadratic can follow, since that averages most noise away. None if
    /// the samples are too few.
    pub(super) fn new(samples: &'a Samples) -> Option<Self> {
        const TEST_POINTS: usize = 40;
        const TOLERATED_RISE: f64 = 1.5;
        let least = (samples.dimension + 1) * (samples.dimension + 2);
        let noise = |size: usize| {
            let flows = Self { samples, size }.at_samples(TEST_POINTS);
            median(flows.iter().map(|flow| flow.noise_variance))
        };
        let floor = (samples.len() >= 3 * least / 2).then(|| noise(least))??;
        let larger = [4 * least, 16 * least].into_iter().take_while(|&size| {
            4 * size <= samples.len() && noise(size).is_some_and(|n| n <= TOLERATED_RISE * floor)
        });
        Some(Self { samples, size: larger.last().unwrap_or(least) })
    }

    /// The quadratics at about `count` of the samples.
    pub(super) fn at_samples(&self, count: usize) -> Vec<LocalQuadratic> {
        let rows = (0..self.samples.len()).step_by(self.samples.len().div_ceil(count));
        rows.filter_map(|i| self.at(self.samples.position(i))).collect()
    }

    pub(super) fn at(&self, point: &[f64]) -> Option<LocalQuadratic> {
        /// Neighbours on two lines do not determine a quadratic. A ridge gives it a large variance
        /// instead.
        const RIDGE: f64 = 1e-6;
        let (d, neighbours) = (point.len(), self.samples.nearest(point, self.size));
        let radius = Some(neighbours.last()?.0).filter(|&radius| radius > 0.0)?;
        let terms = |&(_, i): &(f64, usize)| {
            let offsets = self.samples.position(i).iter().zip(point).map(|(x, p)| (x - p) / radius);
            let factors: Vec<f64> = std::iter::once(1.0).chain(offsets).collect();
            let pairs = (0..=d).flat_map(|p| (p..=d).map(move |q| (p, q)));
            pairs.map(|(p, q)| factors[p] * factors[q]).collect::<Vec<_>>()
        };
        let design: Vec<f64> = neighbours.iter().flat_map(terms).collect();
        let design = linalg::rows(&design, design.len() / neighbours.len());
        let values =
            Matrix::from_fn(neighbours.len(), d, |i, q| self.samples.value(neighbours[i].1)[q]);
        let lower = linalg::cholesky_with_ridge(linalg::gram(design).as_ref(), RIDGE)?;
        let inverse = linalg::inverse_from_cholesky(lower.as_ref());
        let load = linalg::product(design.transpose(), values.as_ref());
        let mut coefficients = linalg::product(inverse.as_ref(), load.as_ref());
        let residuals = linalg::product(design, coefficients.as_ref()) - &values;
        let noise_variance =
            residuals.squared_norm_l2() / (d * (design.nrows() - design.ncols())) as f64;
        let units: Vec<f64> = std::iter::once(1.0).chain(vec![radius.recip(); d]).collect();
        linalg::scale_rows(&mut coefficients, &units);
        let variance = |(j, unit): (usize, &f64)| noise_variance * inverse[(j, j)] * unit * unit;
        Some(LocalQuadratic {
            position: point.to_vec(),
            radius,
            coefficients,
            variances: units.iter().enumerate().map(variance).collect(),
            noise_variance,
            nearest: [0, 1].map(|rank| self.samples.value(neighbours[rank].1).to_vec()),
            remoteness: neighbours[0].0 / radius,
        })
    }
}

impl LocalQuadratic {
    pub(super) fn velocity(&self, component: usize) -> f64 {
        self.coefficients[(0, component)]
    }

    pub(super) fn velocity_variance(&self) -> f64 {
        self.variances[0]
    }

    pub(super) fn slope(&self, component: usize, axis: usize) -> f64 {
        self.coefficients[(1 + axis, component)]
    }

    pub(super) fn divergence_variance(&self) -> f64 {
        self.variances[1..].iter().sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quadratic_flow_is_continued_exactly() {
        let points: Vec<[f64; 2]> = (0..36).map(|i| [i % 6, i / 6].map(f64::from)).collect();
        let values: Vec<_> = points.iter().map(|[x, y]| [x * y + 2.0, y * y - 3.0 * x]).collect();
        let samples = Samples::velocities(&points, &values).unwrap();
        let flow = Neighbourhoods::new(&samples).unwrap().at(&[-0.5, 2.0]).unwrap();
        let found = [flow.velocity(0), flow.velocity(1), flow.slope(0, 1), flow.slope(1, 0)];
        for (found, known) in found.into_iter().zip([1.0, 5.5, -0.5, -3.0]) {
            assert!((found - known).abs() < 1e-2, "{found} is not {known}");
        }
    }
}
