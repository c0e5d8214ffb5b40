"""Files, pandas and xarray."""

import numpy as np
import pandas as pd
import pytest
import tangentfit as tf
import xarray as xr
from numpy.testing import assert_allclose


def test_a_piv_file_is_read_with_its_flags_and_units(project):
    samples = tf.read(project / "examples/piv/tank.vec", scale=0.001)
    assert_allclose([samples.points[0], samples.values[0]], [[0.002, 0.078], [-0.00026, 0.00039]])
    field = tf.fit(samples, tf.Domain.box([0, 0], [0.12, 0.08]), degree=8, robust=True)
    assert (field.summary["samples_used"], field.summary["samples_dropped"]) == (556, 44)
    assert field.units == ("m", "m/s")
    with pytest.raises(ValueError, match="sclae"):
        tf.read(project / "examples/piv/tank.vec", sclae=2)


@pytest.mark.parametrize("extra", [{}, {"note": "a, b"}, {"Δ": 1}])
def test_a_table_is_understood_by_its_names(extra, points, cell, square):
    (x, y), (u, v) = points.T, cell(points).T
    table = pd.DataFrame({"Vy [m/s]": v, "x [m]": x, "y [m]": y, "Vx [m/s]": u, "valid": True})
    table = table.assign(**extra).convert_dtypes()
    table.loc[0, ["Vx [m/s]", "valid"]] = [50.0, False]
    table.loc[1, "Vy [m/s]"] = pd.NA
    field = tf.fit(table.set_index(["x [m]", "y [m]"]), square, degree=3)
    assert (field.summary["samples_used"], field.summary["samples_dropped"]) == (58, 2)
    assert_allclose(field(table[["x [m]", "y [m]"]]), cell(points), atol=1e-12)


def test_columns_can_be_named_and_an_error_names_the_table():
    table = pd.DataFrame({"x": [0.0, 1.0], "y": [2.0, 3.0], "east": [4, 5], "north": [6, 7]})
    assert tf.read(table, columns={"u": "east", "v": "north"}).values.tolist() == [[4, 6], [5, 7]]
    with pytest.raises(ValueError, match="the DataFrame"):
        tf.read(table)


@pytest.mark.parametrize("flag", [0, 1])
def test_a_dataset_goes_in_and_comes_back_on_its_grid(flag, cell, square):
    x, y = np.linspace(0, 1, 7), np.linspace(1, 0, 5)
    u, v = cell(np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)).T
    dims = ("y", "x", "t")
    dataset = xr.Dataset(
        {
            "u": (dims, u[..., None]),
            "v": (("t", "x", "y"), v.T[None]),
            "chc": (dims, np.full((5, 7, 1), flag)),
        },
        coords={"x": x, "y": y, "t": [0]},
    )
    field = tf.fit(dataset, square, degree=3)
    assert field.summary["samples_used"] == 35
    back = field.to_xarray(dataset, extras=["divergence", "std"])
    assert list(back) == ["u", "v", "divergence", "std_u", "std_v"]
    assert_allclose([back.u, back.v], [u, v], atol=1e-12)


def test_a_grid_is_empty_outside_the_fluid(points):
    triangle = tf.Domain.from_vertices([[0, 0], [4, 0], [0, 2]])
    grid = tf.fit(points, points, triangle.with_walls("open"), degree=1).to_xarray(5)
    assert dict(grid.sizes) == {"y": 3, "x": 5}
    assert_allclose(grid.u, (grid.y * 0 + grid.x).where(grid.x + 2 * grid.y <= 4), atol=1e-12)


def test_tracks_give_velocities_from_arrays_and_from_trackpy():
    frame = np.tile(np.arange(12), 2)
    particle, velocity = np.repeat([0, 1], 12), np.repeat([[1, 0.5], [0.5, -1]], 12, axis=0)
    position = 20 + velocity * frame[:, None]
    named = tf.tracks(np.array(["a", "b"])[particle], 0.5 * frame, position)
    table = pd.DataFrame({"y": position[:, 1], "x": position[:, 0], "mass": 3, "frame": frame})
    read = tf.read(table.assign(particle=particle), time_step=0.5, unsteady=True)
    for samples in [named, read]:
        assert_allclose(samples.points, 20 + samples.values * samples.times[:, None], atol=1e-8)
        assert_allclose(np.unique(samples.values.round(6), axis=0), [[1, -2], [2, 1]])
