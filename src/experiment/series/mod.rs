//! A fit for each file of a time series, and one table of them all.

mod frame;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};

use self::frame::{Done, Frame, Workshop};
use super::Experiment;
use super::folder::Folder;
use super::outcome::REPORT;
use super::table::{self, Row};
use crate::fit::{Fitter, Summary};
use crate::progress::Progress;
use crate::{Error, Result};

const TABLE: &str = "series.csv";
const FIGURES: [&str; 11] = [
    "degree",
    "dimension",
    "sse",
    "rmse",
    "samples_used",
    "samples_dropped",
    "samples_down_weighted",
    "wall_leak",
    "rms_speed",
    "noise",
    "cross_validated_rmse",
];

pub(crate) struct SeriesOutcome {
    /// Sums and extremes over the frames that have a model.
    pub(crate) total: Summary,
    pub(crate) rows: Vec<Row>,
    /// How many frames an earlier run had finished.
    pub(crate) resumed: usize,
    pub(crate) failures: Vec<Error>,
}

impl SeriesOutcome {
    pub(crate) fn summary(&self) -> Value {
        let keys = [
            "degree",
            "dimension",
            "sse",
            "rmse",
            "samples_used",
            "samples_dropped",
            "wall_leak",
            "engine",
            "warnings",
        ];
        let mut summary = Value::from(table::picked(&json!(self.total), &keys));
        summary["frames_fitted"] = (self.rows.len() - self.resumed - self.failures.len()).into();
        summary["frames_resumed"] = self.resumed.into();
        summary["frames_failed"] = self.failures.len().into();
        summary["frames"] = json!(self.rows);
        summary
    }
}

pub(super) fn run(
    experiment: &Experiment,
    folder: &Folder,
    with_report: bool,
) -> Result<SeriesOutcome> {
    let frames = frames(experiment)?;
    folder.check([TABLE].into_iter().chain(REPORT.into_iter().filter(|_| with_report)))?;
    let fitter = Fitter::new(&experiment.domain, &experiment.options)?;
    let workshop = Workshop::new(experiment, &fitter, folder);
    let progress = Progress::bar("fitting frames", frames.len() as u64);
    let (mut done, mut outputs) = (Vec::new(), Vec::new());
    // The first good frame goes alone: it fills the fitter's caches, and is the one in the report.
    while done.len() < frames.len() && done.iter().all(Result::is_err) {
        let frame = &frames[done.len()];
        done.push(workshop.finish(frame, with_report).map(|(done, report)| {
            outputs = report;
            done
        }));
        progress.advance(1);
    }
    done.extend(in_parallel(&frames[done.len()..], |frame| {
        let done = workshop.finish(frame, false).map(|(done, _)| done);
        progress.advance(1);
        done
    })?);
    if let Some(Err(first)) = done.first().filter(|_| done.iter().all(Result::is_err)) {
        return Err(first
            .clone()
            .at(format_args!("none of the {} frames could be fitted", done.len())));
    }
    for (frame, _) in frames.iter().zip(&done).filter(|(_, done)| done.is_err()) {
        workshop.disown(frame)?;
    }
    let outcome = tabulate(&frames, done);
    outputs.push((TABLE.into(), table::to_csv(&outcome.rows)));
    folder.replace(outputs, outcome.summary())?;
    Ok(outcome)
}

fn frames(experiment: &Experiment) -> Result<Vec<Frame>> {
    let mut series = experiment.data.iter().filter(|data| data.is_series);
    let paths = series.next().map_or(&[][..], |data| &data.paths);
    if let Some(other) = series.find(|data| data.paths.len() != paths.len()) {
        return Err(Error::input(format!(
            "the series are paired frame by frame, but the one from {} has {} files and \
             the one from {} has {}",
            paths[0].display(),
            paths.len(),
            other.paths[0].display(),
            other.paths.len()
        )));
    }
    let frame = |(index, (path, name)): (usize, (&PathBuf, String))| Frame {
        index,
        file: path.display().to_string(),
        folder: format!("frames/{name}"),
    };
    Ok(paths.iter().zip(distinct_names(paths)).enumerate().map(frame).collect())
}

