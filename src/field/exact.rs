//! A field as a polynomial with exact coefficients.

use serde_json::Value;

use super::Field;
use crate::polynomial::{PolynomialField, exact, nearest_polynomial};
use crate::{Error, Result};

impl Field {
    /// For a spline it is the nearest tangent polynomial, and the key `distance` says how near.
    pub(crate) fn exact_json(&self) -> Result<Value> {
        if let Some(polynomial) = self.polynomial() {
            return exact::to_json(polynomial, self.domain(), self.constraints());
        }
        let (nearest, distance) = self.nearest_polynomial()?;
        let mut json = exact::to_json(&nearest, self.domain(), self.constraints())?;
        json["distance"] = distance.into();
        Ok(json)
    }

    /// And its rms distance from the field, over the rms speed.
    pub(crate) fn nearest_polynomial(&self) -> Result<(PolynomialField, f64)> {
        let flat = self.container.support().and_then(|support| match support.polytope() {
            Some(_) => Ok(()),
            None => Err(Error::input(
                "its wall is curved; fit with a `degree`, or the method \"polynomial\"",
            )),
        });
        flat.map_err(|e| e.at("the field is a spline, and no polynomial can stand for it"))?;
        nearest_polynomial(&*self.evaluator, &self.container, self.constraints())
    }
}
