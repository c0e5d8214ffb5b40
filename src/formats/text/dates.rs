//! Dates as seconds since the start of 1970 in UTC, without leap seconds.
//!
//! They are written as in ISO 8601, or with the short numbers that the CF conventions allow.

use chrono::{DateTime, NaiveDate};

use crate::{Error, Result};

/// The unit of such a time.
pub(crate) const UNIT: &str = "seconds since 1970-01-01";

/// Such as `2021-03-04`, `2021-03-04T12:30:00.5Z` or `1990-1-1 0:00 -6:00`. Without a zone it is in UTC.
pub(crate) fn parse(text: &str) -> Option<f64> {
    let text =
        text.trim().trim_end_matches("UTC").trim_end_matches("GMT").trim_end_matches(['Z', ' ']);
    let (date, rest) = text.split_once(['T', ' ']).unwrap_or((text, ""));
    let [year, month, day] = Vec::from_iter(date.split(['-', '/'])).try_into().ok()?;
    let (year, month): (i32, u32) = (
        Some(year).filter(|own| own.len() == 4 || *own == "1")?.parse().ok()?,
        month.parse().ok()?,
    );
    let midnight = NaiveDate::from_ymd_opt(year, month, day.parse().ok()?)?.and_hms_opt(0, 0, 0)?;
    // Earlier dates are Julian.
    let centuries = (year - i32::from(month < 3)) / 100;
    let lag = if year < 1583 { centuries - centuries / 4 - 2 } else { 0 };
    let (clock, zone) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
    let offset = match zone.split_at_checked(1) {
        Some((sign, size)) => {
            let spelt = size.split_at_checked(2).filter(|_| size.len() == 4 && !size.contains(':'));
            let size = spelt.map_or(size.into(), |(hours, minutes)| format!("{hours}:{minutes}"));
            since_midnight(&size)? * if sign == "-" { -1.0 } else { 1.0 }
        }
        None => 0.0,
    };
    Some(
        midnight.and_utc().timestamp() as f64 + 86400.0 * f64::from(lag) + since_midnight(clock)?
            - offset,
    )
}

fn since_midnight(clock: &str) -> Option<f64> {
    let parts = Vec::from_iter(clock.trim().split_terminator(':'));
    let seconds = |(part, (size, most)): (&&str, (f64, f64))| {
        Some(size * part.parse().ok().filter(|count| (0.0..most).contains(count))?)
    };
    let sum = parts
        .iter()
        .zip([(3600.0, 24.5), (60.0, 60.0), (1.0, 61.0)])
        .map(seconds)
        .sum::<Option<f64>>();
    sum.filter(|_| parts.len() <= 3)
}

/// A number or a date, for a flag.
pub(crate) fn time_of_text(text: &str) -> Result<f64> {
    let time = text.parse().ok().or_else(|| parse(text));
    time.ok_or_else(|| Error::input("expected a number, or a date such as 2021-03-04T12:00"))
}

/// None unless the time is from the years 1980 to 2100, and so likely a date.
pub(crate) fn printed(time: f64) -> Option<String> {
    let date = DateTime::from_timestamp(time.round() as i64, 0)
        .filter(|_| (3.16e8..4.1e9).contains(&time))?;
    Some(format!("{date:?}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_an_instant_gives_one_time() {
        for text in [
            "2021-03-04T12:30:00Z",
            "2021-03-04 12:30",
            "2021/3/4 12:30:0.0 UTC",
            "2021-03-04T14:00:00+01:30",
            "2021-03-04 06:30:00 -0600",
            "2021-03-04 20:30:00 +8",
        ] {
            assert_eq!(parse(text), Some(1_614_861_000.0), "{text}");
        }
        assert_eq!(printed(1_614_861_000.0).unwrap(), "2021-03-04T12:30:00Z");
        // The first of January 1948 is hour 17,067,072 of the NCEP reanalysis.
        assert_eq!(
            parse("1948-01-01").unwrap() - parse("1-1-1 00:00:0.0").unwrap(),
            17_067_072.0 * 3600.0
        );
        for text in [
            "2021-02-30",
            "04/03/2021",
            "04-03-21",
            "2021-03-04 25:00",
            "2021-03-04 1:00 PM",
            "2021",
        ] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
