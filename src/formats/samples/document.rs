//! A file of any format, as frames that are each made of tables.

use std::path::{Path, PathBuf};

use super::delimited::{self, Declared, LineKind, Span, opens_with_number};
use super::names::{Name, parse_together};
use super::options::ReadOptions;
use super::table::{Source, Table, Writer};
use super::units::Timescale;
use super::{arrays, workbook, zones};
use crate::domain::Coordinates;
use crate::formats::text::decode_line;
use crate::{Error, Result};

#[derive(Clone, Default)]
pub(super) struct Frame {
    time: Option<f64>,
    /// The indices of its tables. An empty frame has none.
    pub(super) tables: Vec<usize>,
}

pub(super) struct Document {
    pub(super) path: PathBuf,
    pub(super) frames: Vec<Frame>,
    /// What the writer calls its frames, such as "zones".
    pub(super) frames_word: &'static str,
    /// Whether they may well be parts of one field, and so are read together unless one is picked.
    pub(super) joins_frames: bool,
    time_unit: Option<String>,
    open_table: Box<dyn Fn(usize) -> Result<Table> + Send + Sync>,
}

impl Document {
    pub(super) fn open(path: &Path, options: &ReadOptions) -> Result<Self> {
        let source = Source::open(path)?;
        let is_davis = path.extension().is_some_and(|ending| {
            ["vc7", "im7"].iter().any(|davis| ending.eq_ignore_ascii_case(davis))
        });
        let found = Self::of_source(source, options);
        let found =
            found.map_err(|error| if is_davis { Error::input(DAVIS_BINARY) } else { error });
        Ok(Self { path: path.into(), ..found.map_err(|error| error.at(path.display()))? })
    }

    pub(super) fn table(&self, index: usize) -> Result<Table> {
        (self.open_table)(index)
    }

    /// A frame's time as a fit counts it, and its unit.
    pub(super) fn time(
        &self,
        frame: usize,
        coordinates: Coordinates,
    ) -> (Option<f64>, Option<String>) {
        let mut unit = self.time_unit.clone();
        let scale = Timescale::new(&mut unit, coordinates);
        (self.frames.get(frame).and_then(|frame| Some(scale.convert(frame.time?))), unit)
    }

    /// A frame for each time, each with one table.
    fn new(
        times: impl IntoIterator<Item = Option<f64>>,
        open_table: impl Fn(usize) -> Result<Table> + Send + Sync + 'static,
    ) -> Self {
        let frame = |(table, time)| Frame { time, tables: vec![table] };
        Self {
            path: PathBuf::new(),
            frames: times.into_iter().enumerate().map(frame).collect(),
            frames_word: "frames",
            joins_frames: false,
            time_unit: None,
            open_table: Box::new(open_table),
        }
    }

    fn of_tables(tables: Vec<Table>) -> Self {
        Self::new(vec![None; tables.len()], move |index| Ok(tables[index].clone()))
    }

    fn of_source(source: Source, options: &ReadOptions) -> Result<Self> {
        let start = source.bytes(0, 4096)?;
        if start.starts_with(b"PK\x03\x04") && workbook::is_workbook(&source) {
            let sheets = workbook::sheets(&source, options.decimal)?;
            return Ok(Self { frames_word: "sheets", ..Self::of_tables(sheets) });
        }
        if let Some(archive) = arrays::open(&source, &start)? {
            return Ok(Self::of_arrays(archive.frames(&options.columns, source.allowance())?));
        }
        // OpenPTV's file for a frame with no particles.
        if [&b"0"[..], b"-1"].contains(&start.trim_ascii()) {
            return Ok(Self { frames: vec![Frame::default()], ..Self::of_tables(Vec::new()) });
        }
        refuse_davis(&start)?;
        let first = Span::whole(&source).chunks().next().transpose()?.unwrap_or_default().bytes;
        refuse_binary(&first)?;
        let lines = first.split(|&byte| byte == b'\n').take(1000).map(decode_line);
        let preamble: Vec<String> = lines.take_while(|line| !opens_with_number(line)).collect();
        let preamble: Vec<&str> = preamble.iter().map(|line| line.trim()).collect();
        if zones::is_tecplot(&preamble) {
            Self::of_zones(source, options.clone())
        } else if preamble.iter().any(|line| bare(line) == "[Data]") {
            Self::of_cfd_post(&source, options)
        } else {
            let table = delimited::open(Span::whole(&source), None, options.decimal)?;
            let has_solutions =
                table.contents.writer.name == "COMSOL" && options.columns.is_empty();
            Ok(if has_solutions { Self::of_comsol(table) } else { Self::of_tables(vec![table]) })
        }
    }

    fn of_arrays(frames: Vec<Option<arrays::ArrayFrame>>) -> Self {
        let times: Vec<_> = frames.iter().map(|frame| frame.as_ref()?.time()).collect();
        let are_empty: Vec<bool> = frames.iter().map(Option::is_none).collect();
        let table = move |index: usize| frames[index].as_ref().ok_or_else(no_rows)?.table();
        let mut document = Self::new(times.iter().map(|time| Some(time.as_ref()?.0)), table);
        document.time_unit = times.into_iter().find_map(|time| time?.1);
        let empty = document.frames.iter_mut().zip(are_empty).filter(|(_, is_empty)| *is_empty);
        empty.for_each(|(frame, _)| frame.tables.clear());
        document
    }

