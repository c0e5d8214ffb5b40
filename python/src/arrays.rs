//! Arrays of doubles, passed to and from NumPy without a copy.

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// A contiguous array of Python's.
pub struct Array(PyBuffer<f64>);

impl FromPyObject<'_, '_> for Array {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        let buffer = PyBuffer::get(&object)?;
        match buffer.is_c_contiguous() {
            true => Ok(Self(buffer)),
            false => Err(PyValueError::new_err("the array is not contiguous")),
        }
    }
}

impl std::ops::Deref for Array {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        match self.0.item_count() {
            0 => &[],
            // SAFETY: the buffer is contiguous, PyO3 has checked its type and alignment, and it
            // stays in place while we hold it. As for NumPy's own functions, the caller must not
            // write to it from another thread meanwhile.
            count => unsafe { std::slice::from_raw_parts(self.0.buf_ptr().cast(), count) },
        }
    }
}

/// A result, which `numpy.asarray` takes over as a flat array.
#[pyclass]
pub struct Numbers(pub Vec<f64>);

#[pymethods]
impl Numbers {
    #[getter]
    fn __array_interface__<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let interface = PyDict::new(py);
        interface.set_item("version", 3)?;
        interface.set_item("typestr", if cfg!(target_endian = "big") { ">f8" } else { "<f8" })?;
        interface.set_item("shape", (self.0.len(),))?;
        interface.set_item("data", (self.0.as_mut_ptr() as usize, false))?;
        Ok(interface)
    }
}
