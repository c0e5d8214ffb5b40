//! Figures of a field, and the HTML page that gathers them.

mod curves;
mod draw;
mod evidence;
mod figure;
mod map;
mod page;
mod planar;
mod section;
mod view;
mod walls;
mod words;

pub(crate) use self::curves::{Series, comparison_svg};
pub(crate) use self::draw::rounded;
pub(crate) use self::evidence::{Evidence, plot_data};
pub(crate) use self::figure::{Figure, Subject};
pub(crate) use self::page::{Page, html};
pub(crate) use self::planar::gallery_svg;
pub(crate) use self::section::Slice;
pub(crate) use self::words::paragraphs;
