//! The native part of the Python package: flat arrays and JSON in and out, and nothing else.
//! `tangentfit/_native.pyi` lists it for Python, whose side gives it shapes, keywords and words.

mod algebra;
mod arrays;
mod calls;
mod domain;
mod field;
mod fitting;
mod keywords;
mod samples;

use pyo3::prelude::*;

/// Runs the command, and returns its exit status.
#[pyfunction]
fn main(py: Python, arguments: Vec<std::ffi::OsString>) -> PyResult<u8> {
    calls::released(py, || Ok(tangentfit::cli::run(arguments)))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("version", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<algebra::Arrangement>()?;
    module.add_class::<arrays::Numbers>()?;
    module.add_class::<calls::Monitor>()?;
    module.add_class::<domain::Domain>()?;
    module.add_class::<field::Field>()?;
    module.add_class::<fitting::Fitter>()?;
    module.add_class::<samples::Samples>()?;
    module.add_function(wrap_pyfunction!(algebra::dimensions, module)?)?;
    module.add_function(wrap_pyfunction!(algebra::generators, module)?)?;
    module.add_function(wrap_pyfunction!(fitting::run, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
