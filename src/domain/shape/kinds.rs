//! A shape before it is known on which side the fluid is.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::body::Body;
use super::boundary::Boundary;
use super::face::Face;
use super::faces::Faces;
use super::shell::Shell;
use super::{primitives, smoothing};
use crate::domain::extent::check_extent;
use crate::domain::geometry::{Cell, Point, point};
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub(in crate::domain) enum Shape {
    Ball { center: Vec<f64>, radius: f64 },
    Cylinder { from: Vec<f64>, to: Vec<f64>, radius: f64 },
    Digitised(Arc<Digitised>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(in crate::domain) enum ShapeRecord {
    Ball { center: Vec<f64>, radius: f64 },
    Cylinder { from: Vec<f64>, to: Vec<f64>, radius: f64 },
    Boundary(Boundary),
}

/// An outline or mesh. It keeps its bodies, since fitting smooth walls takes a while.
#[derive(Debug)]
pub(in crate::domain) struct Digitised {
    pub(in crate::domain) faces: Arc<Faces>,
    bodies: [OnceLock<Arc<Body>>; 2],
}

impl Digitised {
    /// Cells with different labels are never one wall.
    pub(in crate::domain) fn new(boundary: Boundary, labels: Option<&[usize]>) -> Result<Self> {
        let faces = Arc::new(Faces::new(Shell::new(boundary)?, labels));
        Ok(Self { faces, bodies: Default::default() })
    }

    pub(in crate::domain) fn boundary(&self) -> &Boundary {
        &self.faces.shell.boundary
    }

    /// One cell of each wall.
    pub(in crate::domain) fn first_cells(&self) -> impl Iterator<Item = usize> {
        self.faces.cells.iter().map(|cells| cells[0])
    }

    pub(in crate::domain) fn body(&self, holds_fluid: bool) -> Result<Arc<Body>> {
        let slot = &self.bodies[usize::from(holds_fluid)];
        if let Some(body) = slot.get() {
            return Ok(body.clone());
        }
        let body = Arc::new(smoothing::body(&self.faces, holds_fluid)?);
        Ok(slot.get_or_init(|| body).clone())
    }
}

impl Shape {
    pub(in crate::domain) fn new(record: ShapeRecord) -> Result<Self> {
        let check = |name: &str, points: &[&Vec<f64>], radius: f64| {
            if !(radius > 0.0 && radius.is_finite()) {
                return Err(Error::input(format!(
                    "the {name}'s radius must be positive, not {radius}"
                )));
            }
            let numbers = || points.iter().copied().flatten().copied();
            check_extent(numbers().chain([radius]))?;
            if numbers().any(|x| radius < 1e-10 * x.abs()) {
                let message = format!(
                    "the {name} is too small for its distance from the origin; shift the coordinates"
                );
                return Err(Error::input(message));
            }
            Ok(())
        };
        match record {
            ShapeRecord::Ball { center, .. } if !matches!(center.len(), 2 | 3) => {
                Err(Error::input(format!(
                    "a ball's center has 2 or 3 coordinates, not {}",
                    center.len()
                )))
            }
            ShapeRecord::Ball { center, radius } => {
                check("ball", &[&center], radius).map(|()| Self::Ball { center, radius })
            }
            ShapeRecord::Cylinder { from, to, .. } if from.len() != 3 || to.len() != 3 => {
                Err(Error::input(
                    "a cylinder's ends have 3 coordinates each; in the plane, a disc is a `ball`",
                ))
            }
            ShapeRecord::Cylinder { from, to, radius }
                if (point(&to) - point(&from)).norm() <= 1e-9 * radius =>
            {
                Err(Error::input("the cylinder is flat: its two ends are in one place"))
            }
            ShapeRecord::Cylinder { from, to, radius } => check("cylinder", &[&from, &to], radius)
                .map(|()| Self::Cylinder { from, to, radius }),
            ShapeRecord::Boundary(boundary) => {
                Ok(Self::Digitised(Digitised::new(boundary, None)?.into()))
            }
        }
    }

    pub(in crate::domain) fn record(&self) -> ShapeRecord {
        match self.clone() {
            Self::Ball { center, radius } => ShapeRecord::Ball { center, radius },
            Self::Cylinder { from, to, radius } => ShapeRecord::Cylinder { from, to, radius },
            Self::Digitised(shape) => ShapeRecord::Boundary(shape.boundary().clone()),
        }
    }

    pub(in crate::domain) fn dimension(&self) -> usize {
        match self {
            Self::Ball { center, .. } => center.len(),
            Self::Cylinder { .. } => 3,
            Self::Digitised(shape) => shape.boundary().dimension,
        }
    }

    pub(in crate::domain) fn body(&self, holds_fluid: bool) -> Result<Arc<Body>> {
        Ok(Arc::new(match self {
            Self::Ball { center, radius } => {
                primitives::ball(point(center), *radius, center.len(), holds_fluid)
            }
            Self::Cylinder { from, to, radius } => {
                primitives::cylinder(point(from), point(to), *radius, holds_fluid)
            }
            Self::Digitised(shape) => return shape.body(holds_fluid),
        }))
    }

    /// Of a convex outline.
    pub(in crate::domain) fn sides_if_convex(&self) -> Option<usize> {
        if let Self::Digitised(shape) = self { shape.faces.sides_if_convex() } else { None }
    }

    /// The cells of each wall, and its outward normal if it is flat. Nothing is fitted for this.
    pub(in crate::domain) fn sketch(&self) -> Result<Vec<(Vec<Cell>, Option<Point>)>> {
        let Self::Digitised(shape) = self else {
            let normal = |face: &Face| face.surface.is_flat().then(|| face.cells[0].normal());
            return Ok(self
                .body(true)?
                .faces
                .iter()
                .map(|face| (face.cells.clone(), normal(face)))
                .collect());
        };
        let Faces { shell, cells, planes, .. } = &*shape.faces;
        let cells = cells.iter().map(|cells| cells.iter().map(|&i| shell.tree.cells[i]).collect());
        Ok(cells.zip(planes.iter().map(|plane| plane.map(|plane| plane.normal()))).collect())
    }
}
