//! Monomials as packed exponent vectors (Monagan and Pearce, 2007), in graded reverse lexicographic
//! order.
//!
//! Each exponent has eight bits and a spare one above them, so multiplying is one addition and
//! testing divisibility one subtraction.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::ops::{Div, Mul};

const WIDTH: usize = 9;
const EXPONENTS: u128 = (1 << Monomial::BITS) - 1;
const SPARE_BITS: u128 = (EXPONENTS / ((1 << WIDTH) - 1)) << (WIDTH - 1);

/// The exponents, first variable lowest, and above them the degree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Monomial(u128);

impl Monomial {
    pub(crate) const ONE: Self = Self(0);
    pub(crate) const VARIABLES: usize = crate::limits::MAX_DIMENSION + 1;
    pub(crate) const MAX_DEGREE: usize = (1 << (WIDTH - 1)) - 1;
    /// The length of [`Self::packed`].
    pub(crate) const BITS: usize = WIDTH * Self::VARIABLES;

    pub(crate) fn power(variable: usize, exponent: usize) -> Self {
        let exponent = exponent as u128;
        Self(exponent << (WIDTH * variable) | exponent << Self::BITS)
    }

    pub(crate) fn variable(variable: usize) -> Self {
        Self::power(variable, 1)
    }

    pub(crate) fn from_exponents(exponents: impl IntoIterator<Item = usize>) -> Self {
        let powers = exponents.into_iter().enumerate().map(|(v, e)| Self::power(v, e));
        powers.fold(Self::ONE, Mul::mul)
    }

    /// All monomials of one degree in the first variables, largest first.
    pub(crate) fn of_degree(variables: usize, degree: usize) -> Vec<Self> {
        match variables {
            0 => Vec::from_iter((degree == 0).then_some(Self::ONE)),
            1 => vec![Self::power(0, degree)],
            _ => (0..=degree)
                .flat_map(|last| {
                    let others = Self::of_degree(variables - 1, degree - last);
                    others.into_iter().map(move |m| m * Self::power(variables - 1, last))
                })
                .collect(),
        }
    }

    /// All monomials up to a degree, by rising degree.
    pub(crate) fn up_to(variables: usize, degree: usize) -> Vec<Self> {
        (0..=degree).flat_map(|k| Self::of_degree(variables, k)).collect()
    }

    pub(crate) fn degree(self) -> usize {
        (self.0 >> Self::BITS) as usize
    }

    pub(crate) fn exponent(self, variable: usize) -> usize {
        (self.0 >> (WIDTH * variable)) as usize & ((1 << WIDTH) - 1)
    }

    pub(crate) fn exponents(self, variables: usize) -> impl Iterator<Item = usize> {
        (0..variables).map(move |v| self.exponent(v))
    }

    /// With this variable set to 1.
    pub(crate) fn without(self, variable: usize) -> Self {
        self / Self::power(variable, self.exponent(variable))
    }

    pub(crate) fn divides(self, other: Self) -> bool {
        (other.0 | SPARE_BITS).wrapping_sub(self.0) & SPARE_BITS == SPARE_BITS
    }

    pub(crate) fn lcm(self, other: Self) -> Self {
        Self::from_exponents((0..Self::VARIABLES).map(|v| self.exponent(v).max(other.exponent(v))))
    }

    /// The exponents alone. Of two monomials of one degree, the larger has the smaller number.
    #[inline]
    pub(crate) fn packed(self) -> u128 {
        self.0 & EXPONENTS
    }

    pub(crate) fn from_packed(bits: u128) -> Self {
        Self::from_exponents(Self(bits).exponents(Self::VARIABLES))
    }
}

impl Mul for Monomial {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "exponents add")]
    fn mul(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Div for Monomial {
    type Output = Self;

    /// By a divisor.
    #[expect(clippy::suspicious_arithmetic_impl, reason = "exponents subtract")]
    fn div(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Ord for Monomial {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (self.0 ^ EXPONENTS).cmp(&(other.0 ^ EXPONENTS))
    }
}

impl PartialOrd for Monomial {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A map for keys that are packed integers, on which the standard hash would cost most of the time.
pub(crate) type PackedMap<K, V> = HashMap<K, V, BuildHasherDefault<FoldedProduct>>;

#[derive(Default)]
pub(crate) struct FoldedProduct(u64);

impl Hasher for FoldedProduct {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u128(byte.into()));
    }

    #[inline]
    fn write_u128(&mut self, value: u128) {
        let low = value as u64 ^ self.0 ^ 0x243f_6a88_85a3_08d3;
        let high = (value >> 64) as u64 ^ 0x9e37_79b9_7f4a_7c15;
        let product = u128::from(low).wrapping_mul(high.into());
        self.0 = product as u64 ^ (product >> 64) as u64;
    }
}
