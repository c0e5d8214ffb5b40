//! Tables of numbers, whatever file they are in and whatever their columns mean.

mod block;
mod contents;
mod number;
mod source;
mod stream;

pub(crate) use self::block::{Block, Picks};
pub(crate) use self::contents::{Contents, Writer};
pub use self::number::Decimal;
pub(crate) use self::number::{Digits, Notation, is_number, readings, scan};
pub(crate) use self::source::{Allowance, Source, unreadable};
pub(crate) use self::stream::{PendingBlock, Rows, Table, in_order};
