//! Drawing that knows nothing of fields. Everything is vector graphics, measured in pixels with y
//! downward, and uses no `id`, so that any number of drawings can share a page.

mod axes;
mod chart;
mod colours;
mod contour;
mod key;
mod mesh;
mod png;
mod streamlines;
mod svg;
mod ticks;

pub(super) use axes::{Axes, Axis};
pub(super) use chart::{Chart, Curve, Mark};
pub(super) use colours::ColourScale;
pub(super) use contour::fill_contours;
pub(super) use key::{Key, Symbol};
pub(super) use mesh::Mesh;
pub(super) use streamlines::evenly_spaced;
pub(crate) use svg::Drawing;
pub(super) use svg::{Anchor, INK, Pen, Point, text_width};
pub(super) use ticks::Ticks;
pub(crate) use ticks::rounded;
