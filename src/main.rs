//! The `tangentfit` command.

fn main() -> std::process::ExitCode {
    tangentfit::cli::main()
}
