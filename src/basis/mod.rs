//! The floating-point image of the module of tangent fields.

mod precise;
