//! The fields that are handed to floating point.

use nalgebra::DMatrix;

use super::*;
use crate::tangent::FactoredField;

/// At the local point y of an octahedron with these rows in local coordinates.
fn value(field: &FactoredField, rows: &[Vec<f64>], y: &[f64]) -> Vec<f64> {
    let height = |&wall: &usize| rows[wall].iter().zip(y).map(|(a, y)| a * y).sum::<f64>() - 1.0;
    let product: f64 = field.walls.iter().map(height).product();
    let term = |(exponents, c): &(Vec<u32>, f64)| {
        c * exponents.iter().zip(y).map(|(&e, y)| y.powi(e as i32)).product::<f64>()
    };
    field.core.iter().map(|terms| product * terms.iter().map(term).sum::<f64>()).collect()
}

#[test]
fn lifted_fields_stay_tangent_and_independent_far_from_the_origin() {
    let origin = [1e6, -2e6, 3e6];
    let shift = |row: [f64; 4]| {
        [row[0], row[1], row[2], -1.0 - (0..3).map(|q| row[q] * origin[q]).sum::<f64>()]
    };
    let domain =
        Domain::from_halfspaces(&Vec::from_iter(octahedron_rows().into_iter().map(shift))).unwrap();
    let module = module(&domain);
    let fields = module.spanning_fields(&origin, &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]);
    let normal =
        |wall: &crate::domain::Wall| wall.unit_normal().iter().map(|c| c.signum()).collect();
    let rows: Vec<Vec<f64>> = domain.walls().iter().map(normal).collect();

    for (field, row) in fields.iter().flat_map(|field| rows.iter().map(move |row| (field, row))) {
        let on_wall = [0.2 * row[0], 0.3 * row[1], 0.5 * row[2]];
        let flux: f64 = value(field, &rows, &on_wall).iter().zip(row).map(|(u, a)| u * a).sum();
        assert!(flux.abs() < 1e-14, "{flux}");
    }
    let mut rng = StdRng::seed_from_u64(5);
    let points: Vec<[f64; 3]> =
        (0..40).map(|_| [(); 3].map(|()| rng.random_range(-0.5..0.5))).collect();
    assert!(!module.certificate.lifted_degrees.is_empty());
    for &degree in &module.certificate.lifted_degrees {
        let own = fields.iter().filter(|field| field.degree == degree);
        let values: Vec<_> =
            own.flat_map(|f| points.iter().flat_map(|y| value(f, &rows, y))).collect();
        let sizes = DMatrix::from_column_slice(120, values.len() / 120, &values).singular_values();
        let rank = |cut: f64| sizes.iter().filter(|&&size| size > cut * sizes[0]).count();
        assert_eq!([rank(1e-3), rank(1e-13)], [module.dimension(degree); 2]);
    }
}
