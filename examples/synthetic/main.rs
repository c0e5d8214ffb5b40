//! Writes the examples' synthetic data again: `cargo run --example synthetic`.

mod flows;

fn main() -> std::io::Result<()> {
    let examples = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    flows::files()
        .into_iter()
        .try_for_each(|(name, text)| std::fs::write(examples.join(name), text))
}
