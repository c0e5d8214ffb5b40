//! The `[domain]` table of an experiment file, and the flags and keywords that stand in for it.
//!
//! Its keys are declared in [`shapes`] and [`modifiers`]. However they are given, they make a
//! [`Body`], which builds the domain.

mod body;
mod coordinates;
mod declaration;
mod flags;
mod modifiers;
mod parameters;
mod shapes;
mod sketch;
#[cfg(test)]
mod tests;
mod walls;

use std::path::{Path, PathBuf};

use self::body::{Body, one_shape};
pub(super) use self::coordinates::coordinates;
use self::declaration::{BodyKind, Window};
pub(crate) use self::flags::DomainFlags;
use self::sketch::sketch;
use super::given::Given;
use crate::domain::Domain;
use crate::limits::{MAX_CLOSED_WALLS, MAX_TOTAL_DEGREE};
use crate::{Error, ErrorKind, Result};

pub(super) fn keys() -> Vec<String> {
    BodyKind::Container.keys().into_iter().map(String::from).collect()
}

/// The domain of the experiment file at `path`, for a fit, and the files that it was read from.
pub(super) fn build(table: Given, path: &Path, window: Window) -> Result<(Domain, Vec<PathBuf>)> {
    let (domain, files) = with_exact_walls(table, path, window, MAX_CLOSED_WALLS)?;
    domain.check().map_err(|error| error.at(path.display()))?;
    Ok((domain, files))
}

/// The same for the exact algebra, which takes more walls, and whatever no fit could serve.
pub(super) fn for_algebra(table: Given, path: &Path, window: Window) -> Result<Domain> {
    Ok(with_exact_walls(table, path, window, MAX_TOTAL_DEGREE)?.0)
}

/// With more than the `most` walls, irrational ones may be rounded.
fn with_exact_walls(
    table: Given,
    path: &Path,
    window: Window,
    most: usize,
) -> Result<(Domain, Vec<PathBuf>)> {
    let in_file = |error: Error| error.at(path.display());
    let window = |coordinates| {
        let needs = format!("[domain] needs samples to lie around, or {}", one_shape());
        window(coordinates)
            .map_err(|e| if e.kind() == ErrorKind::Input { in_file(e.at(needs)) } else { e })
    };
    let (body, mut files) = (Body::of_table(table, BodyKind::Container)?, Vec::new());
    let sketch = sketch(&body.keys).filter(|sketch| sketch.walls().len() > most);
    let domain = match sketch
        .map(Domain::marked_as_rounded)
        .map(|shape| body.finish(shape, &mut files))
        .transpose()?
    {
        Some(sketch) if sketch.has_too_many_walls() => sketch,
        _ => body.build(&window, &mut files)?,
    };
    Ok((domain, files))
}

/// A domain that may yet get other walls, or become an obstacle, and so is not checked as a whole.
pub(super) fn unchecked(table: Given, base: Window) -> Result<Domain> {
    Body::of_table(table, BodyKind::Container)?.build(base, &mut Vec::new())
}
