//! A domain from the command line.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::value::{Error as ValueError, StrDeserializer};

use super::walls::{turning, with_rule};
use crate::algebra::number::{Expression, Real};
use crate::domain::{Domain, Tolerance, WallCondition, WallMotion, Walls};
use crate::formats::domains::{Reading, read};
use crate::{Error, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Domain [default: an open window around the samples]")]
pub(crate) struct DomainFlags {
    /// The lowest and highest corner of a box, as in 0,0:2,1
    #[arg(long = "box", value_name = "MIN:MAX", allow_hyphen_values = true, group = "shape")]
    corners: Option<String>,
    /// A table of vertices, or an .ine, .ext, OFF, OBJ or STL file
    #[arg(long, value_name = "FILE", group = "shape")]
    domain: Option<PathBuf>,
    /// Corners in order, as in 0,0:2,0:2,2:1,1:0,1, or a file of them
    #[arg(long, value_name = "CORNERS", allow_hyphen_values = true, group = "shape")]
    outline: Option<String>,
    /// A disc or ball, as in 0,0:1.5
    #[arg(long, value_name = "CENTER:RADIUS", allow_hyphen_values = true, group = "shape")]
    ball: Option<String>,
    /// A cylinder, as in 0,0,0:0,0,2:0.5
    #[arg(long, value_name = "FROM:TO:RADIUS", allow_hyphen_values = true, group = "shape")]
    cylinder: Option<String>,
    /// Whether an outline or mesh is smooth where it turns by less than 20° [default: true]
    #[arg(long, value_name = "BOOL")]
    smooth: Option<bool>,
    /// Make walls that are this close to coplanar or parallel exactly so
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    domain_tolerance: Option<f64>,
    /// A file, or box, ball, cylinder or outline, as in ball=1,0.5:0.2. Any of name, condition,
    /// smooth, velocity and rotation may follow, as in 'ball=0,0:1;name=rotor;rotation=0,0:2'
    #[arg(long, value_name = "SHAPE")]
    obstacle: Vec<String>,
    /// `all`, an outward normal or near:POINT; then slip, no-slip or open, as in 0,1=open. A motion
    /// may follow, as in 'near:0.5,1=no-slip;velocity=1,0' or ';rotation=CENTER:RATE[:AXIS]'
    #[arg(long, value_name = "WALL=CONDITION", allow_hyphen_values = true)]
    wall: Vec<String>,
}

impl DomainFlags {
    /// `window` is the container if no flag gives one.
    pub(crate) fn build(&self, window: &dyn Fn() -> Result<Domain>) -> Result<Domain> {
        let tolerance = self.domain_tolerance.map(Tolerance::new).transpose()?;
        let typed = [
            ("box", &self.corners),
            ("outline", &self.outline),
            ("ball", &self.ball),
            ("cylinder", &self.cylinder),
        ];
        let mut domain = match (
            &self.domain,
            typed.iter().find_map(|(key, text)| Some((key, text.as_ref()?))),
        ) {
            (Some(path), _) => read(path, Reading::Container, tolerance)?,
            (None, Some((key, text))) => {
                shape(key, text, tolerance).map_err(|e| e.at(format_args!("--{key} {text}")))?
            }
            (None, None) => window()?,
        };
        if self.smooth == Some(false) {
            domain = domain.with_sharp_corners()?;
        }
        for text in &self.obstacle {
            let added =
                obstacle(text, tolerance).and_then(|obstacle| domain.with_obstacle(obstacle));
            domain = added.map_err(|error| error.at(format_args!("--obstacle {text}")))?;
        }
        for text in &self.wall {
            domain = with_wall(domain, text)
                .map_err(|error| error.at(format_args!("the wall {text}")))?;
        }
        domain.check()?;
        Ok(domain)
    }

    /// The files that the flags name.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let shapes = self.obstacle.iter().map(|text| settings(text).0.1);
        let named =
            shapes.chain(self.outline.as_deref()).map(PathBuf::from).filter(|path| path.is_file());
        self.domain.iter().cloned().chain(named).collect()
    }
}

/// Splits `key=value;key=value;…` into the first pair and the rest. A key may be empty.
fn settings(text: &str) -> ((&str, &str), Vec<(&str, &str)>) {
    let pairs = text.split(';').map(|part| part.split_once('=').unwrap_or(("", part)));
    let mut pairs = pairs.map(|(key, value)| (key.trim(), value.trim()));
    (pairs.next().unwrap_or_default(), pairs.collect())
}

