//! Telling our results from other people's files of the same name.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

/// How much of each end of a file is searched.
const END: u64 = 1 << 13;

/// How a name ends, and what every release has written near an end of such a file. The first
/// match counts.
const MARKS: [(&str, &str); 9] = [
    ("summary.json", "\"wall_leak\":"),
    ("figures.json", "\"speed_unit\":"),
    ("sweep.json", "\"row\": 1,"),
    (".json", "\"tangentfit-model\""),
    ("report.html", "Made by tangentfit"),
    ("down_weighted.csv", "file,line,weight,"),
    ("series.csv", "frame,file,status,"),
    ("sweep.csv", "row,kinds,constraints,"),
    (".svg", "font-family=\"DejaVu Sans, Verdana, sans-serif\""),
];

pub(super) fn bears_our_mark(path: &Path) -> bool {
    let name = path.to_string_lossy();
    let mark = MARKS.iter().find(|(ending, _)| name.trim_end_matches(".stale").ends_with(ending));
    mark.is_some_and(|(_, mark)| path.is_file() && ends(path).is_ok_and(|text| text.contains(mark)))
}

fn ends(path: &Path) -> io::Result<String> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    for start in [0, file.metadata()?.len().saturating_sub(END)] {
        file.seek(SeekFrom::Start(start))?;
        (&mut file).take(END).read_to_end(&mut bytes)?;
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
