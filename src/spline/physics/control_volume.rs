//! The force on a body, by the balance of momentum in a control volume around it.
//!
//! Let φ be 1 on the body and 0 on all other walls, and Π = uu + R + pI − ν(∇u + ∇uᵀ) the flux of
//! momentum, with any Reynolds stresses R. Then F = ∫ Π·∇φ − ∫ φ ∂u/∂t (Noca, Shiels and Jeon, 1999).
//! That is a mean over all the loops on which φ is constant, and they lie out where the samples are
//! good. An integral over the wall would rest on the outline's exact place, and on a boundary layer
//! that is seldom resolved. About an axis, the force is along it and on the whole body.

use super::reynolds;
use crate::domain::{Region, WallCondition};
use crate::functional::{self, EDDY_VISCOSITY, Functional, PRESSURE, Stress};
use crate::linalg::dot;
use crate::method::Force;

/// The ranges of the scaled distance over which φ falls, for a near, a middle and a far estimate.
const SHELLS: [[f64; 2]; 3] = [[0.05, 0.6], [0.22, 0.78], [0.4, 0.95]];
/// The distance that is one where no other wall is near, over the body's size.
const REACH: f64 = 0.75;
/// The cells of the quadrature across that distance; and, where it shrinks beside another wall, the
/// most across the body. In the plane and in space.
const CELLS: [f64; 2] = [5.0, 3.0];
const MOST_CELLS: [f64; 2] = [128.0, 16.0];

#[derive(Default)]
pub(crate) struct ControlVolume {
    pub(crate) points: Vec<f64>,
    /// For each point and shell, ∇φ and φ times the point's volume.
    weights: Vec<[([f64; 3], f64); 3]>,
    /// The integral of the body's normal, unless that is zero.
    pub(crate) vector_area: Option<Vec<f64>>,
    radius: Option<usize>,
}

/// What [`ControlVolume::force`] needs at each point: u, ∂u/∂t, ∇u, the eddy viscosity and p.
pub(crate) fn functionals(d: usize) -> Vec<Functional> {
    let velocity = || (0..d).map(Functional::velocity);
    let all = velocity().chain(velocity().map(Functional::rate)).chain(functional::gradient(d));
    all.chain([EDDY_VISCOSITY, PRESSURE].map(Functional::scalar)).collect()
}

/// One for each obstacle.
pub(crate) fn around_obstacles(region: &Region) -> Vec<ControlVolume> {
    let (d, mut volumes) = (region.dimension(), Vec::new());
    for (obstacle, surface) in region.wetted_surfaces().into_iter().enumerate() {
        let mut volume =
            ControlVolume { radius: region.coordinates().radius(), ..ControlVolume::default() };
        if let Some(surface) = surface {
            let (min, max) = (&surface.bounds.min, &surface.bounds.max);
            let size = (0..d).map(|q| max[q] - min[q]).fold(region.rounding(), f64::max);
            let middle = Vec::from_iter((0..d).map(|q| min[q].midpoint(max[q])));
            volume.add_cell(&Body { region, obstacle, size }, &middle, (1.0 + 2.0 * REACH) * size);
            volume.vector_area = surface.vector_area;
        }
        volumes.push(volume);
    }
    volumes
}

struct Body<'a> {
    region: &'a Region,
    obstacle: usize,
    size: f64,
}

impl Body<'_> {
    /// The distance from its own walls or from the others, and the gradient of that.
    fn distance(&self, point: &[f64], own: bool) -> (f64, Vec<f64>) {
        let nearest = self.region.nearest_among(point, |wall| {
            let is_own =
                wall.obstacle == Some(self.obstacle) && wall.condition != WallCondition::Open;
            own == is_own && !wall.is_axis
        });
        nearest.map_or((f64::INFINITY, vec![0.0; point.len()]), |wall| {
            (wall.distance.abs(), wall.normal.iter().map(|n| -n * wall.distance.signum()).collect())
        })
    }
}

impl ControlVolume {
    /// By Gauss's rule of two points, on cells that are halved until they resolve φ.
    fn add_cell(&mut self, body: &Body, middle: &[f64], side: f64) {
        let (d, reach) = (middle.len(), REACH * body.size);
        let (depth, radius) = (body.region.distance(middle), side * (d as f64).sqrt() / 2.0);
        let [a, b] = [true, false].map(|own| body.distance(middle, own).0);
        if depth < -radius || a > reach + radius {
            return;
        }
        let cells = (CELLS[d - 2] * reach.recip().hypot((a + b).recip()))
            .min(MOST_CELLS[d - 2] / body.size);
        for corner in 0..1 << d {
            let shifted = |by: f64| {
                Vec::from_iter(
                    (0..d).map(|q| middle[q] + if corner >> q & 1 == 1 { by } else { -by }),
                )
            };
            if side * cells > 1.0 {
                self.add_cell(body, &shifted(side / 4.0), side / 2.0);
            } else {
                self.add_point(body, &shifted(side / 12f64.sqrt()), (side / 2.0).powi(d as i32));
            }
        }
    }

