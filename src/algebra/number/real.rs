//! An element of a number field, with its place on the real line.
//!
//! An irrational number is a non-constant polynomial in the generator and so is not zero: its
//! sign shows once it is evaluated to enough bits.

use std::cmp::Ordering;

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::field::{check_degree, dickson, lcm};
use super::{NumberField, Rational};
use crate::Result;

/// An exact real number.
#[derive(Clone, Debug)]
pub(crate) struct Real(pub(super) Value);

#[derive(Clone, Debug)]
pub(super) enum Value {
    Rational(Rational),
    /// At least two coordinates, the last of them not zero.
    Irrational(NumberField, Vec<Rational>),
}

impl NumberField {
    /// A field that holds all these numbers.
    pub(crate) fn containing<'a>(numbers: impl IntoIterator<Item = &'a Real>) -> Result<Self> {
        let mut fields = numbers.into_iter().filter_map(Real::extension);
        fields.try_fold(Self::rational(), |all, field| {
            check_degree(lcm(all.conductor(), field.conductor()))?;
            Ok(all.join(field))
        })
    }

    pub(crate) fn generator(&self) -> Real {
        self.double_cosine(1)
    }

    /// 2cos(2πk/N).
    pub(super) fn double_cosine(&self, k: u64) -> Real {
        let k = k % self.conductor();
        let polynomial = dickson(k.min(self.conductor() - k) as usize);
        Real::from_coordinates(self, polynomial.into_iter().map(Rational::from).collect())
    }
}

impl Real {
    pub(crate) fn zero() -> Self {
        Rational::ZERO.into()
    }

    pub(crate) fn one() -> Self {
        Rational::ONE.into()
    }

    /// The polynomial in the field's generator with these coefficients, however many they are.
    pub(crate) fn from_coordinates(field: &NumberField, mut coordinates: Vec<Rational>) -> Self {
        if coordinates.len() > field.degree() {
            let (numerators, denominator) = clear_denominators(&coordinates);
            return Self::from_integers(field, numerators, &denominator);
        }
        while coordinates.last().is_some_and(Rational::is_zero) {
            coordinates.pop();
        }
        match coordinates.len() {
            0 | 1 => coordinates.pop().unwrap_or_default().into(),
            _ => Self(Value::Irrational(field.clone(), coordinates)),
        }
    }

    pub(super) fn from_integers(field: &NumberField, above: Vec<IBig>, below: &UBig) -> Self {
        let fraction = |numerator| Rational::from_parts(numerator, below.clone());
        Self::from_coordinates(field, field.reduce(above).into_iter().map(fraction).collect())
    }

    /// The very number that a finite double stands for; zero for any other.
    pub(crate) fn from_f64_exact(value: f64) -> Self {
        Rational::try_from(value).unwrap_or_default().into()
    }

    /// The coefficients of 1, a, a², …: at least one, and those left off are zero. All numbers of
    /// one domain refer to the generator a of that domain's field.
    pub(crate) fn coordinates(&self) -> &[Rational] {
        match &self.0 {
            Value::Rational(value) => std::slice::from_ref(value),
            Value::Irrational(_, coordinates) => coordinates,
        }
    }

    pub(crate) fn as_rational(&self) -> Option<&Rational> {
        self.extension().is_none().then(|| &self.coordinates()[0])
    }

    pub(super) fn extension(&self) -> Option<&NumberField> {
        match &self.0 {
            Value::Rational(_) => None,
            Value::Irrational(field, _) => Some(field),
        }
    }

    /// The same number with coordinates in a field that contains its own.
    pub(crate) fn lifted(&self, field: &NumberField) -> Self {
        let Some(own) = self.extension().filter(|own| *own != field) else { return self.clone() };
        let generator = field.double_cosine(field.conductor() / own.conductor());
        let descending = self.coordinates().iter().rev();
        descending.fold(Self::zero(), |sum, c| sum * &generator + Self::from(c.clone()))
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.as_rational().is_some_and(Rational::is_zero)
    }

    /// How the number compares with zero.
    pub(crate) fn sign(&self) -> Ordering {
        match self.as_rational() {
            Some(value) => value.numerator().cmp(&IBig::ZERO),
            None => self.leading_bits(1).0.cmp(&IBig::ZERO),
        }
    }

    pub(crate) fn abs(&self) -> Self {
        if self.sign().is_lt() { -self } else { self.clone() }
    }

    /// The length in bits of the longest numerator or denominator.
    pub(crate) fn height(&self) -> usize {
        let length = |c: &Rational| c.numerator().bit_len().max(c.denominator().bit_len());
        self.coordinates().iter().map(length).max().unwrap_or(0)
    }

    pub(crate) fn to_f64(&self) -> f64 {
        match self.as_rational() {
            Some(value) => value.to_f64().value(),
            None => self.approximate(64).to_f64().value(),
        }
    }

    /// A fraction within a relative 2^−bits of the number: the number itself if it is rational.
    pub(crate) fn approximate(&self, bits: usize) -> Rational {
        self.as_rational().cloned().unwrap_or_else(|| {
            let (numerator, denominator) = self.leading_bits(bits);
            Rational::from_parts(numerator, denominator)
        })
    }

    /// An unreduced fraction within a relative 2^−bits.
    fn leading_bits(&self, bits: usize) -> (IBig, UBig) {
        let (numerators, denominator) = clear_denominators(self.coordinates());
        let Some(field) = self.extension() else { return (numerators[0].clone(), denominator) };
        // Horner's rule at |a| < 2 is off by less than 2^error units of the last place.
        let longest = numerators.iter().map(BitTest::bit_len).max().unwrap_or(0);
        let error = longest + numerators.len() + numerators.len().bit_len() + 4;
        let mut working = error + bits + 32;
        loop {
            let generator = field.scaled_generator(working);
            let step = |sum: IBig, c: &IBig| ((sum * &generator) >> working) + (c << working);
            let value = numerators.iter().rev().fold(IBig::ZERO, step);
            if (&value).unsigned_abs().bit_len() > error + bits + 1 {
                return (value, denominator << working);
            }
            working *= 2;
        }
    }
}

/// The numerators of some fractions over their least common denominator, and that denominator.
pub(crate) fn clear_denominators<'a>(
    fractions: impl IntoIterator<Item = &'a Rational> + Clone,
) -> (Vec<IBig>, UBig) {
    let denominators = fractions.clone().into_iter().map(Rational::denominator);
    let common = denominators.fold(UBig::ONE, |all, next| next / (&all).gcd(next) * all);
    let numerator = |c: &Rational| c.numerator() * (&common / c.denominator());
    (fractions.into_iter().map(numerator).collect(), common)
}

impl From<Rational> for Real {
    fn from(value: Rational) -> Self {
        Self(Value::Rational(value))
    }
}

impl From<i64> for Real {
    fn from(value: i64) -> Self {
        Rational::from(value).into()
    }
}

impl Default for Real {
    fn default() -> Self {
        Self::zero()
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Self) -> bool {
        match (self.extension(), other.extension()) {
            (Some(a), Some(b)) if a != b => (self - other).is_zero(),
            _ => self.coordinates() == other.coordinates(),
        }
    }
}

impl Eq for Real {}

impl Ord for Real {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.as_rational(), other.as_rational()) {
            (Some(a), Some(b)) => a.cmp(b),
            _ => (self - other).sign(),
        }
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
