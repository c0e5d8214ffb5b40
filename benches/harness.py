"""What the benchmarks share: polygons, experiment files, and running the binary."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

HEXAGON = np.array(
    [[0.98, -0.19], [0.34, 0.94], [-0.61, 0.79], [-0.99, 0.13], [-0.5, -0.86], [0.48, -0.88]]
)


def binary_from_arguments(usage: str | None) -> str:
    if len(sys.argv) < 2:
        sys.exit(usage)
    return str(Path(sys.argv[1]).resolve())


def rectangle(width: float, height: float) -> Array:
    return np.array([[0, 0], [width, 0], [width, height], [0, height]], dtype=float)


def outward_normals(corners: Array) -> Array:
    """Of an anticlockwise polygon's edges."""
    dx, dy = (np.roll(corners, -1, axis=0) - corners).T
    return np.asarray(np.column_stack([dy, -dx]) / np.hypot(dx, dy)[:, None])


def wall_distances(corners: Array, points: Array) -> Array:
    """A column for each wall, positive inside."""
    normals = outward_normals(corners)
    return np.asarray((normals * corners).sum(axis=1) - points @ normals.T)


def uniform_points(corners: Array, count: int, rng: np.random.Generator) -> Array:
    found = np.empty((0, 2))
    while len(found) < count:
        tried = rng.uniform(corners.min(axis=0), corners.max(axis=0), (count, 2))
        found = np.vstack([found, tried[wall_distances(corners, tried).min(axis=1) > 1e-5]])
    return found[:count]


def write_table(path: Path, points: Array, values: Array | None = None, digits: int = 6) -> None:
    names = list("xyz"[: points.shape[1]])
    if values is not None:
        names += "uvw"[: points.shape[1]]
        points = np.hstack([points, values])
    np.savetxt(path, points, f"%.{digits}f", ",", header=",".join(names), comments="")


def write_experiment(folder: Path, corners: Array, data: str, fit: str) -> Path:
    path = folder / "experiment.toml"
    path.write_text(f"[domain]\nvertices = {corners.tolist()}\n[[data]]\n{data}\n[fit]\n{fit}\n")
    return path


@dataclass
class Run:
    seconds: float
    peak_megabytes: float
    output: Path

    def summary(self, key: str) -> float:
        return float(json.loads(self.output.read_text())[key])


def run(folder: Path, *command: str | Path) -> Run:
    """One whole process, with its stdout in a file."""
    output, remarks = folder / "stdout", folder / "stderr"
    with output.open("w") as stdout, remarks.open("w") as stderr:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=stdout, stderr=stderr)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
    if status:
        sys.exit(remarks.read_text())
    return Run(seconds, usage.ru_maxrss / 1024, output)
