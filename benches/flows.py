"""Divergence-free flows in closed polygons, each given by a stream function."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from harness import HEXAGON, Array, rectangle, uniform_points, wall_distances

Scalar = Callable[[Array], Array]


@dataclass
class Flow:
    name: str
    corners: Array
    stream: Scalar

    def velocity(self, points: Array) -> Array:
        step = 1e-6
        dx, dy = (self.stream(points + h) - self.stream(points - h) for h in step * np.eye(2))
        return np.column_stack([dy, -dx]) / (2 * step)


def sine_modes(corners: Array, orders: Array, amplitudes: Array) -> Scalar:
    """Cells that fit a rectangle."""
    k = np.pi * orders / corners.max(axis=0)
    return lambda p: (np.sin(p[:, :1] * k[:, 0]) * np.sin(p[:, 1:] * k[:, 1])) @ amplitudes


def vortices(corners: Array, count: int, radius: float, rng: np.random.Generator) -> Scalar:
    """Gaussian vortices of either sign."""
    centres, radii = uniform_points(corners, count, rng), radius * rng.uniform(0.6, 1.4, count)
    strengths = radii * rng.normal(size=count)
    return lambda p: np.exp(-0.5 * ((p[:, None] - centres) ** 2).sum(axis=2) / radii**2) @ strengths


def confined(corners: Array, stream: Scalar, layer: float, no_slip: bool = False) -> Scalar:
    """Brings the stream function to zero at the walls, and for no slip its slope too."""
    power = 2 if no_slip else 1
    return lambda p: stream(p) * (np.tanh(wall_distances(corners, p) / layer) ** power).prod(axis=1)


def stommel(p: Array) -> Array:
    """A wind-driven gyre with a western boundary current."""
    return np.asarray((1 - p[:, 0] - np.exp(-p[:, 0] / 0.06)) * np.sin(np.pi * p[:, 1]))


def tuning_flows() -> list[Flow]:
    """The flows that the priors and their parameters were chosen on."""
    rng = np.random.default_rng(2026)
    square, channel, tank = rectangle(1, 1), rectangle(8, 1), rectangle(2, 1)
    angles = (2 * np.arange(5) + 1) * np.pi / 5
    pentagon = np.column_stack([np.cos(angles), np.sin(angles)]).round(6)
    triangle = np.array([[0, 0], [1, 0], [0.3, 0.8]])
    orders = np.array([(i, j) for i in range(1, 16) for j in range(1, 16)], dtype=float)
    cascade = rng.normal(size=len(orders)) / (4 + (orders**2).sum(axis=1)) ** 2
    rolls = sine_modes(channel, np.array([[1.0, 1], [6, 1], [9, 2]]), np.array([0.5, 1, 0.3]))
    return [
        Flow("Taylor-Green cells", square, sine_modes(square, np.array([[2.0, 2]]), np.ones(1))),
        Flow("Stommel gyre", square, stommel),
        Flow("random cascade", square, sine_modes(square, orders, cascade)),
        Flow("8:1 channel, rolls", channel, rolls),
        Flow(
            "8:1 channel, vortices",
            channel,
            confined(channel, vortices(channel, 14, 0.4, rng), 0.3),
        ),
        Flow(
            "pentagon, vortices", pentagon, confined(pentagon, vortices(pentagon, 8, 0.3, rng), 0.4)
        ),
        Flow(
            "triangle, vortices",
            triangle,
            confined(triangle, vortices(triangle, 5, 0.15, rng), 0.2),
        ),
        Flow(
            "hexagon, no slip",
            HEXAGON,
            confined(HEXAGON, vortices(HEXAGON, 8, 0.4, rng), 0.25, True),
        ),
        Flow("2:1 tank, no slip", tank, confined(tank, vortices(tank, 8, 0.3, rng), 0.15, True)),
        Flow(
            "8:1 channel, no slip",
            channel,
            confined(channel, vortices(channel, 10, 0.6, rng), 0.15, True),
        ),
    ]


def regular_polygon(sides: int, width: float = 1) -> Array:
    angles = (2 * np.arange(sides) + 1) * np.pi / sides
    return np.column_stack([width * np.cos(angles), np.sin(angles)]).round(4)


def waves(count: int, wavenumber: float, rng: np.random.Generator) -> Scalar:
    """Plane waves of random direction, phase and length."""
    k, phases = wavenumber * rng.normal(size=(2, count)), rng.uniform(0, 2 * np.pi, count)
    return lambda p: np.cos(p @ k + phases) @ (1 / (wavenumber + np.hypot(*k)) ** 2)


def meandering_jet(p: Array) -> Array:
    return np.asarray(np.tanh((p[:, 1] - 0.5 - 0.15 * np.sin(4 * p[:, 0])) / 0.12))


def cats_eyes(p: Array) -> Array:
    """Stuart's row of vortices in a shear layer."""
    return np.asarray(np.log(np.cosh(5 * (p[:, 1] - 0.55)) + 0.6 * np.cos(5 * p[:, 0])))


def munk(p: Array) -> Array:
    """Two gyres with a viscous boundary current, which overshoots."""
    s = p[:, 0] / 0.12
    current = 1 - np.exp(-s) * (np.cos(3**0.5 * s) + np.sin(3**0.5 * s) / 3**0.5)
    return np.asarray((1.5 - p[:, 0]) * current * np.sin(2 * np.pi * p[:, 1]))


def cored_vortices(centres: Array, strengths: Array, core: float) -> Scalar:
    """Their swirl falls off slowly, as one over the distance."""
    return lambda p: np.log(((p[:, None] - centres) ** 2).sum(axis=2) + core**2) @ strengths


def held_out_flows() -> list[Flow]:
    """For reporting only. Never choose a prior or a parameter by these: once that has happened,
    move them to the tuning flows and write new ones."""
    rng = np.random.default_rng(7)
    duct, basin, octagon = rectangle(3, 1), rectangle(1.5, 1), regular_polygon(8)
    trapezoid = np.array([[0, 0], [2, 0], [1.5, 1], [0.3, 1]])
    heptagon = regular_polygon(7, 1.5)
    dipole = cored_vortices(np.array([[-0.25, 0.1], [0.2, -0.1]]), np.array([1, -0.8]), 0.2)
    return [
        Flow("meandering jet", duct, confined(duct, meandering_jet, 0.25)),
        Flow("cat's eyes", duct, confined(duct, cats_eyes, 0.3)),
        Flow("Munk gyres", basin, munk),
        Flow("octagon, dipole", octagon, confined(octagon, dipole, 0.3)),
        Flow("trapezoid, waves", trapezoid, confined(trapezoid, waves(30, 5, rng), 0.2)),
        Flow(
            "heptagon, waves, no slip", heptagon, confined(heptagon, waves(30, 3, rng), 0.3, True)
        ),
    ]
