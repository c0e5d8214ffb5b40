//! Scripts for Singular, from the templates. They hold only numbers that we formatted.

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde_json::{Value, json};

use crate::algebra::notation::{GENERATOR, Notation};
use crate::algebra::number::Rational;
use crate::algebra::{Field, Vector};
use crate::syzygy::ModuleMap;

const SYZYGIES: &str = include_str!("../../../templates/syzygies.sing");
const RESOLUTION: &str = include_str!("../../../templates/resolution.sing");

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

pub(super) fn syzygies<F: Field>(map: &ModuleMap<F>) -> String {
    let names = variable_names(map.variables);
    let context = json!({
        "ring": ring_declaration(&map.field, &names),
        "images": module(&map.field, &map.images, &names),
        "relations": module(&map.field, &map.relations, &names),
    });
    render(SYZYGIES, context)
}

pub(super) fn resolution<F: Field>(
    field: &F,
    variables: usize,
    generators: &[Vector<F>],
) -> String {
    let names = variable_names(variables);
    let context = json!({
        "ring": ring_declaration(field, &names),
        "generators": module(field, generators, &names),
    });
    render(RESOLUTION, context)
}

fn module<F: Field>(field: &F, vectors: &[Vector<F>], names: &[String]) -> Vec<Vec<String>> {
    let entry = |polynomial| Notation::Singular.polynomial(field, polynomial, names);
    vectors.iter().map(|vector| vector.iter().map(entry).collect()).collect()
}

fn render(template: &str, context: Value) -> String {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.render_str(template, Serde(context)).expect("the templates are constant") + "\n"
}
