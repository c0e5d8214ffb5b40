//! Arrangements whose exponents, resolutions or dimensions are known, and bad ones.

use serde_json::{Value, json};

use super::{ENGINES, sandbox};
use crate::common::{Sandbox, assert_mentions};

fn arrangement(keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("domain.toml", format!("[arrangement]\n{keys}\n"));
    sandbox
}

fn hyperplanes(rows: impl serde::Serialize) -> Sandbox {
    arrangement(&format!("hyperplanes = {}", json!(rows)))
}

/// x_i + sign·x_j + constant for all i < j, in n dimensions.
fn pairs(n: usize, signs: &[i64], constants: &[i64]) -> Vec<Vec<i64>> {
    let mut rows = Vec::new();
    for (i, j) in (0..n).flat_map(|j| (0..j).map(move |i| (i, j))) {
        for (&sign, &constant) in signs.iter().flat_map(|s| constants.iter().map(move |c| (s, c))) {
            let mut row = vec![0; n + 1];
            (row[i], row[j], row[n]) = (1, sign, constant);
            rows.push(row);
        }
    }
    rows
}

fn type_b(n: usize) -> Vec<Vec<i64>> {
    let axes = (0..n).map(|i| (0..=n).map(|j| i64::from(i == j)).collect());
    axes.chain(pairs(n, &[1, -1], &[0])).collect()
}

/// ∏ (t − e), highest power first.
fn with_roots(exponents: &[i64]) -> Vec<i64> {
    exponents.iter().fold(vec![1], |product, e| {
        let shifted = [&[0], &product[..]].concat();
        product.iter().chain([&0]).zip(shifted).map(|(a, b)| a - e * b).collect()
    })
}

#[test]
fn free_arrangements_have_their_exponents_and_the_polynomial_factors() {
    let halves = (0..8).map(|k| vec![1, 1 - (k & 1) * 2, 1 - (k & 2), 1 - (k & 4) / 2, 0]);
    let mut h3 = vec![json!([1, 0, 0, 0]), json!([0, 1, 0, 0]), json!([0, 0, 1, 0])];
    for (k, [a, b]) in
        (0..3).flat_map(|k| [["", ""], ["", "-"], ["-", ""], ["-", "-"]].map(|s| (k, s)))
    {
        let mut normal = ["1".into(), format!("{a}(sqrt(5) + 1)/2"), format!("{b}(sqrt(5) - 1)/2")];
        normal.rotate_left(k);
        h3.push(json!([normal[0], normal[1], normal[2], 0]));
    }
    let cases: [(&str, Value, &[i64]); 7] = [
        ("A4", json!(pairs(5, &[-1], &[0])), &[0, 1, 2, 3, 4]),
        ("B3", json!(type_b(3)), &[1, 3, 5]),
        ("D4", json!(pairs(4, &[1, -1], &[0])), &[1, 3, 3, 5]),
        ("F4", json!([type_b(4), halves.collect()].concat()), &[1, 5, 7, 11]),
        ("H3", json!(h3), &[1, 5, 9]),
        ("Shi", json!(pairs(4, &[-1], &[0, -1])), &[0, 4, 4, 4]),
        ("Catalan", json!(pairs(4, &[-1], &[-1, 0, 1])), &[0, 5, 6, 7]),
    ];
    for ((name, rows, exponents), engine) in cases.into_iter().zip(ENGINES.into_iter().cycle()) {
        let sandbox = hyperplanes(rows);
        let found = sandbox.json(&["generators", "domain.toml", "--engine", engine]);
        assert_eq!(found["degrees"], json!(exponents), "{name}");
        assert!(found["free"] == true && found["saito_determinant"].is_string(), "{name}");
        let dims = sandbox.json(&["dims", "domain.toml", "--max-degree", "2", "--engine", engine]);
        assert_eq!(dims["characteristic_polynomial"], json!(with_roots(exponents)), "{name}");
    }
}

