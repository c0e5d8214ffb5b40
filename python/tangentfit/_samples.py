"""Measurements."""

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, doubles, instants, points_of, spread, stress_count

Kind = Literal["velocity", "vorticity", "divergence", "pressure", "component"]

_EXTRAS = ["sigma", "times", "stresses", "accelerations", "along"]


class Samples:
    """Measurements of one quantity at scattered positions.

    A sample with an entry that is NaN, infinite or masked is dropped and counted.

    Parameters
    ----------
    points : array_like, shape (..., d)
    values : array_like, shape (..., d)
        Of shape (...) for a component, pressure and divergence, and for vorticity in the plane. A
        velocity in the plane may have a third component, which is NaN where it was not measured.
    kind : {"velocity", "component", "vorticity", "divergence", "pressure"}
        By default velocity, or with `along` a component.
    along : array_like, shape (d,) or (..., d), optional
        The direction of a component: one for all, or one for each sample.
    sigma : array_like, optional
        The standard deviation of each sample, which is weighted by its inverse square.
    times : array_like, optional
        The time of each sample, for an unsteady fit. A date counts in seconds from 1970.
    stresses : array_like, shape (..., 3) or (..., 6), optional
        Of mean velocities, for a turbulent fit: uu, uv and vv, and in space then ww, uw and vw.
        NaN stands for one that was not measured.
    accelerations : array_like, shape (..., d), optional
        Of the particles whose velocities these are, for the velocity and the laminar pressure of
        splines. One with a NaN was not measured.

    Attributes
    ----------
    info : dict
        The counts `rows`, `valid` and `dropped`. After `read`, also the format, the columns and
        their units, as `tangentfit inspect --json` prints them.
    """

    info: dict[str, Any]

    def __init__(
        self,
        points: ArrayLike,
        values: ArrayLike,
        *,
        kind: Kind = "velocity",
        along: ArrayLike | None = None,
        sigma: ArrayLike | None = None,
        times: ArrayLike | None = None,
        stresses: ArrayLike | None = None,
        accelerations: ArrayLike | None = None,
    ) -> None:
        is_single = getattr(points, "dtype", None) == np.float32
        points, values = points_of(points, "points"), doubles(values, "values")
        shape, d = points.shape[:-1], points.shape[-1]
        if points.size == 0:
            raise ValueError("there are no samples")
        if along is not None and kind == "velocity":
            kind = "component"
        elif along is None and kind == "component":
            raise ValueError("a component needs `along`, the direction that it is along")
        w, width = None, 1 if _is_scalar(kind, d) else d
        if (kind, d, values.shape) == ("velocity", 2, (*shape, 3)):
            values, w = np.ascontiguousarray(values[..., :2]), values[..., 2].reshape(-1, 1).copy()
        if values.shape != (*shape, width) and (width > 1 or values.shape != shape):
            wanted = (*shape, width) if width > 1 else shape
            raise ValueError(
                f"points of shape {points.shape} need values of {kind} of shape {wanted}, "
                f"not {values.shape}"
            )
        columns = {"points": points.reshape(-1, d), "values": values.reshape(-1, width)}
        when = None if times is None else instants(times, "times")
        for name, numbers in [("sigma", sigma), ("times", when)]:
            if numbers is not None:
                columns[name] = np.ascontiguousarray(spread(numbers, name, shape)).reshape(-1, 1)
        if along is not None:
            along = spread(points_of(along, "along", d), "along", points.shape)
            columns["along"] = np.ascontiguousarray(along).reshape(-1, d)
        rows = points.size // d
        needed = list(columns.values())
        if w is not None:
            columns["w"] = w
        for name, given in [("stresses", stresses), ("accelerations", accelerations)]:
            if given is not None:
                found = doubles(given, name)
                wanted = (*shape, stress_count(d) if name == "stresses" else d)
                if found.shape != wanted:
                    raise ValueError(f"the {name} must have the shape {wanted}, not {found.shape}")
                columns[name] = found.reshape(rows, -1)
        if not all(np.isfinite(column).all() for column in needed):
            good = np.all([np.isfinite(column).all(axis=1) for column in needed], axis=0)
            columns = {name: column[good] for name, column in columns.items()}
        valid = len(columns["points"])
        if valid == 0:
            raise ValueError(f"there are no valid samples: all {rows} are NaN, infinite or masked")
        # A point on a wall may be rounded to just outside it.
        rounding = 2.0**-24 * np.abs(columns["points"]).max(axis=0) if is_single else np.zeros(d)
        self._handle = _native.Samples(
            kind,
            rounding.tolist(),
            columns["points"],
            columns["values"],
            [columns.get(name) for name in [*_EXTRAS, "w"]],
        )
        dropped = {"NaN, infinite or masked": rows - valid} if valid < rows else {}
        self.info = {"kind": kind, "rows": rows, "valid": valid, "dropped": dropped}

    @classmethod
    def _of(cls, native: _native.Samples, info: dict[str, Any]) -> Self:
        samples = cls.__new__(cls)
        samples._handle, samples.info = native, info
        return samples

    def _column(self, name: str, *row: int) -> Array | None:
        numbers = self._handle.column(name)
        if numbers is None:
            return None
        array = np.asarray(numbers).reshape(-1, *row)
        # It is a copy, so writing to it would be lost without a word.
        array.flags.writeable = False
        return array

    @property
    def points(self) -> Array:
        """The positions of the valid samples, of shape (n, d)."""
        return np.asarray(self._column("points", self.dimension))

    @property
    def values(self) -> Array:
        """Their values, of shape (n, d), or (n,) for a scalar."""
        row = () if _is_scalar(self.kind, self.dimension) else (self.dimension,)
        return np.asarray(self._column("values", *row))

    @property
    def sigma(self) -> Array | None:
        """Their standard deviations, if they have any."""
        return self._column("sigma")

    @property
    def times(self) -> Array | None:
        """Their times, if they have any."""
        return self._column("times")

    @property
    def stresses(self) -> Array | None:
        """Their Reynolds stresses, if they have any."""
        return self._column("stresses", stress_count(self.dimension))

    @property
    def accelerations(self) -> Array | None:
        """Those of their particles, if they have any. Tracks give them."""
        return self._column("accelerations", self.dimension)

    @property
    def along(self) -> Array | None:
        """The unit vectors that components are along."""
        return self._column("along", self.dimension)

    @property
    def w(self) -> Array | None:
        """Their component across the plane, if they have one."""
        return self._column("w")

    @property
    def kind(self) -> str:
        """What was measured."""
        return self._handle.kind()

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return self._handle.dimension()

    def __len__(self) -> int:
        return self._handle.count()

    def __repr__(self) -> str:
        return f"<{len(self)} samples of {self.kind} in {self.dimension} dimensions>"

    def __getstate__(self) -> dict[str, Any]:
        names = ["points", "values", "kind", *_EXTRAS, "info"]
        state = {name: getattr(self, name) for name in names}
        return state if self.w is None else state | {"values": np.c_[self.values, self.w]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.info = state.pop("info")
        self._handle = Samples(**state)._handle


def _is_scalar(kind: str, dimension: int) -> bool:
    return kind in ("component", "divergence", "pressure") or (kind, dimension) == ("vorticity", 2)
