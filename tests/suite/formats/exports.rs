//! Small files as programs export them, each with a trap for a careless reader.

use serde_json::{Value, json};

use super::{inspect, numbers, remarks};
use crate::common::{Sandbox, assert_mentions, project_file};

fn export(name: &str) -> Vec<u8> {
    std::fs::read(project_file(&format!("tests/cases/exports/{name}"))).unwrap()
}

fn warnings(found: &Value) -> String {
    found["warnings"].to_string()
}

#[test]
fn each_gives_its_rows_and_its_first_sample() {
    let (cell, plane) = ([1.0 / 24.0, 1.0 / 24.0, 0.12941, -0.12941], [0.1, 0.2, 1.1, -0.1]);
    for (name, format, counts, first) in [
        ("pivlab_tecplot_isnan.dat", "PIVlab Tecplot", [6, 4], &[0.02, 0.01, 0.31, -0.12][..]),
        ("openpiv_mask_noheader.txt", "delimited text", [6, 5], &[16.0, 16.0, 1.1, 0.2]),
        ("openpiv_s2n_mask_noheader.txt", "delimited text", [6, 5], &[16.0, 16.0, 1.1, 0.2]),
        ("dantec_text_status.csv", "Dantec", [144, 128], &cell),
        ("comsol.csv", "COMSOL", [144, 144], &cell),
        ("comsol_rz.txt", "COMSOL", [144, 144], &cell),
        ("comsol_u2.txt", "COMSOL", [144, 144], &cell),
        ("davis10.txt", "DaVis", [144, 128], &cell),
        ("tecplot_block.dat", "Tecplot", [6, 6], &[0.1, 0.5, 1.1, -0.1]),
        ("tecplot_wrapped.dat", "Tecplot", [144, 144], &cell),
        ("fluent_repeated_coordinates.txt", "Fluent", [3, 3], &[0.1, 0.2, 0.4, -0.05]),
        ("cfdpost_faces.csv", "CFD-Post", [3, 3], &[0.1, 0.2, 0.005, 0.3, 0.4, 0.0]),
        ("legacy_ascii.vtk", "VTK", [4, 4], &[0.1, 0.2, 0.0, 1.1, -0.1, 0.0]),
        ("ascii_six_per_line.vtu", "VTK", [4, 4], &[0.1, 0.2, 0.1, 0.11, 0.1, 0.3]),
        ("xyuv.mat", "MATLAB", [4, 4], &plane),
        ("xyuv.npz", "NumPy archive", [4, 4], &plane),
        ("classic.nc", "NetCDF", [4, 4], &plane),
        ("aligned.npy", "NumPy", [144, 144], &cell),
        ("stack_4_ny_nx.npy", "NumPy", [144, 144], &cell),
        ("trackpy_tracks.csv", "trackpy", [6, 6], &[20.0, 10.0, 1.0, 0.5]),
    ] {
        let found = inspect(export(name), &[]);
        let read = (&found["format"], json!([found["rows"], found["valid"]]));
        assert_eq!(read, (&json!(format), json!(counts)), "{name}");
        let read = numbers(&found["first"]);
        let is_near = read.iter().zip(first).all(|(a, b)| (a - b).abs() < 1e-6);
        assert!(is_near && read.len() == first.len(), "{name}: {read:?}");
    }
}

#[test]
fn units_are_found_and_assumptions_are_stated() {
    for (name, length) in
        [("pivlab_tecplot_isnan.dat", "m"), ("comsol.csv", "mm"), ("davis10.txt", "mm")]
    {
        let found = inspect(export(name), &[]);
        assert_eq!(json!([found["position_unit"], found["value_unit"]]), json!([length, "m/s"]));
    }
    assert_mentions(
        &warnings(&inspect(export("openpiv_mask_noheader.txt"), &[])),
        &["column 5", "mask"],
    );
    assert_mentions(
        &warnings(&inspect(export("comsol_rz.txt"), &[])),
        &["axisymmetric", "divergence"],
    );
    assert_mentions(&remarks(export("comsol_cut.csv"), &[], 2), &["truncated", "144"]);
    assert_mentions(&remarks(export("davis_image.txt"), &[], 2), &["scalar image"]);
}

#[test]
fn an_uncertainty_is_sigma_and_may_be_zero_or_missing() {
    let sandbox = Sandbox::new();
    let sigma = |text: &[u8]| {
        let path = sandbox.write("data", text).path("data");
        let loaded = tangentfit::read_samples(path, &Default::default()).unwrap();
        (loaded.samples.len(), loaded.samples.sigma().map(<[f64]>::to_vec))
    };
    assert_eq!(sigma(&export("pivlab_uncertainty.txt")), (3, Some(vec![0.02, 0.2, 0.01])));
    let text = "x,y,u,v,uncertainty\n0,0,1,1,1\n1,0,1,1,0\n0,1,1,1,NaN\n1,1,1,1,3\n";
    assert_eq!(sigma(text.as_bytes()), (4, Some(vec![1.0, 2.0, 2.0, 3.0])));
    assert_eq!(sigma(b"x,y,u,v,uncertainty\n0,0,1,1,NaN\n1,0,1,1,0\n"), (2, None));
}

