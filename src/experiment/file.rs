//! The tables of the experiment file.

use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::arrangement_table;
use super::data::{Data, DataTable};
use super::definition::Experiment;
use super::domain_table;
use super::given::{Content, Given, Origin};
use super::options::{fit_keys, fit_options};
use super::source::Source;
use super::sweep_plan::Sweep;
use super::table::{Table, keys_of};
use super::window::window_around;
use crate::domain::{Coordinates, Domain};
use crate::formats::text;
use crate::method::{FitOptions, Fluid};
use crate::syzygy::EngineOptions;
use crate::tangent::Arrangement;
use crate::{Error, ErrorKind, Result};

/// An experiment file whose keys have been checked, but for those of `[domain]`.
struct File<'a> {
    source: &'a Source<'a>,
    tables: Table<'a>,
    options: FitOptions,
    data: Vec<(Given<'a>, DataTable)>,
    /// With its validation file, which is not yet opened.
    sweep: Option<(Sweep, Option<DataTable>)>,
}

/// Without the code fence and the no-break spaces that come along with text from a web page.
fn as_typed(text: &str) -> String {
    let lines = text.split('\n').map(|line| if line.starts_with("```") { "" } else { line });
    lines.collect::<Vec<_>>().join("\n").replace('\u{a0}', " ")
}

/// Parses the text, and lends the file to `read`.
fn with_file<T>(path: &Path, text: &str, read: impl FnOnce(File) -> Result<T>) -> Result<T> {
    let text = &if DeTable::parse(text).is_ok() { text.into() } else { as_typed(text) };
    let homes = vec![
        ("[domain]", domain_table::keys()),
        ("[arrangement]", arrangement_table::KEYS.map(String::from).into()),
        ("[[data]]", DataTable::keys()),
        ("[fit]", fit_keys()),
        ("[fluid]", keys_of::<Fluid>()),
        ("[sweep]", Sweep::KEYS.map(String::from).into()),
    ];
    let source = &Source { path, text, homes };
    let root = DeTable::parse(text)
        .map_err(|error| source.explain(error.span().unwrap_or_default(), error.message()))?;
    let root = Spanned::new(root.span(), DeValue::Table(root.into_inner()));
    read(File::new(source, Given { content: Content::Toml(&root), origin: Origin::File(source) })?)
}

impl<'a> File<'a> {
    fn new(source: &'a Source, root: Given<'a>) -> Result<Self> {
        let tables = Table::new(
            root,
            &["domain", "data", "fit", "fluid", "sweep", "arrangement"],
            "tables",
        )?;
        let mut options = match tables.get("fit") {
            Some(given) => fit_options(Table::new(given, &fit_keys(), "a [fit] table")?)?,
            None => FitOptions::default(),
        };
        let fluid =
            |given| Table::new(given, &keys_of::<Fluid>(), "a [fluid] table")?.deserialize();
        options.fluid = tables.get("fluid").map(fluid).transpose()?;
        let data = |given| Ok((given, DataTable::new(given, "a [[data]] table", &options)?));
        let data = tables.list("data")?.into_iter().map(data).collect::<Result<_>>()?;
        let sweep = tables.get("sweep").map(|given| Sweep::new(given, &options));
        Ok(Self { source, tables, options, data, sweep: sweep.transpose()? })
    }

    fn lacks(&self, what: &str) -> Error {
        Error::input(format!("it has no {what}")).at(self.source.path.display())
    }

    /// With the files that it was read from.
    fn domain(&self) -> Result<(Domain, Vec<PathBuf>)> {
        if let Some(table) = self.tables.get("arrangement") {
            return table.blame(Err(Error::input(
                "an [arrangement] is only for `generators`, `dims` and `check`; a fit needs a [domain] instead",
            )));
        }
        let window = |coordinates| window_around(&self.all_data()?, coordinates);
        match self.tables.get("domain") {
            Some(given) => domain_table::build(given, self.source.path, &window),
            None => Ok((window(Coordinates::Cartesian)?, Vec::new())),
        }
    }

