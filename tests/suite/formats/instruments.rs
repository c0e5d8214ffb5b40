//! Single components, stereo planes, radii, angles and dates, and the files of radars and TrackMate.

use serde_json::json;
use tangentfit::{Coordinates, ReadOptions, Samples, read_samples};

use super::{inspect, numbers, remarks};
use crate::common::{Sandbox, assert_mentions};

fn read(content: &str, options: &ReadOptions) -> Samples {
    read_samples(Sandbox::new().write("data", content).path("data"), options).unwrap().samples
}

fn in_coordinates(coordinates: Coordinates) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.coordinates = coordinates;
    options
}

#[track_caller]
fn assert_near(found: &[f64], known: &[f64]) {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-4;
    assert!(
        found.len() == known.len() && found.iter().zip(known).all(is_near),
        "{found:?} is not {known:?}"
    );
}

#[test]
fn a_component_follows_the_scale_and_shift_of_the_velocity() {
    // The velocity is (1, 2), and after the keys (2 + 1, −4).
    let options = ReadOptions::default().with_velocity_scale(&[2.0], &[1.0, 0.0]).with_flip(1);
    let samples = read("x,y,component,along_x,along_y,sigma\n0,1,2.2,3,4,0.1\n", &options);
    assert_near(samples.directions().unwrap(), &[0.6, -0.8]);
    assert_near(&[samples.values()[0], samples.sigma().unwrap()[0]], &[5.0, 0.2]);
    let zero = "x,y,component,along_x,along_y\n0,1,2,1,0\n1,1,2,0,0\n";
    assert_mentions(&remarks(zero, &[], 2), &["line 3", "direction is zero"]);
    assert_mentions(&remarks("x,y,component\n0,1,2\n", &[], 2), &["along_x"]);
}

#[test]
fn a_lone_component_is_along_its_axis_unless_another_may_hide() {
    let samples = read("x,y,v,v_rms\n0,1,2,0.1\n", &ReadOptions::default());
    assert_eq!((samples.values(), samples.directions()), (&[2.0][..], Some(&[0.0, 1.0][..])));
    assert_mentions(&remarks("x,y,u,north\n0,1,2,3\n", &[], 2), &["u, v"]);
    assert_eq!(inspect("x,y,u,north\n0,1,2,3\n", &["--kind", "component"])["kind"], "component");
}

#[test]
fn the_third_component_is_that_of_the_same_vector() {
    let mut options = ReadOptions::default().with_velocity_scale(&[10.0], &[0.0]);
    options.dimension = Some(2);
    for table in [
        "x,y,u,v,w\n0,0,1,2,3\n1,1,1,2,nan\n",
        "x,y,z,u,v,w\n0,0,5,1,2,3\n1,1,5,1,2,9.99e9\n",
        "x,y,z,U:0,U:1,U:2,UMean:2\n0,5,0,1,3,2,7\n1,5,1,1,,2,7\n2,5,1,1,3,2,7\n",
    ] {
        let samples = read(table, &options);
        let w = samples.w().unwrap();
        assert!(samples.values()[..2] == [10.0, 20.0] && w[0] == 30.0 && w[1].is_nan(), "{table}");
    }
}

#[test]
fn a_radius_and_its_velocity_go_to_the_axes_of_the_domain() {
    // At r = 1 and z = 2, the radial velocity is 3, the axial one 4, and the swirl 5.
    for table in [
        "r,z,u,v\n1,2,3,4\n",
        "z,r,u_z,u_r,u_theta\n2,1,4,3,5\n",
        "x,r,u,v,w\n2,1,4,3,5\n",
        "r,z,u,w\n1,2,3,4\n",
        "radius,x,radial-velocity,axial-velocity,swirl-velocity\n1,2,3,4,5\n",
    ] {
        for (axis, known) in [[2.0, 1.0, 4.0, 3.0], [1.0, 2.0, 3.0, 4.0]].iter().enumerate() {
            let samples = read(table, &in_coordinates(Coordinates::Axisymmetric { axis }));
            assert_eq!([samples.positions(), samples.values()].concat(), known, "{table}");
            assert_eq!(samples.w().map(|w| w[0]), table.contains('5').then_some(5.0), "{table}");
        }
    }
    assert_mentions(&remarks("r,z,u,v\n1,2,3,4\n", &[], 0), &["axisymmetric = \"y\""]);
    assert_mentions(&remarks("x,r,u,v\n1,2,3,4\n", &[], 0), &["axisymmetric = \"x\""]);
}

#[test]
fn on_the_earth_angles_go_before_lengths_and_units_are_converted() {
    let table = "x,y,lat,lon,u [cm/s],v [cm/s],time [h]\n7,8,60,5,10,20,2\n";
    let samples = read(table, &in_coordinates(Coordinates::Geographic));
    assert_near(
        &[samples.positions(), samples.values(), samples.times().unwrap()].concat(),
        &[5.0, 60.0, 0.1, 0.2, 7200.0],
    );
    let knots =
        read("lon,lat,u [knots],v [knots]\n5,60,1,0\n", &in_coordinates(Coordinates::Geographic));
    assert_near(knots.values(), &[1852.0 / 3600.0, 0.0]);
    assert_mentions(&remarks("lon,lat,u,v\n5,60,1,2\n", &[], 0), &["geographic = true"]);
    assert_eq!(remarks(table, &["--geographic"], 0), "");
}

