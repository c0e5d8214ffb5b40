//! The exact generators and dimensions.

use pyo3::prelude::*;
use serde_json::json;
use tangentfit::{Arrangement as Walls, keywords};

use crate::calls::released;
use crate::domain::Domain;
use crate::keywords::Keywords;

#[pyclass(frozen)]
pub struct Arrangement(Walls);

#[pymethods]
impl Arrangement {
    /// From keys of `[arrangement]`, as JSON.
    #[staticmethod]
    fn from_keys(py: Python, keys: &str) -> PyResult<Self> {
        released(py, || keywords::arrangement(keys)).map(Self)
    }

    #[staticmethod]
    fn of(py: Python, domain: &Domain) -> PyResult<Self> {
        released(py, || Walls::of(&domain.0)).map(Self)
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }
}

/// As JSON, text, LaTeX and Singular's input, and the warnings.
#[pyfunction]
pub fn generators(
    py: Python,
    walls: &Arrangement,
    options: &str,
) -> PyResult<([String; 4], Vec<String>)> {
    let mut keywords = Keywords::parse(options)?;
    let (plain, syzygies) = (keywords.take("plain")?, keywords.take("syzygies")?);
    let road = if plain == Some(true) { Walls::generators_plainly } else { Walls::generators };
    let options = keywords.engine_options()?;
    released(py, || {
        let found = road(&walls.0, &options)?;
        let found = if syzygies == Some(true) { found.into_syzygies() } else { found };
        let forms = [found.to_json(), found.to_string(), found.to_latex(), found.to_singular()];
        Ok((forms, found.warnings().to_vec()))
    })
}

/// As JSON, and the warnings.
#[pyfunction]
pub fn dimensions(
    py: Python,
    walls: &Arrangement,
    options: &str,
) -> PyResult<(String, Vec<String>)> {
    let mut keywords = Keywords::parse(options)?;
    let (max_degree, options) = (keywords.take("max_degree")?, keywords.engine_options()?);
    let table = released(py, || walls.0.dimensions(max_degree, &options))?;
    Ok((json!(table).to_string(), table.warnings))
}
