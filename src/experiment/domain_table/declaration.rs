//! How a key of `[domain]` is declared. The table, the flags of `fit`, `--obstacle`, Python's
//! keywords and the messages that list keys all follow from the declarations.

use std::path::PathBuf;

use clap::Arg;

use crate::Result;
use crate::domain::{Coordinates, Domain, Tolerance};
use crate::experiment::given::Given;
use crate::experiment::table::Table;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum BodyKind {
    Container,
    Obstacle,
}

/// A key that makes a container or an obstacle.
pub(super) struct Shape {
    pub(super) key: &'static str,
    /// The container's flag. With one, `--obstacle KEY=…` takes the shape too.
    pub(super) flag: Option<fn() -> Arg>,
    pub(super) build: fn(Given, &mut Context) -> Result<Domain>,
}

/// A key beside a shape, which changes it.
pub(super) struct Modifier {
    pub(super) key: &'static str,
    pub(super) of: &'static [BodyKind],
    /// The container's flag. For an obstacle it is `;KEY=…`.
    pub(super) flag: Option<fn() -> Arg>,
    pub(super) apply: fn(Domain, Given) -> Result<Domain>,
}

/// The container of a table with no shape. It reads the samples, so it is called only at need.
pub(super) type Window<'a> = &'a dyn Fn(Coordinates) -> Result<Domain>;

/// What a shape may depend on beside its own value.
pub(super) struct Context<'a> {
    /// All the keys of its table.
    pub(super) keys: &'a Table<'a>,
    pub(super) kind: BodyKind,
    pub(super) window: Window<'a>,
    /// The container's.
    pub(super) coordinates: Coordinates,
    /// A shape adds the files that it reads, so that no output replaces them.
    pub(super) files: &'a mut Vec<PathBuf>,
}

pub(super) fn tolerance(keys: &Table) -> Result<Option<Tolerance>> {
    keys.get("tolerance").map(|given| given.blame(Tolerance::new(given.scalar()?))).transpose()
}

pub(super) fn flag(long: &'static str, value_name: &'static str, help: &str) -> Arg {
    Arg::new(long).long(long).value_name(value_name).help(help.to_string())
}

/// A flag that is true without a value.
pub(super) fn switch(long: &'static str, help: &str) -> Arg {
    flag(long, "BOOL", help)
        .value_parser(clap::value_parser!(bool))
        .num_args(0..=1)
        .require_equals(true)
        .default_missing_value("true")
}
