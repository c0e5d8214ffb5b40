//! Samples, from arrays or from a file.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::json;

use crate::arrays::{Array, Numbers};
use crate::calls::released;
use crate::keywords::{Keywords, named};

#[pyclass(frozen)]
pub struct Samples(pub tangentfit::Samples);

#[pymethods]
impl Samples {
    /// `rounding` has an entry for each axis. The `extras` are sigma, times, stresses, accelerations,
    /// directions and w.
    #[new]
    fn new(
        py: Python,
        kind: &str,
        rounding: Vec<f64>,
        points: Array,
        values: Array,
        extras: [Option<Array>; 6],
    ) -> PyResult<Self> {
        let (quantity, [sigma, times, stresses, accelerations, along, w]) =
            (named("kind", kind)?, extras);
        released(py, || {
            let samples = tangentfit::Samples::from_flat(
                quantity,
                rounding.len(),
                points.to_vec(),
                values.to_vec(),
            )?
            .with_rounding(&rounding)?;
            let samples =
                sigma.iter().try_fold(samples, |samples, sigma| samples.with_sigma(sigma))?;
            let samples =
                times.iter().try_fold(samples, |samples, times| samples.with_times(times))?;
            let samples =
                along.iter().try_fold(samples, |samples, own| samples.with_directions(own))?;
            let samples = w.iter().try_fold(samples, |samples, own| samples.with_w(own))?;
            let samples = accelerations
                .iter()
                .try_fold(samples, |samples, own| samples.with_accelerations(own))?;
            stresses.iter().try_fold(samples, |samples, own| samples.with_stresses(own)).map(Self)
        })
    }

    /// With what `inspect --json` would print, and the units after scaling. The `keys` of `[domain]` say
    /// what the coordinates mean.
    #[staticmethod]
    fn read(py: Python, path: PathBuf, options: &str, keys: &str) -> PyResult<(Self, String)> {
        let mut options: tangentfit::ReadOptions =
            named("reading", Keywords::parse(options)?.rest())?;
        let loaded = released(py, || {
            options.coordinates = tangentfit::keywords::coordinates(keys)?;
            tangentfit::read_samples(&path, &options)
        })?;
        let mut info = json!(loaded.inspection);
        info["units"] = json!([loaded.length_unit, loaded.value_unit]);
        Ok((Self(loaded.samples), info.to_string()))
    }

    fn kind(&self) -> String {
        json!(self.0.quantity()).as_str().unwrap_or_default().into()
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn count(&self) -> usize {
        self.0.len()
    }

    fn column(&self, name: &str) -> Option<Numbers> {
        let numbers = match name {
            "points" => self.0.positions(),
            "values" => self.0.values(),
            "sigma" => self.0.sigma()?,
            "stresses" => self.0.stresses()?,
            "accelerations" => self.0.accelerations()?,
            "along" => self.0.directions()?,
            "w" => self.0.w()?,
            _ => self.0.times()?,
        };
        Some(Numbers(numbers.to_vec()))
    }
}
