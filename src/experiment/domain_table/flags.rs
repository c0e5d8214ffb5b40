//! A domain from the command line: each flag gives a key of `[domain]`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Command};

use super::body::Body;
use super::coordinates::{AXISYMMETRIC, GEOGRAPHIC, coordinates};
use super::declaration::{BodyKind, Window, flag, tolerance};
use super::modifiers::MODIFIERS;
use super::shapes::SHAPES;
use crate::Result;
use crate::domain::{Coordinates, Domain};
use crate::experiment::given::{Content, Given, Origin};
use crate::experiment::table::Table;
use crate::prose::listed;

pub(crate) struct DomainFlags(Vec<Occurrence>);

struct Occurrence {
    key: &'static str,
    value: OsString,
    /// The flag with its value, for errors.
    typed: String,
}

/// Each flag with the key that it gives.
fn flags() -> impl Iterator<Item = (&'static str, Arg)> {
    let obstacle = format!(
        "A file, or {}, as in ball=1,0.5:0.2. Any of {} may follow, as in \
         'ball=0,0:1;name=rotor;rotation=0,0:2'",
        listed(obstacle_shapes().filter(|&key| key != "file"), "or"),
        listed(obstacle_settings(), "and"),
    );
    let wall = "`all`, an outward normal or near:POINT; then slip, no-slip or open, as in \
        0,1=open. A motion may follow, as in 'near:0.5,1=no-slip;velocity=1,0' or \
        ';rotation=CENTER:RATE[:AXIS]'";
    let lists = [
        ("obstacles", flag("obstacle", "SHAPE", &obstacle)),
        ("walls", flag("wall", "WALL=CONDITION", wall).allow_hyphen_values(true)),
    ];
    let shapes = SHAPES.iter().filter_map(|shape| Some((shape.key, shape.flag?().group("shape"))));
    let modifiers = MODIFIERS.iter().filter_map(|modifier| Some((modifier.key, modifier.flag?())));
    shapes.chain(modifiers).chain(lists.map(|(key, flag)| (key, flag.action(ArgAction::Append))))
}

fn obstacle_shapes() -> impl Iterator<Item = &'static str> {
    SHAPES.iter().filter(|shape| shape.flag.is_some()).map(|shape| shape.key)
}

/// Without `tolerance`, since `--domain-tolerance` serves the obstacles too.
fn obstacle_settings() -> Vec<&'static str> {
    BodyKind::Obstacle.settings().into_iter().filter(|&key| key != "tolerance").collect()
}

impl clap::Args for DomainFlags {
    fn augment_args(command: Command) -> Command {
        let heading = "Domain [default: an open window around the samples]";
        command.next_help_heading(heading).args(flags().map(|(_, flag)| flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for DomainFlags {
    fn from_arg_matches(matches: &ArgMatches) -> clap::error::Result<Self> {
        let mut found = Vec::new();
        for (key, flag) in flags() {
            for value in matches.get_raw(flag.get_id().as_str()).into_iter().flatten() {
                let typed = format!("--{} {}", flag.get_id(), value.display());
                found.push(Occurrence { key, value: value.into(), typed });
            }
        }
        Ok(Self(found))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> clap::error::Result<()> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl DomainFlags {
    /// Whether they say more than what the coordinates mean.
    pub(crate) fn give_walls(&self) -> bool {
        self.0.iter().any(|own| ![AXISYMMETRIC.key, GEOGRAPHIC.key].contains(&own.key))
    }

    pub(crate) fn coordinates(&self) -> Result<Coordinates> {
        coordinates(&self.keys())
    }

    fn keys(&self) -> Table<'_> {
        let entries = self.0.iter().map(|Occurrence { key, value, typed }| {
            (key.to_string(), Given { content: Content::Flag(value), origin: Origin::Named(typed) })
        });
        let whole =
            Given { content: Content::Flag("".as_ref()), origin: Origin::Named("the domain") };
        Table { whole, entries: entries.collect() }
    }

    /// The domain, and the files that it was read from.
    pub(crate) fn build(&self, window: Window) -> Result<(Domain, Vec<PathBuf>)> {
        let keys = self.keys();
        tolerance(&keys)?;
        let obstacles = keys.all("obstacles").map(|given| obstacle(given, &keys));
        let obstacles = obstacles.collect::<Result<_>>()?;
        let walls = keys.all("walls").map(wall).collect::<Result<_>>()?;
        let (body, mut files) =
            (Body { kind: BodyKind::Container, keys, obstacles, walls }, vec![]);
        let domain = body.build(window, &mut files)?;
        domain.check()?;
        Ok((domain, files))
    }
}

/// Splits `word=value;key=value;…` into the first pair, whose word may be empty, and a table of
/// the rest, which may have these keys.
fn pairs<'a>(whole: Given<'a>, keys: &[&str]) -> Result<(&'a str, Given<'a>, Table<'a>)> {
    let pair = |part: &'a str| {
        let (key, value) = part.split_once('=').unwrap_or(("", part));
        (key.trim(), whole.piece(value.trim()))
    };
    let mut parts = whole.flag().unwrap_or_default().split(';');
    let (word, value) = pair(parts.next().unwrap_or_default());
    let entries = Vec::from_iter(parts.map(pair).map(|(key, value)| (key.to_string(), value)));
    if entries.iter().any(|(key, _)| !keys.contains(&key.as_str())) {
        let expected = listed(keys.iter().map(|key| format!("{key}=…")), "or");
        return Err(whole.fault(format!("after a `;` expected {expected}")));
    }
    Ok((word, value, Table { whole, entries }))
}

fn obstacle<'a>(given: Given<'a>, container: &Table<'a>) -> Result<Body<'a>> {
    let (word, value, mut keys) = pairs(given, &obstacle_settings())?;
    let shape = if word.is_empty() { "file" } else { word };
    if !obstacle_shapes().any(|key| key == shape) {
        let shapes = listed(obstacle_shapes(), "or");
        return Err(given.mismatch(&format!("{shapes}, as in ball=1,0.5:0.2")));
    }
    keys.entries.push((shape.into(), value));
    keys.entries.extend(container.get("tolerance").map(|given| ("tolerance".into(), given)));
    Ok(Body { kind: BodyKind::Obstacle, keys, obstacles: Vec::new(), walls: Vec::new() })
}

fn wall(given: Given) -> Result<Table> {
    let (word, condition, mut keys) = pairs(given, &["velocity", "rotation"])?;
    let (key, value) = match (word, word.strip_prefix("near:")) {
        ("", _) => {
            let usage = "an outward normal, near:POINT or `all`, then a condition, as in 0,1=open";
            return Err(given.mismatch(usage));
        }
        ("all", _) => ("all", "true"),
        (_, Some(point)) => ("near", point),
        (normal, None) => ("normal", normal),
    };
    keys.entries.extend([(key.into(), given.piece(value)), ("condition".into(), condition)]);
    Ok(keys)
}
