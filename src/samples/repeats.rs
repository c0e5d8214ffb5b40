//! Rows that only copy others, as overlapping exports and shared mesh nodes give. Left in, they
//! would pass for proof that there is no noise.

use super::Samples;
use crate::linalg::dot;

/// Copies may have been printed with different digits: this much of the region's size apart, and
/// this much of their own size different.
const SAME_PLACE: f64 = 2e-6;
const SAME_VALUE: f64 = 1e-5;

/// A batch, and a row in it.
type SampleIndex = (u32, u32);

/// For each batch, which rows are copies.
///
/// Separate measurements at one point may agree by chance. So if the values at a point occur
/// n₁, n₂, … times, each count is divided by their greatest common divisor, which keeps their mean.
pub(super) fn find(batches: &[&Samples], size: f64) -> Vec<Vec<bool>> {
    let samples = |(batch, row): SampleIndex| (batches[batch as usize], row as usize);
    let tolerance = SAME_PLACE * size;
    let same_place = |a: &(f64, SampleIndex), b: &(f64, SampleIndex)| {
        let position = |row: SampleIndex| samples(row).0.position(samples(row).1);
        b.0 - a.0 <= tolerance
            && position(a.1).iter().zip(position(b.1)).all(|(x, y)| (x - y).abs() <= tolerance)
    };
    let quantity_and_time = |row: SampleIndex| {
        let (batch, i) = samples(row);
        (batch.quantity, batch.direction(i), batch.times.get(i))
    };
    let content = |row: SampleIndex| {
        (samples(row).0.value(row.1 as _), samples(row).0.root_weight(row.1 as _))
    };
    let same_content = |&a: &SampleIndex, &b: &SampleIndex| {
        let ((a, weight), (b, other)) = (content(a), content(b));
        let slack = SAME_VALUE * dot(a, a).sqrt();
        a.iter().zip(b).all(|(a, b)| (a - b).abs() <= slack)
            && (weight - other).abs() <= SAME_VALUE * weight
    };

    let mut is_copy: Vec<Vec<bool>> = batches.iter().map(|b| vec![false; b.len()]).collect();
    let sorted = sorted_by_projection(batches);
    for (turn, group) in sorted.chunk_by(same_place).filter(|group| group.len() > 1).enumerate() {
        let mut rows: Vec<SampleIndex> = group.iter().map(|&(_, row)| row).collect();
        let key = |row: SampleIndex| (quantity_and_time(row), content(row), row);
        rows.sort_by(|&a, &b| key(a).partial_cmp(&key(b)).expect("samples are finite"));
        for together in rows.chunk_by(|&a, &b| quantity_and_time(a) == quantity_and_time(b)) {
            let copies = together.chunk_by(same_content).map(<[SampleIndex]>::len).fold(0, gcd);
            // Overlapping files take turns to give up a row, so that each keeps its share.
            for (_, &(batch, row)) in
                together.iter().enumerate().filter(|(i, _)| i % copies != turn % copies)
            {
                is_copy[batch as usize][row as usize] = true;
            }
        }
    }
    is_copy
}

/// The samples sorted along a direction that no grid follows, which brings coincident ones
/// together.
fn sorted_by_projection(batches: &[&Samples]) -> Vec<(f64, SampleIndex)> {
    let d = batches[0].dimension;
    let direction: Vec<f64> = (0..d).map(|q| (-0.3 * q as f64).exp() / d as f64).collect();
    let mut rows = Vec::with_capacity(batches.iter().map(|batch| batch.len()).sum());
    for (batch, index) in batches.iter().zip(0..) {
        let positions = batch.positions.chunks_exact(d).zip(0..);
        rows.extend(positions.map(|(position, row)| (dot(position, &direction), (index, row))));
    }
    rows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    rows
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(positions: &[f64], values: &[f64], times: Option<&[f64]>) -> Vec<f64> {
        let mut samples =
            Samples::velocities(positions.as_chunks::<1>().0, values.as_chunks::<1>().0).unwrap();
        samples.times = times.unwrap_or_default().to_vec();
        let rows = values.iter().zip(find(&[&samples], 1.0).remove(0));
        let mut kept: Vec<f64> = rows.filter(|(_, is_copy)| !is_copy).map(|(v, _)| *v).collect();
        kept.sort_by(f64::total_cmp);
        kept
    }

    #[test]
    fn copies_go_and_separate_measurements_stay() {
        assert_eq!(kept(&[0.1, 0.2, 0.1, 0.1], &[1.0; 4], None), [1.0; 2]);
        assert_eq!(kept(&[0.123457, 0.1234567], &[2.345678, 2.34568], None).len(), 1);
        assert_eq!(kept(&[0.5; 3], &[1.0, 2.0, 1.0], None), [1.0, 1.0, 2.0]);
        assert_eq!(kept(&[0.5; 6], &[1.0, 2.0, 1.0, 1.0, 2.0, 1.0], None), [1.0, 1.0, 2.0]);
        assert_eq!(kept(&[0.5; 2], &[1.0; 2], Some(&[0.0, 1.0])), [1.0; 2]);
    }
}