#[test]
fn singular_confirms_saitos_determinant() {
    let cases = [
        (hyperplanes(type_b(3)), (1..=9).map(|i| format!("*h{i}")).collect()),
        (arrangement("surfaces = ['2*y^2 - x^3/3']"), "*h1".to_string()),
        (
            sandbox("box = [[0, 0], [2, 3]]\nwalls = [{ normal = [0, 1], condition = 'no-slip' }]"),
            "*h1*h2*h3^2*h4".into(),
        ),
    ];
    for (sandbox, walls) in cases {
        let constant = &sandbox.json(&["generators", "domain.toml"])["saito_determinant"];
        let module = sandbox.stdout(&["generators", "domain.toml", "--format", "singular"]);
        let test = format!("det(matrix(T)) == ({}){walls};", constant.as_str().unwrap());
        assert_eq!(sandbox.write("saito.sing", module + &test).singular("saito.sing"), "1");
    }
}

/// Ziegler's pair: nine lines with six triple points, which in the first lie on a conic.
#[test]
fn one_lattice_can_have_two_resolutions() {
    let common = [[1, 0, 0], [0, 1, 0], [1, -1, 1], [1, 3, -3], [3, 2, 3], [1, 5, 5], [7, -4, -1]];
    let [conic, generic] = [[[1, -1, -1], [2, 1, -2]], [[4, -5, -5], [16, 13, -20]]].map(|own| {
        let rows = Vec::from_iter(common.iter().chain(&own).map(|&[a, b, c]| [a, b, c, 0]));
        let sandbox = hyperplanes(rows);
        assert_eq!(sandbox.json(&["check", "domain.toml", "--max-degree", "6"])["agree"], true);
        sandbox.json(&["dims", "domain.toml", "--max-degree", "5"])
    });
    assert_eq!(conic["characteristic_polynomial"], json!([1, -9, 30, -22]));
    assert_eq!(generic["characteristic_polynomial"], conic["characteristic_polynomial"]);
    assert_eq!(conic["betti"], json!([{ "1": 1, "5": 1, "6": 3 }, { "7": 1, "8": 1 }]));
    assert_eq!(generic["betti"], json!([{ "1": 1, "6": 6 }, { "7": 4 }]));
}

#[test]
fn curved_walls_have_the_dimensions_of_their_linear_systems() {
    let channel = "box = [[-5, 0], [9, 4]]\nobstacles = [{ ball = [[2, 2], 1] }]\nwalls = [\
                   { normal = [1, 0], condition = 'open' }, { normal = [-1, 0], condition = 'open' }]";
    let cases: [(Sandbox, &[usize]); 9] = [
        (arrangement("surfaces = 'x**2 + y**2 - 1'"), &[0, 1, 5, 11, 19, 29]),
        (
            arrangement("surfaces = ['x1^2 + x2^2 - 2', 'sqrt(5) - x1*x1 - x2*x2']"),
            &[0, 1, 3, 6, 12, 20],
        ),
        (arrangement("surfaces = ['y*(x^2 + y^2 - 1)']"), &[0, 0, 2, 7, 14, 23]),
        (arrangement("surfaces = ['y^2 - x^3']"), &[0, 1, 4, 9, 16, 25]),
        (sandbox(channel), &[0, 0, 1, 4, 10, 18]),
        (sandbox("ball = [[0.1, 7, -2], 0.3]"), &[0, 3, 14, 35, 69]),
        (sandbox("cylinder = [[1, 2, 3], [2, 0, 3.5], 0.7]"), &[0, 1, 7, 21, 46]),
        (
            sandbox("ball = [[0, 0], 1]\nwalls = [{ all = true, condition = 'no-slip' }]"),
            &[0, 0, 2, 6, 12],
        ),
        // Two of its eight walls are on one line. A grid's fields are free, of degrees 3 and 4.
        (
            sandbox("outline = [[0, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [0, 2]]"),
            &[0, 0, 0, 1, 4, 9],
        ),
    ];
    for (index, (sandbox, tangent)) in cases.into_iter().enumerate() {
        let top = (tangent.len() - 1).to_string();
        let dims = sandbox.json(&["dims", "domain.toml", "--max-degree", &top]);
        assert_eq!(dims["tangent"], json!(tangent), "case {index}");
        assert_eq!(dims.get("characteristic_polynomial").is_some(), index == 8);
        let plain = ["check", "domain.toml", "--plain"];
        assert_eq!(sandbox.json(&plain[..2 + index % 2])["agree"], true, "case {index}");
    }
}

