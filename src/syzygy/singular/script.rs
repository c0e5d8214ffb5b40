//! Scripts for Singular, from the templates. They hold only numbers that we formatted.

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde_json::json;

use crate::algebra::notation::{GENERATOR, Notation};
use crate::algebra::number::Rational;
use crate::algebra::{Field, Vector};
use crate::syzygy::ModuleMap;

const KERNEL: &str = include_str!("../../../templates/kernel.sing");
pub(super) const SYZYGIES: &str = include_str!("../../../templates/syzygies.sing");
pub(super) const RESOLUTION: &str = include_str!("../../../templates/resolution.sing");

/// x1, …, xd and last x0, which makes polynomials homogeneous.
pub(super) fn variable_names(variables: usize) -> Vec<String> {
    (1..=variables).map(|i| format!("x{}", i % variables)).collect()
}

/// The statements that open a polynomial ring with these variables.
pub(crate) fn ring_declaration<F: Field>(field: &F, names: &[String]) -> String {
    let variables = names.join(", ");
    let Some(minimal) = field.extension() else {
        return format!("ring r = {}, ({variables}), dp; short = 0;", field.characteristic());
    };
    let minimal: Vec<_> = minimal.iter().cloned().map(Rational::from).collect();
    let minimal = Notation::Singular.univariate(&minimal, GENERATOR);
    format!("ring r = (0, {GENERATOR}), ({variables}), dp; minpoly = {minimal}; short = 0;")
}

pub(super) fn render<F: Field>(template: &str, map: &ModuleMap<F>) -> String {
    let names = variable_names(map.variables);
    let entry = |polynomial: &_| Notation::Singular.polynomial(&map.field, polynomial, &names);
    let module = |vectors: &[Vector<F>]| -> Vec<Vec<String>> {
        vectors.iter().map(|vector| vector.iter().map(entry).collect()).collect()
    };
    let context = json!({
        "ring": ring_declaration(&map.field, &names),
        "images": module(&map.images),
        "relations": module(&map.relations),
    });
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    let added = environment.add_template("kernel", KERNEL);
    let script = added.and_then(|()| environment.render_str(template, Serde(context)));
    script.expect("the templates are constant") + "\n"
}
