//! Refuses work that would not fit in memory, before the system ends the process without a word.

use std::fs::read_to_string;
use std::sync::LazyLock;

use crate::{Error, Result};

/// Where Linux tells a limit: a file, the start of a line, and the bytes in its unit. They are the
/// machine's, a container's in either version of control groups, and that of `ulimit -v`.
const LIMITS: [(&str, &str, f64); 4] = [
    ("/proc/meminfo", "MemTotal:", 1024.0),
    ("/sys/fs/cgroup/memory.max", "", 1.0),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", 1.0),
    ("/proc/self/limits", "Max address space", 1.0),
];

/// In bytes. It is infinite where nothing tells it.
static MEMORY: LazyLock<f64> = LazyLock::new(|| {
    let limit = |(file, start, unit): (&str, &str, f64)| {
        Some(unit * number_after(&read_to_string(file).ok()?, start)?)
    };
    LIMITS.into_iter().filter_map(limit).fold(f64::INFINITY, f64::min)
});

fn number_after(text: &str, start: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(start))?.split_whitespace().next()?.parse().ok()
}

/// `work` is a plural, such as "these splines", and `remedy` tells how to need less.
pub(crate) fn check(bytes: f64, work: &str, remedy: &str) -> Result<()> {
    if bytes <= *MEMORY {
        return Ok(());
    }
    let [needed, present] = [bytes, *MEMORY].map(|bytes| bytes / 1e9);
    Err(Error::input(format!(
        "{work} need about {needed:.1} GB of memory, and there are {present:.1} GB: {remedy}"
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_is_a_number_and_a_word_is_none() {
        assert_eq!(number_after("MemFree: 1 kB\nMemTotal:   24 kB\n", "MemTotal:"), Some(24.0));
        assert_eq!(number_after("4096\n", ""), Some(4096.0));
        assert_eq!(number_after("max\n", ""), None);
        assert_eq!(number_after("Max address space  unlimited  9", "Max address space"), None);
    }
}
