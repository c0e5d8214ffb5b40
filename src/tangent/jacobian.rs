//! Tangent fields as syzygies of the Jacobian ideal of Q = x₀·∏ ĥᵢ (Chu and Kaji, 2026).
//!
//! With E = (x₁, …, x_d, x₀), a syzygy g gives the field g − (g₀/x₀)·E, whose last entry is zero,
//! and a field ξ gives the syzygy ξ − (ξ(Q)/(deg Q·Q))·E. These maps are inverse to each other
//! unless the characteristic divides deg Q.

use super::Hypersurfaces;
use super::certificate::{verify, wrong_answer};
use crate::Result;
use crate::algebra::{Field, Monomial, Polynomial, Vector};
use crate::syzygy::{ModuleMap, SyzygyEngine};

impl<F: Field> Hypersurfaces<F> {
    /// g ↦ Σ gᵥ·∂Q/∂xᵥ, with Q over the slip walls.
    pub(super) fn jacobian_map(&self) -> ModuleMap<F> {
        let (field, d) = (self.field.clone(), self.dimension);
        let q = self.expand(&self.slip, &[self.variable(d)]).remove(0);
        let images = (0..=d).map(|v| vec![q.derivative(&field, v)]).collect();
        ModuleMap { field, variables: d + 1, images, relations: Vec::new() }
    }

    /// Minimal generators of the fields tangent to the slip walls, by way of the Jacobian, verified.
    pub(super) fn fields_by_jacobian(
        &self,
        engine: &dyn SyzygyEngine<F>,
    ) -> Result<Vec<Vector<F>>> {
        let (field, d) = (&self.field, self.dimension);
        let x0 = self.variable(d);
        let field_of = |mut syzygy: Vector<F>| {
            let multiple = syzygy.pop()?.divided_by(field, &x0)?;
            Some(self.minus_euler(&syzygy, &multiple))
        };
        let fields: Option<Vec<_>> =
            engine.syzygies(&self.jacobian_map())?.into_iter().map(field_of).collect();
        let fields = fields.ok_or_else(|| wrong_answer(engine.name(), "it is no syzygy"))?;
        verify(self, engine.name(), &fields)?;
        Ok(fields)
    }

    /// deg Q times the syzygy of a tangent field, with Q over all closed walls.
    pub(super) fn syzygy_of(&self, vector: &[Polynomial<F>]) -> Vector<F> {
        let field = &self.field;
        let quotients = self.closed().filter_map(|wall| self.flux_quotient(wall, vector));
        let logarithmic_derivative =
            quotients.fold(Polynomial::zero(), |sum, term| sum.plus(field, &term));
        let degree = field.integer(self.degree_of(&Vec::from_iter(self.closed())) as i64 + 1);
        let scaled = vector.iter().map(|entry| entry.scaled(field, &degree));
        self.minus_euler(
            &scaled.chain([Polynomial::zero()]).collect::<Vec<_>>(),
            &logarithmic_derivative,
        )
    }

    /// vector − multiple·E, with E the Euler field.
    fn minus_euler(&self, vector: &[Polynomial<F>], multiple: &Polynomial<F>) -> Vector<F> {
        let (field, negated) = (&self.field, multiple.scaled(&self.field, &self.field.integer(-1)));
        let entry = |v: usize| vector[v].plus(field, &negated.times(field, &self.variable(v)));
        (0..vector.len()).map(entry).collect()
    }

    fn variable(&self, index: usize) -> Polynomial<F> {
        Polynomial::term(Monomial::variable(index), self.field.integer(1))
    }
}
