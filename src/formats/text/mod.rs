//! Text as people save it, and as we write it.

mod chunks;
pub(crate) mod dates;
mod decode;

use std::borrow::Cow;
use std::path::Path;

pub(crate) use self::chunks::{Bookmark, Chunk, Chunks};
pub(crate) use self::decode::{decode, decode_line, narrow};
use crate::{Error, Result};

/// The whole of a small file, decoded.
pub(crate) fn read(path: &Path) -> Result<String> {
    std::fs::read(path).map(|bytes| decode(&bytes)).map_err(|error| Error::reading(path, error))
}

/// Appends the shortest digits that read back as `value`.
pub(crate) fn push_number(text: &mut Vec<u8>, value: f64) {
    text.extend_from_slice(zmij::Buffer::new().format(value).as_bytes());
}

/// A CSV cell that a spreadsheet shows as this text, and never runs as a formula.
pub(crate) fn csv_text(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    if !is_formula && !text.contains([',', ';', '"', '\n', '\r', '\t']) {
        return text.into();
    }
    format!("\"{}{}\"", if is_formula { "'" } else { "" }, text.replace('"', "\"\"")).into()
}

/// Someone's text made fit for a message: short, and with no control characters.
pub(crate) fn excerpt(text: &str) -> String {
    const MOST: usize = 60;
    let shown = text.chars().take(MOST).map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(text.chars().nth(MOST).map(|_| '…')).collect()
}

/// The candidate that `word` was most likely meant to be.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let word = excerpt(word).to_lowercase();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        strsim::normalized_damerau_levenshtein(&word, &candidate)
            + strsim::jaro_winkler(&word, &candidate)
    };
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate), candidate));
    scored.filter(|(score, _)| *score >= 1.0).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cells_cannot_become_formulas_or_columns() {
        assert_eq!(csv_text("frame 1.vec"), "frame 1.vec");
        assert_eq!(csv_text("=1+1"), "\"'=1+1\"");
        assert_eq!(csv_text("a,\"b\""), "\"a,\"\"b\"\"\"");
    }

    #[test]
    fn only_a_near_word_is_suggested() {
        let keys = ["degree", "max_degree", "tolerance"];
        assert_eq!(nearest("Degre", keys), Some("degree"));
        assert_eq!(nearest("tol", keys), Some("tolerance"));
        assert_eq!(nearest("window", keys), None);
    }
}
