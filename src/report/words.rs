//! The summary of a fit in plain words.

use super::data::FigureData;
use super::draw::rounded;
use super::record::SeriesFrame;
use super::wall_kind::{WallKind, has_closed_walls};
use crate::domain::Coordinates;
use crate::field::Field;
use crate::fit::{Fit, Summary};
use crate::formats::text::dates;
use crate::linalg::norm;
use crate::method::Method;
use crate::prose::listed;
use crate::samples::Quantity;

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) fn paragraphs(fit: &Fit, data: &FigureData) -> Vec<String> {
    [
        [domain(&fit.field)].into_iter().chain(coordinates(&fit.field)).collect(),
        method(fit),
        quality(fit, data),
    ]
    .iter()
    .map(|p| p.join(" "))
    .collect()
}

fn domain(field: &Field) -> String {
    let region = field.region();
    let of_container = region
        .walls()
        .iter()
        .zip(0..)
        .filter(|(w, _)| !w.is_clip && !w.is_axis && w.obstacle.is_none());
    let kinds = of_container.map(|(_, wall)| WallKind::of(region, wall).name());
    let mut counts = std::collections::BTreeMap::new();
    kinds.for_each(|kind| *counts.entry(kind).or_insert(0) += 1);
    let mut walls: Vec<String> =
        counts.into_iter().rev().map(|(kind, n)| counted(n, kind)).collect();
    let obstacles = region.obstacle_names().len();
    walls.extend((obstacles > 0).then(|| counted(obstacles, "obstacle")));
    let walls = if walls.is_empty() { "no walls".into() } else { listed(&walls, "and") };
    let dimensions = counted(field.dimension(), "dimension");
    if field.domain().is_bounded() {
        format!("The domain is in {dimensions} and has {walls}.")
    } else {
        format!(
            "The domain is in {dimensions} and is unbounded. Around the samples it has {walls}."
        )
    }
}

fn coordinates(field: &Field) -> Option<String> {
    let (region, coordinates) = (field.region(), field.domain().coordinates());
    if let Some(radius) = coordinates.radius() {
        let [axis, radius] = [1 - radius, radius].map(|q| coordinates.names()[q]);
        return Some(format!("It is axisymmetric about {axis}, with {radius} for the radius."));
    }
    (coordinates == Coordinates::Geographic).then(|| {
        let bounds = region.bounding_box();
        let stretch = |corner: &Vec<f64>| (coordinates.aspect(corner) / coordinates.aspect(&region.middle()) - 1.0).abs();
        format!(
            "It is {} km across, on a sphere, where speeds and derivatives are true. Only the smoothing \
             takes it for flat, which misjudges lengths from east to west by up to {}%.",
            rounded(region.length() / 1e3, 3),
            rounded(100.0 * stretch(&bounds.min).max(stretch(&bounds.max)), 2)
        )
    })
}

/// As a date, if it looks like one.
pub(super) fn moment(time: f64, digits: usize) -> String {
    dates::printed(time).unwrap_or_else(|| rounded(time, digits))
}

fn method(fit: &Fit) -> Vec<String> {
    let summary = &fit.summary;
    let constraints: Vec<String> =
        fit.field.constraints().iter().map(|c| c.name().into()).collect();
    let (degree, samples) = (summary.degree, counted(summary.samples_used, "sample"));
    let is_polynomial = fit.field.method() == Method::Polynomial;
    let kind = if is_polynomial { "polynomial" } else { "spline" };
    let mut sentences = vec![format!(
        "The field is a {kind} of degree {degree}, fitted to {samples} within a space of dimension {}.",
        summary.dimension
    )];
    if summary.wall_moved > 0.0 {
        let moved = rounded(summary.wall_moved, 2);
        sentences.push(format!("Making the walls smooth moved them by up to {moved}."));
    }
    if !constraints.is_empty() {
        sentences.push(format!("It is {}.", listed(&constraints, "and")));
    }
    if fit.field.leaves_the_plane() {
        sentences.push("Its component across the plane, w, is fitted too.".into());
    }
    if fit.diagnostics.is_average {
        sentences.push(
            "It is the mean of those instants, and their scatter gives the Reynolds stresses."
                .into(),
        );
    }
    sentences.extend(record(&fit.field).map(|times| format!("It changes over the times {times}.")));
    if let Some((viscosity, imbalance)) = summary.viscosity.zip(summary.momentum_imbalance) {
        let (viscosity, share) = (rounded(viscosity, 3), rounded(100.0 * imbalance, 2));
        let is_turbulent = fit.field.fluid().is_some_and(|fluid| fluid.turbulent);
        let averaged = if is_turbulent { "Reynolds-averaged " } else { "" };
        sentences.push(format!(
            "With its pressure and a viscosity of {viscosity}, it meets the {averaged}Navier–Stokes equations to {share}%."
        ));
    }
    match summary.degree_choice.as_str() {
        "tolerance" => sentences.push("That degree is the lowest that meets the tolerance.".into()),
        "automatic" if is_polynomial => {
            sentences.push("The degree was chosen from the data.".into())
        }
        _ => {}
    }
    sentences.push(match &summary.smoothing {
        Some(prior) => format!(
            "Smoothing leaves about {:.0} parameters to the samples. Its prior is: {prior}.",
            summary.effective_parameters
        ),
        None => "There is no smoothing.".into(),
    });
    if summary.samples_dropped > 0 {
        sentences.push(format!("The fit left out {}.", counted(summary.samples_dropped, "sample")));
    }
    if summary.samples_down_weighted > 0 {
        let outliers = counted(summary.samples_down_weighted, "sample");
        sentences
            .push(format!("It gave little weight to {outliers} that stood out from the rest."));
    }
    sentences
}

