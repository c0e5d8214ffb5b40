//! The priors themselves. Each is a Gaussian of unit expected energy: independent amplitudes on a
//! set of modes. Lengths are in units of the region's least width, so none depends on the user's.

use std::borrow::Cow;

use super::parameters::PRIORS;
use crate::domain::{Side, WallCondition};
use crate::linalg::{self, Matrix};
use crate::polynomial::basis::Space;
use crate::{Error, Result};

/// Priors that share their modes.
pub(super) struct Family {
    pub(super) label: String,
    /// A column of weights for each mode; none if the modes are the basis fields themselves.
    pub(super) modes: Option<Matrix>,
    /// For each prior, the deviations of the leading modes; the others have none.
    pub(super) spectra: Vec<Vec<f64>>,
}

impl Family {
    /// The one prior with covariance root · rootᵀ.
    fn single(label: String, root: Matrix) -> Self {
        Self { label, spectra: vec![vec![root.norm_l2().recip(); root.ncols()]], modes: Some(root) }
    }

    /// The root of the first prior's covariance.
    fn root(&self, size: usize) -> Matrix {
        let deviations = &self.spectra[0];
        let mut root = self.modes.as_ref().map_or_else(
            || Matrix::identity(size, deviations.len()),
            |m| m.get(.., ..deviations.len()).to_owned(),
        );
        linalg::scale_columns(&mut root, |j| deviations[j]);
        root
    }
}

/// Standard deviations of unit total variance, from variances in descending order.
fn spectrum(variances: impl Iterator<Item = f64>) -> Vec<f64> {
    let variances: Vec<f64> = variances.collect();
    let total: f64 = variances.iter().sum();
    variances
        .iter()
        .map(|variance| (variance / total).sqrt())
        .take_while(|&deviation| deviation > 1e-9)
        .collect()
}

/// Orthonormal fields in a space, in order of degree.
pub(super) struct Subspace<'a> {
    space: &'a Space,
    components: Cow<'a, [Matrix]>,
    degrees: Vec<f64>,
    /// The fields as weights of the space's; none if they are the same.
    embedding: Option<Matrix>,
}

impl<'a> Subspace<'a> {
    pub(super) fn whole(space: &'a Space) -> Self {
        let degrees = (0..space.len())
            .map(|j| space.dimensions.partition_point(|&below| below <= j) as f64)
            .collect();
        Self { space, components: Cow::Borrowed(&space.components), degrees, embedding: None }
    }

    /// The fields with no divergence to speak of, if there are any. A prior needs no exact rank.
    pub(super) fn solenoidal(&self) -> Result<Option<Self>> {
        const NEGLIGIBLE: f64 = 1e-8;
        // A small penalty on the degree makes the same eigendecomposition sort the null fields by
        // it.
        let top = self.space.degree() as f64 + 1.0;
        let mut energy =
            linalg::gram(self.space.derivatives().divergence(&self.components).as_ref());
        let unit = NEGLIGIBLE * energy.norm_max() / top;
        self.degrees.iter().enumerate().for_each(|(j, degree)| energy[(j, j)] += unit * degree);
        let (values, vectors) = linalg::eigen(energy.as_ref())?;
        let degrees: Vec<f64> =
            values.iter().map(|value| value / unit).take_while(|&degree| degree < top).collect();
        let embedding = vectors.get(.., ..degrees.len()).to_owned();
        let components = self
            .components
            .iter()
            .map(|part| linalg::product(part.as_ref(), embedding.as_ref()))
            .collect();
        Ok((!degrees.is_empty()).then_some(Self {
            space: self.space,
            components,
            degrees,
            embedding: Some(embedding),
        }))
    }

    /// The same priors in terms of the whole space.
    pub(super) fn embed(&self, family: Family) -> Family {
        let Some(embedding) = &self.embedding else { return family };
        let modes = family.modes.map_or_else(
            || embedding.clone(),
            |modes| linalg::product(embedding.as_ref(), modes.as_ref()),
        );
        Family {
            label: format!("divergence-free {}", family.label),
            modes: Some(modes),
            spectra: family.spectra,
        }
    }

