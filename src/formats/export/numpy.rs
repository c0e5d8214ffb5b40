//! A Python module that evaluates the field by the same recurrence as we do. Monomial
//! coefficients would be shorter, but cancel away all their digits near degree 30.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use minijinja::{Environment, UndefinedBehavior, context};

use crate::field::Field;
use crate::polynomial::PolynomialField;
use crate::{Error, Result};

const TEMPLATE: &str = include_str!("../../../templates/field.py.jinja");

/// The module's text. For a spline it holds the nearest tangent polynomial, whose distance is
/// returned too.
pub(super) fn numpy_function(field: &Field) -> Result<(String, Option<f64>)> {
    if let Some(polynomial) = field.polynomial() {
        return Ok((module(polynomial)?, None));
    }
    let (nearest, distance) = field.nearest_polynomial()?;
    Ok((module(&nearest)?, Some(distance)))
}

fn module(polynomial: &PolynomialField) -> Result<String> {
    let scalars = &polynomial.scalars;
    let matrices = std::iter::once(&scalars.frame).chain(&scalars.steps);
    let entries = matrices.flat_map(|matrix| matrix.col_iter().flat_map(|column| column.iter()));
    let all =
        polynomial.support.origin().iter().chain(entries).chain(polynomial.coefficients.iter());
    let numbers = STANDARD.encode(all.flat_map(|x| x.to_le_bytes()).collect::<Vec<u8>>());
    let lines: Vec<_> = numbers.as_bytes().chunks(88).map(String::from_utf8_lossy).collect();
    let values = context! {
        version => env!("CARGO_PKG_VERSION"),
        dimension => scalars.dimension(),
        degree => scalars.degree(),
        numbers => lines.join("\n"),
    };
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    let module = environment.render_str(TEMPLATE, values);
    module.map_err(|e| Error::failure(format!("cannot write the NumPy function: {e}")))
}
