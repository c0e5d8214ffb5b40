//! How the library is called: without the GIL, under a monitor, and with errors as exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use tangentfit::{Error, ErrorKind};

/// The process in which the library may have started its threads.
static FIRST_PROCESS: LazyLock<u32> = LazyLock::new(std::process::id);

pub fn exception(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => PyValueError::new_err(error.to_string()),
        _ => PyRuntimeError::new_err(error.to_string()),
    }
}

/// Does the work while other Python threads run.
pub fn released<T: Send>(
    py: Python,
    work: impl FnOnce() -> tangentfit::Result<T> + Send,
) -> PyResult<T> {
    let (mut work, mut result) = (Some(work), None);
    run_released(py, &mut || result = work.take().map(|work| work()))?;
    result.expect("the work has run").map_err(exception)
}

/// Not generic, because each copy of rayon's machinery costs seconds to compile.
fn run_released(py: Python, work: &mut (dyn FnMut() + Send)) -> PyResult<()> {
    // A forked child, as of multiprocessing, would wait for ever for its parent's threads.
    let is_forked = *FIRST_PROCESS != std::process::id();
    let own_pool = is_forked.then(|| rayon::ThreadPoolBuilder::new().num_threads(1).build());
    let own_pool = own_pool.transpose().map_err(|e| PyRuntimeError::new_err(e.to_string()))?;
    let run = AssertUnwindSafe(|| match own_pool {
        Some(pool) => pool.install(work),
        None => work(),
    });
    py.detach(|| catch_unwind(run)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        PyRuntimeError::new_err(format!("a fault in tangentfit itself; please report it: {text}"))
    })
}

#[pyclass(frozen)]
pub struct Monitor(tangentfit::Monitor);

#[pymethods]
impl Monitor {
    #[new]
    fn new() -> Self {
        Self(tangentfit::Monitor::new())
    }

    fn run<'py>(&self, work: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        self.0.run(|| work.call0())
    }

    fn cancel(&self) {
        self.0.cancel();
    }

    fn status(&self) -> Option<(String, Option<f64>)> {
        self.0.status().map(|status| (status.task, status.fraction))
    }
}
