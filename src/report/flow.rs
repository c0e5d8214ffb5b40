//! Streamlines over a shaded map, and the samples on it.

use super::data::{Group, Sample, samples_label, thinned};
use super::draw::{ColourScale, Drawing, Legend, Pen, Symbol, Vec2, evenly_spaced};
use super::map::{Map, assemble};
use crate::linalg::norm;
use crate::samples::Quantity;

pub(super) const SAMPLE: &str = "#ff4d3d";
/// Up to this many velocities are drawn as arrows.
pub(super) const MOST_ARROWS: usize = 60;
/// Below this fraction of its natural size, a quantity is rounding error.
pub(super) const NEGLIGIBLE: f64 = 1e-8;

pub(super) fn above(value: f64, floor: f64) -> f64 {
    if value.abs() > floor { value } else { 0.0 }
}

/// Each map's flow on one scale of speed, with the samples that `samples` gives for its number.
pub(super) fn flows(
    maps: &[Map],
    unit: Option<&str>,
    samples: impl Fn(usize) -> Vec<Group>,
) -> Drawing {
    let velocities: Vec<_> = maps.iter().map(|map| map.field.velocities(&map.positions)).collect();
    let speeds = |(map, velocities): (&Map, &Vec<f64>)| -> Vec<f64> {
        let still = NEGLIGIBLE * map.field.rms_speed();
        velocities.chunks(map.field.dimension()).map(|v| above(norm(v), still)).collect()
    };
    let speeds: Vec<_> = maps.iter().zip(&velocities).map(speeds).collect();
    let supported = maps.iter().zip(&speeds).flat_map(|(map, speeds)| map.supported(speeds));
    let scale = ColourScale::speed(&supported.collect::<Vec<_>>());
    let (mut panels, mut legend) = (Vec::new(), Legend::default());
    for (i, map) in maps.iter().enumerate() {
        let mut panel = map.shaded(&map.mesh, &speeds[i], &scale);
        draw_streamlines(map, &mut panel, &velocities[i], "#fff");
        map.draw_unsupported(&mut panel, &mut legend);
        map.draw_walls(&mut panel, &mut legend);
        draw_samples(map, &mut panel, &mut legend, &samples(i), true, SAMPLE);
        panels.push(panel);
    }
    assemble(&panels, maps[0].frame(), &scale, ("speed", unit), &legend)
}

/// Draws streamlines of the velocities at the map's nodes.
pub(super) fn draw_streamlines(map: &Map, drawing: &mut Drawing, velocities: &[f64], colour: &str) {
    let (still, d) = (NEGLIGIBLE * map.field.rms_speed(), map.field.dimension());
    let arrow =
        |(position, velocity): (&[f64], &[f64])| match map.cut.project(velocity).norm() > still {
            true => map.arrow(position, velocity),
            false => Vec2::zeros(),
        };
    let arrows: Vec<Vec2> = map.positions.chunks(d).zip(velocities.chunks(d)).map(arrow).collect();
    let spacing = (map.mesh.thickness() / 7.0).clamp(5.0, 15.0);
    let lines = evenly_spaced(&map.mesh, &arrows, spacing, NEGLIGIBLE * still);
    let mut heads = Vec::new();
    for (n, line) in lines.iter().enumerate().filter(|(_, line)| line.len() > 20) {
        // Staggered, or the heads of neighbouring lines would stand in rows.
        let (count, phase) = (line.len().div_ceil(130), 0.25 + 0.5 * (n as f64 * 0.618).fract());
        let place =
            |i: usize| ((i as f64 + phase) / count as f64 * (line.len() - 1) as f64) as usize;
        heads.extend((0..count).map(place).map(|i| (line[i], line[i + 1] - line[i])));
    }
    drawing.lines(&lines, Pen::new(colour, if spacing < 9.0 { 0.5 } else { 0.8 }));
    drawing.heads(&heads, (0.8 * spacing).min(7.0), colour);
}

/// Marks the samples on a map of a plane domain.
pub(super) fn draw_samples(
    map: &Map,
    drawing: &mut Drawing,
    legend: &mut Legend,
    groups: &[Group],
    arrows: bool,
    colour: &'static str,
) {
    if map.field.dimension() != 2 || groups.is_empty() {
        return;
    }
    let used = groups.iter().map(|group| group.used).sum();
    let [start, end] = map.frame();
    let room = ((end - start).product() / 400.0) as usize;
    let samples = thinned(groups.iter().flat_map(|g| &g.samples).collect(), room.max(MOST_ARROWS));
    let places: Vec<Vec2> = samples.iter().map(|sample| map.pixel(&sample.position)).collect();
    let few = used <= MOST_ARROWS;
    let arrows = arrows && few && groups[0].quantity == Quantity::Velocity;
    if arrows {
        draw_arrows(map, drawing, &groups[0].samples, colour);
    }
    drawing.dots(
        &places,
        if few {
            3.2
        } else if samples.len() <= 300 {
            2.3
        } else {
            1.6
        },
        colour,
        few.then_some(Pen::new("#fff", 0.9)),
    );
    let symbol = if arrows { Symbol::Arrow(colour) } else { Symbol::Dot(colour) };
    legend.add(symbol, samples_label(samples.len(), used));
}

fn draw_arrows(map: &Map, drawing: &mut Drawing, samples: &[Sample], colour: &str) {
    let arrows: Vec<_> = samples
        .iter()
        .map(|s| (map.pixel(&s.position), map.arrow(&s.position, &s.value)))
        .collect();
    let longest = if samples.len() > 12 { 36.0 } else { 70.0 };
    let [start, end] = map.frame();
    // One scale for all, small enough that none reaches far beyond the frame.
    let most = |(foot, arrow): &(Vec2, Vec2)| {
        let room = |q: usize| if arrow[q] > 0.0 { end[q] - foot[q] } else { foot[q] - start[q] };
        (0..2).map(|q| (room(q) + 5.0) / arrow[q].abs()).fold(longest / arrow.norm(), f64::min)
    };
    let scale = arrows.iter().map(most).fold(f64::MAX, f64::min);
    let visible = arrows.iter().filter(|(_, arrow)| arrow.norm() * scale > 4.0);
    let (shafts, heads): (Vec<_>, Vec<_>) = visible
        .map(|&(foot, arrow)| ([foot, foot + arrow * scale], (foot + arrow * scale, arrow)))
        .unzip();
    drawing.lines(&shafts, Pen::new(colour, 2.2));
    drawing.heads(&heads, 10.0, colour);
}
