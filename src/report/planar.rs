//! The figures that are maps: of the domain in two dimensions, and of slices in three.

use super::draw::{ColourScale, Drawing, INK, Key, Mesh, Pen, Point, Symbol, evenly_spaced};
use super::evidence::{Group, Sample, samples_label, thinned};
use super::map::{Map, assemble};
use super::section::Section;
use super::{Evidence, Subject, curves, walls};
use crate::field::Field;
use crate::fit::{Fit, Quantity};
use crate::linalg::norm;
use crate::{Error, Result};

const SAMPLE: &str = "#ff4d3d";
const WILD: Pen = Pen::new(SAMPLE, 1.6);
/// Up to this many velocities are drawn as arrows.
const MOST_ARROWS: usize = 60;
/// Below this fraction of its natural size, a quantity is rounding error.
const NEGLIGIBLE: f64 = 1e-8;

impl Subject<'_> {
    fn maps(&self) -> Result<Vec<Map<'_>>> {
        let sections = Section::all(self.field.polytope(), self.slices)?;
        let side = if sections.len() > 1 { 250.0 } else { 460.0 };
        let unit = self.evidence.length_unit.as_deref();
        Ok(sections.into_iter().map(|section| Map::new(section, side, unit, None)).collect())
    }

    /// The size of a mesh's cells in pixels.
    fn cell(&self) -> f64 {
        if self.fine { 2.5 } else { 5.5 }
    }

    /// Marks the samples on a map of the whole domain.
    fn draw_samples(&self, map: &Map, drawing: &mut Drawing, key: &mut Key, arrows: bool) {
        if !self.show_samples || self.field.dimension() != 2 || self.evidence.groups.is_empty() {
            return;
        }
        let groups = &self.evidence.groups;
        let used = groups.iter().map(|group| group.used).sum();
        let [start, end] = map.frame();
        let room = ((end - start).product() / 400.0) as usize;
        let samples =
            thinned(groups.iter().flat_map(|g| &g.samples).collect(), room.max(MOST_ARROWS));
        let places: Vec<Point> = samples.iter().map(|sample| map.pixel(&sample.position)).collect();
        let few = used <= MOST_ARROWS;
        let arrows = arrows && few && groups[0].quantity == Quantity::Velocity;
        if arrows {
            draw_arrows(map, drawing, &groups[0].samples);
        }
        drawing.dots(
            &places,
            if few { 3.2 } else { 1.6 },
            SAMPLE,
            few.then_some(Pen::new("#fff", 0.9)),
        );
        let symbol = if arrows { Symbol::Arrow(SAMPLE) } else { Symbol::Dot(SAMPLE) };
        key.add(symbol, samples_label(samples.len(), used));
    }
}

fn draw_arrows(map: &Map, drawing: &mut Drawing, samples: &[Sample]) {
    let arrows: Vec<_> =
        samples.iter().map(|s| (map.pixel(&s.position), map.arrow(&s.value))).collect();
    let longest = if samples.len() > 12 { 36.0 } else { 70.0 };
    let [start, end] = map.frame();
    // One scale for all, small enough that none reaches far beyond the frame.
    let most = |(foot, arrow): &(Point, Point)| {
        let room = |q: usize| if arrow[q] > 0.0 { end[q] - foot[q] } else { foot[q] - start[q] };
        (0..2).map(|q| (room(q) + 5.0) / arrow[q].abs()).fold(longest / arrow.norm(), f64::min)
    };
    let scale = arrows.iter().map(most).fold(f64::MAX, f64::min);
    let visible = arrows.iter().filter(|(_, arrow)| arrow.norm() * scale > 4.0);
    let (shafts, heads): (Vec<_>, Vec<_>) = visible
        .map(|&(foot, arrow)| ([foot, foot + arrow * scale], (foot + arrow * scale, arrow)))
        .unzip();
    drawing.lines(&shafts, Pen::new(SAMPLE, 2.2));
    drawing.heads(&heads, 10.0, SAMPLE);
}

/// A field's velocities on a map.
struct Flow {
    mesh: Mesh,
    speeds: Vec<f64>,
    arrows: Vec<Point>,
    still: f64,
}

impl Flow {
    fn new(field: &Field, map: &Map, cell: f64) -> Self {
        let (mesh, positions) = map.mesh(cell);
        let still = NEGLIGIBLE * field.rms_speed();
        let velocities = field.velocities(&positions);
        let each = || velocities.chunks(field.dimension());
        let speeds = each().map(|velocity| above(norm(velocity), still)).collect();
        let visible = |velocity: &&[f64]| map.section.project(velocity).norm() > still;
        let arrow =
            |velocity| Some(velocity).filter(visible).map_or(Point::zeros(), |v| map.arrow(v));
        Self { mesh, speeds, arrows: each().map(arrow).collect(), still: NEGLIGIBLE * still }
    }

