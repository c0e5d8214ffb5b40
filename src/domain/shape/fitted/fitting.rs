//! Fits one layer after another, by least squares: zero with slope one on the wall, and about the
//! distance off it.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::function::{Corner, Fitted, FlatPart};
use super::layer::{Grid, Index, Layer};
use super::target::Target;
use crate::domain::geometry::{Cell, Plane, Point};
use crate::jet::{Jet, Taylor};
use crate::linalg::dot;
use crate::{Result, progress};

const MAX_LAYERS: usize = 16;
/// Splines in one layer. What would need more is left as it is, and shows in how far the wall moved.
const MAX_SPLINES: usize = 60_000;
/// The misfit allowed: this share of the smooth wall's bulge from its cell, which is all that the
/// samples can tell, plus a share of the size in the plane and in space.
const SHARE_OF_SAG: f64 = 0.15;
const SHARE_OF_SIZE: [f64; 2] = [3e-6, 5e-5];
/// How far the slope on the wall may be from one.
const SLOPE_ERROR: [f64; 2] = [0.03, 0.15];
/// Weights beside that of a value on the wall.
const SLOPE_WEIGHT: f64 = 0.1;
const DISTANCE_WEIGHT: f64 = 0.03;
const RIDGE: f64 = 3e-3;
const ITERATIONS: [usize; 2] = [300, 80];

/// A point of the smooth wall, with what the layers so far lack there.
struct Sample {
    position: Point,
    normal: Point,
    value: f64,
    slope: f64,
    is_missed: bool,
}

pub(in crate::domain::shape) fn fit(target: &Target) -> Result<Fitted> {
    let (faces, bounds) = (target.faces, target.tree.bounds());
    let (dimension, size) = (faces.shell.dimension(), bounds.size());
    let (center, radius) = (bounds.middle(), (bounds.max - bounds.min).norm() / 2.0);
    let floor = SHARE_OF_SIZE[dimension - 2] * size;
    let corners = if dimension == 2 { corners(target, 3.0 * floor) } else { Vec::new() };
    let mut fitted = Fitted { center, radius, layers: Vec::new(), flats: Vec::new(), corners };
    let mut pieces: Vec<_> = target.cells.iter().map(|&i| (i, faces.shell.tree.cells[i])).collect();
    let mut grid = Grid { origin: center, spacing: radius, dimension };
    while fitted.layers.len() < MAX_LAYERS {
        progress::check()?;
        grid.spacing /= 2.0;
        pieces = cut_down(pieces, grid.spacing * if dimension == 2 { 0.3 } else { 0.7 });
        let samples: Vec<_> =
            pieces.iter().map(|piece| sample(target, &fitted, piece, floor)).collect();
        let missed =
            samples.iter().flatten().filter(|s| s.is_missed).map(|s| grid.first(&s.position));
        let splines = around(&grid, &missed.collect());
        if splines.is_empty() || splines.len() > MAX_SPLINES {
            break;
        }
        let mut system = System::new(grid, &splines);
        // One sample for each small box and way of facing, so that both sides of a plate count.
        let (mut taken, mut touched) = (HashSet::new(), Vec::new());
        let boxes = Grid { spacing: grid.spacing / if dimension == 2 { 4.0 } else { 2.0 }, ..grid };
        for s in samples.iter().flatten() {
            let axis = s.normal.iamax();
            if taken.insert((boxes.first(&s.position), axis, s.normal[axis] > 0.0)) {
                system.add(&s.position, None, 1.0, s.value);
                system.add(&s.position, Some(&s.normal), SLOPE_WEIGHT * grid.spacing, s.slope);
            }
        }
        for peak in splines.iter().map(|&index| grid.peak(index)) {
            if let Some([least, most]) = target.range(&peak) {
                let value = fitted.splines(&peak.into());
                system.add(&peak, None, DISTANCE_WEIGHT, value.clamp(least, most) - value);
            }
        }
        let coefficients = system.solve(ITERATIONS[dimension - 2]);
        fitted.layers.push(Layer::new(grid, splines.iter().copied().zip(coefficients)));
        for piece in pieces {
            let first = grid.first(&piece.1.middle());
            touched.extend(
                grid.steps().any(|step| splines.contains(&stepped(first, step))).then_some(piece),
            );
        }
        pieces = touched;
    }
    fitted.flats = flat_parts(target);
    Ok(fitted)
}

