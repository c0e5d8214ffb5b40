//! The `[domain]` table of an experiment file, and the flags that stand in for it.

mod flags;
mod keys;
mod source;
#[cfg(test)]
mod tests;
mod walls;

use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use toml::Spanned;

pub(crate) use self::flags::DomainFlags;
pub(crate) use self::keys::DomainTable;
use self::keys::{Ball, Corners, Cylinder, Outline, Rotation, WallEntry};
use self::source::{Row, Source};
use self::walls::{turning, with_rule};
use crate::algebra::number::Real;
use crate::domain::{Domain, Tolerance, WallMotion, Walls};
use crate::formats::domains::{Reading, read};
use crate::limits::{MAX_CLOSED_WALLS, MAX_WALLS};
use crate::{Error, ErrorKind, Result};

const ONE_SHAPE: &str =
    "exactly one of vertices, halfspaces, box, regular_polygon, file, outline, ball and cylinder";

impl DomainTable {
    /// The files that the table names, for an experiment file at `path`.
    pub(crate) fn files(&self, path: &Path) -> Vec<PathBuf> {
        let own = match self.outline.as_ref().map(Spanned::get_ref) {
            Some(Outline::File(name)) => Some(name),
            _ => self.file.as_ref().map(Spanned::get_ref),
        };
        let own = own.map(|name| path.parent().unwrap_or(Path::new("")).join(name));
        own.into_iter().chain(self.obstacles.iter().flat_map(|o| o.get_ref().files(path))).collect()
    }

    /// `text` is the experiment file that the table was read from. `window` is the container if the
    /// table has no shape, and gives the dimension of `halfspaces = []`.
    pub(crate) fn build(
        &self,
        text: &str,
        path: &Path,
        window: &dyn Fn() -> Result<Domain>,
    ) -> Result<Domain> {
        let source = Source { text, path };
        let stray = [
            self.name.as_ref().map(Spanned::span),
            self.condition.as_ref().map(Spanned::span),
            self.velocity.as_ref().map(Spanned::span),
            self.rotation.as_ref().map(Spanned::span),
        ];
        if let Some(span) = stray.into_iter().flatten().next() {
            let rule = "this key belongs under [[domain.walls]] or [[domain.obstacles]]";
            return source.at(&Spanned::new(span, ()), Err(Error::input(rule)));
        }
        let in_file = |error: Error| error.at(path.display());
        let domain = match self.has_shape(&source, "[domain]")? {
            // That there are too many walls for exact numbers is known long before their field is.
            true => match self
                .sketch(&source)?
                .map(|sketch| self.finish(sketch, &source))
                .transpose()?
            {
                Some(sketch) if sketch.has_too_many_walls() => sketch,
                _ => self.finish(self.shape(&source, Reading::Container, window)?, &source)?,
            },
            false => {
                let window =
                    window().map_err(|error| match error.kind() {
                        ErrorKind::Input => in_file(error.at(format_args!(
                            "[domain] needs samples to lie around, or {ONE_SHAPE}"
                        ))),
                        _ => error,
                    });
                self.finish(window?, &source)?
            }
        };
        domain.check().map_err(in_file)?;
        Ok(domain)
    }

    fn has_shape(&self, source: &Source, table: &str) -> Result<bool> {
        let shapes = [
            ("vertices", self.vertices.as_ref().map(Spanned::span)),
            ("halfspaces", self.halfspaces.as_ref().map(Spanned::span)),
            ("box", self.cuboid.as_ref().map(Spanned::span)),
            ("regular_polygon", self.regular_polygon.as_ref().map(Spanned::span)),
            ("file", self.file.as_ref().map(Spanned::span)),
            ("outline", self.outline.as_ref().map(Spanned::span)),
            ("ball", self.ball.as_ref().map(Spanned::span)),
            ("cylinder", self.cylinder.as_ref().map(Spanned::span)),
        ];
        let mut given = shapes.into_iter().filter_map(|(key, span)| Some(Spanned::new(span?, key)));
        match (given.next(), given.next()) {
            (Some(first), Some(second)) => {
                let message = format!("{table} needs {ONE_SHAPE}, but has {first} and {second}");
                source.at(&second, Err(Error::input(message)))
            }
            (first, _) => Ok(first.is_some()),
        }
    }

    fn tolerance(&self, source: &Source) -> Result<Option<Tolerance>> {
        self.tolerance.as_ref().map(|t| source.at(t, Tolerance::new(*t.get_ref()))).transpose()
    }

