#!/usr/bin/env bash
# Installs what the checks need, then runs all of them.
set -euo pipefail
cd "$(dirname "$0")/.."

venv=${CARGO_TARGET_DIR:-target}/python
bash ci/install.sh "$venv"
TANGENTFIT_TEST_PYTHON=$(cd "$venv" && pwd)/bin/python
export TANGENTFIT_TEST_PYTHON
# It would only slow down a first build.
export CARGO_INCREMENTAL=${CARGO_INCREMENTAL:-0}

"$venv/bin/ruff" check --quiet .
"$venv/bin/ruff" format --quiet --check .
"$venv/bin/mypy" --config-file ci/mypy.ini
cargo fmt --check
cargo clippy --locked --all-targets -- -D warnings
# With an example, the dependencies have the features that clippy has just checked them with.
RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps --lib --example library
cargo test --locked
