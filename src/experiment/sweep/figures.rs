//! The figures that compare the fits of a sweep.

use super::trial::{Trial, best};
use crate::Result;
use crate::experiment::folder::Output;
use crate::experiment::sweep_plan::Case;
use crate::report::{LabelledPoints, comparison_svg, gallery_svg};
use crate::samples::Quantity;

const MOST_FIELDS: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Variable {
    Kinds,
    Constraints,
    Samples,
    Degree,
}

impl Variable {
    const ALL: [Self; 4] = [Self::Kinds, Self::Constraints, Self::Samples, Self::Degree];

    fn label(self, case: &Case) -> String {
        let joined = |names: Vec<&str>| names.join(" + ");
        match self {
            Self::Kinds => joined(case.kinds.iter().map(|kind| kind.name()).collect()) + " data",
            Self::Constraints if case.constraints.is_empty() => "no constraint".into(),
            Self::Constraints => joined(case.constraints.iter().map(|c| c.name()).collect()),
            Self::Samples if case.samples == Some(1) => "1 sample".into(),
            Self::Samples => format!("{} samples", case.samples.unwrap_or(0)),
            Self::Degree => format!("degree {}", case.degree.unwrap_or(0)),
        }
    }
}

/// The trials, with their row's index, gathered by their values of these variables.
fn groups<'a>(
    trials: &'a [Trial],
    variables: &[Variable],
) -> Vec<(String, Vec<(usize, &'a Trial)>)> {
    let mut groups: Vec<(String, Vec<_>)> = Vec::new();
    for (index, trial) in trials.iter().enumerate() {
        let label = variables
            .iter()
            .map(|variable| variable.label(&trial.case))
            .collect::<Vec<_>>()
            .join(", ");
        match groups.iter_mut().find(|(known, _)| *known == label) {
            Some((_, members)) => members.push((index, trial)),
            None => groups.push((label, vec![(index, trial)])),
        }
    }
    groups
}

pub(super) fn draw(trials: &[Trial], scored: &[Quantity]) -> Result<Vec<Output>> {
    let varied: Vec<Variable> =
        Variable::ALL.into_iter().filter(|&s| groups(trials, &[s]).len() > 1).collect();
    let mut axes: Vec<Option<Variable>> = [Variable::Degree, Variable::Samples]
        .into_iter()
        .filter(|s| varied.contains(s))
        .map(Some)
        .collect();
    axes.extend(axes.is_empty().then_some(None));
    let mut outputs = Vec::new();
    for (axis, suffix) in axes.into_iter().zip(["", "_by_samples"]) {
        let mut plot = |name: &str, y_label: &str, y: &dyn Fn(&Trial) -> Option<f64>| {
            let svg = curves(trials, &varied, axis, y_label, y)?;
            outputs.push((format!("{name}{suffix}.svg"), svg.into_bytes()));
            Ok::<(), crate::Error>(())
        };
        plot("sse", "sum of squared errors at the samples", &|trial| {
            Some(trial.fit.as_ref().ok()?.summary.sse)
        })?;
        for (place, quantity) in scored.iter().enumerate() {
            let name = quantity.name();
            let is_relative =
                trials.iter().any(|t| t.scores.get(place).is_some_and(|s| s.relative.is_some()));
            let label = format!("{} {name} error", if is_relative { "relative" } else { "rms" });
            let error =
                |trial: &Trial| trial.scores.get(place).map(|s| s.relative.unwrap_or(s.rmse));
            plot(&format!("{name}_error"), &label, &error)?;
        }
    }
    outputs.push(("fields.svg".into(), gallery(trials, &varied)?.into_bytes()));
    Ok(outputs)
}

/// Along `axis`, or along the rows of the table; a curve for each value of the other variables.
fn curves(
    trials: &[Trial],
    varied: &[Variable],
    axis: Option<Variable>,
    y_label: &str,
    y: &dyn Fn(&Trial) -> Option<f64>,
) -> Result<String> {
    let others: Vec<Variable> =
        varied.iter().copied().filter(|&variable| Some(variable) != axis).collect();
    let x_label = match axis {
        Some(Variable::Degree) => "degree",
        Some(_) => "samples",
        None => "row of the table",
    };
    let x = |index: usize, case: &Case| match axis {
        Some(Variable::Degree) => case.degree,
        Some(_) => case.samples,
        None => Some(index + 1),
    };
    let series = |(label, members): (String, Vec<(usize, &Trial)>)| {
        let point =
            |&(index, trial): &(usize, &Trial)| Some((x(index, &trial.case)? as f64, y(trial)?));
        let mut points: Vec<(f64, f64)> = members.iter().filter_map(point).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        LabelledPoints { label, points }
    };
    comparison_svg(
        "",
        x_label,
        y_label,
        &groups(trials, &others).into_iter().map(series).collect::<Vec<_>>(),
    )
}

/// Every field if they are few; else the best for each value of as many variables as there is
/// room for.
fn gallery(trials: &[Trial], varied: &[Variable]) -> Result<String> {
    let mut ways = (0..=varied.len()).rev().map(|count| groups(trials, &varied[..count]));
    let groups = ways.find(|groups| groups.len() <= MOST_FIELDS).unwrap_or_default();
    let panel = |(_, members): (String, Vec<(usize, &'_ Trial)>)| {
        best(members.into_iter()).map(|(index, _)| index)
    };
    let titled = groups.into_iter().filter_map(panel).filter_map(|index| {
        let labels: Vec<String> =
            varied.iter().map(|variable| variable.label(&trials[index].case)).collect();
        Some((labels.join(", "), trials[index].fit.as_ref().ok()?))
    });
    gallery_svg(&titled.collect::<Vec<_>>())
}
