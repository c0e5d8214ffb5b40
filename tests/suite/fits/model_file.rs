//! Saved models: exact on reload, readable for ever, and refused clearly when damaged.

use rand::RngExt;
use tangentfit::{Domain, ErrorKind, Field};

use super::flows::*;
use crate::common::{Sandbox, assert_mentions, project_file};

#[test]
fn a_model_reloads_to_the_same_numbers() {
    let half_space = Domain::from_halfspaces(&[[0.0, 0.0, -1.0, 0.0]]).unwrap();
    for (domain, options) in [
        (Domain::regular_polygon(5).unwrap(), solenoidal_up_to(10)),
        (half_space, degree(3)),
        (Domain::ball(&[0.1, 0.2], 1.3).unwrap(), solenoidal_up_to(10)),
    ] {
        let points = values_at(&points_in_box(domain.dimension(), 80, &mut seeded(1)), &|p| {
            p.iter().map(|x| 0.5 * x).collect()
        });
        let saved = fitted(&domain, &points, &values_at(&points, &waves), &options).field;
        let sandbox = Sandbox::new();
        saved.save(sandbox.path("first.json")).unwrap();
        let loaded = Field::load(sandbox.path("first.json")).unwrap();
        for p in &points {
            assert_eq!(saved.velocity(p).unwrap(), loaded.velocity(p).unwrap());
            assert_eq!(saved.gradient(p).unwrap(), loaded.gradient(p).unwrap());
            assert_eq!(saved.standard_deviation(p).unwrap(), loaded.standard_deviation(p).unwrap());
        }
        loaded.save(sandbox.path("second.json")).unwrap();
        assert_eq!(sandbox.read("first.json"), sandbox.read("second.json"));
    }
}

fn model_text(name: &str) -> String {
    std::fs::read_to_string(project_file(&format!("tests/models/{name}.json"))).unwrap()
}

#[test]
fn foreign_cut_and_newer_models_are_named_as_such() {
    let (sandbox, text) = (Sandbox::new(), model_text("v1-pentagon"));
    let refusal = |content: &str| {
        let path = sandbox.write("model.json", content).path("model.json");
        Field::load(path).unwrap_err().to_string()
    };
    assert_mentions(&refusal(&text[..text.len() / 2]), &["model.json", "not a whole"]);
    assert_mentions(
        &refusal(&text.replace("\"format_version\":1", "\"format_version\":99")),
        &["version 99", "upgrade"],
    );
    assert_mentions(&refusal("{\"degree\": 4}"), &["not a tangentfit model"]);
}

#[test]
fn edited_numbers_are_refused_with_or_without_a_checksum() {
    let edits = [
        ("/coefficients/0/0", 5.0),
        ("/coefficients/1/2", 1e308),
        ("/origin/1", 0.3),
        ("/origin/1", 1e308),
        ("/frame/1/1", 1e308),
        ("/uncertainty/scale", -1.0),
    ];
    for name in ["v1-pentagon", "v1-channel", "v2-polynomial"] {
        for (place, number) in edits {
            let mut model: serde_json::Value = serde_json::from_str(&model_text(name)).unwrap();
            *model.pointer_mut(place).unwrap() = number.into();
            let error = Field::from_bytes(model.to_string().as_bytes()).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Input);
            assert_mentions(&error.to_string(), &["damaged"]);
        }
    }
}

/// Format 1 has no checksum, so a change in a late digit gets through, and so does one of the bands.
#[test]
fn a_corrupted_model_is_refused_or_is_still_the_same_field() {
    let (rng, probes) = (&mut seeded(2), [0.1, 0.2, 0.6, 0.5, 0.3, 0.05]);
    for (name, tolerance) in [("v1-pentagon", 1e-5), ("v2-polynomial", 0.0)] {
        let text = model_text(name);
        let known = Field::from_bytes(text.as_bytes()).unwrap().velocities_at(&probes).unwrap();
        let digits: Vec<usize> =
            text.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| at).collect();
        for _ in 0..300 {
            let (mut bytes, at) = (text.clone().into_bytes(), rng.random_range(0..digits.len()));
            bytes[digits[at]] = b"0129e-"[rng.random_range(0..6)];
            match Field::from_bytes(&bytes) {
                Ok(field) => {
                    for (found, known) in field.velocities_at(&probes).unwrap().iter().zip(&known) {
                        assert!((found - known).abs() <= tolerance, "{name}, byte {}", digits[at]);
                    }
                }
                Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "{error}"),
            }
        }
    }
}

