//! The exact module of tangent fields.

mod constraint;
mod factored;

pub use constraint::Constraint;
pub(crate) use factored::FactoredField;
