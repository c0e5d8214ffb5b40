//! The times of samples, and tracks as each program writes them.

use serde_json::{Value, json};
use tangentfit::{LoadedSamples, read_samples};

use super::{inspect, remarks};
use crate::common::{Sandbox, assert_mentions};

fn read(
    files: &[(String, String)],
    pattern: &str,
    options: Value,
) -> tangentfit::Result<LoadedSamples> {
    let sandbox = Sandbox::new();
    files.iter().for_each(|(name, text)| _ = sandbox.write(name, text));
    read_samples(sandbox.path(pattern), &serde_json::from_value(options).unwrap())
}

fn read_one(text: &str, options: Value) -> tangentfit::Result<LoadedSamples> {
    read(&[("data".into(), text.into())], "data", options)
}

#[test]
fn times_come_from_a_column_a_step_or_the_frames() {
    let times = |text: &str, step: Option<f64>| {
        let loaded = read_one(text, json!({ "unsteady": true, "time_step": step }));
        loaded
            .map(|loaded| loaded.samples.times().unwrap().to_vec())
            .map_err(|error| error.to_string())
    };
    assert_eq!(times("x,y,u,v,T,time\n0,0,1,1,300,2\n1,0,1,1,301,3\n", None).unwrap(), [2.0, 3.0]);
    assert_eq!(times("frame,x,y,u,v\n4,0,0,1,1\n6,1,0,1,1\n", Some(0.5)).unwrap(), [2.0, 3.0]);
    let zones = "VARIABLES = x y u v T\nZONE I=1, SOLUTIONTIME=2\n0 0 1 1 300\nZONE I=1, SOLUTIONTIME=3\n0 0 1 1 300\n";
    assert_eq!(
        (times(zones, None).unwrap(), times(zones, Some(4.0)).unwrap()),
        (vec![2.0, 3.0], vec![0.0, 4.0])
    );
    assert_mentions(&times(&zones.replace("=3", "=2"), None).unwrap_err(), &["time_step"]);
    assert_mentions(&times("x,y,u,v\n0,0,1,1\n", None).unwrap_err(), &["needs times"]);
    let comsol = "% Version: COMSOL 6\n% x y u (m/s) @ t=2 v (m/s) @ t=2 u (m/s) @ t=3 v (m/s) @ t=3\n0 0 1 2 3 4\n";
    assert_eq!(times(comsol, None).unwrap(), [2.0, 3.0]);
    assert_eq!(read_one(comsol, json!({ "frame": 2 })).unwrap().samples.values(), [3.0, 4.0]);

    let files = [9, 10, 11].map(|n| (format!("B{n}.txt"), format!("x y u v\n0 0 {n} 1\n")));
    let series =
        read(&files, "B*.txt", json!({ "series": true, "time_step": 0.5 })).unwrap().samples;
    assert_eq!((series.times().unwrap(), series.values()[2]), (&[0.0, 0.5, 1.0][..], 10.0));
    let files = [1, 2, 4].map(|n| (format!("B{n}.txt"), "x y u v\n0 0 1 1\n".into()));
    let series = read(&files, "B*.txt", json!({ "unsteady": true, "time_step": 0.5 })).unwrap();
    assert_mentions(&series.inspection.warnings[0], &["missing after", "B2.txt"]);
}

#[test]
fn a_steady_reading_ignores_the_column_t() {
    let found = inspect("t,id,x,y,u,v\nNaN,1,0,0,1,2\nnoon,1,1,0,1,2\n", &[]);
    assert_eq!(
        json!([found["kind"], found["valid"], found["unused"]]),
        json!(["velocity", 2, ["t", "id"]])
    );
    let text = "t [ms],x [m],y [m],u [m/s],v [m/s]\n1,0,0,1,2\n";
    assert_mentions(&remarks(text, &["--unsteady"], 0), &["time_step = 0.001"]);
    assert_eq!(
        remarks(text, &["--unsteady", "--columns", "frame=t", "--time-step", "0.001"], 0),
        ""
    );
}

/// Three particles in the flow (y, 0.5, z′), each seen in six frames: id, frame and position.
fn sightings() -> impl Iterator<Item = (u32, u32, [f64; 3])> + Clone {
    let position = |y: f64, t: f64| [0.125 + y * t + 0.25 * t * t, y + 0.5 * t, 1.5 * y - t];
    (0..6)
        .flat_map(move |frame| (0..3).map(move |id| (id, frame, position(id.into(), frame.into()))))
}

#[track_caller]
fn check_tracks(
    loaded: tangentfit::Result<LoadedSamples>,
    format: &str,
    dimension: usize,
    step: f64,
) {
    let LoadedSamples { samples, inspection, .. } = loaded.unwrap();
    assert_eq!((&*inspection.reading.format, samples.dimension()), (format, dimension));
    assert_eq!(inspection.reading.tracks.unwrap().tracks, 3);
    for (x, v) in samples.positions().chunks(dimension).zip(samples.values().chunks(dimension)) {
        let is_right =
            v.iter().zip([x[1], 0.5, -1.0]).all(|(v, truth)| (v * step - truth).abs() < 1e-4);
        assert!(is_right, "{format}: {v:?} at {x:?}");
    }
}

