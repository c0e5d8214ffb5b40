//! A written polynomial, expanded exactly.

use super::expression::{check_height, exact_value};
use super::parse::{self, Function, Node};
use super::{NumberField, Real};
use crate::algebra::{Monomial, Polynomial};
use crate::limits::{MAX_DIMENSION, MAX_SURFACE_DEGREE, MAX_SURFACE_TERMS};
use crate::{Error, Result};

type Exact = Polynomial<NumberField>;

/// The left side of an equation whose right side is zero.
pub(crate) struct Equation {
    pub(crate) polynomial: Exact,
    /// The number of the last variable that is written, even if it cancels.
    pub(crate) variables: usize,
    /// Whether any is written as x, y or z.
    pub(crate) is_lettered: bool,
    /// Whether any is written as x1, x2, ….
    pub(crate) is_numbered: bool,
}

impl std::str::FromStr for Equation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // Python and SymPy write powers so.
        let text = text.replace("**", "^");
        let tree = parse::polynomial(&text)?;
        let names = tree.variables();
        let indices = names.iter().map(|name| index_of(name)).collect::<Result<Vec<_>>>()?;
        Ok(Self {
            polynomial: expanded(&tree)?,
            variables: indices.iter().max().map_or(0, |last| last + 1),
            is_lettered: names.iter().any(|name| name.len() == 1),
            is_numbered: names.iter().any(|name| name.len() > 1),
        })
    }
}

fn index_of(name: &str) -> Result<usize> {
    let numbered = || (0..MAX_DIMENSION).find(|q| name == format!("x{}", q + 1));
    "xyz".find(name).or_else(numbered).ok_or_else(|| {
        Error::input(format!(
            "{name} is no variable: they are x, y and z, or x1 to x{MAX_DIMENSION}, which is the \
             limit on the dimension"
        ))
    })
}

fn expanded(node: &Node) -> Result<Exact> {
    match node {
        _ if node.variables().is_empty() => exact_value(node).map(Polynomial::constant),
        Node::Variable(name) => Ok(Polynomial::term(Monomial::variable(index_of(name)?), 1.into())),
        Node::Call(Function::Negative, inner) => combined(&Exact::zero(), '-', &expanded(inner)?),
        Node::Power(base, exponent @ 0..) => {
            let base = expanded(base)?;
            check_degree(base.degree().unwrap_or(0).max(1).saturating_mul(*exponent as usize))?;
            let one = Polynomial::constant(Real::one());
            (0..*exponent).try_fold(one, |power, _| combined(&power, '*', &base))
        }
        Node::Chain(first, rest) => {
            rest.iter().try_fold(expanded(first)?, |left, (sign, right)| {
                combined(&left, *sign, &expanded(right)?)
            })
        }
        Node::Power(..) => Err(no_polynomial("has a negative power of a variable")),
        _ => Err(no_polynomial("has a variable under a root or in an angle")),
    }
}

fn combined(a: &Exact, operator: char, b: &Exact) -> Result<Exact> {
    let field = &NumberField::containing(a.coefficients().chain(b.coefficients()))?;
    let result = match (operator, b.terms()) {
        ('+', _) => a.plus(field, b),
        ('*', _) => {
            check_degree(a.degree().unwrap_or(0) + b.degree().unwrap_or(0))?;
            // Like terms make a product far shorter than this.
            check_terms(a.terms().len() * b.terms().len() / MAX_SURFACE_DEGREE)?;
            a.times(field, b)
        }
        ('/', []) => return Err(no_polynomial("divides by zero")),
        ('/', [(Monomial::ONE, divisor)]) => a.scaled(field, &divisor.inverse()),
        ('/', _) => return Err(no_polynomial("divides by a variable")),
        _ => a.plus(field, &b.scaled(field, &Real::from(-1))),
    };
    check_terms(result.terms().len())?;
    result.coefficients().try_for_each(check_height)?;
    Ok(result)
}

fn no_polynomial(fault: &str) -> Error {
    Error::input(format!("this is not a polynomial: it {fault}"))
}

fn check_degree(degree: usize) -> Result<()> {
    match degree {
        ..=MAX_SURFACE_DEGREE => Ok(()),
        _ => Err(Error::input(format!(
            "degree {degree} is above the limit of {MAX_SURFACE_DEGREE} on the degree of a surface"
        ))),
    }
}

fn check_terms(count: usize) -> Result<()> {
    match count {
        ..=MAX_SURFACE_TERMS => Ok(()),
        _ => Err(Error::input(format!(
            "expanding the polynomial is above the limit of {MAX_SURFACE_TERMS} terms"
        ))),
    }
}