    fn draw(&self, map: &Map, scale: &ColourScale) -> Drawing {
        let mut drawing = map.shaded(&self.mesh, &self.speeds, scale);
        let spacing = (self.mesh.thickness() / 7.0).clamp(5.0, 15.0);
        let lines = evenly_spaced(&self.mesh, &self.arrows, spacing, self.still);
        let mut heads = Vec::new();
        for (n, line) in lines.iter().enumerate().filter(|(_, line)| line.len() > 20) {
            // Staggered, or the heads of neighbouring lines would stand in rows.
            let (count, phase) =
                (line.len().div_ceil(130), 0.25 + 0.5 * (n as f64 * 0.618).fract());
            let place =
                |i: usize| ((i as f64 + phase) / count as f64 * (line.len() - 1) as f64) as usize;
            heads.extend((0..count).map(place).map(|i| (line[i], line[i + 1] - line[i])));
        }
        drawing.lines(&lines, Pen::new("#fff", if spacing < 9.0 { 0.5 } else { 0.8 }));
        drawing.heads(&heads, (0.8 * spacing).min(7.0), "#fff");
        map.draw_walls(&mut drawing);
        drawing
    }
}

fn above(value: f64, floor: f64) -> f64 {
    if value.abs() > floor { value } else { 0.0 }
}

fn shared_scale(flows: &[Flow]) -> ColourScale {
    ColourScale::speed(&flows.iter().flat_map(|flow| flow.speeds.clone()).collect::<Vec<_>>())
}

pub(super) fn flow(subject: &Subject) -> Result<Drawing> {
    let maps = subject.maps()?;
    let flows: Vec<Flow> =
        maps.iter().map(|map| Flow::new(subject.field, map, subject.cell())).collect();
    let scale = shared_scale(&flows);
    let mut panels: Vec<Drawing> =
        flows.iter().zip(&maps).map(|(flow, map)| flow.draw(map, &scale)).collect();
    let mut key = walls::key(subject.field.polytope());
    subject.draw_samples(&maps[0], &mut panels[0], &mut key, true);
    let label = ("speed", subject.evidence.speed_unit.as_deref());
    Ok(assemble(&panels, maps[0].frame(), &scale, label, &key))
}

/// Flows side by side on one colour scale; above two dimensions, a slice of each.
pub(crate) fn gallery_svg(fits: &[(String, &Fit)]) -> Result<String> {
    let (_, first) = fits.first().ok_or_else(|| Error::failure("there are no fields to draw"))?;
    if first.field.dimension() == 1 {
        return Ok(curves::profiles(fits).to_svg());
    }
    let (mut maps, mut flows) = (Vec::new(), Vec::new());
    for (title, fit) in fits {
        let map = Map::new(
            Section::all(fit.field.polytope(), &[])?.swap_remove(0),
            280.0,
            None,
            Some(title),
        );
        flows.push(Flow::new(&fit.field, &map, 5.0));
        maps.push(map);
    }
    let scale = shared_scale(&flows);
    let mut key = walls::key(first.field.polytope());
    let mut panels = Vec::new();
    for (((_, fit), map), flow) in fits.iter().zip(&maps).zip(&flows) {
        let (field, evidence) = (&fit.field, &Evidence::of(fit, None, None));
        let mut panel = flow.draw(map, &scale);
        // Many samples would hide the differences that a gallery is for.
        let show_samples = fit.summary.samples_used <= MOST_ARROWS;
        let subject = Subject { field, evidence, slices: &[], show_samples, fine: false };
        subject.draw_samples(map, &mut panel, &mut key, true);
        panels.push(panel);
    }
    Ok(assemble(&panels, maps[0].frame(), &scale, ("speed", None), &key).to_svg())
}

/// Each map shaded by a scalar, on the scale that `choose` makes for all their values.
fn shade(
    maps: &[Map],
    cell: f64,
    scalar: impl Fn(&Map, &[f64]) -> Result<Vec<f64>>,
    choose: impl Fn(&[f64]) -> ColourScale,
) -> Result<(Vec<Drawing>, ColourScale)> {
    let meshes: Vec<_> = maps.iter().map(|map| map.mesh(cell)).collect();
    let values = maps.iter().zip(&meshes).map(|(map, (_, positions))| scalar(map, positions));
    let values = values.collect::<Result<Vec<_>>>()?;
    let scale = choose(&values.concat());
    let panel = |i: usize| {
        let mut drawing = maps[i].shaded(&meshes[i].0, &values[i], &scale);
        maps[i].draw_walls(&mut drawing);
        drawing
    };
    Ok(((0..maps.len()).map(panel).collect(), scale))
}

