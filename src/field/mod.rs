//! A fitted field.

pub(crate) mod exact;
pub(crate) mod trace;
