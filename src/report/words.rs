//! The summary of a fit in plain words.

use super::draw::rounded;
use super::{Page, walls};
use crate::domain::WallCondition;
use crate::field::Field;

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn listed(items: &[String]) -> String {
    match items {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}

pub(crate) fn paragraphs(page: &Page) -> Vec<String> {
    [vec![domain(&page.fit.field)], method(page), quality(page)]
        .iter()
        .map(|p| p.join(" "))
        .collect()
}

fn domain(field: &Field) -> String {
    let kinds: Vec<_> =
        field.polytope().facets.iter().filter(|f| f.wall.is_some()).map(walls::kind).collect();
    let mut counts = std::collections::BTreeMap::new();
    kinds.into_iter().for_each(|kind| *counts.entry(kind).or_insert(0) += 1);
    let walls: Vec<String> = counts.into_iter().rev().map(|(kind, n)| counted(n, kind)).collect();
    let walls = if walls.is_empty() { "no walls".into() } else { listed(&walls) };
    let dimensions = counted(field.dimension(), "dimension");
    if field.domain().is_bounded() {
        format!("The domain is in {dimensions} and has {walls}.")
    } else {
        format!(
            "The domain is in {dimensions} and is unbounded. Around the samples it has {walls}."
        )
    }
}

fn method(page: &Page) -> Vec<String> {
    let summary = &page.fit.summary;
    let constraints: Vec<String> =
        page.fit.field.constraints().iter().map(|c| c.name().into()).collect();
    let mut sentences = vec![format!(
        "The field is a polynomial of degree {}, fitted to {} within a space of dimension {}.",
        summary.degree,
        counted(summary.samples_used, "sample"),
        summary.dimension
    )];
    if !constraints.is_empty() {
        sentences.push(format!("It is {}.", listed(&constraints)));
    }
    match summary.degree_choice.as_str() {
        "tolerance" => sentences.push("That degree is the lowest that meets the tolerance.".into()),
        "automatic" => sentences.push("The degree was chosen from the data.".into()),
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
        let wild = counted(summary.samples_down_weighted, "sample");
        sentences.push(format!("It gave little weight to {wild} that looked wild."));
    }
    sentences
}

fn quality(page: &Page) -> Vec<String> {
    let summary = &page.fit.summary;
    let unit = page.speed_unit.map_or(String::new(), |unit| format!(" {unit}"));
    let mut sentences = vec![format!("The rms speed is {}{unit}.", rounded(summary.rms_speed, 3))];
    let sources = &page.fit.diagnostics.sources;
    let weighted = sources.iter().any(|source| !source.preview.sigma.is_empty());
    let speeds = sources.iter().all(|source| source.quantity == crate::fit::Quantity::Velocity);
    let error = |value: f64| match (rounded(value, 3), value / summary.rms_speed) {
        (text, _) if weighted => format!("{text} times their sigma"),
        (text, share) if speeds && (1e-5..10.0).contains(&share) => {
            format!("{text}{unit} ({}% of the rms speed)", rounded(100.0 * share, 2))
        }
        (text, _) if speeds => format!("{text}{unit}"),
        (text, _) => text,
    };
    let wild = if summary.samples_down_weighted > 0 { ", wild ones included," } else { "" };
    sentences.push(format!(
        "The rms difference between samples{wild} and field is {}.",
        error(summary.rmse)
    ));
    if let Some(expected) = summary.cross_validated_rmse {
        sentences.push(format!("At new samples, expect {}.", error(expected)));
    }
    if let Some(noise) = summary.noise {
        sentences
            .push(format!("The noise in each component of the samples is about {}.", error(noise)));
    }
    if page.fit.field.polytope().facets.iter().any(|facet| facet.condition != WallCondition::Open) {
        let leak = rounded(summary.wall_leak, 2);
        sentences
            .push(format!("Flow through the closed walls is at most {leak} of the rms speed."));
    }
    sentences
}
