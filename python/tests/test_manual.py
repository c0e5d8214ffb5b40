"""The manual's commands and code.

The `sh` and `python` blocks of a page run in order, beside a copy of `examples/`. A `text` block
straight after one holds lines of its output. `<!-- not run -->` before a block leaves it out.
Rust blocks are doctests of the crate.
"""

import contextlib
import io
import re
import shutil
import subprocess
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
PAGES = ["README.md", "docs/tutorial.md", "docs/python.md"] + [
    f"docs/{page.name}"
    for page in sorted(PROJECT.glob("docs/*.md"))
    if "<!-- The tests run this page. -->" in page.read_text("utf-8")
]
BLOCK = re.compile(
    r"^(<!-- not run -->\n+)?```(sh|python)\n(.*?)^```\n(?:\n*```text\n(.*?)^```)?", re.M | re.S
)
# What installs or checks the project has been done by the time that this runs.
SET_UP = """set -eo pipefail
cargo() { if [ "$1 $2 $3" = "run --release --" ]; then shift 3; tangentfit "$@"; fi; }
pip() { :; }; git() { :; }; function ci/check.sh { :; }
"""


@pytest.mark.parametrize("page", dict.fromkeys(PAGES))
def test_the_page_runs(page, tmp_path, monkeypatch, environment):
    shutil.copytree(PROJECT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = BLOCK.findall((PROJECT / page).read_text("utf-8"))
    blocks, variables = [rest for is_skipped, *rest in blocks if not is_skipped], {}
    assert blocks
    for language, code, expected in blocks:
        if language == "sh":
            done = subprocess.run(
                ["bash", "-c", SET_UP + code], env=environment, capture_output=True, text=True
            )
            assert done.returncode == 0, code + done.stderr
            output = done.stdout + done.stderr
        else:
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(compile(code, page, "exec"), variables)
            output = printed.getvalue()
        for line in expected.splitlines():
            assert " ".join(line.split()) in " ".join(output.split()), code + output
