"""Fits in meshes and masks, on exact flows.

    python benches/shapes.py target/release/tangentfit [vessels masks]

Samples and errors are as in `splines.py`. Needs NumPy and SciPy.
"""

import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import Array, binary_from_arguments
from peers import spline
from scenes import ALL_OPEN, NO_SLIP, Complex, Scene, as_complex, as_points, box, circle, curl
from splines import Trial, error

LENGTH = 10.0


@dataclass
class Tube:
    """With a disc at each height, and a flow along the lines of one place in the discs."""

    center: Callable[[Array], Complex]
    radius: Callable[[Array], Array]

    def at(self, places: Complex, z: Array) -> Complex:
        return np.asarray(self.center(z) + places * self.radius(z))

    def places(self, points: Array) -> Complex:
        z = points[:, 2]
        return np.asarray((as_complex(points) - self.center(z)) / self.radius(z))

    def velocity(self, points: Array, power: int) -> Array:
        places, z = self.places(points), points[:, 2]
        speed = (1 - abs(places) ** 2).clip(0) ** power / self.radius(z) ** 2
        drift = (self.at(places, z + 1e-6) - self.at(places, z - 1e-6)) / 2e-6
        return np.column_stack([as_points(drift * speed), speed])


def stenosis(folder: Path) -> Scene:
    """15,000 triangles of all shapes, with open ends."""
    tube = Tube(
        lambda z: 0.9 * np.exp(0.6j * z), lambda z: 1.2 - 0.5 * np.exp(-np.square((z - 4) / 1.2))
    )
    z = np.repeat(np.linspace(0, LENGTH, 126), 60)
    turns = np.random.default_rng(0).uniform(-0.045, 0.045, len(z))
    nodes = np.column_stack(
        [as_points(tube.at(np.tile(circle(60), 126) * np.exp(1j * turns), z)), z]
    )
    own = np.arange(len(z) - 60)
    beside = own - own % 60 + (own + 1) % 60
    faces = np.vstack([[own, beside, own + 60], [beside, beside + 60, own + 60]]).T.reshape(-1, 3)
    lines = [f"v {x} {y} {z}" for x, y, z in nodes] + [f"f {a} {b} {c}" for a, b, c in faces + 1]
    (folder / "stenosis.obj").write_text("\n".join(lines))
    return Scene(
        "helical stenosis, as a mesh",
        f"[domain]\nfile = '{folder / 'stenosis.obj'}'\n" + NO_SLIP,
        [-2.1, -2.1, 0],
        [2.1, 2.1, LENGTH],
        lambda x: tube.velocity(x, 1),
        lambda x: abs(tube.places(x)) < 0.99,
    )


def fork(folder: Path) -> Scene:
    """Binary voxels, fourteen across a branch."""

    def branch(way: complex) -> Tube:
        return Tube(lambda z: way * z * z / 45, lambda z: 1 - z / 50)

    first, second, voxel = branch(1), branch(-0.8 + 0.3j), LENGTH / 80
    low = np.array([-3, -1.5, 0])

    def depth(points: Array) -> Array:
        return np.asarray(1 - np.minimum(abs(first.places(points)), abs(second.places(points))))

    middles = np.indices((81, 28, 52))[::-1].reshape(3, -1).T * voxel + low
    np.save(folder / "fork.npy", (depth(middles) > 0).reshape(81, 28, 52))
    keys = f"mask = '{folder / 'fork.npy'}'\nscale = {voxel}\nshift = {low.tolist()}\n"
    return Scene(
        "fork, as a mask",
        "[domain]\n" + keys + NO_SLIP,
        [-2.7, -1, 0],
        [3.1, 1.5, LENGTH],
        lambda x: first.velocity(x, 2) + 0.6 * second.velocity(x, 2),
        lambda x: depth(x) > 0.04,
    )


def vessels(binary: str, folder: Path) -> None:
    print("| vessel | samples | error | SciPy | band covers | time | memory | model |")
    for scene in (stenosis(folder), fork(folder)):
        trial, corners = Trial(binary, scene, 2000, 0), np.array([scene.low, scene.high])
        peer = error(spline(corners, trial.points, trial.values, trial.queries), trial.truth)
        figures = f"{trial.error:.4f} | {peer:.4f} | {trial.coverage:.0%} | {trial.result.cost()}"
        print(f"| {scene.name} | {len(trial.points)} | {figures} |")


def masks(binary: str, folder: Path) -> None:
    print("| obstacle | given as | error | time | memory | model |")
    middle, window = 1000.3 + 990.6j, box([0, 0], [1999, 1999]) + ALL_OPEN
    for name, lobes in (("disc", 0.0), ("three lobes", 0.2)):

        def stream(x: Complex, y: Complex, lobes: float = lobes) -> Complex:
            x, y = x - middle.real, y - middle.imag
            r = np.sqrt(x * x + y * y)
            return np.asarray((1 - 400 * (1 + lobes * x * (x * x - 3 * y * y) / r**3) / r) * y)

        def is_fluid(points: Array, lobes: float = lobes) -> Array:
            arm = as_complex(points) - middle
            return np.asarray(abs(arm) > 400 * (1 + lobes * np.cos(3 * np.angle(arm))))

        pixels = np.indices((2000, 2000))[::-1].reshape(2, -1).T.astype(float)
        np.save(folder / "mask.npy", (is_fluid(pixels) == 0).reshape(2000, 2000))
        rim = middle + 400 * circle(300) * (1 + lobes * (circle(300) ** 3).real)
        shapes = {"mask": f"'{folder / 'mask.npy'}'", "outline": str(as_points(rim).tolist())}
        for key, shape in shapes.items():
            domain = window + f'[[domain.obstacles]]\n{key} = {shape}\ncondition = "slip"\n'
            scene = Scene(
                name, domain, [0, 0], [1999, 1999], curl(stream), lambda x: is_fluid(x) > 0
            )
            trial = Trial(binary, scene, 3000, 0)
            print(f"| {name} | {key} | {trial.error:.4f} | {trial.result.cost()} |")


def main() -> None:
    binary, parts = binary_from_arguments(__doc__), {"vessels": vessels, "masks": masks}
    for name in sys.argv[2:] or parts:
        print(f"\n{name}:\n")
        with tempfile.TemporaryDirectory() as folder:
            parts[name](binary, Path(folder))


if __name__ == "__main__":
    main()