pub(super) fn vorticity(subject: &Subject) -> Result<Drawing> {
    let (field, maps) = (subject.field, subject.maps()?);
    let natural = field.rms_speed() / field.polytope().radius();
    let across = |map: &Map, positions: &[f64]| {
        let (first, width) =
            if field.dimension() == 3 { (map.section.normal_axis(), 3) } else { (0, 1) };
        let values = field.values_of(Quantity::Vorticity, positions)?;
        Ok(values[first..].iter().step_by(width).map(|&v| above(v, NEGLIGIBLE * natural)).collect())
    };
    let choose = |values: &[f64]| {
        ColourScale::diverging(values, if values.iter().all(|&v| v == 0.0) { natural } else { 0.0 })
    };
    let (panels, scale) = shade(&maps, subject.cell(), across, choose)?;
    let name = if field.dimension() == 3 { "normal vorticity" } else { "vorticity" };
    let unit = subject.evidence.unit(Quantity::Vorticity);
    Ok(assemble(
        &panels,
        maps[0].frame(),
        &scale,
        (name, unit.as_deref()),
        &walls::key(field.polytope()),
    ))
}

pub(super) fn uncertainty(subject: &Subject) -> Result<Drawing> {
    let (field, maps) = (subject.field, subject.maps()?);
    let deviation = |_: &Map, positions: &[f64]| {
        Ok(field.standard_deviations(positions)?.chunks(field.dimension()).map(norm).collect())
    };
    // A deviation costs as much as a hundred velocities.
    let (mut panels, scale) =
        shade(&maps, 2.0 * subject.cell(), deviation, |values| ColourScale::error(values, 0.0))?;
    let mut key = walls::key(field.polytope());
    subject.draw_samples(&maps[0], &mut panels[0], &mut key, false);
    let label = ("standard deviation", subject.evidence.speed_unit.as_deref());
    Ok(assemble(&panels, maps[0].frame(), &scale, label, &key))
}

/// A map for each quantity that was sampled.
pub(super) fn residuals(subject: &Subject) -> Result<Drawing> {
    let map = subject.maps()?.swap_remove(0);
    let panels: Vec<_> =
        subject.evidence.groups.iter().map(|g| residuals_of(subject, &map, g)).collect();
    Ok(Drawing::table(&panels, 1))
}

fn residuals_of(subject: &Subject, map: &Map, group: &Group) -> Drawing {
    let vectors = group.quantity == Quantity::Velocity;
    let size = |sample: &Sample| if vectors { norm(&sample.residual) } else { sample.residual[0] };
    let (wild, mut tame): (Vec<&Sample>, Vec<&Sample>) = group.samples.iter().partition(|s| s.wild);
    tame.sort_by(|a, b| size(a).abs().total_cmp(&size(b).abs()));
    let sizes: Vec<f64> = tame.iter().map(|sample| size(sample)).collect();
    let least = NEGLIGIBLE * tame.iter().map(|sample| norm(&sample.value)).fold(0.0, f64::max);
    let scale = if vectors {
        ColourScale::error(&sizes, least)
    } else {
        ColourScale::diverging(&sizes, least)
    };
    let mut drawing = map.plain("#e9ebee");
    map.draw_walls(&mut drawing);
    let [start, end] = map.frame();
    let radius =
        (0.3 * ((end - start).product() / group.samples.len() as f64).sqrt()).clamp(1.8, 6.0);
    let rim = (radius > 4.0).then_some(Pen::new(INK, 0.5));
    for alike in tame.chunk_by(|a, b| scale.colour(size(a)) == scale.colour(size(b))) {
        let places: Vec<Point> = alike.iter().map(|sample| map.pixel(&sample.position)).collect();
        drawing.dots(&places, radius, scale.colour(size(alike[0])), rim);
    }
    drawing.crosses(&wild.iter().map(|s| map.pixel(&s.position)).collect::<Vec<_>>(), 3.0, WILD);
    let mut key = walls::key(subject.field.polytope());
    key.add(Symbol::Dot("#888"), samples_label(group.samples.len(), group.used));
    if !wild.is_empty() {
        key.add(Symbol::Cross(WILD), "down-weighted");
    }
    let name = if vectors {
        "|sample − field|".into()
    } else {
        format!("{}, sample − field", group.quantity.name())
    };
    let unit = subject.evidence.unit(group.quantity);
    assemble(&[drawing], map.frame(), &scale, (&name, unit.as_deref()), &key)
}
