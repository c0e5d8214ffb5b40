"""What is made from a field, experiments, and the algebra."""

import json
import pickle
import subprocess
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import pytest
import tangentfit as tf
from numpy.testing import assert_allclose, assert_array_equal


def test_the_command_and_the_package_share_models(field, points, tmp_path, environment):
    field.save(tmp_path / "model.json")
    assert_array_equal(tf.load(tmp_path / "model.json")(points), field(points))

    def command(*arguments):
        options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True}
        return subprocess.run(["tangentfit", *arguments], input="0.5,0\n", **options)

    row = command("eval", "model.json", "-").stdout.splitlines()[1]
    assert_allclose(np.array(row.split(","), float), [0.5, 0, 0.25, 0], atol=1e-12)
    assert command("eval", "absent.json", "-").returncode == 2
    assert tf.__version__ in command("--version").stdout


def test_fields_domains_and_samples_pickle(field, points):
    copy = pickle.loads(pickle.dumps(field))
    assert_array_equal([copy(points), copy.std(points)], [field(points), field.std(points)])
    assert copy.summary == field.summary
    holed = field.domain.with_obstacle(tf.Domain.ball([0.5, 0.5], 0.3))
    inside = pickle.loads(pickle.dumps(holed)).contains(points)
    assert_array_equal(inside, np.linalg.norm(points - 0.5, axis=1) > 0.3)
    samples = pickle.loads(pickle.dumps(tf.Samples(points, -points, sigma=2, times=points[:, 0])))
    assert_array_equal(
        [samples.values[:, 0], 2 * samples.times / samples.sigma], [[-1], [1]] * points[:, 0]
    )
    moving = pickle.loads(pickle.dumps(tf.Samples(points, -points, accelerations=3 * points)))
    assert_array_equal(moving.accelerations, 3 * points)


def test_particles_keep_their_stream_function(field):
    paths = field.trace([[0.5, 0.1], [0.3, 0.5]], 20, every=0.5)
    assert len(paths) == 2
    for path in paths:
        assert_allclose(path.times, np.arange(41) / 2)
        stream = np.prod(path.points * (1 - path.points), axis=1)
        assert_allclose(stream, stream[0], rtol=1e-5)
        assert np.ptp(path.points[:, 0]) > 0.3 and not path.stopped_early


def test_the_lyapunov_exponent_of_a_saddle_is_its_rate(points):
    field = tf.fit(points - 0.5, (points - 0.5) * [2, -2], degree=1)
    assert_allclose(field.lyapunov([[[0.0, 0.1]]], 1.0), [[2.0]], rtol=1e-3, strict=True)


def test_exports_figures_and_the_report(field, cell, tmp_path):
    field.export(tmp_path / "grid.csv", resolution=[4, 3], extras="vorticity")
    grid = np.loadtxt(tmp_path / "grid.csv", delimiter=",", skiprows=1)
    assert grid.shape == (12, 5)
    assert_allclose(grid[:, 2:4], cell(grid[:, :2]), atol=1e-12)
    field.save_figure(tmp_path / "residuals.png", "residuals")
    assert plt.imread(tmp_path / "residuals.png").std() > 0
    page = field.report(tmp_path / "report.html", title="My <tank>")
    assert "My &lt;tank&gt;" in page and (tmp_path / "report.html").read_text("utf-8") == page
    assert "<img" in field._repr_html_() and "samples used</th><td>60" in field._repr_html_()
    with pytest.raises(ValueError, match="format"):
        field.export(tmp_path / "grid.doc")


def test_plot_draws_the_values_on_the_axes_given(field):
    figure, (unused, ax) = plt.subplots(1, 2)
    assert field.plot(ax, color="vorticity", cmap="PuOr") is ax and not unused.has_data()
    shades, streamlines = ax.collections
    assert_allclose(shades.get_array().max(), 1, atol=1e-3)
    assert len(ax.lines) == 4 and streamlines.get_segments()
    figure.canvas.draw()
    plt.close(figure)


def test_plot_takes_a_slice_in_space():
    points = np.random.default_rng(3).random((30, 3))
    field = tf.fit(points, points[:, [1, 1, 1]] * [3, 0, 4], degree=1)
    ax = field.plot(slice="y=0.5")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x", "z")
    assert_allclose(ax.collections[0].get_array(), 2.5)
    plt.close(ax.figure)


def test_an_experiment_gives_what_it_writes(project, tmp_path):
    results = tf.run(project / "examples/pentagon/degrees.toml", tmp_path, report=False)
    saved = json.loads((tmp_path / "summary.json").read_text())
    assert [row["dimension"] for row in results.summary["rows"]] == [5, 12]
    assert saved == results.summary | {"outputs": saved["outputs"]}
    assert_array_equal(results.field([0.1, 0.2]), tf.load(tmp_path / "model.json")([0.1, 0.2]))


def test_the_algebra_takes_exact_numbers():
    triangle = tf.Domain.from_vertices([[0, 0], [1, 0], [Fraction(1, 2), "sqrt(3)/2"]])
    found = tf.generators(triangle, engine="buchberger")
    assert found.degrees == [2, 2, 2] and found.summary["field"] != "Q"
    assert "align*" in found.latex and "module T" in found.singular
    assert tf.dimensions(triangle, 5)["tangent"] == [max(k * k - 1, 0) for k in range(6)]
    assert tf.generators(tf.Domain.ball([0, 0], 1)).degrees == [1, 2, 2]
    turns = np.linspace(0, 6.2, 50)
    with pytest.raises(ValueError, match="smooth wall"):
        tf.generators(tf.Domain.outline(np.c_[2 * np.cos(turns), np.sin(turns)]))


def test_an_arrangement_keeps_what_a_domain_drops():
    rows = np.array([[1, 0, 0], [0, 1, 0], [1, 1, 0]])
    with pytest.warns(tf.TangentfitWarning, match="arrangement"):
        assert tf.generators(tf.Domain.from_halfspaces(rows)).degrees == [1, 1]
    assert tf.dimensions(tf.Arrangement(rows), 2)["characteristic_polynomial"] == [1, -3, 2]
    half_disc = tf.Arrangement([[0, 1, Fraction(1, 3)]], "x**2 + y**2 - sqrt(2)")
    again = pickle.loads(pickle.dumps(half_disc))
    assert tf.dimensions(again, 4)["tangent"] == [0, 0, 2, 7, 14] and again.dimension == 2
    with pytest.raises(ValueError, match="repeated factor"):
        tf.Arrangement(surfaces=["x^2 - 1", "x + 1"])
