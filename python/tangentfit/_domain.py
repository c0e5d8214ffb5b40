"""Containers, obstacles and wall conditions."""

import json
import operator
import os
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _plotting
from ._arrays import (
    Array,
    Axis,
    Path,
    coordinate_keys,
    doubles,
    keywords,
    matrix,
    one_number,
    points_of,
    vector,
)
from ._calls import patiently
from ._samples import Samples

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Condition = Literal["slip", "no-slip", "open"]


class Domain:
    """Where the fluid is, and what its walls do to it.

    Make one with `box`, `ball`, `cylinder`, `outline`, `mesh`, `mask`, `from_vertices`,
    `from_halfspaces`, `regular_polygon`, `from_file` or `window`. Its walls let the flow slip until
    `with_walls` says otherwise. A domain never changes: the methods return a new one.

    Examples
    --------
    >>> channel = (
    ...     Domain.box([0, 0], [4, 1])
    ...     .with_obstacle(Domain.ball([1, 0.5], 0.1), name="post")
    ...     .with_walls("no-slip")
    ...     .with_walls("open", normal=[-1, 0])
    ...     .with_walls("open", normal=[1, 0])
    ... )
    >>> channel.contains([[1, 0.5], [2, 0.5]]).tolist()
    [False, True]
    """

    _handle: _native.Domain
    # A call that builds it again, which is what a pickle holds.
    _recipe: tuple[Callable[..., Any], tuple[Any, ...]]

    def __init__(self) -> None:
        raise TypeError("make a domain with Domain.box, Domain.outline or the like")

    @staticmethod
    def box(min: ArrayLike, max: ArrayLike) -> "Domain":
        """The box between its lowest and its highest corner, in any dimension."""
        return _from_keys(box=[vector(min, "min"), vector(max, "max")])

    @staticmethod
    def ball(center: ArrayLike, radius: float) -> "Domain":
        """A ball, or in the plane a disc."""
        return _from_keys(ball=[vector(center, "center"), one_number(radius, "radius")])

    @staticmethod
    def cylinder(start: ArrayLike, end: ArrayLike, radius: float) -> "Domain":
        """The cylinder in space whose axis runs from `start` to `end`."""
        ends = vector(start, "start"), vector(end, "end")
        return _from_keys(cylinder=[*ends, one_number(radius, "radius")])

    @staticmethod
    def outline(corners: ArrayLike, *, smooth: bool = True) -> "Domain":
        """The inside of a closed line in the plane, which need not be convex.

        Parameters
        ----------
        corners : array_like, shape (n, 2)
            In order, either way round.
        smooth : bool
            Whether a vertex that turns by less than 20° is taken for a point of a smooth wall.
        """
        return _from_keys(outline=matrix(corners, "corners"), smooth=bool(smooth))

    @staticmethod
    def mesh(
        vertices: ArrayLike, faces: Iterable[Iterable[int]], *, smooth: bool = True
    ) -> "Domain":
        """The inside of a surface in space, which need not be convex.

        Loose vertices and turned, doubled or missing faces are mended, and open ends are openings.

        Parameters
        ----------
        vertices : array_like, shape (n, 3)
        faces : sequence of sequences of int
            The vertices around each face, numbered from 0.
        smooth : bool
            As for `outline`.
        """
        try:
            indices = [[_whole(index, "an index") for index in face] for face in faces]
        except TypeError:
            raise ValueError("faces must be lists of indices into the vertices") from None
        shape = _build("mesh", matrix(vertices, "vertices"), indices)
        return _from_keys(shape, smooth=bool(smooth))

    @staticmethod
    def mask(mask: ArrayLike | Path, *, array: str | None = None, invert: bool = False) -> "Domain":
        """Where an image or a voxel array is above half its largest value, with a smooth wall.

        The middle of the entry [j, i] is at x = i, y = j, and that of [k, j, i] at z = k too. Where
        a container meets the edge of the array, it is open.

        Parameters
        ----------
        mask : array_like or path
            With two or three axes; or a PNG, TIFF, BMP, NumPy, HDF5, NetCDF or MATLAB file.
        array : str, optional
            Its name, in a file of several.
        invert : bool
            Whether the shape is where the mask is low.
        """
        if isinstance(mask, str | os.PathLike):
            return _build("mask_from_file", os.path.abspath(mask), array, bool(invert))
        if array is not None:
            raise ValueError("array names a mask in a file, but the mask itself was given")
        values = np.array(doubles(mask, "mask"))
        return _build("mask", values.ravel(), values.shape, bool(invert))

    @staticmethod
    def from_vertices(vertices: ArrayLike | Iterable[Iterable[object]]) -> "Domain":
        """The convex hull of points, in any dimension.

        A float is read as the decimal that prints it. Fractions, and text such as "sqrt(3)/2", are
        exact.
        """
        return _exactly("vertices", vertices)

    @staticmethod
    def from_halfspaces(rows: ArrayLike | Iterable[Iterable[object]]) -> "Domain":
        """Where a·x + l ≤ 0 for each row (a₁, …, a_d, l). It may be unbounded.

        Numbers are read as in `from_vertices`.
        """
        return _exactly("halfspaces", rows)

    @staticmethod
    def regular_polygon(sides: int) -> "Domain":
        """The polygon with its vertices at the angles (2i − 1)π/n on the unit circle, exactly."""
        return _from_keys(regular_polygon=_whole(sides, "sides"))

    @staticmethod
    def from_file(path: Path, *, outline: bool = False, smooth: bool = True) -> "Domain":
        """Read an STL, OFF, OBJ, PLY, VTK, .ine or .ext file, or a table of points.

        Parameters
        ----------
        path : path
        outline : bool
            Whether a table in the plane is an outline, as of an aerofoil, and not a convex hull.
        smooth : bool
            As for `outline`.
        """
        shape = _build("from_file", os.path.abspath(path), bool(outline))
        return _from_keys(shape, smooth=bool(smooth))

    @staticmethod
    def window(
        samples: Samples | ArrayLike, *, axisymmetric: Axis | None = None, geographic: bool = False
    ) -> "Domain":
        """A box a little larger than some samples or points, with every wall open.

        Parameters
        ----------
        samples : Samples or array_like
        axisymmetric : {"x", "y"}, optional
        geographic : bool
            As the methods of these names. By default it is as `read` was told.
        """
        if not isinstance(samples, Samples):
            samples = Samples(samples, samples)
        return window_around([samples], coordinate_keys(axisymmetric, geographic))

    def axisymmetric(self, axis: Axis) -> "Domain":
        """Take the plane for a section through an axis, round which the flow is the same.

        The coordinate `axis` runs along that, and the other is the radius.
        """
        return _from_keys(self, axisymmetric=axis)

    def geographic(self) -> "Domain":
        """Take the coordinates for longitude and latitude in degrees, and speeds to be in m/s.

        Across the date line, a shape's longitudes go on beyond 180.
        """
        return _from_keys(self, geographic=True)

    def placed(
        self,
        *,
        scale: ArrayLike | None = None,
        rotate: float | Mapping[str, Any] | None = None,
        shift: ArrayLike | None = None,
    ) -> "Domain":
        """Scale, turn and shift the shape, in that order, before it gets obstacles or conditions.

        Parameters
        ----------
        scale : float or array_like, optional
            One factor, or one for each axis.
        rotate : float or dict, optional
            Degrees, anticlockwise about the origin. In space, a dict of `axis` and `angle`.
        shift : array_like, optional
        """
        keys = _plain({"shift": shift})
        if scale is not None:
            keys["scale"] = (vector if np.ndim(scale) else one_number)(scale, "scale")
        if isinstance(rotate, Mapping):
            keys["rotate"] = _plain(rotate)
        elif rotate is not None:
            keys["rotate"] = one_number(rotate, "rotate")
        return _from_keys(self, **keys)

    def with_obstacle(
        self, obstacle: "Domain", *, name: str | None = None, condition: Condition | None = None
    ) -> "Domain":
        """Take a solid out of the fluid. It may cross the walls, or another obstacle.

        Parameters
        ----------
        obstacle : Domain
            Its shape. Conditions that it was given by `with_walls` stay.
        name : str, optional
            Its key in the summary's `forces`; by default "obstacle 1", "obstacle 2", …
        condition : {"slip", "no-slip", "open"}, optional
            By default that which `with_walls` gives to all the walls, even "open"; or else slip.
        """
        obstacle = checked(obstacle)
        if condition is not None:
            obstacle = obstacle.with_walls(condition)
        return _build("with_obstacle", self, obstacle, name)

    def with_walls(
        self,
        condition: Condition,
        *,
        normal: ArrayLike | None = None,
        near: ArrayLike | None = None,
        velocity: ArrayLike | None = None,
        rotation: Mapping[str, Any] | None = None,
    ) -> "Domain":
        """Set the condition of all the walls, or of one. Later calls win.

        Parameters
        ----------
        condition : {"slip", "no-slip", "open"}
        normal : array_like, optional
            Only the wall with this outward normal.
        near : array_like, optional
            Only the wall nearest this point.
        velocity : array_like, optional
            Of a no-slip wall that slides in itself.
        rotation : dict, optional
            Of a no-slip wall that turns in itself: `center` and the anticlockwise `rate`, and in
            space the `axis`.
        """
        if normal is not None and near is not None:
            raise ValueError("give either normal or near, not both")
        vectors = {"normal": normal, "near": near, "velocity": velocity}
        wall = _plain(vectors) | {
            "condition": str(condition),
            "all": normal is None and near is None,
        }
        if rotation is not None:
            if not isinstance(rotation, Mapping):
                raise ValueError("rotation must be a dict of center, rate and, in space, axis")
            wall["rotation"] = _plain(rotation)
        return _from_keys(self, walls=[wall])

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return self._handle.dimension()

    @property
    def bounds(self) -> Array:
        """The lowest and the highest corner of the box around it, of shape (2, d)."""
        return np.array(self._handle.bounds())

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Whether each of the points, of shape (..., d), is in the fluid or on a wall."""
        points = points_of(points, "points", self.dimension)
        inside = patiently(lambda: self._handle.contains(points.ravel()))
        return np.asarray(inside).reshape(points.shape[:-1]) > 0

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the walls of a plane domain: no-slip ones thick, and open ones dashed.

        Returns the axes, by default Matplotlib's current ones.
        """
        if self.dimension != 2:
            raise ValueError("only a domain in the plane can be drawn")
        ax, walls = _plotting.axes_or_current(ax), self._handle.outlines()
        lines = [(kind, np.asarray(line).reshape(-1, 2)) for kind, line in walls]
        _plotting.draw_walls(ax, lines, self._handle.coordinates()[1])
        return ax

    def __repr__(self) -> str:
        return f"<Domain in {self.dimension} dimensions>"

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return self._recipe


