//! The layers that refinement tries.

use super::refinement::Limits;
use crate::spline::space::{Layer, Space};

/// The levels by which a layer is stretched at one go, and at most. Longer splines would fill the
/// factorisation.
const STRETCH: u8 = 2;
const MOST_STRETCH: u8 = 4;

/// In space, the layer that would go on from a series of even ones that all cover the fluid.
pub(super) fn next_whole(space: &Space) -> Option<Layer> {
    let level = space.finest().level;
    let next = Layer { role: space.lead, ..Layer::steady(level + 1) };
    (space.dimension() == 3 && space.complete_level() == level).then_some(next)
}

/// Half as thick as an even layer, and as long as may be. It is tried beside that one, which would
/// take up a boundary layer at the samples, and so hide it from the residuals.
pub(super) fn hugging(even: Layer) -> Layer {
    Layer { level: even.level + 1, stretch: [MOST_STRETCH; 3], ..even }
}

/// The layers next to those in use: a level finer or coarser, and either with a neighbouring time
/// level or with another stretch. A fast oscillation need not come with a slower one, so every time
/// level is tried on a coarse level too.
pub(super) fn candidates(space: &Space, next_whole: Option<Layer>, limits: Limits) -> Vec<Layer> {
    // In space a layer has many stretches, and each is dear to try.
    let coarsest_stretched = if space.dimension() == 2 { 0 } else { space.finest().level };
    let thin = next_whole.map(hugging).filter(|_| space.feels_walls());
    let mut layers = Vec::from_iter(
        thin.filter(|own| own.level <= limits.level && own.fits(&space.walls.scaling)),
    );
    for old in space.layers(space.lead) {
        for level in old.level.saturating_sub(1)..=limits.level.min(old.level + 1) {
            let times =
                (0..=limits.time_level).filter(|t| t.abs_diff(old.time_level) <= 1 || level <= 2);
            let in_time = times.map(|time_level| Layer { level, time_level, ..old });
            let stretches = stretches(space, old.stretch)
                .filter(|_| level >= old.level && old.level >= coarsest_stretched);
            for layer in in_time.chain(stretches.map(|stretch| Layer { level, stretch, ..old })) {
                let is_new = layer.fits(&space.walls.scaling) && !layers.contains(&layer);
                layers.extend(is_new.then_some(layer));
            }
        }
    }
    layers
}

/// Longer along some axes, or shorter along all. One that is long along all hugs the walls, and must
/// be equally long along each.
fn stretches(space: &Space, old: [u8; 3]) -> impl Iterator<Item = [u8; 3]> {
    let (d, has_walls) = (space.dimension(), space.feels_walls());
    let longer =
        (1..1u8 << d).map(move |axes| [0, 1, 2].map(|q| old[q] + STRETCH * (axes >> q & 1)));
    let is_allowed = move |stretch: &[u8; 3]| match stretch[..d].contains(&0) {
        true => stretch.iter().all(|own| *own <= MOST_STRETCH),
        false => has_walls && stretch[..d].iter().all(|own| *own == stretch[0]),
    };
    longer.filter(is_allowed).chain([old.map(|own| own.saturating_sub(STRETCH))])
}
