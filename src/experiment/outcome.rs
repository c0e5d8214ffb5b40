//! One fit to some files, and what is written about it.

use serde_json::{Value, json};

use super::folder::Output;
use crate::Result;
use crate::fit::{Fit, Fitter};
use crate::formats::export::{axis_names, push_csv_rows};
use crate::formats::samples::{Reading, Role, SampleFile};
use crate::formats::text::{csv_text, excerpt};
use crate::report::Report;
use crate::samples::{Quantity, SampleSource};

pub(super) const MODEL: &str = "model.json";
pub(super) const DOWN_WEIGHTED: &str = "down_weighted.csv";
pub(super) const REPORT: [&str; 2] = ["report.html", "figures.json"];

pub(crate) struct Outcome {
    pub(crate) fit: Fit,
    readings: Vec<Reading>,
    /// Plain sentences on the files that were read.
    pub(crate) notes: Vec<String>,
    length_unit: Option<String>,
    speed_unit: Option<String>,
    is_robust: bool,
    /// For each source, the file and line of each outlier.
    outlier_places: Vec<Vec<(String, u64)>>,
}

impl Outcome {
    pub(super) fn fit(fitter: &Fitter, files: &[SampleFile], is_robust: bool) -> Result<Self> {
        let sources: Vec<&dyn SampleSource> = files.iter().map(|file| file as _).collect();
        Ok(Self::new(fitter.fit_sources(&sources)?, &Vec::from_iter(files), is_robust))
    }

    /// Adds what the readers of the files found to a fit's own account.
    pub(super) fn new(mut fit: Fit, files: &[&SampleFile], is_robust: bool) -> Self {
        let readings: Vec<Reading> = files.iter().map(|file| file.reading()).collect();
        let of_flow =
            files.iter().zip(&readings).filter(|(f, _)| f.quantity() != Quantity::Pressure);
        fit.summary.samples_dropped += of_flow.map(|(_, r)| r.rows - r.valid).sum::<usize>();
        let remarks = files.iter().flat_map(|file| {
            let texts = file.warnings().into_iter().chain(file.losses());
            texts.map(|text| format!("{}: {text}", file.name()))
        });
        let velocities = || files.iter().filter(|file| file.quantity().is_speed());
        let (length_unit, lengths) =
            common("positions", files.iter().map(|f| f.position_unit().name()));
        let (speed_unit, speeds) =
            common("velocities", velocities().map(|f| f.value_unit().name()));
        fit.summary.warnings.splice(..0, remarks.chain(lengths).chain(speeds));
        let notes = readings.iter().map(note).collect();
        let sources = fit.diagnostics.sources.iter().zip(files);
        let outlier_places = sources
            .map(|(source, file)| {
                source.outliers.lines.iter().map(|&line| file.locate(line)).collect()
            })
            .collect();
        Self { fit, readings, notes, length_unit, speed_unit, is_robust, outlier_places }
    }

    pub(crate) fn page(&self, title: &str) -> Report<'_> {
        let (length, speed) = (self.length_unit.as_deref(), self.speed_unit.as_deref());
        Report::new(&self.fit).with_title(title).with_units(length, speed).with_notes(&self.notes)
    }

    /// The content of `summary.json`.
    pub(crate) fn summary(&self) -> Value {
        let mut summary = json!(self.fit.summary);
        summary["data"] = json!(self.readings);
        for (index, source) in self.fit.diagnostics.sources.iter().enumerate() {
            summary["data"][index]["outside"] = source.outside.into();
        }
        summary
    }

    /// The names of what [`Self::files`] and [`report_files`] give.
    pub(super) fn file_names(with_report: bool, is_robust: bool) -> Vec<&'static str> {
        let report = REPORT.into_iter().filter(|_| with_report);
        [MODEL].into_iter().chain(is_robust.then_some(DOWN_WEIGHTED)).chain(report).collect()
    }

    /// The model, and then the rows that a robust fit took for outliers.
    pub(super) fn files(&self) -> Result<Vec<Output>> {
        let outliers = self.is_robust.then(|| (DOWN_WEIGHTED.into(), self.down_weighted()));
        Ok([(MODEL.into(), self.fit.field.to_bytes()?)].into_iter().chain(outliers).collect())
    }

    fn down_weighted(&self) -> Vec<u8> {
        let (sources, d) = (&self.fit.diagnostics.sources, self.fit.field.dimension());
        let axes = Vec::from_iter(0..d);
        let mut quantities: Vec<Quantity> = sources.iter().map(|source| source.quantity).collect();
        quantities.sort();
        quantities.dedup();
        let values = quantities.iter().flat_map(|&quantity| Role::components(quantity, &axes));
        let names = [axis_names(self.fit.field.domain()), values.map(|role| role.key(d)).collect()]
            .concat();
        let mut text = format!("file,line,weight,{}\n", names.join(",")).into_bytes();
        for (source, places) in sources.iter().zip(&self.outlier_places) {
            let widths = quantities.iter().map(|&q| (q, Role::components(q, &axes).len()));
            let width_where = |test: fn(&Quantity, &Quantity) -> bool| {
                widths.clone().filter(|(q, _)| test(q, &source.quantity)).map(|(_, n)| n).sum()
            };
            let (before, after) = (width_where(Quantity::lt), width_where(Quantity::gt));
            for (i, &weight) in source.outlier_weights.iter().enumerate() {
                text.extend(format!("{},{},", csv_text(&places[i].0), places[i].1).bytes());
                let place = [&[weight], source.outliers.position(i)].concat();
                for (numbers, gap) in [(&place[..], before + 1), (source.outliers.value(i), after)]
                {
                    push_csv_rows(&mut text, numbers, numbers.len());
                    text.pop();
                    text.extend(std::iter::repeat_n(b',', gap));
                }
                text.push(b'\n');
            }
        }
        text
    }
}

pub(super) fn report_files(page: &Report) -> Result<Vec<Output>> {
    let contents = [page.html()?, page.figure_data()?];
    Ok(REPORT.map(String::from).into_iter().zip(contents.map(String::into_bytes)).collect())
}

/// The unit that the files agree on, or else a warning.
fn common(
    what: &str,
    units: impl Iterator<Item = Option<String>>,
) -> (Option<String>, Option<String>) {
    let units: Vec<String> = units.flatten().collect();
    match units.iter().find(|unit| !unit.eq_ignore_ascii_case(&units[0])) {
        None => (units.into_iter().next(), None),
        Some(other) => {
            let advice = "`scale` and `velocity_scale` convert them";
            (
                None,
                Some(format!(
                    "the files give {what} in different units, {} and {other}; {advice}",
                    units[0]
                )),
            )
        }
    }
}

fn note(reading: &Reading) -> String {
    let Reading { file, format, kind, rows, valid, .. } = reading;
    let quantity = if reading.tracks.is_some() { "velocity" } else { kind };
    let units = [("positions", &reading.position_unit), (quantity, &reading.value_unit)];
    let units = units
        .map(|(what, unit)| unit.as_ref().map(|unit| format!("; {what} in {}", excerpt(unit))));
    let units: String = units.into_iter().flatten().collect();
    let dropped = reading.dropped.iter().map(|(reason, count)| format!(", {count} {reason}"));
    let dropped: String = dropped.collect();
    let tracks = reading.tracks.as_ref().map_or(String::new(), |tracks| format!("; {tracks}"));
    format!(
        "{file} ({format}): {valid} of {rows} rows are valid{dropped}; columns {}{units}{tracks}.",
        reading.columns_line()
    )
}