def wrapped(native: _native.Domain, recipe: Callable[..., Any], *arguments: object) -> Domain:
    domain = Domain.__new__(Domain)
    domain._handle, domain._recipe = native, (recipe, arguments)
    return domain


def checked(domain: object) -> Domain:
    if not isinstance(domain, Domain):
        raise ValueError(
            f"expected a Domain, such as Domain.box(...), not a {type(domain).__name__}"
        )
    return domain


def window_around(sets: list[Samples], keys: dict[str, Any]) -> Domain:
    """Without `keys` for its coordinates, it has those that the samples were read in."""
    keys = keys or next((own.info["coordinates"] for own in sets if "coordinates" in own.info), {})
    window = _native.Domain.window([samples._handle for samples in sets], keywords(**keys))
    return wrapped(window, _open_box, *window.bounds(), keys)


def _open_box(min: list[float], max: list[float], keys: dict[str, Any] | None = None) -> Domain:
    """Side by side, since an obstacle would take on a condition that is given to all."""
    box, axes = Domain.box(min, max), np.eye(len(min))
    for normal in [*axes, *-axes]:
        box = box.with_walls("open", normal=normal)
    return _from_keys(box, **keys or {})


def _from_keys(base: Domain | None = None, /, **keys: object) -> Domain:
    """From keys of `[domain]`. Without a shape among them, they modify `base`."""
    return _build("from_keys", keywords(**keys), base)


