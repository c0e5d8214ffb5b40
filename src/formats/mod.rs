//! Other people's files, in and out.

pub(crate) mod domains;
pub(crate) mod export;
pub(crate) mod samples;
pub(crate) mod text;
