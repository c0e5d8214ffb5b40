//! The four operations: on polynomials in the generator, modulo its minimal polynomial.

use std::borrow::Cow;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use dashu_int::IBig;

use super::real::Value;
use super::{NumberField, Rational, Real, clear_denominators};

impl Real {
    /// Panics on zero, as dividing integers does.
    pub(crate) fn inverse(&self) -> Self {
        match &self.0 {
            Value::Rational(value) => (Rational::ONE / value).into(),
            Value::Irrational(field, coordinates) => invert(field, coordinates),
        }
    }

    fn map(&self, linear: impl Fn(&Rational) -> Rational) -> Self {
        match &self.0 {
            Value::Rational(value) => linear(value).into(),
            Value::Irrational(field, coordinates) => {
                Self::from_coordinates(field, coordinates.iter().map(linear).collect())
            }
        }
    }
}

fn in_one_field<'a>(a: &'a Real, b: &'a Real) -> (NumberField, [Cow<'a, Real>; 2]) {
    let field = match (a.extension(), b.extension()) {
        (Some(first), Some(second)) => first.join(second),
        (first, second) => first.or(second).cloned().unwrap_or_else(NumberField::rational),
    };
    let lifted = [a, b].map(|x| match x.extension() {
        Some(own) if *own != field => Cow::Owned(x.lifted(&field)),
        _ => Cow::Borrowed(x),
    });
    (field, lifted)
}

fn termwise(a: &Real, b: &Real, operation: impl Fn(&Rational, &Rational) -> Rational) -> Real {
    if let (Some(a), Some(b)) = (a.as_rational(), b.as_rational()) {
        return operation(a, b).into();
    }
    let (field, [a, b]) = in_one_field(a, b);
    let (a, b, zero) = (a.coordinates(), b.coordinates(), Rational::ZERO);
    let term = |i: usize| operation(a.get(i).unwrap_or(&zero), b.get(i).unwrap_or(&zero));
    Real::from_coordinates(&field, (0..a.len().max(b.len())).map(term).collect())
}

fn multiply(a: &Real, b: &Real) -> Real {
    if let Some(factor) = b.as_rational() {
        return a.map(|c| c * factor);
    }
    if let Some(factor) = a.as_rational() {
        return b.map(|c| c * factor);
    }
    let (field, [a, b]) = in_one_field(a, b);
    let (a, below_a) = clear_denominators(a.coordinates());
    let (b, below_b) = clear_denominators(b.coordinates());
    let mut product = vec![IBig::ZERO; a.len() + b.len() - 1];
    for (i, x) in a.iter().enumerate().filter(|(_, x)| !x.is_zero()) {
        product[i..].iter_mut().zip(&b).for_each(|(entry, y)| *entry += x * y);
    }
    Real::from_integers(&field, product, &(below_a * below_b))
}

/// Euclid's algorithm on pairs (r, s) with r ≡ s·x, kept integral and free of common factors.
fn invert(field: &NumberField, coordinates: &[Rational]) -> Real {
    let (numerators, denominator) = clear_denominators(coordinates);
    let zeros = vec![IBig::ZERO; field.degree() + 1];
    let mut large = (field.minimal_polynomial().to_vec(), zeros.clone());
    let mut small = (numerators, zeros);
    small.1[0] = denominator.into();
    while small.0.len() > 1 {
        let lead = &small.0[small.0.len() - 1];
        while large.0.len() >= small.0.len() {
            let shift = large.0.len() - small.0.len();
            let top = large.0[large.0.len() - 1].clone();
            for (target, source) in [(&mut large.0, &small.0), (&mut large.1, &small.1)] {
                target.iter_mut().for_each(|entry| *entry *= lead);
                target[shift..].iter_mut().zip(source).for_each(|(entry, y)| *entry -= &top * y);
            }
            while large.0.last().is_some_and(IBig::is_zero) {
                large.0.pop();
            }
        }
        let common = content(large.0.iter().chain(&large.1));
        large.0.iter_mut().chain(&mut large.1).for_each(|entry| *entry /= &common);
        std::mem::swap(&mut large, &mut small);
    }
    let (constant, cofactor) = small;
    let fraction = |c| Rational::from_parts_signed(c, constant[0].clone());
    Real::from_coordinates(field, cofactor.into_iter().map(fraction).collect())
}

/// The greatest common divisor of some integers; 1 if all are zero.
pub(crate) fn content<'a>(integers: impl IntoIterator<Item = &'a IBig>) -> IBig {
    use dashu_base::Gcd;
    let nonzero = integers.into_iter().filter(|x| !x.is_zero());
    nonzero.fold(IBig::ZERO, |all, x| (&all).gcd(x).into()).max(IBig::ONE)
}

macro_rules! operator {
    ($name:ident $method:ident, $assign:ident $assign_method:ident, $body:expr) => {
        impl $name<&Real> for &Real {
            type Output = Real;
            fn $method(self, other: &Real) -> Real {
                $body(self, other)
            }
        }
        impl $name<Real> for &Real {
            type Output = Real;
            fn $method(self, other: Real) -> Real {
                $body(self, &other)
            }
        }
        impl<T: std::borrow::Borrow<Real>> $name<T> for Real {
            type Output = Real;
            fn $method(self, other: T) -> Real {
                $body(&self, other.borrow())
            }
        }
        impl<T: std::borrow::Borrow<Real>> $assign<T> for Real {
            fn $assign_method(&mut self, other: T) {
                *self = $body(&*self, other.borrow());
            }
        }
    };
}

fn divide(a: &Real, b: &Real) -> Real {
    multiply(a, &b.inverse())
}

operator!(Add add, AddAssign add_assign, |a, b| termwise(a, b, |x, y| x + y));
operator!(Sub sub, SubAssign sub_assign, |a, b| termwise(a, b, |x, y| x - y));
operator!(Mul mul, MulAssign mul_assign, multiply);
operator!(Div div, DivAssign div_assign, divide);

impl Neg for &Real {
    type Output = Real;
    fn neg(self) -> Real {
        self.map(|c| -c)
    }
}

impl Neg for Real {
    type Output = Real;
    fn neg(self) -> Real {
        -&self
    }
}

impl Sum for Real {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::zero(), |sum, term| sum + term)
    }
}
