//! Scales, shifts, flips, units and planes.

use super::{inspect, numbers, remarks};
use crate::common::{Sandbox, assert_mentions};

#[test]
fn a_flip_mirrors_the_values_too() {
    let first = |text: &str, flags: &[&str]| numbers(&inspect(text, flags)["first"]);
    let velocity = "x,y,u,v\n1,2,3,4\n";
    assert_eq!(
        first(velocity, &["--flip", "y", "--scale", "1/2", "--shift", "-1,10"]),
        [-0.5, 9.0, 3.0, -4.0]
    );
    assert_eq!(
        first(velocity, &["--velocity-scale", "2,-1", "--velocity-shift", "1"]),
        [1.0, 2.0, 7.0, -3.0]
    );
    assert_eq!(
        first("x,y,vorticity\n1,2,3\n", &["--flip", "x", "--value-scale", "2"]),
        [-1.0, 2.0, -6.0]
    );
    assert_eq!(first("x,y,divergence\n1,2,3\n", &["--flip", "x"]), [-1.0, 2.0, 3.0]);
    let curl = "x,y,z,vorticity_x,vorticity_y,vorticity_z\n1,1,1,1,2,3\n";
    assert_eq!(first(curl, &["--flip", "z"]), [1.0, 1.0, -1.0, -1.0, -2.0, 3.0]);
    for (flags, cause) in
        [(["--scale", "0"], "zero"), (["--shift", "1,2,3"], "1 or 2"), (["--flip", "z"], "2 axes")]
    {
        assert_mentions(&remarks(velocity, &flags, 2), &[cause]);
    }
}

#[test]
fn the_scale_suggested_for_mismatched_units_ends_the_warning() {
    let text = "x [mm],y [mm],u [m/s],v [m/s]\n1,2,3,4\n";
    assert_mentions(&remarks(text, &[], 0), &["mm", "m/s", "vorticity", "scale = 0.001"]);
    assert_eq!(remarks(text, &["--scale", "0.001"], 0), "");
    assert_eq!(remarks(text, &["--velocity-scale", "1000"], 0), "");
    assert_mentions(&remarks(text, &["--scale", "0.01"], 0), &["after scaling"]);
    assert_mentions(&remarks(text.replace("y [mm]", "y [cm]"), &[], 0), &["mm and cm"]);
}

#[test]
fn planar_data_fit_a_plane_domain_as_if_they_had_two_coordinates() {
    let rows =
        [[0.2, 0.3, 1.0, 2.0], [0.7, 0.4, -1.0, 0.5], [0.5, 0.9, 0.3, 0.1], [0.1, 0.6, 2.0, 1.0]];
    let table =
        |names: &str, row: fn([f64; 4]) -> String| names.to_string() + &rows.map(row).concat();
    let sandbox = Sandbox::new();
    sandbox.write("flat", table("x,y,u,v\n", |[x, y, u, v]| format!("{x},{y},{u},{v}\n")));
    sandbox
        .write("upright", table("x,y,z,u,v,w\n", |[x, y, u, v]| format!("{x},5,{y},{u},9,{v}\n")));
    sandbox
        .write("solid", table("x,y,z,u,v,w\n", |[x, y, u, v]| format!("{x},{u},{y},{u},9,{v}\n")));
    let fit = |file| ["fit", file, "--box", "0,0:1,1", "--degree", "2", "--no-report"];
    let upright = sandbox.json(&fit("upright"));
    assert_eq!(upright["sse"], sandbox.json(&fit("flat"))["sse"]);
    assert_mentions(&upright["warnings"].to_string(), &["planar", "y = 5"]);
    assert_mentions(&sandbox.stderr(&fit("solid"), 2), &["dimension 3", "dimension 2"]);
}
