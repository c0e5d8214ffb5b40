//! Names whose meaning depends on their neighbours: `u2` beside `v2`, `r` beside `z`.

use super::meaning::{Axis, Group, Meaning};
use super::name::Name;
use crate::samples::Quantity;

/// What may stand before or after u, v and w in the names of a velocity. Digits may too.
const AFFIXES: [&str; 12] = [
    "mean", "avg", "ave", "average", "bar", "o", "vel", "velocity", "original", "filtered",
    "smoothed", "star",
];

pub(crate) fn parse_together<'a>(names: impl IntoIterator<Item = &'a String>) -> Vec<Name> {
    let mut names: Vec<Name> = names.into_iter().map(|name| Name::parse(name)).collect();
    pair_velocities(&mut names);
    place_radius(&mut names);
    if !names.iter().any(|name| name.is_position() && name.lettered_axis() != Some(2)) {
        rename(&mut names, &["lon", "longitude", "xx", "xc", "xg", "xgrid", "gridx"], "x");
        rename(&mut names, &["lat", "latitude", "yy", "yc", "yg", "ygrid", "gridy"], "y");
        rename(&mut names, &["zz", "zc", "zg", "zgrid", "gridz"], "z");
    }
    names
}

pub(super) fn rename(names: &mut [Name], stems: &[&str], like: &str) {
    for name in names.iter_mut().filter(|name| stems.contains(&name.stem.as_str())) {
        name.meaning = Name::parse(like).meaning;
    }
}

/// The axis and the affix of a name such as `v2` or `mean_u`.
fn affixed(stem: &str) -> Option<(usize, &str)> {
    ['u', 'v', 'w'].into_iter().enumerate().find_map(|(axis, letter)| {
        let is_number = |rest: &str| rest.parse::<u8>().is_ok();
        let after = stem.strip_prefix(letter).filter(|r| is_number(r) || AFFIXES.contains(r));
        let before = stem.strip_suffix(letter).filter(|rest| AFFIXES.contains(rest));
        Some((axis, after.or(before)?))
    })
}

fn pair_velocities(names: &mut [Name]) {
    let stems: Vec<String> = names.iter().map(|name| name.stem.clone()).collect();
    let parts: Vec<(usize, &str)> = stems.iter().filter_map(|stem| affixed(stem)).collect();
    let is_numbered = |name: &Name| {
        let velocity = Group::Measured(Quantity::Velocity);
        matches!(name.meaning, Meaning::Member { group, axis: Axis::Numbered(_), .. } if group == velocity)
    };
    for name in names {
        let Some((axis, affix)) = affixed(&name.stem) else { continue };
        let has_partner = parts.iter().any(|&(a, other)| other == affix && a != axis);
        // Beside u1, u2 is a second component.
        let is_in_series =
            parts.iter().any(|&(a, other)| a == axis && other != affix && other.len() == 1);
        if has_partner && (name.meaning == Meaning::Unknown || is_numbered(name) && !is_in_series) {
            let (family, axis) = (format!("{affix}uvw"), Axis::Lettered(axis));
            name.meaning = Meaning::Member { group: Group::LikeVelocity, family, axis };
        }
    }
}

/// A radius is the second coordinate of a table that has only z, or only x.
fn place_radius(names: &mut [Name]) {
    let coordinates: Vec<&str> =
        names.iter().filter(|name| name.is_position()).map(|name| name.stem.as_str()).collect();
    let axis = match coordinates[..] {
        ["z"] => "x",
        ["x"] => "y",
        _ => return,
    };
    let components = names.iter().filter(|name| name.lettered_axis().is_some()).count() - 1;
    let has_radial = names.iter().any(|name| ["ur", "vr"].contains(&name.stem.as_str()));
    if components >= 2 || has_radial {
        rename(names, &["r", "radius"], axis);
        rename(names, &["ur"], &format!("u{axis}"));
        rename(names, &["vr"], &format!("v{axis}"));
        if axis == "x" && !names.iter().any(|name| name.stem == "w") {
            rename(names, &["v"], "w");
        }
    }
}
