//! The keys and values of `columns = { … }`.

use std::fmt;
use std::str::FromStr;

use serde::de::{self, Deserialize, Deserializer};

use super::names::{Group, ValidIf};
use crate::formats::text::{excerpt, nearest};
use crate::functional::Stress;
use crate::limits::MAX_DIMENSION;
use crate::samples::{Quantity, Tensor};
use crate::{Error, Result};

/// The component that a vorticity has if it is one number, whatever the plane.
pub(super) const IN_PLANE: usize = 3;

/// What a user says that a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Position(usize),
    /// The only component of the divergence is 0; for the vorticity in a plane see [`IN_PLANE`].
    Measured(Quantity, usize),
    /// Of the direction that a component is along.
    Along(usize),
    /// A Reynolds stress, by its place in [`Stress::all`].
    Stress(usize),
    /// The root of a normal one, by its axis.
    Rms(usize),
    Sigma,
    Valid,
    Mask,
    Time,
    /// Counts steps of time.
    Frame,
    /// Tells the particles of tracks apart.
    Id,
}

impl Role {
    pub(super) fn member(self) -> Option<(Group, usize)> {
        match self {
            Self::Position(axis) => Some((Group::Position, axis)),
            Self::Measured(quantity, axis) => Some((Group::Measured(quantity), axis)),
            Self::Along(axis) => Some((Group::Along, axis)),
            Self::Sigma => Some((Group::Sigma, 0)),
            _ => None,
        }
    }

    pub(super) fn flag(self) -> Option<ValidIf> {
        match self {
            Self::Valid => Some(ValidIf::NotZero),
            Self::Mask => Some(ValidIf::Zero),
            _ => None,
        }
    }

    pub(crate) fn key(self, dimension: usize) -> String {
        let lettered = |letters: [&str; 3], axis: usize| match letters.get(axis) {
            Some(letter) if dimension <= 3 => letter.to_string(),
            _ => format!("{}{}", letters[0], axis + 1),
        };
        match self {
            Self::Position(axis) => lettered(["x", "y", "z"], axis),
            Self::Measured(Quantity::Velocity, axis) => lettered(["u", "v", "w"], axis),
            Self::Measured(Quantity::Pressure, _) => "p".into(),
            Self::Along(axis) => format!("along_{}", lettered(["x", "y", "z"], axis)),
            Self::Stress(place) => Stress::all(3)[place].name().into(),
            Self::Rms(axis) => lettered(["u", "v", "w"], axis) + "_rms",
            Self::Measured(quantity, axis) => match (quantity.tensor(), axis) {
                (Tensor::Scalar, _) | (Tensor::Pseudovector, IN_PLANE) => quantity.name().into(),
                (Tensor::Vector | Tensor::Pseudovector, _) => {
                    format!("{}_{}", quantity.name(), lettered(["x", "y", "z"], axis))
                }
            },
            Self::Sigma => "sigma".into(),
            Self::Valid => "valid".into(),
            Self::Mask => "mask".into(),
            Self::Time => "t".into(),
            Self::Frame => "frame".into(),
            Self::Id => "id".into(),
        }
    }

    /// The roles of a quantity's columns, for positions along these axes.
    pub(crate) fn components(quantity: Quantity, axes: &[usize]) -> Vec<Self> {
        let components = match (quantity.tensor(), axes) {
            (Tensor::Scalar, _) => &[0],
            (Tensor::Pseudovector, [_, _]) => &[IN_PLANE],
            (Tensor::Vector | Tensor::Pseudovector, _) => axes,
        };
        components.iter().map(|&axis| Self::Measured(quantity, axis)).collect()
    }
}

impl FromStr for Role {
    type Err = Error;

