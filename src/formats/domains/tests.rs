use nalgebra::{Rotation3, Vector3};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::Reading;
use crate::domain::tests::volume;
use crate::domain::vector::dot;
use crate::domain::{Domain, Region, Tolerance};

const QUADS: [[usize; 4]; 6] =
    [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

fn parse(bytes: &[u8], extension: &str, tolerance: Option<Tolerance>) -> crate::Result<Domain> {
    if !bytes.starts_with(b"# vtk") {
        return super::parse(
            bytes,
            extension,
            (Reading::Container, crate::Coordinates::Cartesian),
            tolerance,
        );
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    super::read(
        file.path(),
        (Reading::Container, crate::Coordinates::Cartesian),
        tolerance,
        super::MaskOptions::default(),
    )
}

fn corners() -> Vec<[f64; 3]> {
    (0..8).map(|i| [f64::from(i & 1) * 0.1, f64::from(i & 2), f64::from(i & 4)]).collect()
}

fn triangles() -> impl Iterator<Item = [usize; 3]> {
    QUADS.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]])
}

/// The box with these corners in every format, with its extension.
fn files(corners: &[[f64; 3]], print: impl Fn(f64) -> String) -> Vec<(&'static str, Vec<u8>)> {
    let point = |i: usize| corners[i].map(&print).join(" ");
    let listed =
        |prefix: &str| (0..8).map(|i| format!("{prefix}{}\n", point(i))).collect::<String>();
    let quads = QUADS.map(|[a, b, c, d]| format!("4 {a} {b} {c} {d} 255 0 0\n")).concat();
    let face = |t: [usize; 3]| format!("f {}/1/1 {}//2 {}\n", t[0] + 1, t[1] + 1, t[2] as i32 - 8);
    let facet = |t: [usize; 3]| {
        let vertices = t.map(|i| format!("vertex {}\n", point(i))).concat();
        format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
    };
    let mut binary = [&b"solid"[..], &[b' '; 75], &12u32.to_le_bytes()].concat();
    for triangle in triangles() {
        binary.extend([0; 12]);
        binary.extend(
            triangle.iter().flat_map(|&i| corners[i]).flat_map(|x| (x as f32).to_le_bytes()),
        );
        binary.extend([0; 2]);
    }
    let header = |format: &str| {
        format!(
            "ply\nformat {format} 1.0\nelement vertex 8\nproperty double x\nproperty double y\n\
             property double z\nelement face 6\nproperty list uchar int vertex_indices\nend_header\n"
        )
    };
    let lists = QUADS.map(|[a, b, c, d]| format!("4 {a} {b} {c} {d}\n")).concat();
    let vtk = |kind: &str, cells: &str| {
        let start = "# vtk DataFile Version 3.0\nbox\nASCII\nDATASET";
        format!("{start} {kind}\nPOINTS 8 double\n{}{cells}", listed("")).into()
    };
    vec![
        ("stl", binary),
        ("stl", format!("solid a\n{}endsolid", triangles().map(facet).collect::<String>()).into()),
        ("off", format!("COFF # box\n8 6 12\n{}{quads}", listed("")).into()),
        (
            "obj",
            format!("o a\n{}{}", listed("v "), triangles().map(face).collect::<String>()).into(),
        ),
        ("ext", format!("V-representation\nbegin\n***** 4 real\n{}end", listed("1 ")).into()),
        ("ply", format!("{}{}{lists}", header("ascii"), listed("")).into()),
        ("vtk", vtk("POLYDATA", &format!("POLYGONS 6 30\n{lists}"))),
        ("vtk", vtk("UNSTRUCTURED_GRID", "CELLS 1 9\n8 0 1 3 2 4 5 7 6\nCELL_TYPES 1\n12\n")),
        ("txt", listed("").into()),
    ]
}

