//! What the name of a column says: `x (mm)`, `Points:0`, `u @ Re=100`, `x-velocity`, `CHC`.

use super::meaning::{Axis, Confidence, Group, Meaning, ValidIf};
use super::stress::StressName;
use crate::formats::samples::units;
use crate::formats::text::narrow;
use crate::samples::{Quantity, Tensor};

#[derive(Clone, Debug, Default)]
pub(crate) struct Name {
    pub(crate) meaning: Meaning,
    pub(crate) unit: Option<String>,
    /// Its letters and digits in lower case, without any unit in brackets.
    pub(crate) stem: String,
}

const POSITIONS: [&str; 17] = [
    "",
    "x",
    "point",
    "points",
    "pos",
    "position",
    "coord",
    "coords",
    "coordinate",
    "coordinates",
    "loc",
    "location",
    "centroid",
    "cellcenters",
    "cellcentres",
    "axis",
    "particleposition",
];
const VELOCITIES: [&str; 7] =
    ["u", "v", "vel", "velocity", "component", "velocitycomponent", "speed"];

pub(crate) const MEANS: [&str; 3] = ["mean", "average", "avg"];

/// By its declared name, or a usual abbreviation.
fn quantity_named(word: &str) -> Option<Quantity> {
    match word {
        "vort" | "omega" | "curl" => Some(Quantity::Vorticity),
        "div" => Some(Quantity::Divergence),
        _ => Quantity::KINEMATIC.into_iter().find(|quantity| quantity.name() == word),
    }
}

fn words(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}

/// Whether a cell under a name, or a word after one, is a unit.
pub(crate) fn is_unit(text: &str) -> bool {
    let is_bracketed = text.starts_with('[') && text.ends_with(']');
    is_bracketed || text == "-" || units::spelt(&words(&text.to_lowercase())).is_some()
}

impl Name {
    pub(crate) fn parse(name: &str) -> Self {
        let name: String = name.chars().take(200).map(narrow).collect();
        let (mut stem, mut unit) = (name.split('@').next().unwrap_or("").trim(), None);
        while let Some((rest, inside)) = last_bracket(stem) {
            let is_axis = matches!(
                inside.to_lowercase().as_bytes(),
                [b'0'..=b'9' | b'i'..=b'k' | b'x'..=b'z']
            );
            let is_second = unit.is_some();
            if rest.is_empty() || is_second && !is_unit(inside) || is_axis && has_no_axis(rest) {
                break;
            }
            unit = unit.or(Some(inside.trim().to_string()));
            stem = rest;
        }
        let unit = unit.filter(|unit| !["", "-", "1"].contains(&unit.as_str()));
        let (is_capital_t, stem) = (stem == "T", stem.to_lowercase());
        let words = words(&stem);
        let name = |meaning, unit| Self { meaning, unit, stem: words.concat() };
        // Fluctuations, magnitudes, products and powers are not the quantities that they mention.
        if stem.trim_matches('\'').contains(['|', '^', '²', '+']) || stem.matches('\'').count() == 1
        {
            return Self { unit, ..Self::default() };
        }
        match words[..] {
            _ if is_capital_t && !unit.as_deref().is_some_and(units::is_time) => {
                let doubtful = unit.is_none().then_some(Meaning::Time(Confidence::Doubtful));
                return name(doubtful.unwrap_or_default(), unit);
            }
            ["t" | "time", written] if units::is_time(written) => {
                return name(meaning(&words[..1]), Some(written.into()));
            }
            _ => {}
        }
        let with_unit = (1..words.len()).find_map(|cut| {
            let rest = words[cut..].strip_prefix(&["in"]).filter(|rest| !rest.is_empty());
            let written = units::spelt(rest.unwrap_or(&words[cut..]))?;
            let meaning = Some(meaning(&words[..cut])).filter(|m| *m != Meaning::Unknown)?;
            Some(name(meaning, unit.clone().or(Some(written))))
        });
        with_unit.unwrap_or_else(|| match (meaning(&words), stem.split_once('/')) {
            // Made dimensionless, as in x/D.
            (Meaning::Unknown, Some((above, _))) => name(meaning(&self::words(above)), unit),
            // OpenFOAM's UPrime2Mean is no velocity, for all that it begins like one.
            (Meaning::Member { group: Group::LikeVelocity, .. }, _)
                if StressName::parse(&stem).is_some() =>
            {
                name(Meaning::Unknown, unit)
            }
            (Meaning::Unknown, _) if suggests_flag(&words) => name(Meaning::UnclearFlag, unit),
            (meaning, _) => name(meaning, unit),
        })
    }

