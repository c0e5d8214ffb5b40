//! The tables and keys of the experiment file.

use std::path::Path;
use std::time::Duration;

use serde::Deserialize;
use toml::Spanned;

use super::data::{Data, DataTable};
use super::definition::Experiment;
use super::domain_table::DomainTable;
use super::sweep_plan::Sweep;
use super::toml_error::{explain, pointed};
use super::values::{FileOr, List, Viscosity};
use super::window::window_around;
use crate::domain::Domain;
use crate::formats::samples::{PerAxis, ReadOptions};
use crate::formats::text;
use crate::method::{FitOptions, Method, Smoothing};
use crate::samples::Quantity;
use crate::syzygy::{Engine, EngineOptions};
use crate::tangent::Constraint;
use crate::{Error, Result};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Tables {
    domain: Option<DomainTable>,
    #[serde(default)]
    data: Vec<Spanned<DataTable>>,
    fit: Option<Spanned<FitTable>>,
    fluid: Option<Spanned<FluidTable>>,
    sweep: Option<Spanned<SweepTable>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a [fit] table")]
struct FitTable {
    degree: Option<usize>,
    tolerance: Option<Spanned<PerAxis>>,
    max_degree: Option<usize>,
    constraints: List<Constraint>,
    smoothing: Option<Smoothing>,
    robust: bool,
    method: Method,
    spacing: Option<f64>,
    unsteady: bool,
    engine: Engine,
    time_limit: Option<Spanned<f64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [fluid] table")]
struct FluidTable {
    viscosity: Viscosity,
    density: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [sweep] table")]
struct SweepTable {
    degrees: Option<List<usize>>,
    samples: Option<List<usize>>,
    constraints: Option<Vec<List<Constraint>>>,
    kinds: Option<Vec<List<Quantity>>>,
    validation: Option<FileOr<DataTable>>,
}

struct File<'a> {
    path: &'a Path,
    text: String,
    tables: Tables,
}

/// Without the code fence and the no-break spaces that come along with text from a web page.
fn as_typed(text: &str) -> String {
    let lines = text.split('\n').map(|line| if line.starts_with("```") { "" } else { line });
    lines.collect::<Vec<_>>().join("\n").replace('\u{a0}', " ")
}

impl<'a> File<'a> {
    fn read(path: &'a Path) -> Result<Self> {
        Self::parse(path, text::read(path)?)
    }

    fn parse(path: &'a Path, mut text: String) -> Result<Self> {
        if toml::from_str::<Tables>(&text).is_err() {
            text = as_typed(&text);
        }
        let tables = toml::from_str(&text).map_err(|error| explain(path, &text, &error))?;
        Ok(Self { path, text, tables })
    }

    fn fault<T>(&self, item: &Spanned<T>, message: impl ToString) -> Error {
        pointed(self.path, &self.text, item.span(), &message.to_string())
    }

    fn lacks(&self, what: &str) -> Error {
        Error::input(format!("it has no {what}")).at(self.path.display())
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    fn domain(&self) -> Result<Domain> {
        let Some(table) = &self.tables.domain else {
            return window_around(&self.all_data()?);
        };
        table.build(&self.text, self.path, &|| window_around(&self.all_data()?))
    }

    fn stated_domain(&self) -> Result<Domain> {
        self.tables.domain.as_ref().ok_or_else(|| self.lacks("[domain] table"))?;
        self.domain()
    }

    fn all_data(&self) -> Result<Vec<Data>> {
        if self.tables.data.is_empty() {
            return Err(self.lacks("[[data]] table, with file = \"samples.csv\""));
        }
        self.tables
            .data
            .iter()
            .map(|t| self.data(t.get_ref()).map_err(|e| self.fault(t, e)))
            .collect()
    }

    fn data(&self, table: &DataTable) -> Result<Data> {
        table
            .data(self.folder(), self.tables.fit.as_ref().is_some_and(|fit| fit.get_ref().unsteady))
    }

    fn options(&self) -> Result<FitOptions> {
        let absent = FitTable::default();
        let table = self.tables.fit.as_ref().map_or(&absent, Spanned::get_ref);
        let fluid = self.tables.fluid.as_ref().map(Spanned::get_ref);
        let time_limit = table.time_limit.as_ref().map(|seconds| {
            let limit =
                Duration::try_from_secs_f64(*seconds.get_ref()).ok().filter(|d| !d.is_zero());
            limit.ok_or_else(|| {
                self.fault(seconds, "`time_limit` must be a positive number of seconds")
            })
        });
        let tolerance = table.tolerance.as_ref().map(|numbers| {
            numbers
                .get_ref()
                .single()
                .ok_or_else(|| self.fault(numbers, "`tolerance` must be one number"))
        });
        Ok(FitOptions {
            degree: table.degree,
            tolerance: tolerance.transpose()?,
            max_degree: table.max_degree,
            constraints: table.constraints.0.clone(),
            smoothing: table.smoothing,
            robust: table.robust,
            engine: EngineOptions {
                engine: table.engine,
                time_limit: time_limit.transpose()?,
                ..EngineOptions::default()
            },
            method: table.method,
            spacing: table.spacing,
            unsteady: table.unsteady,
            fluid: fluid.map(|fluid| fluid.viscosity.fluid(fluid.density)),
        })
    }

    fn sweep(&self, table: &SweepTable) -> Result<Sweep> {
        fn lists<T: Clone>(lists: &Option<Vec<List<T>>>) -> Option<Vec<Vec<T>>> {
            Some(lists.as_ref()?.iter().map(|list| list.0.clone()).collect())
        }
        let validation = table.validation.as_ref().map(|validation| match validation {
            FileOr::File(name) => Data::new(self.folder(), &[name.into()], ReadOptions::default()),
            FileOr::Table(table) => self.data(table),
        });
        Ok(Sweep {
            degrees: table.degrees.clone().map(|list| list.0),
            samples: table.samples.clone().map(|list| list.0),
            constraints: lists(&table.constraints),
            kinds: lists(&table.kinds),
            validation: validation.transpose()?,
        })
    }
}

/// The domain and the engine of an experiment file, which needs no other table.
pub(crate) fn load_domain(path: &Path) -> Result<(Domain, EngineOptions)> {
    let file = File::read(path)?;
    Ok((file.stated_domain()?, file.options()?.engine))
}

impl Domain {
    /// The `[domain]` in the text of an experiment file, where numbers may be exact.
    ///
    /// ```
    /// let text = r#"domain.vertices = [[0, 0], [1, 0], ["1/2", "sqrt(3)/2"]]"#;
    /// assert_eq!(tangentfit::Domain::from_toml(text)?.dimension(), 2);
    /// # Ok::<(), tangentfit::Error>(())
    /// ```
    pub fn from_toml(text: &str) -> Result<Self> {
        File::parse(Path::new("the domain"), text.into())?.stated_domain()
    }
}

impl Experiment {
    /// Reads and checks an experiment file. Paths in it are relative to the file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = File::read(path)?;
        let (domain, options, tables) = (file.domain()?, file.options()?, &file.tables);
        if let Some(table) = &tables.fit {
            let alone = FitOptions { fluid: None, ..options.clone() };
            alone.validate(domain.dimension()).map_err(|error| file.fault(table, error))?;
        }
        if let Some(table) = &tables.fluid {
            options.validate(domain.dimension()).map_err(|error| file.fault(table, error))?;
        }
        let domain_files = tables.domain.iter().flat_map(|table| table.files(path));
        let mut experiment = Self::new(path, domain, file.all_data()?, options);
        experiment.sources = domain_files.chain([path.into()]).collect();
        if let Some(table) = &tables.sweep {
            let Self { data, options, domain, .. } = &experiment;
            let checked =
                |sweep: Sweep| sweep.validate(data, options, domain.dimension()).map(|()| sweep);
            let sweep = file.sweep(table.get_ref()).and_then(checked);
            experiment.sweep = Some(sweep.map_err(|error| file.fault(table, error))?);
        }
        Ok(experiment)
    }
}
