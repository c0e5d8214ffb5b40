//! The figures that are charts.

use super::Subject;
use super::draw::{Chart, Curve, Drawing, Mark};
use super::evidence::{Group, samples_label};
use crate::Result;
use crate::field::Field;
use crate::fit::{Fit, Quantity};

/// One curve of a comparison.
pub(crate) struct Series {
    pub(crate) label: String,
    pub(crate) points: Vec<(f64, f64)>,
}

pub(crate) fn comparison_svg(
    title: &str,
    x_label: &str,
    y_label: &str,
    series: &[Series],
) -> Result<String> {
    let curve = |s: &Series| Curve::new(&s.label, Mark::LineAndDots, s.points.iter().copied());
    let chart = Chart {
        title: Some(title.to_string()).filter(|title| !title.is_empty()),
        x: (x_label, None),
        y: (y_label, None),
        allow_logarithms: true,
        curves: series.iter().map(curve).collect(),
    };
    Ok(chart.draw().to_svg())
}

pub(super) fn errors(subject: &Subject) -> Drawing {
    let rows = || subject.evidence.by_degree.iter();
    let at_samples = || rows().filter_map(|&(degree, error, _)| Some((degree as f64, error?)));
    // Overfitting can reach ten decades, which would flatten all that matters.
    let ceiling = 100.0 * at_samples().map(|(_, error)| error).fold(0.0, f64::max);
    let elsewhere = rows().filter_map(|&(degree, _, error)| Some((degree as f64, error?)));
    let degree = subject.field.degree() as f64;
    let smoothed = subject.evidence.smoothed_error.map(|error| (degree, error));
    let curves = vec![
        Curve::new("degree used", Mark::Upright, [(degree, 0.0)]),
        Curve::new("at the samples", Mark::LineAndDots, at_samples()),
        Curve::new("cross-validated", Mark::LineAndDots, elsewhere.take_while(|p| p.1 <= ceiling)),
        Curve::new("cross-validated, with smoothing", Mark::Dots, smoothed),
    ];
    let (x, y) = (("degree", None), ("rms error", None));
    Chart { x, y, allow_logarithms: true, curves, ..Chart::default() }.draw()
}

/// For each quantity, the field against the samples, component by component.
pub(super) fn residuals(subject: &Subject) -> Drawing {
    let chart = |group: &Group| {
        let width = group.samples.first().map_or(0, |sample| sample.value.len());
        let name = |q: usize| match (group.quantity, width) {
            (_, 1) => samples_label(group.samples.len(), group.used),
            (Quantity::Velocity, ..=3) => ["u", "v", "w"][q].to_string(),
            (Quantity::Velocity, _) => format!("u{}", q + 1),
            _ => super::figure::AXES[q].to_string(),
        };
        let component = |q: usize| {
            let pairs = group.samples.iter().map(|s| (s.value[q] - s.residual[q], s.residual[q]));
            Curve::new(name(q), Mark::Dots, pairs)
        };
        let unit = subject.evidence.unit(group.quantity);
        let thinned = width > 1 && group.samples.len() < group.used;
        let chart = Chart {
            title: thinned.then(|| samples_label(group.samples.len(), group.used)),
            x: (&format!("fitted {}", group.quantity.name()), unit.as_deref()),
            y: ("sample − field", unit.as_deref()),
            curves: (0..width).map(component).collect(),
            ..Chart::default()
        };
        chart.draw()
    };
    Drawing::table(&subject.evidence.groups.iter().map(chart).collect::<Vec<_>>(), 1)
}

/// Points from end to end of a one-dimensional domain.
fn abscissae(field: &Field) -> Vec<f64> {
    let bounds = field.polytope().bounding_box();
    (0..=400)
        .map(|i| bounds.min[0] + (bounds.max[0] - bounds.min[0]) * f64::from(i) / 400.0)
        .collect()
}

fn graph(label: &str, field: &Field) -> Curve {
    let xs = abscissae(field);
    Curve::new(label, Mark::Line, xs.iter().copied().zip(field.velocities(&xs)))
}

fn against_x(subject: &Subject, name: &str, curves: Vec<Curve>) -> Drawing {
    let x = ("x", subject.evidence.length_unit.as_deref());
    Chart { x, y: (name, subject.evidence.speed_unit.as_deref()), curves, ..Chart::default() }
        .draw()
}

/// A one-dimensional field with its samples.
pub(super) fn profile(subject: &Subject) -> Result<Drawing> {
    let field = subject.field;
    let mut curves = vec![graph("field", field)];
    if field.has_uncertainty() {
        let deviations = field.standard_deviations(&abscissae(field))?;
        let edge = |factor: f64| {
            curves[0].points.iter().zip(&deviations).map(move |((x, u), s)| (*x, u + factor * s))
        };
        let band = Curve::new("95% band", Mark::Band, edge(1.96).chain(edge(-1.96).rev()));
        curves.insert(0, band);
    }
    let groups = subject.evidence.groups.iter();
    for group in groups.filter(|g| subject.show_samples && g.quantity == Quantity::Velocity) {
        let points = group.samples.iter().map(|sample| (sample.position[0], sample.value[0]));
        curves.push(Curve::new(samples_label(group.samples.len(), group.used), Mark::Dots, points));
    }
    Ok(against_x(subject, "u", curves))
}

pub(super) fn deviation(subject: &Subject) -> Result<Drawing> {
    let xs = abscissae(subject.field);
    let points = xs.iter().copied().zip(subject.field.standard_deviations(&xs)?);
    Ok(against_x(subject, "standard deviation", vec![Curve::new("", Mark::Line, points)]))
}

/// Several one-dimensional fields on one pair of axes.
pub(super) fn profiles(fits: &[(String, &Fit)]) -> Drawing {
    let curves = fits.iter().map(|(label, fit)| graph(label, &fit.field)).collect();
    Chart { x: ("x", None), y: ("u", None), curves, ..Chart::default() }.draw()
}
