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


def all_flows() -> list[Flow]:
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
