//! From a number field to a prime field.
//!
//! If p ≡ 1 (mod N), there is a ζ of order N modulo p, and a ↦ ζ^k + ζ^−k is a ring homomorphism
//! for each k prime to N. These are as many as the field's degree.

use dashu_base::Gcd;

use super::number::{NumberField, Real};
use super::{Field, PrimeField};

/// Primes are drawn from below this, so that thousands of products fit in 64 bits.
const CEILING: u64 = 1 << 26;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Reduction {
    pub(crate) field: PrimeField,
    /// The image of the number field's generator.
    pub(crate) root: u32,
}

impl Reduction {
    /// Every reduction modulo this prime. None unless it is a prime, and 1 modulo the conductor.
    pub(crate) fn modulo(prime: u32, source: &NumberField) -> Option<Vec<Self>> {
        let (order, units) = (source.conductor(), u64::from(prime).checked_sub(1)?);
        let field = PrimeField::new(prime).filter(|_| units.is_multiple_of(order))?;
        let has_full_order = |&z: &u32| {
            (1..order).filter(|&k| order.is_multiple_of(k)).all(|k| field.power(z, k) != 1)
        };
        let zeta = (1..prime).map(|base| field.power(base, units / order)).find(has_full_order)?;
        let root = |k| field.add(&field.power(zeta, k), &field.power(zeta, order - k));
        let exponents = (1..=order).filter(|&k| k.gcd(order) == 1).take(source.degree());
        Some(exponents.map(|k| Self { field, root: root(k) }).collect())
    }

    /// The reductions for prime after prime of about 26 bits, from a place that `seed` picks.
    pub(crate) fn sequence(
        source: &NumberField,
        seed: u64,
    ) -> impl Iterator<Item = Vec<Self>> + use<> {
        let (source, step) = (source.clone(), 2 * source.conductor());
        let start = (CEILING - seed % (CEILING / 4)) / step;
        (1..start).rev().filter_map(move |i| Self::modulo((i * step + 1) as u32, &source))
    }

    /// None if the prime divides a denominator.
    pub(crate) fn apply(&self, value: &Real) -> Option<u32> {
        value.coordinates().iter().rev().try_fold(0, |sum, coordinate| {
            let shifted = self.field.multiply(&sum, &self.root);
            Some(self.field.add(&shifted, &self.field.fraction(coordinate)?))
        })
    }
}
