//! Units of length and speed, as far as the names of columns show them.

use crate::domain::Coordinates;
use crate::formats::text::{dates, excerpt};

/// Metres in each. The first spelling of a size is the one that we print.
const LENGTHS: [(&str, f64); 21] = [
    ("m", 1.0),
    ("mm", 1e-3),
    ("cm", 1e-2),
    ("km", 1e3),
    ("µm", 1e-6),
    ("nm", 1e-9),
    ("in", 0.0254),
    ("ft", 0.3048),
    ("nmi", 1852.0),
    ("μm", 1e-6),
    ("um", 1e-6),
    ("micron", 1e-6),
    ("inch", 0.0254),
    ("foot", 0.3048),
    ("feet", 0.3048),
    ("meter", 1.0),
    ("millimeter", 1e-3),
    ("centimeter", 1e-2),
    ("kilometer", 1e3),
    ("micrometer", 1e-6),
    // A speed, of so many metres an hour.
    ("knot", 1852.0),
];
const PIXELS: [&str; 4] = ["px", "pix", "pixel", "pixels"];
const TIMES: [&str; 12] =
    ["s", "sec", "ms", "µs", "us", "min", "h", "day", "yr", "frame", "dt", "deltat"];

/// Seconds in each.
const DURATIONS: [(&[&str], f64); 6] = [
    (&["s", "sec", "second", "seconds"], 1.0),
    (&["ms", "msec", "millisecond", "milliseconds"], 1e-3),
    (&["µs", "μs", "us", "microseconds"], 1e-6),
    (&["min", "minute", "minutes"], 60.0),
    (&["h", "hr", "hour", "hours"], 3600.0),
    (&["d", "day", "days"], 86400.0),
];

/// The seconds in a unit such as `ms` or `hours since 2000-01-01`.
fn seconds(unit: &str) -> Option<f64> {
    let word = unit.split(' ').next()?.to_lowercase();
    DURATIONS.iter().find(|(names, _)| names.contains(&word.as_str())).map(|(_, size)| *size)
}

pub(super) fn is_time(unit: &str) -> bool {
    seconds(unit).is_some() || unit.starts_with("frame")
}

/// From a file's times to those of a fit. On the Earth those are in seconds, and dates count from
/// 1970, whatever each file counts from.
#[derive(Clone, Copy)]
pub(super) struct Timescale {
    pub(super) factor: f64,
    pub(super) offset: f64,
}

impl Timescale {
    /// Also makes `unit` that of the result.
    pub(super) fn new(unit: &mut Option<String>, coordinates: Coordinates) -> Self {
        let factor =
            unit.as_deref().and_then(seconds).filter(|_| coordinates == Coordinates::Geographic);
        let written = factor.and_then(|_| unit.replace("s".into()));
        let epoch = written.and_then(|written| dates::parse(written.split_once(" since ")?.1));
        Self { factor: factor.unwrap_or(1.0), offset: epoch.unwrap_or(0.0) }
    }

    pub(super) fn convert(self, time: f64) -> f64 {
        time * self.factor + self.offset
    }
}

/// The size of a unit such as `cm/s`, `km h-1` or `knots`.
pub(super) fn metres_a_second(speed: &str) -> Option<f64> {
    let speed = speed.to_lowercase().replace("ms-1", "m/s");
    let Length::Metres(length) = Length::within(&speed)? else { return None };
    let per = speed
        .trim_end_matches(['-', '1', '^', '*'])
        .rsplit(['/', ' ', '*', '·', '.', '_'])
        .next()?;
    Some(length / seconds(if per.starts_with("knot") { "h" } else { per })?)
}

