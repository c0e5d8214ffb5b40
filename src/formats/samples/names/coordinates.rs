//! What names mean in a domain whose coordinates are not Cartesian.

use super::meaning::{Group, Meaning};
use super::name::Name;
use super::neighbours::rename;
use crate::domain::Coordinates;
use crate::samples::Quantity;

const LONGITUDE: [&str; 3] = ["lon", "longitude", "long"];
const LATITUDE: [&str; 2] = ["lat", "latitude"];
const RADIUS: [&str; 2] = ["r", "radius"];
const RADIAL: [&str; 5] = ["ur", "vr", "uradial", "vradial", "radialvelocity"];
const AXIAL: [&str; 7] = ["uaxial", "vaxial", "axialvelocity", "uz", "vz", "ux", "vx"];
const SWIRL: [&str; 10] =
    ["utheta", "vtheta", "uθ", "vθ", "uphi", "vphi", "ut", "vt", "swirl", "swirlvelocity"];

/// Gives the names the axes of the domain. Returns a warning if that took a guess.
pub(crate) fn in_coordinates(names: &mut [Name], coordinates: Coordinates) -> Option<String> {
    if let Coordinates::Axisymmetric { axis } = coordinates {
        return about_an_axis(names, axis);
    }
    if coordinates == Coordinates::Geographic
        && place(names, &LONGITUDE).and(place(names, &LATITUDE)).is_some()
    {
        forget(names, |name| name.is_position() && name.lettered_axis() != Some(2));
        rename(names, &LONGITUDE, "x");
        rename(names, &LATITUDE, "y");
    }
    None
}

fn place(names: &[Name], stems: &[&str]) -> Option<usize> {
    names.iter().position(|name| stems.contains(&name.stem.as_str()))
}

fn forget(names: &mut [Name], is_it: impl Fn(&Name) -> bool) {
    names.iter_mut().filter(|name| is_it(name)).for_each(|name| name.meaning = Meaning::Unknown);
}

fn about_an_axis(names: &mut [Name], axis: usize) -> Option<String> {
    let [along, radial, x, r] = [["u", "v", "x", "y"], ["v", "u", "y", "x"]][axis];
    let others =
        Vec::from_iter(["x", "y", "z"].into_iter().filter(|own| place(names, &[own]).is_some()));
    let mut warning = None;
    if let (Some(radius), &[other]) = (place(names, &RADIUS), &others[..]) {
        let [has_v, has_w] = ["v", "w"].map(|own| place(names, &[own]).is_some());
        let is_first = place(names, &[other]) < Some(radius);
        // Beside r and z, the letters u and v follow the columns; beside r and x, u goes with x.
        let u_is_axial = other == "x" || other == "z" && has_v && is_first && axis == 0;
        rename(names, &[other], x);
        rename(names, &RADIUS, r);
        rename(names, &["u"], if u_is_axial { along } else { radial });
        rename(names, &["v"], if u_is_axial { radial } else { along });
        rename(names, &["w"], if other == "z" && !has_v { along } else { "w" });
        let is_doubtful = other == "z" && has_v && (has_w || is_first != u_is_axial);
        warning = is_doubtful.then(|| {
            let [u, v] = if u_is_axial { ["axial", "radial"] } else { ["radial", "axial"] };
            format!(
                "its column u was taken for the {u} velocity, and v for the {v} one. If they are not, \
                 name them u_r, u_z and u_theta, or give them in `columns`"
            )
        });
    }
    if place(names, &RADIAL).and(place(names, &AXIAL)).is_some() {
        forget(names, |name| {
            name.group() == Some(Group::Measured(Quantity::Velocity)) && name.stem != "w"
        });
        rename(names, &RADIAL, radial);
        let axial = AXIAL.into_iter().find(|own| place(names, &[own]).is_some());
        rename(names, axial.as_slice(), along);
    }
    rename(names, &SWIRL, "w");
    warning
}
