//! Which method an automatic fit takes.

use tangentfit::{Constraint, Domain, Fit, Method};

use super::flows::*;

fn automatic_fit(domain: &Domain, points: &Rows, flow: Flow, noise: f64) -> Fit {
    let values = with_noise(values_at(points, flow), noise, &mut seeded(2));
    fitted(domain, points, &values, &automatic().with_constraint(Constraint::DivergenceFree))
}

#[test]
fn a_smooth_flow_gets_the_polynomial() {
    for (dimension, count, noise) in [(2, 10, 0.02), (2, 300, 0.02), (2, 300, 0.0), (3, 400, 0.02)]
    {
        let points = points_in_box(dimension, count, &mut seeded(1));
        let fit = automatic_fit(&unit_box(dimension), &points, &taylor_green, noise);
        assert_eq!(fit.field.method(), Method::Polynomial, "{:?}", fit.summary);
    }
}

#[test]
fn detail_beyond_a_quick_polynomial_gets_the_spline() {
    let cells = |p: &[f64]| taylor_green(&[12.0 * p[0], 12.0 * p[1]]);
    let fit = automatic_fit(&unit_box(2), &points_in_box(2, 3000, &mut seeded(1)), &cells, 0.02);
    let found = error(&fit.field, &cells, &points_in_box(2, 300, &mut seeded(3)));
    assert!(fit.summary.method == "spline" && found < 0.05, "{found}: {:?}", fit.summary);
}

#[test]
fn many_walls_get_the_spline_without_the_algebra() {
    let points =
        values_at(&points_in_box(2, 40, &mut seeded(1)), &|p| vec![p[0] - 0.5, p[1] - 0.5]);
    let fit =
        automatic_fit(&Domain::regular_polygon(24).unwrap(), &points, &|p| vec![-p[1], p[0]], 0.01);
    assert_eq!((fit.field.method(), fit.summary.engine.as_str()), (Method::Spline, "none"));
}
