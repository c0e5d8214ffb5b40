//! The value of a written number: exactly, or as a double when no number field is wanted yet.

use std::f64::consts::PI;

use super::decimal::too_many_digits;
use super::parse::{self, Function, Node};
use super::{Decimal, NumberField, Rational, Real};
use crate::limits::MAX_DIGITS;
use crate::{Error, Result};

const MAX_BITS: usize = MAX_DIGITS * 10 / 3;

/// A number as it was written.
pub(crate) struct Expression<'a>(Node<'a>);

/// The number `factor · π^pi`.
struct Term {
    factor: Real,
    pi: i32,
}

impl<'a> Expression<'a> {
    pub(crate) fn parse(text: &'a str) -> Result<Self> {
        parse::number(text).map(Self)
    }

    pub(crate) fn exact(&self) -> Result<Real> {
        exact_value(&self.0)
    }

    /// Not finite where the exact value is an error or out of range.
    pub(crate) fn estimate(&self) -> f64 {
        self.0.estimate()
    }
}

impl std::str::FromStr for Real {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Expression::parse(text)?.exact()
    }
}

pub(super) fn exact_value(node: &Node) -> Result<Real> {
    node.exact()?.plain()
}

/// The coordinates of an irrational number share the allowance.
pub(super) fn check_height(number: &Real) -> Result<()> {
    let bits = number.height() * number.coordinates().len().div_ceil(8);
    if bits > MAX_BITS { Err(too_many_digits()) } else { Ok(()) }
}

impl Node<'_> {
    fn exact(&self) -> Result<Term> {
        match self {
            Self::Decimal(parts) => Term::new(Decimal::from_parts(*parts)?.value().into(), 0),
            Self::Pi => Term::new(Real::one(), 1),
            Self::Variable(name) => Err(Error::input(format!("{name} is not a number"))),
            Self::Call(function, argument) => argument.exact()?.call(*function),
            Self::Power(base, exponent) => power(base.exact()?.plain()?, *exponent),
            Self::Chain(first, rest) => rest
                .iter()
                .try_fold(first.exact()?, |left, (sign, right)| left.apply(*sign, right.exact()?)),
        }
    }

    fn estimate(&self) -> f64 {
        match self {
            Self::Decimal(parts) => {
                Decimal::from_parts(*parts).map_or(f64::NAN, |d| d.value().to_f64().value())
            }
            Self::Pi => PI,
            Self::Variable(_) => f64::NAN,
            Self::Call(Function::Negative, x) => -x.estimate(),
            Self::Call(Function::Sqrt, x) => x.estimate().sqrt(),
            Self::Call(Function::Cos, x) => x.estimate().cos(),
            Self::Call(Function::Sin, x) => x.estimate().sin(),
            Self::Call(Function::Tan, x) => x.estimate().tan(),
            Self::Power(base, exponent) => base.estimate().powi(*exponent),
            Self::Chain(first, rest) => {
                rest.iter().fold(first.estimate(), |left, (sign, right)| match sign {
                    '+' => left + right.estimate(),
                    '*' => left * right.estimate(),
                    '/' => left / right.estimate(),
                    _ => left - right.estimate(),
                })
            }
        }
    }
}

impl Term {
    fn new(factor: Real, pi: i32) -> Result<Self> {
        check_height(&factor)?;
        Ok(Self { pi: if factor.is_zero() { 0 } else { pi }, factor })
    }

    fn plain(self) -> Result<Real> {
        if self.pi == 0 { Ok(self.factor) } else { Err(stray_pi()) }
    }

    /// The angle as a multiple of π.
    fn half_turns(&self) -> Result<&Rational> {
        self.factor.as_rational().filter(|r| self.pi == 1 || r.is_zero()).ok_or_else(|| {
            Error::input("an angle must be a rational multiple of pi, as in cos(2*pi/5)")
        })
    }

    fn call(self, function: Function) -> Result<Self> {
        let value = match function {
            Function::Negative => return Self::new(-self.factor, self.pi),
            Function::Sqrt => self.plain()?.sqrt()?,
            Function::Cos => Real::cos_pi(self.half_turns()?)?,
            Function::Sin => Real::sin_pi(self.half_turns()?)?,
            Function::Tan => {
                let angle = self.half_turns()?;
                let sine = Self::new(Real::sin_pi(angle)?, 0)?;
                return sine.apply('/', Self::new(Real::cos_pi(angle)?, 0)?);
            }
        };
        Self::new(value, 0)
    }

    fn apply(self, operator: char, other: Self) -> Result<Self> {
        let (a, b) = (&self.factor, &other.factor);
        NumberField::containing([a, b])?;
        match operator {
            '*' => Self::new(a * b, self.pi + other.pi),
            '/' if b.is_zero() => Err(Error::input("the number divides by zero")),
            // An inverse is longer by the degree of its field.
            '/' if b.height() * (b.coordinates().len() - 1) > 2 * MAX_BITS => {
                Err(too_many_digits())
            }
            '/' => Self::new(a / b, self.pi - other.pi),
            _ if self.pi != other.pi && !a.is_zero() && !b.is_zero() => Err(stray_pi()),
            '+' => Self::new(a + b, self.pi | other.pi),
            _ => Self::new(a - b, self.pi | other.pi),
        }
    }
}

fn power(base: Real, exponent: i32) -> Result<Term> {
    let mut result = Real::one();
    for bit in (0..32).rev() {
        result = Term::new(&result * &result, 0)?.factor;
        if exponent.unsigned_abs() >> bit & 1 == 1 {
            result *= &base;
        }
    }
    Term::new(Real::one(), 0)?.apply(if exponent < 0 { '/' } else { '*' }, Term::new(result, 0)?)
}

fn stray_pi() -> Error {
    Error::input(
        "pi is exact only as an angle, as in cos(2*pi/5); for a length, write a decimal such as \
         3.141592653589793",
    )
}
