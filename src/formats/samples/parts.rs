//! The tables that go into one set of samples, from one file or from many.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::document::{Document, no_rows};
use super::names::in_coordinates;
use super::options::ReadOptions;
use super::table::Table;
use crate::linalg::locked;
use crate::{Error, Result};

/// Samples need lines that are all different, so those of each part start at a multiple of this.
const LINES_OF_A_PART: u64 = 1 << 36;

/// Keeps the file that was opened last: a pipe can be read only once, and frames share their file.
#[derive(Clone, Default)]
pub(super) struct Documents(Arc<Mutex<Option<Arc<Document>>>>);

impl Documents {
    pub(super) fn get(&self, path: &Path, options: &ReadOptions) -> Result<Arc<Document>> {
        if let Some(last) = locked(&self.0).clone().filter(|last| last.path == path) {
            return Ok(last);
        }
        let document = Arc::new(Document::open(path, options)?);
        *locked(&self.0) = Some(document.clone());
        Ok(document)
    }
}

pub(super) struct Part {
    pub(super) path: PathBuf,
    table: usize,
    /// Its frame's place among those that are read.
    pub(super) frame: usize,
    /// Its frame's time, as the file gives it.
    pub(super) time: Option<f64>,
    /// Its file, and where that has several tables, its frame.
    pub(super) name: String,
}

pub(super) struct Parts {
    documents: Documents,
    pub(super) options: ReadOptions,
    pub(super) list: Vec<Part>,
    /// How many frames are read, empty ones too.
    pub(super) frames: usize,
    /// How many frames the first file has.
    pub(super) frames_in_file: usize,
    pub(super) time_unit: Option<String>,
    pub(super) warning: Option<String>,
}

impl Parts {
    /// Each file comes with the frame to take from it, counted from 1. Failing that, all are taken
    /// if `wants_all` or if its format has it so, and else the first.
    pub(super) fn new(
        documents: &Documents,
        files: &[(PathBuf, Option<usize>)],
        options: &ReadOptions,
        wants_all: bool,
    ) -> Result<Self> {
        let mut parts = Self {
            documents: documents.clone(),
            options: options.clone(),
            list: Vec::new(),
            frames: 0,
            frames_in_file: 0,
            time_unit: None,
            warning: None,
        };
        for (path, number) in files {
            crate::progress::check()?;
            let document = documents.get(path, options)?;
            parts
                .add(&document, number.or(options.frame), wants_all)
                .map_err(|e| e.at(path.display()))?;
        }
        if parts.list.is_empty() {
            return Err(no_rows().at(files[0].0.display()));
        }
        if options.frame_from_name {
            parts.count_frames_by_name(&files[0].0)?;
        } else if options.time_step.is_some() && parts.warning.is_none() {
            parts.warning = skipped_number(files);
        }
        // Some writers give every frame the time 0.
        let time = parts.list[0].time;
        let is_unusable = parts.list.iter().any(|part| part.time.is_none())
            || parts.frames > 1 && parts.list.iter().all(|part| part.time == time);
        parts.list.iter_mut().filter(|_| is_unusable).for_each(|part| part.time = None);
        Ok(parts)
    }

    fn add(&mut self, document: &Document, number: Option<usize>, wants_all: bool) -> Result<()> {
        let (count, word) = (document.frames.len(), document.frames_word);
        let first = document.frames.iter().position(|frame| !frame.tables.is_empty()).unwrap_or(0);
        let chosen = match number {
            Some(number) if number > count => {
                return Err(Error::input(format!("`frame` is {number}, but the last is {count}")));
            }
            Some(number) if document.frames[number - 1].tables.is_empty() && !wants_all => {
                return Err(Error::input(format!("frame {number} is empty")));
            }
            Some(number) => number - 1..number,
            None if wants_all || document.joins_frames => 0..count,
            None => first..count.min(first + 1),
        };
        if number.is_none() && !wants_all && count > 1 {
            let done = match document.joins_frames {
                true => format!("its {count} {word} were read as one set of samples"),
                false => format!("it has {count} {word}, and only number {} was read", first + 1),
            };
            self.warning = Some(format!(
                "{done}. frame = N (--frame) picks one, series = true (--series) fits each, \
                 unsteady = true (--unsteady) fits them as one flow in time, and average = true \
                 (--average) fits their mean"
            ));
        }
        for index in chosen {
            let (frame, path) = (&document.frames[index], &document.path);
            let (time, _) = document.time(index, self.options.coordinates);
            let name = match count {
                1 => path.display().to_string(),
                _ => format!("{}, frame {}", path.display(), index + 1),
            };
            self.list.extend(frame.tables.iter().map(|&table| Part {
                path: path.clone(),
                table,
                frame: self.frames,
                time,
                name: name.clone(),
            }));
            self.frames += 1;
        }
        if self.frames_in_file == 0 {
            (self.frames_in_file, self.time_unit) =
                (count, document.time(0, self.options.coordinates).1);
        }
        Ok(())
    }

