"""Radials of two radars in a bay, and axisymmetric flows.

    python benches/measurements.py target/release/tangentfit [radials axisymmetric]

Needs NumPy.
"""

import json
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from harness import Array, Run, binary_from_arguments, run, write_table

KILOMETRES_IN_A_DEGREE = 111.19508
WIDTH = 40.0
# Least squares is trusted only where its geometric dilution of precision is below this.
MOST_DILUTION = 1.25


def fit(binary: str, folder: Path, *flags: str | Path) -> Run:
    return run(folder, binary, "fit", *flags, "--out", folder / "fit", "--no-report", "--json")


def evaluate(binary: str, folder: Path, points: Array, extra: str) -> Array:
    write_table(folder / "points.csv", points, digits=9)
    done = run(
        folder, binary, "eval", folder / "fit/model.json", folder / "points.csv", "--with", extra
    )
    return np.loadtxt(done.output, delimiter=",", skiprows=1)[:, 2:]


def error(found: Array, truth: Array) -> float:
    return float(np.linalg.norm(found - truth) / np.linalg.norm(truth))


def coast(x: Array) -> Array:
    """In widths of the bay, like all its positions."""
    return np.asarray(0.45 * (1 - np.sin(np.pi * x)) + 0.03 * np.sin(3 * np.pi * x))


def is_sea(points: Array) -> Array:
    x, y = points.T
    return np.asarray((abs(x - 0.5) < 0.5) & (y > coast(x) + 0.004) & (y < 1))


def in_degrees(points: Array) -> Array:
    return np.asarray([4, 60] + points * [2, 1] * WIDTH / KILOMETRES_IN_A_DEGREE)


def currents(rng: np.random.Generator, wavelength: float) -> Callable[[Array], Array]:
    """Random waves under a coastal current. They have no divergence on the sphere."""
    waves = rng.normal(size=(2, 30)) * 2 * np.pi * WIDTH / wavelength / np.sqrt(2)
    phases = rng.uniform(0, 2 * np.pi, 30)

    def stream(points: Array) -> Array:
        offshore = 1 - np.exp((coast(points[:, 0]) - points[:, 1]) * 6 * WIDTH / wavelength)
        return np.asarray(offshore * (np.cos(points @ waves + phases).sum(axis=1) / 4 + 0.7))

    def velocity(points: Array) -> Array:
        along_x, along_y = (
            (stream(points + h) - stream(points - h)) / 2e-6 for h in 1e-6 * np.eye(2)
        )
        stretch = 2 * np.cos(np.radians(in_degrees(points)[:, 1]))
        return np.column_stack([along_y, -along_x / stretch])

    return velocity


def least_squares(sites: list[Array], points: Array, radius: float) -> Array:
    """One velocity for the radials within a radius (Lipa and Barrick, 1983), or else NaN."""
    found = np.full(points.shape, np.nan)
    for row, point in zip(found, points, strict=True):
        near = [own[np.hypot(*(own[:, :2] - point).T) < radius / WIDTH] for own in sites]
        along, values = np.vstack(near)[:, 2:4], np.vstack(near)[:, 4]
        if (
            all(map(len, near))
            and np.sum(1 / np.linalg.eigvalsh(along.T @ along).clip(1e-9)) < MOST_DILUTION**2
        ):
            row[:] = np.linalg.lstsq(along, values)[0]
    return found


