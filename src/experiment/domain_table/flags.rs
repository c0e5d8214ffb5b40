//! A domain from the command line.

use std::path::Path;

use serde::Deserialize;
use serde::de::value::{Error as ValueError, StrDeserializer};

use crate::algebra::number::{Expression, Real};
use crate::domain::{Domain, Tolerance, WallCondition};
use crate::{Error, Result, formats};

/// `corners` is like `0,0:2,1`, and each of `walls` like `all=no-slip` or `0,1=open`.
pub(crate) fn from_flags(
    corners: Option<&str>,
    file: Option<&Path>,
    tolerance: Option<f64>,
    walls: &[String],
) -> Result<Domain> {
    let tolerance = tolerance.map(Tolerance::new).transpose()?;
    let shape = match (corners, file) {
        (Some(text), None) => {
            cuboid(text).map_err(|error| error.at(format_args!("--box {text}")))?
        }
        (None, Some(path)) => formats::domains::read(path, tolerance)?,
        _ => return Err(Error::input("give either --box, as in --box 0,0:2,1, or --domain FILE")),
    };
    let domain = walls.iter().try_fold(shape, |domain, text| {
        with_wall(domain, text).map_err(|error| error.at(format_args!("the wall {text}")))
    })?;
    domain.check_wall_count()?;
    Ok(domain)
}

fn cuboid(text: &str) -> Result<Domain> {
    let [min, max] = text.split(':').collect::<Vec<_>>()[..] else {
        return Err(Error::input(
            "expected the lowest corner, a colon and the highest, as in 0,0:2,1",
        ));
    };
    let corner = |text: &str| text.split(',').map(str::parse).collect::<Result<Vec<Real>>>();
    Domain::between(&corner(min)?, &corner(max)?)
}

fn with_wall(domain: Domain, text: &str) -> Result<Domain> {
    let (which, condition) = text.split_once('=').ok_or_else(|| {
        Error::input("expected an outward normal or `all`, then a condition, as in 0,1=open")
    })?;
    let condition =
        WallCondition::deserialize(StrDeserializer::<ValueError>::new(condition.trim()))
            .map_err(|_| Error::input("the condition must be slip, no-slip or open"))?;
    if which.trim() == "all" {
        return Ok(domain.with_all_walls(condition));
    }
    let normal = which.split(',').map(|number| Ok(Expression::parse(number)?.estimate()));
    domain.with_wall_condition(&normal.collect::<Result<Vec<_>>>()?, condition)
}
