//! A three-dimensional region with streamlines, in parallel projection with z upward.

use nalgebra::{Matrix3, Vector3};

use super::draw::{Anchor, ColourScale, Drawing, INK, Key, Pen, Point, Symbol, Ticks, text_width};
use super::figure::AXES;
use super::{Subject, walls};
use crate::domain::{Facet, Polytope, WallCondition};
use crate::field::Field;

type Vector = Vector3<f64>;

const LINES: usize = 28;
/// Steps each way from a seed, and how many of them make the region's radius.
const STEPS: usize = 56;
const STEPS_IN_RADIUS: f64 = 36.0;
const AXIS: Pen = Pen::new("#888", 0.8);

struct Camera {
    /// Rows: rightward, downward, and toward the eye.
    turn: Matrix3<f64>,
    zoom: f64,
    shift: Point,
}

impl Camera {
    fn framing(corners: &[Vector]) -> (Self, [Point; 2]) {
        let ((s, c), (rise, level)) = (0.55f64.sin_cos(), 0.42f64.sin_cos());
        let turn =
            Matrix3::new(c, s, 0.0, s * rise, -c * rise, -level, s * level, -c * level, rise);
        let flat = || corners.iter().map(|corner| (turn * corner).xy());
        let low = flat().fold(Point::repeat(f64::MAX), |low, p| low.inf(&p));
        let extent = flat().fold(low, |high, p| high.sup(&p)) - low;
        let (zoom, start) = ((640.0 / extent.x).min(480.0 / extent.y), Point::new(84.0, 24.0));
        (Self { turn, zoom, shift: start - low * zoom }, [start, start + extent * zoom])
    }

    fn pixel(&self, point: &Vector) -> Point {
        (self.turn * point).xy() * self.zoom + self.shift
    }

    fn nearness(&self, point: &Vector) -> f64 {
        (self.turn * point).z
    }
}

pub(super) fn polytope_with_streamlines(subject: &Subject) -> Drawing {
    let region = subject.field.polytope();
    let vertices: Vec<Vector> =
        region.vertices.iter().map(|v| Vector::from_column_slice(v)).collect();
    let (low, high) =
        vertices.iter().fold((vertices[0], vertices[0]), |(l, h), v| (l.inf(v), h.sup(v)));
    let corner =
        |bits: usize| Vector::from_fn(|q, _| if bits >> q & 1 == 0 { low[q] } else { high[q] });
    let (camera, frame) = Camera::framing(&(0..8).map(corner).collect::<Vec<_>>());
    let mut drawing = Drawing::new(frame[1].x + 56.0, frame[1].y + 40.0);
    // The box's edges at the front, the right and the left, which nothing hides.
    for (axis, start) in [0b000, 0b001, 0b000].into_iter().enumerate() {
        let ends = [start, start | 1 << axis].map(corner);
        draw_axis(&mut drawing, &camera, subject, axis, ends);
    }

    let outline = |facet: &Facet| -> Vec<Point> {
        let round = facet.vertices.iter().chain(facet.vertices.first());
        round.map(|&i| camera.pixel(&vertices[i])).collect()
    };
    let facing = |facet: &&Facet| camera.nearness(&Vector::from_column_slice(&facet.normal)) > 0.0;
    let (front, back): (Vec<&Facet>, Vec<&Facet>) = region.facets.iter().partition(facing);
    for facet in back.iter().filter(|facet| facet.condition != WallCondition::Open) {
        let grey = (238.0 - 7.0 * facet.normal[0] + 8.0 * facet.normal[2]) as u8;
        drawing.fill(&[outline(facet)], &format!("#{grey:x}{grey:x}{grey:x}"));
    }
    back.iter().for_each(|facet| drawing.line(&outline(facet), Pen::new("#aaa", 0.8)));

    let lines = streamlines(subject.field, &vertices);
    let scale =
        ColourScale::speed(&lines.iter().flatten().map(|&(_, speed)| speed).collect::<Vec<_>>());
    draw_streamlines(&mut drawing, &camera, &lines, &scale);

    let mut key = Key::default();
    for facet in front {
        let open = facet.condition == WallCondition::Open;
        drawing.line(&outline(facet), if open { walls::pen(facet) } else { Pen::new(INK, 1.2) });
        if open {
            key.add(Symbol::Line(walls::pen(facet)), walls::kind(facet));
        }
    }
    scale.append_bar(&mut drawing, frame, "speed", subject.evidence.speed_unit.as_deref());
    key.append_to(&mut drawing, frame[0].x);
    drawing
}

fn draw_axis(
    drawing: &mut Drawing,
    camera: &Camera,
    subject: &Subject,
    axis: usize,
    ends: [Vector; 2],
) {
    let [start, end] = ends.map(|end| camera.pixel(&end));
    let [low, high] = ends.map(|end| subject.field.polytope().origin[axis] + end[axis]);
    let ticks = Ticks::linear(low, high, (end - start).norm(), 0.0);
    let (outward, anchor) = [
        (Point::new(-0.5, 0.9), Anchor::End),
        (Point::new(0.95, 0.3), Anchor::Start),
        (Point::new(-1.0, 0.0), Anchor::End),
    ][axis];
    drawing.line(&[start, end], AXIS);
    for (value, text) in &ticks.marks {
        let foot = start + (end - start) * ((value - low) / (high - low));
        drawing.line(&[foot, foot + outward * 5.0], AXIS);
        let centring = if axis == 0 { text_width(text) / 2.0 } else { 0.0 };
        let gap = if axis == 0 { 17.0 } else { 9.0 };
        drawing.text(foot + outward * gap + Point::x() * centring, anchor, text);
    }
    let label = ticks.label(AXES[axis], subject.evidence.length_unit.as_deref());
    let (offset, anchor) = [
        (Point::new(-24.0, 42.0), Anchor::Middle),
        (Point::new(ticks.widest() + 16.0, 26.0), Anchor::Start),
        (Point::new(-ticks.widest() - 26.0, 0.0), Anchor::Upward),
    ][axis];
    let place = (start + end) / 2.0 + offset;
    drawing.text(place, anchor, &label);
    drawing.place(&Drawing::new(text_width(&label), 12.0), place.x, place.y);
}

