//! Samples of one component, and the component across a plane, with both methods.

use std::f64::consts::PI;

use super::*;

fn cell(p: &[f64]) -> Vec<f64> {
    let [(sx, cx), (sy, cy)] = [0, 1].map(|q| (PI * p[q]).sin_cos());
    vec![sx * cy, -cx * sy]
}

fn square() -> Domain {
    Domain::cuboid(&[0.0; 2], &[1.0; 2]).unwrap()
}

fn along(direction: Flow, count: usize) -> Samples {
    let points = scattered(&square(), count, 1);
    let part = |p: &[f64]| dot(&cell(p), &direction(p)) / dot(&direction(p), &direction(p)).sqrt();
    let values = noisy(points.chunks(2).map(part).collect(), 0.01);
    let directions = Vec::from_iter(points.chunks(2).flat_map(direction));
    Samples::from_flat(Quantity::Component, 2, points, values)
        .unwrap()
        .with_directions(&directions)
        .unwrap()
}

fn polynomial() -> FitOptions {
    let mut options = FitOptions::default().with_constraint(Constraint::DivergenceFree);
    options.max_degree = Some(12);
    options
}

#[test]
fn walls_and_continuity_give_the_component_that_was_not_measured() {
    let beams: [Flow; 2] = [&|_| vec![1.0, 0.0], &|p| vec![p[0] - 0.5, p[1] + 0.3]];
    for (beam, options) in beams.iter().flat_map(|beam| [(beam, spline()), (beam, polynomial())]) {
        let found = fit(&square(), &[along(beam, 300)], &options).unwrap();
        assert_below(error(&found.field, &cell), 0.02);
        assert!(
            coverage(&found.field, &cell) > 0.85 && found.summary.warnings.is_empty(),
            "{:?}",
            found.summary
        );
    }
}

#[test]
fn without_continuity_the_band_is_wide_and_a_warning_says_why() {
    let found = fit(&square(), &[along(&|_| vec![1.0, 0.0], 200)], &FitOptions::default()).unwrap();
    let deviations = found.field.standard_deviation(&[0.2, 0.5]).unwrap();
    assert!(deviations[0] < 0.02 && deviations[1] > 0.2, "{deviations:?}");
    assert!(found.summary.warnings.concat().contains("undetermined"), "{:?}", found.summary);
}

#[test]
fn two_components_at_each_point_are_a_velocity() {
    let whole = sampled(&square(), &cell, 600, 0.1);
    let part = |way: [f64; 2]| {
        let values = whole.values().chunks(2).map(|own| dot(own, &way)).collect();
        let samples = Samples::from_flat(Quantity::Component, 2, whole.positions().into(), values);
        samples.unwrap().with_directions(&way.repeat(600)).unwrap()
    };
    let options = FitOptions::default().with_degree(6);
    let apart = fit(&square(), &[part([0.6, 0.8]), part([0.8, -0.6])], &options).unwrap();
    let together = fit(&square(), &[whole], &options).unwrap();
    let [a, b] = [&apart, &together].map(|own| own.field.velocity(&[0.3, 0.8]).unwrap());
    assert_below(relative_miss(&a, &b), 1e-9);
    assert_below(apart.summary.sse / together.summary.sse - 1.0, 1e-9);
}

#[test]
fn a_component_needs_a_direction() {
    let bare = Samples::new(Quantity::Component, &[[0.5, 0.5]], &[[1.0]]).unwrap();
    assert!(bare.clone().with_directions(&[0.0; 2]).is_err());
    assert!(fit(&square(), &[bare], &spline()).unwrap_err().to_string().contains("direction"));
}

#[test]
fn a_stereo_plane_keeps_its_third_component_and_saves_it() {
    let (samples, third) = (sampled(&square(), &cell, 300, 0.01), |p: &[f64]| 1.0 + p[0] * p[1]);
    let mut w = noisy(samples.positions().chunks(2).map(third).collect(), 0.01);
    w[7] = f64::NAN;
    let (samples, points) = ([samples.with_w(&w).unwrap()], scattered(&square(), 100, 2));
    for options in [spline(), polynomial()] {
        let field = fit(&square(), &samples, &options).unwrap().field;
        let found = field.w_at(&points).unwrap();
        assert_below(relative_miss(&found, &Vec::from_iter(points.chunks(2).map(third))), 0.008);
        assert_eq!(
            Field::from_bytes(&field.to_bytes().unwrap()).unwrap().w_at(&points).unwrap(),
            found
        );
    }
}
