"""Prints as JSON what NumPy or meshio finds in an exported file."""

import json
import math
import runpy
import sys
from collections import Counter
from itertools import combinations

import meshio  # type: ignore[import-untyped]
import numpy as np


def vtk(path: str, dimension: int) -> object:
    mesh = meshio.read(path)
    (block,) = mesh.cells
    points = mesh.points[:, :dimension]
    corners = points[block.data]
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / math.factorial(dimension)
    faces = Counter(face for cell in block.data for face in combinations(sorted(cell), dimension))
    return {
        "points": points.tolist(),
        "volume": volumes.sum(),
        "smallest": volumes.min(),
        "boundary": [points[list(face)].mean(0).tolist() for face, n in faces.items() if n != 2],
        "data": {name: a.reshape(len(points), -1).tolist() for name, a in mesh.point_data.items()},
    }


def main(path: str, argument: str) -> object:
    if path.endswith(".vtk"):
        return vtk(path, int(argument))
    table = np.loadtxt(argument, delimiter=",", skiprows=1, ndmin=2)
    if path.endswith(".py"):
        return runpy.run_path(path)["velocity"](table).tolist()
    array = np.load(path)
    same = np.array_equal(array.reshape(table.shape), table, equal_nan=True)
    return {"shape": array.shape, "same": same}


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