    /// Whether it is a name that prose would hardly use, and so marks a header.
    pub(crate) fn is_known(&self) -> bool {
        matches!(self.meaning, Meaning::Member { .. } | Meaning::Flag(_) | Meaning::Status)
    }

    pub(crate) fn group(&self) -> Option<Group> {
        match self.meaning {
            Meaning::Member { group, .. } => Some(group),
            _ => None,
        }
    }

    pub(crate) fn is_position(&self) -> bool {
        self.group() == Some(Group::Position)
    }

    /// The axis of a component, where its letter gives it.
    pub(crate) fn lettered_axis(&self) -> Option<usize> {
        match self.meaning {
            Meaning::Member { axis: Axis::Lettered(axis), .. } => Some(axis),
            _ => None,
        }
    }
}

/// Whether the name is of a whole vector, so that `(1)` after it is an index and not a unit.
fn has_no_axis(name: &str) -> bool {
    let name = name.to_lowercase();
    ["u", "x", "component"].contains(&name.as_str())
        || name.len() > 1 && meaning(&words(&name)) == Meaning::Unknown
}

fn suggests_flag(words: &[&str]) -> bool {
    const PARTS: [&str; 7] = ["flag", "mask", "valid", "outlier", "status", "reject", "spurious"];
    const WHOLE: [&str; 9] =
        ["good", "isgood", "bad", "isbad", "ok", "keep", "accepted", "blank", "qc"];
    let whole = words.concat();
    PARTS.iter().any(|part| whole.contains(part)) || WHOLE.contains(&whole.as_str())
}

fn last_bracket(text: &str) -> Option<(&str, &str)> {
    let (open, close) = [('[', ']'), ('(', ')')].into_iter().find(|(_, c)| text.ends_with(*c))?;
    let (rest, inside) = text.strip_suffix(close)?.rsplit_once(open)?;
    Some((rest.trim_end(), inside))
}

fn meaning(words: &[&str]) -> Meaning {
    let whole = words.concat();
    let scalar = |group| Meaning::Member { group, family: String::new(), axis: Axis::None };
    match whole.as_str() {
        "chc" => return Meaning::Flag(ValidIf::Positive),
        "flags" | "mask" | "masked" | "ismasked" | "isnan" | "invalid" | "isinvalid"
        | "outlier" | "isoutlier" | "vtkghosttype" => return Meaning::Flag(ValidIf::Zero),
        "valid" | "isvalid" | "vtkvalidpointmask" | "vectortype" | "typevector"
        | "typevectororiginal" | "typevectorfiltered" | "iblank" => {
            return Meaning::Flag(ValidIf::NotZero);
        }
        "status" => return Meaning::Status,
        "uncertainty" | "uncertaintymap" => return Meaning::Uncertainty,
        "t" | "times" => return Meaning::Time(Confidence::Likely),
        "time" | "timevalue" | "timestamp" | "solutiontime" | "flowtime" | "positiont" => {
            return Meaning::Time(Confidence::Sure);
        }
        "frame" | "frames" | "frameid" | "framenumber" | "frameindex" | "timestep" => {
            return Meaning::Frame;
        }
        "id" | "ids" | "pid" => return Meaning::Id(Confidence::Doubtful),
        "particle" | "particleid" | "particleids" | "drifter" => {
            return Meaning::Id(Confidence::Likely);
        }
        "track" | "trackid" | "tracknumber" | "traj" | "trajid" | "trajectory" | "trajectoryid" => {
            return Meaning::Id(Confidence::Sure);
        }
        "sigma" | "σ" => return scalar(Group::Sigma),
        _ => {}
    }
    if let Some(quantity) = quantity_named(&whole).filter(|q| q.tensor() != Tensor::Vector) {
        return scalar(Group::Measured(quantity));
    }
    let number = whole.trim_start_matches(|c: char| !c.is_ascii_digit());
    let last = whole.char_indices().last().map_or(0, |(at, _)| at);
    let first = whole.chars().next().map_or(0, char::len_utf8);
    let ends = (&whole[..whole.len() - number.len()], number);
    let (start, rest) = whole.split_at(first);
    let splits = [(ends, true), (whole.split_at(last), true), ((rest, start), false)];
    let member = |((family, axis), is_suffix): ((&str, &str), bool)| {
        let (group, axis, letters) =
            component(family, axis, is_suffix && matches!(words, [_, .., last] if *last == axis))?;
        Some(Meaning::Member { group, family: format!("{family}{letters}"), axis })
    };
    splits.into_iter().find_map(member).or_else(|| mean_velocity(words)).unwrap_or(Meaning::Unknown)
}

