"""A fitted field."""

import json
import os
import pathlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _grids, _native, _notebook, _plotting
from ._arrays import (
    Array,
    Labelled,
    Path,
    as_list,
    instants,
    keywords,
    one_number,
    one_time,
    points_of,
)
from ._calls import patiently, warn
from ._domain import Domain, wrapped
from ._records import Trajectory, WallLoads
from ._values import evaluate

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes

Units = tuple[str | None, str | None]

FORMATS = {".py": "numpy", ".json": "exact-json", ".series": "vtk"}


class Field:
    """A flow that is exactly tangent to the closed walls of its domain, from `fit` or `load`.

    Call it for the velocity. Points have the shape (..., d), and results keep the leading axes. A
    spline is NaN outside the fluid. An unsteady field also needs `t`: one time, or an array that
    broadcasts against the leading axes. A date stands for its seconds since 1970.

    Attributes
    ----------
    summary : dict
        The keys of `summary.json`. A field from `load` knows only `method` and `degree`.
    units : tuple of str or None
        Of length and of speed, for the labels of figures. A file that names them sets them.
    """

    _handle: _native.Field
    summary: dict[str, Any]
    units: Units

    def __init__(self) -> None:
        raise TypeError("a field comes from tangentfit.fit or tangentfit.load")

    @classmethod
    def _of(
        cls, native: _native.Field, summary: dict[str, Any], units: Units = (None, None)
    ) -> Self:
        field = cls.__new__(cls)
        field._handle, field.summary = native, summary
        field.units = ("degrees", "m/s") if field._is_geographic() else units
        return field

    def __call__(self, points: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The velocity, of shape (..., d)."""
        return evaluate(self._handle, "velocity", points, t)

    def gradient(self, points: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The exact derivatives, of shape (..., d, d): entry [i, j] is ∂uᵢ/∂xⱼ."""
        return evaluate(self._handle, "gradient", points, t)

    def vorticity(self, points: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The exact curl: of shape (...) in the plane, and (..., 3) in space."""
        return evaluate(self._handle, "vorticity", points, t)

    def divergence(self, points: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The exact divergence, of shape (...)."""
        return evaluate(self._handle, "divergence", points, t)

    def std(self, points: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The posterior standard deviation of each component, of shape (..., d)."""
        return evaluate(self._handle, "std", points, t)

    def w(self, points: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The component across the plane, of shape (...); about an axis, the swirl."""
        return evaluate(self._handle, "w", points, t)

    def pressure(self, points: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The pressure, of shape (...). It needs a fit with a `viscosity`.

        The fit's `reference` fixes its constant, or else the taps do. Otherwise its mean is 0.
        """
        return evaluate(self._handle, "pressure", points, t)

    def pressure_std(self, points: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The standard deviation of the pressure, of shape (...)."""
        return evaluate(self._handle, "pressure-std", points, t)

    def cp(self, points: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The pressure coefficient, of shape (...). It needs a `reference` with a speed."""
        return evaluate(self._handle, "cp", points, t)

    def stress(self, points: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The Reynolds stresses, of shape (..., 3) or (..., 6), in the order of `Samples`.

        It needs a fit with `average`, or a `turbulent` one to samples with stresses.
        """
        return evaluate(self._handle, "stress", points, t)

    def tke(self, points: ArrayLike, t: ArrayLike | None = None) -> Array:
        """The turbulent kinetic energy, of shape (...): half the sum of the normal stresses."""
        return evaluate(self._handle, "tke", points, t)

    def forces(self, t: float | None = None) -> dict[str, Array]:
        """The force of the fluid on each obstacle, by name.

        In the plane it is for unit depth, and about an axis it is on the whole body.
        """
        forces = patiently(self._instant(t).forces)
        return {name: np.array(force) for name, force in forces.items()}

    def force_std(self, t: float | None = None) -> dict[str, Array]:
        """The standard deviations of `forces`."""
        deviations = patiently(self._instant(t).force_std)
        return {name: np.array(deviation) for name, deviation in deviations.items()}

    def walls(self, t: float | None = None) -> WallLoads:
        """Pressure and shear along the closed walls."""
        numbers, names = patiently(self._instant(t).wall_loads)
        if not self._handle.resolves_wall_shear():
            warn(["the samples do not resolve the wall shear, so `shear` may be far off"])
        rows = np.asarray(numbers).reshape(-1, 4 + 4 * self.dimension)
        obstacle = np.array([name or "" for name in names], dtype=str)
        wall, weight, pressure, cp = rows[:, :4].T
        points, normal, shear, traction = np.split(rows[:, 4:], 4, axis=1)
        known = None if np.isnan(cp).all() else cp
        return WallLoads(
            obstacle, wall.astype(int), weight, pressure, points, normal, shear, traction, known
        )

    @property
    def dimension(self) -> int:
        """The number of coordinates, and of components."""
        return self._handle.dimension()

    @property
    def domain(self) -> Domain:
        """The domain that it was fitted in."""
        return wrapped(self._handle.domain(), getattr, self, "domain")

    @property
    def time_range(self) -> tuple[float, float] | None:
        """The first and last time of an unsteady field, or None."""
        return self._handle.time_range()

    def at(self, t: float) -> "Field":
        """An unsteady field as it is at one instant."""
        return Field._of(self._instant(t), self.summary, self.units)

    def trace(
        self,
        points: ArrayLike,
        time: float,
        *,
        start: float | None = None,
        every: float | None = None,
        tolerance: float | None = None,
    ) -> list[Trajectory]:
        """Follow particles. None crosses a closed wall, and each stops at an open one.

        Parameters
        ----------
        points : array_like, shape (..., d)
            Where they set out.
        time : float
            For how long; backward if it is negative.
        start : float, optional
            When they set out; by default at 0, or at the first time of an unsteady field.
        every : float, optional
            The time between the points of a path; by default there is one for each step.
        tolerance : float, optional
            The error allowed in a step, as a fraction of the domain's size.

        Returns
        -------
        list of Trajectory
            One for each point.
        """
        starts, time = points_of(points, "points", self.dimension), one_number(time, "time")
        start = None if start is None else one_time(start, "start")
        options = keywords(start=start, every=every, tolerance=tolerance)
        paths = patiently(lambda: self._handle.trace(starts.ravel(), time, options))
        tables = [(np.asarray(rows).reshape(-1, self.dimension + 1), end) for rows, end in paths]
        return [Trajectory(rows[:, 0], rows[:, 1:], end) for rows, end in tables]

    def lyapunov(self, points: ArrayLike, time: float, *, start: float | None = None) -> Array:
        """The finite-time Lyapunov exponent, of shape (...). The arguments are those of `trace`."""
        where, time = points_of(points, "points", self.dimension), one_number(time, "time")
        start = None if start is None else one_time(start, "start")
        exponents = patiently(lambda: self._handle.lyapunov_exponents(where.ravel(), time, start))
        return np.asarray(exponents).reshape(where.shape[:-1])

    def to_xarray(
        self,
        grid: int | Sequence[ArrayLike] | Labelled = 101,
        *,
        t: ArrayLike | None = None,
        extras: str | Sequence[str] = (),
    ) -> "xarray.Dataset":
        """The field on a grid, with NaN outside the fluid.

        Parameters
        ----------
        grid : int, sequence or xarray object
            The number of points along the longest side; or for each axis a number or a list of
            coordinates; or a dataset whose `x`, `y` and `z` are to be used.
        t : float or array_like, optional
            The time or times, for an unsteady field.
        extras : sequence of str
            Of "vorticity", "divergence", "pressure", "std", "pressure-std", "cp", "stress", "tke"
            and "w".

        Returns
        -------
        xarray.Dataset
            With `u`, `v`, `w` and the extras, over (t, z, y, x).
        """
        return _grids.dataset(
            lambda quantity, points, when: evaluate(self._handle, quantity, points, when),
            _grids.coordinates(grid, np.array(self._handle.bounds()), self._is_geographic()),
            None if t is None else instants(t, "t"),
            [extras] if isinstance(extras, str) else extras,
            self.units,
        )

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        color: str | None = "speed",
        streamlines: float = 1.0,
        t: float | None = None,
        slice: str | None = None,
        colorbar: bool = True,
        **style: object,
    ) -> "Axes":
        """Draw the flow and its walls with Matplotlib.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default the current axes.
        color : {"speed", "vorticity", "divergence", "pressure", "std", "tke", "w"} or None
        streamlines : float
            Their density; 0 for none.
        t : float, optional
            For an unsteady field; by default the middle of its record.
        slice : str, optional
            In space, the plane to draw, such as "y=0.5"; by default across z through the middle.
        colorbar : bool
        **style
            For `tripcolor`, such as `cmap`, `vmin` and `vmax`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        ax, native = (
            _plotting.axes_or_current(ax),
            self._instant(self._middle() if t is None else t),
        )
        _plotting.draw_field(
            ax,
            native,
            lambda quantity, points: evaluate(native, quantity, points, None),
            color=color,
            streamlines=streamlines,
            plane=slice,
            colorbar=colorbar,
            units=self.units,
            style=style,
        )
        return ax

    def save(self, path: Path) -> None:
        """Write the model, for `load` and for the command."""
        patiently(lambda: self._handle.save(path))

    def save_figure(
        self,
        path: Path,
        figure: str = "flow",
        *,
        t: float | None = None,
        time: float | None = None,
        slices: str | Sequence[str] = (),
        samples: bool = True,
    ) -> None:
        """Write a figure of `tangentfit plot` as SVG or PNG. This needs no Matplotlib.

        Parameters
        ----------
        path : path
        figure : str
            Such as "flow", "vorticity", "pressure", "residuals" or "uncertainty".
        t : float, optional
            The instant of an unsteady field.
        time : float, optional
            How long the particles of a Lyapunov figure travel.
        slices : sequence of str
            In space, planes such as "z=0.5".
        samples : bool
            Whether to mark them.
        """
        t = None if t is None else one_time(t, "t")
        options = keywords(t=t, time=time, slices=as_list(slices), samples=samples)
        patiently(lambda: self._handle.figure(path, figure, options, self.units))

    def report(self, path: Path | None = None, *, title: str = "A fitted flow") -> str:
        """The report as one HTML page, which is also written to `path` if that is given."""
        page = patiently(lambda: self._handle.report(title, self.units))
        if page is None:
            raise ValueError("a report needs the samples, which a saved or pickled field lacks")
        if path is not None:
            pathlib.Path(path).write_text(page, encoding="utf-8")
        return page

    def export(
        self,
        path: Path,
        format: str | None = None,
        *,
        resolution: int | Sequence[int] | None = None,
        extras: str | Sequence[str] = (),
        t: float | None = None,
        every: float | None = None,
    ) -> None:
        """Write the field for ParaView, NumPy or computer algebra.

        Parameters
        ----------
        path : path
        format : {"vtk", "csv", "npy", "numpy", "exact-json"}, optional
            By default, as the path ends.
        resolution : int or sequence of int, optional
            The number of points across the domain; for a grid, perhaps one for each axis.
        extras : sequence of str
            What to write besides the velocity, such as "vorticity" and "pressure".
        t : float, optional
            The instant of an unsteady field.
        every : float, optional
            Without `t`, an unsteady field goes into a series of VTK files, this far apart in time.
        """
        ending = os.path.splitext(path)[1].lower()
        format = format or FORMATS.get(ending, ending[1:])
        t = None if t is None else one_time(t, "t")
        options = keywords(resolution=as_list(resolution), extras=as_list(extras), t=t, every=every)
        warn(patiently(lambda: self._handle.export(path, format, options)))

    def _instant(self, t: float | None) -> _native.Field:
        return self._handle if t is None else self._handle.at(one_time(t, "t"))

    def _is_geographic(self) -> bool:
        return self._handle.domain().coordinates()[1]

    def _middle(self) -> float | None:
        return None if self.time_range is None else sum(self.time_range) / 2

    def __repr__(self) -> str:
        error = f", rmse {self.summary['rmse']:.3g}" if self.summary.get("rmse") is not None else ""
        return f"<Field: a {self.summary['method']} in {self.dimension} dimensions{error}>"

    def _repr_html_(self) -> str:
        options = keywords(t=self._middle(), samples=False)
        svg = None
        if self.dimension <= 3:
            svg = patiently(lambda: self._handle.figure(None, "flow", options, self.units))
        return _notebook.html(self.summary, svg)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_handle": self._handle.to_bytes()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _handle=_native.Field.from_bytes(state["_handle"]))


def load(path: Path) -> Field:
    """Open a model that `Field.save` or the command wrote, in this or any earlier release."""
    native = patiently(lambda: _native.Field.load(path))
    return Field._of(native, json.loads(native.description()))