#[test]
fn a_drifter_with_dates_crosses_the_date_line_at_its_true_speed() {
    let row = |hour: i32| {
        let lon = (359.95 + 0.02 * f64::from(hour)) % 360.0 - 180.0;
        format!("buoy,2021-03-04 {hour:02}:00:00,{lon:.2},60\n")
    };
    let table = format!("id,date,lon,lat\n{}", String::from_iter((0..8).map(row)));
    let found = inspect(&table, &["--geographic", "--unsteady"]);
    assert_near(&numbers(&found["first"])[2..], &[0.01 * 111_195.08 / 3600.0, 0.0]);
    assert_eq!(
        (&found["times"][0], &found["tracks"]["wrong_links"]),
        (&json!(1_614_816_000.0), &json!(0))
    );
    // The day alone would be a wrong time.
    let apart = "date,time,lon,lat,u,v\n2021-03-04,12:00,5,60,1,2\n";
    assert_mentions(&remarks(apart, &["--unsteady"], 2), &["needs times"]);
}

const RADIALS: &str = "%CTF: 1.00\n%FileType: LLUV rdls \"RadialMap\"\n%TimeStamp: 2021 03 04  02 00 00\n\
    %TimeZone: \"EET\" +2.000 0\n%TableColumnTypes: LOND LATD VELU VELV VFLG BEAR VELO HEAD\n%TableStart:\n\
    %% Longitude Latitude\n5.1 60.0 -10.0 0.0 0 90.0 10.0 270.0\n5.0 60.1 0.0 20.0 0 0.0 -20.0 180.0\n\
    5.0 60.2 0.0 90.0 128 0.0 -90.0 180.0\n%TableEnd:\n%TableColumnTypes: TIME\n%TableStart: 2\n% 1\n%TableEnd: 2\n";

#[test]
fn codar_radials_are_components_toward_the_site() {
    let options = in_coordinates(Coordinates::Geographic);
    let samples = read(RADIALS, &options);
    assert_near(
        &[samples.values(), samples.directions().unwrap()].concat(),
        &[0.1, -0.2, -1.0, 0.0, 0.0, -1.0],
    );
    assert_eq!(samples.times().unwrap(), [1_614_816_000.0; 2]);
    assert_eq!(inspect(RADIALS, &[])["dropped"], json!({ "marked invalid by VFLG": 1 }));
    assert_near(read(&RADIALS.replace("rdls", "tots"), &options).values(), &[-0.1, 0.0, 0.0, 0.2]);
    assert_mentions(
        &remarks(&RADIALS[..RADIALS.find("%TableEnd").unwrap()], &[], 2),
        &["truncated"],
    );
    assert_mentions(&remarks(RADIALS.replace(" 270.0", ""), &[], 2), &["line 8"]);
}

#[test]
fn both_of_trackmates_xml_files_give_their_tracks_and_a_split_is_cut() {
    let each = |text: &dyn Fn(i32) -> String, count: i32| String::from_iter((0..count).map(text));
    let particle = |y| {
        let detections = each(&|t| format!("<detection t='{t}' x='{t}' y='{y}' z='0'/>"), 6);
        format!("<particle>{detections}</particle>")
    };
    let export = format!(
        "<Tracks spaceUnits='micron' frameInterval='0.5' timeUnits='sec'>{}</Tracks>",
        each(&particle, 3)
    );
    let spot = |id: i32| {
        let (t, y) = if id < 18 { (id % 6, id / 6) } else { (5, id) };
        format!(
            "<Spot ID='{id}' POSITION_T='{}' POSITION_X='{t}' POSITION_Y='{y}' POSITION_Z='0'/>",
            f64::from(t) / 2.0
        )
    };
    let edge =
        |from: i32, to: i32| format!("<Edge SPOT_SOURCE_ID='{from}' SPOT_TARGET_ID='{to}'/>");
    let track = |id: i32| {
        let branch = if id == 0 { edge(4, 18) } else { String::new() };
        format!(
            "<Track TRACK_ID='{id}'>{}{branch}</Track>",
            each(&|t| edge(6 * id + t, 6 * id + t + 1), 5)
        )
    };
    let session = format!(
        "<TrackMate version='7'><Model spatialunits='micron' timeunits='sec'><AllSpots><SpotsInFrame>{}\
         </SpotsInFrame></AllSpots><AllTracks>{}</AllTracks></Model></TrackMate>",
        each(&spot, 20),
        each(&track, 3)
    );
    for (file, splits, valid) in [(&export, 0, 18), (&session, 1, 17)] {
        let found = inspect(file, &[]);
        assert_near(&numbers(&found["first"])[2..], &[2.0, 0.0]);
        assert_eq!(
            [&found["tracks"]["tracks"], &found["tracks"]["split_tracks"], &found["valid"]],
            [3, splits, valid]
        );
        assert_eq!(found["value_unit"], "micron/sec");
    }
}

#[test]
fn the_numbers_in_the_names_of_a_series_can_count_its_frames() {
    let sandbox = Sandbox::new();
    for number in [3, 4, 9] {
        sandbox.write(&format!("run2_B{number:03}.v3d"), "x,y,u,v\n0,0,1,2\n1,1,3,4\n");
    }
    let command = ["inspect", "run2_*", "--series", "--time-step", "0.5"];
    assert_mentions(&sandbox.stderr(&command, 0), &["missing after run2_B004", "frame_from_name"]);
    let found = sandbox.json(&[&command[..], &["--frame-from-name"]].concat());
    assert_eq!((&found["times"], &found["warnings"]), (&json!([0.0, 3.0]), &json!([])));
}
