//! The experiment file, validated, and its run.

pub(crate) mod domain_table;
mod inputs;

pub(crate) use self::inputs::Inputs;
