//! Python's keywords, as one JSON object, turned into the library's options.

use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use tangentfit::{EngineOptions, FitOptions, Fluid};

pub struct Keywords(Map<String, Value>);

/// The value with this name in an experiment file.
pub fn named<T: DeserializeOwned>(key: &str, value: impl Into<Value>) -> PyResult<T> {
    serde_json::from_value(value.into()).map_err(|error| {
        let message = error.to_string().replace("variant", "value").replace("f64", "a number");
        refusal(key, &message.replace("usize", "a whole number, 0 or more"))
    })
}

fn refusal(key: &str, cause: &str) -> PyErr {
    PyValueError::new_err(format!("{key}: {cause}"))
}

impl Keywords {
    pub fn parse(json: &str) -> PyResult<Self> {
        serde_json::from_str(json).map(Self).map_err(|e| refusal("options", &e.to_string()))
    }

    pub fn take<T: DeserializeOwned>(&mut self, key: &str) -> PyResult<Option<T>> {
        self.0.remove(key).map(|value| named(key, value)).transpose()
    }

    pub fn rest(self) -> Value {
        self.0.into()
    }

    pub fn engine_options(&mut self) -> PyResult<EngineOptions> {
        let duration = |seconds| {
            let limit = Duration::try_from_secs_f64(seconds).ok().filter(|limit| !limit.is_zero());
            limit.ok_or_else(|| refusal("time_limit", "expected a positive number of seconds"))
        };
        let mut options = EngineOptions::default();
        options.engine = self.take("engine")?.unwrap_or_default();
        options.time_limit = self.take("time_limit")?.map(duration).transpose()?;
        Ok(options)
    }

    pub fn fit_options(mut self) -> PyResult<FitOptions> {
        let mut options = FitOptions::default();
        options.degree = self.take("degree")?;
        options.tolerance = self.take("tolerance")?;
        options.max_degree = self.take("max_degree")?;
        options.constraints = self.take("constraints")?.unwrap_or_default();
        options.smoothing = self.take("smoothing")?;
        options.robust = self.take("robust")?.unwrap_or_default();
        options.method = self.take("method")?.unwrap_or_default();
        options.spacing = self.take("spacing")?;
        options.unsteady = self.take("unsteady")?.unwrap_or_default();
        options.fluid = self.fluid()?;
        options.engine = self.engine_options()?;
        match self.0.keys().next() {
            Some(key) => Err(refusal(key, "a fit has no such option")),
            None => Ok(options),
        }
    }

    fn fluid(&mut self) -> PyResult<Option<Fluid>> {
        let density = self.take("density")?;
        let fluid = match self.take::<Value>("viscosity")? {
            None if density.is_some() => return Err(refusal("density", "give a viscosity too")),
            None => return Ok(None),
            Some(word) if word == "auto" => Fluid::of_unknown_viscosity(),
            Some(number) => Fluid::new(
                number
                    .as_f64()
                    .ok_or_else(|| refusal("viscosity", "expected a number or \"auto\""))?,
            ),
        };
        Ok(Some(fluid.with_density(density.unwrap_or(fluid.density))))
    }
}