    fn shape(
        &self,
        source: &Source,
        reading: Reading,
        window: &dyn Fn() -> Result<Domain>,
    ) -> Result<Domain> {
        let tolerance = self.tolerance(source)?;
        let typed = tolerance.unwrap_or(Tolerance::TYPED);
        let file = |reading| read(&self.files(source.path)[0], reading, tolerance);
        if let Some(rows) = &self.vertices {
            source.at(rows, Domain::any_hull_of(source.matrix(rows.get_ref())?, typed))
        } else if let Some(rows) = &self.halfspaces {
            let hint = rows.get_ref().is_empty().then(|| window().ok()).flatten();
            let hint = hint.map(|window| window.dimension());
            source.at(rows, intersection(source.matrix(rows.get_ref())?, hint, typed))
        } else if let Some(corners) = &self.cuboid {
            let Corners { min, max } = corners.get_ref();
            source.at(corners, Domain::between(&source.row(min)?, &source.row(max)?))
        } else if let Some(sides) = &self.regular_polygon {
            source.at(sides, Domain::regular_polygon(*sides.get_ref()))
        } else if let Some(ball) = &self.ball {
            let Ball { center, radius } = ball.get_ref();
            source.at(ball, Domain::ball(&source.rounded_row(center)?, source.rounded(radius)?))
        } else if let Some(cylinder) = &self.cylinder {
            let Cylinder { from, to, radius } = cylinder.get_ref();
            let (from, to) = (source.rounded_row(from)?, source.rounded_row(to)?);
            source.at(cylinder, Domain::cylinder(&from, &to, source.rounded(radius)?))
        } else if let Some(outline) = &self.outline {
            let Outline::Corners(rows) = outline.get_ref() else { return file(Reading::Outline) };
            let corners =
                rows.iter().map(|row| source.rounded_row(row)).collect::<Result<Vec<_>>>()?;
            source.at(outline, Domain::outline(&corners))
        } else {
            file(reading)
        }
    }

    /// The domain in rounded numbers, if it may have both too many walls and irrational ones.
    fn sketch(&self, source: &Source) -> Result<Option<Domain>> {
        let sides = self.regular_polygon.as_ref().map(|sides| *sides.get_ref());
        if let Some(n) = sides.filter(|n| (MAX_CLOSED_WALLS + 1..=MAX_WALLS).contains(n)) {
            let angles = (0..n).map(|i| (2 * i + 1) as f64 * PI / n as f64);
            let vertices = angles.map(|t| [t.cos(), t.sin()].map(Real::from_f64_exact).to_vec());
            return Ok(Domain::hull_of(vertices.collect(), Tolerance::EXACT).ok());
        }
        let tolerance = self.tolerance(source)?.unwrap_or(Tolerance::TYPED);
        let rows = self.vertices.as_ref().or(self.halfspaces.as_ref()).map(Spanned::get_ref);
        let rows = rows
            .filter(|rows| rows.len() > MAX_CLOSED_WALLS)
            .and_then(|rows| source.estimates(rows));
        Ok(rows.and_then(|rows| match self.vertices {
            Some(_) => Domain::any_hull_of(rows, tolerance).ok(),
            None => intersection(rows, None, tolerance).ok(),
        }))
    }

    /// Adds all that the table says beside the shape.
    fn finish(&self, mut domain: Domain, source: &Source) -> Result<Domain> {
        if let Some(smooth) = self.smooth.as_ref().filter(|smooth| !smooth.get_ref()) {
            domain = source.at(smooth, domain.with_sharp_corners())?;
        }
        if let Some(name) = &self.name {
            domain = domain.with_name(name.get_ref());
        }
        let motions = motions(source, &self.velocity, &self.rotation)?;
        let spans = [
            self.condition.as_ref().map(Spanned::span),
            self.velocity.as_ref().map(Spanned::span),
            self.rotation.as_ref().map(Spanned::span),
        ];
        if let Some(span) = spans.into_iter().flatten().last() {
            let condition = self.condition.as_ref().map(|condition| *condition.get_ref());
            domain = source
                .at(&Spanned::new(span, ()), with_rule(domain, Walls::All, condition, motions))?;
        }
        for entry in &self.obstacles {
            let table = entry.get_ref();
            if !table.has_shape(source, "an obstacle")? {
                return source
                    .at(entry, Err(Error::input(format!("an obstacle needs {ONE_SHAPE}"))));
            }
            let shape =
                table.shape(source, Reading::Outline, &|| Domain::unbounded(domain.dimension()))?;
            domain = source.at(entry, domain.with_obstacle(table.finish(shape, source)?))?;
        }
        self.walls.iter().try_fold(domain, |domain, entry| with_wall(domain, entry, source))
    }
}

fn with_wall(domain: Domain, entry: &Spanned<WallEntry>, source: &Source) -> Result<Domain> {
    let WallEntry { normal, near, all, condition, velocity, rotation } = entry.get_ref();
    let whole = condition.as_ref().map_or(entry.span(), Spanned::span);
    let (walls, span) = match (normal, near, all) {
        (None, None, true) => (Walls::All, whole),
        (Some(normal), None, false) => (Walls::Facing(&source.rounded_row(normal)?), normal.span()),
        (None, Some(point), false) => (Walls::Near(&source.rounded_row(point)?), point.span()),
        _ => {
            let rule =
                "a [[domain.walls]] entry needs one of a normal, near = [a point] and all = true";
            return source.at(&Spanned::new(whole, ()), Err(Error::input(rule)));
        }
    };
    let (condition, motions) =
        (condition.as_ref().map(|c| *c.get_ref()), motions(source, velocity, rotation)?);
    source.at(&Spanned::new(span, ()), with_rule(domain, walls, condition, motions))
}

fn motions(
    source: &Source,
    velocity: &Option<Row>,
    rotation: &Option<Spanned<Rotation>>,
) -> Result<Vec<WallMotion>> {
    let mut motions = Vec::new();
    if let Some(velocity) = velocity {
        motions.push(WallMotion::sliding(&source.rounded_row(velocity)?));
    }
    if let Some(Rotation { center, axis, rate }) = rotation.as_ref().map(Spanned::get_ref) {
        let axis = axis.as_ref().map(|axis| source.rounded_row(axis)).transpose()?;
        motions.push(turning(&source.rounded_row(center)?, axis.as_deref(), source.rounded(rate)?));
    }
    Ok(motions)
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
