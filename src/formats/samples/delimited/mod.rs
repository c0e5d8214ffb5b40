//! Tables in text.

mod cells;
mod dialect;
mod header;
mod layout;
mod open;
mod rows;
mod sections;
mod span;
pub(crate) mod tecplot;
mod words;

pub(crate) use self::cells::{comment, has_cells, row_text};
pub(crate) use self::dialect::{Declared, tecplot_writer};
pub(crate) use self::open::{open, opens_with_number};
pub(crate) use self::sections::{LineKind, sections};
pub(crate) use self::span::Span;