/// Short pieces from far to near, each with a pale rim that shows which line passes in front.
fn draw_streamlines(
    drawing: &mut Drawing,
    camera: &Camera,
    lines: &[Vec<(Vector, f64)>],
    scale: &ColourScale,
) {
    const PIECE: usize = 3;
    let mut pieces = Vec::new();
    for line in lines {
        for start in (0..line.len().saturating_sub(1)).step_by(PIECE) {
            let has_head = start / PIECE % 16 == 6;
            pieces.push((&line[start..line.len().min(start + PIECE + 1)], has_head));
        }
    }
    pieces.sort_by(|(a, _), (b, _)| camera.nearness(&a[1].0).total_cmp(&camera.nearness(&b[1].0)));
    for (piece, has_head) in pieces {
        let pixels: Vec<Point> = piece.iter().map(|(point, _)| camera.pixel(point)).collect();
        let colour = scale.colour(piece[1].1);
        drawing.line(&pixels, Pen::new("#fff", 3.6).cut_square());
        drawing.line(&pixels, Pen::new(colour, 2.0));
        if has_head {
            drawing.heads(&[(pixels[1], pixels[1] - pixels[0])], 10.0, colour);
        }
    }
}

/// Points and speeds along lines from seeds that are spread through the region. All advance
/// together, by the midpoint rule in steps of equal length.
fn streamlines(field: &Field, vertices: &[Vector]) -> Vec<Vec<(Vector, f64)>> {
    let region = field.polytope();
    let step = region.radius() / STEPS_IN_RADIUS;
    let velocities = |points: &[Vector]| -> Vec<Vector> {
        let flat: Vec<f64> = points.iter().flatten().copied().collect();
        field
            .velocities_from(&region.origin, &flat)
            .chunks(3)
            .map(Vector::from_column_slice)
            .collect()
    };
    let direction = |velocity: &Vector| velocity.try_normalize(0.0).unwrap_or_default();
    let mut tips: Vec<Vector> =
        seeds(region, vertices).into_iter().flat_map(|seed| [seed; 2]).collect();
    let mut halves = vec![Vec::new(); tips.len()];
    let signed_step = |half: usize| if half.is_multiple_of(2) { -step } else { step };
    for round in 0..STEPS {
        let here = velocities(&tips);
        let midpoint = |i: usize| tips[i] + direction(&here[i]) * (signed_step(i) / 2.0);
        let midway = velocities(&(0..tips.len()).map(midpoint).collect::<Vec<_>>());
        for i in 0..tips.len() {
            let smooth = direction(&here[i]).dot(&direction(&midway[i])) > 0.9;
            if halves[i].len() == round && smooth && contains(region, &tips[i]) {
                halves[i].push((tips[i], here[i].norm()));
                tips[i] += direction(&midway[i]) * signed_step(i);
            }
        }
    }
    let join = |pair: &[Vec<_>]| pair[0].iter().skip(1).rev().chain(&pair[1]).copied().collect();
    halves.chunks(2).map(join).collect()
}

fn contains(region: &Polytope, point: &Vector) -> bool {
    region
        .facets
        .iter()
        .all(|facet| Vector::from_column_slice(&facet.normal).dot(point) + facet.offset <= 0.0)
}

/// A low-discrepancy sequence, shared among the region's tetrahedra by their volumes.
fn seeds(region: &Polytope, vertices: &[Vector]) -> Vec<Vector> {
    let volume = |s: &Vec<usize>| {
        Matrix3::from_columns(
            &[1, 2, 3].map(|i| (vertices[s[i]] - vertices[s[0]]) / region.radius()),
        )
        .determinant()
        .abs()
    };
    let mut total = 0.0;
    let running: Vec<f64> = region
        .simplices
        .iter()
        .map(|s| {
            total += volume(s);
            total
        })
        .collect();
    let middle = Vector::from_vec(region.middle());
    let seed = |n: usize| {
        let simplex = &region.simplices
            [running.partition_point(|&sum| sum < total * (n as f64 + 0.5) / LINES as f64)];
        let mut cuts =
            [0.819_172_5, 0.671_043_6, 0.549_700_5].map(|a| (0.5 + a * (n + 1) as f64).fract());
        cuts.sort_by(f64::total_cmp);
        let weights = [cuts[0], cuts[1] - cuts[0], cuts[2] - cuts[1], 1.0 - cuts[2]];
        let point: Vector =
            simplex.iter().zip(weights).map(|(&i, weight)| vertices[i] * weight).sum();
        middle.lerp(&point, 0.85)
    };
    (0..LINES).map(seed).collect()
}