/// The shortest kind of name that tells all the files apart, even where letter case does not count.
fn distinct_names(paths: &[PathBuf]) -> Vec<String> {
    let text =
        |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().into_owned();
    let parent = |path: &Path| text(path.parent().and_then(Path::file_name));
    type Style<'a> = &'a dyn Fn(usize, &Path) -> String;
    let styles: [Style; 4] = [
        &|_, path| text(path.file_stem()),
        &|_, path| text(path.file_name()),
        &|_, path| format!("{}_{}", parent(path), text(path.file_stem())),
        &|index, path| format!("{}_{}", index + 1, text(path.file_stem())),
    ];
    let are_distinct = |names: &Vec<String>| {
        let mut seen = std::collections::HashSet::new();
        names
            .iter()
            .all(|name| !name.trim_matches('.').is_empty() && seen.insert(name.to_lowercase()))
    };
    let named = styles
        .iter()
        .map(|style| paths.iter().enumerate().map(|(i, path)| style(i, path)).collect());
    named.into_iter().find(are_distinct).expect("numbered names are distinct")
}

/// Each worker has threads of its own. In one shared pool, a thread that holds a lock of the
/// fitter could steal another frame, and wait for itself.
fn in_parallel<T: Send>(frames: &[Frame], work: impl Fn(&Frame) -> T + Sync) -> Result<Vec<T>> {
    let threads = rayon::current_num_threads();
    let (workers, next) = (threads.min(frames.len()), AtomicUsize::new(0));
    let take_turns = || {
        let turns = std::iter::from_fn(|| frames.get(next.fetch_add(1, Ordering::Relaxed)));
        turns.map(|frame| (frame.index, work(frame))).collect::<Vec<_>>()
    };
    let pools = (0..workers)
        .map(|_| rayon::ThreadPoolBuilder::new().num_threads(threads / workers).build());
    let pools: Vec<_> = pools
        .collect::<std::result::Result<_, _>>()
        .map_err(|error| Error::failure(format!("cannot start threads: {error}")))?;
    let mut done: Vec<(usize, T)> = std::thread::scope(|scope| {
        let running: Vec<_> =
            pools.iter().map(|pool| scope.spawn(|| pool.install(take_turns))).collect();
        let joined = running.into_iter().map(|worker| worker.join());
        joined
            .flat_map(|done| done.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    done.sort_by_key(|(index, _)| *index);
    Ok(done.into_iter().map(|(_, result)| result).collect())
}

fn tabulate(frames: &[Frame], done: Vec<Result<Done>>) -> SeriesOutcome {
    let mut total = Summary::default();
    let (mut rows, mut resumed, mut failures) = (Vec::new(), 0, Vec::new());
    let mut warnings = Vec::new();
    for (frame, done) in frames.iter().zip(done) {
        let figures = done.as_ref().map_or(Value::Null, |done| json!(done.summary));
        let mut row = Row::from_iter([
            ("frame".into(), json!(frame.index + 1)),
            ("file".into(), json!(frame.file)),
        ]);
        row.insert("status".into(), if done.is_ok() { "ok" } else { "failed" }.into());
        row.extend(table::picked(&figures, &FIGURES));
        row.insert("model".into(), json!(done.is_ok().then(|| frame.model())));
        row.insert("error".into(), json!(done.as_ref().err().map(Error::to_string)));
        rows.push(row);
        match done {
            Ok(Done { summary, is_resumed }) => {
                resumed += usize::from(is_resumed);
                total.degree = total.degree.max(summary.degree);
                total.dimension = total.dimension.max(summary.dimension);
                total.wall_leak = total.wall_leak.max(summary.wall_leak);
                total.sse += summary.sse;
                total.samples_used += summary.samples_used;
                total.samples_dropped += summary.samples_dropped;
                total.engine = summary.engine;
                warnings.extend(summary.warnings.into_iter().map(|text| (frame, text)));
            }
            Err(error) if error.to_string().contains(&frame.file) => failures.push(error),
            Err(error) => failures.push(error.at(&frame.file)),
        }
    }
    total.rmse = (total.sse / total.samples_used as f64).sqrt();
    total.warnings = condensed(&warnings);
    SeriesOutcome { total, rows, resumed, failures }
}

/// One warning for all that differ only in their frame and their numbers.
fn condensed(warnings: &[(&Frame, String)]) -> Vec<String> {
    let (mut kinds, mut firsts) = (HashMap::new(), Vec::new());
    for (frame, text) in warnings {
        let kind: String =
            text.replace(&frame.file, "").chars().filter(|c| c.is_alphabetic()).collect();
        let index = *kinds.entry(kind).or_insert_with(|| {
            let is_placed = text.contains(&frame.file);
            firsts.push((
                if is_placed { text.clone() } else { format!("{}: {text}", frame.file) },
                0,
            ));
            firsts.len() - 1
        });
        firsts[index].1 += 1;
    }
    let counted = |(text, count): (String, usize)| match count {
        1 => text,
        _ => format!("{text} (and likewise in {} more)", count - 1),
    };
    firsts.into_iter().map(counted).collect()
}
