//! Wall functions: smooth, positive in the fluid, and zero with slope one on their own walls only.
//!
//! Their product should vanish to first order on every closed wall. So walls that meet at a convex
//! corner have a function each, and those that meet at a re-entrant or a blunt one share one.

use super::forms::Group;
use super::level::Level;
use super::solids::Solids;
use super::strips::BLUNT_TURN;
use super::survey::Survey;
use crate::Result;
use crate::domain::{Motion, WallCondition};
use crate::jet::Jet;

/// Closed walls with one condition, one motion and one function.
#[derive(Clone, Debug)]
pub(crate) struct Barrier {
    pub(crate) condition: WallCondition,
    pub(crate) motion: Motion,
    /// Which connected set of closed walls it is part of.
    pub(crate) chain: usize,
    /// Whether the function's gradient is singular somewhere on it.
    pub(crate) is_creased: bool,
    /// Indices into the region's walls.
    pub(crate) walls: Vec<usize>,
    form: Level,
    size: f64,
}

impl Barrier {
    /// About the distance from its walls.
    pub(crate) fn level<J: Jet>(&self, x: &[J; 3]) -> J {
        self.form.at(x, self.size)
    }
}

pub(super) fn barriers(
    solids: &Solids,
    survey: &Survey,
    chains: &[Vec<usize>],
) -> Result<Vec<Barrier>> {
    let rule = |wall: usize| (solids.walls[wall].condition, solids.walls[wall].motion);
    let groups = survey.groups(
        |wall| solids.is_closed(wall),
        |[a, b], turn| turn < BLUNT_TURN && rule(a) == rule(b),
    );
    let mut barriers = Vec::new();
    for walls in groups {
        let (condition, motion) = rule(walls[0]);
        let chain = chains.iter().position(|chain| chain.contains(&walls[0])).unwrap_or(0);
        for (walls, form) in (Group { solids, survey, walls: &walls }).levels()? {
            let (is_creased, size) = (form.is_creased(), solids.size);
            barriers.push(Barrier { condition, motion, chain, is_creased, walls, form, size });
        }
    }
    Ok(barriers)
}
