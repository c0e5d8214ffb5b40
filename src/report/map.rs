//! A section on axes of true aspect, and several of them under one colour bar.

use super::draw::{Axes, Axis, ColourScale, Drawing, Key, Mesh, Point, fill_contours, rounded};
use super::figure::AXES;
use super::section::Section;
use super::walls;

/// Pixels between the walls and the axes.
const PADDING: f64 = 7.0;
/// The most pixels that a domain takes across and up.
const ROOM: Point = Point::new(840.0, 620.0);
/// The fewest. A domain that is thinner still is stretched, and its figure says so.
const THINNEST: f64 = 16.0;

pub(super) struct Map<'a> {
    pub(super) section: Section<'a>,
    axes: Axes,
    polygon: Vec<Point>,
}

impl<'a> Map<'a> {
    /// A map with about the area of a square of this side.
    pub(super) fn new(
        section: Section<'a>,
        side: f64,
        unit: Option<&str>,
        title: Option<&str>,
    ) -> Self {
        let [low, high] = section.bounds();
        let extent = high - low;
        let even = side / (extent.x.sqrt() * extent.y.sqrt());
        let true_size = extent * even.min(ROOM.component_div(&extent).min());
        let stretched = (0..2).find(|&q| true_size[q] < THINNEST);
        let size = true_size.map(|pixels| if pixels < THINNEST { 90.0 } else { pixels });
        let base = section.project(&section.base);
        let name = |q: usize| AXES[section.axes[q]];
        let axis = |q: usize| {
            let margin = extent[q] * PADDING / size[q];
            let range = [base[q] + low[q] - margin, base[q] + high[q] + margin];
            Axis::linear(name(q), unit, range, size[q] + 2.0 * PADDING)
        };
        let remark = stretched
            .map(|q| format!("{} stretched ×{}", name(q), rounded(size[q] / true_size[q], 2)));
        let heading: Vec<String> =
            [title.map(String::from), section.title(), remark].into_iter().flatten().collect();
        let axes = Axes::new(axis(0), axis(1), (!heading.is_empty()).then(|| heading.join(", ")));
        let polygon =
            section.sides.iter().map(|(p, _)| axes.pixel(base.x + p.x, base.y + p.y)).collect();
        Self { section, axes, polygon }
    }

    pub(super) fn frame(&self) -> [Point; 2] {
        self.axes.frame()
    }

    pub(super) fn pixel(&self, position: &[f64]) -> Point {
        let point = self.section.project(position);
        self.axes.pixel(point.x, point.y)
    }

    /// A vector's part along the plane, in pixels up to a factor that all vectors share.
    pub(super) fn arrow(&self, vector: &[f64]) -> Point {
        self.section.project(vector).component_mul(&self.axes.scale().normalize())
    }

    /// A mesh with cells about `cell` pixels across, and the positions of its nodes in space.
    pub(super) fn mesh(&self, cell: f64) -> (Mesh, Vec<f64>) {
        let mesh = Mesh::new(&self.polygon, cell);
        let (mut positions, mut position) = (Vec::new(), self.section.base.clone());
        for point in mesh.nodes().map(|node| self.axes.value(node)) {
            (position[self.section.axes[0]], position[self.section.axes[1]]) = (point.x, point.y);
            positions.extend_from_slice(&position);
        }
        (mesh, positions)
    }

    /// The axes around a domain of one colour.
    pub(super) fn plain(&self, colour: &str) -> Drawing {
        let mut drawing = self.axes.draw(false);
        drawing.fill(&[&self.polygon], colour);
        drawing
    }

    /// The axes around a domain coloured by values at a mesh's nodes.
    pub(super) fn shaded(&self, mesh: &Mesh, values: &[f64], scale: &ColourScale) -> Drawing {
        let mut drawing = self.axes.draw(false);
        fill_contours(&mut drawing, mesh, values, scale);
        drawing
    }

    pub(super) fn draw_walls(&self, drawing: &mut Drawing) {
        for (i, (_, facet)) in self.section.sides.iter().enumerate() {
            let ends = [self.polygon[i], self.polygon[(i + 1) % self.polygon.len()]];
            drawing.line(&ends, walls::pen(facet));
        }
    }
}

/// Panels in rows, then their colour bar, then the key. `frame` is the first panel's.
pub(super) fn assemble(
    panels: &[Drawing],
    frame: [Point; 2],
    scale: &ColourScale,
    (name, unit): (&str, Option<&str>),
    key: &Key,
) -> Drawing {
    let widest = panels.iter().map(|panel| panel.size().x).fold(0.0, f64::max);
    let rows = panels.len().div_ceil(((1300.0 / widest) as usize).max(1));
    let mut drawing = Drawing::table(panels, panels.len().div_ceil(rows));
    let end = frame[1] + drawing.size() - panels[0].size();
    scale.append_bar(&mut drawing, [frame[0], end], name, unit);
    key.append_to(&mut drawing, frame[0].x);
    drawing
}
