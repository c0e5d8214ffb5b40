"""Whole-process times and memory, from CSV files, beside a NumPy baseline.

    python benches/speed.py target/release/tangentfit [CASE ...]

Each time is the best of three. Needs NumPy, and 1 GB of temporary space.
"""

import multiprocessing
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
from harness import (
    HEXAGON,
    Array,
    Run,
    binary_from_arguments,
    rectangle,
    run,
    uniform_points,
    write_experiment,
    write_table,
)

SOLENOIDAL = 'constraints = ["divergence-free"]'
PENTAGON = Path(__file__).parent.parent / "examples/pentagon/experiment.toml"


def cells(points: Array, rng: np.random.Generator) -> Array:
    """Noisy Taylor-Green cells, constant along any third axis."""
    x, y = np.pi * points.T[:2]
    values = np.zeros_like(points)
    values[:, 0], values[:, 1] = np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y)
    return values + rng.normal(0, 0.02, points.shape)


def numpy_seconds(path: Path, degree: int) -> float:
    """Normal equations in Legendre products: as many scalar columns, but no walls."""
    start = time.perf_counter()
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    kept = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    in_x, in_y = np.array(kept).T
    gram, loads = np.zeros((len(kept), len(kept))), np.zeros((len(kept), 2))
    for first in range(0, len(table), 2048):
        rows = table[first : first + 2048]
        along_x, along_y = (np.polynomial.legendre.legvander(rows[:, q], degree).T for q in (0, 1))
        columns = along_x[in_x] * along_y[in_y]
        gram += columns @ columns.T
        loads += columns @ rows[:, 2:]
    np.linalg.lstsq(gram, loads, rcond=None)
    return time.perf_counter() - start


class Bench:
    def __init__(self, binary: str, folder: Path, launch: Callable[..., Run]) -> None:
        self.binary, self.folder, self.launch = binary, folder, launch
        self.rng = np.random.default_rng(0)
        self.samples = folder / "samples.csv"

    def time(self, label: str, *arguments: str | Path) -> Run:
        runs = []
        for _ in range(3):
            shutil.rmtree(self.folder / "frames-out", ignore_errors=True)
            runs.append(self.launch(self.folder, self.binary, *arguments))
        best = min(runs, key=lambda r: r.seconds)
        print(f"| {label} | {best.seconds:.3f} s | {best.peak_megabytes:.0f} MB |", flush=True)
        return best

    def fit(self, label: str, corners: Array, keys: str, report: bool = False) -> Run:
        experiment = write_experiment(self.folder, corners, 'file = "samples.csv"', keys)
        flags = ["--json"] if report else ["--json", "--no-report"]
        return self.time(label, "run", experiment, "--out", self.folder / "out", *flags)

    def sample(self, corners: Array, count: int) -> Array:
        points = uniform_points(corners, count, self.rng)
        write_table(self.samples, points, cells(points, self.rng))
        return points

    def small(self) -> None:
        self.time("pentagon example, with report", "run", PENTAGON, "--out", self.folder / "out")
        for count, degree in [(2000, 10), (1200, 20)]:
            self.sample(HEXAGON, count)
            self.fit(f"hexagon, {count} samples, degree {degree}", HEXAGON, f"degree = {degree}")

    def automatic(self) -> None:
        self.sample(rectangle(1, 1), 300)
        for label, keys in [("divergence-free", SOLENOIDAL), ("unconstrained", "")]:
            self.fit(
                f"square, 300 samples, automatic, {label}, with report", rectangle(1, 1), keys, True
            )

    def million(self) -> None:
        points = self.sample(HEXAGON, 1_000_000)
        ours = self.fit("hexagon, 1e6 samples, degree 20", HEXAGON, "degree = 20")
        baseline = min(numpy_seconds(self.samples, 20) for _ in range(3))
        print(f"| NumPy (ours: {ours.seconds / baseline:.2f} of it) | {baseline:.3f} s | |")
        write_table(self.folder / "points.csv", points)
        self.time(
            "eval, 1e6 points", "eval", self.folder / "out/model.json", self.folder / "points.csv"
        )
        header, rows = self.samples.read_text().split("\n", 1)
        with self.samples.open("w") as file:
            file.writelines([header + "\n"] + [rows] * 10)
        self.fit("hexagon, 1e7 samples, degree 20", HEXAGON, "degree = 20")

    def automatic_million(self) -> None:
        for name, corners in [("square", rectangle(1, 1)), ("hexagon", HEXAGON)]:
            self.sample(corners, 1_000_000)
            degree = int(self.fit(f"{name}, 1e6 samples, automatic", corners, "").summary("degree"))
            self.fit(f"the same at the degree chosen, {degree}", corners, f"degree = {degree}")

    def cube(self) -> None:
        points = self.rng.uniform(0, 1, (100_000, 3))
        write_table(self.samples, points, cells(points, self.rng))
        corners = np.array(list(product([0.0, 1.0], repeat=3)))
        self.fit(
            "cube, 1e5 samples, degree 14, divergence-free", corners, f"degree = 14\n{SOLENOIDAL}"
        )

    def series(self) -> None:
        grid = np.array(list(product((np.arange(80) + 0.5) / 40, (np.arange(50) + 0.5) / 50)))
        for frame in range(1000):
            valid = grid[self.rng.random(len(grid)) > 0.02]
            write_table(self.folder / f"frame{frame}.csv", valid, cells(valid, self.rng))
        data = 'file = "frame*.csv"\nseries = true'
        experiment = write_experiment(self.folder, rectangle(2, 1), data, "degree = 20")
        label = "1000 frames of 4000 vectors, 2% masked, degree 20"
        self.time(label, "run", experiment, "--out", self.folder / "frames-out")


def main() -> None:
    binary = binary_from_arguments(__doc__)
    cases = sys.argv[2:] or ["small", "automatic", "million", "automatic_million", "cube", "series"]
    print("| case | time | peak memory |\n|---|---|---|")
    # A child's peak memory starts at its parent's, so a small process launches the binary.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as launcher:
        launcher.submit(int).result()
        for case in cases:
            with tempfile.TemporaryDirectory() as folder:
                bench = Bench(binary, Path(folder), lambda *a: launcher.submit(run, *a).result())
                getattr(bench, case)()


if __name__ == "__main__":
    main()