    /// Each zone is a frame, unless there are several times with several zones each.
    fn of_zones(source: Source, options: ReadOptions) -> Result<Self> {
        let zones = zones::zones(&source)?;
        let frame = |(index, zone): (usize, &zones::Zone)| Frame {
            time: zone.time(),
            tables: Vec::from_iter((!zone.is_empty()).then_some(index)),
        };
        let (mut frames, mut frames_word): (Vec<Frame>, _) =
            (zones.iter().enumerate().map(frame).collect(), "zones");
        let mut by_time = frames.clone();
        by_time.sort_by(|a, b| a.time.unwrap_or(0.0).total_cmp(&b.time.unwrap_or(0.0)));
        by_time.dedup_by(|later, first| {
            let is_same = later.time == first.time;
            first.tables.extend(later.tables.iter().filter(|_| is_same));
            is_same
        });
        if (2..frames.len()).contains(&by_time.len()) && by_time.iter().all(|f| f.time.is_some()) {
            (frames, frames_word) = (by_time, "solution times");
        }
        let table = move |index| zones::table(&zones, index, &source, &options);
        Ok(Self { frames, frames_word, joins_frames: true, ..Self::new([], table) })
    }

    /// Each location has a `[Name]` and its `[Data]`, and perhaps `[Faces]` or `[Lines]`.
    fn of_cfd_post(source: &Source, options: &ReadOptions) -> Result<Self> {
        let classify = |line: &str, _| match bare(line).starts_with('[') {
            true => LineKind::OpensSection,
            false => LineKind::Body,
        };
        let mut sections = delimited::sections(source, classify)?;
        sections.retain(|section| section.heading.iter().any(|line| bare(line) == "[Data]"));
        let declared = Declared { writer: Some(Writer::named("CFD-Post")), ..Declared::default() };
        let table = |body| delimited::open(body, Some(declared.clone()), options.decimal);
        let tables = sections.into_iter().filter_map(|section| section.body).map(table);
        let document = Self::of_tables(tables.collect::<Result<_>>()?);
        Ok(Self { frames_word: "locations", joins_frames: true, ..document })
    }

    /// COMSOL repeats its columns for each solution, with names such as `u (m/s) @ t=0.5`.
    fn of_comsol(table: Table) -> Self {
        let solution = |name: &String| Some(name.split_once('@')?.1.trim().to_string());
        let mut solutions: Vec<String> = table.contents.names.iter().filter_map(solution).collect();
        solutions.dedup();
        if solutions.len() < 2 {
            return Self::of_tables(vec![table]);
        }
        let time = |solution: &String| {
            let mut settings = solution.split([',', ' ', ';']);
            settings.find_map(|setting| setting.strip_prefix("t=")?.parse().ok())
        };
        Self::new(solutions.iter().map(time).collect::<Vec<_>>(), move |index| {
            let mut table = table.clone();
            let is_other = |name: &String| solution(name).is_some_and(|s| s != solutions[index]);
            let mut own =
                parse_together(table.contents.names.iter().filter(|n| !is_other(n))).into_iter();
            let meaning = |name| if is_other(name) { Some(Name::default()) } else { own.next() };
            table.contents.meanings = table.contents.names.iter().filter_map(meaning).collect();
            Ok(table)
        })
    }
}

/// A line of one cell, without the separators and quotes that a spreadsheet adds.
fn bare(line: &str) -> &str {
    line.trim_matches([' ', '\t', ',', ';', '"'])
}

pub(super) fn no_rows() -> Error {
    Error::input("the file has no rows of numbers")
}

const DAVIS_BINARY: &str = "this is a DaVis .vc7 or .im7 file, whose format only LaVision's \
    software reads. In DaVis, export the vector field as text (.txt or .csv) or for Tecplot (.dat)";

/// DaVis's binary format has no signature, but a header of 256 bytes: four small codes, four sizes,
/// and then zeros.
fn refuse_davis(start: &[u8]) -> Result<()> {
    let Some(header) = start.get(..256) else { return Ok(()) };
    let has_codes = header[..8].chunks(2).all(|code| code[1] == 0 && code[0] < 32);
    let has_sizes = header[8..24].chunks(4).all(|size| size[..2] != [0, 0] && size[2..] == [0, 0]);
    if has_codes && has_sizes && header[64..].iter().all(|&byte| byte == 0) {
        return Err(Error::input(DAVIS_BINARY));
    }
    Ok(())
}

fn refuse_binary(bytes: &[u8]) -> Result<()> {
    const KINDS: [(&[u8], &str); 3] = [
        (b"\x1f\x8b", "compressed with gzip; unpack it, or pipe it in as `-`"),
        (b"#!TDV", "a binary Tecplot file; save it as ASCII (.dat)"),
        (b"\xd0\xcf\x11\xe0", "an old or encrypted Excel workbook; save it as .xlsx or CSV"),
    ];
    let other =
        "binary, and not NumPy, MATLAB 5 or later, HDF5, NetCDF, VTK or Excel; export it as text";
    let controls = bytes.iter().take(512).filter(|byte| matches!(byte, 0..=8));
    let known = KINDS.iter().find(|(magic, _)| bytes.starts_with(magic)).map(|(_, kind)| *kind);
    let kind = known.or((controls.count() > 4).then_some(other));
    kind.map_or(Ok(()), |kind| Err(Error::input(format!("the file is {kind}"))))
}
