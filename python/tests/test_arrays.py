"""Arrays in and out."""

import numpy as np
import pytest
import tangentfit as tf
from numpy.testing import assert_allclose

FORMS = {
    "list": lambda a: a.tolist(),
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=1)[:, ::2],
    "big-endian": lambda a: a.astype(">f8"),
    "single": lambda a: a.astype(np.float32),
    "long": lambda a: a.astype(np.longdouble),
    "object": lambda a: a.astype(object),
    "grid": lambda a: a.reshape(3, 4, 5, 2),
    "unaligned": lambda a: np.frombuffer(b"\0" + a.tobytes(), offset=1).reshape(a.shape),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_any_real_array_goes_in(form, points, cell, square):
    field = tf.fit(form(points), form(cell(points)), square, degree=3)
    assert_allclose(field(form(points)), cell(form(points)), atol=1e-7)


@pytest.mark.parametrize("shape", [(), (0,), (1,), (3, 0), (2, 3), (60_000,)])
def test_results_keep_the_leading_shape(shape, field, cell):
    at = np.random.default_rng(2).random((*shape, 2))
    x, y = np.moveaxis(at, -1, 0)
    assert_allclose(field(at), cell(at), atol=1e-12, strict=True)
    assert_allclose(field.vorticity(at), 2 * (x - x * x + y - y * y), atol=1e-11, strict=True)
    assert_allclose(field.divergence(at), np.zeros(shape), atol=1e-11, strict=True)
    assert_allclose(field.gradient(at)[..., 0, 1], -2 * x * (1 - x), atol=1e-11, strict=True)
    assert field.std(at).shape == at.shape


def test_a_result_is_an_ordinary_array_that_outlives_its_field(points, cell, square):
    values = tf.fit(points, cell(points), square, degree=3)([[1, 0], [0, 1]])
    values += 1
    assert type(values) is np.ndarray
    assert_allclose(values, 1)


def test_missing_samples_are_dropped_and_counted(points, cell, square):
    values = np.ma.array(cell(points))
    values[0], values[1, 1], points[2, 0] = 99, np.nan, np.inf
    values[0, 0] = np.ma.masked
    sigma = np.where(np.arange(60) == 3, np.nan, 0.5)
    field = tf.fit(points, values, square, sigma=sigma, degree=3)
    assert (field.summary["samples_used"], field.summary["samples_dropped"]) == (56, 4)
    assert field.summary["sse"] < 1e-20
    assert np.isnan(field([[np.nan, 0.5], [0.5, 0.5]])).tolist() == [[True] * 2, [False] * 2]


def test_single_precision_does_not_push_a_sample_off_its_wall():
    grid = np.stack(np.meshgrid(*[np.linspace(0, 0.1, 5)] * 2), axis=-1).astype(np.float32)
    field = tf.fit(grid, 0 * grid, tf.Domain.box([0, 0], [0.1, 0.1]), degree=2)
    assert field.summary["samples_used"] == 25


def test_vorticity_samples_join_velocities(points, cell, square, field):
    sets = [
        tf.Samples(points[:2], cell(points[:2])),
        tf.Samples(points, field.vorticity(points), kind="vorticity"),
    ]
    assert_allclose(tf.fit(sets, square, degree=3)(points), cell(points), atol=1e-10)
    assert (sets[1].values.shape, len(sets[1]), sets[1].sigma) == ((60,), 60, None)


def test_with_no_domain_the_window_is_open(points):
    field = tf.fit(points, points @ [[0, 1], [2, 0]] + 3, degree=1)
    assert_allclose(field([0, 1]), [5, 3])
    assert field.domain.contains(points).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda p: {"points": p.T, "values": p.T}, "np.stack"),
        (lambda p: {"values": p[1:]}, r"\(59, 2\)"),
        (lambda p: {"values": p * 1j}, "real"),
        (lambda p: {"values": [[1, 2], [3]]}, "regular"),
        (lambda p: {"values": "text"}, "real"),
        (lambda p: {"values": None}, "points and values"),
        (lambda p: {"values": p * np.nan}, "no valid samples"),
        (lambda p: {"points": p[:0], "values": p[:0]}, "no samples"),
        (lambda p: {"points": p + 5}, "outside"),
        (lambda p: {"domain": tf.Domain.box([0] * 3, [1] * 3)}, "dimension"),
        (lambda p: {"domain": [[0, 0], [1, 1]]}, "expected a Domain"),
        (lambda p: {"sigma": [1, 2]}, "sigma"),
        (lambda p: {"sigma": -1}, "sigma"),
        (lambda p: {"degree": -1}, "degree"),
        (lambda p: {"degree": 2.5}, "whole number"),
        (lambda p: {"degree": 500}, "limit"),
        (lambda p: {"constraints": "solenoidal"}, "divergence-free"),
        (lambda p: {"viscosity": np.nan}, "viscosity"),
        (lambda p: {"viscosity": -1}, "positive"),
        (lambda p: {"density": 2}, "viscosity"),
        (lambda p: {"unsteady": True}, "time"),
    ],
)
def test_bad_input_is_a_value_error(change, message, points, square):
    with pytest.raises(ValueError, match=message):
        tf.fit(**{"points": points, "values": points, "domain": square} | change(points))


def test_a_field_refuses_what_it_does_not_have(field):
    for call, message in [
        (lambda: field([1, 2, 3]), r"\(\.\.\., 2\)"),
        (lambda: field.pressure([0.5, 0.5]), "pressure"),
        (lambda: tf.load("no such file"), "no such file"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_a_warning_is_pythons_and_points_at_the_caller(points, cell, square):
    points[0] = 2
    with pytest.warns(tf.TangentfitWarning, match="outside") as caught:
        field = tf.fit(points, cell(points), square, degree=np.int64(3))
    assert caught[0].filename == __file__
    assert field.summary["warnings"] == [str(warning.message) for warning in caught]
