//! How a no-slip wall moves in itself.

use serde::{Deserialize, Serialize};

/// The rigid motion `velocity + spin × (x − center)`. In the plane, `spin` is along z.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Motion {
    pub(crate) velocity: [f64; 3],
    pub(crate) spin: [f64; 3],
    pub(crate) center: [f64; 3],
}

impl Motion {
    pub(crate) fn is_at_rest(&self) -> bool {
        self.velocity == [0.0; 3] && self.spin == [0.0; 3]
    }

    /// The velocity at a point with two or three coordinates.
    pub(crate) fn at(&self, point: &[f64]) -> [f64; 3] {
        let arm = [0, 1, 2].map(|q| point.get(q).unwrap_or(&0.0) - self.center[q]);
        let turning = super::vector::cross::<f64>(&self.spin, &arm);
        [0, 1, 2].map(|q| self.velocity[q] + turning[q])
    }
}
