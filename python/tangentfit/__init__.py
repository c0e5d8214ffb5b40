"""Reconstruct a flow from scattered samples, exactly tangent to every wall.

Examples
--------
>>> import tangentfit as tf
>>> tank = tf.Domain.box([0, 0], [2, 1])
>>> points, velocities = [[1.0, 0.2], [1.7, 0.5]], [[1.0, 0.0], [0.0, 0.6]]
>>> field = tf.fit(points, velocities, tank, degree=3, constraints="divergence-free")
>>> bool(abs(field([0.8, 0.0])[1]) < 1e-12)
True
"""

from . import _native
from ._algebra import Arrangement, Generators, dimensions, generators
from ._calls import TangentfitWarning, progress
from ._domain import Domain
from ._field import Field, load
from ._fitting import Fitter, Results, fit, run
from ._reading import read, tracks
from ._records import Trajectory, WallLoads
from ._samples import Samples

__version__: str = _native.version

__all__ = [
    "Arrangement",
    "Domain",
    "Field",
    "Fitter",
    "Generators",
    "Results",
    "Samples",
    "TangentfitWarning",
    "Trajectory",
    "WallLoads",
    "dimensions",
    "fit",
    "generators",
    "load",
    "progress",
    "read",
    "run",
    "tracks",
]

# Pickles and printed warnings then hold the public names, which will not move.
Arrangement.__module__ = Field.__module__ = __name__
Samples.__module__ = TangentfitWarning.__module__ = __name__
