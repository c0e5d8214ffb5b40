//! A small file from each writer. Its first row is invalid wherever the writer can say so.

use serde_json::{Value, json};

use super::{inspect, numbers, remarks};
use crate::common::assert_mentions;

#[track_caller]
fn check(content: &str, format: &str, (rows, valid): (u64, u64), first: &[f64]) -> Value {
    let found = inspect(content, &[]);
    assert_eq!(
        (&found["format"], &found["rows"], &found["valid"]),
        (&json!(format), &json!(rows), &json!(valid))
    );
    assert_eq!(numbers(&found["first"]), first);
    found
}

const PLANE: [f64; 4] = [1.5, 2.0, -0.25, 4.0];
const SPACE: [f64; 6] = [1.5, 2.0, 7.0, -0.25, 4.0, 5.0];

const TSI: &str = "TITLE=\"C:\\a b\\1.vec\" VARIABLES=\"X mm\", \"Y mm\", \"U m/s\", \"V m/s\", \"CHC\", \
    DATASETAUXDATA Application=\"PIV\" ZONE I=2, J=2, F=POINT\n\
    0.5, 2.0, 9.0, 9.0, -1\n1.5, 2.0, -0.25, 4.0, 1\n0.5, 3.0, 0.0, 0.0, 2\n1.5, 3.0, 1.0, 1.0, 0\n";

#[test]
fn tsi() {
    let found = check(TSI, "TSI", (4, 2), &PLANE);
    assert_eq!(found["dropped"], json!({ "marked invalid by CHC": 2 }));
    assert_eq!((&found["position_unit"], &found["value_unit"]), (&json!("mm"), &json!("m/s")));
    assert_eq!((numbers(&found["min"]), numbers(&found["max"])), (vec![0.5, 2.0], vec![1.5, 3.0]));
    assert_eq!(inspect(TSI, &["--ignore-flags"])["valid"], 4);

    let stereo = "TITLE=\"s\" VARIABLES=\"X mm\", \"Y mm\", \"Z mm\", \"U m/s\", \"V m/s\", \"W m/s\", \
        \"CHC\", \"Residual pixels\", ZONE T=\"3D Velocity\" I=3, J=1, K=1, F=POINT\n\
        0.5, 2, 7, 9.99e+009, 9.99e+009, 9.99e+009, 1, 0\n1.5, 2, 7, -0.25, 4, 5, 1, 0.1\n\
        2.5, 2, 7, 9.99e+009, 9.99e+009, 9.99e+009, -1, 0\n";
    assert_eq!(check(stereo, "TSI", (3, 1), &SPACE)["dropped"]["filled with a sentinel value"], 1);
}

#[test]
fn davis() {
    let text = "#DaVis 8.4.0 2D-vector 16 1 3 \"position\" \"mm\" \"position\" \"mm\" \"velocity\" \"m/s\"\n\
        0,5\t2\t0\t-0\n1,5\t2\t-0,25\t4\n2,5\t2\t0\t1e-05\n";
    assert_eq!(check(text, "DaVis", (3, 2), &PLANE)["position_unit"], "mm");
    let tecplot = "TITLE = \"B1\"\nVARIABLES = \"x\", \"y\", \"Vx\", \"Vy\", \"isValid\"\n\
        ZONE T=\"Frame 0\", I=2, J=1\nSTRANDID=1, SOLUTIONTIME=0.0\n0.5 2 3 3 0\n1.5 2 -0.25 4 1\n";
    check(tecplot, "DaVis Tecplot", (2, 1), &PLANE);
}

#[test]
fn dantec() {
    let text = ">>*HEADER*<<\nFileID:DSExport.CSV\nVersion:2\nGridSize:{Width=2, Height=1}\n\
        TimeStamp:#1, 0 s\n\n>>*DATA*<<\n\
        x|y|x (pix)[pix]|y (pix)[pix]|x (mm)[mm]|y (mm)[mm]|U pix[pix]|V pix[pix]|U[m/s]|V[m/s]|Length[m/s]|Status\n\
        0|0|15.5|15.5|0.5|2|8|8|1|1|1.4|16\n1|0|31.5|15.5|1.5|2|-2|32|-0.25|4|4.01|0\n";
    for separator in [",", "\t"] {
        check(&text.replace('|', separator), "Dantec", (2, 1), &PLANE);
    }
    let flat = "X (m)[m],Y (m)[m],Z (m)[m],Status[-],U[m/s],V[m/s]\n0.5,1,0,1,3,3\n1.5,2,0,0,-0.25,4\n1,3,0,0,1,1\n";
    check(flat, "Dantec", (3, 2), &PLANE);
}

#[test]
fn pivlab() {
    let prose = "PIVlab by W.Th. & E.J.S., ASCII chart output - 01-Feb-2024\r\n\
        FRAME: 1, filenames: A: a 1.bmp & B: a 2.bmp, conversion factor xy (px -> m): 0.5, \
        conversion factor uv (px/frame -> m/s): 15\r\n";
    let names =
        "x [m]|y [m]|u [m/s]|v [m/s]|Vector type [-]|vorticity [1/s]|simple shear [1/s]\r\n";
    let rows = "1.5|0|NaN|NaN|1|NaN|NaN\r\n1.5|1|3|3|0|1|1\r\n1.5|2|-0.25|4|2|NaN|1\r\n";
    for separator in [",", "\t", " "] {
        let text = |parts: &[&str]| parts.concat().replace('|', separator);
        check(&text(&[prose, names, rows]), "PIVlab", (3, 1), &PLANE);
        check(&text(&[names, rows]), "PIVlab", (3, 1), &PLANE);
        check(&text(&[prose, "1.5|1|NaN|NaN\r\n1.5|2|-0.25|4\r\n"]), "PIVlab", (2, 1), &PLANE);
    }
}

