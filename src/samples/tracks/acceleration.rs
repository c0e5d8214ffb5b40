//! Accelerations, from parabolas through a few positions (Savitzky and Golay, 1964).
//!
//! The smoother's would be shrunk towards zero by its prior, and a pressure with them. These have no
//! such bias, and the fit averages their noise over many particles.

/// The second derivative of the least-squares parabola through three or more points.
pub(super) fn of_parabola(times: &[f64], positions: &[f64]) -> f64 {
    let count = times.len() as f64;
    let middle = times.iter().sum::<f64>() / count;
    let moment = |power: i32| times.iter().map(|t| (t - middle).powi(power)).sum::<f64>();
    let (slope, offset) = (moment(3) / moment(2), moment(2) / count);
    // The part of a square that no line has.
    let bends = times.iter().map(|t| (t - middle) * (t - middle - slope) - offset);
    let projection: f64 = bends.clone().zip(positions).map(|(b, x)| b * (x - positions[0])).sum();
    2.0 * projection / bends.map(|bend| bend * bend).sum::<f64>()
}
