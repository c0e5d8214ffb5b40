import os
import sys
from pathlib import Path

import numpy as np
import pytest
import tangentfit as tf

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(scope="session")
def project():
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def square():
    return tf.Domain.box([0, 0], [1, 1])


@pytest.fixture(scope="session")
def cell():
    """A divergence-free field of degree 3 that is tangent to the square."""

    def velocity(points):
        x, y = np.moveaxis(np.asarray(points, dtype=float), -1, 0)
        return np.stack([x * (1 - x) * (1 - 2 * y), -y * (1 - y) * (1 - 2 * x)], axis=-1)

    return velocity


@pytest.fixture
def points():
    return np.random.default_rng(1).random((60, 2))


@pytest.fixture
def field(points, cell, square):
    return tf.fit(points, cell(points), square, degree=4)


@pytest.fixture
def environment(tmp_path_factory):
    """For child processes, with this Python, this package and its command."""
    folder = tmp_path_factory.mktemp("bin")
    for name, arguments in [("tangentfit", "-m tangentfit"), ("python", "")]:
        (folder / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" {arguments} "$@"\n')
        (folder / name).chmod(0o755)
    return os.environ | {
        "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(Path(tf.__file__).parents[1]),
    }


@pytest.fixture(autouse=True)
def no_figure_left_open():
    """A plot goes on the current axes, which must not be an earlier test's."""
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