/// As in `Average Vx` or `mean-x-velocity`.
fn mean_velocity(words: &[&str]) -> Option<Meaning> {
    let (_, rest) = words.split_first().filter(|(first, _)| MEANS.contains(first))?;
    match meaning(rest) {
        Meaning::Member { group: Group::Measured(Quantity::Velocity), family, axis } => {
            Some(Meaning::Member {
                group: Group::LikeVelocity,
                family: format!("mean{family}"),
                axis,
            })
        }
        _ => None,
    }
}

/// The group and axis of a name split in two, and the alphabet that the axis is written in.
fn component(family: &str, axis: &str, is_set_off: bool) -> Option<(Group, Axis, &'static str)> {
    let velocity = Group::Measured(Quantity::Velocity);
    let among = |letters: &'static str| {
        letters.find(axis).filter(|_| axis.len() == 1).map(|q| (Axis::Lettered(q), letters))
    };
    if let Some((axis, letters)) = among("uvw") {
        let is_velocity = family.is_empty() || family.len() > 1 && VELOCITIES.contains(&family);
        return is_velocity.then_some((velocity, axis, letters));
    }
    let numbered = axis.parse().ok().filter(|&n| n <= 99 && !family.is_empty());
    let (axis, letters) = among("xyz")
        .filter(|_| family != "x")
        .or_else(|| among("ijk").filter(|_| is_set_off))
        .or(numbered.map(|n| (Axis::Numbered(n), "123")))?;
    let group = match quantity_named(family).filter(|q| q.tensor() != Tensor::Scalar) {
        _ if POSITIONS.contains(&family) => Group::Position,
        _ if VELOCITIES.contains(&family) => velocity,
        _ if family == "along" => Group::Along,
        Some(quantity) => Group::Measured(quantity),
        _ if is_set_off && (family.starts_with('u') || family.contains("vel")) => {
            Group::LikeVelocity
        }
        _ => return None,
    };
    Some((group, axis, letters))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(name: &str) -> Option<(Group, Axis, Option<String>)> {
        let Name { meaning: Meaning::Member { group, axis, .. }, unit, .. } = Name::parse(name)
        else {
            return None;
        };
        Some((group, axis, unit))
    }

    #[test]
    fn names_give_their_quantity_axis_and_unit() {
        let (x, u) = (Group::Position, Group::Measured(Quantity::Velocity));
        for (name, group, axis, unit) in [
            ("Y mm", x, Axis::Lettered(1), Some("mm")),
            ("x (mm)[mm]", x, Axis::Lettered(0), Some("mm")),
            ("z-coordinate", x, Axis::Lettered(2), None),
            ("Points:2", x, Axis::Numbered(2), None),
            ("x10", x, Axis::Numbered(10), None),
            ("v (m/s) @ t=1, Re=100", u, Axis::Lettered(1), Some("m/s")),
            ("U pix[pix]", u, Axis::Lettered(0), Some("pix")),
            ("w_mm_s", u, Axis::Lettered(2), Some("mm/s")),
            ("Velocity[j] (m/s)", u, Axis::Lettered(1), Some("m/s")),
            ("Velocity u [m/s]", u, Axis::Lettered(0), Some("m/s")),
            ("u/U0", u, Axis::Lettered(0), None),
            ("VY", u, Axis::Lettered(1), None),
            ("U(0)", u, Axis::Numbered(0), None),
            ("Average Vy [m/s]", Group::LikeVelocity, Axis::Lettered(1), Some("m/s")),
            ("Ub_z", Group::LikeVelocity, Axis::Lettered(2), None),
        ] {
            assert_eq!(read(name), Some((group, axis, unit.map(String::from))), "{name}");
        }
        for name in [
            "Std dev (U)[m/s]",
            "u'",
            "|V|",
            "uv",
            "xy",
            "p",
            "dx",
            "std_u",
            "UPrime2Mean:1",
            "flag",
            "",
        ] {
            assert_eq!(read(name), None, "{name}");
        }
    }
}
