//! Shapes and wall conditions.

use std::path::PathBuf;

use pyo3::prelude::*;
use tangentfit::{Coordinates, Domain as Shape, WallCondition, keywords};

use crate::arrays::{Array, Numbers};
use crate::calls::released;
use crate::samples::Samples;

type Vector = Vec<f64>;

#[pyclass(frozen)]
pub struct Domain(pub Shape);

fn build(py: Python, shape: impl FnOnce() -> tangentfit::Result<Shape> + Send) -> PyResult<Domain> {
    released(py, shape).map(Domain)
}

pub fn condition_name(condition: WallCondition) -> String {
    serde_json::json!(condition).as_str().unwrap_or_default().into()
}

#[pymethods]
impl Domain {
    /// From keys of `[domain]`, as JSON. Without a shape among them, they modify `base`.
    #[staticmethod]
    fn from_keys(py: Python, keys: &str, base: Option<&Self>) -> PyResult<Self> {
        build(py, || keywords::domain(keys, base.map(|base| &base.0)))
    }

    #[staticmethod]
    fn mesh(py: Python, vertices: Vec<Vector>, faces: Vec<Vec<usize>>) -> PyResult<Self> {
        build(py, || Shape::mesh(&vertices, &faces))
    }

    #[staticmethod]
    fn mask(py: Python, values: Array, shape: Vec<usize>, invert: bool) -> PyResult<Self> {
        build(py, || Shape::mask(&values, &shape, invert))
    }

    #[staticmethod]
    fn mask_from_file(
        py: Python,
        path: PathBuf,
        array: Option<&str>,
        invert: bool,
    ) -> PyResult<Self> {
        build(py, || Shape::mask_from_file(&path, array, invert))
    }

    #[staticmethod]
    fn from_file(py: Python, path: PathBuf, as_outline: bool) -> PyResult<Self> {
        build(py, || {
            if as_outline { Shape::obstacle_from_file(&path) } else { Shape::from_file(&path) }
        })
    }

    #[staticmethod]
    fn from_toml(py: Python, text: &str) -> PyResult<Self> {
        build(py, || Shape::from_toml(text))
    }

    /// The `keys` of `[domain]` say what the coordinates mean.
    #[staticmethod]
    fn window(py: Python, samples: Vec<PyRef<Samples>>, keys: &str) -> PyResult<Self> {
        let samples: Vec<_> = samples.iter().map(|samples| samples.0.clone()).collect();
        build(py, || Shape::window_in(&samples, keywords::coordinates(keys)?))
    }

    fn with_obstacle(&self, py: Python, obstacle: &Self, name: Option<&str>) -> PyResult<Self> {
        let obstacle = name.into_iter().fold(obstacle.0.clone(), Shape::with_name);
        build(py, || self.0.clone().with_obstacle(obstacle))
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    /// The keys of `[domain]` that say what its coordinates mean.
    fn coordinates(&self) -> (Option<&str>, bool) {
        match self.0.coordinates() {
            Coordinates::Axisymmetric { axis } => (Some(["x", "y"][axis]), false),
            other => (None, other == Coordinates::Geographic),
        }
    }

    fn bounds(&self, py: Python) -> PyResult<(Vector, Vector)> {
        released(py, || self.0.bounds())
    }

    fn contains(&self, py: Python, points: Array) -> PyResult<Numbers> {
        let inside = released(py, || self.0.contains(&points))?;
        Ok(Numbers(inside.into_iter().map(f64::from).collect()))
    }

    fn outlines(&self, py: Python) -> PyResult<Vec<(String, Numbers)>> {
        let lines = released(py, || self.0.outlines())?.into_iter();
        Ok(lines.map(|(condition, line)| (condition_name(condition), Numbers(line))).collect())
    }
}
