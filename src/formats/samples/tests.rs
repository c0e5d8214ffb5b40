//! What only the reader's own interface shows: rounding, line numbers, and arbitrary bytes.

use std::sync::Mutex;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::Result;
use crate::samples::{SampleSource, Samples};

fn with_file<T>(content: &[u8], read: impl FnOnce(&std::path::Path) -> T) -> T {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), content).unwrap();
    read(file.path())
}

/// In the order of the file.
fn batches(content: &[u8], options: &ReadOptions, dimension: usize) -> Result<Vec<Samples>> {
    let all = Mutex::new(Vec::new());
    with_file(content, |path| {
        let file =
            Recording::new(path, &[path.into()], options.clone())?.open(0, Some(dimension))?;
        file.scan(&|batch| all.lock().unwrap().push(batch.clone()))
    })?;
    let mut all = all.into_inner().unwrap();
    all.sort_by_key(|batch| batch.lines[0]);
    Ok(all)
}

fn long_table(rows: usize) -> Vec<String> {
    let row = |i: usize| {
        format!("{i},{:.4},1,2", if i < 10 { 0.1234 } else { 0.5 }).replace("000,1", ",1")
    };
    ["x,y,u,v".into()].into_iter().chain((2..rows + 2).map(row)).collect()
}

#[test]
fn every_row_of_a_long_file_arrives_once_with_its_line() {
    let text = long_table(50_000).join("\r\n");
    let batches = batches(text.as_bytes(), &ReadOptions::default(), 2).unwrap();
    assert!(batches.len() > 2);
    assert!(batches.iter().flat_map(|batch| &batch.lines).copied().eq(2..50_002));
    for batch in &batches {
        assert!((0..batch.len()).all(|i| batch.position(i)[0] == batch.lines[i] as f64));
        assert!((batch.rounding[1] - 5e-5).abs() < 1e-12, "round numbers loosened it");
    }
}

#[test]
fn the_first_fault_in_the_file_is_the_one_reported() {
    let mut lines = long_table(70_000);
    for line in [33_001, 40_000, 70_001] {
        lines[line - 1] = "1,2,three,4".into();
    }
    let error = batches(lines.join("\n").as_bytes(), &ReadOptions::default(), 2).unwrap_err();
    assert!(error.to_string().contains("line 33001: `three` in column 3 (u)"), "{error}");
}

#[test]
fn a_plane_is_checked_to_the_last_row() {
    let rows = (0..40_000).map(|i| format!("{i},{},{},1,2,3\n", i % 7, 5 + i / 39_999));
    let text = "x,y,z,u,v,w\n".to_string() + &rows.collect::<String>();
    let error = batches(text.as_bytes(), &ReadOptions::default(), 2).unwrap_err().to_string();
    assert!(error.contains("line 40001") && error.contains("z is 6 here and 5"), "{error}");
}

#[test]
fn rounding_and_sigma_follow_the_scales() {
    let (scale, velocity_scale) = ("0.001,-0.01".parse().ok(), "-4".parse().ok());
    let transform = Transform { scale, velocity_scale, ..Transform::default() };
    let options = ReadOptions { transform, ..ReadOptions::default() };
    let text = b"x,y,u,v,sigma\n0.5,1.5,1,2,0.25\n0.125,2.5,3,4,0.5\n";
    let samples = batches(text, &options, 2).unwrap().remove(0);
    assert!(
        (samples.rounding[0] / 5e-7 - 1.0).abs() + (samples.rounding[1] / 5e-4 - 1.0).abs() < 1e-9
    );
    assert_eq!((samples.sigma, samples.values), (vec![1.0, 2.0], vec![-4.0, -8.0, -12.0, -16.0]));
}

