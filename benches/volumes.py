"""Flows in space with a pressure or with many scales."""

import numpy as np
from harness import Array
from scenes import ALL_OPEN, NO_SLIP, Function, Scene, box
from scipy import sparse
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import RectBivariateSpline
from scipy.sparse.linalg import splu

OPEN_CUBE = box([0, 0, 0], [1, 1, 1]) + ALL_OPEN


def cylinder(height: float) -> str:
    return f"[domain]\ncylinder = {{ from = [0, 0, 0], to = [0, 0, {height}], radius = 1 }}\n"


def radii(points: Array) -> Array:
    return np.asarray(np.hypot(points[:, 0], points[:, 1]))


def helical_waves(numbers: Array, sizes: Array, seed: int) -> Function:
    """In random directions. The curl of each is the wave itself, times its wave number."""
    rng = np.random.default_rng(seed)
    frames = np.linalg.qr(rng.normal(size=(len(numbers), 3, 3))).Q
    along, first = frames[..., 0], frames[..., 1] * sizes[:, None]
    second, phases = np.cross(first, along), rng.uniform(0, 2 * np.pi, len(numbers))

    def part(points: Array) -> Array:
        angles = points @ (along.T * numbers) + phases
        return np.asarray(np.cos(angles) @ first + np.sin(angles) @ second)

    return lambda x: np.vstack([part(own) for own in np.array_split(x, 1 + len(x) // 5000)])


def cascade() -> Scene:
    """Kolmogorov's spectrum, from one wave across the cube to 24, where it fades."""
    numbers = 2 * np.pi * np.geomspace(1, 64, 400)
    sizes = numbers ** (-1 / 3) * np.exp(-np.square(numbers / (2 * np.pi * 24)))
    return Scene("turbulence", OPEN_CUBE, [0, 0, 0], [1, 1, 1], helical_waves(numbers, sizes, 0))


def beltrami() -> Scene:
    """Three waves across the cube. All have one length, so the flow is steady without viscosity."""
    velocity = helical_waves(np.full(30, 6 * np.pi), np.full(30, 30**-0.5), 1)
    return Scene(
        "Beltrami's flow",
        OPEN_CUBE,
        [0, 0, 0],
        [1, 1, 1],
        velocity,
        pressure=lambda x: -0.5 * np.square(velocity(x)).sum(axis=1),
    )


def pipe() -> Scene:
    """Poiseuille's, at a Reynolds number of 600."""
    viscosity, length = 1 / 600, 7.5
    ends = (f'[[domain.walls]]\nnormal = [0, 0, {way}]\ncondition = "open"\n' for way in (-1, 1))
    return Scene(
        "pipe",
        cylinder(length) + NO_SLIP + "".join(ends),
        [-1, -1, 0],
        [1, 1, length],
        lambda x: np.outer(1 - radii(x) ** 2, [0, 0, 1]),
        lambda x: radii(x) < 1,
        pressure=lambda x: -4 * viscosity * x[:, 2],
        viscosity=viscosity,
    )


def under_a_lid(r: Array, z: Array, viscosity: float) -> list[Array]:
    """Radial, swirling and axial velocity and pressure, by central differences in time steps."""
    step, radius = r[1], np.maximum(r, 1e-30)[:, None]
    stream, circulation, vorticity = np.zeros((3, len(r), len(z)))
    circulation[:-1, -1] = r[:-1] ** 2

    def differences(count: int, weights: list[float]) -> sparse.dia_matrix:
        return sparse.diags(np.array(weights, float), [-1, 0, 1], (count - 2, count - 2))

    second = [differences(len(x), [1, -2, 1]) / step**2 for x in (r, z)]
    radial = second[0] - sparse.diags(0.5 / step / r[1:-1]) @ differences(len(r), [-1, 0, 1])
    stokes = splu(sparse.kronsum(second[1], radial).tocsc())

    def slopes(f: Array) -> list[Array]:
        return list(np.gradient(f, step, edge_order=2))

    def rate(f: Array, bend: int) -> Array:
        """By transport and by diffusion, for which bend/r times the radial slope is added."""
        (f_r, f_z), around = slopes(f), sum(np.roll(f, k, q) for k in (-1, 1) for q in (0, 1))
        diffusion = (around - 4 * f) / step**2 + bend * f_r / radius
        return np.asarray(viscosity * diffusion - u * f_r - w * f_z)

    inner, interval = np.s_[1:-1, 1:-1], 0.01
    for _ in range(20_000):
        w, u = (sign * own / radius for sign, own in zip((1, -1), slopes(stream), strict=True))
        u[0], w[0] = 0, 2 * stream[1] / step**2
        # The vorticity is over the radius, and on the walls it follows Thom's formula.
        vorticity[:, [0, -1]] = -2 * stream[:, [1, -2]] / np.square(step * radius)
        vorticity[-1], vorticity[0] = -2 * stream[-2] / step**2, vorticity[1]
        twist = slopes(np.square(circulation / radius**2))[1]
        vorticity[inner] += interval * (rate(vorticity, 3) + twist)[inner]
        circulation[inner] += interval * rate(circulation, -1)[inner]
        right = -(radius**2 * vorticity)[inner]
        stream[inner] = stokes.solve(right.ravel()).reshape(right.shape)

    v, middle = circulation / radius, len(z) // 2
    curl = viscosity * radius * vorticity
    along_r = v * v / radius - u * slopes(u)[0] - w * slopes(u)[1] + slopes(curl)[1]
    along_z = -u * slopes(w)[0] - w * slopes(w)[1] - slopes(curl)[0] - viscosity * vorticity
    pressure = cumulative_trapezoid(along_z, z, initial=0)
    pressure += (cumulative_trapezoid(along_r[:, middle], r, initial=0) - pressure[:, middle])[
        :, None
    ]
    return [u, v, w, pressure]


def turning_lid() -> Scene:
    """Vogel's and Escudier's cylinder at a Reynolds number of 1,000, on a grid of 64 × 96 cells."""
    viscosity, r, z = 1e-3, np.linspace(0, 1, 65), np.linspace(0, 1.5, 97)
    tables = [RectBivariateSpline(r, z, table) for table in under_a_lid(r, z, viscosity)]

    def velocity(points: Array) -> Array:
        u, v, w = (table.ev(radii(points), points[:, 2]) for table in tables[:3])
        across = (u + 1j * v) * (points[:, 0] + 1j * points[:, 1]) / radii(points)
        return np.column_stack([across.real, across.imag, w])

    lid = '[[domain.walls]]\nnormal = [0, 0, 1]\ncondition = "no-slip"\n'
    return Scene(
        "turning lid",
        cylinder(1.5)
        + NO_SLIP
        + lid
        + "rotation = { center = [0, 0, 0], axis = [0, 0, 1], rate = 1 }\n",
        [-1, -1, 0],
        [1, 1, 1.5],
        velocity,
        lambda x: radii(x) < 1,
        pressure=lambda x: tables[3].ev(radii(x), x[:, 2]),
        viscosity=viscosity,
    )
