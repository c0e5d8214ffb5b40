"""The splines' accuracy, speed and memory, on exact flows.

    python benches/splines.py target/release/tangentfit [sparse fluid plane space time]

Samples have noise of 2% of the rms speed. An error is the rms at 2,000 other points over the rms
speed, or for pressure over its standard deviation. Needs NumPy and SciPy.
"""

import json
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import Array, Run, binary_from_arguments, run
from peers import pinned_process, spline
from scenes import Scene, aerofoil, box, dipole, eddies, stirred_posts, swaying_rolls
from scipy.interpolate import RBFInterpolator

NOISE = 0.02
SOLENOIDAL = '[fit]\nconstraints = ["divergence-free"]\n'

# The names of the columns, and the rows.
Table = tuple[list[str], Array]


@dataclass
class Result:
    fit: Run
    method: str
    model_megabytes: float
    columns: Array

    def vectors(self, prefix: str = "") -> Array:
        names = [prefix + c for c in "uvw" if c in (self.columns.dtype.names or ())]
        return np.column_stack([self.columns[name] for name in names])  # type: ignore[call-overload]

    def coverage(self, truth: Array) -> float:
        return float(np.mean(np.abs(self.vectors() - truth) <= 1.96 * self.vectors("std_")))

    def pressure_error(self, truth: Array) -> float:
        return float(np.std(self.columns["pressure"] - truth) / np.std(truth))  # type: ignore[call-overload]

    def cost(self) -> str:
        seconds, memory = self.fit.seconds, self.fit.peak_megabytes
        return f"{seconds:.1f} s | {memory:.0f} MB | {self.model_megabytes:.1f} MB"


def tangentfit(binary: str, settings: str, axes: str, samples: Array, queries: Array) -> Result:
    header = [*axes, *"uvw"[: len(axes.strip("t"))]]
    return fit_table(binary, settings, (header, samples), (list(axes), queries))


def fit_table(binary: str, settings: str, samples: Table, queries: Table) -> Result:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, (names, table) in (("s", samples), ("q", queries)):
            np.save(folder / file, table.copy().view([(n, float) for n in names]).ravel())
        (folder / "e.toml").write_text(settings + '[[data]]\nfile = "s.npy"\n')
        fit = run(folder, binary, "run", folder / "e.toml", "--out", folder / "out", "--no-report")
        model, extra = folder / "out/model.json", "std" + ",pressure" * ("[fluid]" in settings)
        output = run(folder, binary, "eval", model, folder / "q.npy", "--with", extra).output
        method = json.loads((folder / "out/summary.json").read_text())["method"]
        columns = np.genfromtxt(output, delimiter=",", names=True)
        return Result(fit, method, model.stat().st_size / 1e6, columns)


def error(found: Array, truth: Array) -> float:
    return float(np.linalg.norm(found - truth) / np.linalg.norm(truth))


def noisy(values: Array, rng: np.random.Generator) -> Array:
    return np.asarray(rng.normal(values, NOISE * np.sqrt(np.square(values).sum(axis=1).mean())))


class Trial:
    def __init__(self, binary: str, scene: Scene, count: int, seed: int, keys: str = "") -> None:
        rng = np.random.default_rng(seed)
        self.points, self.queries = scene.points(count, rng), scene.points(2000, rng)
        self.values = noisy(scene.velocity(self.points), rng)
        self.truth = scene.velocity(self.queries)
        samples, axes = np.hstack([self.points, self.values]), "xyz"[: len(scene.low)]
        self.result = tangentfit(
            binary, scene.domain + SOLENOIDAL + keys, axes, samples, self.queries
        )
        self.error = error(self.result.vectors(), self.truth)
        self.coverage = self.result.coverage(self.truth)


