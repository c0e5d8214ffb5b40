"""Exact flows around obstacles, in space and in time. Only the aerofoil shaped the method."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from harness import Array
from numpy.typing import NDArray
from scipy.special import jn_zeros, jv, jvp

Function = Callable[[Array], Array]
Complex = NDArray[np.complexfloating]

DISC = "[domain]\nball = { center = [0, 0], radius = 1 }\n"
ALL_OPEN = '[[domain.walls]]\nall = true\ncondition = "open"\n'
NO_SLIP = ALL_OPEN.replace("open", "no-slip")


@dataclass
class Scene:
    name: str
    domain: str
    low: list[float]
    high: list[float]
    velocity: Function
    contains: Callable[[Array], NDArray[np.bool_]] = lambda x: np.ones(len(x), bool)
    # Points of the closed walls, and the directions in which the flow vanishes there.
    pins: tuple[Array, Array] = field(default_factory=lambda: (np.empty((0, 2)), np.empty((0, 2))))
    pressure: Function | None = None
    viscosity: float = 1e-6

    def points(self, count: int, rng: np.random.Generator) -> Array:
        kept = np.empty((0, len(self.low)))
        while len(kept) < count:
            tried = rng.uniform(self.low, self.high, (3 * count, len(self.low)))
            kept = np.vstack([kept, tried[self.contains(tried)]])
        return kept[:count]


def box(low: list[float], high: list[float]) -> str:
    return f"[domain]\nbox = {{ min = {low}, max = {high} }}\n"


def as_complex(points: Array) -> Complex:
    return np.asarray(points[:, 0] + 1j * points[:, 1])


def as_points(numbers: Complex) -> Array:
    return np.column_stack([numbers.real, numbers.imag])


def slip_pins(outline: Complex) -> tuple[Array, Array]:
    along = np.roll(outline, -1) - np.roll(outline, 1)
    return as_points(outline), as_points(1j * along / abs(along))


def circle(count: int) -> Complex:
    return np.asarray(np.exp(2j * np.pi * np.arange(count) / count))


def curl(stream: Callable[[Complex, Complex], Complex]) -> Function:
    """By complex steps."""

    def velocity(points: Array) -> Array:
        x, y = points.T[:2] + 0j
        steps = np.column_stack([stream(x, y + 1e-20j), -stream(x + 1e-20j, y)])
        return np.asarray(1e20 * steps.imag, dtype=np.float64)

    return velocity


def aerofoil() -> Scene:
    """Joukowski's, at 8° with the Kutta condition, given as 160 points."""
    centre, stream = -0.15 + 0.08j, np.exp(1j * np.radians(8))
    radius = abs(1 - centre)
    swirl = 2j * (stream / (1 - centre)).imag * radius**2

    def unmapped(points: Array) -> Complex:
        z = as_complex(points)
        first = (z + np.sqrt(z * z - 4)) / 2
        return np.where(abs(first - centre) > abs(1 / first - centre), first, 1 / first)

    def velocity(points: Array) -> Array:
        w = unmapped(points)
        around = 1 / stream - stream * (radius / (w - centre)) ** 2 + swirl / (w - centre)
        return as_points(np.conj(around / (1 - w**-2)))

    rim = centre + (1 - centre) * circle(160)
    outline, low, high = rim + 1 / rim, [-4.0, -2.0], [4.0, 2.5]
    obstacle = (
        f'[[domain.obstacles]]\noutline = {as_points(outline).tolist()}\ncondition = "slip"\n'
    )
    return Scene(
        "aerofoil",
        box(low, high) + ALL_OPEN + obstacle,
        low,
        high,
        velocity,
        lambda x: abs(unmapped(x) - centre) > 1.002 * radius,
        slip_pins(outline[1::2]),
        lambda x: -0.5 * np.square(velocity(x)).sum(axis=1),
    )