fn cut_down(mut pieces: Vec<(usize, Cell)>, diameter: f64) -> Vec<(usize, Cell)> {
    let mut small = Vec::new();
    while let Some((cell, piece)) = pieces.pop() {
        if piece.diameter() <= diameter {
            small.push((cell, piece));
        } else {
            pieces.extend(piece.halves().map(|half| (cell, half)));
        }
    }
    small
}

/// None where a corner takes over.
fn sample(
    target: &Target,
    fitted: &Fitted,
    (cell, piece): &(usize, Cell),
    floor: f64,
) -> Option<Sample> {
    let (faces, shell) = (target.faces, &target.faces.shell);
    let (position, outwards) =
        faces.curved(*cell, &shell.tree.cells[*cell].nearest(&piece.middle()));
    let is_within =
        |share: f64| fitted.corners.iter().any(|c| (position - c.at).norm() < share * c.reach);
    let (normal, level) =
        (outwards * target.side, fitted.splines(&Taylor::<3, 4>::variables(position.as_slice())));
    let (value, slope) = (-level.value(), 1.0 - normal.dot(&Point::from(level.gradient())));
    let is_missed = value.abs() > SHARE_OF_SAG * faces.sag(*cell) + floor
        || slope.abs() > SLOPE_ERROR[shell.dimension() - 2];
    let is_missed = fitted.layers.is_empty() || is_missed && !is_within(0.7);
    (!is_within(0.4)).then_some(Sample { position, normal, value, slope, is_missed })
}

fn stepped(first: Index, step: [usize; 3]) -> Index {
    [0, 1, 2].map(|q| first[q] + step[q] as i32)
}

/// All splines that are not zero in some cells.
fn around(grid: &Grid, cells: &HashSet<Index>) -> BTreeSet<Index> {
    let all = cells.iter().flat_map(|&first| grid.steps().map(move |step| stepped(first, step)));
    all.collect::<HashSet<_>>().into_iter().collect()
}

/// The sharp corners between the cells of a target in the plane.
fn corners(target: &Target, tolerance: f64) -> Vec<Corner> {
    let (faces, shell) = (target.faces, &target.faces.shell);
    let is_own = |cell: usize| target.cells.binary_search(&cell).is_ok();
    let sharp =
        target.cells.iter().filter(|&&i| !faces.is_smooth(i, 0) && is_own(shell.across[i][0]));
    let corner = |&before: &usize| {
        let (after, at) = (shell.across[before][0], shell.tree.cells[before].corners()[1]);
        let normals = [faces.corner_normal(before, 1), faces.corner_normal(after, 0)];
        let sides = normals.map(|normal| Plane::new(at, normal * target.side));
        // How far each side stays on its tangent.
        let mut near = Vec::new();
        let mut straight = |mut cell: usize, k: usize, tangent: &Plane| loop {
            near.push(cell);
            let end = shell.tree.cells[cell].corners()[1 - k];
            let (length, rise) = ((end - at).norm(), tangent.height(&end).abs());
            if rise > tolerance || !faces.is_smooth(cell, k) || near.len() > target.cells.len() {
                break length * (tolerance / rise).sqrt().min(0.5);
            }
            cell = shell.across[cell][k];
        };
        let reach = straight(before, 1, &sides[0]).min(straight(after, 0, &sides[1]));
        let other = shell.tree.closest(&at, 2.0 * reach, |cell| !near.contains(&cell));
        let ahead = Point::z().cross(&(normals[0] - normals[1])).try_normalize(0.0);
        let juts = shell.turn(before, 0) * target.side > 0.0;
        let tip = ahead.filter(|_| juts).map(|ahead| Plane::new(at, ahead));
        Corner { at, sides, tip, reach: other.map_or(reach, |found| found.distance / 2.0) }
    };
    sharp.map(corner).collect()
}