    /// The fields nearest to uniform flows, if a wall is open to let one through.
    pub(super) fn mean_flow(&self) -> Option<Family> {
        let is_open = self.space.region.has_opening();
        let (size, d) = (self.degrees.len(), self.components.len());
        let root = Matrix::from_fn(size, d, |j, q| self.components[q][(0, j)]);
        (is_open && root.norm_l2() > 0.5).then(|| Family::single("mean flow".into(), root))
    }

    /// Coefficients that decay with the degree, as those of an analytic flow or of one with corner
    /// singularities do. Polynomials of one degree have their finest detail at the walls.
    pub(super) fn by_degree(&self) -> Family {
        let steps = || self.degrees.iter().map(|degree| 0.5 * (degree - self.degrees[0]) + 1.0);
        let decay = |(power, rate): (i32, f64)| {
            spectrum(steps().map(|k| k.powi(-power) * (-rate * k).exp()))
        };
        Family {
            label: "decay with degree".into(),
            modes: None,
            spectra: PRIORS.decay_powers_and_rates.iter().copied().map(decay).collect(),
        }
    }

    /// Stationary kernels, as Gaussian and Matérn spectral densities on the eigenfields of the
    /// Laplacian (after Solin and Särkkä, 2020).
    pub(super) fn stationary(&self) -> Result<Family> {
        let (n, d) = (self.space.scalars().len(), self.components.len());
        let mut stiffness = Matrix::zeros(n, n);
        for derivative in (0..d).map(|axis| self.space.derivatives().matrix(axis)) {
            linalg::add_symmetric_product(
                &mut stiffness,
                self.space.region.least_width().powi(2),
                derivative,
                derivative,
            );
        }
        let (squares, modes) =
            linalg::eigen(linalg::congruence(stiffness.as_ref(), &self.components).as_ref())?;
        let excess = || squares.iter().map(|square| square - squares[0]);
        let gaussian = PRIORS
            .gaussian_wavenumbers
            .iter()
            .map(|k| spectrum(excess().map(|square| (-0.5 * square / (k * k)).exp())));
        let matern = PRIORS
            .matern_wavenumbers_and_powers
            .iter()
            .map(|(k, power)| spectrum(squares.iter().map(|square| (k * k + square).powi(-power))));
        Ok(Family {
            label: "eddies".into(),
            modes: Some(modes),
            spectra: gaussian.chain(matern).collect(),
        })
    }

    /// Precision 1 + ℓ⁸ · (energy of the fourth derivatives). Unlike eigenfields, it leaves the
    /// shear at the walls free.
    pub(super) fn smooth(&self) -> Family {
        let length = self.space.region.least_width() / PRIORS.shear_wavenumber;
        // The energy spans more than sixteen digits, so only its root is ever formed.
        let (scalars, derivatives) = (self.space.scalars(), self.space.derivatives());
        let mut root = Matrix::identity(scalars.len(), scalars.len());
        for order in 1..=PRIORS.shear_order.min(scalars.degree()) {
            // Derivatives of this order ignore the polynomials of lower degree.
            let (rows, columns) = (scalars.len() - root.ncols().., scalars.count(order - 1)..);
            let along = |axis| {
                linalg::upper_times(
                    root.as_ref(),
                    derivatives.matrix(axis).get(rows.clone(), columns.clone()),
                ) * length
            };
            root = linalg::triangularise(linalg::stack_owned(
                &(0..self.components.len()).map(along).collect::<Vec<_>>(),
            ));
        }
        let size = self.degrees.len();
        let energies = self.components.iter().map(|part| {
            linalg::upper_times(root.as_ref(), part.get(scalars.len() - root.ncols().., ..))
        });
        let precision = linalg::triangularise(linalg::stack_owned(
            &energies.chain([Matrix::identity(size, size)]).collect::<Vec<_>>(),
        ));
        Family::single(
            "smooth shear".into(),
            linalg::invert_lower(precision.transpose()).transpose().to_owned(),
        )
    }

