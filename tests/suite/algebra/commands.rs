//! What the commands print, with Singular as an independent reader.

use serde_json::json;

use super::{ENGINES, TRAPEZOID, sandbox};
use crate::common::{Sandbox, assert_mentions};

/// The octahedron under a projective map with three-digit entries.
fn projective_octahedron() -> String {
    let map = [
        [913, -127, 241, 108],
        [-311, 877, 159, -131],
        [203, 347, 761, 117],
        [149, -113, 171, 997],
    ];
    let row = |i: i64| {
        let wall = [(i & 1) * 2 - 1, (i & 2) - 1, (i & 4) / 2 - 1, -1];
        [0, 1, 2, 3].map(|j| (0..4).map(|k| wall[k] * map[k][j]).sum::<i64>())
    };
    format!("halfspaces = {:?}", Vec::from_iter((0..8).map(row)))
}

/// What Singular prints for `question` after reading our generators.
fn ask_singular(sandbox: &Sandbox, flags: &[&str], question: &str) -> String {
    let input =
        sandbox.stdout(&[&["generators", "domain.toml", "--format", "singular"], flags].concat());
    sandbox.write("ask.sing", format!("{input}\n{question}\nquit;\n")).singular("ask.sing")
}

#[test]
fn the_pentagon_has_five_factored_generators_and_a_linear_resolution() {
    let pentagon = sandbox("regular_polygon = 5");
    let text = pentagon.stdout(&["generators", "domain.toml"]);
    assert_mentions(
        &text,
        &["5 of degree 4", "g5 (degree 4) = h", "Proved:", "is not free", "minimal"],
    );
    assert!(!text.contains("lucky"), "{text}");
    let latex = pentagon.stdout(&["generators", "domain.toml", "--format", "latex"]);
    assert_mentions(&latex, &["\\begin{align*}", "a &= 2\\cos(2\\pi/", "g_{5} &= h_{"]);

    let dims = pentagon.json(&["dims", "domain.toml", "--max-degree", "8"]);
    assert_eq!(dims["betti"], json!([{ "4": 5 }, { "5": 3 }]));
    assert_eq!(dims["hilbert_polynomial"], "k^2 - 2*k - 3");
    assert_eq!([&dims["bounded_regions"], &dims["divergence_formula_from"]], [6, 3]);
    assert_mentions(
        &pentagon.stdout(&["dims", "domain.toml"]),
        &["Betti table", "b = 6", "from k = 3"],
    );
}

#[test]
fn a_box_is_free_and_a_trapezoid_is_not() {
    for flags in [&[][..], &["--plain"]] {
        let generators =
            |domain| sandbox(domain).json(&[&["generators", "domain.toml"], flags].concat());
        let (cuboid, trapezoid) =
            (generators("box = { min = [0, 0], max = [2, 1] }"), generators(TRAPEZOID));
        assert_eq!([&cuboid["free"], &trapezoid["free"]], [true, false]);
        assert_eq!(trapezoid["degrees"], json!([2, 3, 3]));
        assert_eq!(trapezoid["prime"].is_null(), !flags.is_empty());
    }
}

#[test]
fn open_walls_are_left_out_and_no_slip_walls_are_factors() {
    let walls = "[[domain.walls]]\nnormal = [0, 1]\ncondition = 'open'\n\
                 [[domain.walls]]\nnormal = [0, -1]\ncondition = 'no-slip'";
    let channel = sandbox(&format!("box = {{ min = [0, 0], max = [2, 1] }}\n{walls}"));
    assert_eq!(channel.json(&["generators", "domain.toml"])["degrees"], json!([1, 3]));
    assert_eq!(channel.json(&["check", "domain.toml"])["agree"], true);
}

#[test]
fn singular_confirms_that_the_printed_syzygies_are_all_there_are() {
    let question = "print(size(module(matrix(jacob(Q))*matrix(T))));\
                    print(size(reduce(syz(jacob(Q)), std(T))));";
    for domain in [TRAPEZOID, "regular_polygon = 5", "halfspaces = [[1, 2, 3, -1]]"] {
        assert_eq!(ask_singular(&sandbox(domain), &["--syzygies"], question), "0\n0", "{domain}");
    }
}

#[test]
fn generators_with_long_coefficients_are_exactly_tangent() {
    let octahedron = sandbox(&projective_octahedron());
    let test = |i| format!("print(size(reduce(ideal(matrix(jacob(h{i}))*matrix(T)), std(h{i}))));");
    let question: String = (1..=8).map(test).collect();
    for engine in ENGINES {
        assert_eq!(
            ask_singular(&octahedron, &["--engine", engine], &question),
            ["0"; 8].join("\n")
        );
    }
    assert_eq!(octahedron.json(&["check", "domain.toml"])["agree"], true);
}

#[test]
fn generators_are_lifted_over_a_number_field() {
    let row = |i: i32| {
        format!(
            "['{}*sqrt(2)', {}, '{} + sqrt(2)/9', -1]",
            (i & 1) * 2 - 1,
            (i & 2) - 1,
            (i & 4) / 2 - 1
        )
    };
    let rows: Vec<_> = (0..8).map(row).collect();
    let octahedron = sandbox(&format!("halfspaces = [{}]", rows.join(", ")));
    let report = octahedron.json(&["check", "domain.toml"]);
    assert_eq!(report["agree"], true);
    assert!(report["field"].as_str().unwrap().contains("modulo"));
}

#[test]
fn an_unlucky_prime_is_reported_and_a_composite_refused() {
    // Modulo 101 this quadrilateral is a parallelogram.
    let sandbox =
        sandbox("halfspaces = [[1, 0, -1], [-1, 0, -1], [0, -1, -1], [101, 1000, -1000]]");
    let found = sandbox.json(&["generators", "domain.toml", "--prime", "101"]);
    assert_eq!([&found["unlucky_primes"], &found["degrees"]], [&json!([101]), &json!([2, 3, 3])]);
    assert_mentions(
        &sandbox.stderr(&["generators", "domain.toml", "--prime", "100"], 2),
        &["100", "prime"],
    );
}

#[test]
fn sizes_past_the_limits_are_refused() {
    let dims = |domain, degree| {
        sandbox(domain).stderr(&["dims", "domain.toml", "--max-degree", degree], 2)
    };
    assert_mentions(&dims(TRAPEZOID, "1000000"), &["limit", "degree"]);
    assert_mentions(
        &dims("box = { min = [0, 0, 0], max = [1, 1, 1] }", "60"),
        &["size of the space"],
    );
    assert_mentions(&dims("regular_polygon = 200", "3"), &["199"]);
    // Tangent planes of a paraboloid, in general position.
    let plane = |i: i64| (i * 37 % 101, i * i * i % 103);
    let rows = (1..=40).map(plane).map(|(a, b)| [2 * a, 2 * b, -1, -a * a - b * b]);
    let bowl = format!("halfspaces = {:?}", Vec::from_iter(rows));
    assert_mentions(&dims(&bowl, "3"), &["40 slip walls", "38", "limit"]);
}