def bay(binary: str, folder: Path, wavelength: float, seed: int) -> list[float]:
    rng = np.random.default_rng(seed)
    velocity, points = currents(rng, wavelength), rng.random((2000, 2))
    points = points[is_sea(points) > 0]
    truth = velocity(points)
    noise = 0.1 * np.sqrt(2 * np.mean(truth**2))
    ranges, bearings = np.meshgrid(
        np.arange(1.5, 36, 1.5) / WIDTH, np.radians(np.arange(0, 360, 5))
    )
    away = np.column_stack([np.sin(bearings.ravel()), np.cos(bearings.ravel())])
    sites = []
    for x in np.array([0.2, 0.8]):
        cells = [x, coast(x)] + ranges.reshape(-1, 1) * away
        seen = (is_sea(cells) > 0) & (rng.random(len(cells)) < 0.8)
        values = (velocity(cells[seen]) * away[seen]).sum(axis=1) + rng.normal(0, noise, seen.sum())
        sites.append(np.column_stack([cells[seen], away[seen], values]))
    radials = np.vstack(sites)
    rows, names = (
        np.c_[in_degrees(radials[:, :2]), radials[:, 2:]],
        "lon,lat,along_x,along_y,component",
    )
    np.savetxt(folder / "radials.csv", rows, delimiter=",", header=names, comments="")
    shore = np.linspace(0, 1, 80)
    write_table(
        folder / "coast.csv", in_degrees(np.r_[np.c_[shore, coast(shore)], [[1, 1], [0, 1]]])
    )
    openings = [
        f"--wall=near:{x},{y}=open" for x, y in in_degrees(np.array([[0, 0.8], [0.5, 1], [1, 0.8]]))
    ]
    flags = [
        "--geographic",
        f"--outline={folder / 'coast.csv'}",
        "--constraints=divergence-free",
        *openings,
    ]
    seconds = fit(binary, folder, folder / "radials.csv", *flags).seconds
    found = evaluate(binary, folder, in_degrees(points), "std")
    peers = [least_squares(sites, points, radius) for radius in (3, 4, 5, 6, 8)]
    covered = np.isfinite(peers[0][:, 0])
    best = min(error(peer[covered], truth[covered]) for peer in peers)
    band = float(np.mean(abs(found[:, :2] - truth) < 1.96 * found[:, 2:]))
    return [
        error(found[covered, :2], truth[covered]),
        best,
        covered.mean(),
        error(found[:, :2], truth),
        band,
        seconds,
    ]


def radials(binary: str, folder: Path) -> None:
    print("| wavelength | error | least squares | which covers | whole bay | band covers | time |")
    for wavelength in (30, 60, 120):
        ours, peer, share, whole, band, seconds = np.mean(
            [bay(binary, folder, wavelength, seed) for seed in range(3)], axis=0
        )
        print(
            f"| {wavelength} km | {ours:.3f} | {peer:.3f} "
            f"| {share:.0%} | {whole:.3f} | {band:.0%} | {seconds:.1f} s |"
        )


def past_a_sphere(points: Array) -> Array:
    r = np.hypot(*points.T)
    velocity = -0.75 * ((r**-3 - r**-5) * points[:, 0])[:, None] * points
    velocity[:, 0] += 1 - 0.75 / r - 0.25 / r**3
    return np.asarray(velocity)


def axisymmetric(binary: str, folder: Path) -> None:
    def fitted(points: Array, values: Array, flags: str) -> Run:
        noise = rng.normal(0, 0.02 * np.sqrt(2 * np.mean(values**2)), values.shape)
        write_table(folder / "samples.csv", points, values + noise)
        return fit(binary, folder, folder / "samples.csv", "--axisymmetric=x", *flags.split())

    print("| draw | Poiseuille's pressure drop | time | Stokes's drag | time |")
    for seed in range(5):
        rng = np.random.default_rng(seed)
        points = rng.random((300, 2)) * [4, 1]
        flags = "--box=0,0:4,1 --wall=all=open --wall=0,1=no-slip --viscosity=0.05"
        pipe = fitted(points, np.c_[1 - points[:, 1] ** 2, np.zeros(300)], flags)
        inlet, outlet = evaluate(binary, folder, np.array([[0, 0.5], [4, 0.5]]), "pressure")[:, 2]
        points = rng.uniform([-3, 0], 3, (400, 2))
        points = points[np.hypot(*points.T) > 1][:300]
        flags = (
            "--box=-3,0:3,3 --wall=all=open --obstacle=ball=0,0:1;condition=no-slip --viscosity=100"
        )
        sphere = fitted(points, past_a_sphere(points), flags)
        drag = json.loads(sphere.output.read_text())["forces"]["obstacle 1"][0]
        print(
            f"| {seed} | {(inlet - outlet) / 0.8 - 1:+.2%} | {pipe.seconds:.1f} s "
            f"| {drag / (600 * np.pi) - 1:+.2%} | {sphere.seconds:.1f} s |"
        )


def main() -> None:
    binary, parts = (
        binary_from_arguments(__doc__),
        {"radials": radials, "axisymmetric": axisymmetric},
    )
    for name in sys.argv[2:] or parts:
        print(f"\n{name}:\n")
        with tempfile.TemporaryDirectory() as folder:
            parts[name](binary, Path(folder))


if __name__ == "__main__":
    main()
