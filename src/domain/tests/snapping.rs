use nalgebra::{DMatrix, DVector};

use super::*;
use crate::domain::vector::{dot, null_space};

/// The points turned to a general position, shifted a little and rounded to 32 bits.
fn turned(points: &[Vec<f64>], rng: &mut StdRng) -> Vec<Vec<f64>> {
    let d = points[0].len();
    let rotation = DMatrix::from_fn(d, d, |_, _| rng.random_range(-1.0..1.0)).qr().q();
    let moved = |p: &Vec<f64>| (&rotation * DVector::from_column_slice(p)).add_scalar(0.3);
    points.iter().map(|p| moved(p).iter().map(|&x| f64::from(x as f32)).collect()).collect()
}

fn snapped(points: &[Vec<f64>], tolerance: f64) -> Domain {
    Domain::hull_of(exact(points), Tolerance::new(tolerance).unwrap()).unwrap()
}

/// The numbers of walls, vertices, parallel pairs, perpendicular pairs and dependent triples.
fn coincidences(domain: &Domain) -> [usize; 5] {
    let normals: Vec<_> = domain.walls().iter().map(|wall| &wall.normal).collect();
    let rank = |chosen: &[usize]| {
        let rows: Vec<_> = chosen.iter().map(|&i| normals[i].clone()).collect();
        domain.dimension() - null_space(&rows, domain.dimension()).len()
    };
    let pairs = || (0..normals.len()).flat_map(|i| (0..i).map(move |j| [i, j]));
    [
        normals.len(),
        domain.region(None).unwrap().vertices.len(),
        pairs().filter(|pair| rank(pair) == 1).count(),
        pairs().filter(|&[i, j]| dot(normals[i], normals[j]).is_zero()).count(),
        pairs().flat_map(|[i, j]| (0..j).map(move |k| [i, j, k])).filter(|t| rank(t) < 3).count(),
    ]
}

#[test]
fn rounding_a_turned_solid_loses_none_of_its_coincidences() {
    let stretched = |points: Vec<Vec<f64>>, sides: [f64; 3]| -> Vec<Vec<f64>> {
        points.iter().map(|p| p.iter().zip(sides).map(|(x, s)| x * s).collect()).collect()
    };
    let base = [[0.0, 0.0], [4.0, 0.0], [5.0, 2.0], [2.0, 4.0], [-1.0, 3.0]];
    let prism = base.iter().flat_map(|&[x, y]| [vec![x, y, 0.0], vec![x, y, 3.0]]).collect();
    let mut pyramid: Vec<_> = grid(2, 1).iter().map(|p| vec![p[0], p[1], 0.0]).collect();
    pyramid.push(vec![0.5, 0.5, 1.0]);
    let tip = |i: usize| (0..3).map(|q| f64::from(q == i / 2) * [1.0, -1.0][i % 2]).collect();
    let solids = [
        stretched(grid(2, 1), [2.0, 1.0, 0.0]),
        stretched(grid(3, 1), [3.0, 2.0, 1.0]),
        stretched(grid(3, 1), [50.0, 1.0, 2.0]),
        grid(3, 6),
        grid(4, 1),
        prism,
        pyramid,
        (0..6).map(tip).collect(),
    ];
    let mut rng = seeded(4);
    for solid in &solids {
        let expected = coincidences(&snapped(solid, 1e-9));
        for _ in 0..4 {
            let domain = snapped(&turned(solid, &mut rng), 1e-6);
            assert_eq!(coincidences(&domain), expected, "{:?}", solid.last());
            assert!(domain.warnings().len() == 1 && domain.warnings()[0].contains("moved"));
        }
    }
}

#[test]
fn snapping_commutes_with_shifting_and_scaling() {
    let points = exact(&turned(&grid(3, 1), &mut seeded(5)));
    let tolerance = Tolerance::new(1e-6).unwrap();
    let normals = |points: Vec<Vec<Real>>| -> Vec<_> {
        let domain = Domain::hull_of(points, tolerance).unwrap();
        domain.walls().iter().map(|wall| vector::primitive(wall.normal.clone())).collect()
    };
    for (scale, shift) in [("1e-6", "0"), ("1e6", "1e12"), ("1", "1e6")] {
        let (scale, shift): (Real, Real) = (scale.parse().unwrap(), shift.parse().unwrap());
        let moved = points.iter().map(|p| p.iter().map(|x| x * &scale + &shift).collect());
        assert_eq!(normals(moved.collect()), normals(points.clone()));
    }
}

#[test]
fn a_general_polytope_stays_as_it_is() {
    let points = random_points(&mut seeded(6), 9, 3);
    let domain = snapped(&points, 1e-9);
    assert_eq!(domain.walls(), snapped(&points, 0.0).walls());
}

#[test]
fn the_suggested_tolerance_mends_a_shattered_box() {
    let mut rng = seeded(7);
    for _ in 0..8 {
        let points = turned(&grid(3, 1), &mut rng);
        let shattered = snapped(&points, 1e-12);
        assert!(shattered.walls().len() > 6);
        let advice = shattered.warnings().last().unwrap().split("tolerance = ").nth(1).unwrap();
        let tolerance = advice.split(' ').next().unwrap().parse().unwrap();
        assert_eq!(coincidences(&snapped(&points, tolerance))[..3], [6, 8, 3]);
    }
}

#[test]
fn halfspaces_are_snapped_whether_or_not_they_close() {
    let channel = [[0.0, -1.0, 0.0], [1e-12, 1.0, -1.0], [-1.0, 0.0, 0.0], [1.0, 0.0, -2.0]];
    for count in 2..=4 {
        let domain = Domain::from_halfspaces(&channel[..count]).unwrap();
        let level = domain.walls().iter().filter(|wall| wall.normal[0].is_zero());
        assert_eq!((level.count(), domain.is_bounded()), (2, count == 4));
    }
    let twice = Domain::from_halfspaces(&[[0.0, 1.0, -1.0], [1e-12, 1.0, -1.0]]).unwrap();
    assert_eq!(twice.walls().len(), 1);
}
