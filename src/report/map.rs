//! A cut through a field on axes of true aspect, and several of them under one colour bar.

use super::data::FigureData;
use super::draw::{
    Axes, Axis, ColourScale, Drawing, Legend, PixelMesh, Symbol, Vec2, fill_contours, holes,
    outlines_above, rounded,
};
use super::section::{Cut, Slice};
use super::support;
use crate::Result;
use crate::domain::{Coordinates, WallCondition};
use crate::field::Field;
use crate::linalg::norm;

/// Pixels between the walls and the axes.
const PADDING: f64 = 7.0;
/// The most pixels that a domain takes across and up, for each pixel of a [`Layout`]'s side.
const ROOM: Vec2 = Vec2::new(1.83, 1.35);
/// The fewest pixels across a domain. One that is thinner still is stretched, and its figure says
/// so.
const THINNEST: f64 = 16.0;
const VEIL: &str = "#b4b7bd";
const SOLID: &str = "#5d6268";
/// The pixels between values, in print and on a page.
pub(super) const FINE: f64 = 3.0;
pub(super) const COARSE: f64 = 5.5;

pub(super) struct Layout<'a> {
    /// The map has about the area of a square of this side.
    pub(super) side: f64,
    pub(super) cell: f64,
    pub(super) title: Option<&'a str>,
}

pub(super) struct Map {
    /// The field at one time.
    pub(super) field: Field,
    pub(super) cut: Cut,
    axes: Axes,
    pub(super) mesh: PixelMesh,
    /// The positions of the mesh's nodes, in the field's coordinates.
    pub(super) positions: Vec<f64>,
    /// The field's standard deviation on a mesh of its own, since one costs a hundred velocities.
    pub(super) deviations: Option<(PixelMesh, Vec<f64>)>,
    /// On that mesh, above one where the field is unsupported. None if it is nowhere.
    doubts: Option<Vec<f64>>,
}

impl Map {
    pub(super) fn new(field: &Field, data: &FigureData, cut: Cut, layout: &Layout) -> Result<Self> {
        let axes = axes(&cut, cut.bounds(), data.length_unit.as_deref(), layout);
        let (mesh, positions) = triangulate(field, &cut, &axes, layout.cell);
        let deviations = field.has_uncertainty().then(|| {
            let (mesh, positions) = triangulate(field, &cut, &axes, 2.0 * layout.cell);
            let each = field.standard_deviations(&positions)?;
            let deviations = Vec::from_iter(each.chunks(field.dimension()).map(norm));
            let doubts = support::doubts(field, data, &positions, &deviations);
            Ok(((mesh, deviations), doubts))
        });
        let (deviations, doubts) = deviations.transpose()?.unzip();
        let doubts = doubts.filter(|doubts| doubts.iter().any(|&doubt| doubt > 1.0));
        Ok(Self { field: field.clone(), cut, axes, mesh, positions, deviations, doubts })
    }

    pub(super) fn frame(&self) -> [Vec2; 2] {
        self.axes.frame()
    }

    pub(super) fn pixel(&self, position: &[f64]) -> Vec2 {
        let point = self.cut.project(position);
        self.axes.pixel(point.x, point.y)
    }

    /// The part along the plane of a vector at a position, in pixels up to a factor that all share.
    pub(super) fn arrow(&self, position: &[f64], vector: &[f64]) -> Vec2 {
        let mut part = self.cut.project(vector);
        part.x /= self.cut.coordinates.aspect(position);
        part.component_mul(&self.axes.scale().normalize())
    }

    /// Those of the values at the nodes that the samples support. They alone set a colour scale.
    pub(super) fn supported(&self, values: &[f64]) -> Vec<f64> {
        let Some(((mesh, _), doubts)) = self.deviations.as_ref().zip(self.doubts.as_ref()) else {
            return values.to_vec();
        };
        let is_sure = |node: Vec2| mesh.interpolate(doubts, node).is_some_and(|d| d <= 1.0);
        let sure = values.iter().zip(&self.mesh.nodes).filter(|(_, node)| is_sure(**node));
        Some(sure.map(|(&value, _)| value).collect::<Vec<_>>())
            .filter(|sure| !sure.is_empty())
            .unwrap_or_else(|| values.to_vec())
    }

    /// The axes around a domain of one colour.
    pub(super) fn plain(&self, colour: &str) -> Drawing {
        let mut drawing = self.axes.draw(false);
        drawing.fill(&outlines_above(&self.mesh, &vec![1.0; self.mesh.nodes.len()], 0.0), colour);
        drawing
    }

    /// The axes around a domain coloured by values at a mesh's nodes.
    pub(super) fn shaded(&self, mesh: &PixelMesh, values: &[f64], scale: &ColourScale) -> Drawing {
        let mut drawing = self.axes.draw(false);
        fill_contours(&mut drawing, mesh, values, scale);
        drawing
    }

    /// Greys out what the samples do not support.
    pub(super) fn draw_unsupported(&self, drawing: &mut Drawing, legend: &mut Legend) {
        if let Some(((mesh, _), doubts)) = self.deviations.as_ref().zip(self.doubts.as_ref()) {
            drawing.veil(&outlines_above(mesh, doubts, 1.0), VEIL);
            legend.add(Symbol::Patch(VEIL), "not supported by the samples");
        }
    }

