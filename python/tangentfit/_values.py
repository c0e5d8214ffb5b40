"""The values and derivatives of a field."""

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, instants, points_of, stress_count
from ._calls import patiently

# So few points are done in a moment, and starting a thread would be felt.
FEW_POINTS = 50_000
FEW_POINTS_FOR_STD = 200


def evaluate(field: _native.Field, quantity: str, points: ArrayLike, t: ArrayLike | None) -> Array:
    d = field.dimension()
    where = points_of(points, "points", d)
    when = None if t is None else instants(t, "t")
    if when is not None and when.ndim > 0:
        try:
            shape = np.broadcast_shapes(where.shape[:-1], when.shape)
        except ValueError:
            raise ValueError(
                f"t of shape {when.shape} does not go with points of shape {where.shape}"
            ) from None
        where, when = np.broadcast_to(where, (*shape, d)), np.broadcast_to(when, shape).ravel()
    row = {
        "velocity": (d,),
        "std": (d,),
        "gradient": (d, d),
        "vorticity": (3,) * (d == 3),
        "stress": (stress_count(d),),
    }.get(quantity, ())
    rows = np.ascontiguousarray(where.reshape(-1, d))

    def at(time: float | None, rows: Array) -> Array:
        instant = field if time is None else field.at(time)
        return np.asarray(instant.evaluate(quantity, rows.ravel())).reshape(len(rows), *row)

    def work() -> Array:
        if when is None or when.ndim == 0:
            return at(None if when is None else float(when), rows)
        if quantity == "velocity" and np.isfinite(when).all():
            return np.asarray(field.velocities_at_times(rows.ravel(), np.ascontiguousarray(when)))
        values, order = np.full((len(rows), *row), np.nan), np.argsort(when, kind="stable")
        order = order[~np.isnan(when[order])]
        times, starts = np.unique(when[order], return_index=True)
        for time, group in zip(times, np.split(order, starts[1:]), strict=False):
            values[group] = at(time, rows[group])
        return values

    is_brief = len(rows) <= (FEW_POINTS_FOR_STD if quantity.endswith("std") else FEW_POINTS)
    # Python itself looks at Ctrl-C between one time and the next.
    has_many_times = when is not None and when.ndim > 0 and quantity != "velocity"
    values = work() if is_brief or has_many_times else patiently(work)
    return values.reshape((*where.shape[:-1], *row))
