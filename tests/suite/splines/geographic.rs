//! Flows on the sphere, in longitude and latitude.

use tangentfit::WallCondition::Slip;

use super::*;

const RADIUS: f64 = 6_371_008.8;

fn on_earth(domain: Domain) -> Domain {
    domain.with_coordinates(Coordinates::Geographic).unwrap()
}

fn direction(point: &[f64]) -> nalgebra::Vector3<f64> {
    let [(sin, cos), (up, out)] = [0, 1].map(|q| point[q].to_radians().sin_cos());
    [out * cos, out * sin, up].into()
}

#[test]
fn a_rigid_rotation_across_the_date_line_has_its_vorticity_and_its_circles() {
    const RATE: f64 = 1e-6;
    let pole = direction(&[180.0, 60.0]);
    let flow = |p: &[f64]| {
        let velocity = pole.cross(&direction(p)) * RATE * RADIUS;
        [[p[0] + 90.0, 0.0], [p[0], p[1] + 90.0]].map(|way| velocity.dot(&direction(&way))).to_vec()
    };
    let mut points = scattered(&window(&[171.0, 55.5], &[189.0, 64.5]), 400, 1);
    points.iter_mut().step_by(2).filter(|lon| **lon > 180.0).for_each(|lon| *lon -= 360.0);
    let values = points.chunks(2).flat_map(flow).collect();
    let samples = [Samples::from_flat(Quantity::Velocity, 2, points, values).unwrap()];
    let domain = Domain::window_in(&samples, Coordinates::Geographic).unwrap();
    let field = fit(&domain, &samples, &spline()).unwrap().field;
    assert_below(error(&field, &flow), 1e-3);
    for point in [[174.0, 57.0], [-175.0, 63.0], [185.0, 63.0]] {
        let vorticity = field.vorticities_at(&point).unwrap()[0];
        assert_below(vorticity / (2.0 * RATE * pole.dot(&direction(&point))) - 1.0, 2e-3);
        assert_below(field.divergences_at(&point).unwrap()[0] / RATE, 1e-10);
    }
    let path = field.trace(&[-174.0, 60.0], TAU / RATE).unwrap();
    let (_, end) = path.points().next_back().unwrap();
    assert!((end[0] + 174.0).hypot(end[1] - 60.0) < 0.01, "{end:?}");
    assert_below(
        field.lyapunov_exponents(&[177.0, 61.0], 1.0 / RATE, None).unwrap()[0] / RATE,
        0.01,
    );
}

#[test]
fn a_current_follows_its_coast_on_the_ground() {
    let sea = Domain::outline(&[[4.0, 59.75], [5.0, 60.25], [4.0, 60.25]]).unwrap();
    let sea = sea.with_all_walls(WallCondition::Open).with_walls(Walls::Near(&[4.5, 60.0]), Slip);
    let field = fitted(&on_earth(sea.unwrap()), &|_| vec![0.3, 0.3], 100, 0.01, &spline()).field;
    let velocity = field.velocity(&[4.5, 60.0]).unwrap();
    assert!(
        (velocity[0] - velocity[1]).abs() < 1e-12 && (velocity[0] - 0.3).abs() < 0.01,
        "{velocity:?}"
    );
}

#[test]
fn an_ocean_and_a_pressure_are_refused() {
    let refusal = |max: [f64; 2], options| {
        tangentfit::Fitter::new(&on_earth(window(&[0.0; 2], &max)), &options)
            .unwrap_err()
            .to_string()
    };
    assert!(refusal([30.0, 10.0], spline()).contains("too large"));
    assert!(refusal([1.0, 1.0], with(Fluid::new(1.0))).contains("rotation"));
}
