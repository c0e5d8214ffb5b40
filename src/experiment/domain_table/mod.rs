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
use crate::{Error, ErrorKind, Result};

pub(super) fn keys() -> Vec<String> {
    BodyKind::Container.keys().into_iter().map(String::from).collect()
}

/// The domain of the experiment file at `path`, and the files that it was read from.
pub(super) fn build(table: Given, path: &Path, window: Window) -> Result<(Domain, Vec<PathBuf>)> {
    let in_file = |error: Error| error.at(path.display());
    let window = |coordinates| {
        let needs = format!("[domain] needs samples to lie around, or {}", one_shape());
        window(coordinates)
            .map_err(|e| if e.kind() == ErrorKind::Input { in_file(e.at(needs)) } else { e })
    };
    let (body, mut files) = (Body::of_table(table, BodyKind::Container)?, Vec::new());
    let domain = match sketch(&body.keys).map(|shape| body.finish(shape, &mut files)).transpose()? {
        Some(sketch) if sketch.has_too_many_walls() => sketch,
        _ => body.build(&window, &mut files)?,
    };
    domain.check().map_err(in_file)?;
    Ok((domain, files))
}

/// A domain that may yet get other walls, or become an obstacle, and so is not checked as a whole.
pub(super) fn unchecked(table: Given, base: Window) -> Result<Domain> {
    Body::of_table(table, BodyKind::Container)?.build(base, &mut Vec::new())
}