/// Nothing of the file may be lost: saving it again gives the same content.
fn released(name: &str) -> Field {
    let (path, sandbox) = (project_file(&format!("tests/models/{name}.json")), Sandbox::new());
    let field = Field::load(&path).unwrap();
    field.save(sandbox.path("again.json")).unwrap();
    let json = |text: String| serde_json::from_str::<serde_json::Value>(&text).unwrap();
    let (again, first) =
        (json(sandbox.read("again.json")), json(std::fs::read_to_string(path).unwrap()));
    let is_content = |key: &str| !matches!(key, "format_version" | "checksum");
    for (key, value) in first.as_object().unwrap().iter().filter(|(key, _)| is_content(key)) {
        assert_eq!(&again[key], value, "{key}");
    }
    field
}

#[track_caller]
fn assert_near(found: Vec<f64>, known: [f64; 2]) {
    assert!((found[0] - known[0]).hypot(found[1] - known[1]) < 1e-12, "{found:?}");
}

#[test]
fn models_of_format_1_open_whole() {
    // The paper's pentagon at degree 4; the velocity is that of `tests/cases`.
    let (pentagon, probe) = (released("v1-pentagon"), [0.3, -0.2]);
    assert_near(pentagon.velocity(&probe).unwrap(), [1.4585614025715812, 0.03183497950592244]);
    assert_near(
        pentagon.standard_deviation(&probe).unwrap(),
        [3.8556727600763523, 3.0646280263455616],
    );

    // Poiseuille's flow, u = 4y(1 − y), between two endless walls with no slip.
    assert_near(released("v1-channel").velocity(&[2.0, 0.25]).unwrap(), [0.75, 0.0]);
}

#[test]
fn models_of_format_2_open_whole_however_they_are_laid_out() {
    // The curl of x(1 − x)·y(1 − y), in the unit square.
    let (field, probe) = (released("v2-polynomial"), [0.25, 0.125]);
    assert_near(field.velocity(&probe).unwrap(), [0.140625, -0.0546875]);
    let model: serde_json::Value = serde_json::from_str(&model_text("v2-polynomial")).unwrap();
    let spaced = Field::from_bytes(format!("{model:#}").as_bytes()).unwrap();
    assert_eq!(spaced.to_bytes().unwrap(), field.to_bytes().unwrap());
}

#[test]
fn many_points_at_once_agree_with_one_at_a_time() {
    let (field, points) = (released("v1-pentagon"), [0.3, -0.2, f64::NAN, 0.0, -0.1, 0.4]);
    let (velocities, gradient) =
        (field.velocities_at(&points).unwrap(), field.gradient(&points[4..]).unwrap());
    assert_near(field.velocity(&points[4..]).unwrap(), [velocities[4], velocities[5]]);
    assert!(velocities[2].is_nan() && velocities[3].is_nan());
    let derived =
        [field.vorticities_at(&points).unwrap()[2], field.divergences_at(&points).unwrap()[2]];
    assert_near(vec![gradient[2] - gradient[1], gradient[0] + gradient[3]], derived);
    assert!(field.velocities_at(&points[..3]).is_err());
}

#[test]
fn polynomials_of_later_formats_open_whole() {
    // The field of format 2's model, saved again.
    for version in 3..=8 {
        let name = &format!("v{version}-polynomial");
        assert_near(released(name).velocity(&[0.25, 0.125]).unwrap(), [0.140625, -0.0546875]);
    }
}
