//! Exact real numbers.
//!
//! Fractions, square roots of fractions, and cosines and sines of rational multiples of π all lie
//! in a field Q(a) with a = 2cos(2π/N), so one type holds whatever a domain is written in.

mod arithmetic;
mod decimal;
mod display;
mod equation;
mod expression;
mod field;
mod parse;
mod real;
mod roots;
#[cfg(test)]
mod tests;

pub(crate) use arithmetic::content;
pub(crate) use decimal::Decimal;
pub(crate) use equation::Equation;
pub(crate) use expression::Expression;
pub(crate) use field::NumberField;
pub(crate) use real::{Real, clear_denominators};

pub(crate) type Rational = dashu_ratio::RBig;