fn numbers(text: &str) -> Result<Vec<f64>> {
    text.split(',').map(number).collect()
}

fn number(text: &str) -> Result<f64> {
    text.trim().parse().or_else(|_| Ok(Expression::parse(text)?.estimate()))
}

fn shape(key: &str, text: &str, tolerance: Option<Tolerance>) -> Result<Domain> {
    let exact = |text: &str| text.split(',').map(str::parse).collect::<Result<Vec<Real>>>();
    let expected = match (key, &text.split(':').collect::<Vec<_>>()[..]) {
        ("box", [min, max]) => return Domain::between(&exact(min)?, &exact(max)?),
        ("ball", [center, radius]) => return Domain::ball(&numbers(center)?, number(radius)?),
        ("cylinder", [from, to, radius]) => {
            return Domain::cylinder(&numbers(from)?, &numbers(to)?, number(radius)?);
        }
        ("outline", corners @ [_, _, _, ..]) => {
            return Domain::outline(
                &corners.iter().map(|corner| numbers(corner)).collect::<Result<Vec<_>>>()?,
            );
        }
        ("outline" | "file" | "", _) => return read(Path::new(text), Reading::Outline, tolerance),
        ("box", _) => "the lowest corner, a colon and the highest, as in 0,0:2,1",
        ("ball", _) => "the center, a colon and the radius, as in 0,0:1.5",
        ("cylinder", _) => "both ends and the radius, as in 0,0,0:0,0,2:0.5",
        _ => "box, ball, cylinder, outline or file, as in ball=1,0.5:0.2",
    };
    Err(Error::input(format!("expected {expected}")))
}

fn condition(text: &str) -> Result<WallCondition> {
    WallCondition::deserialize(StrDeserializer::<ValueError>::new(text))
        .map_err(|_| Error::input("the condition must be slip, no-slip or open"))
}

/// `others` names the other keys that may stand there.
fn motion(key: &str, text: &str, others: &str) -> Result<WallMotion> {
    match (key, &text.split(':').collect::<Vec<_>>()[..]) {
        ("velocity", _) => Ok(WallMotion::sliding(&numbers(text)?)),
        ("rotation", [center, rate, axis @ ..]) if axis.len() < 2 => {
            let axis = axis.first().map(|axis| numbers(axis)).transpose()?;
            Ok(turning(&numbers(center)?, axis.as_deref(), number(rate)?))
        }
        ("rotation", _) => {
            Err(Error::input("expected a rotation's CENTER:RATE, and in space :AXIS"))
        }
        _ => Err(Error::input(format!("after a `;` expected {others}velocity=… or rotation=…"))),
    }
}

fn obstacle(text: &str, tolerance: Option<Tolerance>) -> Result<Domain> {
    let ((key, value), rest) = settings(text);
    let (mut obstacle, mut own, mut motions) = (shape(key, value, tolerance)?, None, Vec::new());
    for setting in rest {
        match setting {
            ("name", name) => obstacle = obstacle.with_name(name),
            ("smooth", "true") => {}
            ("smooth", "false") => obstacle = obstacle.with_sharp_corners()?,
            ("condition", text) => own = Some(condition(text)?),
            (key, text) => motions.push(motion(key, text, "name=…, condition=…, smooth=false, ")?),
        }
    }
    if own.is_none() && motions.is_empty() {
        Ok(obstacle)
    } else {
        with_rule(obstacle, Walls::All, own, motions)
    }
}

fn with_wall(domain: Domain, text: &str) -> Result<Domain> {
    let ((which, own), rest) = settings(text);
    let motions =
        rest.into_iter().map(|(key, text)| motion(key, text, "")).collect::<Result<_>>()?;
    let walls = match (which, which.strip_prefix("near:")) {
        ("", _) => {
            let expected =
                "expected an outward normal, near:POINT or `all`, then a condition, as in 0,1=open";
            return Err(Error::input(expected));
        }
        ("all", _) => Walls::All,
        (_, Some(point)) => Walls::Near(&numbers(point)?),
        (normal, None) => Walls::Facing(&numbers(normal)?),
    };
    with_rule(domain, walls, Some(condition(own)?), motions)
}
