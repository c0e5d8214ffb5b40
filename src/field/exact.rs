//! A field as a polynomial with exact coefficients.

use super::Field;
use crate::polynomial::exact;
use crate::{Error, Result};

impl Field {
    pub(crate) fn exact_json(&self) -> Result<serde_json::Value> {
        let polynomial = self.polynomial();
        let polynomial = polynomial.ok_or_else(|| Error::input("the model is not a polynomial"))?;
        exact::to_json(polynomial, self.domain(), self.constraints())
    }
}
