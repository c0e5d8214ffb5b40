//! The radials and totals of HF radars, in CODAR's tabular format LLUV (`.ruv` and `.tuv`).
//!
//! Specification: CODAR Ocean Sensors, *SeaSonde LonLatUV (LLUV) File Format*. Speeds are in cm/s, and
//! bearings in degrees clockwise from north.

use super::array::Array;
use super::decoders::damaged;
use super::packed::truncated;
use crate::formats::samples::table::Source;
use crate::formats::text::{dates, decode, excerpt};
use crate::{Error, Result};

/// Of `PRIM`, the verdict of QARTOD's tests.
const FAILED: f64 = 4.0;

pub(super) fn has_signature(start: &[u8]) -> bool {
    let mut lines = start.split(|&byte| matches!(byte, b'\n' | b'\r')).take(20);
    lines.any(|line| {
        line.strip_prefix(b"%FileType:").is_some_and(|kind| kind.trim_ascii().starts_with(b"LLUV"))
    })
}

/// The first table. Those after it are diagnostics.
struct Lluv<'a> {
    keys: Vec<(&'a str, &'a str)>,
    rows: Vec<Vec<f64>>,
}

impl<'a> Lluv<'a> {
    fn parse(text: &'a str) -> Result<Self> {
        let mut table = Self { keys: Vec::new(), rows: Vec::new() };
        for (line, number) in
            text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty())
        {
            if line.starts_with("%TableEnd") {
                return Ok(table);
            } else if let Some(rest) = line.strip_prefix('%') {
                table.keys.extend(rest.split_once(':'));
            } else {
                let width = table.words("TableColumnTypes").len();
                let row = line
                    .split_whitespace()
                    .map(|word| word.parse().ok())
                    .collect::<Option<Vec<f64>>>();
                table.rows.push(row.filter(|row| row.len() == width).ok_or_else(|| {
                    Error::input(format!("line {number}: the row `{}` is not the {width} numbers of %TableColumnTypes", excerpt(line)))
                })?);
            }
        }
        Err(truncated())
    }

    fn words(&self, key: &str) -> Vec<&'a str> {
        self.keys
            .iter()
            .find(|own| own.0 == key)
            .map_or(Vec::new(), |own| own.1.split_whitespace().collect())
    }

    fn column(&self, name: &str) -> Result<Vec<f64>> {
        let place = self.words("TableColumnTypes").iter().position(|own| *own == name);
        let place = place.ok_or_else(|| damaged(format_args!("its table has no column {name}")))?;
        Ok(self.rows.iter().map(|row| row[place]).collect())
    }

    fn time(&self) -> Option<f64> {
        let [year, month, day, hour, minute, second] = *self.words("TimeStamp").first_chunk()?;
        // The name of the zone is in quotes, and its hours from UTC follow.
        let zone = self.words("TimeZone").into_iter().find_map(|word| word.parse::<f64>().ok());
        Some(
            dates::parse(&format!("{year}-{month}-{day} {hour}:{minute}:{second}"))?
                - 3600.0 * zone.unwrap_or(0.0),
        )
    }
}

pub(super) fn read(source: &Source) -> Result<Vec<Array>> {
    let text = decode(&source.bytes(0, u64::MAX)?);
    let table = Lluv::parse(&text)?;
    if table.rows.is_empty() {
        return Err(Error::input("its table has no rows"));
    }
    let speed = |name: &str, values: Vec<f64>| {
        Array::column(name, Some("m/s"), values.iter().map(|x| x / 100.0).collect())
    };
    let mut arrays = vec![
        Array::column("lon", Some("degrees_east"), table.column("LOND")?),
        Array::column("lat", Some("degrees_north"), table.column("LATD")?),
    ];
    let vector = table.column("VELU").and_then(|east| Ok((east, table.column("VELV")?)));
    match table.words("FileType").get(1).copied().unwrap_or("") {
        kind if kind.starts_with("tot") => {
            let (east, north) = vector?;
            arrays.extend([speed("u", east), speed("v", north)]);
        }
        _ => {
            // WERA's files have only the bearing from the site, and VELO is positive toward that.
            let from_site =
                || Ok::<_, Error>(table.column("BEAR")?.iter().map(|own| own + 180.0).collect());
            let headings: Vec<f64> = table.column("HEAD").or_else(|_| from_site())?;
            let (east, north): (Vec<f64>, Vec<f64>) =
                headings.iter().map(|own| own.to_radians().sin_cos()).unzip();
            let along = |(u, v): (Vec<f64>, Vec<f64>)| {
                (0..u.len()).map(|i| u[i] * east[i] + v[i] * north[i]).collect()
            };
            arrays.push(speed("component", vector.map(along).or_else(|_| table.column("VELO"))?));
            arrays.extend([
                Array::column("along_x", None, east),
                Array::column("along_y", None, north),
            ]);
        }
    }
    for (name, is_bad) in
        [("VFLG", (|flag| flag != 0.0) as fn(f64) -> bool), ("PRIM", |flag| flag == FAILED)]
    {
        let marks = table
            .column(name)
            .map(|flags| flags.into_iter().map(|flag| f64::from(is_bad(flag))).collect());
        let flag = |marks| {
            let mut flag = Array::column(name, None, marks);
            flag.alias = Some("invalid".into());
            flag
        };
        arrays.extend(marks.map(flag));
    }
    arrays.extend(
        table.time().and_then(|time| Array::column("time", Some(dates::UNIT), vec![time]).entry(0)),
    );
    Ok(arrays)
}
