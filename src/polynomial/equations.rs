//! From reduced samples to equations in the weights of the basis fields.

use std::borrow::Cow;

use super::basis::Space;
use super::reduce::{GramSums, columns};
use crate::linalg::{self, Matrix, View};
use crate::samples::Quantity;

/// For each component of the quantity, its scalar coefficients: a column for each basis field.
pub(super) fn observed(space: &Space, quantity: Quantity) -> Cow<'_, [Matrix]> {
    let field = &space.components;
    let derivative = |functional| space.derivatives().apply(functional, field);
    match quantity {
        Quantity::Velocity => Cow::Borrowed(field),
        Quantity::Component => vec![linalg::stack_owned(field)].into(),
        _ => quantity.functionals(field.len()).iter().map(derivative).collect(),
    }
}

/// From rows [Φ Y] in the scalars to a block of equations [A b] for each component.
pub(super) fn in_fields(space: &Space, quantity: Quantity, rows: View) -> Vec<Matrix> {
    let (scalars, values) = rows.split_at_col(columns(space, quantity));
    let block = |(c, part): (usize, &Matrix)| {
        faer::concat![[linalg::product(scalars, part.as_ref()), values.subcols(c, 1)]]
    };
    observed(space, quantity).iter().enumerate().map(block).collect()
}

/// The columns of Φ that hold the constant.
fn constants(space: &Space, quantity: Quantity) -> impl Iterator<Item = usize> {
    (0..columns(space, quantity)).step_by(space.scalars().len())
}

/// The size of the quantity for a typical basis field. Whatever is far below it is rounding, as is
/// all of the vorticity of curl-free fields.
fn typical_size(space: &Space, quantity: Quantity) -> f64 {
    let [_, length] = quantity.unit();
    (space.scalars().frame.norm_max() * space.degree() as f64).powi(-length)
}

/// AᵀA, Aᵀb and bᵀb for the weighted equations A w ≈ b.
#[derive(Clone)]
pub(super) struct NormalEquations {
    pub(super) matrix: Matrix,
    pub(super) rhs: Matrix,
    pub(super) squares: f64,
    /// What ‖A‖² is if the basis fields show in the samples at their typical size.
    pub(super) nominal_size: f64,
}

impl NormalEquations {
    pub(super) fn new(space: &Space, quantity: Quantity, sums: &GramSums) -> Self {
        let (parts, mut rhs) = (observed(space, quantity), Matrix::zeros(space.len(), 1));
        for (c, part) in parts.iter().enumerate() {
            linalg::add_product(rhs.as_mut(), 1.0, part.transpose(), sums.rhs().subcols(c, 1));
        }
        Self {
            matrix: linalg::congruence(sums.gram(), &parts),
            rhs,
            squares: sums.squares(),
            nominal_size: constants(space, quantity).map(|j| sums.gram()[(j, j)]).sum::<f64>()
                * typical_size(space, quantity).powi(2),
        }
    }

    pub(super) fn merged(self, other: Self) -> Self {
        Self {
            matrix: self.matrix + other.matrix,
            rhs: self.rhs + other.rhs,
            squares: self.squares + other.squares,
            nominal_size: self.nominal_size + other.nominal_size,
        }
    }
}

/// Equations R w ≈ z with the same sum of squares as the samples, up to the constant `rest`.
/// R is an upper triangle or trapezoid, so its leading columns serve every lower degree.
pub(super) struct TriangularSystem {
    pub(super) upper: Matrix,
    pub(super) target: Matrix,
    pub(super) rest: f64,
    /// The root of [`NormalEquations::nominal_size`].
    pub(super) nominal_norm: f64,
}

impl TriangularSystem {
    /// Merges the sources' QR reductions.
    pub(super) fn from_triangles(space: &Space, triangles: &[(Quantity, Matrix)]) -> Self {
        let norm = |(quantity, triangle): &(Quantity, Matrix)| {
            let norms = constants(space, *quantity).map(|j| triangle.col(j).norm_l2());
            norms.fold(0.0, f64::hypot) * typical_size(space, *quantity)
        };
        let blocks = triangles
            .iter()
            .flat_map(|(quantity, triangle)| in_fields(space, *quantity, triangle.as_ref()));
        Self::from_rows(
            linalg::stack_owned(&blocks.collect::<Vec<_>>()),
            triangles.iter().map(norm).fold(0.0, f64::hypot),
        )
    }

    /// By a QR factorisation of [A b].
    pub(super) fn from_rows(rows: Matrix, nominal_norm: f64) -> Self {
        let (unknowns, all) = (rows.ncols() - 1, linalg::triangularise(rows));
        let (upper, target, _, rest) = all.split_at(all.nrows().min(unknowns), unknowns);
        Self {
            upper: upper.to_owned(),
            target: target.to_owned(),
            rest: linalg::squared_norm(rest),
            nominal_norm,
        }
    }

    /// By Cholesky, with a ridge at the level of rounding, so that the matrix may be singular.
    pub(super) fn from_normal(normal: &NormalEquations) -> Option<Self> {
        let lower = linalg::cholesky_with_ridge(
            normal.matrix.as_ref(),
            f64::EPSILON * normal.nominal_size,
        )?;
        let mut target = normal.rhs.clone();
        linalg::solve_lower(lower.as_ref(), target.as_mut());
        let rest = (normal.squares - linalg::squared_norm(target.as_ref())).max(0.0);
        Some(Self {
            upper: lower.transpose().to_owned(),
            target,
            rest,
            nominal_norm: normal.nominal_size.sqrt(),
        })
    }

    /// R and z for the first `unknowns` basis fields, and the squares that they cannot reach.
    pub(super) fn leading(&self, unknowns: usize) -> (View<'_>, View<'_>, f64) {
        let rows = self.upper.nrows().min(unknowns);
        let (target, beyond) = self.target.split_at_row(rows);
        (self.upper.get(..rows, ..unknowns), target, self.rest + linalg::squared_norm(beyond))
    }
}
