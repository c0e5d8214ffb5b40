"""Drawing with Matplotlib, which is imported only when it is needed."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._arrays import Array
from ._calls import patiently

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Evaluate = Callable[[str, Array], Array]

COLOURS = ("speed", "vorticity", "divergence", "pressure", "std", "tke", "w")
UNSIGNED = ("speed", "std", "tke")
WALL_STYLES: dict[str, dict[str, Any]] = {
    "no-slip": {"linewidth": 2.2},
    "slip": {"linewidth": 1.1},
    "open": {"linewidth": 0.8, "linestyle": "--"},
}
# Points along the longer side of the grid that the streamlines follow.
STREAM_GRID = 300


def axes_or_current(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError("plot needs Matplotlib: pip install matplotlib") from error
    return plt.gca()


def draw_walls(ax: "Axes", walls: Iterable[tuple[str, Array]], is_geographic: bool) -> None:
    for condition, line in walls:
        ax.plot(line[:, 0], line[:, 1], color="black", zorder=3, **WALL_STYLES[condition])
    ax.set_aspect(
        1 / np.cos(np.radians(np.mean(ax.dataLim.intervaly))) if is_geographic else "equal"
    )


def draw_field(
    ax: "Axes",
    field: _native.Field,
    evaluate: Evaluate,
    *,
    color: str | None,
    streamlines: float,
    plane: str | None,
    colorbar: bool,
    units: tuple[str | None, str | None],
    style: dict[str, Any],
) -> None:
    if color not in (*COLOURS, None):
        raise ValueError(f"color must be None or one of {', '.join(COLOURS)}, not {color!r}")
    if field.dimension() == 1:
        x = np.linspace(*field.bounds(), 400)
        ax.plot(x, evaluate("velocity", x), **style)
        ax.set(xlabel=_label("x", units[0]), ylabel=_label("u", units[1]))
        return
    axes, flat, corners, walls = patiently(lambda: field.section(plane))
    points = np.asarray(flat).reshape(-1, field.dimension())
    if color is not None:
        values = _shade(evaluate, color, points, axes)
        triangles = np.asarray(corners).astype(int).reshape(-1, 3)
        triangles = triangles[np.isfinite(values)[triangles].all(axis=1)]
        style = _colour_scale(color, values, style)
        x, y = points[:, axes].T
        mesh = ax.tripcolor(x, y, np.nan_to_num(values), triangles=triangles, **style)
        if colorbar:
            unit = units[1] if color in ("speed", "std", "w") else None
            bar = ax.inset_axes((1.03, 0, 0.03, 1))
            ax.figure.colorbar(mesh, cax=bar, label=_label(color, unit))
    is_geographic = field.domain().coordinates()[1]
    if streamlines:
        ink = "white" if color in UNSIGNED else "0.2"
        _draw_streamlines(
            ax, _in_degrees(evaluate) if is_geographic else evaluate, points, axes, streamlines, ink
        )
    draw_walls(ax, [(condition, points[line][:, axes]) for condition, line in walls], is_geographic)
    (left, bottom), (right, top) = points[:, axes].min(axis=0), points[:, axes].max(axis=0)
    ax.set(xlim=(left, right), ylim=(bottom, top))
    names = ["lon", "lat"] if is_geographic else ["xyz"[axis] for axis in axes]
    ax.set(xlabel=_label(names[0], units[0]), ylabel=_label(names[1], units[0]))


def _in_degrees(evaluate: Evaluate) -> Evaluate:
    """With velocities that point along the streamlines in the plane of longitude and latitude."""

    def stretched(quantity: str, points: Array) -> Array:
        values = evaluate(quantity, points)
        if quantity == "velocity":
            values[..., 0] /= np.cos(np.radians(points[..., 1]))
        return values

    return stretched


def _label(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


def _shade(evaluate: Evaluate, color: str, points: Array, axes: list[int]) -> Array:
    values = evaluate("velocity" if color == "speed" else color, points)
    if values.ndim == 1:
        return values
    if color == "vorticity":
        return values[:, 3 - sum(axes)]
    return np.asarray(np.linalg.norm(values, axis=1))


def _colour_scale(color: str, values: Array, style: dict[str, Any]) -> dict[str, Any]:
    """A few extreme points, as in a corner, do not wash out the rest."""
    top = float(np.nanpercentile(np.abs(values), 99.5))
    is_signed = color not in UNSIGNED
    limits = {} if "norm" in style else {"vmin": -top if is_signed else 0, "vmax": top}
    defaults = {"cmap": "RdBu_r" if is_signed else "viridis", "shading": "gouraud"}
    return {"rasterized": True} | defaults | limits | style


def _draw_streamlines(
    ax: "Axes", evaluate: Evaluate, points: Array, axes: list[int], density: float, ink: str
) -> None:
    low, high = points[:, axes].min(axis=0), points[:, axes].max(axis=0)
    share = (high - low) / (high - low).max()
    x, y = (np.linspace(low[i], high[i], max(20, round(STREAM_GRID * share[i]))) for i in (0, 1))
    grid = np.tile(points[0], (len(y), len(x), 1))
    grid[..., axes] = np.stack(np.meshgrid(x, y), axis=-1)
    inside = evaluate("inside", grid) > 0
    velocity = evaluate("velocity", grid)
    u, v = (np.ma.masked_where(~inside, velocity[..., axis]) for axis in axes)
    densities = 1.6 * density * np.maximum(share, 0.2)
    ax.streamplot(x, y, u, v, density=tuple(densities), color=ink, linewidth=0.6, arrowsize=0.7)
