//! What a format's specification says of its numbers' meaning.

use serde_json::{Value, json};
use tangentfit::{LoadedSamples, ReadOptions, read_samples};

use super::{inspect, numbers};
use crate::common::{Sandbox, assert_mentions, project_file};

fn read(name: &str, options: Value) -> LoadedSamples {
    let path = project_file(&format!("tests/files/conventions/{name}"));
    read_samples(path, &serde_json::from_value(options).unwrap()).unwrap()
}

#[test]
fn every_row_holds_the_field_that_was_written() {
    for (name, rows) in [
        ("growing.h5", 88),
        ("unsigned_fill.nc", 87),
        ("default_blocks.dat", 12),
        ("escaped_quote.dat", 12),
        ("blanked_point.vts", 66),
        ("extent.vtk", 88),
    ] {
        let samples = read(name, json!({ "dimension": 2 })).samples;
        for (x, v) in samples.positions().chunks(2).zip(samples.values().chunks(2)) {
            let miss = (v[0] - 1.0 - x[0] - 2.0 * x[1]).hypot(v[1] - 3.0 * x[0] + x[1]);
            assert!(miss < 2e-4, "{name} at {x:?}: {v:?}");
        }
        assert_eq!(samples.len(), rows, "{name}");
    }
}

#[test]
fn flags_drop_what_their_meanings_call_bad() {
    let named = json!({ "columns": { "valid": "qc_primary_flag" } });
    for (name, options, rows) in [
        ("sea_mask.nc", json!({}), 55),
        ("quality_flags.nc", json!({}), 405),
        ("quality_flags.nc", named, 405),
        ("quality_flags.nc", json!({ "ignore_flags": true }), 441),
    ] {
        let loaded = read(name, options);
        assert_eq!(loaded.samples.len(), rows, "{name}");
        assert!(!loaded.inspection.warnings.concat().contains("mask"), "{name}");
    }
}

#[test]
fn an_upward_velocity_is_turned_to_follow_a_depth() {
    let LoadedSamples { samples, inspection, .. } = read("depth.nc", json!({}));
    // The flow has no divergence.
    for (x, v) in samples.positions().chunks(3).zip(samples.values().chunks(3)) {
        assert!((v[0] - x[0]).hypot(v[2] + x[2]) < 1e-12, "at {x:?}: {v:?}");
    }
    assert_mentions(&inspection.warnings.concat(), &["wo points against its axis"]);
}

#[test]
fn units_may_be_spelt_out() {
    for (name, scale) in [("kilometers.nc", "scale = 1000"), ("centimeters.nc", "scale = 100")] {
        assert_mentions(&read(name, json!({})).inspection.warnings.concat(), &[scale]);
    }
}

#[test]
fn groups_are_in_the_order_of_the_times_that_name_them() {
    let samples = read("group_times.h5", json!({ "unsteady": true })).samples;
    let mut times = samples.times().unwrap().to_vec();
    times.dedup();
    assert_eq!((times, samples.values()[0]), (vec![0.0, 5e-5, 1e-4, 1.5e-4], 1.0));
}

#[test]
fn a_column_that_is_not_used_may_have_any_name() {
    assert!(read("apostrophe.npy", json!({})).inspection.warnings.is_empty());
}

#[test]
fn points_of_a_grid_are_points_though_blocks_are_the_default() {
    let text = "TITLE=\"C:\\runs\\\" VARIABLES=X Y U V\nZONE I=2, J=2, ZONETYPE=Ordered\n\
                0 0 5 6\n1 0 5 6\n0 1 5 6\n1 1 5 6\n";
    assert_eq!(numbers(&inspect(text, &[])["first"]), [0.0, 0.0, 5.0, 6.0]);
}

#[test]
fn a_changed_number_in_a_compressed_chunk_is_found() {
    let (mut bytes, sandbox) =
        (std::fs::read(project_file("tests/files/stored.h5")).unwrap(), Sandbox::new());
    let read = |bytes: &[u8]| {
        read_samples(sandbox.write("u.h5", bytes).path("u.h5"), &ReadOptions::default())
    };
    assert_eq!(read(&bytes).unwrap().samples.len(), 12);
    let start = bytes.windows(3).rposition(|own| own == b"\x78\x01\x01").unwrap();
    bytes[start + 40] ^= 1;
    assert_mentions(&read(&bytes).unwrap_err().to_string(), &["damaged"]);
}