    fn stated_domain(&self) -> Result<Domain> {
        self.tables.get("domain").ok_or_else(|| self.lacks("[domain] table"))?;
        Ok(self.domain()?.0)
    }

    /// With the warnings about the domain that it is made from, if any.
    fn arrangement(&self) -> Result<(Arrangement, Vec<String>)> {
        let table = match (self.tables.get("domain"), self.tables.get("arrangement")) {
            (Some(table), None) => table,
            (None, Some(table)) => return Ok((arrangement_table::build(table)?, Vec::new())),
            (None, None) => return Err(self.lacks("[domain] table, and no [arrangement]")),
            (Some(_), Some(table)) => {
                return table
                    .blame(Err(Error::input("give a [domain] or an [arrangement], not both")));
            }
        };
        let has_halfspaces = table.toml().is_some_and(|keys| keys.get("halfspaces").is_some());
        let window = |coordinates| window_around(&self.all_data()?, coordinates);
        let domain =
            domain_table::for_algebra(table, self.source.path, &window).map_err(|error| {
                let note = "note: hyperplanes that need not bound a domain go under [arrangement]";
                let is_apt = has_halfspaces && error.kind() == ErrorKind::Input;
                if is_apt { Error::input(format!("{error}\n{note}")) } else { error }
            })?;
        Ok((Arrangement::of(&domain)?, domain.warnings().to_vec()))
    }

    fn all_data(&self) -> Result<Vec<Data>> {
        if self.data.is_empty() {
            return Err(self.lacks("[[data]] table, with file = \"samples.csv\""));
        }
        let folder = self.source.folder();
        self.data
            .iter()
            .map(|(given, data)| data.data(folder).map_err(|e| given.fault(e)))
            .collect()
    }

    fn experiment(self) -> Result<Experiment> {
        let (path, options) = (self.source.path, &self.options);
        let (domain, domain_files) = self.domain()?;
        let alone = FitOptions { fluid: None, ..options.clone() };
        for (key, options) in [("fit", &alone), ("fluid", options)] {
            if let Some(table) = self.tables.get(key) {
                options.validate(domain.dimension()).map_err(|error| table.fault(error))?;
            }
        }
        let mut experiment = Experiment::new(path, domain, self.all_data()?, options.clone());
        experiment.sources = domain_files.into_iter().chain([path.into()]).collect();
        if let Some(((mut sweep, validation), table)) = self.sweep.zip(self.tables.get("sweep")) {
            let coordinates = experiment.domain.coordinates();
            let validation = validation.map(|table| {
                Ok::<_, Error>(table.data(self.source.folder())?.in_coordinates(coordinates))
            });
            sweep.validation = validation.transpose().map_err(|error| table.fault(error))?;
            let checked =
                sweep.validate(&experiment.data(), options, experiment.domain.dimension());
            checked.map_err(|error| table.fault(error))?;
            experiment.sweep = Some(sweep);
        }
        Ok(experiment)
    }
}

/// The arrangement of an experiment file, any warnings about its domain, and the engine. It needs no
/// other table.
pub(crate) fn load_arrangement(path: &Path) -> Result<((Arrangement, Vec<String>), EngineOptions)> {
    with_file(path, &text::read(path)?, |file| Ok((file.arrangement()?, file.options.engine)))
}

impl Arrangement {
    /// The `[arrangement]` in the text of an experiment file, or else the walls of its `[domain]`.
    ///
    /// ```
    /// let text = r#"arrangement = { hyperplanes = [[0, 1, "-1/3"]], surfaces = ["x^2 + y^2 - 1"] }"#;
    /// assert_eq!(tangentfit::Arrangement::from_toml(text)?.dimension(), 2);
    /// # Ok::<(), tangentfit::Error>(())
    /// ```
    pub fn from_toml(text: &str) -> Result<Self> {
        with_file(Path::new("the arrangement"), text, |file| Ok(file.arrangement()?.0))
    }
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
        with_file(Path::new("the domain"), text, |file| file.stated_domain())
    }
}

impl Experiment {
    /// Reads and checks an experiment file. Paths in it are relative to the file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        with_file(path, &text::read(path)?, |file| file.experiment())
    }
}