/// A speed with its unit.
fn speed(value: f64, data: &FigureData) -> String {
    rounded(value, 3) + &data.speed_unit.as_ref().map_or(String::new(), |unit| format!(" {unit}"))
}

/// An error of the samples, in their own terms and as a share of a typical speed.
fn error(value: f64, fit: &Fit, data: &FigureData, typical: Option<f64>) -> String {
    let sources = || fit.diagnostics.sources.iter().filter(|s| s.quantity != Quantity::Pressure);
    if sources().any(|source| !source.preview.sigma.is_empty()) {
        return format!("{} times their sigma", rounded(value, 3));
    }
    if sources().any(|source| !source.quantity.is_speed()) {
        return rounded(value, 3);
    }
    match typical.map(|typical| value / typical) {
        Some(share) if (1e-5..10.0).contains(&share) => {
            format!(
                "{} ({}% of the samples' rms speed)",
                speed(value, data),
                rounded(100.0 * share, 2)
            )
        }
        _ => speed(value, data),
    }
}

/// As a speed and a percentage, whatever the samples measure.
fn expected(summary: &Summary, data: &FigureData) -> Option<String> {
    let (error, own) = (summary.expected_error?, summary.sample_rms_speed);
    let (typical, whose) = own.map_or((summary.rms_speed, "the"), |own| (own, "the samples'"));
    let share = (typical > 0.0).then(|| rounded(100.0 * error / typical, 2));
    Some(
        speed(error, data)
            + &share.map_or(String::new(), |share| format!(" ({share}% of {whose} rms speed)")),
    )
}

fn expected_of_pressure(summary: &Summary) -> Option<String> {
    Some(format!("{}% of its variation", rounded(100.0 * summary.expected_pressure_error?, 2)))
}

fn turbulent_energy(summary: &Summary, data: &FigureData) -> Option<String> {
    let unit = data.stress_unit().map_or(String::new(), |unit| format!(" {unit}"));
    Some(rounded(summary.turbulent_kinetic_energy?, 3) + &unit)
}

/// The rms of what the pressure leaves of the taps.
fn error_at_taps(fit: &Fit) -> Option<String> {
    let taps = fit.diagnostics.sources.iter().filter(|s| s.quantity == Quantity::Pressure);
    let residuals = Vec::from_iter(taps.flat_map(|source| &source.residuals).copied());
    (!residuals.is_empty()).then(|| rounded(norm(&residuals) / (residuals.len() as f64).sqrt(), 2))
}

fn quality(fit: &Fit, data: &FigureData) -> Vec<String> {
    let (summary, error) = (&fit.summary, |value| error(value, fit, data, data.sample_speed));
    let aside = if summary.samples_down_weighted > 0 { ", outliers included," } else { "" };
    let leak = rounded(summary.wall_leak, 2);
    let sentences = [
        Some(format!("The rms speed is {}.", speed(summary.rms_speed, data))),
        Some(format!(
            "The rms difference between samples{aside} and field is {}.",
            error(summary.rmse)
        )),
        expected(summary, data).map(|e| format!("Between the samples, expect an error of {e}.")),
        expected_of_pressure(summary).map(|e| format!("That of the pressure is {e}.")),
        error_at_taps(fit).map(|e| format!("The rms difference between taps and pressure is {e}.")),
        turbulent_energy(summary, data)
            .map(|k| format!("The mean turbulent kinetic energy is {k}.")),
        summary
            .noise
            .map(|e| format!("The noise in each component of the samples is about {}.", error(e))),
        has_closed_walls(&fit.field)
            .then(|| format!("Flow through the closed walls is at most {leak} of the rms speed.")),
    ];
    let forces = forces(fit).map(|(name, force)| format!("The {name} is {force}."));
    sentences.into_iter().flatten().chain(forces).collect()
}

