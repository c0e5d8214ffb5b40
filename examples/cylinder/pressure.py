"""From one PIV frame with a cylinder in it to pressure and lift, beside SciPy's result.

frame.vec is a stream of U = 0.1 m/s of water past a cylinder of radius a = 10 mm, with a
circulation of Γ = −0.004 m²/s. With z = x + iy,

    u − iv = U (1 − a²/z²) − iΓ/(2πz).

The vectors are 4 mm apart, have noise of 0.003 m/s, and are missing within 3 mm of the cylinder.

Known answer: the pressure is Bernoulli's, the drag is 0, and the lift is −ρUΓ = 0.4 N/m.

    python examples/cylinder/pressure.py      # writes pressure.png
"""

from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import tangentfit as tf
from numpy.typing import NDArray
from scipy import sparse
from scipy.interpolate import RBFInterpolator
from scipy.sparse.linalg import lsqr

Array = NDArray[Any]

SPEED, RADIUS, CIRCULATION, DENSITY = 0.1, 0.01, -0.004, 1000.0
STEP = 0.001

samples = tf.read(Path(__file__).with_name("frame.vec"), scale=0.001)
cylinder = tf.Domain.ball([0, 0], RADIUS)
view = tf.Domain.box([-0.06, -0.04], [0.06, 0.04]).with_walls("open")
domain = view.with_obstacle(cylinder, name="cylinder", condition="slip")
field = tf.fit(samples, domain, viscosity=1e-6, density=DENSITY)

# The rest compares that with the truth, and with what SciPy makes of the same vectors.
x, y = STEP * (np.arange(-60, 60) + 0.5), STEP * (np.arange(-40, 40) + 0.5)
grid = np.stack(np.meshgrid(x, y), axis=-1)
fluid = domain.contains(grid)
z = grid @ [1, 1j]
conjugate = SPEED * (1 - RADIUS**2 / z**2) - 1j * CIRCULATION / (2 * np.pi * z)
true_velocity = np.stack([conjugate.real, -conjugate.imag], axis=-1)
true_pressure = -0.5 * DENSITY * np.abs(conjugate) ** 2


def centred(pressure: Array) -> Array:
    return np.where(fluid, pressure - pressure[fluid].mean(), np.nan)


def error(found: Array, truth: Array) -> float:
    return float(np.linalg.norm((found - truth)[fluid]) / np.linalg.norm(truth[fluid]))


def on_grid(spline: RBFInterpolator) -> Array:
    return np.asarray(spline(grid.reshape(-1, 2))).reshape(grid.shape)


def integrated_pressure(velocity: Array) -> Array:
    """The least-squares solution of ∇p = −ρ (u·∇)u between neighbours in the fluid."""
    d_dy, d_dx = np.gradient(velocity, STEP, axis=(0, 1))
    slope = -DENSITY * (velocity[..., :1] * d_dx + velocity[..., 1:] * d_dy).reshape(-1, 2)
    number, identity = np.arange(fluid.size).reshape(fluid.shape), sparse.eye(fluid.size).tocsr()
    rows, rises = [], []
    for axis, (a, b) in enumerate([(number[:, :-1], number[:, 1:]), (number[:-1], number[1:])]):
        both = fluid.flat[a] & fluid.flat[b]
        rows.append(identity[b[both]] - identity[a[both]])
        rises.append(STEP * (slope[a[both], axis] + slope[b[both], axis]) / 2)
    return np.asarray(lsqr(sparse.vstack(rows), np.concatenate(rises))[0]).reshape(fluid.shape)


# SciPy's thin-plate spline may look at the truth to choose its smoothing.
splines = [
    RBFInterpolator(samples.points, samples.values, smoothing=s) for s in np.logspace(-7, -3, 9)
]
spline = min(splines, key=lambda spline: error(on_grid(spline), true_velocity))

angles = np.linspace(0, 2 * np.pi, 200)
normals = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
pressures = {
    "truth": centred(true_pressure),
    "tangentfit": centred(field.pressure(grid)),
    "SciPy": centred(integrated_pressure(on_grid(spline))),
}
errors = {
    name: {
        "velocity": error(velocity, true_velocity),
        "pressure": error(pressures[name], pressures["truth"]),
        "leak": np.abs((flow(RADIUS * normals) * normals).sum(axis=1)).max() / SPEED,
    }
    for name, flow, velocity in [
        ("tangentfit", field, field(grid)),
        ("SciPy", spline, on_grid(spline)),
    ]
}
for name, found in errors.items():
    print(
        f"{name:10}  velocity error {found['velocity']:.1%}, pressure error "
        f"{found['pressure']:.1%}, flow through the cylinder {found['leak']:.1g} U"
    )
drag, lift = field.summary["forces"]["cylinder"]
print(f"drag {drag:.3f} N/m, lift {lift:.3f} N/m")

figure, panels = plt.subplots(1, 3, figsize=(13, 3.2), layout="constrained", sharey=True)
for ax, (name, pressure) in zip(panels, pressures.items(), strict=True):
    image = ax.pcolormesh(x, y, pressure, cmap="RdBu_r", vmin=-15, vmax=15)
    domain.plot(ax).set(title=name, xlabel="x (m)", ylim=(-0.04, 0.04))
field.plot(panels[1], color=None, streamlines=0.6)
figure.colorbar(image, label="pressure (Pa)")
figure.savefig("pressure.png", dpi=130)
