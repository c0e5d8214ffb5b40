//! Which field a set of basis functions belongs to, and how fine it is.

use serde::{Deserialize, Serialize};

use super::scaling::Scaling;
use crate::bspline::{CUBIC, WIDTH};
use crate::functional::{Variable, scalar_fields};

/// The cells of time that a spline covers.
pub(super) const TIME_WIDTH: usize = CUBIC.len();
pub(crate) const FINEST_TIME_LEVEL: u8 = 8;
/// A lattice has an entry for every basis function over the box, active or not.
const MOST_INDICES: f64 = 2e7;

/// What a layer's coefficients mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "&str", try_from = "String")]
pub(crate) enum Role {
    /// Weighted splines; for a uniform field, one number.
    Splines(Variable),
    /// The same with opposite signs on the two faces of a thin body, which a spline reaches through:
    /// a discontinuous enrichment (Moës, Dolbow and Belytschko, 1999).
    Enrichment(Variable),
    /// The flows that carry a net flux: one for each boundary component and homology generator.
    Flux,
}

impl Role {
    pub(crate) const FLOW: Self = Self::Splines(Variable::Velocity);

    pub(crate) fn variable(self) -> Variable {
        match self {
            Self::Splines(variable) | Self::Enrichment(variable) => variable,
            Self::Flux => Variable::Velocity,
        }
    }
}

/// Its name in a model file.
impl From<Role> for &str {
    fn from(role: Role) -> Self {
        let [splines, enrichment] = match role.variable() {
            Variable::Velocity => ["flow", "side"],
            Variable::Scalar(field) => field.roles,
        };
        match role {
            Role::Splines(_) => splines,
            Role::Enrichment(_) => enrichment,
            Role::Flux => "flux",
        }
    }
}

impl TryFrom<String> for Role {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let variables = scalar_fields().map(Variable::Scalar).chain([Variable::Velocity]);
        let all =
            variables.flat_map(|v| [Self::Splines(v), Self::Enrichment(v)]).chain([Self::Flux]);
        all.filter(|_| !name.is_empty())
            .find(|&role| <&str>::from(role) == name)
            .ok_or(format!("a layer has the unknown role {name:?}"))
    }
}

/// A role at one scale. Each level halves the spacing; at time level 0 nothing changes in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Layer {
    pub(crate) role: Role,
    pub(crate) level: u8,
    /// By how many levels the knots are coarser along each axis. The weight function is always that
    /// of `level`, so a layer that is stretched along all axes is thin only across the walls.
    #[serde(default, skip_serializing_if = "is_even")]
    pub(crate) stretch: [u8; 3],
    pub(crate) time_level: u8,
    /// Of an enrichment: which of the directions across a bent body it takes the sign from.
    #[serde(default, skip_serializing_if = "is_first")]
    pub(crate) direction: u8,
}

#[expect(clippy::trivially_copy_pass_by_ref, reason = "serde passes a reference")]
fn is_first(direction: &u8) -> bool {
    *direction == 0
}

fn is_even(stretch: &[u8; 3]) -> bool {
    *stretch == [0; 3]
}

impl Layer {
    /// Of the velocity, constant in time.
    pub(crate) fn steady(level: u8) -> Self {
        Self { role: Role::FLOW, level, stretch: [0; 3], time_level: 0, direction: 0 }
    }

    /// Of the velocity, with the finest knots of all these along each axis, and in time.
    pub(crate) fn finest_of(layers: impl Iterator<Item = Self>, dimension: usize) -> Self {
        let (mut levels, mut time_level) = ([0; 3], 0);
        for layer in layers {
            (0..dimension).for_each(|q| levels[q] = levels[q].max(layer.level - layer.stretch[q]));
            time_level = time_level.max(layer.time_level);
        }
        let level = levels.into_iter().fold(0, u8::max);
        let stretch = [0, 1, 2].map(|q| if q < dimension { level - levels[q] } else { 0 });
        Self { stretch, time_level, ..Self::steady(level) }
    }

    /// In the scaled unit: 2^−(level + 1).
    pub(crate) fn spacing(self) -> f64 {
        f64::from_bits((1022 - u64::from(self.level)) << 52)
    }

    /// Of the knots along each axis.
    pub(crate) fn spacings(self) -> [f64; 3] {
        self.stretch.map(|stretch| self.spacing() * f64::from(1u32 << stretch))
    }

    /// Whether it is finer across the walls than along any axis.
    pub(crate) fn hugs_walls(self, dimension: usize) -> bool {
        !self.stretch[..dimension].contains(&0)
    }

    /// Whether it is fine along one axis at most, and so resolves only sheets.
    pub(crate) fn is_thin(self, dimension: usize) -> bool {
        self.stretch[..dimension].iter().filter(|own| **own == 0).count() < 2
    }

    pub(crate) fn time_cells(self) -> usize {
        (1 << self.time_level) / 2
    }

    pub(crate) fn instants(self) -> usize {
        if self.time_level == 0 { 1 } else { self.time_cells() + TIME_WIDTH - 1 }
    }

    pub(crate) fn has_splines(self) -> bool {
        self.role != Role::Flux && !self.role.variable().is_uniform()
    }

    /// Whether a lattice of it would fit in memory.
    pub(crate) fn fits(self, scaling: &Scaling) -> bool {
        let count = |q: usize| 2.0 * scaling.half[q] / self.spacings()[q] + WIDTH as f64;
        self.level < 24
            && self.stretch.iter().all(|&stretch| stretch <= self.level)
            && (0..scaling.dimension).map(count).product::<f64>() <= MOST_INDICES
    }

    /// Along each axis. The origin is a knot of every level, so the levels are nested.
    pub(crate) fn counts(self, scaling: &Scaling) -> [usize; 3] {
        let cells =
            |q: usize| 2 * (scaling.half[q] / self.spacings()[q] - 1e-9).ceil().max(1.0) as usize;
        [0, 1, 2].map(|q| if q < scaling.dimension { cells(q) + WIDTH - 1 } else { 1 })
    }
}