def dipole() -> Scene:
    """Lamb's dipole in its own disc, a steady flow without viscosity."""
    k = jn_zeros(1, 1)[0]

    def velocity(points: Array) -> Array:
        z = as_complex(points)
        r, way = abs(z), z / abs(z)
        return as_points(way * (jv(1, k * r) / r * way.real - 1j * k * jvp(1, k * r) * way.imag))

    def pressure(points: Array) -> Array:
        r = abs(as_complex(points))
        stream = jv(1, k * r) * points[:, 1] / r
        return np.asarray(-0.5 * (np.square(velocity(points)).sum(axis=1) + (k * stream) ** 2))

    return Scene(
        "dipole in a disc",
        DISC,
        [-1, -1],
        [1, 1],
        velocity,
        lambda x: abs(as_complex(x)) < 1,
        slip_pins(circle(120)),
        pressure,
    )


def stirred_posts() -> Scene:
    """Six vortices in a round tank with two posts, and boundary layers on all three."""
    posts = [(-0.4 + 0.1j, 0.15), (0.35 - 0.3j, 0.2)]
    vortices = np.random.default_rng(1).uniform([-0.8, -0.8, -1], [0.8, 0.8, 1], (6, 3))

    def stream(x: Complex, y: Complex) -> Complex:
        gaps = [np.sqrt((x - c.real) ** 2 + (y - c.imag) ** 2) - r for c, r in posts]
        layers = [1 - np.exp(-((gap / 0.15) ** 2)) for gap in [(1 - x * x - y * y) / 2, *gaps]]
        swirl = sum(s * np.exp(-((x - a) ** 2 + (y - b) ** 2) / 0.15) for a, b, s in vortices)
        return np.asarray(np.prod(layers, axis=0) * swirl)

    domain = DISC + NO_SLIP
    for c, r in posts:
        domain += f"[[domain.obstacles]]\nball = {{ center = {[c.real, c.imag]}, radius = {r} }}\n"
    walls = as_points(np.concatenate([circle(100), *(c + r * circle(20) for c, r in posts)]))
    return Scene(
        "tank with posts",
        domain,
        [-1, -1],
        [1, 1],
        curl(stream),
        lambda x: (
            np.all([abs(as_complex(x) - c) > r for c, r in posts], axis=0)
            & (abs(as_complex(x)) < 1)
        ),
        (np.repeat(walls, 2, axis=0), np.tile(np.eye(2), (len(walls), 1))),
    )


def eddies() -> Scene:
    """Sixty modes of a cube with slip walls, up to twelve half-waves across."""
    rng = np.random.default_rng(2)
    waves = np.ceil(12 ** rng.random((60, 1)) * rng.random((60, 3)))
    sizes = np.cross(waves, rng.normal(size=waves.shape)) / np.square(waves).sum(1, keepdims=True)

    def velocity(points: Array) -> Array:
        total = np.zeros_like(points)
        for wave, size in zip(waves, sizes, strict=True):
            sines, cosines = np.sin(np.pi * wave * points), np.cos(np.pi * wave * points)
            total += size * sines * np.roll(cosines, 1, axis=1) * np.roll(cosines, 2, axis=1)
        return total

    return Scene("eddies in a cube", box([0, 0, 0], [1, 1, 1]), [0, 0, 0], [1, 1, 1], velocity)


def hills_vortex() -> Scene:
    """In its own ball. It obeys the equation at any viscosity."""

    def velocity(points: Array) -> Array:
        x, y, z = points.T
        return np.column_stack([x * z, y * z, 1 - 2 * (x * x + y * y) - z * z])

    def pressure(points: Array) -> Array:
        stream = np.square(points[:, :2]).sum(axis=1) * (1 - np.square(points).sum(axis=1)) / 2
        head = -0.5 * np.square(velocity(points)).sum(axis=1) - 5 * stream
        return np.asarray(head - 10 * 0.01 * points[:, 2])

    return Scene(
        "Hill's vortex",
        "[domain]\nball = { center = [0, 0, 0], radius = 1 }\n",
        [-1, -1, -1],
        [1, 1, 1],
        velocity,
        lambda x: np.square(x).sum(axis=1) < 1,
        pressure=pressure,
        viscosity=0.01,
    )


def swaying_rolls(times: Array) -> Function:
    """Three rolls in a 3 × 1 tank, whose borders swing with a period of 25 frames."""
    sway = 0.2 * np.sin(2 * np.pi * times / 25)
    return curl(lambda x, y: np.sin(np.pi * (x + sway * np.sin(np.pi * x / 3))) * np.sin(np.pi * y))