#[test]
fn openpiv() {
    let text = "# x\ty\tu\tv\tflags\tmask\n1\t1\t3\t3\t1.0e+00\t0\n2\t1\t3\t3\t0\t1\n3\t1\tnan\tnan\t0\t0\n\
        1.5\t2\t-2.5e-01\t4\t0\t0\n";
    assert_eq!(check(text, "OpenPIV", (4, 1), &PLANE)["dropped"].as_object().unwrap().len(), 3);
    let old = " 1.5  2 -0.25  4.0 51.1\n 3.0  2 -0.21  5.3  0.0\n 4.5  2 -0.45  5.7 55.6\n 1.5  4 0.1 0.2 9.5\n";
    check(old, "delimited text", (4, 4), &PLANE);
    assert_mentions(&remarks(old, &[], 0), &["no names", "x = 1, y = 2, u = 3, v = 4"]);
}

#[test]
fn tecplot() {
    let ordered = "TITLE=\"z=7\"\nVARIABLES=\"X\"\n\"Y\"\n\"Z\"\n\"VX\",\"VY\",\"VZ\",\"flag\"\n\
        ZONE T=\"10\"\n I=1, J=2\n DT=(SINGLE SINGLE)\n1.5 2 7 -0.25 4 5 65572\n1.5 3 7 1 1 1 0\n";
    assert_eq!(check(ordered, "Tecplot", (2, 2), &SPACE)["unused"], json!(["flag"]));
    let mesh = "variables = x, y, u, v\nzone N=3, E=1, F=FEPOINT\n1.5 2 -0.25 4\n0 0 1 1\n1 0 1 1\n1 2 3 3\n";
    check(mesh, "Tecplot", (3, 3), &PLANE);
    let zones = "VARIABLES = x y u v\nZONE I=1\n1.5 2 -0.25 4\nZONE T=\"b\",\nI=2\n1 1 1 1\n";
    assert_mentions(&remarks(zones, &[], 2), &["truncated", "frame 2", "2 rows"]);
    assert_mentions(&remarks(format!("{zones}2 2 2 2\n"), &[], 0), &["2 zones"]);
}

#[test]
fn paraview_and_openfoam() {
    let paraview = "\"p\",\"U:0\",\"U:1\",\"U:2\",\"UMean:0\",\"UMean:1\",\"UMean:2\",\"vtkValidPointMask\",\
        \"Points:0\",\"Points:1\",\"Points:2\"\n0,0,0,0,0,0,0,0,9,9,9\n8,-0.25,4,5,1,1,1,1,1.5,2,7\n";
    check(paraview, "ParaView", (2, 1), &SPACE);
    check(
        "# Ub  FACE_DATA 1\n#  x  y  z  Ub_x  Ub_y  Ub_z\n1.5 2 7 -2.5E-01 4 5\n",
        "OpenFOAM",
        (1, 1),
        &SPACE,
    );
    check("x,y,z,U_0,U_1,U_2\n1.5,2,7,-0.25,4,5\n", "OpenFOAM", (1, 1), &SPACE);
}

#[test]
fn comsol() {
    let preamble = "% Model:   c.mph\n% Version: COMSOL 6.1\n% Nodes:   2\n% Length unit:  mm\n";
    for names in [
        "% x      y      u @ Re=100      v @ Re=100      p @ Re=100",
        "% x y u (mm/s) @ t=1, Re=5 v (mm/s) @ t=1, Re=5 p (Pa) @ t=1, Re=5",
    ] {
        let text = format!(
            "{preamble}{names}\n0    0    NaN    NaN    0\n1.5    2    -0.25    4    1E-6\n"
        );
        assert_eq!(check(&text, "COMSOL", (2, 1), &PLANE)["position_unit"], "mm");
    }
}

#[test]
fn other_quantities_and_dimensions() {
    let text = "delimited text";
    check(
        "u4,u3,u2,u1,x1,x2,x3,x4\n8,7,6,5,1,2,3,4\n",
        text,
        (1, 1),
        &[1., 2., 3., 4., 5., 6., 7., 8.],
    );
    check("x,u\n0.5,3\n", text, (1, 1), &[0.5, 3.0]);
    check("x,z,u,w\n1.5,2,-0.25,4\n", text, (1, 1), &PLANE);
    check("x,y,u,v,valid\n0,0,1,1,False\n1.5,2,-0.25,4,True\n", text, (2, 1), &PLANE);
    assert_eq!(check("x,y,vorticity\n1,2,3\n", text, (1, 1), &[1., 2., 3.])["kind"], "vorticity");
    let both = inspect("x,y,u,v,divergence\n1,2,3,4,5\n", &["--kind", "divergence"]);
    assert_eq!(numbers(&both["first"]), [1.0, 2.0, 5.0]);
}

#[test]
fn a_truncated_file_is_reported() {
    let whole_rows = &TSI[..TSI.rfind("1.5, 3.0").unwrap()];
    assert_mentions(&remarks(whole_rows, &[], 2), &["truncated", "announces 4 rows", "has 3"]);
    assert_mentions(&remarks(&TSI[..TSI.len() - 8], &[], 2), &["line 5", "truncated"]);
    let table = "x,y,u,v\n".to_string() + &"0.100,0.200,0.300,0.456\n".repeat(5);
    assert_mentions(&remarks(&table[..table.len() - 2], &[], 0), &["may be truncated", "line 6"]);
    assert_eq!(remarks(table.trim_end(), &[], 0), "");
}
