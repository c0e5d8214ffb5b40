//! Small helpers of the tests and their messages.

pub(super) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// As a flag takes them, to four digits of `size`.
pub(super) fn listed(numbers: &[f64], size: f64) -> String {
    let decimals = (4.0 - size.log10().floor()).max(0.0) as usize;
    let rounded = |x: &f64| (format!("{x:.decimals$}").parse().unwrap_or(*x) + 0.0).to_string();
    numbers.iter().map(rounded).collect::<Vec<_>>().join(",")
}
