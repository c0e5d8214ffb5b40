"""Turbulence, pressure and tracks in space, beside SciPy.

    python benches/space.py target/release/tangentfit [turbulence pressure tracks million]

Samples and errors are as in `splines.py`. Needs NumPy and SciPy.
"""

import sys
import time

import numpy as np
from harness import Array, binary_from_arguments
from scenes import ALL_OPEN, Scene, box, hills_vortex
from scipy.interpolate import RBFInterpolator
from splines import Trial, error, fit_table
from volumes import beltrami, cascade, pipe, turning_lid


def scipys(points: Array, values: Array, queries: Array) -> tuple[Array, float]:
    """Its values, and the seconds that it would take at as many points as there are samples."""
    start = time.perf_counter()
    fitted = RBFInterpolator(points, values, neighbors=60)
    middle = time.perf_counter()
    found = np.asarray(fitted(queries))
    return found, middle - start + (time.perf_counter() - middle) * len(points) / len(queries)


def turbulence(binary: str, counts: list[int]) -> None:
    print("| particles | error | SciPy | band covers | time | memory | model | SciPy's time |")
    for count in counts:
        trial = Trial(binary, cascade(), count, 0)
        peer, seconds = scipys(trial.points, trial.values, trial.queries)
        figures = f"{trial.error:.3f} | {error(peer, trial.truth):.3f} | {trial.coverage:.0%}"
        print(f"| {count} | {figures} | {trial.result.cost()} | {seconds:.0f} s |")


def pressure(binary: str) -> None:
    print("| flow | samples | velocity | SciPy | pressure | time | memory | model |")
    cases = [(pipe(), 300), (hills_vortex(), 2000), (turning_lid(), 3000), (beltrami(), 6000)]
    for scene, count in cases:
        assert scene.pressure
        trial = Trial(binary, scene, count, 0, f"[fluid]\nviscosity = {scene.viscosity}\n")
        peer = error(scipys(trial.points, trial.values, trial.queries)[0], trial.truth)
        miss = trial.result.pressure_error(scene.pressure(trial.queries))
        figures = f"{trial.error:.4f} | {peer:.4f} | {miss:.3f} | {trial.result.cost()}"
        print(f"| {scene.name} | {count} | {figures} |")


def advected(scene: Scene, points: Array, interval: float) -> Array:
    """By the midpoint rule."""
    for _ in range(8):
        halfway = points + interval / 16 * scene.velocity(points)
        points = points + interval / 8 * scene.velocity(halfway)
    return points


def tracks(binary: str) -> None:
    """Three positions of each particle, beside the velocity from the first and the last alone."""
    print("| particles | noise | given | velocity | SciPy | pressure | time | memory | model |")
    scene, interval = beltrami(), 0.01
    assert scene.pressure
    settings = box(scene.low, scene.high) + ALL_OPEN + "[fluid]\nviscosity = 1e-6\n"
    for count, noise in ((500, 2e-5), (2000, 2e-5), (2000, 2e-6)):
        rng = np.random.default_rng(0)
        middles, queries = scene.points(count, rng), scene.points(2000, rng)
        path = [rng.normal(advected(scene, middles, k * interval), noise) for k in (-1, 0, 1)]
        speeds, truth = (path[2] - path[0]) / (2 * interval), scene.velocity(queries)
        rows = [np.c_[np.arange(count), np.full(count, k * interval), path[k]] for k in range(3)]
        tables = {
            "tracks": ("id t x y z", np.vstack(rows)),
            "velocities": ("x y z u v w", np.c_[path[1], speeds]),
        }
        peer = error(scipys(path[1], speeds, queries)[0], truth)
        for given, (header, table) in tables.items():
            result = fit_table(binary, settings, (header.split(), table), (list("xyz"), queries))
            miss = result.pressure_error(scene.pressure(queries))
            figures = f"{error(result.vectors(), truth):.4f} | {peer:.4f} | {miss:.3f}"
            print(f"| {count} | {noise} | {given} | {figures} | {result.cost()} |")


def main() -> None:
    binary = binary_from_arguments(__doc__)
    parts = {
        "turbulence": lambda: turbulence(binary, [20_000, 100_000]),
        "pressure": lambda: pressure(binary),
        "tracks": lambda: tracks(binary),
        "million": lambda: turbulence(binary, [1_000_000]),
    }
    for name in sys.argv[2:] or parts:
        print(f"\n{name}:\n")
        parts[name]()


if __name__ == "__main__":
    main()
