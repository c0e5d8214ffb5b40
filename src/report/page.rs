//! `report.html`: one file, with no scripts and nothing to fetch.

use clap::ValueEnum;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::draw::rounded;
use super::{Evidence, Figure, Subject, words};
use crate::fit::{DegreeError, Fit, SourceDiagnostics};
use crate::{Error, Result};

const TEMPLATE: &str = include_str!("../../templates/report.html");

pub(crate) struct Page<'a> {
    pub(crate) title: &'a str,
    pub(crate) fit: &'a Fit,
    pub(crate) length_unit: Option<&'a str>,
    pub(crate) speed_unit: Option<&'a str>,
    /// Plain sentences about the input: files read, rows dropped.
    pub(crate) notes: &'a [String],
}

pub(crate) fn html(page: &Page) -> Result<String> {
    let Fit { field, summary, diagnostics, .. } = page.fit;
    let evidence = &Evidence::of(page.fit, page.length_unit, page.speed_unit);
    let subject = Subject { field, evidence, slices: &[], show_samples: true, fine: false };
    let figures = Figure::value_variants().par_iter().filter(|&&f| subject.obstacle(f).is_none());
    let figures = figures.map(|&figure| {
        let (heading, caption) = describe(figure, field.dimension());
        Ok(json!({ "heading": heading, "caption": caption, "svg": subject.draw(figure)?.to_svg() }))
    });
    let source =
        |s: &SourceDiagnostics| json!([s.name, s.quantity.name(), s.used, s.outside, s.wild.len()]);
    let degree = |e: &DegreeError| {
        let predicted = e.predicted_rmse.map_or("–".into(), |error| rounded(error, 4));
        json!([e.degree, e.dimension, rounded(e.rmse, 4), predicted])
    };
    let context = json!({
        "title": page.title,
        "version": env!("CARGO_PKG_VERSION"),
        "warnings": summary.warnings,
        "paragraphs": words::paragraphs(page),
        "notes": page.notes,
        "figures": figures.collect::<Result<Vec<_>>>()?,
        "numbers": numbers(json!(summary)),
        "sources": diagnostics.sources.iter().map(source).collect::<Vec<_>>(),
        "degrees": diagnostics.by_degree.iter().map(degree).collect::<Vec<_>>(),
    });
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    // The name's ending turns on escaping.
    let rendered = environment.render_named_str("report.html", TEMPLATE, Serde(&context));
    rendered.map_err(|e| Error::failure(format!("cannot write the report: {e}")))
}

/// The entries of the summary that hold a single value.
fn numbers(summary: Value) -> Vec<(String, String)> {
    let entry = |(key, value): (&String, &Value)| {
        let text = match value {
            Value::Number(number) if number.is_f64() => rounded(number.as_f64()?, 6),
            Value::Number(number) => number.to_string(),
            _ => value.as_str()?.to_string(),
        };
        Some((key.clone(), text))
    };
    summary.as_object().into_iter().flatten().filter_map(entry).collect()
}

fn describe(figure: Figure, dimension: usize) -> (&'static str, &'static str) {
    match (figure, dimension) {
        (Figure::View, _) => ("Streamlines", "Streamlines through the domain, coloured by speed."),
        (Figure::Flow, 1) => ("Field", "The field along the interval."),
        (Figure::Flow, 2) => ("Flow", "Evenly spaced streamlines over speed."),
        (Figure::Flow, _) => (
            "Slices",
            "Speed on three planes through the middle. The lines follow the part of the velocity \
             that lies in the plane.",
        ),
        (Figure::Vorticity, 2) => ("Vorticity", "Red turns anticlockwise and blue clockwise."),
        (Figure::Vorticity, _) => {
            ("Vorticity", "The component along the axis that crosses each plane.")
        }
        (Figure::Residuals, _) => (
            "Residuals",
            "What the field leaves of each sample. Noise shows no pattern; a pattern means that the \
             flow has features which the field cannot follow.",
        ),
        (Figure::Uncertainty, _) => (
            "Uncertainty",
            "The posterior standard deviation of the velocity, its components added in quadrature.",
        ),
        (Figure::Errors, _) => (
            "Error against degree",
            "The curves are for plain least squares. The error at the samples can only fall with the \
             degree; the cross-validated error turns up where the field starts to follow the noise.",
        ),
    }
}
