//! The keys that say what a container's coordinates mean. Shapes and samples are read in them, so
//! they are looked at first.

use serde::Deserialize;

use super::declaration::BodyKind::Container;
use super::declaration::{Modifier, flag, switch};
use crate::Result;
use crate::domain::Coordinates;
use crate::experiment::given::Given;
use crate::experiment::table::Table;

pub(super) const AXISYMMETRIC: Modifier = Modifier {
    key: "axisymmetric",
    of: &[Container],
    flag: Some(|| {
        let help =
            "The flow is the same all round this axis, x or y. The other coordinate is the radius";
        flag("axisymmetric", "AXIS", help)
    }),
    apply: |domain, _| Ok(domain),
};

pub(super) const GEOGRAPHIC: Modifier = Modifier {
    key: "geographic",
    of: &[Container],
    flag: Some(|| switch("geographic", "Positions are longitude and latitude, in degrees")),
    apply: |domain, _| Ok(domain),
};

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Axis {
    X,
    /// The columns r and z are x and y.
    #[serde(alias = "z")]
    Y,
}

/// With the key that gives them, unless they are Cartesian.
pub(super) fn stated<'a>(keys: &Table<'a>) -> Result<Option<(Coordinates, Given<'a>)>> {
    let mut geographic = keys.get(GEOGRAPHIC.key);
    if let Some(given) = geographic
        && !given.scalar::<bool>()?
    {
        geographic = None;
    }
    match (keys.get(AXISYMMETRIC.key), geographic) {
        (Some(_), Some(given)) => {
            Err(given.fault("give either `axisymmetric` or `geographic`, not both"))
        }
        (Some(given), None) => {
            let axis = given.get::<Axis>().map_err(|_| {
                given.fault("`axisymmetric` names the coordinate along the axis: \"x\" or \"y\"")
            })?;
            Ok(Some((Coordinates::Axisymmetric { axis: axis as usize }, given)))
        }
        (None, given) => Ok(given.map(|given| (Coordinates::Geographic, given))),
    }
}

pub(in crate::experiment) fn coordinates(keys: &Table) -> Result<Coordinates> {
    Ok(stated(keys)?.map(|(coordinates, _)| coordinates).unwrap_or_default())
}
