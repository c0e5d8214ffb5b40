//! How much memory the process may have, so that work can be refused before the system ends it.

use std::fs::read_to_string;
use std::sync::LazyLock;

/// Where Linux tells a limit: a file, the start of a line, and the bytes in its unit. They are the
/// machine's, a container's in either version of control groups, and that of `ulimit -v`.
const LIMITS: [(&str, &str, f64); 4] = [
    ("/proc/meminfo", "MemTotal:", 1024.0),
    ("/sys/fs/cgroup/memory.max", "", 1.0),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", 1.0),
    ("/proc/self/limits", "Max address space", 1.0),
];

/// In bytes. It is infinite where nothing tells it.
pub(crate) static AVAILABLE: LazyLock<f64> = LazyLock::new(|| {
    let limit = |(file, start, unit): (&str, &str, f64)| {
        Some(unit * number_after(&read_to_string(file).ok()?, start)?)
    };
    LIMITS.into_iter().filter_map(limit).fold(f64::INFINITY, f64::min)
});

fn number_after(text: &str, start: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(start))?.split_whitespace().next()?.parse().ok()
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