#[test]
fn half_spaces_that_are_left_out_are_noted() {
    let rows = format!("halfspaces = {}", json!(type_b(3)));
    for command in ["generators", "dims", "check"] {
        let warning = sandbox(&rows).stderr(&[command, "domain.toml"], 0);
        assert_mentions(&warning, &["3 walls", "6 of them", "[arrangement]"]);
    }
    let empty = sandbox("halfspaces = [[1, 1], [-1, 1]]").stderr(&["dims", "domain.toml"], 2);
    assert_mentions(&empty, &["empty", "[arrangement]"]);
}

#[test]
fn a_polygon_may_have_more_walls_than_a_fit_takes() {
    let sandbox = sandbox("regular_polygon = 66");
    let found = sandbox.json(&["generators", "domain.toml"]);
    assert_eq!(found["degrees"], json!(vec![64; 33]));
    assert_eq!(found["field"], "Q(2cos(2pi/132))");
    let rounded = tangentfit::Domain::from_toml(&sandbox.read("domain.toml")).unwrap();
    assert_mentions(&tangentfit::Arrangement::of(&rounded).unwrap_err().to_string(), &["rounded"]);
}

#[test]
fn bad_arrangements_are_refused_with_their_cause() {
    let many = format!("hyperplanes = {}", json!(Vec::from_iter((0..129).map(|k| [1, k]))));
    for (keys, parts) in [
        ("", &["no hyperplanes"][..]),
        ("surfaces = ['x', '(x^2 + y^2 - 1)^2']", &["surface 2", "repeated factor"]),
        ("surfaces = ['x^2 - y^2', 'x', 'x + y']", &["surface 1", "surface 3", "repeated factor"]),
        ("hyperplanes = [[1, 2, 3], [0, 1, 0], [-2, -4, -6]]", &["hyperplane 1 and hyperplane 3"]),
        ("hyperplanes = [[1, 0, 0], [0, 0, 1]]", &["hyperplane 2 has no normal"]),
        ("hyperplanes = [[1, 0, 0]]\nsurfaces = ['z']", &["mismatched dimensions"]),
        ("surfaces = ['x - x + 1']", &["constant"]),
        ("surfaces = ['x', 'x2']", &["not both"]),
        ("surfaces = ['x0']", &["x0 is no variable"]),
        ("surfaces = [\n'x',\n'x; quit;']", &["domain.toml:4", "\"; quit;\" is unexpected"]),
        ("surfaces = ['2x']", &["a * in every product"]),
        ("surfaces = ['1/x']", &["divides by a variable"]),
        ("surfaces = ['x^-1']", &["negative power"]),
        ("surfaces = ['sqrt(x)']", &["under a root"]),
        ("surfaces = ['x^1000000000']", &["limit of 32"]),
        ("surfaces = ['(x1 + x2 + x3 + x4 + x5 + x6 + x7 + 1)^20']", &["limit of 10000 terms"]),
        (&many, &["limit of 128"]),
        ("surfaces = ['x']\n[domain]\nbox = [[0], [1]]", &["not both"]),
    ] {
        assert_mentions(&arrangement(keys).stderr(&["generators", "domain.toml"], 2), parts);
    }
    let fit = arrangement("surfaces = ['x']\n[[data]]\nfile = 'samples.csv'");
    assert_mentions(&fit.stderr(&["run", "domain.toml"], 2), &["a fit needs a [domain]"]);
}