    fn count_frames_by_name(&mut self, first: &Path) -> Result<()> {
        let mut before: Option<(usize, usize)> = None;
        for part in &mut self.list {
            let number = frames_between(first, &part.path)?;
            if before.is_some_and(|(frame, earlier)| frame != part.frame && earlier >= number) {
                let refusal =
                    "`frame_from_name` needs one frame in each file, and names whose numbers rise";
                return Err(Error::input(refusal).at(&part.name));
            }
            (before, part.frame) = (Some((part.frame, number)), number);
        }
        Ok(())
    }

    pub(super) fn table(&self, index: usize) -> Result<Table> {
        let part = &self.list[index];
        let document = self.documents.get(&part.path, &self.options)?;
        if !document.frames.iter().any(|frame| frame.tables.contains(&part.table)) {
            return Err(changed().at(&part.name));
        }
        let mut table = document.table(part.table).map_err(|error| error.at(&part.name))?;
        table
            .contents
            .warnings
            .extend(in_coordinates(&mut table.contents.meanings, self.options.coordinates));
        Ok(table)
    }

    /// A number for a line of a part, which no line of another has.
    pub(super) fn line_key(index: usize, line: u64) -> u64 {
        index as u64 * LINES_OF_A_PART + line
    }

    pub(super) fn locate(&self, key: u64) -> (&Part, u64) {
        (&self.list[(key / LINES_OF_A_PART) as usize], key % LINES_OF_A_PART)
    }

    /// What messages call them all.
    pub(super) fn name(&self) -> String {
        match &self.list[..] {
            [first, .., last] if first.path != last.path => {
                format!("{} to {}", first.path.display(), last.path.display())
            }
            parts => parts[0].path.display().to_string(),
        }
    }
}

fn number_in_name(path: &Path) -> Option<u32> {
    let name = path.file_name()?.to_string_lossy();
    // The digit of an ending such as .h5 or .v3d numbers nothing.
    let stem = name.rsplit_once('.').filter(|(_, ending)| ending.contains(char::is_alphabetic));
    let runs = stem.map_or(&*name, |(stem, _)| stem).split(|c: char| !c.is_ascii_digit());
    runs.rev().find(|run| !run.is_empty())?.parse().ok()
}

/// By the numbers in the names of two files.
pub(super) fn frames_between(first: &Path, later: &Path) -> Result<usize> {
    let [first, later] = [first, later].map(|path| {
        number_in_name(path).ok_or_else(|| {
            Error::input("`frame_from_name` finds no frame's number in its name").at(path.display())
        })
    });
    Ok(later?.saturating_sub(first?) as usize)
}

/// A warning, if the numbers in the names of the files do not step evenly.
fn skipped_number(files: &[(PathBuf, Option<usize>)]) -> Option<String> {
    let number =
        |(path, frame): &(PathBuf, Option<usize>)| number_in_name(path).filter(|_| frame.is_none());
    let numbers: Vec<u32> = files.iter().map(number).collect::<Option<_>>()?;
    let steps: Vec<u32> = numbers.windows(2).map(|pair| pair[1].wrapping_sub(pair[0])).collect();
    let usual = steps.iter().min()?;
    let after = steps.iter().position(|step| step != usual)?;
    Some(format!(
        "a file may be missing after {}, and the times of later frames would then be too early. \
         frame_from_name = true (--frame-from-name) counts frames by the numbers in the names",
        files[after].0.display()
    ))
}

pub(super) fn changed() -> Error {
    Error::input("the file changed while it was being read")
}
