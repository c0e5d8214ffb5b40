//! The share of each boundary component, which is 1 on it and 0 on the others.

use super::ramp::{Ramp, guarded_inverse, product};
use crate::jet::Jet;

/// Across a channel a share is linear between slip walls, and where all stick it is the cubic of
/// Poiseuille's flow.
pub(super) fn component_shares<J: Jet>(ramps: &[Ramp<J>], thickness: f64) -> Vec<(usize, J)> {
    let mut found = shares(&component_heights(ramps, true));
    if thickness > 0.0 {
        for ((_, share), (_, s)) in found.iter_mut().zip(shares(&component_heights(ramps, false))) {
            *share = *share * (1.0 - thickness) + s * s * (s * -2.0 + 3.0) * thickness;
        }
    }
    found
}

fn component_heights<J: Jet>(ramps: &[Ramp<J>], squares: bool) -> Vec<(usize, J)> {
    let mut boundaries: Vec<(usize, J)> = Vec::new();
    for Ramp { level_set, height, grip, .. } in ramps {
        let height = grip.filter(|_| squares).map_or(*height, |grip| *height * grip);
        match boundaries.iter_mut().find(|(boundary, _)| *boundary == level_set.boundary_component)
        {
            Some((_, whole)) => *whole = *whole * height,
            None => boundaries.push((level_set.boundary_component, height)),
        }
    }
    boundaries
}

/// (1/w_j − 1) / (1 + Σ (1/w − 1)) for each height w_j, with the fractions cleared.
pub(super) fn shares<J: Jet>(heights: &[(usize, J)]) -> Vec<(usize, J)> {
    if let [(only, height)] = heights {
        return vec![(*only, -*height + 1.0)];
    }
    let part = |&(own, height): &(usize, J)| {
        let others = heights.iter().filter(|(key, _)| *key != own).map(|(_, other)| *other);
        (own, product(others) * (-height + 1.0))
    };
    let parts: Vec<(usize, J)> = heights.iter().map(part).collect();
    let sum = parts.iter().fold(product(heights.iter().map(|h| h.1)), |sum, part| sum + part.1);
    let scale = guarded_inverse(sum);
    parts.into_iter().map(|(key, part)| (key, part * scale)).collect()
}
