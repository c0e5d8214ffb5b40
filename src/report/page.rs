//! `report.html`, and the public face of everything that shows a fit.

use clap::ValueEnum;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::data::FigureData;
use super::draw::{Drawing, Picture, rounded};
use super::figure::{draw, refusal};
use super::map::COARSE;
use super::options::{Figure, PlotOptions};
use super::record::{Record, SeriesFrame};
use super::scene::Scene;
use super::words;
use crate::domain::Coordinates;
use crate::fit::{Fit, SourceDiagnostics};
use crate::method::DegreeError;
use crate::{Error, Result};

const TEMPLATE: &str = include_str!("../../templates/report.html");

/// A fit as it is shown to people: on a page, in words, or in one figure with its samples.
#[must_use]
pub struct Report<'a> {
    fit: &'a Fit,
    title: String,
    data: FigureData,
    notes: Vec<String>,
    /// The frames of a series, and whether they have times. The fit is then the first frame.
    frames: Option<(&'a [SeriesFrame<'a>], bool)>,
}

impl<'a> Report<'a> {
    /// With a plain title and no units.
    pub fn new(fit: &'a Fit) -> Self {
        Self {
            fit,
            title: "Fitted flow".into(),
            data: FigureData::of(fit),
            notes: Vec::new(),
            frames: None,
        }
    }

    /// Sets the page's heading.
    pub fn with_title(self, title: &str) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Names the units, such as `m` and `m/s`. Nothing is converted, and a geographic fit keeps those two.
    pub fn with_units(mut self, length: Option<&str>, speed: Option<&str>) -> Self {
        if self.fit.field.domain().coordinates() != Coordinates::Geographic {
            (self.data.length_unit, self.data.speed_unit) =
                (length.map(Into::into), speed.map(Into::into));
        }
        self
    }

    /// Adds sentences about the input, such as the files read.
    pub fn with_notes(self, notes: &[String]) -> Self {
        Self { notes: notes.to_vec(), ..self }
    }

    /// Makes it the report of a series. Without `is_timed`, the frames' times are their numbers.
    pub(crate) fn with_frames(self, frames: &'a [SeriesFrame], is_timed: bool) -> Self {
        Self { frames: Some((frames, is_timed)), ..self }
    }

    /// The domain, the method and the errors in plain words.
    pub fn paragraphs(&self) -> Vec<String> {
        words::paragraphs(self.fit, &self.data)
    }

    /// Draws one figure, with the samples and the units.
    pub fn plot(&self, options: &PlotOptions) -> Result<Picture> {
        self.data.plot(&self.fit.field, options)
    }

    /// The text of `figures.json`.
    pub(crate) fn figure_data(&self) -> Result<String> {
        serde_json::to_string(&self.data).map_err(|e| Error::failure(e.to_string()))
    }

    /// The page: one file, with no scripts and nothing to fetch.
    pub fn html(&self) -> Result<String> {
        let Fit { summary, diagnostics, .. } = self.fit;
        let (headline, subject) = match self.frames {
            Some((frames, _)) => {
                (words::series_headline(frames, self.fit, &self.data), "The first frame")
            }
            None => (words::headline(self.fit, &self.data), "The fit"),
        };
        let source = |s: &SourceDiagnostics| {
            json!([s.name, s.quantity.name(), s.used, s.outside, s.outliers.len()])
        };
        let degree = |e: &DegreeError| {
            let predicted = e.predicted_rmse.map_or("–".into(), |error| rounded(error, 4));
            json!([e.degree, e.dimension, rounded(e.rmse, 4), predicted])
        };
        let context = json!({
            "title": self.title,
            "version": env!("CARGO_PKG_VERSION"),
            "warnings": summary.warnings,
            "headline": headline,
            "subject": subject,

            "paragraphs": self.paragraphs(),
            "notes": self.notes,
            "figures": self.figures()?,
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

    fn figures(&self) -> Result<Vec<Value>> {
        let entry = |heading: &str, caption: &str, drawing: Drawing| json!({ "heading": heading, "caption": caption, "svg": drawing.to_svg() });
        let (field, data, mut entries) = (&self.fit.field, &self.data, Vec::new());
        let record = match self.frames {
            Some((frames, is_timed)) => Some(Record::of_series(frames, is_timed)?),
            None => Record::of_fit(self.fit)?,
        };
        if let Some(record) = record {
            let caption = "Streamlines over speed, at times spread through the record.";
            entries.extend(record.strip(data)?.map(|strip| entry("Snapshots", caption, strip)));
            let caption = "A peak of the error marks a time that the field follows poorly.";
            entries.push(entry("Through the record", caption, record.charts()));
        }
        let options = PlotOptions::default();
        let scene = Scene::new(field, data, &options, COARSE)?;
        // Lyapunov exponents take longer than the rest together, and need a time to be chosen.
        let is_shown = |f: &&Figure| {
            **f != Figure::Lyapunov
                && (**f != Figure::W || field.leaves_the_plane())
                && refusal(**f, field, data).is_none()
        };
        let drawn = Figure::value_variants().par_iter().filter(is_shown).map(|&figure| {
            let (heading, mut caption) = describe(figure, field.dimension());
            if figure == Figure::Residuals && self.fit.diagnostics.is_average {
                caption = "What the mean leaves of each instant: the turbulence.";
            } else if figure == Figure::Walls && !field.resolves_wall_shear() {
                caption = "The pressure alone: the samples do not resolve the shear.";
            }
            let of = if self.frames.is_some() { ", in the first frame" } else { "" };
            Ok(entry(&format!("{heading}{of}"), caption, draw(figure, &scene)?))
        });
        entries.extend(drawn.collect::<Result<Vec<_>>>()?);
        Ok(entries)
    }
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
        (Figure::Pressure, _) => (
            "Pressure",
            "Streamlines over the pressure, counted from the level that the scale names, or else from \
             its mean.",
        ),
        (Figure::Walls, 2) => (
            "Loads on the walls",
            "Shear is positive where the fluid drags the wall onward, with the fluid on the left.",
        ),
        (Figure::Walls, _) => ("Loads on the walls", "On the closed walls that face the eye."),
        (Figure::Tke, 2) => (
            "Turbulent kinetic energy",
            "Streamlines over (uu + vv)/2, the part of the energy that lies in the plane.",
        ),
        (Figure::Tke, _) => ("Turbulent kinetic energy", "Streamlines over (uu + vv + ww)/2."),
        (Figure::Stress, _) => (
            "Reynolds stresses",
            "The covariances of the velocity's fluctuations: uv is +⟨u′v′⟩, and so on.",
        ),
        (Figure::W, _) => (
            "Across the plane",
            "Streamlines over the third component, which about an axis is the swirl.",
        ),
        (Figure::Lyapunov, _) => ("Lyapunov exponent", "Ridges part particles of different fates."),
        (Figure::Errors, _) => (
            "Error against degree",
            "The curves are for plain least squares. The error at the samples can only fall with the \
             degree; the cross-validated error turns up where the field starts to follow the noise.",
        ),
    }
}
