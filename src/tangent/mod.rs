//! The exact module of tangent fields.
