//! The commands `generators`, `dims` and `check`.

mod arrangements;
mod commands;
mod known_answers;
#[cfg(unix)]
mod subprocess;

use crate::common::Sandbox;

const ENGINES: [&str; 2] = ["singular", "buchberger"];
const TRAPEZOID: &str = "vertices = [[0, 0], [4, 0], [3, 1], [1, 1]]";

/// A folder whose `domain.toml` has these lines under `[domain]`.
fn sandbox(domain: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("domain.toml", format!("[domain]\n{domain}\n"));
    sandbox
}
