//! The exact generators and dimensions.

use pyo3::prelude::*;
use serde_json::json;
use tangentfit::{Dimensions, Generators};

use crate::calls::released;
use crate::domain::Domain;
use crate::keywords::Keywords;

/// As JSON, text, LaTeX and Singular's input, and the warnings.
#[pyfunction]
pub fn generators(
    py: Python,
    domain: &Domain,
    options: &str,
) -> PyResult<([String; 4], Vec<String>)> {
    let mut keywords = Keywords::parse(options)?;
    let (plain, syzygies) = (keywords.take("plain")?, keywords.take("syzygies")?);
    let road = if plain == Some(true) { Generators::compute_plainly } else { Generators::compute };
    let options = keywords.engine_options()?;
    released(py, || {
        let found = road(&domain.0, &options)?;
        let found = if syzygies == Some(true) { found.into_syzygies() } else { found };
        let forms = [found.to_json(), found.to_string(), found.to_latex(), found.to_singular()];
        Ok((forms, found.warnings().to_vec()))
    })
}

/// As JSON, and the warnings.
#[pyfunction]
pub fn dimensions(py: Python, domain: &Domain, options: &str) -> PyResult<(String, Vec<String>)> {
    let mut keywords = Keywords::parse(options)?;
    let (max_degree, options) = (keywords.take("max_degree")?, keywords.engine_options()?);
    let table = released(py, || Dimensions::compute(&domain.0, max_degree, &options))?;
    Ok((json!(table).to_string(), table.warnings))
}