/// A warning, if times and speeds measure time differently.
pub(super) fn time_mismatch(time: &str, speed: &Unit) -> Option<String> {
    let written =
        speed.in_file().filter(|_| speed.scale == Some(1.0) && speed.converted.is_none())?;
    let per = written.split_once(['/', ' '])?.1.trim().trim_end_matches(['-', '1', '^', '*']);
    let ratio = seconds(time)? / seconds(per)?;
    (ratio != 1.0).then(|| {
        format!(
            "times are in {} but velocities in {written}, so particle paths and accelerations \
             are out of scale. To convert the times, name their column as `frame` in `columns`, \
             and set time_step = {ratio} (--time-step)",
            excerpt(time)
        )
    })
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Length {
    Metres(f64),
    Pixels(f64),
}

impl Length {
    fn parse(unit: &str) -> Option<Self> {
        let unit = unit.to_lowercase();
        // Only a name that is spelt out has a plural: `ms` is no length.
        let singular = unit.strip_suffix('s').filter(|name| name.len() > 3).unwrap_or(&unit);
        let name = singular.replace("metre", "meter");
        let known = LENGTHS.iter().find(|own| own.0 == name).map(|(_, m)| Self::Metres(*m));
        known.or(PIXELS.contains(&&*unit).then_some(Self::Pixels(1.0)))
    }

    /// The length in a unit such as `mm`, `mm/s`, `m s^-1` or `0.01 m.s-1`.
    pub(super) fn within(unit: &str) -> Option<Self> {
        let factor =
            unit.split_once(' ').and_then(|(first, rest)| Some((first.parse().ok()?, rest)));
        let (factor, unit): (f64, _) = factor.unwrap_or((1.0, unit));
        Some(
            Self::parse(unit.split(['/', ' ', '*', '·', '.', '_']).next()?)?.scaled(factor.recip()),
        )
    }

    /// The unit of numbers that were multiplied by `scale`.
    fn scaled(self, scale: f64) -> Self {
        match self {
            Self::Metres(size) => Self::Metres(size / scale),
            Self::Pixels(size) => Self::Pixels(size / scale),
        }
    }

    /// How many of `other` make one of these.
    fn ratio(self, other: Self) -> Option<f64> {
        match (self, other) {
            (Self::Metres(a), Self::Metres(b)) | (Self::Pixels(a), Self::Pixels(b)) => {
                format!("{:.11e}", a / b).parse().ok()
            }
            _ => None,
        }
    }
}

/// A unit as we print it, from words such as `mm`, `m/s`, `m_s`, `mps` or `m_per_s`.
pub(super) fn spelt(words: &[&str]) -> Option<String> {
    let is_length = |word: &str| Length::parse(word).is_some();
    match *words {
        [length] if is_length(length) => Some(length.into()),
        ["ms"] => Some("m/s".into()),
        [speed] => speed.strip_suffix("ps").filter(|l| is_length(l)).map(|l| format!("{l}/s")),
        [length, time] | [length, "per", time] => ((is_length(length) || length == "1")
            && TIMES.contains(&time))
        .then(|| format!("{length}/{time}")),
        _ => None,
    }
}

/// The unit of a group of columns, and the factor that the user multiplies them by.
pub(crate) struct Unit<'a> {
    pub(super) of_columns: &'a [String],
    /// None if it differs between the axes.
    pub(super) scale: Option<f64>,
    /// What they are in after reading, if that is settled whatever the file's unit.
    pub(super) converted: Option<&'static str>,
}

impl Unit<'_> {
    pub(super) fn in_file(&self) -> Option<String> {
        self.of_columns.first().map(|unit| excerpt(unit))
    }

    fn length(&self) -> Option<Length> {
        Some(Length::within(&self.in_file()?)?.scaled(self.scale?))
    }

    /// A warning, if the columns differ in their units but not in their factors.
    pub(super) fn mixture(&self) -> Option<String> {
        let (one, _) =
            self.of_columns.first().zip(self.scale).filter(|_| self.converted.is_none())?;
        let is_other =
            |other: &&String| !other.eq_ignore_ascii_case(one) && !other.starts_with("degree");
        let other = self.of_columns.iter().find(is_other)?;
        Some(format!(
            "the components of one vector have different units, {} and {}; scale each axis to \
             mend that",
            excerpt(one),
            excerpt(other)
        ))
    }

    /// The unit after scaling, if it has a name.
    pub(crate) fn name(&self) -> Option<String> {
        if let Some(converted) = self.converted {
            return Some(converted.into());
        }
        let unit = self.in_file()?;
        if self.scale? == 1.0 {
            return Some(unit);
        }
        let is_it = |(_, size): &&(&str, f64)| {
            self.length().and_then(|length| length.ratio(Length::Metres(*size))) == Some(1.0)
        };
        let per_time = unit.find('/').map_or("", |slash| &unit[slash..]);
        LENGTHS.iter().find(is_it).map(|(length, _)| format!("{length}{per_time}"))
    }
}

/// A warning, if positions and velocities measure length differently.
pub(super) fn mismatch(position: &Unit, velocity: &Unit) -> Option<String> {
    let (length, speed) =
        position.in_file().zip(velocity.in_file()).filter(|_| position.converted.is_none())?;
    let is_scaled = position.scale? != 1.0 || velocity.scale? != 1.0;
    let found = format!("positions are in {length} but velocities in {speed}");
    match position.length()?.ratio(velocity.length()?) {
        Some(1.0) => None,
        // Scaling may have changed the unit of time, or turned pixels into lengths.
        _ if velocity.scale? != 1.0 => None,
        None if is_scaled => None,
        None => Some(format!(
            "{found}, so vorticity and the time along particle paths are out of scale. `scale` \
             (--scale) converts the positions"
        )),
        Some(ratio) if is_scaled => Some(format!(
            "after scaling, positions and velocities ({speed}) measure length differently, so \
             vorticity and the distance that particles travel are off by a factor of {ratio}; \
             see `scale` and `velocity_scale`"
        )),
        Some(ratio) => Some(format!(
            "{found}, so vorticity, divergence and the distance that particles travel come out \
             {ratio} times their true size. To mend that, set scale = {ratio} (--scale) and give \
             the domain in the scaled unit"
        )),
    }
}