def sparse(binary: str) -> None:
    print("| flow | samples | tangentfit | process | SciPy | band covers |")
    logs = []
    for scene in (aerofoil(), dipole(), stirred_posts()):
        corners = np.array([scene.low, scene.high])
        for count in (50, 300):
            rows = []
            for trial in (Trial(binary, scene, count, seed) for seed in range(3)):
                data, size = (
                    (trial.points, trial.values, trial.queries),
                    np.ptp(corners, axis=0).max(),
                )
                peers = pinned_process(*scene.pins, size, *data), spline(corners, *data)
                rows.append([trial.error, *(error(p, trial.truth) for p in peers), trial.coverage])
            logs.append(np.log(rows).mean(axis=0))
            *errors, covered = np.exp(logs[-1])
            figures = " | ".join(f"{error:.4f}" for error in errors)
            print(f"| {scene.name} | {count} | {figures} | {covered:.0%} |")
    ours, process, splined, _ = np.exp(np.mean(logs, axis=0))
    print(f"Ours over the process: {ours / process:.2f}; over SciPy: {ours / splined:.2f}.")


def fluid(binary: str) -> None:
    print("| flow | samples | velocity | without the equation | pressure | time | memory | model |")
    cases = [(scene, n) for scene in (aerofoil(), dipole()) for n in (50, 300)]
    for scene, count in [*cases, (aerofoil(), 15_000)]:
        assert scene.pressure
        plain = Trial(binary, scene, count, 0)
        trial = Trial(binary, scene, count, 0, f"[fluid]\nviscosity = {scene.viscosity}\n")
        pressure = trial.result.pressure_error(scene.pressure(trial.queries))
        errors = f"{trial.error:.4f} | {plain.error:.4f} | {pressure:.3f}"
        print(f"| {scene.name} | {count} | {errors} | {trial.result.cost()} |")


def scaling(binary: str, scene: Scene, counts: list[int]) -> None:
    print("| flow | samples | error | SciPy, 60 neighbours | band covers | time | memory | model |")
    for count in counts:
        trial = Trial(binary, scene, count, 0)
        peer = RBFInterpolator(trial.points, trial.values, neighbors=60)(trial.queries)
        figures = f"{trial.error:.4f} | {error(peer, trial.truth):.4f} | {trial.coverage:.0%}"
        print(f"| {scene.name} | {count} | {figures} | {trial.result.cost()} |")


def time(binary: str) -> None:
    print("| frames | samples in each | error | frame by frame | time | memory | model |")
    rng, domain = np.random.default_rng(0), box([0, 0], [3, 1]) + SOLENOIDAL
    for frames, count in ((100, 30), (100, 4000), (1000, 4000)):
        times = np.repeat(np.arange(float(frames)), count)
        points = rng.uniform([0, 0], [3, 1], (len(times), 2))
        samples = np.column_stack([points, times, noisy(swaying_rolls(times)(points), rng)])
        queries = rng.uniform([0, 0, 0], [3, 1, frames - 1], (2000, 3))
        result = tangentfit(binary, domain + "unsteady = true\n", "xyt", samples, queries)
        ours, alone = error(result.vectors(), swaying_rolls(queries[:, 2])(queries)), []
        for frame in (10, 30, 50, 70):
            own = samples[times == frame][:, [0, 1, 3, 4]]
            found = tangentfit(binary, domain, "xy", own, queries[:, :2]).vectors()
            alone.append(error(found, swaying_rolls(np.full(2000, frame))(queries)) ** 2)
        print(
            f"| {frames} | {count} | {ours:.4f} | {np.sqrt(np.mean(alone)):.4f} | {result.cost()} |"
        )


def main() -> None:
    binary = binary_from_arguments(__doc__)
    parts = {
        "sparse": lambda: sparse(binary),
        "fluid": lambda: fluid(binary),
        "plane": lambda: scaling(binary, stirred_posts(), [300, 4000, 40_000, 1_000_000]),
        "space": lambda: scaling(binary, eddies(), [6000, 60_000]),
        "time": lambda: time(binary),
    }
    for name in sys.argv[2:] or parts:
        print(f"\n{name}:\n")
        parts[name]()


if __name__ == "__main__":
    main()