# Pickles may name these calls of `_build`, which are no native methods.
_PICKLED: dict[str, Callable[..., Domain]] = {
    "cuboid": Domain.box,
    "ball": Domain.ball,
    "cylinder": Domain.cylinder,
    "outline": Domain.outline,
    "from_vertices": Domain.from_vertices,
    "from_halfspaces": Domain.from_halfspaces,
    "regular_polygon": Domain.regular_polygon,
    "with_sharp_corners": lambda domain: _from_keys(domain, smooth=False),
    "with_walls": lambda domain, condition, normal, near, velocity, turning: domain.with_walls(
        condition,
        normal=normal,
        near=near,
        velocity=velocity,
        rotation=turning and dict(zip(["center", "rate", "axis"], turning, strict=True)),
    ),
}


def _build(method: str, *arguments: object) -> Domain:
    if method in _PICKLED:
        return _PICKLED[method](*arguments)
    natives = [item._handle if isinstance(item, Domain) else item for item in arguments]
    native = patiently(lambda: getattr(_native.Domain, method)(*natives))
    return wrapped(native, _build, method, *arguments)


def _exactly(key: str, rows: object) -> Domain:
    table = np.array(rows, dtype=object)
    if table.ndim != 2 or not any(isinstance(entry, str | Fraction) for entry in table.flat):
        return _from_keys(**{key: matrix(table, key)})
    return _build("from_toml", f"domain.{key} = {json.dumps(table.astype(str).tolist())}")


def _plain(keys: Mapping[str, Any]) -> dict[str, object]:
    """Those that are given. All but a rate and an angle are vectors."""
    given = {key: value for key, value in keys.items() if value is not None}
    kinds = {"rate": one_number, "angle": one_number}
    return {key: kinds.get(key, vector)(given[key], key) for key in given}


def _whole(number: object, name: str) -> int:
    if not isinstance(number, SupportsIndex) or not 0 <= operator.index(number) < 2**32:
        raise ValueError(f"{name} must be a whole number, 0 or more, not {number!r}")
    return operator.index(number)
