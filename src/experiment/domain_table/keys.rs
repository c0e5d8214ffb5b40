//! The keys of `[domain]` and of its obstacles and walls.

use std::fmt;

use serde::Deserialize;
use serde::de::value::SeqAccessDeserializer;
use serde::de::{Deserializer, SeqAccess, Visitor};
use toml::Spanned;

use super::source::{Row, Unread};
use crate::domain::WallCondition;

/// An obstacle has the same shape keys as the container, so one table serves both.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [domain] table")]
pub(crate) struct DomainTable {
    pub(super) vertices: Option<Spanned<Vec<Row>>>,
    pub(super) halfspaces: Option<Spanned<Vec<Row>>>,
    #[serde(rename = "box")]
    pub(super) cuboid: Option<Spanned<Corners>>,
    pub(super) regular_polygon: Option<Spanned<usize>>,
    pub(super) file: Option<Spanned<String>>,
    pub(super) outline: Option<Spanned<Outline>>,
    pub(super) ball: Option<Spanned<Ball>>,
    pub(super) cylinder: Option<Spanned<Cylinder>>,
    pub(super) smooth: Option<Spanned<bool>>,
    pub(super) tolerance: Option<Spanned<f64>>,
    #[serde(default)]
    pub(super) walls: Vec<Spanned<WallEntry>>,
    #[serde(default)]
    pub(super) obstacles: Vec<Spanned<DomainTable>>,
    /// The rest are an obstacle's alone.
    pub(super) name: Option<Spanned<String>>,
    pub(super) condition: Option<Spanned<WallCondition>>,
    pub(super) velocity: Option<Row>,
    pub(super) rotation: Option<Spanned<Rotation>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { min = [0, 0], max = [2, 1] }")]
pub(super) struct Corners {
    pub(super) min: Row,
    pub(super) max: Row,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { center = [0, 0], radius = 1 }")]
pub(super) struct Ball {
    #[serde(alias = "centre")]
    pub(super) center: Row,
    pub(super) radius: Spanned<Unread>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a table such as { from = [0, 0, 0], to = [0, 0, 2], radius = 1 }"
)]
pub(super) struct Cylinder {
    pub(super) from: Row,
    pub(super) to: Row,
    pub(super) radius: Spanned<Unread>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { center = [0, 0], rate = 2 }")]
pub(super) struct Rotation {
    #[serde(alias = "centre")]
    pub(super) center: Row,
    pub(super) axis: Option<Row>,
    pub(super) rate: Spanned<Unread>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[domain.walls]] table")]
pub(super) struct WallEntry {
    pub(super) normal: Option<Row>,
    pub(super) near: Option<Row>,
    #[serde(default)]
    pub(super) all: bool,
    pub(super) condition: Option<Spanned<WallCondition>>,
    pub(super) velocity: Option<Row>,
    pub(super) rotation: Option<Spanned<Rotation>>,
}

#[derive(Clone, Debug)]
pub(super) enum Outline {
    Corners(Vec<Row>),
    File(String),
}

impl<'de> Deserialize<'de> for Outline {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(OutlineVisitor)
    }
}

/// An untagged enum would lose the places of the numbers.
struct OutlineVisitor;

impl<'de> Visitor<'de> for OutlineVisitor {
    type Value = Outline;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a list of corners, or the name of a file of them")
    }

    fn visit_str<E>(self, name: &str) -> Result<Outline, E> {
        Ok(Outline::File(name.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, rows: A) -> Result<Outline, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(rows)).map(Outline::Corners)
    }
}
