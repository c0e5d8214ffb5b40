//! `export --format exact-json`, judged by Singular in exact arithmetic.

use serde_json::Value;

use super::{MODEL, evaluated, fitted, scattered};
use crate::common::Sandbox;

/// The variables are x(1), x(2), …, and `r` is the root of 3.
struct Case<'a> {
    settings: &'a str,
    dimension: usize,
    /// Each as the polynomial that is zero on it.
    slip: &'a [&'a str],
    no_slip: &'a [&'a str],
    /// Of the components u(1), u(2), …: polynomials that must be zero.
    equations: &'a [&'a str],
}

const PLANE: Case = Case { settings: "", dimension: 2, slip: &[], no_slip: &[], equations: &[] };
const KITE: &str = "vertices = [[0, 0], [1, 0], [1.25, 1.5], [0, 1]]";
const KITE_WALLS: [&str; 4] = ["x(1)", "x(2)", "6*x(1)-x(2)-6", "2*x(1)-5*x(2)+5"];
const DIVERGENCE: &str = "diff(u(1),x(1))+diff(u(2),x(2))";

impl Case<'_> {
    fn names(&self) -> (&str, &str) {
        if self.dimension == 2 { ("x,y", "x,y,u,v") } else { ("x,y,z", "x,y,z,u,v,w") }
    }

    fn fit(&self) -> Sandbox {
        let row = |p: Vec<f64>| {
            let flow = (0..p.len()).map(|q| (3.0 * p[(q + 1) % p.len()] + p[q] + q as f64).sin());
            p.iter().copied().chain(flow).collect()
        };
        fitted(self.settings, self.names().1, scattered(1500, self.dimension).map(row))
    }

    /// A line for each condition that fails, after one with the field at `probe`.
    fn judge(&self, components: &[String], probe: &[f64]) -> Vec<String> {
        let d = self.dimension;
        let mut script = format!("ring exact=(0,r),(x(1..{d})),dp; minpoly=r2-3; short=0;\n");
        for (q, component) in components.iter().enumerate() {
            script += &format!("poly u({})={component};\n", q + 1);
        }
        let at: Vec<String> = probe.iter().map(|x| format!("{}/64", 64.0 * x)).collect();
        script += &format!("ideal all=u(1..{d}); map probe=exact,{};\n", at.join(","));
        script += "string(probe(all));\n";
        let mut demand = |what: String| script += &format!("if(size({what})){{\"{what}\";}}\n");
        for wall in self.slip {
            let flux: Vec<String> =
                (1..=d).map(|q| format!("diff({wall},x({q}))*u({q})")).collect();
            demand(format!("reduce({},std({wall}))", flux.join("+")));
        }
        self.no_slip.iter().for_each(|wall| demand(format!("reduce(all,std({wall}))")));
        self.equations.iter().for_each(|equation| demand(equation.to_string()));
        let output = Sandbox::new().write("judge.sing", script + "quit;\n").singular("judge.sing");
        output.lines().map(String::from).collect()
    }

    fn check(&self) {
        let (sandbox, probe) = (self.fit(), [0.25, 0.375, 0.125][..self.dimension].to_vec());
        let lines = self.judge(&exported(&sandbox), &probe);
        assert_eq!(lines.len(), 1, "{lines:?}");
        let model = evaluated(&sandbox, self.names().0, &[probe]).swap_remove(0);
        let exact: Vec<f64> = lines[0].split(',').map(approximately).collect();
        let size = super::distance(&exact, &vec![0.0; self.dimension]);
        assert!(super::distance(&exact, &model[self.dimension..]) < 1e-9 * size, "{exact:?}");
    }
}

fn exported(sandbox: &Sandbox) -> Vec<String> {
    let text = sandbox.stdout(&["export", MODEL, "--format", "exact-json"]);
    let term = |term: &Value| {
        let powers = term["exponents"].as_array().unwrap().iter().zip(1..);
        let monomial: String = powers.map(|(power, q)| format!("*x({q})^{power}")).collect();
        format!("+({}){monomial}", term["coefficient"].as_str().unwrap().replace("sqrt(3)", "r"))
    };
    let sum = |terms: &Value| terms.as_array().unwrap().iter().map(term).collect::<String>();
    let json: Value = serde_json::from_str(&text).unwrap();
    json["components"].as_array().unwrap().iter().map(|terms| format!("0{}", sum(terms))).collect()
}

