//! Saved models: exact on reload, readable for ever, and refused clearly when damaged.

use rand::RngExt;
use tangentfit::{Domain, Field};

use super::flows::*;
use crate::common::{Sandbox, assert_mentions, project_file};

#[test]
fn a_model_reloads_to_the_same_numbers() {
    let half_space = Domain::from_halfspaces(&[[0.0, 0.0, -1.0, 0.0]]).unwrap();
    for (domain, options) in
        [(Domain::regular_polygon(5).unwrap(), solenoidal_up_to(10)), (half_space, degree(3))]
    {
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

#[test]
fn damaged_and_newer_models_are_refused_without_a_panic() {
    let (sandbox, text) = (
        Sandbox::new(),
        std::fs::read_to_string(project_file("tests/models/v1-pentagon.json")).unwrap(),
    );
    let load =
        |content: &[u8]| Field::load(sandbox.write("model.json", content).path("model.json"));
    let refusal = |content: &str| load(content.as_bytes()).unwrap_err().to_string();
    assert_mentions(&refusal(&text[..text.len() / 2]), &["model.json", "not a whole"]);
    assert_mentions(
        &refusal(&text.replace("\"format_version\":1", "\"format_version\":99")),
        &["version 99", "upgrade"],
    );
    assert_mentions(&refusal("{\"degree\": 4}"), &["not a tangentfit model"]);

    let rng = &mut seeded(2);
    let digits: Vec<usize> =
        text.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| at).collect();
    let mut refused = 0;
    for _ in 0..300 {
        let mut bytes = text.clone().into_bytes();
        bytes[digits[rng.random_range(0..digits.len())]] = b"0129e-"[rng.random_range(0..6)];
        match load(&bytes) {
            Ok(field) => assert_eq!(field.velocity(&[0.1, 0.2]).unwrap().len(), 2),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 0);
}

/// Nothing of the file may be lost: saving it again gives the same content.
fn released(name: &str) -> Field {
    let (path, sandbox) = (project_file(&format!("tests/models/{name}.json")), Sandbox::new());
    let field = Field::load(&path).unwrap();
    field.save(sandbox.path("again.json")).unwrap();
    let json = |text: String| serde_json::from_str::<serde_json::Value>(&text).unwrap();
    let (again, first) =
        (json(sandbox.read("again.json")), json(std::fs::read_to_string(path).unwrap()));
    for (key, value) in
        first.as_object().unwrap().iter().filter(|(key, _)| *key != "format_version")
    {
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
