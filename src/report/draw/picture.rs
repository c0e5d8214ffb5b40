//! A finished figure. As a PNG it is lettered in an embedded font, to look the same everywhere.

use std::path::Path;

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Font, FontData, FontKey, FontResolver, Options, Resolvers, Tree};

use super::Drawing;
use crate::{Error, Result, atomic_file};

const FONT: &[u8] = include_bytes!("../../../assets/DejaVuSans-subset.ttf");

struct EmbeddedFont;

impl FontResolver for EmbeddedFont {
    fn select_font(&self, _: &Font) -> Option<FontKey> {
        Some(FontKey(0))
    }

    fn select_fallback(&self, _: char, _: &Font, _: &[FontKey]) -> Option<FontKey> {
        None
    }

    fn load(&self, _: FontKey) -> Option<FontData> {
        Some(FontData::new(FONT, 0))
    }
}

/// A figure, to be saved or shown.
#[derive(Clone, Debug)]
pub struct Picture(pub(in crate::report) Drawing);

impl Picture {
    /// Vector graphics with editable text.
    pub fn to_svg(&self) -> String {
        self.0.to_svg()
    }

    /// Writes SVG or PNG, as the name ends. A width in pixels is for a PNG.
    pub fn save(&self, path: impl AsRef<Path>, width: Option<u32>) -> Result<()> {
        let path = path.as_ref();
        let bytes = match Self::is_png(path)? {
            true => self.to_png(width)?,
            false => self.to_svg().into_bytes(),
        };
        atomic_file::write(path, |out| out.write_all(&bytes))
    }

    /// Fails for a name that is neither a PNG's nor an SVG's.
    pub(crate) fn is_png(path: &Path) -> Result<bool> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some(ending @ ("png" | "svg")) => Ok(ending == "png"),
            _ => Err(Error::input("the name must end in .svg or .png").at(path.display())),
        }
    }

    /// A PNG file of a width in pixels; by default, with three pixels for each of the SVG's.
    pub fn to_png(&self, width: Option<u32>) -> Result<Vec<u8>> {
        if let Some(width) = width.filter(|width| !(16..=10_000).contains(width)) {
            return Err(Error::input(format!("a PNG is 16 to 10000 pixels wide, not {width}")));
        }
        let failed =
            |cause: &dyn std::fmt::Display| Error::failure(format!("cannot draw a PNG: {cause}"));
        let resolvers = Resolvers { font: &EmbeddedFont, ..Resolvers::default() };
        let tree = Tree::from_str(&self.to_svg(), &Options::default(), &resolvers)
            .map_err(|e| failed(&e))?;
        let size = tree.size();
        let zoom = width.map_or(3.0, |width| width as f32 / size.width());
        let mut pixmap = Pixmap::new(
            (size.width() * zoom).round() as u32,
            (size.height() * zoom).max(1.0) as u32,
        )
        .ok_or_else(|| failed(&"it is too large"))?;
        resvg::render(&tree, Transform::from_scale(zoom, zoom), &mut pixmap.as_mut());
        pixmap.encode_png().map_err(|e| failed(&e))
    }
}
