//! A domain as it is saved in a model.

use serde::{Deserialize, Serialize};

use super::kinds::{Digitised, Shape};
use super::rules::Rules;
use super::shape::{Boundary, Primitive};
use super::{Coordinates, Domain, Tolerance, Wall, WallCondition};
use crate::algebra::number::{NumberField, Rational, Real};
use crate::limits::{MAX_DIGITS, MAX_WALLS};
use crate::{Error, Result};

/// The most digits of a wall's number. It is a determinant of vertices, and so longer than they are.
const MAX_LENGTH: usize = 200 * MAX_DIGITS;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct DomainRecord {
    dimension: usize,
    /// The N of a = 2cos(2π/N); 1 for the rationals.
    conductor: u64,
    walls: Vec<WallRecord>,
    /// The rest is left out for a polyhedron whose walls say all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    shape: Option<ShapeRecord>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    sharp: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    obstacles: Vec<DomainRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rules: Option<Rules>,
    #[serde(default, skip_serializing_if = "Coordinates::are_cartesian")]
    coordinates: Coordinates,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum ShapeRecord {
    Boundary(Boundary),
    #[serde(untagged)]
    Primitive(Primitive),
}

/// `normal·x + offset <= 0`. A number is its integer coefficients of 1, a, a², …, with spaces between.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct WallRecord {
    normal: Vec<String>,
    offset: String,
    condition: WallCondition,
}

impl Domain {
    pub(crate) fn to_record(&self) -> DomainRecord {
        self.record(self.shape.is_some() || !self.obstacles.is_empty() || self.rules.has_motion())
    }

    fn record(&self, with_rules: bool) -> DomainRecord {
        let text = |x: &Real| {
            x.coordinates().iter().map(Rational::to_string).collect::<Vec<_>>().join(" ")
        };
        let record = |wall: &Wall| WallRecord {
            normal: wall.normal.iter().map(text).collect(),
            offset: text(&wall.offset),
            condition: wall.condition,
        };
        DomainRecord {
            dimension: self.dimension,
            conductor: self.field.conductor(),
            walls: self.walls.iter().map(record).collect(),
            shape: self.shape.as_ref().map(|shape| match shape {
                Shape::Primitive(shape) => ShapeRecord::Primitive(shape.clone()),
                Shape::Digitised(shape) => ShapeRecord::Boundary(shape.boundary().clone()),
            }),
            sharp: self.is_sharp,
            obstacles: self.obstacles.iter().map(|obstacle| obstacle.record(true)).collect(),
            name: self.name.clone(),
            rules: with_rules.then(|| self.rules.clone()),
            coordinates: self.coordinates,
        }
    }

    pub(crate) fn from_record(record: &DomainRecord) -> Result<Self> {
        let bare = match record.shape.clone() {
            Some(ShapeRecord::Primitive(shape)) => Self::of_primitive(shape),
            Some(ShapeRecord::Boundary(boundary)) => {
                Self::of_digitised(Digitised::new(boundary, None)?)
            }
            None => Self::polyhedron_from(record),
        }?;
        let (name, rules) = (record.name.clone(), record.rules.clone().unwrap_or_default());
        let container = Self { is_sharp: record.sharp, name, rules, ..bare };
        let container = container.with_coordinates(record.coordinates)?;
        let mut obstacles = record.obstacles.iter().map(Self::from_record);
        obstacles.try_fold(container, |domain, obstacle| domain.with_obstacle(obstacle?))
    }

    fn polyhedron_from(record: &DomainRecord) -> Result<Self> {
        let field = NumberField::containing_cosine(record.conductor)?;
        if field.conductor() != record.conductor || record.walls.len() > MAX_WALLS {
            return Err(Error::input("the domain's conductor or number of walls is damaged"));
        }
        let row = |wall: &WallRecord| {
            wall.normal.iter().chain([&wall.offset]).map(|text| number(text, &field)).collect()
        };
        let rows: Vec<Vec<Real>> = record.walls.iter().map(row).collect::<Result<_>>()?;
        let domain = Self::intersection_of(rows.clone(), record.dimension, Tolerance::EXACT)?;
        if domain.walls.len() != rows.len() {
            return Err(Error::input("the domain is damaged: one of its walls is redundant"));
        }
        let walls = rows.into_iter().zip(&record.walls);
        let walls =
            walls.map(|(row, wall)| Wall { condition: wall.condition, ..Wall::from_row(row) });
        Ok(Self { walls: walls.collect(), ..domain })
    }
}

fn number(text: &str, field: &NumberField) -> Result<Real> {
    let integer = |word: &str| {
        let short = Some(word).filter(|word| word.len() <= MAX_LENGTH)?;
        short.parse::<dashu_int::IBig>().ok().map(Rational::from)
    };
    let coordinates: Option<Vec<_>> = text.split(' ').map(integer).collect();
    let coordinates = coordinates.filter(|all| all.len() <= field.degree()).ok_or_else(|| {
        let excerpt: String = text.chars().take(40).collect();
        Error::input(format!("the domain is damaged: {excerpt:?} is not a number of its field"))
    })?;
    Ok(Real::from_coordinates(field, coordinates))
}
