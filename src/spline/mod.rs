//! Splines times the walls: any shape, dense samples, pressure and time. `docs/splines.md` has the
//! method.

mod estimator;
mod field;
mod intake;
mod learn;
mod model;
mod solve;
mod space;
mod windows;

pub(crate) use self::estimator::SplineEstimator;
pub(crate) use self::field::SplineField;

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    static ALL: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_string(), v.parse().ok()?)))
            .collect()
    });
    ALL.iter().find(|(k, _)| k == name).map_or(default, |(_, v)| *v)
}

pub(crate) fn trace(text: impl FnOnce() -> String) {
    static START: std::sync::LazyLock<std::time::Instant> =
        std::sync::LazyLock::new(std::time::Instant::now);
    if knob("TRACE", 0.0) > 0.0 {
        eprintln!("{:6.2} {}", START.elapsed().as_secs_f64(), text());
    }
}
