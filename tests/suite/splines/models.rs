//! Saved spline models: exact on reload, and the same field in every later release.

use serde_json::Value;
use tangentfit::WallCondition::Slip;

use super::*;
use crate::common::project_file;

#[test]
fn a_model_reloads_to_the_same_numbers() {
    let saved = fitted(&around_a_ball(2, Slip), &past_a_cylinder, 100, 0.02, &spline()).field;
    let (bytes, points) = (saved.to_bytes().unwrap(), scattered(saved.domain(), 20, 4));
    let loaded = Field::from_bytes(&bytes).unwrap();
    for evaluate in [Field::velocities_at, Field::gradients_at, Field::standard_deviations_at] {
        assert_eq!(evaluate(&saved, &points).unwrap(), evaluate(&loaded, &points).unwrap());
    }
    assert!(bytes.len() < 2_000_000 && loaded.to_bytes().unwrap() == bytes);
}

fn json(name: &str) -> Value {
    let path = project_file(&format!("tests/models/{name}.json"));
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// `known` is what the release that wrote the model gave at the time 0.5.
#[track_caller]
fn assert_evaluates_as_released(name: &str, field: &Field, known: &Value) {
    let numbers = |key: &str| -> Vec<f64> { serde_json::from_value(known[key].clone()).unwrap() };
    let (field, points) = (field.at(0.5).unwrap(), numbers("points"));
    let compare = |found: &[f64], known: &[f64], bound: f64| {
        let miss = relative_miss(found, known);
        assert!(miss < bound, "{name}: off by {miss:e}");
    };
    compare(&field.velocities_at(&points).unwrap(), &numbers("velocities"), 1e-10);
    compare(&field.standard_deviations_at(&points).unwrap(), &numbers("deviations"), 1e-3);
    if known.get("stresses").is_some() {
        // The file has no number for a stress that was not measured.
        let measured = field.stresses_at(&points).unwrap().into_iter().filter(|x| !x.is_nan());
        compare(&Vec::from_iter(measured), &numbers("stresses"), 1e-10);
    }
    if known.get("w").is_some() {
        compare(&field.w_at(&points).unwrap(), &numbers("w"), 1e-10);
    }
    if known.get("forces").is_some() {
        compare(&field.forces().unwrap()["obstacle 1"], &numbers("forces"), 1e-3);
    }
    assert_eq!(field.fluid().is_some(), known.get("pressures").is_some(), "{name}");
    if field.fluid().is_some() {
        let (found, known) = (field.pressures_at(&points).unwrap(), numbers("pressures"));
        // The constant comes from a quadrature, which is no part of the format.
        compare(&found, &known, 1e-3);
        let differences = |all: &[f64]| Vec::from_iter(all.iter().map(|p| p - all[0]));
        compare(&differences(&found), &differences(&known), 1e-10);
    }
}

#[test]
fn released_models_evaluate_as_they_did_and_again_once_saved() {
    for values in [
        "v2-splines-values",
        "v2-walls-values",
        "v3-splines-values",
        "v4-splines-values",
        "v5-splines-values",
        "v6-splines-values",
        "v7-splines-values",
        "v8-splines-values",
    ] {
        for (name, known) in json(values).as_object().unwrap() {
            let field = Field::load(project_file(&format!("tests/models/{name}.json"))).unwrap();
            assert_evaluates_as_released(name, &field, known);
            let again = Field::from_bytes(&field.to_bytes().unwrap()).unwrap();
            assert_evaluates_as_released(name, &again, known);
        }
    }
}
