//! Shapes that are not convex polyhedra: round ones, outlines and meshes.

mod body;
mod boundary;
mod face;
mod faces;
mod fitted;
mod kinds;
mod primitives;
mod shell;
mod smoothing;

pub(super) use self::body::{Body, Nearest};
pub(crate) use self::boundary::Boundary;
pub(super) use self::face::{Face, Surface};
pub(super) use self::kinds::{Digitised, Shape, ShapeRecord};
