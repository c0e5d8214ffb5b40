//! What the folders of the frames are called.

use std::path::{Path, PathBuf};

/// The shortest kind of name that tells all the files apart, even where letter case does not count.
pub(super) fn distinct_names(paths: &[PathBuf]) -> Vec<String> {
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
