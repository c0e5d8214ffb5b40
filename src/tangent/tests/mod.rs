//! The module of tangent fields against independent answers.

mod dimensions;
mod engines;
mod rounding;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::TangentModule;
use crate::domain::{Domain, WallCondition};
use crate::syzygy::{Engine, EngineOptions};

fn options(engine: Engine) -> EngineOptions {
    EngineOptions { engine, ..EngineOptions::default() }
}

fn module(domain: &Domain) -> TangentModule {
    TangentModule::compute(domain, &options(Engine::Buchberger)).unwrap()
}

fn octahedron_rows() -> Vec<[f64; 4]> {
    let sign = |i: u32, bit: u32| if i >> bit & 1 == 0 { 1.0 } else { -1.0 };
    (0..8).map(|i| [sign(i, 0), sign(i, 1), sign(i, 2), -1.0]).collect()
}

/// Domains in one to four dimensions around the origin. Small coefficients make walls parallel and
/// concurrent by accident, and leave some domains unbounded; a few walls are open or no-slip.
fn random_domains(seed: u64, count: usize) -> impl Iterator<Item = Domain> {
    let mut rng = StdRng::seed_from_u64(seed);
    (0..count).map(move |index| {
        let d = [2, 3, 3, 2, 3, 4, 3, 1][index % 8];
        let (walls, size) = (rng.random_range(1..=7), [1, 1, 2, 9][rng.random_range(0..4)]);
        let mut rows: Vec<Vec<f64>> = Vec::new();
        while rows.len() < walls {
            let normal: Vec<f64> = (0..d).map(|_| rng.random_range(-size..=size).into()).collect();
            if normal.iter().any(|&c| c != 0.0) {
                rows.push([normal, vec![(-rng.random_range(1..=size)).into()]].concat());
            }
        }
        let domain = Domain::from_halfspaces(&rows).unwrap();
        let condition = [WallCondition::Open, WallCondition::NoSlip, WallCondition::Slip];
        let normal = domain.walls()[0].unit_normal();
        domain.with_wall_condition(&normal, condition[rng.random_range(0..6).min(2)]).unwrap()
    })
}
