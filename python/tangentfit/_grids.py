"""A field on a grid, as an xarray dataset."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ._arrays import Array, Labelled, doubles

if TYPE_CHECKING:
    import xarray

EXTRAS = ("vorticity", "divergence", "pressure", "std", "pressure-std", "cp", "stress", "tke", "w")


def coordinates(grid: Labelled, bounds: Array, is_geographic: bool) -> dict[str, Array]:
    d = bounds.shape[1]
    names = list("xyz"[:d]) if d <= 3 else [f"x{i + 1}" for i in range(d)]
    if is_geographic:
        names = ["lon", "lat"]
    if hasattr(grid, "coords"):
        if any(name not in grid.coords for name in names):
            raise ValueError(f"the grid must have the coordinates {', '.join(names)}")
        grid = [grid.coords[name].values for name in names]
    elif np.isscalar(grid):
        sides, most = bounds[1] - bounds[0], _count(grid)
        grid = [max(2, round((most - 1) * side / sides.max()) + 1) for side in sides]
    if len(grid) != d:
        raise ValueError(f"the grid needs {d} counts or lists of coordinates, not {len(grid)}")
    lines = [
        np.linspace(low, high, _count(line)) if np.isscalar(line) else doubles(line, "the grid")
        for line, low, high in zip(grid, *bounds, strict=True)
    ]
    if any(line.ndim != 1 for line in lines):
        raise ValueError("the grid needs one list of coordinates for each axis, not a mesh")
    return dict(zip(names, lines, strict=True))


def _count(number: object) -> int:
    if not isinstance(number, int | np.integer) or number < 2:
        raise ValueError(f"a grid needs a whole number of points, 2 or more, not {number!r}")
    return int(number)


def dataset(
    evaluate: Callable[[str, Array, Array | None], Array],
    lines: dict[str, Array],
    times: Array | None,
    extras: Sequence[str],
    units: tuple[str | None, str | None],
) -> "xarray.Dataset":
    try:
        import xarray
    except ImportError as error:
        raise ImportError("to_xarray needs xarray: pip install xarray") from error
    if unknown := [name for name in extras if name not in EXTRAS]:
        raise ValueError(f"the extras are {', '.join(EXTRAS)}, not {unknown[0]!r}")
    if times is not None and times.ndim > 1:
        raise ValueError(f"t must be one time or a list of times, not of shape {times.shape}")
    axes = list(lines)
    points = np.stack(np.meshgrid(*reversed(lines.values()), indexing="ij")[::-1], axis=-1)
    points[evaluate("inside", points, None) == 0] = np.nan
    dims = ["t"] * (times is not None and times.ndim == 1) + axes[::-1]
    when = None if times is None else times.reshape(times.shape + (1,) * len(axes))
    velocity = list("uvw") if len(axes) <= 3 else [f"u{i + 1}" for i in range(len(axes))]
    parts = {
        "velocity": velocity,
        "std": [f"std_{name}" for name in velocity],
        "vorticity": [f"vorticity_{name}" for name in axes],
        "stress": ["uu", "uv", "vv", "ww", "uw", "vw"],
    }
    length, speed = ({"units": unit} if unit else {} for unit in units)
    result = xarray.Dataset(coords={name: (name, line, length) for name, line in lines.items()})
    if times is not None:
        result = result.assign_coords(t=times)
    for quantity in ["velocity", *extras]:
        values = evaluate(quantity, points, when)
        if values.ndim == len(dims):
            result["std_pressure" if quantity == "pressure-std" else quantity] = dims, values
            continue
        for name, part in zip(parts[quantity], np.moveaxis(values, -1, 0), strict=False):
            result[name] = dims, part, speed if quantity in ("velocity", "std") else {}
    return result
