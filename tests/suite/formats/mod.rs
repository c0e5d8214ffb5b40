//! Files of samples, as `inspect` and `fit` read them.

mod arrays;
mod binary;
mod conventions;
mod dialects;
mod exports;
mod instruments;
mod masks;
mod refusals;
mod spreadsheets;
mod stresses;
mod time;
mod transforms;

use serde_json::Value;

use crate::common::Sandbox;

/// What `inspect --json` finds in a file whose name says nothing.
fn inspect(content: impl AsRef<[u8]>, flags: &[&str]) -> Value {
    Sandbox::new().write("data", content).json(&[&["inspect", "data"], flags].concat())
}

/// The stderr of `inspect`, which must end with this status.
fn remarks(content: impl AsRef<[u8]>, flags: &[&str], status: i32) -> String {
    Sandbox::new().write("data", content).stderr(&[&["inspect", "data"], flags].concat(), status)
}

fn numbers(list: &Value) -> Vec<f64> {
    serde_json::from_value(list.clone()).unwrap()
}
