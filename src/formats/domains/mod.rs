//! Domains from files: tables, cdd and lrs, meshes and masks, told apart by content.

mod aerofoil;
mod cdd;
mod convexity;
mod face;
mod image;
mod lines;
mod mask;
mod mesh;
mod obj;
mod off;
mod ply;
mod precision;
mod stl;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

use self::lines::lines;
pub(crate) use self::mask::{MaskOptions, read_mask};
use self::mesh::Mesh;
pub(crate) use self::mesh::Reading;
use super::samples::{Source, read_surface};
use super::text;
use crate::domain::{Coordinates, Domain, Tolerance};
use crate::{Error, Result};

/// The bytes at the start of a file that tell its format.
const SNIFFED: u64 = 4096;

impl Domain {
    /// A container from a table of vertices, which stands for their convex hull, or from an .ine,
    /// .ext, OFF, OBJ, STL, PLY or VTK file, or a mask.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        read(
            path.as_ref(),
            (Reading::Container, Coordinates::Cartesian),
            None,
            MaskOptions::default(),
        )
    }

    /// As [`Domain::from_file`], but a table of points in the plane is an outline, and any mesh is
    /// smooth where it turns by less than 20°. It may serve as a container too.
    pub fn obstacle_from_file(path: impl AsRef<Path>) -> Result<Self> {
        read(
            path.as_ref(),
            (Reading::Outline, Coordinates::Cartesian),
            None,
            MaskOptions { is_obstacle: true, ..MaskOptions::default() },
        )
    }
}

/// Without a tolerance, one is taken from the precision of the file's numbers.
pub(crate) fn read(
    path: &Path,
    (reading, coordinates): (Reading, Coordinates),
    tolerance: Option<Tolerance>,
    as_mask: MaskOptions,
) -> Result<Domain> {
    let source = Source::open(path)?;
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let attempt = || {
        let polygons = read_surface(&source, &source.bytes(0, SNIFFED)?)?;
        if polygons.is_none()
            && let Some(domain) = mask::parse(&source, as_mask)?
        {
            return Ok(domain);
        }
        match polygons {
            _ if as_mask.invert.is_some() => Err(Error::input("only a mask can be inverted")),
            Some(polygons) => Mesh::of_polygons(polygons)?.into_domain(reading, tolerance),
            None => {
                parse(&source.bytes(0, u64::MAX)?, &extension, (reading, coordinates), tolerance)
            }
        }
    };
    attempt().map_err(|error| error.at(path.display()))
}

fn parse(
    bytes: &[u8],
    extension: &str,
    (reading, coordinates): (Reading, Coordinates),
    tolerance: Option<Tolerance>,
) -> Result<Domain> {
    if ply::has_signature(bytes) {
        return Mesh::of_polygons(ply::parse(bytes)?)?.into_domain(reading, tolerance);
    }
    let is_utf16 = matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    if stl::is_whole_binary(bytes) || extension == "stl" && bytes.contains(&0) && !is_utf16 {
        return stl::binary(bytes)?.into_domain(reading, tolerance);
    }
    let text = text::decode(bytes);
    if text.contains('\0') {
        return Err(Error::input(
            "it is binary, but not a whole STL file. A domain is read from a table of vertices, or \
             from an .ine, .ext, OFF, OBJ, STL, PLY or VTK file, or from a PNG, TIFF, BMP or array",
        ));
    }
    let first_words = || lines(&text).filter_map(|(_, line)| line.split_whitespace().next());
    let has = |word: &str| first_words().any(|first| first.eq_ignore_ascii_case(word));
    let opening = first_words().next().ok_or_else(|| Error::input("the file is empty"))?;
    let mesh = match extension {
        _ if has("facet") => stl::text(&text),
        _ if off::is_keyword(opening) => off::parse(&text),
        _ if has("begin") => return cdd::parse(&text, extension == "ext", tolerance),
        _ if lines(&text).any(|(_, line)| obj::is_vertex(line)) => obj::parse(&text),
        "ine" | "ext" => Err(Error::input("it has no line `begin`")),
        "stl" => stl::text(&text),
        "off" => off::parse(&text),
        "obj" => obj::parse(&text),
        _ if reading == Reading::Outline => aerofoil::parse(&text),
        _ => table::parse(&text),
    };
    let mut mesh = mesh?;
    coordinates.join_halves(&mut mesh.points);
    mesh.into_domain(reading, tolerance)
}
