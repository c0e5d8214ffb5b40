//! A drawing as a PNG file, lettered in an embedded font so that it looks the same everywhere.

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Font, FontData, FontKey, FontResolver, Options, Resolvers, Tree};

use super::Drawing;
use crate::{Error, Result};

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

impl Drawing {
    /// The picture at a width in pixels; by default, at three pixels for each of the SVG's.
    pub(crate) fn to_png(&self, width: Option<u32>) -> Result<Vec<u8>> {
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
