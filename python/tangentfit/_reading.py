"""Samples from files, tables and datasets. All go through the library's one reader, so columns,
flags and tracks are understood alike."""

import csv
import json
import os
import tempfile
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _netcdf
from ._arrays import Axis, Labelled, Path, coordinate_keys, instants, keywords, points_of, without
from ._calls import patiently, warn
from ._samples import Kind, Samples

Columns = dict[str, NDArray[Any]]


def read(
    source: Path | Labelled,
    *,
    kind: Kind | Literal["tracks"] | None = None,
    columns: Mapping[str, str | int] | None = None,
    frame: int | None = None,
    time_step: float | None = None,
    frame_from_name: bool = False,
    decimal: Literal["point", "comma"] | None = None,
    ignore_flags: bool = False,
    scale: ArrayLike | None = None,
    shift: ArrayLike | None = None,
    flip: str | Sequence[str] = (),
    velocity_scale: ArrayLike | None = None,
    velocity_shift: ArrayLike | None = None,
    value_scale: ArrayLike | None = None,
    stress_scale: ArrayLike | None = None,
    series: bool = False,
    unsteady: bool = False,
    average: bool = False,
    dimension: int | None = None,
    axisymmetric: Axis | None = None,
    geographic: bool = False,
    **aliases: object,
) -> Samples:
    """Read samples from a file, a pandas table or an xarray dataset.

    The format is found from the content, and the columns by their names. Rows that the source's
    own flags mark invalid are dropped and counted. Any Reynolds stresses are read too.

    Parameters
    ----------
    source : path, pandas.DataFrame, xarray.Dataset, structured array or dict of columns
    kind : {"velocity", "component", "vorticity", "divergence", "pressure", "tracks"}, optional
        By default velocity, or else the only kind that the source has.
    columns : dict, optional
        Which column holds what, by name or by number from 1.
    frame : int, optional
        Which frame, zone or sheet to read, from 1.
    time_step : float, optional
        The time from one frame to the next.
    frame_from_name : bool
        Whether frames are counted by the last number in each file's name, which may skip some.
    decimal : {"point", "comma"}, optional
        The decimal mark, where the numbers do not show it.
    ignore_flags : bool
        Whether to keep the rows that are marked invalid.
    scale, shift, velocity_scale, velocity_shift, value_scale : float or array_like, optional
        Multiply and then add, by one number or one for each axis: for positions, for velocities,
        and for other quantities.
    stress_scale : float or array_like, optional
        Multiplies Reynolds stresses, beyond the square of `velocity_scale`.
    flip : sequence of str
        Axes to mirror, in positions and values alike.
    series, unsteady : bool
        Read the matches of a pattern, or the frames of a file, together and with their times.
    average : bool
        Read them together as instants of one flow, which need no times.
    dimension : int, optional
        With 2, samples in space that lie in a plane of the axes are read in that plane.
    axisymmetric : {"x", "y"}, optional
    geographic : bool
        As the domain has them. They settle what columns such as `r` and `lon` are, and on the Earth
        convert speeds to m/s and times to seconds. Without a domain, `fit` follows them.
    **aliases
        `zone` for `frame`.

    Returns
    -------
    Samples

    Examples
    --------
    >>> samples = tf.read("B0001.vec", scale=0.001)  # doctest: +SKIP
    >>> samples = tf.read(table, columns={"u": "speed_east", "v": "speed_north"})  # doctest: +SKIP
    """
    options = without(locals(), "source", "aliases") | aliases
    if isinstance(source, str | os.PathLike):
        samples = _read_file(source, options)
    elif is_table(source):
        samples = _read_table(source, options)
    else:
        raise ValueError(f"expected a path, a table or a dataset, not a {type(source).__name__}")
    warn(samples.info["warnings"])
    return samples


def tracks(
    ids: ArrayLike, times: ArrayLike, positions: ArrayLike, *, geographic: bool = False
) -> Samples:
    """Find velocities along particle tracks, by smoothing each track.

    Parameters
    ----------
    ids : array_like, shape (n,)
        Which particle each row belongs to: numbers or names. Rows may be in any order.
    times : array_like, shape (n,)
    positions : array_like, shape (n, d)
    geographic : bool
        Whether they are longitude and latitude. With dates or seconds, the velocities are in m/s.

    Returns
    -------
    Samples
        With `times` and `sigma`. `info["tracks"]` counts what was mended or left out.
    """
    ids, times = np.asarray(ids), instants(times, "times")
    positions = points_of(positions, "positions")
    if not ids.shape == times.shape == positions.shape[:-1] or positions.shape[-1] > 3:
        raise ValueError(
            "ids, times and positions must have the shapes (n,), (n,) and (n, d) with d at most 3, "
            f"not {ids.shape}, {times.shape} and {positions.shape}"
        )
    numbers = ids if ids.dtype.kind in "iuf" else np.unique(ids.astype(str), return_inverse=True)[1]
    coordinates = dict(zip("xyz", np.moveaxis(positions, -1, 0), strict=False))
    if geographic and positions.shape[-1] == 2:
        coordinates = dict(zip(["lon", "lat"], coordinates.values(), strict=True))
    table = {"id": numbers, "t": times, **coordinates}
    return read(table, kind="tracks", unsteady=True, geographic=geographic)