fn flat_parts(target: &Target) -> Vec<FlatPart> {
    let (faces, shell) = (target.faces, &target.faces.shell);
    let is_own = |cells: &[usize]| target.cells.binary_search(&cells[0]).is_ok();
    let part = |cells: &[usize], plane, leeway: f64| FlatPart {
        plane,
        rim: faces.rim(cells),
        reach: leeway / 3.0,
    };
    let flats = faces.flats.iter().filter(|flat| is_own(&flat.cells));
    let mut parts: Vec<_> = flats.map(|flat| part(&flat.cells, flat.plane, flat.leeway)).collect();
    // Whole flat walls too, if corners end them: in space the function rounds their edges off.
    for (cells, plane) in faces.cells.iter().zip(&faces.planes) {
        if let Some(plane) = plane.filter(|_| shell.dimension() == 2 && is_own(cells)) {
            parts.push(part(cells, plane, SHARE_OF_SIZE[0] * 100.0 * target.tree.bounds().size()));
        }
    }
    parts
}

/// Sparse equations for the coefficients of one layer.
struct System {
    grid: Grid,
    columns: HashMap<Index, u32>,
    entries: Vec<(u32, f32)>,
    /// Where each row's entries end, and its right side.
    rows: Vec<(usize, f64)>,
}

impl System {
    fn new(grid: Grid, splines: &BTreeSet<Index>) -> Self {
        let columns = splines.iter().copied().zip(0..).collect();
        Self { grid, columns, entries: Vec::new(), rows: Vec::new() }
    }

    /// Asks for a value at a point, or for a slope along a direction.
    fn add(&mut self, point: &Point, along: Option<&Point>, weight: f64, wanted: f64) {
        let (first, series) = (self.grid.first(point), self.grid.series(point, 1));
        for step in self.grid.steps() {
            let Some(&column) = self.columns.get(&stepped(first, step)) else { continue };
            let term = |axis: usize| {
                (0..3).map(|q| series[q][step[q]][usize::from(q == axis)]).product::<f64>()
            };
            let entry = along.map_or_else(|| term(3), |way| (0..3).map(|q| way[q] * term(q)).sum());
            self.entries.push((column, (weight * entry) as f32));
        }
        self.rows.push((self.entries.len(), weight * wanted));
    }

    /// Aᵀ(Ax − share·b) + ridge²·x.
    fn gradient(&self, x: &[f64], share: f64) -> Vec<f64> {
        let (mut sum, mut start): (Vec<f64>, _) =
            (x.iter().map(|x| RIDGE * RIDGE * x).collect(), 0);
        for &(end, wanted) in &self.rows {
            let row = &self.entries[std::mem::replace(&mut start, end)..end];
            let miss = row.iter().map(|&(j, a)| f64::from(a) * x[j as usize]).sum::<f64>()
                - share * wanted;
            row.iter().for_each(|&(j, a)| sum[j as usize] += f64::from(a) * miss);
        }
        sum
    }

    /// Conjugate gradients. What they leave undone falls to the next layer.
    fn solve(&self, iterations: usize) -> Vec<f64> {
        let mut x = vec![0.0; self.columns.len()];
        let mut residual: Vec<f64> = self.gradient(&x, 1.0).iter().map(|g| -g).collect();
        let (mut direction, mut squared) = (residual.clone(), dot(&residual, &residual));
        let enough = 1e-20 * squared;
        for _ in 0..iterations {
            if squared <= enough {
                break;
            }
            let image = self.gradient(&direction, 0.0);
            let step = squared / dot(&direction, &image);
            x.iter_mut().zip(&direction).for_each(|(x, p)| *x += step * p);
            residual.iter_mut().zip(&image).for_each(|(r, q)| *r -= step * q);
            let before = std::mem::replace(&mut squared, dot(&residual, &residual));
            direction.iter_mut().zip(&residual).for_each(|(p, r)| *p = r + squared / before * *p);
        }
        x
    }
}
