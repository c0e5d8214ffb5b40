"""Threads, forks, signals and optional libraries."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import tangentfit as tf
from numpy.testing import assert_allclose


def run(script, environment):
    command = [sys.executable, "-c", "import numpy as np, tangentfit as tf\n" + script]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done


def test_threads_share_a_fitter(points, cell, square):
    fitter = tf.Fitter(square, degree=5, constraints="divergence-free")
    with ThreadPoolExecutor(4) as pool:
        fields = list(pool.map(lambda k: fitter.fit(points, k * cell(points)), range(1, 9)))
    assert_allclose([field([0.5, 0])[0] for field in fields], np.arange(1, 9) / 4)


def test_a_listener_hears_the_task_and_its_exception_ends_the_work():
    def listener(task, fraction):
        if "syzygies" in task:
            raise InterruptedError

    # This would take hours.
    with pytest.raises(InterruptedError), tf.progress(listener):
        tf.generators(tf.Domain.regular_polygon(23), plain=True, engine="singular")
    for thread in threading.enumerate():
        if thread.name == "tangentfit":
            thread.join(60)
            assert not thread.is_alive()


def test_ctrl_c_stops_a_call_and_python_goes_on(environment):
    script = """
import os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
domain = tf.Domain.regular_polygon(23)
threading.Timer(2, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    with tf.progress(True):
        tf.generators(domain, plain=True, engine="singular")
except KeyboardInterrupt:
    print(tf.generators(tf.Domain.regular_polygon(5)).degrees)
"""
    assert run(script, environment).stdout.strip() == "[4, 4, 4, 4, 4]"


def test_a_forked_child_can_fit(environment):
    script = """
import multiprocessing
points = np.random.default_rng(0).random((60_000, 2))
def fit(k):
    return tf.fit(points, k * points, degree=1)
fit(1)(points)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print([round(field([0.5, 0.5])[0], 6) for field in pool.map(fit, [2, 4])] == [1, 2])
"""
    assert run(script, environment).stdout.strip() == "True"


def test_only_numpy_is_imported(environment):
    script = """
import sys
tf.fit([[0, 0], [1, 1]], [[1, 0], [1, 0]], degree=0)._repr_html_()
print({"pandas", "xarray", "matplotlib", "scipy"} & set(sys.modules))
"""
    assert run(script, environment).stdout.strip() == "set()"