    pub(super) fn draw_walls(&self, drawing: &mut Drawing, legend: &mut Legend) {
        drawing.fill(&holes(&self.mesh), SOLID);
        for ((kind, _), nodes) in self.cut.walls.iter().zip(&self.mesh.lines) {
            drawing.line(&Vec::from_iter(nodes.iter().map(|&n| self.mesh.nodes[n])), kind.pen());
            legend.add(Symbol::Line(kind.pen()), kind.name());
        }
    }
}

pub(super) fn axes(cut: &Cut, [low, high]: [Vec2; 2], unit: Option<&str>, layout: &Layout) -> Axes {
    let extent = high - low;
    let lengths =
        Vec2::new(extent.x * cut.coordinates.aspect(low.lerp(&high, 0.5).as_slice()), extent.y);
    let unit = if cut.coordinates == Coordinates::Geographic { Some("degrees") } else { unit };
    let even = 1.0 / (lengths.x.sqrt() * lengths.y.sqrt());
    let true_size = lengths * layout.side * even.min(ROOM.component_div(&lengths).min());
    let stretched = (0..2).find(|&q| true_size[q] < THINNEST);
    let size = true_size.map(|pixels| if pixels < THINNEST { 90.0 } else { pixels });
    let name = |q: usize| cut.coordinates.names()[cut.axes[q]];
    let axis = |q: usize| {
        let margin = extent[q] * PADDING / size[q];
        Axis::linear(name(q), unit, [low[q] - margin, high[q] + margin], size[q] + 2.0 * PADDING)
    };
    let remark =
        stretched.map(|q| format!("{} stretched ×{}", name(q), rounded(size[q] / true_size[q], 2)));
    let heading: Vec<String> =
        [layout.title.map(String::from), cut.title(), remark].into_iter().flatten().collect();
    Axes::new(axis(0), axis(1), (!heading.is_empty()).then(|| heading.join(", ")))
}

/// A mesh in pixels, and the positions of its nodes in space.
fn triangulate(field: &Field, cut: &Cut, axes: &Axes, cell: f64) -> (PixelMesh, Vec<f64>) {
    let in_pixels = |line: &Vec<Vec2>| line.iter().map(|p| axes.pixel(p.x, p.y)).collect();
    let lines: Vec<Vec<Vec2>> = cut.walls.iter().map(|(_, line)| in_pixels(line)).collect();
    let position = |pixel: Vec2| cut.position(axes.value(pixel));
    // A narrow map needs as many values across it as a wide one.
    let [start, end] = axes.frame();
    let cell = cell * ((end - start).min() / 200.0).clamp(0.3, 1.0);
    let mesh =
        PixelMesh::new(&lines, cell, |pixel| field.region().contains_exactly(&position(pixel)));
    let positions = mesh.nodes.iter().flat_map(|&node| position(node)).collect();
    (mesh, positions)
}

/// Panels in rows, then their colour bar, then the legend. `frame` is the first panel's.
pub(super) fn assemble(
    panels: &[Drawing],
    frame: [Vec2; 2],
    scale: &ColourScale,
    (name, unit): (&str, Option<&str>),
    legend: &Legend,
) -> Drawing {
    let widest = panels.iter().map(|panel| panel.size().x).fold(0.0, f64::max);
    let rows = panels.len().div_ceil(((1300.0 / widest) as usize).max(1));
    let mut drawing = Drawing::table(panels, panels.len().div_ceil(rows));
    let end = frame[1] + drawing.size() - panels[0].size();
    scale.append_bar(&mut drawing, [frame[0], end], name, unit);
    legend.append_to(&mut drawing, frame[0].x);
    drawing
}

/// A plane domain, or a slice of one in space, as triangles and walls for other programs to draw.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Section {
    /// The coordinates that run across and up.
    pub axes: [usize; 2],
    /// Positions in the field's own dimension, one after another, ready to be evaluated.
    pub points: Vec<f64>,
    /// Indices into the points, anticlockwise. Obstacles are left out.
    pub triangles: Vec<[usize; 3]>,
    /// Lines of indices into the points.
    pub walls: Vec<(WallCondition, Vec<usize>)>,
}

impl Field {
    /// The domain in some tens of thousands of triangles. In three dimensions, a slice of it, by
    /// default across z through the middle.
    pub fn section(&self, slice: Option<Slice>) -> Result<Section> {
        let cut = Cut::one(self.region(), slice)?;
        let axes = axes(&cut, cut.bounds(), None, &Layout { side: 460.0, cell: FINE, title: None });
        let (mesh, points) = triangulate(self, &cut, &axes, FINE);
        let conditions = cut.walls.iter().map(|(kind, _)| kind.condition());
        // Pixels count downward, which turns every triangle over.
        let triangles = mesh.triangles.iter().map(|&[a, b, c]| [a, c, b]).collect();
        Ok(Section {
            axes: cut.axes,
            points,
            triangles,
            walls: conditions.zip(mesh.lines).collect(),
        })
    }
}