    fn from_str(key: &str) -> Result<Self> {
        let in_dimension = |d: usize| {
            let axes = Vec::from_iter(0..d);
            let measured = Quantity::ALL.into_iter().filter(|q| q.components(d).is_ok());
            let roles = measured.flat_map(|quantity| Self::components(quantity, &axes));
            let roles = (0..d).map(Self::Position).chain(roles).chain((0..d).map(Self::Along));
            Vec::from_iter(roles.map(|role| (role.key(d), role)))
        };
        let others = [Self::Sigma, Self::Valid, Self::Mask, Self::Time, Self::Frame, Self::Id];
        let mut keys = [3, MAX_DIMENSION, 2].map(in_dimension).concat();
        let others =
            others.into_iter().chain((0..6).map(Self::Stress)).chain((0..3).map(Self::Rms));
        keys.extend(others.map(|role| (role.key(3), role)));
        keys.iter().find(|(known, _)| known == key).map(|(_, role)| *role).ok_or_else(|| {
            let near = nearest(key, keys.iter().map(|(known, _)| known.as_str()));
            let describe = |quantity: Quantity| match (quantity.tensor(), quantity.name()) {
                _ if quantity == Quantity::Velocity => {
                    "u, v, w (or x1, x2, … and u1, u2, …)".into()
                }
                (Tensor::Scalar, name) => name.to_string(),
                (Tensor::Vector, name) => format!("{name}_x, _y, _z"),
                (Tensor::Pseudovector, name) => format!("{name} ({name}_x, _y, _z)"),
            };
            let measured = Quantity::KINEMATIC.map(describe).join(", ");
            Error::input(format!(
                "unknown key `{}` in columns{} The keys are x, y, z, {measured}, along_x, _y, _z, p, uu, uv, vv, \
                 ww, uw, vw, u_rms, v_rms, w_rms, sigma, valid, mask, t, frame and id",
                excerpt(key),
                near.map_or(".".into(), |near| format!("; did you mean `{near}`?"))
            ))
        })
    }
}

impl<'de> Deserialize<'de> for Role {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

/// A column, by its name or its number from 1.
#[derive(Clone, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(untagged, expecting = "expected a column's name, or its number from 1")]
pub(crate) enum Column {
    Number(usize),
    Name(String),
}

impl From<&str> for Column {
    fn from(text: &str) -> Self {
        text.parse().map_or_else(|_| Self::Name(text.trim_matches('"').into()), Self::Number)
    }
}

impl fmt::Display for Column {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => write!(out, "{number}"),
            Self::Name(name) => write!(out, "\"{}\"", excerpt(name)),
        }
    }
}

impl Column {
    /// Its index among `width` columns with these names.
    pub(super) fn find(&self, names: &[String], width: usize) -> Result<usize> {
        let name = match self {
            Self::Number(number) if (1..=width).contains(number) => return Ok(number - 1),
            Self::Number(_) => {
                return Err(Error::input(format!("the columns are numbered from 1 to {width}")));
            }
            Self::Name(name) => name.trim(),
        };
        let bare = |text: &str| text.split(['[', '(']).next().unwrap_or("").trim().to_lowercase();
        // An array's path may be written as HDF5 or MATLAB would, or without its first groups.
        let path = format!("/{}", name.trim_start_matches('/').replace('.', "/"));
        let tests: [&dyn Fn(&str) -> bool; 5] = [
            &|other| other == name,
            &|other| other.to_lowercase() == name.to_lowercase(),
            &|other| bare(other) == name.to_lowercase(),
            &|other| other == name.trim_start_matches('/') || other == &path[1..],
            &|other| other.ends_with(&path),
        ];
        let matches = tests.iter().map(|test| (0..names.len()).filter(|&i| test(&names[i])));
        match matches.map(Vec::from_iter).find(|found| !found.is_empty()).as_deref() {
            Some(&[index]) => Ok(index),
            Some(_) => Err(Error::input("several columns have that name; give its number")),
            None => Err(Error::input(match nearest(name, names.iter().map(String::as_str)) {
                Some(near) => {
                    format!("no column has that name; did you mean \"{}\"?", excerpt(near))
                }
                None => "no column has that name".into(),
            })),
        }
    }
}
