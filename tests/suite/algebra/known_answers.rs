//! Generator degrees and dimensions that were computed without syzygies.

use serde_json::{Map, Value};

use super::{ENGINES, sandbox};
use crate::common::project_file;

fn cases() -> Map<String, Value> {
    let text = std::fs::read_to_string(project_file("tests/cases/dimensions.json")).unwrap();
    serde_json::from_str(&text).unwrap()
}

fn matches_every_case(engine: &str) {
    for (name, case) in cases() {
        let sandbox = sandbox(case["domain"].as_str().unwrap());
        let generators = sandbox.json(&["generators", "domain.toml", "--engine", engine]);
        assert_eq!(generators["engine"], engine);
        assert_eq!(generators["walls"], case["walls"], "{name}");
        if let Some(degrees) = case.get("generator_degrees") {
            assert_eq!(&generators["degrees"], degrees, "{name}");
        }
        let top = (case["tangent"].as_array().unwrap().len() - 1).to_string();
        let dims = sandbox.json(&["dims", "domain.toml", "--max-degree", &top, "--engine", engine]);
        for space in ["tangent", "divergence-free", "curl-free", "harmonic"] {
            assert_eq!(dims[space], case[space], "{space} of {name}");
        }
        assert!(dims["divergence_formula_from"].is_u64(), "{name}");
    }
}

#[test]
fn singular_matches_every_case() {
    matches_every_case(ENGINES[0]);
}

#[test]
fn buchberger_matches_every_case() {
    matches_every_case(ENGINES[1]);
}
