//! Pressure and shear on the closed walls: as curves in the plane, and painted on them in space.

use super::data::Sample;
use super::draw::{Chart, ColourScale, Curve, Drawing, Legend, Mark, rounded};
use super::projection::{Face, Projection, Vec3};
use super::scene::Scene;
use crate::Result;
use crate::field::WallLoad;
use crate::linalg::{dot, norm};
use crate::method::Fluid;

/// A tap farther from every wall, in sizes of the region, is a probe in the stream.
const NEAR_A_WALL: f64 = 0.02;

/// What to call the pressure, and how to count it.
type Pressure<'a> = (&'a str, &'a dyn Fn(f64) -> f64);

pub(super) fn on_walls(scene: &Scene) -> Result<Drawing> {
    let loads = scene.field.loads_in_section()?;
    let (name, datum, unit) = match scene.field.fluid().and_then(Fluid::dynamic_pressure) {
        Some(unit) => ("pressure coefficient, cp".into(), scene.field.reference_pressure(), unit),
        None => (scene.gauge_name(), scene.datum(), 1.0),
    };
    let pressure = |pressure: f64| (pressure - datum) / unit;
    let draw = if scene.field.dimension() == 2 { charts } else { painted };
    let mut panels = draw(scene, &loads, (&name, &pressure));
    panels.truncate(if scene.field.resolves_wall_shear() { 2 } else { 1 });
    Ok(Drawing::table(&panels, 2))
}

fn gap(a: &WallLoad, b: &WallLoad) -> f64 {
    (a.position[0] - b.position[0]).hypot(a.position[1] - b.position[1])
}

/// Walls of one body, joined wherever one begins at the end of another.
fn stretches(loads: &[WallLoad]) -> Vec<Vec<&WallLoad>> {
    let follows = |a: &WallLoad, b: &WallLoad| {
        a.obstacle == b.obstacle && gap(a, b) < 1.5 * (a.weight + b.weight)
    };
    let pieces = loads.chunk_by(|a, b| a.wall == b.wall && follows(a, b));
    let mut pieces: Vec<Vec<&WallLoad>> = pieces.map(Vec::from_iter).rev().collect();
    let mut stretches = Vec::new();
    while let Some(mut line) = pieces.pop() {
        while let Some(next) = pieces.iter().position(|p| follows(line[line.len() - 1], p[0])) {
            line.extend(pieces.remove(next));
        }
        while let Some(before) = pieces.iter().position(|p| follows(p[p.len() - 1], line[0])) {
            line.splice(..0, pieces.remove(before));
        }
        stretches.push(line);
    }
    stretches
}

/// Each load of a stretch, with its distance from the start.
fn walk<'a>(line: &[&'a WallLoad]) -> impl Iterator<Item = (f64, &'a WallLoad)> {
    line.iter().scan(0.0, |travelled, &load| {
        *travelled += load.weight;
        Some((*travelled - load.weight / 2.0, load))
    })
}

fn charts(scene: &Scene, loads: &[WallLoad], (name, pressure): Pressure) -> Vec<Drawing> {
    let region = scene.field.region();
    let stretches = stretches(loads);
    let label = |first: &WallLoad| {
        let name = first.obstacle.as_deref().unwrap_or("wall");
        let unit = 10f64.powf(region.size().log10().round() - 2.0);
        let [x, y] = [0, 1].map(|q| rounded((first.position[q] / unit).round() * unit, 9));
        format!("{name} from ({x}, {y})")
    };
    let chart = |name: &str, value: &dyn Fn(&WallLoad) -> f64, more: Option<Curve>| {
        let curve = |line: &Vec<&WallLoad>| {
            let points = walk(line).map(|(travelled, load)| (travelled, value(load)));
            Curve::new(label(line[0]), Mark::Line, points)
        };
        let x = ("along the wall, fluid on the left", scene.data.length_unit.as_deref());
        let curves = stretches.iter().map(curve).chain(more).collect();
        Chart { title: scene.title(), x, y: (name, None), curves, ..Chart::default() }.draw()
    };
    let along = |load: &WallLoad| dot(&load.shear, &[-load.normal[1], load.normal[0]]);
    let on_a_wall = |tap: &Sample| {
        let offset = |load: &WallLoad| [0, 1].map(|q| tap.position[q] - load.position[q]);
        let all = stretches.iter().flat_map(|line| walk(line));
        let (travelled, load) =
            all.min_by(|a, b| norm(&offset(a.1)).total_cmp(&norm(&offset(b.1))))?;
        let onward = dot(&offset(load), &[-load.normal[1], load.normal[0]]);
        (norm(&offset(load)) < NEAR_A_WALL * region.size())
            .then(|| (travelled + onward, pressure(tap.value[0])))
    };
    let taps = Curve::new("taps", Mark::Dots, scene.taps().iter().filter_map(on_a_wall));
    let taps = Some(taps).filter(|taps| !taps.points.is_empty() && !scene.options.hide_samples);
    vec![
        chart(name, &|load| pressure(load.pressure), taps),
        chart("shear along the wall", &along, None),
    ]
}

fn painted(scene: &Scene, loads: &[WallLoad], (name, pressure): Pressure) -> Vec<Drawing> {
    let projection = Projection::new(scene);
    let panel = |name: &str, values: Vec<f64>, scale: fn(&[f64], f64) -> ColourScale| {
        let scale = scale(&values, 0.0);
        let colour = |face: &Face| {
            let middle = face.corners.iter().sum::<Vec3>() / 3.0;
            let own = loads.iter().zip(&values).filter(|(load, _)| load.wall == face.wall);
            let distances = own.map(|(load, &value)| {
                ((Vec3::from_column_slice(&load.position) - middle).norm_squared(), value)
            });
            scale
                .colour(distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |near| near.1))
                .into()
        };
        let mut drawing = projection.backdrop(colour);
        projection.draw_edges(&mut drawing, &mut Legend::default());
        scale.append_bar(&mut drawing, projection.frame, name, None);
        drawing
    };
    vec![
        panel(
            name,
            loads.iter().map(|load| pressure(load.pressure)).collect(),
            ColourScale::diverging,
        ),
        panel("shear", loads.iter().map(|load| norm(&load.shear)).collect(), ColourScale::error),
    ]
}
