//! Outlines, meshes and masks as people have them, each with a known flow.

use std::f64::consts::PI;

use nalgebra::Complex;
use tangentfit::WallCondition::{NoSlip, Open, Slip};

use super::*;
use crate::common::assert_mentions;

type Z = Complex<f64>;

fn on_circle(count: usize) -> impl Iterator<Item = Z> {
    (0..count).map(move |k| Z::cis(TAU * k as f64 / count as f64))
}

#[test]
fn a_vortex_fills_random_outlines() {
    for seed in 0..4 {
        // A conformal map of the disc, which carries its rigid rotation along.
        let mut rng = StdRng::seed_from_u64(seed);
        let terms = Vec::from_iter(
            (2..6).map(|k| (k, Z::from_polar(0.16 / f64::from(k), rng.random_range(0.0..TAU)))),
        );
        let map = |w: Z| terms.iter().fold(w, |sum, (k, a)| sum + a * w.powi(*k));
        let slope =
            |w: Z| terms.iter().fold(Z::ONE, |sum, (k, a)| sum + a * w.powi(k - 1) * f64::from(*k));
        let flow = |p: &[f64]| {
            let z = Z::new(p[0], p[1]);
            let w = (0..8).fold(z, |w, _| w - (map(w) - z) / slope(w));
            let velocity = Z::I * w / slope(w).conj();
            vec![velocity.re, velocity.im]
        };
        let domain =
            Domain::outline(&Vec::from_iter(on_circle(120).map(map).map(|z| [z.re, z.im])));
        let field = fitted(&domain.unwrap(), &flow, 200, 0.01, &spline()).field;
        assert_below(error(&field, &flow), 0.02);
    }
}

#[test]
fn a_thin_vane_may_bend_by_any_angle() {
    for degrees in [60.0f64, 100.0, 200.0] {
        // Joukowski's, with the Kutta condition.
        let center = Z::new(-0.02, (degrees / 4.0).to_radians().tan());
        let arm = Z::ONE - center;
        let flow = |p: &[f64]| {
            let z = Z::new(p[0], p[1]);
            let w = (z + (z * z - 4.0).sqrt()) / 2.0;
            let w = if (w - center).norm() > (w.inv() - center).norm() { w } else { w.inv() };
            let around =
                1.0 - arm.norm_sqr() / (w - center).powi(2) + Z::I * 2.0 * center.im / (w - center);
            let velocity = (around / (1.0 - w.powi(-2))).conj();
            vec![velocity.re, velocity.im]
        };
        let rim = on_circle(200).map(|way| center + arm * way).map(|w| w + w.inv());
        let vane = Domain::outline(&Vec::from_iter(rim.map(|z| [z.re, z.im]))).unwrap();
        let domain = window(&[-4.0, -2.0], &[4.0, 4.0]).with_obstacle(vane.with_all_walls(Slip));
        let field = fitted(&domain.unwrap(), &flow, 600, 0.01, &at_spacing(0.5)).field;
        assert_below(error(&field, &flow), 0.05);
    }
}

/// The fitted velocities in a slit that has a unit plug flow.
fn in_slit(width: f64) -> Vec<f64> {
    let wall = Domain::cuboid(&[-1.0, width, -1.0], &[2.0, 0.5, 2.0]).unwrap();
    let ends = [[1.0, 0.0, 0.0], [-1.0, 0.0, 0.0]];
    let open = |domain: Domain, end: &[f64; 3]| domain.with_wall_condition(end, Open).unwrap();
    let domain = ends.iter().fold(Domain::cuboid(&[0.0; 3], &[1.0; 3]).unwrap(), open);
    let points = scattered(&window(&[0.0; 3], &[1.0; 3]), 200, 1);
    let placed = |p: &[f64]| [p[0], if p[1] < 0.5 { 2.0 * width * p[1] } else { p[1] }, p[2]];
    let points = Vec::from_iter(points.chunks(3).map(placed));
    let values = Vec::from_iter(points.iter().map(|p| [(0.5 - p[1]).signum(), 0.0, 0.0]));
    let samples = Samples::velocities(&points, &values).unwrap();
    // Splines this coarse leave it to the flux basis field.
    let found = fit(&domain.with_obstacle(wall).unwrap(), &[samples], &at_spacing(0.25));
    let slit = scattered(&window(&[0.0; 3], &[1.0, width, 1.0]), 400, 2);
    found.unwrap().field.velocities_at(&slit).unwrap()
}

#[test]
fn a_slit_of_any_width_carries_its_flux_and_keeps_its_profile() {
    for width in [0.004, 0.04] {
        let velocities = in_slit(width);
        assert_below(velocities.iter().step_by(3).sum::<f64>() / 400.0 - 1.0, 0.1);
        assert_below(relative_miss(&velocities, &[1.0, 0.0, 0.0].repeat(400)), 0.25);
    }
}

