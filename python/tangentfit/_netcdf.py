"""Columns with attributes as a classic NetCDF file, so that the reader sees units and flags.

Specification: https://docs.unidata.ucar.edu/netcdf-c/current/file_format_specifications.html
"""

import struct
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

DIMENSIONS, VARIABLES, ATTRIBUTES = 10, 11, 12
CHAR, DOUBLE = 2, 6


def write(
    columns: Mapping[str, NDArray[Any]], attributes: Mapping[str, Mapping[str, Any]], path: str
) -> None:
    """Each different text, as of an id, becomes a number."""
    rows = len(next(iter(columns.values())))

    def header(start: int) -> bytes:
        variables = [
            _text(name)
            + _integers(1, 0)
            + _list(
                ATTRIBUTES, [own for item in attributes[name].items() if (own := _attribute(*item))]
            )
            + struct.pack(">IIQ", DOUBLE, min(8 * rows, 2**32 - 1), start + 8 * rows * index)
            for index, name in enumerate(columns)
        ]
        lists = [
            (DIMENSIONS, [_text("row") + _integers(rows)]),
            (ATTRIBUTES, []),
            (VARIABLES, variables),
        ]
        return b"CDF\x02" + _integers(0) + b"".join(_list(*own) for own in lists)

    with open(path, "wb") as file:
        file.write(header(len(header(0))))
        for column in columns.values():
            is_text = column.dtype.kind != "f"
            (np.unique(column, return_inverse=True)[1] if is_text else column).astype(">f8").tofile(
                file
            )


def _attribute(key: object, value: object) -> bytes | None:
    if isinstance(value, str):
        return _text(str(key)) + _integers(CHAR) + _text(value)
    if not isinstance(value, int | float | np.number | np.ndarray | list | tuple):
        return None
    numbers = np.ravel(np.array(value, dtype=object))
    if not all(isinstance(number, int | float | np.integer | np.floating) for number in numbers):
        return None
    return _text(str(key)) + _integers(DOUBLE, numbers.size) + numbers.astype(">f8").tobytes()


def _list(tag: int, entries: Sequence[bytes]) -> bytes:
    return _integers(tag if entries else 0, len(entries)) + b"".join(entries)


def _text(text: str) -> bytes:
    encoded = text.encode()
    return _integers(len(encoded)) + encoded + bytes(-len(encoded) % 4)


def _integers(*numbers: int) -> bytes:
    return struct.pack(f">{len(numbers)}I", *numbers)