/// Of a number as Singular prints it: `-3/7` or `(1/2*r-5)`, perhaps with thousands of digits.
fn approximately(number: &str) -> f64 {
    let term = |term: &str| {
        let (fraction, root) = term.strip_suffix("*r").map_or((term, 1.0), |f| (f, 3f64.sqrt()));
        let (above, below) = fraction.split_once('/').unwrap_or((fraction, "1"));
        let scaled = |digits: &str| format!("{digits}e-{}", below.len()).parse::<f64>().unwrap();
        root * scaled(above) / scaled(below)
    };
    let sum = number.trim_matches(['(', ')']).replace('-', "+-");
    sum.split('+').filter(|term| !term.is_empty()).map(term).sum()
}

#[test]
fn the_field_is_exactly_tangent() {
    Case { settings: &format!("{KITE}\n[fit]\ndegree = 12"), slip: &KITE_WALLS, ..PLANE }.check();
}

#[test]
fn constraints_hold_exactly() {
    for (constraint, equation) in
        [("divergence-free", DIVERGENCE), ("curl-free", "diff(u(2),x(1))-diff(u(1),x(2))")]
    {
        let settings = &format!("{KITE}\n[fit]\ndegree = 9\nconstraints = ['{constraint}']");
        Case { settings, slip: &KITE_WALLS, equations: &[equation], ..PLANE }.check();
    }
}

#[test]
fn irrational_walls_are_met_over_their_number_field() {
    let settings = "vertices = [[0, 0], ['sqrt(3)', 0], [0, 2]]\n[fit]\ndegree = 6";
    Case { settings, slip: &["x(1)", "x(2)", "2*x(1)+r*x(2)-2*r"], ..PLANE }.check();
}

#[test]
fn a_tank_with_a_sticky_floor_and_no_lid() {
    Case {
        settings: "box = { min = [0, 0, 0], max = [1, 1, 1] }\n\
                   walls = [{ normal = [0, 0, -1], condition = 'no-slip' }, { normal = [0, 0, 1], condition = 'open' }]\n\
                   [fit]\ndegree = 6\nconstraints = ['divergence-free']",
        dimension: 3,
        slip: &["x(1)", "x(1)-1", "x(2)", "x(2)-1"],
        no_slip: &["x(3)"],
        equations: &[&format!("{DIVERGENCE}+diff(u(3),x(3))")],
    }
    .check();
}

#[test]
fn round_walls_are_met_exactly_under_every_constraint() {
    let (disc, circle) = ("ball = [[0.5, 0.4], 0.9]", "(10*x(1)-5)^2+(10*x(2)-4)^2-81");
    let laplacians =
        [1, 2].map(|q| format!("diff(diff(u({q}),x(1)),x(1))+diff(diff(u({q}),x(2)),x(2))"));
    for (constraint, equations) in [
        ("", &[][..]),
        ("'divergence-free'", &[DIVERGENCE]),
        ("'curl-free'", &["diff(u(2),x(1))-diff(u(1),x(2))"]),
        ("'harmonic'", &[&laplacians[0], &laplacians[1]]),
    ] {
        let settings = &format!("{disc}\n[fit]\ndegree = 8\nconstraints = [{constraint}]");
        Case { settings, slip: &[circle], equations, ..PLANE }.check();
    }
    let solenoidal = "[fit]\ndegree = 5\nconstraints = ['divergence-free']";
    let space =
        Case { dimension: 3, equations: &[&format!("{DIVERGENCE}+diff(u(3),x(3))")], ..PLANE };
    let settings = &format!(
        "ball = [[0, 0, 0], 2]\nwalls = [{{ all = true, condition = 'no-slip' }}]\n{solenoidal}"
    );
    Case { settings, no_slip: &["x(1)^2+x(2)^2+x(3)^2-4"], ..space }.check();
    let settings = &format!("cylinder = [[-1, 0, 0], [2, 3, 0], 2]\n{solenoidal}");
    let slip = &["(x(1)-x(2)+1)^2+2*x(3)^2-8", "x(1)+x(2)+1", "x(1)+x(2)-5"];
    Case { settings, slip, ..space }.check();
}

#[test]
fn the_judge_sees_the_least_leak() {
    let case = Case { settings: &format!("{KITE}\n[fit]\ndegree = 5"), slip: &KITE_WALLS, ..PLANE };
    let mut components = exported(&case.fit());
    components[0] += "+(1/1000000000000000000000000000000)*x(1)";
    assert_eq!(case.judge(&components, &[0.5, 0.5]).len(), 3, "both slanting walls leak");
}
