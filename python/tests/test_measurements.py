"""Single components, stereo planes, axes, the Earth and dates."""

import pickle

import numpy as np
import pandas as pd
import pytest
import tangentfit as tf
import xarray as xr

POINTS = np.random.default_rng(0).random((200, 2))
X, Y = POINTS.T
CELL = np.stack([np.sin(np.pi * X) * np.cos(np.pi * Y), -np.cos(np.pi * X) * np.sin(np.pi * Y)], -1)
SQUARE = tf.Domain.box([0, 0], [1, 1])
SPLINE = {"constraints": "divergence-free", "spacing": 0.125}


def test_one_component_gives_the_other():
    samples = pickle.loads(pickle.dumps(tf.Samples(POINTS, CELL[:, 0], along=[2, 0])))
    assert samples.kind == "component"
    assert samples.along[0].tolist() == [1, 0]
    miss = tf.fit(samples, SQUARE, **SPLINE)(POINTS) - CELL
    assert np.linalg.norm(miss) < 0.01 * np.linalg.norm(CELL)
    with pytest.raises(ValueError, match="along"):
        tf.Samples(POINTS, X, kind="component")


def test_a_third_component_in_the_plane_is_kept():
    samples = pickle.loads(pickle.dumps(tf.Samples(POINTS, np.c_[CELL, X + Y])))
    field = tf.fit(samples, SQUARE, **SPLINE)
    assert field.w([0.3, 0.4]) == pytest.approx(0.7, abs=1e-3)
    assert field.to_xarray(3, extras="w").w[1, 1] == pytest.approx(1, abs=1e-3)


def test_a_table_is_read_in_the_coordinates_of_its_domain():
    table = pd.DataFrame({"r": X, "z": Y, "u_r": X, "u_z": -2 * Y})
    domain = pickle.loads(pickle.dumps(tf.Domain.window(POINTS, axisymmetric="x")))
    assert np.allclose(
        tf.fit(table, domain, **SPLINE)([[0.5, 0], [0.5, 0.4]]), [[-1, 0], [-1, 0.4]], atol=1e-3
    )
    with pytest.warns(tf.TangentfitWarning, match="Domain.axisymmetric"):
        samples = tf.read(table)
    with pytest.raises(ValueError, match="axisymmetric='y'"):
        tf.fit(samples, SQUARE.axisymmetric("y"))


def test_a_dataset_keeps_its_units_and_flags():
    grid, speed = ("lat", "lon"), {"units": "cm s-1"}
    flags = np.ones((5, 6), "i1")
    flags[2, 3] = 4
    meanings = {"flag_values": np.array([1, 4], "i1"), "flag_meanings": "pass fail"}
    variables = {
        "u": (grid, 30.0 * flags, speed),
        "v": (grid, 0.0 * flags, speed),
        "qc": (grid, flags, meanings),
    }
    dataset = xr.Dataset(variables, {"lon": np.linspace(4, 5, 6), "lat": np.linspace(60, 60.4, 5)})
    samples = tf.read(dataset, geographic=True)
    assert (len(samples), samples.info["value_unit"]) == (29, "cm s-1")
    field = tf.fit(samples, spacing=0.25)
    assert field.to_xarray(5).u.sel(lon=4.5, method="nearest")[1] == pytest.approx(0.3, abs=1e-3)
    assert field.plot().get_aspect() == pytest.approx(2, abs=0.05)


def test_dates_have_one_epoch():
    days = [pd.Timestamp("2021-03-04"), pd.Timestamp("2021-03-05 01:00", tz="Etc/GMT-1")]
    tables = [
        pd.DataFrame({"x": X, "y": Y, "u": 1.0 + k, "v": 0.0, "time": day})
        for k, day in enumerate(days)
    ]
    sets = [tf.read(table) for table in tables]
    assert [own.times[0] for own in sets] == [1614816000, 1614902400]
    field = tf.fit(sets, unsteady=True, spacing=0.5)
    assert np.allclose(field([0.5, 0.5], t=days)[:, 0], [1, 2], atol=1e-3)
    assert field.at(np.datetime64("2021-03-05"))([0.5, 0.5])[0] == pytest.approx(2, abs=1e-3)
    hours = np.datetime64("2021-03-04") + np.arange(6) * np.timedelta64(1, "h")
    drifter = tf.tracks([0] * 6, hours, np.c_[[5] * 6, 60 + np.arange(6) / 100], geographic=True)
    assert np.allclose(drifter.values, [0, 1111.95 / 3600], atol=1e-5)
