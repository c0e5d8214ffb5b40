//! The ramps, each of which rises from 0 on a level set's walls to 1 at its width.

use crate::domain::{LevelSet, WallCondition};
use crate::jet::{Jet, Series};

/// Of a ramp at its wall.
pub(in crate::spline::space) const SLOPE: f64 = 315.0 / 128.0;

/// A level set whose ramp is below one at the point.
pub(super) struct Ramp<'a, J> {
    pub(super) level_set: &'a LevelSet,
    pub(super) level: J,
    pub(super) normal: &'a [J; 3],
    pub(super) height: J,
    /// What no slip multiplies by: a ramp that rises within the boundary layer. One with slip.
    pub(super) grip: Option<J>,
    pub(super) width: f64,
}

/// Odd, with the slope c·(1 − t²)⁴ up to t = 1, where it reaches 1 with four derivatives zero.
pub(super) fn ramp<J: Jet>(t: J) -> J {
    t.compose(ramp_series(t.value().max(-1.0)))
}

pub(super) fn ramp_series(x: f64) -> Series {
    let c = SLOPE;
    let (s, rest) = (x * x, 1.0 - x * x);
    [
        c * x * (1.0 + s * (-4.0 / 3.0 + s * (6.0 / 5.0 + s * (-4.0 / 7.0 + s / 9.0)))),
        c * (rest * rest) * (rest * rest),
        -4.0 * c * x * rest * (rest * rest),
        4.0 / 3.0 * c * rest * rest * (7.0 * s - 1.0),
        2.0 * c * x * rest * (3.0 - 7.0 * s),
    ]
}

/// w/(w + a(1 − w)), which rises where w is about a. Times the distance it gives a velocity that
/// rises without overshoot, as no narrower ramp would. It has a pole a little behind the wall.
pub(super) fn steepened<J: Jet>(height: J, thickness: f64) -> J {
    if thickness == 1.0 {
        return height;
    }
    let rise = height * (1.0 - thickness);
    height / (rise * rise.value().signum() + thickness)
}

pub(super) fn is_no_slip(level_set: &LevelSet) -> bool {
    level_set.condition == WallCondition::NoSlip
}

pub(super) fn product<J: Jet>(factors: impl Iterator<Item = J>) -> J {
    factors.reduce(|a, b| a * b).unwrap_or(J::constant(1.0))
}

pub(super) fn sticking<J: Jet>(ramps: &[Ramp<J>]) -> J {
    product(ramps.iter().filter_map(|ramp| ramp.grip))
}

/// Zero in a corner, where the numerator vanishes too.
pub(super) fn guarded_inverse<J: Jet>(denominator: J) -> J {
    if denominator.value().abs() < 1e-60 { J::constant(0.0) } else { denominator.recip() }
}