def is_table(source: object) -> bool:
    has_fields = isinstance(source, np.ndarray) and source.dtype.names is not None
    return has_fields or isinstance(source, Mapping) or hasattr(source, "columns")


def _read_file(path: Path, options: dict[str, Any]) -> Samples:
    keys = coordinate_keys(options["axisymmetric"], options["geographic"])
    text = keywords(**without(options, "axisymmetric", "geographic"))
    native, info = patiently(lambda: _native.Samples.read(path, text, keywords(**keys)))
    return Samples._of(native, json.loads(info) | ({"coordinates": keys} if keys else {}))


def _columns_of(table: Labelled) -> Columns:
    if hasattr(table, "reset_index"):
        levels = [name for name in table.index.names if name and name not in table.columns]
        table = table.reset_index(levels) if levels else table
    names = table.dtype.names if isinstance(table, np.ndarray) else list(table.keys())
    if not names:
        raise ValueError("the table has no columns")
    if len(set(names)) < len(names):
        raise ValueError(f"two columns of the table have the same name: {names}")
    columns = {str(name): _plain(table[name], str(name)) for name in names}
    shapes = {name: column.shape for name, column in columns.items()}
    if len(set(shapes.values())) != 1:
        raise ValueError(f"the columns must have one shape, not {shapes}")
    return {name: column.ravel() for name, column in columns.items()}


def _columns_of_dataset(dataset: Labelled) -> Columns:
    """Each variable that lives on the grid of the largest, repeated to fill that grid."""
    variables = {str(name): variable for name, variable in dataset.variables.items()}
    if not dataset.data_vars:
        raise ValueError("the dataset has no variables")
    sizes = dict(max(dataset.data_vars.values(), key=lambda variable: variable.size).sizes)
    columns = {
        name: _plain(variable.set_dims(sizes).values, name).ravel()
        for name, variable in variables.items()
        if set(variable.dims) <= set(sizes) and (variable.dims or name in ("t", "time"))
    }
    # pivpy fills this column with zeros for a file that has no flags.
    if "chc" in columns and not columns["chc"].any():
        del columns["chc"]
    return columns


def _attributes(dataset: Labelled) -> dict[str, dict[str, Any]]:
    units = {"M": {"units": "seconds since 1970-01-01"}, "m": {"units": "s"}}
    return {
        str(name): dict(variable.attrs) | units.get(variable.dtype.kind, {})
        for name, variable in dataset.variables.items()
    }


def _plain(column: Labelled, name: str) -> NDArray[Any]:
    """Doubles, with dates as seconds since 1970; or else text."""
    try:
        return instants(column, name)
    except ValueError:
        return np.asarray(column, dtype=object).astype(str)


def _read_table(table: Labelled, options: dict[str, Any]) -> Samples:
    title = f"the {type(table).__name__}"
    with tempfile.TemporaryDirectory(prefix="tangentfit-") as folder:
        path = os.path.join(folder, "table")
        if hasattr(table, "data_vars"):
            _netcdf.write(_columns_of_dataset(table), _attributes(table), path)
        else:
            _write(_columns_of(table), path)
        try:
            samples = _read_file(path, options)
        except ValueError as error:
            raise ValueError(str(error).replace(path, title)) from None
    warnings = [text.replace(path, title) for text in samples.info["warnings"]]
    samples.info.update(file=title, format="table", layout=None, warnings=warnings)
    return samples


def _write(columns: Columns, path: str) -> None:
    """As one structured array, or as text where that cannot hold the names or the entries."""
    if all(name.isascii() and column.dtype.kind == "f" for name, column in columns.items()):
        with open(path, "wb") as binary:
            np.save(binary, np.rec.fromarrays(list(columns.values()), [(n, "f8") for n in columns]))
        return
    with open(path, "w", newline="", encoding="utf-8") as text:
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        csv.writer(text).writerows([list(columns), *rows])
