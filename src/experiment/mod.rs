//! The experiment file, validated, and its run.
//!
//! Every key is declared once. An option is a field of `FitOptions`, `Fluid`, `ReadOptions` or
//! `Transform`, whose derives make it a key and a flag. A shape, or a key that changes one, is a
//! constant in [`domain_table`]. Python hands its [`keywords`] to the same readers.

mod account;
mod arrangement_table;
mod data;
mod definition;
mod domain_table;
mod file;
mod folder;
mod given;
mod inputs;
pub mod keywords;
mod options;
mod outcome;
mod ownership;
mod records;
mod results;
mod run;
mod series;
mod source;
mod sweep;
mod sweep_plan;
mod table;
mod window;

pub(crate) use self::data::{Data, ReadFlags, TableFlags, suit};
pub use self::definition::Experiment;
pub(crate) use self::domain_table::DomainFlags;
pub(crate) use self::file::load_arrangement;
pub(crate) use self::inputs::Inputs;
pub use self::results::Results;
pub(crate) use self::window::window_around;
