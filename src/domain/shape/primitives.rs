//! Discs, balls and cylinders as bodies.

use std::f64::consts::TAU;

use super::body::Body;
use super::face::{Crease, Face, Surface};
use crate::domain::geometry::{Bounds, Cell, Plane, Point, Round};

/// Cells round a circle.
const SIDES: usize = 64;

fn circle(center: Point, [a, b]: [Point; 2]) -> impl Iterator<Item = [Point; 2]> + Clone {
    let at = move |k: usize| {
        let (sin, cos) = (TAU * (k % SIDES) as f64 / SIDES as f64).sin_cos();
        center + a * cos + b * sin
    };
    (0..SIDES).map(move |k| [at(k), at(k + 1)])
}

/// `cells` face outwards.
fn face(surface: Surface, mut cells: Vec<Cell>, holds_fluid: bool) -> Face {
    if !holds_fluid {
        cells = cells.iter().rev().map(Cell::reversed).collect();
    }
    Face::new(surface, cells)
}

pub(super) fn ball(center: Point, radius: f64, dimension: usize, holds_fluid: bool) -> Body {
    let axis = |q: usize| Point::ith(q, radius);
    let mut cells: Vec<Cell> =
        circle(center, [axis(0), axis(1)]).map(|side| Cell::new(&side)).collect();
    if dimension == 3 {
        let octant = |k: usize| {
            let cell = Cell::new(&[0, 1, 2].map(|q| axis(q) * [1.0, -1.0][k >> q & 1]));
            if k.count_ones().is_multiple_of(2) { cell } else { cell.reversed() }
        };
        cells = (0..8).map(octant).collect();
        for _ in 0..4 {
            let quarters = |cell: &Cell| {
                let [a, b, c] = [0, 1, 2].map(|k| cell.corners()[k]);
                let [ab, bc, ca] = [a + b, b + c, c + a].map(|p| p.normalize() * radius);
                [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]].map(|part| Cell::new(&part))
            };
            cells = cells.iter().flat_map(quarters).collect();
        }
        cells = cells.iter().map(|cell| cell.map(|p| center + p)).collect();
    }
    let surface = Surface::Round(Round::new(center, Point::zeros(), radius, holds_fluid));
    Body::new(vec![face(surface, cells, holds_fluid)], Vec::new(), holds_fluid, None)
}

/// Its faces are the side, the end at `from` and the end at `to`.
pub(super) fn cylinder(from: Point, to: Point, radius: f64, holds_fluid: bool) -> Body {
    let (axis, sign) = ((to - from).normalize(), if holds_fluid { 1.0 } else { -1.0 });
    let first = axis.cross(&Point::ith(axis.iamin(), 1.0)).normalize() * radius;
    let ring = |center: Point| circle(center, [first, axis.cross(&first)]);
    let rings = ((to - from).norm() / radius * 2.0).ceil().min(200.0) as usize;
    let level =
        |k: usize| if k == rings { to } else { from + (to - from) * (k as f64 / rings as f64) };
    let band = |k: usize| ring(level(k)).zip(ring(level(k + 1)));
    let side = (0..rings)
        .flat_map(band)
        .flat_map(|([a, b], [c, d])| [Cell::new(&[a, b, d]), Cell::new(&[a, d, c])]);
    let round = Surface::Round(Round::new(from, axis, radius, holds_fluid));
    let (mut faces, mut creases) = (vec![face(round, side.collect(), holds_fluid)], Vec::new());
    for (hub, inwards) in [(from, 1.0), (to, -1.0)] {
        let sector =
            |[a, b]: [Point; 2]| Cell::new(&if inwards > 0.0 { [hub, b, a] } else { [hub, a, b] });
        let plane = Surface::Plane(Plane::new(hub, axis * (inwards * sign)));
        creases.extend(ring(hub).map(|ends| Crease {
            faces: [0, faces.len()],
            turn: 90.0 * sign,
            ends,
        }));
        let mut end = face(plane, ring(hub).map(sector).collect(), holds_fluid);
        end.hub = Some(hub);
        faces.push(end);
    }
    let mut body = Body::new(faces, creases, holds_fluid, None);
    let spread = axis.map(|a| radius * (1.0 - a * a).max(0.0).sqrt());
    body.bounds = Bounds::around([from - spread, from + spread, to - spread, to + spread]);
    body
}
