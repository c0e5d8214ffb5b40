"""The methods that tangentfit is measured against, each tuned on the samples."""

import numpy as np
from harness import Array, outward_normals
from scipy.interpolate import RBFInterpolator

FOLDS = 5
POINTS_ON_A_WALL = 40


def spline(corners: Array, points: Array, values: Array, queries: Array) -> Array:
    """SciPy's RBFInterpolator, with kernel and smoothing from cross-validation."""
    size = np.ptp(corners, axis=0).max()
    points, queries = points / size, queries / size
    scores = {}
    for kernel in ("thin_plate_spline", "cubic", "quintic"):
        for smoothing in np.logspace(-9, -1, 9):
            score = 0.0
            for fold in range(FOLDS):
                held = np.arange(len(points)) % FOLDS == fold
                trial = RBFInterpolator(points[~held], values[~held], None, smoothing, kernel)
                score += np.square(trial(points[held]) - values[held]).sum()
            scores[smoothing, kernel] = score
    best = min(scores, key=scores.__getitem__)
    return np.asarray(RBFInterpolator(points, values, None, *best)(queries))


def curl_covariance(a: Array, b: Array, length: float) -> Array:
    """Of the curl of a Matern 7/2 stream function. A point's two components are adjacent."""
    offset = (a[:, None] - b) / length
    r = np.linalg.norm(offset, axis=2)[..., None, None]
    across = offset[..., ::-1] * [1, -1]
    outer = across[..., :, None] * across[..., None, :]
    blocks = np.exp(-r) * ((r * r + 3 * r + 3) * np.eye(2) - (r + 1) * outer)
    return np.asarray(blocks.transpose(0, 2, 1, 3).reshape(2 * len(a), 2 * len(b)))


def walled_process(corners: Array, points: Array, values: Array, queries: Array) -> Array:
    """The pinned process, with 40 pins on each wall of a polygon."""
    steps = (np.arange(POINTS_ON_A_WALL) + 0.5) / POINTS_ON_A_WALL
    ends = zip(corners, np.roll(corners, -1, axis=0), strict=True)
    pins = np.vstack([a + np.outer(steps, b - a) for a, b in ends])
    normals = np.repeat(outward_normals(corners), POINTS_ON_A_WALL, axis=0)
    return pinned_process(pins, normals, np.ptp(corners, axis=0).max(), points, values, queries)


def pinned_process(
    pins: Array, normals: Array, size: float, points: Array, values: Array, queries: Array
) -> Array:
    """A divergence-free Gaussian process with no velocity along the normal at each pin.

    Length scale and noise maximise the marginal likelihood.
    """

    def flux(rows: Array) -> Array:
        return np.asarray(np.einsum("pc,pcn->pn", normals, rows.reshape(len(pins), 2, -1)))

    def with_samples(at: Array, length: float) -> Array:
        among_pins = flux(flux(curl_covariance(pins, pins, length)).T) + 1e-10 * np.eye(len(pins))
        left, right = (flux(curl_covariance(pins, x, length)) for x in (at, points))
        return np.asarray(
            curl_covariance(at, points, length) - left.T @ np.linalg.solve(among_pins, right)
        )

    best = (np.inf, 0.0, np.zeros(values.size))
    for length in size * np.logspace(-2, 0, 13):
        variances, modes = np.linalg.eigh(with_samples(points, length))
        amplitudes = modes.T @ values.ravel()
        for noise in variances[-1] * np.logspace(-13, 0, 53):
            total = np.maximum(variances, 0) + noise
            cost = values.size * np.log(amplitudes**2 @ (1 / total)) + np.log(total).sum()
            if cost < best[0]:
                best = (cost, length, modes @ (amplitudes / total))
    return (with_samples(queries, best[1]) @ best[2]).reshape(-1, 2)