/// Its cross-sections are discs at right angles to z.
struct Tube<C, R> {
    center: C,
    radius: R,
}

impl<C: Fn(f64) -> Z, R: Fn(f64) -> f64> Tube<C, R> {
    fn at(&self, place: Z, z: f64) -> Z {
        (self.center)(z) + place * (self.radius)(z)
    }

    /// In the unit disc if it is inside.
    fn place(&self, p: &[f64]) -> Z {
        (Z::new(p[0], p[1]) - (self.center)(p[2])) / (self.radius)(p[2])
    }

    /// Along the lines of one place, with the profile (1 − r²)^`power`.
    fn flow(&self, p: &[f64], power: i32) -> Vec<f64> {
        let place = self.place(p);
        let speed = (1.0 - place.norm_sqr()).max(0.0).powi(power) / (self.radius)(p[2]).powi(2);
        let drift = (self.at(place, p[2] + 1e-6) - self.at(place, p[2] - 1e-6)) / 2e-6;
        vec![speed * drift.re, speed * drift.im, speed]
    }
}

#[test]
fn a_bent_mesh_with_slivers_carries_its_flux_between_open_ends_or_bevelled_caps() {
    const SIDES: usize = 24;
    for (seed, bevel) in [(0, None), (1, Some(0.06))] {
        let mut rng = StdRng::seed_from_u64(seed);
        let bend = Z::from_polar(0.4, rng.random_range(0.0..TAU));
        let tube = Tube {
            center: |z: f64| bend * z.sin(),
            radius: |z: f64| 1.0 + 0.2 * (PI * z / 4.0).sin().powi(2),
        };
        let mut rings = Vec::from_iter((0..=16).map(|k| (f64::from(k) / 4.0, 1.0)));
        if let Some(size) = bevel {
            rings = [vec![(-size, 1.0 - size)], rings, vec![(4.0 + size, 1.0 - size)]].concat();
        }
        let mut points = Vec::new();
        for &(z, share) in &rings {
            for way in on_circle(SIDES) {
                // Neighbours may all but meet.
                let at = tube.at(way * Z::from_polar(share, rng.random_range(-0.125..0.125)), z);
                points.push([at.re, at.im, z]);
            }
        }
        let (next, last) = (|n: usize| n - n % SIDES + (n + 1) % SIDES, points.len() - SIDES);
        let halves = |n| [vec![n, next(n), n + SIDES], vec![next(n), next(n) + SIDES, n + SIDES]];
        let mut faces = Vec::from_iter((0..last).flat_map(halves));
        let caps = [(0..SIDES).rev().collect(), (last..points.len()).collect()];
        faces.extend(caps.into_iter().filter(|_| bevel.is_some()));
        let (mesh, top) = (Domain::mesh(&points, &faces).unwrap(), (tube.center)(4.0));
        let domain = match bevel {
            Some(size) => duct(mesh, [&[0.0, 0.0, -size], &[top.re, top.im, 4.0 + size]]),
            None => mesh.with_all_walls(NoSlip),
        };
        let flow = |p: &[f64]| tube.flow(p, 1);
        let field = fitted(&domain, &flow, 300, 0.02, &at_spacing(1.1)).field;
        assert_below(error(&field, &flow), 0.04);
    }
}

#[test]
fn a_branching_mask_is_opened_where_the_samples_leave_it() {
    let branch = |side: f64| Tube {
        center: move |z: f64| Z::new(12.0 + side * 0.016 * z * z, 6.0),
        radius: |_| 4.0,
    };
    let branches = [branch(1.0), branch(-1.0)];
    // The trunk meets the array's edge, and both branches stop short of it.
    let voxel = |n: usize| {
        let p = [n % 25, n / 25 % 13, n / (25 * 13)].map(|index| index as f64);
        let depths = branches.iter().map(|own| 4.0 * (1.0 - own.place(&p).norm()));
        (depths.fold(f64::MIN, f64::max).min(19.5 - p[2]) + 0.5).clamp(0.0, 1.0)
    };
    let mask = Domain::mask(&Vec::from_iter((0..23 * 13 * 25).map(voxel)), &[23, 13, 25], false);
    let flow = |p: &[f64]| {
        let [a, b] = branches.each_ref().map(|own| own.flow(p, 2));
        Vec::from_iter((0..3).map(|q| a[q] + 0.7 * b[q]))
    };
    let domain = mask.unwrap().with_all_walls(NoSlip);
    let found = fitted(&domain, &flow, 1500, 0.02, &at_spacing(5.0));
    assert_mentions(&found.summary.warnings[0], &["flow through the mask's wall", ") and ("]);
    assert_below(error(&found.field, &flow), 0.1);
}