    fn add_point(&mut self, body: &Body, point: &[f64], volume: f64) {
        let [(a, from_own), (b, from_other)] = [true, false].map(|own| body.distance(point, own));
        let inverse_width = (REACH * body.size).recip().hypot((a + b).recip());
        let (scaled, d) = (a * inverse_width, point.len());
        if scaled >= 1.0 || body.region.distance(point) <= 0.0 {
            return;
        }
        let narrowing = a / inverse_width / (a + b).powi(3);
        let slope =
            |q: usize| from_own[q] * inverse_width - narrowing * (from_own[q] + from_other[q]);
        let volume = volume * body.region.circumference(point);
        self.points.extend(point);
        self.weights.push(SHELLS.map(|[near, far]| {
            let t = ((far - scaled) / (far - near)).clamp(0.0, 1.0);
            let fall = -30.0 * (t * (1.0 - t)).powi(2) / (far - near) * volume;
            let gradient = [0, 1, 2].map(|q| if q < d { fall * slope(q) } else { 0.0 });
            (gradient, t.powi(3) * (10.0 + t * (6.0 * t - 15.0)) * volume)
        }));
    }

    /// Over the density. `states` has the [`functionals`] at each point, each as its value and then
    /// `draws` of its error. The error bar is that of the draws and of the spread among the shells.
    /// `stresses` has those that were measured at each point, and NaN for the others.
    pub(crate) fn force(
        &self,
        d: usize,
        viscosity: f64,
        states: &[f64],
        stresses: &[f64],
        draws: usize,
    ) -> Force {
        let of_draw = |draw: Option<usize>| {
            let perturbed = |row: &[f64]| row[0] + draw.map_or(0.0, |k| row[1 + k]);
            self.balances(
                d,
                viscosity,
                &Vec::from_iter(states.chunks(1 + draws).map(perturbed)),
                stresses,
            )
        };
        let (shells, perturbed) =
            (of_draw(None), Vec::from_iter((0..draws).map(Some).map(of_draw)));
        let component = |q: usize| {
            let variance = |weights: [f64; 3]| {
                let error = |own: &[[f64; 3]; 3]| {
                    dot(&weights, &[0, 1, 2].map(|s| own[s][q] - shells[s][q]))
                };
                perturbed.iter().map(|own| error(own).powi(2)).sum::<f64>() / draws as f64
            };
            // A shell that lies where there are no samples counts for little.
            let alone = |s: usize| variance([0, 1, 2].map(|other| f64::from(other == s)));
            let precisions = [0, 1, 2].map(|s| (alone(s) + 1e-300).recip());
            let weights = precisions.map(|own| own / precisions.iter().sum::<f64>());
            let values = shells.map(|shell| shell[q]);
            let mean = dot(&weights, &values);
            (mean, (variance(weights) + dot(&weights, &values.map(|v| (v - mean).powi(2)))).sqrt())
        };
        let (mean, deviation) = (0..d).map(component).unzip();
        Force { mean, deviation }
    }

    /// The force by each shell.
    fn balances(
        &self,
        d: usize,
        viscosity: f64,
        states: &[f64],
        stresses: &[f64],
    ) -> [[f64; 3]; 3] {
        let states = states.chunks((d + 1) * (d + 1) + 1);
        let flux = |(state, measured): (&[f64], &[f64])| {
            let (gradient, [eddy, pressure]) =
                (&state[2 * d..], [2, 1].map(|k| state[state.len() - k]));
            let stresses = measured.iter().zip(reynolds::constitutive_relation(d, gradient));
            let stresses = Vec::from_iter(
                stresses.map(|(&own, unit)| if own.is_nan() { eddy * unit } else { own }),
            );
            let entry = |i: usize, j: usize| {
                state[i] * state[j] + stresses[Stress::index(i, j)] + pressure * f64::from(i == j)
                    - viscosity * (gradient[i * d + j] + gradient[j * d + i])
            };
            [0, 1, 2].map(|i| [0, 1, 2].map(|j| if i.max(j) < d { entry(i, j) } else { 0.0 }))
        };
        let fluxes =
            Vec::from_iter(states.clone().zip(stresses.chunks(Stress::all(d).len())).map(flux));
        let mut forces = [[0.0; 3]; 3];
        let entries = (0..d * d).map(|entry| (entry / d, entry % d));
        for (i, j) in entries.filter(|&(i, _)| self.radius != Some(i)) {
            // A uniform flux is integrated exactly, since it can be far larger than the force. None
            // can be uniform along a radius.
            let all = fluxes.iter().filter(|_| self.radius != Some(j));
            let mean = all.map(|flux| flux[i][j]).sum::<f64>() / states.len().max(1) as f64;
            let uniform = self.vector_area.as_ref().map_or(0.0, |area| mean * area[j]);
            forces.iter_mut().for_each(|force| force[i] += uniform);
            for ((state, flux), weights) in states.clone().zip(&fluxes).zip(&self.weights) {
                let (excess, rate) = (flux[i][j] - mean, f64::from(i == j) * state[d + i]);
                for (force, (gradient, share)) in forces.iter_mut().zip(weights) {
                    force[i] += excess * gradient[j] - rate * share;
                }
            }
        }
        forces
    }
}
