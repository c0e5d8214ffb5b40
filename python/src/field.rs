//! A fitted field, and all that is made from one.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::str::FromStr;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tangentfit::{
    ExportOptions, Field as Model, Fit, PlotOptions, Report, TraceOptions, Trajectory,
};

use crate::arrays::{Array, Numbers};
use crate::calls::{exception, released};
use crate::domain::{Domain, condition_name};
use crate::keywords::Keywords;

/// Of length and of speed.
type Units = (Option<String>, Option<String>);
/// The axes, the points, the corners of the triangles, and each wall's condition and points.
type Section = ([usize; 2], Numbers, Numbers, Vec<(String, Vec<usize>)>);

#[pyclass(frozen)]
pub struct Field {
    model: Model,
    /// None for a model that was saved, or one instant of another.
    fit: Option<Fit>,
}

impl From<Fit> for Field {
    fn from(fit: Fit) -> Self {
        Self { model: fit.field.clone(), fit: Some(fit) }
    }
}

impl From<Model> for Field {
    fn from(model: Model) -> Self {
        Self { model, fit: None }
    }
}

impl Field {
    fn as_report(&self, (length, speed): &Units) -> Option<Report<'_>> {
        Some(Report::new(self.fit.as_ref()?).with_units(length.as_deref(), speed.as_deref()))
    }
}

fn parsed<T: FromStr<Err = tangentfit::Error>>(names: Option<Vec<String>>) -> PyResult<Vec<T>> {
    names.iter().flatten().map(|name| name.parse().map_err(exception)).collect()
}