fn read(text: &str) -> Domain {
    parse(text.as_bytes(), "", None).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn refusal(text: &str) -> String {
    parse(text.as_bytes(), "", None).unwrap_err().to_string()
}

#[test]
fn every_format_gives_the_same_exact_box_whatever_its_name() {
    let expected = Domain::cuboid(&[0.0; 3], &[0.1, 2.0, 4.0]).unwrap();
    for (_, bytes) in files(&corners(), |x| x.to_string()) {
        let domain = parse(&bytes, "dat", None).unwrap();
        assert_eq!(domain.walls(), expected.walls());
        assert!(domain.warnings().is_empty());
    }
}

#[test]
fn a_turned_box_stays_a_box_however_it_is_printed() {
    let printers: [fn(f64) -> String; 5] = [
        |x| format!("{x:.4}"),
        |x| format!("{x:.5e}"),
        |x| (x as f32).to_string(),
        |x| f64::from(x as f32).to_string(),
        |x| x.to_string(),
    ];
    let mut rng = StdRng::seed_from_u64(1);
    for print in printers.repeat(2) {
        let rotation = Rotation3::new(Vector3::from_fn(|_, _| rng.random_range(-2.0..2.0)));
        let turn = |p: &[f64; 3]| (rotation * Vector3::new(p[0] * 9.0 + 20.0, p[1], p[2])).into();
        for (extension, bytes) in files(&corners().iter().map(turn).collect::<Vec<_>>(), print) {
            let domain = parse(&bytes, extension, None).unwrap();
            assert_eq!(domain.walls().len(), 6, "{extension}: {}", print(0.3));
            for wall in domain.walls() {
                let square =
                    domain.walls().iter().filter(|w| dot(&w.normal, &wall.normal).is_zero());
                assert_eq!(square.count(), 4, "{extension}: {}", print(0.3));
            }
        }
    }
}

#[test]
fn tables_are_read_as_they_are_saved() {
    let expected = Domain::from_vertices(&[[0.0, 0.0], [2.5, 0.0], [0.0, 1.0]]).unwrap();
    for text in [
        "0,0\n2.5, 0\n0 ,1",
        "\u{feff}Corners of tank 3\r\n\r\nx [mm];y [mm]\r\n0;0\r\n2,5;0\r\n0;1\r\n;\r\n",
        "# y x\n0 0\n0 2,5 # far\n1 0\n",
        "id,Y,X\n1,0,0\n2,0,5/2\n3,1,0\n",
        "name\tx\ty\nA\t0\t0\nB\t0.25D+01\t0\nC\t0\t1\n",
        ",left,up\n0,0,0\n1,\"2,5\",0\n2,0,1\n",
        "\"x\",\"y\",\"z\"\n0,0,7\n2.5,0,7\n0,1,7\n",
        "tank\nbegin\n3 3 rational\n0 1 0\n0 0 1\n1 -2/5\n-1\nend\nincidence\n",
        "nonnegative\nbegin\n2 3 integer\n5 -2 -5\n1 0 0\nend",
        "v 0 0 0\nv 2.5 0 0\nv 0 1 0\nf 1 2 \\\n3\n",
    ] {
        assert_eq!(read(text).walls(), expected.walls(), "{text}");
    }
}

#[test]
fn short_numbers_are_exact_and_rays_leave_a_domain_open() {
    let tapered = [[0.0, 0.0], [1000.0, 0.0], [1000.0, 0.5], [0.0, 0.6]];
    let channel = read("0 0\n1000 0\n1000 0.5\n0 0.6");
    assert_eq!(channel.walls(), Domain::from_vertices(&tapered).unwrap().walls());
    let strip =
        read("V-representation\nlinearity 1 3\nbegin\n3 3 integer\n1 0 0\n1 0 1\n0 1 0\nend");
    let expected = Domain::from_halfspaces(&[[0.0, -1.0, 0.0], [0.0, 1.0, -1.0]]).unwrap();
    assert_eq!(strip.walls(), expected.walls());
}

#[test]
fn a_mesh_with_a_dent_keeps_it_but_a_table_is_its_hull() {
    let mut dented = corners();
    dented[7] = [0.05, 1.0, 2.0];
    let cone = |t: [usize; 3]| nalgebra::Matrix3::from(t.map(|i| dented[i])).determinant() / 6.0;
    for (extension, bytes) in &files(&dented, |x| x.to_string())[..2] {
        let domain = parse(bytes, extension, None).unwrap().with_sharp_corners().unwrap();
        assert!((volume(&domain) - triangles().map(cone).sum::<f64>()).abs() < 1e-12);
    }
    let ell = "v 0 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\n";
    assert!((volume(&read(&format!("{ell}f 1 2 3 4\nf 1 4 5 6"))) - 3.0).abs() < 1e-12);
    assert!(read(ell).warnings()[1].contains("[1, 1]"));
}

#[test]
fn an_aerofoil_is_read_in_any_layout() {
    let layouts = [
        "2412 mod\n1 0\n0.5 0.25\n0 0\n0.5 0.125\n1 0\n\nMeasured in 1931, at 12 stations\n",
        "Rs001t\t(c)Designer\n1\t0\n0.5\t0.25\n0\t0\n0.5\t0.125\n1\t0\n",
        "Blade\n-2 3 -2.5 2.5\n1 0\n0.5 0.25\n0 0\n0.5 0.125\n1 0\n",
        "0 0\n0.25 0.125\n0.5 0.25\n1 0\n0 0\n0.25 0.0625\n0.5 0.125\n1 0\n",
    ];
    let selig = "NACA 0012\n1 0\n0.5 0.25\n0 0\n0.5 0.125\n1 0\n";
    let lednicer = "NACA 0012\n3. 3.\n\n0 0\n0.5 0.25\n1 0\n\n0 0\n0.5 0.125\n1 0\n";
    for text in layouts.into_iter().chain([selig, lednicer]) {
        let foil = super::parse(
            text.as_bytes(),
            "dat",
            (Reading::Outline, crate::Coordinates::Cartesian),
            None,
        )
        .unwrap();
        assert!((volume(&foil) - 0.0625).abs() < 1e-12, "{text}");
    }
}

#[test]
fn faulty_rows_are_refused_with_their_line() {
    for (text, cause) in [
        ("0,O\n1,0\n0,1\n1,1", "line 1"),
        ("x,y\n0,0\n1,0\n0,nan", "line 4"),
        ("0 0\n1 0\n0", "line 3"),
        ("begin\n3 3 real\n1 0 0\nend", "announced"),
        ("linearity 1 1\nbegin\n1 3 real\n1 1 0\nend", "flat"),
        ("v 0 0 0\nv 1 0 0\nf 1 2 9", "line 3"),
    ] {
        assert!(refusal(text).contains(cause), "{text}: {}", refusal(text));
    }
}

#[test]
fn no_truncation_passes_in_silence() {
    let whole = Domain::cuboid(&[0.0; 3], &[0.1, 2.0, 4.0]).unwrap();
    for (extension, bytes) in &files(&corners(), |x| x.to_string())[..6] {
        // An OBJ file without faces is a bare list of points, which no reader can know to be cut.
        let start = if *extension == "obj" {
            bytes.iter().position(|&b| b == b'f').unwrap() + 1
        } else {
            0
        };
        for length in start..bytes.len() {
            if let Ok(domain) = parse(&bytes[..length], extension, None) {
                let warned = domain.warnings().iter().any(|w| w.contains("not closed"));
                assert!(warned || domain.walls() == whole.walls(), "{extension} at {length}");
            }
        }
    }
}

#[test]
fn no_damage_panics() {
    let mut rng = StdRng::seed_from_u64(2);
    let pieces: [&[u8]; 9] =
        [b"-", b"e99", b"e-300", b"\n", b" ", b"0", b"99999999999", b"/", b","];
    for (extension, bytes) in files(&corners(), |x| x.to_string()) {
        for _ in 0..150 {
            let mut damaged = bytes.clone();
            for _ in 0..rng.random_range(1..4) {
                let at = rng.random_range(0..damaged.len());
                match rng.random_range(0..3) {
                    0 => damaged[at] = rng.random(),
                    1 => drop(damaged.remove(at)),
                    _ => drop(damaged.splice(at..at, pieces[rng.random_range(0..9)].to_vec())),
                }
            }
            if let Ok(domain) = parse(&damaged, extension, None) {
                let region = Region::new(&domain, None);
                // The covers of a mended mesh may be curved, and so be few walls.
                let is_mended = domain.warnings().iter().any(|own| own.contains("mended"));
                let has_walls = |region: Region| region.walls().len() > domain.dimension();
                assert!(region.ok().is_none_or(has_walls) || is_mended);
            }
        }
    }
}