#[test]
fn tracks_as_each_program_writes_them() {
    let table = |head: &str, row: fn(u32, u32, [f64; 3]) -> String| {
        let mut rows = Vec::from_iter(sightings());
        rows.sort_by_key(|row| row.0);
        String::from(head)
            + &String::from_iter(rows.into_iter().map(|(id, t, x)| row(id, t, x) + "\n"))
    };
    let plain =
        table("id,t,x,y\n", |id, t, [x, y, _]| format!("P{id},{},{x},{y}", 0.1 * f64::from(t)));
    check_tracks(read_one(&plain, json!({})), "delimited text", 2, 0.1);
    let trackpy =
        table(",y,x,mass,frame,particle\n", |id, t, [x, y, _]| format!("{t},{y},{x},9,{t},{id}"));
    check_tracks(read_one(&trackpy, json!({ "time_step": 0.04 })), "trackpy", 2, 0.04);
    let myptv = table("", |id, t, [x, y, z]| format!("{id}\t{x}\t{y}\t{z}\t{t}.000"));
    check_tracks(
        read_one(&(myptv + "-1\t0.5\t0\t0\t1\n-1\t1.5\t0\t0\t1\n"), json!({})),
        "MyPTV",
        3,
        1.0,
    );
    let smoothed = table("", |id, t, [x, y, z]| format!("{id} {x} {y} {z} 9 9 9 0 0 0 {t}"));
    assert_mentions(
        &remarks(&smoothed, &["--columns", "x=2,y=3,z=4,u=5,v=6,w=7"], 0),
        &["velocity of zero"],
    );
    check_tracks(read_one(&smoothed, json!({ "kind": "tracks" })), "MyPTV", 3, 1.0);

    let head = "LABEL,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME\n\
        Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame\nLabel,Spot ID,Track ID,Quality,X,Y,Z,T,Frame\n\
        ,,,(quality),(micron),(micron),(micron),(sec),\nID99,99,,1.0,5.0,5.0,0.0,0.0,0\n";
    let trackmate = table(head, |id, t, [x, y, _]| {
        format!("ID{t}{id},{t}{id},{id},1.0,{x},{y},0.0,{},{t}", 2 * t)
    });
    assert_eq!(read_one(&trackmate, json!({})).unwrap().value_unit.unwrap(), "micron/sec");
    check_tracks(read_one(&trackmate, json!({})), "TrackMate", 2, 2.0);

    let frame = |t: u32| sightings().filter(move |row| row.1 == t);
    let snapshot = |t: u32| {
        let rows = frame(t).map(|(id, _, [x, y, z])| format!("{x} {y} {z} 0.05 9 9 9 {id}\n"));
        format!(
            "ZONE T=\"Snapshot {t}\"\nSTRANDID=1, SOLUTIONTIME={}\nI=3, J=1, K=1, ZONETYPE = Ordered\n\
             DATAPACKING = POINT\n{}",
            0.5 * f64::from(t),
            String::from_iter(rows)
        )
    };
    let davis =
        "TITLE = \"B1\"\nVARIABLES = \"x[mm]\" \"y[mm]\" \"z[mm]\" \"I\" \"Vx[m/s]\" \"Vy[m/s]\" \
        \"Vz[m/s]\" \"trackID\"\n"
            .to_string()
            + &String::from_iter((0..6).map(snapshot));
    check_tracks(read_one(&davis, json!({ "kind": "tracks" })), "DaVis Shake-the-Box", 3, 0.5);
    assert_eq!(read_one(&davis, json!({})).unwrap().samples.values(), [9.0; 54]);

    // Each frame lists its particles in another order.
    let ptv_is = |t: u32| {
        let mut rows = Vec::from_iter(frame(t));
        rows.sort_by_key(|row| (row.0 + t) % 3);
        let line = |&(id, _, [x, y, z]): &(u32, u32, [f64; 3])| {
            let previous = if t == 0 { -1 } else { i64::from((id + t - 1) % 3) };
            let next = if t == 5 { -2 } else { i64::from((id + t + 1) % 3) };
            format!("{previous:4} {next:4} {x:10.3} {y:10.3} {z:10.3}\n")
        };
        (
            format!("ptv_is.{}", 10_001 + t),
            format!("3\n{}", String::from_iter(rows.iter().map(line))),
        )
    };
    let files = Vec::from_iter((0..6).map(ptv_is).chain([("ptv_is.10000".into(), "0\n".into())]));
    check_tracks(read(&files, "ptv_is.*", json!({ "time_step": 0.01 })), "OpenPTV", 3, 0.01);
    assert_mentions(
        &read(&files, "ptv_is.10002", json!({})).unwrap_err().to_string(),
        &["'ptv_is.*'"],
    );
}

#[test]
fn the_velocities_of_tracks_follow_their_positions_scale_and_flip() {
    let text = "id,t,x,y\n1,0,0,0\n1,1,1,2\n1,2,2,4\n2,0,9,9\n";
    let loaded = read_one(text, json!({ "scale": 0.5, "flip": "y", "shift": 1 })).unwrap();
    let read = [&loaded.samples.positions()[2..4], &loaded.samples.values()[2..4]].concat();
    assert!(read.iter().zip([1.5, 0.0, 0.5, -1.0]).all(|(a, b)| (a - b).abs() < 1e-9), "{read:?}");
    assert_eq!(loaded.inspection.reading.dropped["in a track that is too short"], 1);
    assert_mentions(
        &remarks(format!("{text}1,1,5,5\n"), &[], 2),
        &["line 3 and line 6", "two positions"],
    );
    assert!(serde_json::from_value::<tangentfit::ReadOptions>(json!({ "sclae": 2 })).is_err());
}