#[test]
fn a_column_that_looks_like_a_flag_is_heeded_or_warned_about() {
    let table = |name: &str, [good, bad]: [&str; 2]| {
        format!("x,y,u,v,{name}\n0,0,9,9,{bad}\n1,0,1,2,{good}\n0,1,1,2,{good}\n")
    };
    for (name, marks) in
        [("outlier", ["0", "1"]), ("status", ["OK", "bad"]), ("valid", ["yes", "no"])]
    {
        let found = inspect(table(name, marks), &[]);
        assert_eq!((found["valid"].as_u64(), warnings(&found).as_str()), (Some(2), "[]"), "{name}");
    }
    for (name, marks) in
        [("flag", ["0", "1"]), ("mask", ["water", "rock"]), ("Status", ["0", "16"])]
    {
        assert_mentions(&remarks(table(name, marks), &[], 0), &[name, "looks like a flag"]);
    }
    assert_eq!(remarks(table("flag", ["0", "1"]), &["--columns", "mask=flag"], 0), "");
    // PIVlab's 1 marks a valid vector.
    let pivlab = "1 1 NaN NaN 0\n2 1 0.5 0.5 1\n3 1 0.5 0.5 1\n1 2 0.5 0.5 1\n";
    assert_eq!(inspect(pivlab, &[])["valid"], 3);
}

#[test]
fn rows_that_the_file_marks_are_no_warning_but_gaps_in_a_table_are() {
    let sandbox = Sandbox::new();
    let fit = |last: &str| {
        let rows = (0..30)
            .map(|i| format!("{},{},1,0,1\n", 0.1 * f64::from(i % 6), 0.1 * f64::from(i / 6)));
        sandbox.write("a.csv", format!("x,y,u,v,valid\n{}{last}\n", String::from_iter(rows)));
        let summary = sandbox.json(&["fit", "a.csv", "--degree", "1", "--no-report"]);
        assert_eq!(summary["samples_dropped"], 1);
        warnings(&summary)
    };
    assert_eq!([fit("0.2,0.2,5,5,0"), fit("0.2,0.2,NaN,NaN,1")], ["[]", "[]"]);
    assert_mentions(&fit("0.2,0.2,,5,1"), &["dropped 1 of 31", "line 32"]);
}

#[test]
fn tecplot_zones_in_every_packing() {
    let zones = "VARIABLES = x y u v\nZONE I=3, J=2, DATAPACKING=BLOCK\n0 1 2 0 1 2\n3*0 3*4\n6*1 6*2\n\
        ZONE I=3, J=2, DATAPACKING=BLOCK, VARSHARELIST=([1,2]=1), VARLOCATION=([3-4]=CELLCENTERED)\n5 6\n7 8\n\
        ZONE NODES=4, ELEMENTS=2, ZONETYPE=FETRIANGLE, DATAPACKING=BLOCK\n VARLOCATION=(NODAL, NODAL, \
        CELLCENTERED, CELLCENTERED)\n0 3 0 3\n0 0 6 6\n-1 -2\n-3 -4\n1 2 3\n2 4 3\n\
        ZONE N=4, E=2, F=FEPOINT, D=(1,2,FECONNECT)\n9 8\n1 1\n1 1\n1 1\n";
    for (zone, rows, first) in [
        ("1", 6, [0.0, 0.0, 1.0, 2.0]),
        ("2", 2, [0.5, 2.0, 5.0, 7.0]),
        ("3", 2, [1.0, 2.0, -1.0, -3.0]),
        ("4", 4, [0.0, 0.0, 9.0, 8.0]),
    ] {
        let found = inspect(zones, &["--zone", zone]);
        assert_eq!(numbers(&found["first"]), first);
        assert_eq!((&found["rows"], &found["frames"]), (&json!(rows), &json!(4)));
    }
    assert_mentions(&remarks(zones, &["--zone", "5"], 2), &["last is 4"]);
    assert_mentions(&remarks(&zones[..70], &[], 2), &["truncated", "24 numbers"]);
}

#[test]
fn davis_binary_files_are_refused_by_name() {
    let sizes = [64u32, 48, 1, 1].map(u32::to_le_bytes).concat();
    let header = [&[0, 0, 2, 0, 3, 0, 0, 0][..], &sizes, &[0; 400]].concat();
    assert_mentions(&remarks(header, &[], 2), &["DaVis", ".vc7", "export"]);
    let sandbox = Sandbox::new();
    assert_mentions(
        &sandbox.write("B1.VC7", [1; 300]).stderr(&["inspect", "B1.VC7"], 2),
        &["DaVis"],
    );
}