    /// For each wall, the `base` prior times exp(−distance / thickness), projected on the subspace.
    /// None at all if that would take long.
    pub(super) fn near_walls(&self, base: &Family) -> Vec<Family> {
        let (support, size) = (&*self.space.region, self.degrees.len());
        let mut walls: Vec<Side> = support.sides().filter(|side| side.is_wall).collect();
        let mut groups: Vec<&[Side]> = Vec::new();
        if support.dimension() == 2 {
            let angle = |side: &Side| {
                let normal = side.normal(&[0.0; 2]);
                normal[1].atan2(normal[0])
            };
            walls.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
            groups.extend(walls.chunks(walls.len().div_ceil(PRIORS.most_layers).max(1)));
        } else {
            groups.extend(walls.chunks(1));
        }
        let degree = (PRIORS.layer_rule * self.space.degree() as f64) as usize;
        let values = support.dimension() * support.rule_size(degree);
        if values as f64 * (size * size * (groups.len() + 2)) as f64 > PRIORS.layer_work {
            return Vec::new();
        }
        let rule = support.rule(degree);
        let at_nodes =
            self.space.scalars().combine(&rule.nodes, linalg::join(&self.components).as_ref());
        let (root, thickness) = (base.root(size), PRIORS.layer_thickness * support.least_width());
        let layer = |walls: &&[Side]| {
            let window = |(node, weight): (&[f64], &f64)| {
                let heights = walls.iter().map(|side| side.height(node));
                (weight * (heights.fold(f64::MIN, f64::max) / thickness).exp()).sqrt()
            };
            let window: Vec<f64> =
                rule.nodes.chunks(support.dimension()).zip(&rule.weights).map(window).collect();
            let mut multiplier = Matrix::zeros(size, size);
            for q in 0..support.dimension() {
                let mut values = at_nodes.subcols(q * size, size).to_owned();
                linalg::scale_rows(&mut values, &window);
                linalg::add_symmetric_product(
                    &mut multiplier,
                    1.0,
                    values.as_ref(),
                    values.as_ref(),
                );
            }
            Family::single(
                "wall layers".into(),
                linalg::product(multiplier.as_ref(), root.as_ref()),
            )
        };
        linalg::side_by_side(&groups, size, layer)
    }

    /// The first prior of each family, conditioned on almost no velocity along the slip walls.
    pub(super) fn without_slip<'f>(
        &self,
        families: impl Iterator<Item = &'f Family>,
    ) -> Result<Vec<Family>> {
        let n = self.space.scalars().len();
        let slipping =
            self.space.walls.traces.iter().filter(|trace| trace.condition == WallCondition::Slip);
        let restrictions: Vec<Matrix> =
            slipping.map(|trace| &trace.restriction / PRIORS.remaining_slip).collect();
        if restrictions.is_empty() {
            return Ok(Vec::new());
        }
        let mut on_walls = Matrix::zeros(n, n);
        restrictions.iter().for_each(|r| {
            linalg::add_symmetric_product(&mut on_walls, 1.0, r.as_ref(), r.as_ref())
        });
        let slip = linalg::congruence(on_walls.as_ref(), &self.components);
        let conditioned = |family: &&Family| {
            let root = [family.root(slip.nrows())];
            let lower =
                linalg::cholesky_with_ridge(linalg::congruence(slip.as_ref(), &root).as_ref(), 1.0)
                    .ok_or_else(|| Error::failure("the slip of a prior is not finite"))?;
            let [mut root] = root;
            linalg::solve_lower(lower.as_ref(), root.as_mut().transpose_mut());
            Ok(Family::single(format!("{} without slip", family.label), root))
        };
        linalg::side_by_side(&families.collect::<Vec<_>>(), slip.nrows(), conditioned)
            .into_iter()
            .collect()
    }
}