#[test]
fn vorticity_keeps_its_sense_in_every_plane() {
    let options = ReadOptions { kind: Some(SampleKind::Vorticity), ..ReadOptions::default() };
    for (second, expected) in [("0,1,1", 1.0), ("1,0,1", -2.0), ("1,1,0", 3.0)] {
        let text =
            format!("x,y,z,vorticity_x,vorticity_y,vorticity_z\n0,0,0,1,2,3\n{second},1,2,3\n");
        assert_eq!(batches(text.as_bytes(), &options, 2).unwrap()[0].values, [expected; 2]);
        let text = format!("x,y,z,vorticity\n0,0,0,7\n{second},7\n");
        assert_eq!(batches(text.as_bytes(), &options, 2).unwrap()[0].values, [7.0; 2]);
    }
}

const SEEDS: [&[u8]; 8] = [
    b"title\nx [mm];y [mm];z;u;v;w;sigma;mask;note\n0,5;1;2;3;4;5;1;0;\"a\nb\"\n\
      1,5;2;2;3;4;5;1;1;c\n",
    b"TITLE=\"t\" VARIABLES=\"X\",\"Y\",\"U\",\"V\",\"CHC\" ZONE I=2, J=1\n1,2,3,4,1\n\
      2,2,3,4,-1\nZONE I=1\n1,2,3,4,1",
    b"VARIABLES = x y u v\nZONE N=2, E=1, F=FEPOINT\n1 2 3 4\n2 3 4 5\n1 2\n",
    b"#DaVis 8 2D-vector 32 1 2 \"p\" \"mm\" \"p\" \"mm\" \"v\" \"m/s\"\n1,5\t2\t0\t0\n\
      2,5\t2\t1\t0\n",
    b">>*HEADER*<<\nGridSize:{Width=1, Height=1}\n>>*DATA*<<\nx,y,x (mm)[mm],y \
      (mm)[mm],U[m/s],V[m/s],Status\n0,0,1,2,3,4,0\n",
    b"1 1 0.5 0.5 7 0\n2 1 0.5 0.25 7 1\n3 1 1d0 nan 7 0\n",
    b"\x93NUMPY\x01\x00\x38\x00{'descr': '|u1', 'fortran_order': True, 'shape': (2,4)}\n12345678",
    b"\x93NUMPY\x01\x00\x49\x00{'descr': [('x','|i1'),('u','>i2')], 'fortran_order': 0, \
      'shape': (2,) }\n123456",
];

/// A file in some dialect, with bytes replaced, inserted and cut out.
fn damaged() -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![any::<u8>(), prop::sample::select(&b"\n\r\t ,;.\"'#-=09exz()[]"[..])];
    let edits = prop::collection::vec(
        (any::<prop::sample::Index>(), 0..6usize, prop::option::of(byte)),
        0..6,
    );
    (prop::sample::select(&SEEDS[..]), edits).prop_map(|(seed, edits)| {
        let mut bytes = seed.to_vec();
        for (place, cut, byte) in edits {
            let at = place.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + cut), byte);
        }
        bytes
    })
}

#[test]
fn the_undamaged_files_are_read() {
    for seed in SEEDS {
        assert!(
            with_file(seed, |path| inspect_samples(path, &ReadOptions::default())).map_or_else(
                |error| error.to_string().contains("6 columns have no names"),
                |found| found.reading.valid > 0
            ),
            "{}",
            String::from_utf8_lossy(seed)
        );
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 1000,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn any_bytes_give_finite_samples_or_an_input_error(
        bytes in prop_oneof![4 => damaged(), 1 => prop::collection::vec(any::<u8>(), 0..200)],
        dimension in 1..4usize,
    ) {
        let options = ReadOptions::default();
        let all_finite = |numbers: &[f64]| numbers.iter().all(|x| x.is_finite());
        let outcomes = [
            batches(&bytes, &options, dimension)
                .map(|all| all.iter().all(|s| all_finite(&s.positions) && all_finite(&s.values))),
            with_file(&bytes, |path| read_points(path, dimension, crate::Coordinates::Cartesian)).map(|all| all_finite(&all)),
            with_file(&bytes, |path| inspect_samples(path, &options))
                .map(|found| found.reading.valid <= found.reading.rows),
        ];
        for outcome in outcomes {
            prop_assert!(outcome.unwrap_or_else(|error| error.kind() == crate::ErrorKind::Input));
        }
    }
}
