//! A container or an obstacle: its keys, from a table or from flags, and the domain that they make.

use std::path::PathBuf;

use super::coordinates::{coordinates, stated};
use super::declaration::{BodyKind, Context, Window, tolerance};
use super::modifiers::MODIFIERS;
use super::shapes::SHAPES;
use super::walls::{PICK_KEYS, RULE_KEYS, with_rule, with_wall};
use crate::domain::{Coordinates, Domain, Walls};
use crate::experiment::given::Given;
use crate::experiment::table::Table;
use crate::prose::listed;
use crate::{Error, Result};

pub(super) struct Body<'a> {
    pub(super) kind: BodyKind,
    pub(super) keys: Table<'a>,
    pub(super) obstacles: Vec<Self>,
    pub(super) walls: Vec<Table<'a>>,
}

pub(super) fn one_shape() -> String {
    format!("exactly one of {}", listed(SHAPES.iter().map(|shape| shape.key), "and"))
}

impl BodyKind {
    /// The keys that may stand beside its shape, but for the lists of walls and obstacles.
    pub(super) fn settings(self) -> Vec<&'static str> {
        let modifiers = MODIFIERS.iter().filter(|modifier| modifier.of.contains(&self));
        let rule = RULE_KEYS.into_iter().filter(|_| self == Self::Obstacle);
        modifiers.map(|modifier| modifier.key).chain(rule).collect()
    }

    pub(super) fn keys(self) -> Vec<&'static str> {
        SHAPES.iter().map(|s| s.key).chain(self.settings()).chain(["walls", "obstacles"]).collect()
    }
}

impl<'a> Body<'a> {
    pub(super) fn of_table(given: Given<'a>, kind: BodyKind) -> Result<Self> {
        let (title, other, others_home) = match kind {
            BodyKind::Container => {
                ("[domain]", BodyKind::Obstacle, "[[domain.walls]] or [[domain.obstacles]]")
            }
            BodyKind::Obstacle => ("an obstacle", BodyKind::Container, "[domain]"),
        };
        let (own, mut strays) = (kind.keys(), other.keys());
        strays.retain(|key| !own.contains(key));
        let keys = Table::new(given, &[&own[..], &strays].concat(), "a [domain] table")?;
        let refusal = |place: Given, message: String| place.blame(Err(Error::input(message)));
        if let Some(stray) = strays.iter().find_map(|key| keys.get(key)) {
            return refusal(stray, format!("this key belongs under {others_home}"));
        }
        let needs = format!("{title} needs {}", one_shape());
        match Vec::from_iter(SHAPES.iter().filter_map(|s| Some((s.key, keys.get(s.key)?))))[..] {
            [] if kind == BodyKind::Obstacle => return refusal(given, needs),
            [(first, _), (second, place), ..] => {
                return refusal(place, format!("{needs}, but has {first} and {second}"));
            }
            _ => {}
        }
        let obstacle = |given| Self::of_table(given, BodyKind::Obstacle);
        let wall_keys = [PICK_KEYS, RULE_KEYS].concat();
        let wall = |given| Table::new(given, &wall_keys, "a [[domain.walls]] table");
        let obstacles = keys.list("obstacles")?.into_iter().map(obstacle).collect::<Result<_>>()?;
        let walls = keys.list("walls")?.into_iter().map(wall).collect::<Result<_>>()?;
        Ok(Self { kind, keys, obstacles, walls })
    }

    /// Adds the files that it reads to `files`.
    pub(super) fn build(&self, window: Window, files: &mut Vec<PathBuf>) -> Result<Domain> {
        self.build_in(coordinates(&self.keys)?, window, files)
    }

    fn build_in(
        &self,
        coordinates: Coordinates,
        window: Window,
        files: &mut Vec<PathBuf>,
    ) -> Result<Domain> {
        let Self { keys, kind, .. } = self;
        if let (Some(invert), None) = (keys.get("invert"), keys.get("mask").or(keys.get("file"))) {
            return invert.blame(Err(Error::input("only a mask can be inverted")));
        }
        let shape = match SHAPES.iter().find_map(|shape| Some((shape, keys.get(shape.key)?))) {
            Some((shape, given)) => {
                tolerance(keys)?;
                (shape.build)(
                    given,
                    &mut Context { keys, kind: *kind, window, coordinates, files },
                )?
            }
            None => window(coordinates)?,
        };
        self.finish(shape, files)
    }

    /// Adds all that the keys say beside the shape.
    pub(super) fn finish(&self, mut domain: Domain, files: &mut Vec<PathBuf>) -> Result<Domain> {
        if let Some((coordinates, given)) = stated(&self.keys)? {
            domain = given.blame(domain.with_coordinates(coordinates))?;
        }
        for modifier in MODIFIERS {
            domain = self.keys.all(modifier.key).try_fold(domain, modifier.apply)?;
        }
        if let Some(place) = RULE_KEYS.iter().rev().find_map(|key| self.keys.get(key)) {
            domain = with_rule(domain, Walls::All, &self.keys, place)?;
        }
        for body in &self.obstacles {
            let obstacle = body.build_in(
                domain.coordinates(),
                &|_| Domain::unbounded(domain.dimension()),
                files,
            )?;
            domain = body.keys.whole.blame(domain.with_obstacle(obstacle))?;
        }
        self.walls.iter().try_fold(domain, with_wall)
    }
}
