//! The `[domain]` table of an experiment file, and the flags that stand in for it.

mod flags;
mod source;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

pub(crate) use self::flags::from_flags;
use self::source::{Row, Source};
use crate::algebra::number::Real;
use crate::domain::{Domain, Tolerance, WallCondition};
use crate::limits::{MAX_CLOSED_WALLS, MAX_WALLS};
use crate::{Error, Result, formats};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [domain] table")]
pub(crate) struct DomainTable {
    vertices: Option<Spanned<Vec<Row>>>,
    halfspaces: Option<Spanned<Vec<Row>>>,
    #[serde(rename = "box")]
    cuboid: Option<Spanned<Corners>>,
    regular_polygon: Option<Spanned<usize>>,
    file: Option<Spanned<String>>,
    tolerance: Option<Spanned<f64>>,
    #[serde(default)]
    walls: Vec<WallEntry>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { min = [0, 0], max = [2, 1] }")]
struct Corners {
    min: Row,
    max: Row,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[domain.walls]] table")]
struct WallEntry {
    normal: Option<Row>,
    #[serde(default)]
    all: bool,
    condition: Spanned<WallCondition>,
}

impl DomainTable {
    /// The file that the table names, for an experiment file at `path`.
    pub(crate) fn file(&self, path: &Path) -> Option<PathBuf> {
        Some(path.parent().unwrap_or(Path::new("")).join(self.file.as_ref()?.get_ref()))
    }

    /// `text` is the experiment file that the table was read from. The hint is needed only for
    /// `halfspaces = []`.
    pub(crate) fn build(
        &self,
        text: &str,
        path: &Path,
        dimension_hint: Option<usize>,
    ) -> Result<Domain> {
        let source = Source { text, path };
        self.check_one_shape(&source)?;
        let tolerance = self.tolerance.as_ref().map(|t| source.at(t, Tolerance::new(*t.get_ref())));
        let tolerance = tolerance.transpose()?;
        // Too many walls is the better reason, and is known long before any number field is.
        if let Some(sketch) = self.sketch(&source, tolerance.unwrap_or(Tolerance::TYPED)) {
            self.finish(sketch, &source)?;
        }
        self.finish(self.shape(&source, tolerance, dimension_hint)?, &source)
    }

    fn check_one_shape(&self, source: &Source) -> Result<()> {
        let shapes = [
            ("vertices", self.vertices.as_ref().map(Spanned::span)),
            ("halfspaces", self.halfspaces.as_ref().map(Spanned::span)),
            ("box", self.cuboid.as_ref().map(Spanned::span)),
            ("regular_polygon", self.regular_polygon.as_ref().map(Spanned::span)),
            ("file", self.file.as_ref().map(Spanned::span)),
        ];
        let rule =
            "[domain] needs exactly one of vertices, halfspaces, box, regular_polygon and file";
        let mut given = shapes.into_iter().filter_map(|(key, span)| Some(Spanned::new(span?, key)));
        match (given.next(), given.next()) {
            (Some(_), None) => Ok(()),
            (Some(first), Some(second)) => source
                .at(&second, Err(Error::input(format!("{rule}, but has {first} and {second}")))),
            (None, _) => Err(Error::input(rule).at(source.path.display())),
        }
    }

    fn shape(
        &self,
        source: &Source,
        tolerance: Option<Tolerance>,
        dimension_hint: Option<usize>,
    ) -> Result<Domain> {
        let typed = tolerance.unwrap_or(Tolerance::TYPED);
        if let Some(rows) = &self.vertices {
            source.at(rows, Domain::hull_of(source.matrix(rows.get_ref())?, typed))
        } else if let Some(rows) = &self.halfspaces {
            source.at(rows, intersection(source.matrix(rows.get_ref())?, dimension_hint, typed))
        } else if let Some(corners) = &self.cuboid {
            let Corners { min, max } = corners.get_ref();
            source.at(corners, Domain::between(&source.row(min)?, &source.row(max)?))
        } else if let Some(sides) = &self.regular_polygon {
            source.at(sides, Domain::regular_polygon(*sides.get_ref()))
        } else {
            formats::domains::read(&self.file(source.path).unwrap_or_default(), tolerance)
        }
    }

    /// The domain in rounded numbers, if it may have both too many walls and irrational ones.
    fn sketch(&self, source: &Source, tolerance: Tolerance) -> Option<Domain> {
        if let Some(sides) = &self.regular_polygon {
            let n = Some(*sides.get_ref())
                .filter(|n| (MAX_CLOSED_WALLS + 1..=MAX_WALLS).contains(n))?;
            let angles = (0..n).map(|i| (2 * i + 1) as f64 * PI / n as f64);
            let vertices = angles.map(|t| [t.cos(), t.sin()].map(Real::from_f64_exact).to_vec());
            return Domain::hull_of(vertices.collect(), Tolerance::EXACT).ok();
        }
        let rows = self.vertices.as_ref().or(self.halfspaces.as_ref())?.get_ref();
        let rows = source.estimates(Some(rows).filter(|rows| rows.len() > MAX_CLOSED_WALLS)?)?;
        match self.vertices {
            Some(_) => Domain::hull_of(rows, tolerance).ok(),
            None => intersection(rows, None, tolerance).ok(),
        }
    }

    fn finish(&self, mut domain: Domain, source: &Source) -> Result<Domain> {
        for WallEntry { normal, all, condition } in &self.walls {
            domain = match (normal, all) {
                (None, true) => domain.with_all_walls(*condition.get_ref()),
                (Some(normal), false) => {
                    let aim = source.direction(normal)?;
                    source.at(normal, domain.with_wall_condition(&aim, *condition.get_ref()))?
                }
                _ => {
                    let rule = "a [[domain.walls]] entry needs either a normal or all = true";
                    return source.at(condition, Err(Error::input(rule)));
                }
            };
        }
        domain.check_wall_count().map_err(|error| error.at(source.path.display()))?;
        Ok(domain)
    }
}

fn intersection(rows: Vec<Vec<Real>>, hint: Option<usize>, tolerance: Tolerance) -> Result<Domain> {
    let dimension = rows.first().map(|row| row.len().saturating_sub(1)).or(hint).ok_or_else(|| {
        Error::input(
            "with no half-spaces and no samples the dimension is unknown; a half-space that always \
             holds, such as [0, 0, -1] for the plane, states it",
        )
    })?;
    Domain::intersection_of(rows, dimension, tolerance)
}
