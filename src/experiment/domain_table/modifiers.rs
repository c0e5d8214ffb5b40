//! The keys that change a shape. They apply in this order, and before any wall's condition.

use super::coordinates::{AXISYMMETRIC, GEOGRAPHIC};
use super::declaration::BodyKind::{Container, Obstacle};
use super::declaration::{Modifier, flag, switch};

pub(super) const MODIFIERS: &[Modifier] =
    &[INVERT, SMOOTH, SCALE, ROTATE, SHIFT, TOLERANCE, NAME, AXISYMMETRIC, GEOGRAPHIC];

const INVERT: Modifier = Modifier {
    key: "invert",
    of: &[Container, Obstacle],
    flag: Some(|| switch("invert", "The shape is where the mask is low")),
    // A mask reads it from its context.
    apply: |domain, _| Ok(domain),
};

const SCALE: Modifier = Modifier {
    key: "scale",
    of: &[Container, Obstacle],
    flag: Some(|| {
        let help = "Multiply the shape's coordinates by one factor, or by one for each axis";
        flag("domain-scale", "FACTORS", help).allow_hyphen_values(true)
    }),
    apply: |domain, given| {
        let is_one = given.toml().is_some_and(|value| !value.is_array());
        given.blame(domain.scaled(&if is_one { vec![given.number()?] } else { given.point()? }))
    },
};

const ROTATE: Modifier = Modifier {
    key: "rotate",
    of: &[Container, Obstacle],
    flag: Some(|| {
        let help =
            "Then turn it anticlockwise about its origin, in degrees; in space as in 0,0,1:30";
        flag("domain-rotate", "[AXIS:]ANGLE", help).allow_hyphen_values(true)
    }),
    apply: |domain, given| {
        let has_axis = given.flag().is_some_and(|text| text.contains(':'));
        if !has_axis && !given.toml().is_some_and(|value| value.is_table()) {
            return given.blame(domain.rotated(given.number()?));
        }
        let [axis, angle] = given.parameters(
            ["axis", "angle"],
            "{ axis = [0, 0, 1], angle = 30 }",
            "the axis, a colon and the angle, as in 0,0,1:30",
        )?;
        given.blame(domain.rotated_about(&axis.point()?, angle.number()?))
    },
};

const SHIFT: Modifier = Modifier {
    key: "shift",
    of: &[Container, Obstacle],
    flag: Some(|| {
        flag("domain-shift", "VECTOR", "Then move it, as in 20,35").allow_hyphen_values(true)
    }),
    apply: |domain, given| given.blame(domain.shifted(&given.point()?)),
};

const SMOOTH: Modifier = Modifier {
    key: "smooth",
    of: &[Container, Obstacle],
    flag: Some(|| {
        let help =
            "Whether an outline or mesh is smooth where it turns by less than 20° [default: true]";
        flag("smooth", "BOOL", help).value_parser(clap::value_parser!(bool))
    }),
    apply: |domain, given| match given.scalar()? {
        true => Ok(domain),
        false => given.blame(domain.with_sharp_corners()),
    },
};

const TOLERANCE: Modifier = Modifier {
    key: "tolerance",
    of: &[Container, Obstacle],
    flag: Some(|| {
        let help = "Make walls that are this close to coplanar or parallel exactly so";
        flag("domain-tolerance", "E", help)
            .value_parser(clap::value_parser!(f64))
            .allow_negative_numbers(true)
    }),
    // The shapes read it from their context, which leaves only its type to check.
    apply: |domain, given| given.scalar::<f64>().map(|_| domain),
};

const NAME: Modifier = Modifier {
    key: "name",
    of: &[Obstacle],
    flag: None,
    apply: |domain, given| Ok(domain.with_name(&given.get::<String>()?)),
};