fn record(field: &Field) -> Option<String> {
    field.time_range().map(|(first, last)| format!("{} to {}", moment(first, 9), moment(last, 9)))
}

/// Each force's name and its components.
fn forces(fit: &Fit) -> impl Iterator<Item = (String, String)> {
    let mean = if fit.field.time_range().is_some() { "mean " } else { "" };
    let Summary { forces, force_std, force_coefficients, .. } = &fit.summary;
    let written = |vector: &Vec<f64>, digits: usize| {
        format!("({})", Vec::from_iter(vector.iter().map(|&x| rounded(x, digits))).join(", "))
    };
    let forces = forces.iter().flatten().map(move |(name, force)| {
        let deviation = force_std.iter().flat_map(|all| all.get(name));
        let deviation: String = deviation.map(|own| format!(" ± {}", written(own, 2))).collect();
        (format!("{mean}force on {name}"), written(force, 3) + &deviation)
    });
    let coefficients = force_coefficients.iter().flatten();
    forces.chain(
        coefficients.map(move |(name, own)| {
            (format!("{mean}force coefficient of {name}"), written(own, 3))
        }),
    )
}

/// The few numbers that matter most, each with its name.
pub(super) fn headline(fit: &Fit, data: &FigureData) -> Vec<(String, String)> {
    let (summary, error) = (&fit.summary, |value| error(value, fit, data, data.sample_speed));
    let mut samples = format!("{} used", summary.samples_used);
    for (count, fate) in
        [(summary.samples_dropped, "left out"), (summary.samples_down_weighted, "down-weighted")]
    {
        samples.extend((count > 0).then(|| format!(", {count} {fate}")));
    }
    let at_samples =
        if fit.diagnostics.is_average { "scatter of the samples" } else { "error at the samples" };
    let leak = || format!("{} of the rms speed", rounded(summary.wall_leak, 2));
    let rows = [
        ("samples", Some(samples)),
        ("times", record(&fit.field)),
        ("rms speed", Some(speed(summary.rms_speed, data))),
        ("turbulent kinetic energy", turbulent_energy(summary, data)),
        (at_samples, Some(error(summary.rmse))),
        ("error between the samples", expected(summary, data)),
        ("error of the pressure", expected_of_pressure(summary)),
        ("error at the taps", error_at_taps(fit)),
        ("noise in a component", summary.noise.map(error)),
        ("flow through closed walls", has_closed_walls(&fit.field).then(leak)),
        ("viscosity", summary.viscosity.map(|viscosity| rounded(viscosity, 3))),
    ];
    rows.into_iter()
        .filter_map(|(name, text)| Some((name.into(), text?)))
        .chain(forces(fit))
        .collect()
}

/// The headline of a series, whose first fit tells what kind of samples it has.
pub(super) fn series_headline(
    frames: &[SeriesFrame],
    first: &Fit,
    data: &FigureData,
) -> Vec<(String, String)> {
    let range = |value: &dyn Fn(&Summary) -> Option<f64>, text: &dyn Fn(f64) -> String| {
        let values = || frames.iter().filter_map(|frame| value(frame.summary));
        let (least, most) = (text(values().reduce(f64::min)?), text(values().reduce(f64::max)?));
        Some(if least == most { least } else { format!("{least} to {most}") })
    };
    // No percentages, since each frame has a speed of its own.
    let error = |value| error(value, first, data, None);
    let warned = frames.iter().filter(|frame| !frame.summary.warnings.is_empty()).count();
    let rows = [
        ("frames", Some(format!("{} fitted, {warned} with warnings", frames.len()))),
        ("samples in a frame", range(&|s| Some(s.samples_used as f64), &|n| n.to_string())),
        ("rms speed", range(&|s| Some(s.rms_speed), &|value| speed(value, data))),
        ("error at the samples", range(&|s| Some(s.rmse), &error)),
        ("error between the samples", range(&|s| s.expected_error, &|value| speed(value, data))),
    ];
    rows.into_iter().filter_map(|(name, text)| Some((name.into(), text?))).collect()
}
