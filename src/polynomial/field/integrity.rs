//! Detects damage to a saved model by the identities that every fitted field satisfies.

use super::PolynomialField;
use crate::domain::WallCondition;
use crate::functional;
use crate::linalg::{self, Matrix};
use crate::method::Evaluator;
use crate::tangent::Constraint;
use crate::{Error, Result};

/// The largest relative defect: far above any fit's rounding, far below what a user would notice.
const TOLERATED: f64 = 1e-6;
/// Beyond this degree, sharp corners amplify rounding until it could pass for damage.
const HIGHEST_CHECKED: usize = 24;
const MOST_NODES: usize = 5000;

impl PolynomialField {
    /// Stands in for a checksum in models that have none. It misses damage that leaves a field with
    /// the same walls and constraints, such as any to the coefficients of one that has neither.
    pub(crate) fn check_integrity(&self, constraints: &[Constraint]) -> Result<()> {
        let faults = [
            (self.orthogonality_defect(), "its basis is not orthonormal"),
            (self.wall_violation(), "the field does not meet its own walls"),
            (self.constraint_violation(constraints), "the field does not meet its own constraints"),
        ];
        match faults.into_iter().find(|(size, _)| size.is_nan() || *size > TOLERATED) {
            Some((_, fault)) => Err(Error::input(fault)),
            None => Ok(()),
        }
    }

    /// The distance of the scalars' Gram matrix from I, over the degrees that are quick to check.
    fn orthogonality_defect(&self) -> f64 {
        let is_quick = |&k: &usize| self.support.rule_size(2 * k) <= MOST_NODES;
        let Some(degree) = (0..=self.degree().min(HIGHEST_CHECKED)).take_while(is_quick).last()
        else {
            return 0.0;
        };
        let rule = self.support.rule(2 * degree);
        let mut values = self.scalars.truncated(degree).values(&rule.nodes);
        linalg::scale_rows(&mut values, &rule.root_weights());
        let gram = linalg::gram(values.as_ref());
        (Matrix::identity(gram.nrows(), gram.nrows()) - gram).norm_l2() / (degree + 1) as f64
    }

    /// The relative velocity that the walls forbid, at a few nodes of each, none near a corner.
    fn wall_violation(&self) -> f64 {
        let violations = self.support.closed_sides().map(|side| {
            let nodes = side.rule(self.node_degree()).nodes;
            linalg::norm(&match side.condition {
                WallCondition::NoSlip => self.velocities_by_recurrence(&nodes),
                _ => self.fluxes(side, &nodes),
            })
        });
        self.relative(violations.sum())
    }

    fn constraint_violation(&self, constraints: &[Constraint]) -> f64 {
        let (d, nodes) = (self.dimension(), self.support.rule(self.node_degree()).nodes);
        let gradients = self.gradients_by_recurrence(&nodes[..nodes.len().min(100 * d)]);
        let size = |constraint: &Constraint| {
            let vanishing = match constraint {
                Constraint::DivergenceFree => vec![functional::divergence(d)],
                Constraint::CurlFree => functional::curl(d),
                Constraint::Harmonic => Vec::new(),
            };
            linalg::norm(&functional::measure(&vanishing, d, Vec::new, || gradients.clone()))
        };
        let wavenumber = self.scalars.frame.norm_max() * (self.degree() + 1) as f64;
        self.relative(constraints.iter().map(size).sum::<f64>() / wavenumber)
    }

    fn node_degree(&self) -> usize {
        if self.dimension() > 3 { 1 } else { 7 }
    }

    fn relative(&self, speed: f64) -> f64 {
        if speed == 0.0 { 0.0 } else { speed / self.rms_speed() }
    }
}