#[pymethods]
impl Field {
    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        released(py, || Model::load(path)).map(Self::from)
    }

    #[staticmethod]
    fn from_bytes(py: Python, bytes: &[u8]) -> PyResult<Self> {
        released(py, || Model::from_bytes(bytes)).map(Self::from)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        released(py, || self.model.save(path))
    }

    fn to_bytes(&self, py: Python) -> PyResult<Vec<u8>> {
        released(py, || self.model.to_bytes())
    }

    fn dimension(&self) -> usize {
        self.model.dimension()
    }

    /// The keys of a summary that the model knows by itself.
    fn description(&self) -> String {
        serde_json::json!({ "method": self.model.method(), "degree": self.model.degree() })
            .to_string()
    }

    fn domain(&self) -> Domain {
        Domain(self.model.domain().clone())
    }

    fn bounds(&self) -> (Vec<f64>, Vec<f64>) {
        self.model.bounds()
    }

    fn time_range(&self) -> Option<(f64, f64)> {
        self.model.time_range()
    }

    fn at(&self, py: Python, time: f64) -> PyResult<Self> {
        released(py, || self.model.at(time)).map(Self::from)
    }

    fn evaluate(&self, py: Python, quantity: &str, points: Array) -> PyResult<Numbers> {
        let evaluate: fn(&Model, &[f64]) -> tangentfit::Result<Vec<f64>> = match quantity {
            "velocity" => Model::velocities_at,
            "gradient" => Model::gradients_at,
            "vorticity" => Model::vorticities_at,
            "divergence" => Model::divergences_at,
            "std" => Model::standard_deviations_at,
            "pressure" => Model::pressures_at,
            "pressure-std" => Model::pressure_deviations_at,
            "cp" => Model::pressure_coefficients_at,
            "stress" => Model::stresses_at,
            "tke" => Model::turbulent_energies_at,
            "w" => Model::w_at,
            "inside" => {
                |model, points| Ok(model.contains(points)?.into_iter().map(f64::from).collect())
            }
            _ => return Err(PyValueError::new_err(format!("there is no quantity {quantity:?}"))),
        };
        released(py, || evaluate(&self.model, &points)).map(Numbers)
    }

    fn velocities_at_times(&self, py: Python, points: Array, times: Array) -> PyResult<Numbers> {
        released(py, || self.model.velocities_at_times(&points, &times)).map(Numbers)
    }

    fn forces(&self, py: Python) -> PyResult<BTreeMap<String, Vec<f64>>> {
        released(py, || self.model.forces())
    }

    fn force_std(&self, py: Python) -> PyResult<BTreeMap<String, Vec<f64>>> {
        released(py, || self.model.force_deviations())
    }

    fn resolves_wall_shear(&self) -> bool {
        self.model.resolves_wall_shear()
    }

    /// Rows of wall, weight, pressure, cp or NaN, position, normal, shear and traction, and their
    /// obstacles.
    fn wall_loads(&self, py: Python) -> PyResult<(Numbers, Vec<Option<String>>)> {
        let loads = released(py, || self.model.wall_loads())?;
        let rows = loads.iter().flat_map(|load| {
            let numbers =
                [load.wall as f64, load.weight, load.pressure, load.cp.unwrap_or(f64::NAN)];
            [&numbers[..], &load.position, &load.normal, &load.shear, &load.traction].concat()
        });
        Ok((Numbers(rows.collect()), loads.into_iter().map(|load| load.obstacle).collect()))
    }

    /// For each start, rows of time and position, and whether the path ends early.
    fn trace(
        &self,
        py: Python,
        starts: Array,
        time: f64,
        options: &str,
    ) -> PyResult<Vec<(Numbers, bool)>> {
        let (mut keywords, mut options) = (Keywords::parse(options)?, TraceOptions::default());
        options.start = keywords.take("start")?;
        options.every = keywords.take("every")?;
        options.tolerance = keywords.take("tolerance")?.unwrap_or(options.tolerance);
        let rows = |path: Trajectory| {
            let rows = path
                .points()
                .flat_map(|(time, point)| [time].into_iter().chain(point.iter().copied()));
            (Numbers(rows.collect()), path.stopped_early())
        };
        released(py, || {
            Ok(self.model.trace_all(&starts, time, &options)?.into_iter().map(rows).collect())
        })
    }

    fn lyapunov_exponents(
        &self,
        py: Python,
        points: Array,
        time: f64,
        start: Option<f64>,
    ) -> PyResult<Numbers> {
        released(py, || self.model.lyapunov_exponents(&points, time, start)).map(Numbers)
    }

    fn export(
        &self,
        py: Python,
        path: PathBuf,
        format: &str,
        options: &str,
    ) -> PyResult<Vec<String>> {
        let (mut keywords, mut options) = (Keywords::parse(options)?, ExportOptions::default());
        options.format = format.parse().map_err(exception)?;
        options.resolution = keywords.take("resolution")?.unwrap_or_default();
        options.with = parsed(keywords.take("extras")?)?;
        options.at = keywords.take("t")?;
        options.every = keywords.take("every")?;
        released(py, || self.model.export(path, &options))
    }

    /// Saves the figure, or without a path returns it as SVG.
    fn figure(
        &self,
        py: Python,
        path: Option<PathBuf>,
        figure: &str,
        options: &str,
        units: Units,
    ) -> PyResult<String> {
        let (mut keywords, mut options) = (Keywords::parse(options)?, PlotOptions::default());
        options.figure = figure.parse().map_err(exception)?;
        options.slices = parsed(keywords.take("slices")?)?;
        options.hide_samples = keywords.take("samples")? == Some(false);
        options.at = keywords.take("t")?;
        options.time = keywords.take("time")?;
        released(py, || {
            let picture = match self.as_report(&units) {
                Some(report) => report.plot(&options)?,
                None => self.model.plot(&options)?,
            };
            path.map_or_else(
                || Ok(picture.to_svg()),
                |path| picture.save(path, None).map(|()| String::new()),
            )
        })
    }

    fn report(&self, py: Python, title: &str, units: Units) -> PyResult<Option<String>> {
        released(py, || {
            self.as_report(&units).map(|report| report.with_title(title).html()).transpose()
        })
    }

    fn section(&self, py: Python, slice: Option<&str>) -> PyResult<Section> {
        let section = released(py, || self.model.section(slice.map(str::parse).transpose()?))?;
        let corners = section.triangles.iter().flatten().map(|&corner| corner as f64).collect();
        let walls =
            section.walls.into_iter().map(|(condition, line)| (condition_name(condition), line));
        Ok((section.axes, Numbers(section.points), Numbers(corners), walls.collect()))
    }
}
