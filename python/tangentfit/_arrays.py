"""Whatever users pass for numbers, as the contiguous doubles that the library takes."""

import datetime
import json
from os import PathLike
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | PathLike[str]
Axis: TypeAlias = Literal["x", "y"]

# A table or a dataset of pandas or xarray, or a part of one. Neither library need be installed.
Labelled: TypeAlias = Any

MAX_DIMENSION = 10


def doubles(numbers: ArrayLike, name: str) -> Array:
    """Masked and missing entries become NaN. An array that is right already is not copied."""
    try:
        source: Any = numbers
        # pandas has a missing value of its own, which NumPy does not know.
        if hasattr(source, "isna") and source.isna().to_numpy().any():
            numbers = source.astype(np.float64)
        array = np.ma.asanyarray(numbers) if _may_hold_masks(numbers) else np.asarray(numbers)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"their type is {array.dtype}")
        if isinstance(array, np.ma.MaskedArray):
            array = np.ma.filled(array.astype(np.float64), np.nan)
        return np.require(array, np.float64, ["C", "A", "E"])
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be real numbers in a regular array: {error}") from None


def instants(times: object, name: str) -> Array:
    """As `doubles`, with dates as seconds since 1970 in UTC, and durations as seconds."""
    source: Any = times
    if isinstance(source, datetime.datetime) and source.tzinfo:
        return np.array(source.timestamp())
    if isinstance(source, datetime.date):
        source = np.datetime64(source)
    elif isinstance(source, list | tuple) and any(isinstance(t, datetime.date) for t in source):
        return np.array([instants(time, name) for time in source])
    elif isinstance(source, list | tuple) and source and isinstance(source[0], np.generic):
        source = np.asarray(source)
    kind = getattr(getattr(source, "dtype", None), "kind", "")
    if kind not in ("M", "m"):
        return doubles(source, name)
    stamps = np.asarray(source, dtype=f"{kind}8[ns]")
    return np.asarray((stamps - np.zeros((), stamps.dtype)) / np.timedelta64(1, "s"))


def one_time(time: object, name: str) -> float:
    return one_number(instants(time, name), name)


def _may_hold_masks(numbers: object) -> bool:
    rows = numbers if isinstance(numbers, list | tuple) else [numbers]
    return any(isinstance(row, np.ma.MaskedArray) for row in rows)


def points_of(numbers: ArrayLike, name: str, dimension: int | None = None) -> Array:
    """An array whose last axis holds the coordinates."""
    array = doubles(numbers, name)
    allowed = range(1, MAX_DIMENSION + 1) if dimension is None else [dimension]
    if array.ndim == 0 or array.shape[-1] not in allowed:
        advice = ""
        if array.ndim > 1 and len(array) in allowed:
            advice = "; np.stack([x, y], axis=-1) puts the coordinates last"
        raise ValueError(
            f"{name} must have the shape (..., {dimension or 'd'}), not {array.shape}{advice}"
        )
    return array


def one_number(number: ArrayLike, name: str) -> float:
    return float(_with_axes(number, name, 0, "one number"))


def vector(numbers: ArrayLike, name: str) -> list[float]:
    return _finite(_with_axes(numbers, name, 1, "a list of numbers"), name)


def matrix(numbers: ArrayLike, name: str) -> list[list[float]]:
    return _finite(_with_axes(numbers, name, 2, "a table with a row for each point"), name)


def _finite(array: Array, name: str) -> list[Any]:
    for index in np.argwhere(~np.isfinite(array)):
        raise ValueError(f"{name}{index.tolist()} is {array[*index]}, and not a finite number")
    return list(array.tolist())


def _with_axes(numbers: ArrayLike, name: str, axes: int, wanted: str) -> Array:
    array = doubles(numbers, name)
    if array.ndim != axes:
        raise ValueError(f"{name} must be {wanted}, not of shape {array.shape}")
    return array


def spread(numbers: ArrayLike, name: str, shape: tuple[int, ...]) -> Array:
    """One number for each point."""
    array = doubles(numbers, name)
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise ValueError(
            f"{name} must be one number, or one for each point, of shape {shape}; not {array.shape}"
        ) from None


def as_list(items: object) -> object:
    """Brackets may be left out around a single word or number."""
    return [items] if np.isscalar(items) else items


def without(arguments: dict[str, Any], *names: str) -> dict[str, Any]:
    """From `locals()` at the top of a function, the keywords that it only passes on."""
    return {name: value for name, value in arguments.items() if name not in names}


def keywords(**options: object) -> str:
    """Those that are given, as JSON."""

    def plain(value: object) -> object:
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, set | frozenset | range):
            return list(value)
        raise ValueError(f"a {type(value).__name__} is not understood")

    def entry(key: str, value: object) -> str:
        try:
            return f'"{key}": {json.dumps(value, default=plain, allow_nan=False)}'
        except (TypeError, ValueError) as error:
            raise ValueError(f"{key} cannot be {value!r}: {error}") from None

    return "{" + ", ".join(entry(*item) for item in options.items() if item[1] is not None) + "}"


def coordinate_keys(axisymmetric: str | None, geographic: bool) -> dict[str, Any]:
    """Those of `[domain]` that say what the coordinates mean. None for Cartesian ones."""
    keys = {"axisymmetric": axisymmetric, "geographic": bool(geographic) or None}
    return {key: value for key, value in keys.items() if value is not None}


def stress_count(dimension: int) -> int:
    """How many numbers the Reynolds stresses at one point are."""
    return dimension * (dimension + 1) // 2
