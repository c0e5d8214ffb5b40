"""Fits and experiments."""

import json
import os
import pathlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, cast

from numpy.typing import ArrayLike

from . import _native
from ._advice import in_keywords
from ._arrays import Labelled, Path, coordinate_keys, keywords, without
from ._calls import patiently, warn
from ._domain import Domain, checked, window_around
from ._field import Field
from ._reading import is_table, read
from ._samples import Samples


def fit(
    points: ArrayLike | Samples | Sequence[Samples] | Path | Labelled,
    values: ArrayLike | Domain | None = None,
    domain: Domain | None = None,
    *,
    sigma: ArrayLike | None = None,
    times: ArrayLike | None = None,
    stresses: ArrayLike | None = None,
    constraints: str | Sequence[str] = (),
    robust: bool = False,
    unsteady: bool = False,
    average: bool = False,
    viscosity: float | Literal["auto"] | None = None,
    density: float | None = None,
    turbulent: bool = False,
    reference: Mapping[str, ArrayLike] | None = None,
    method: Literal["auto", "polynomial", "spline"] = "auto",
    spacing: float | None = None,
    degree: int | None = None,
    max_degree: int | None = None,
    tolerance: float | None = None,
    smoothing: Literal["auto", "none"] | None = None,
    engine: Literal["auto", "singular", "buchberger"] = "auto",
    time_limit: float | None = None,
) -> Field:
    """Reconstruct a flow from samples.

    Call it as ``fit(points, velocities, domain)`` or as ``fit(samples, domain)``. With no options,
    the method, its resolution and the smoothing are chosen from the data.

    Parameters
    ----------
    points : array_like, shape (..., d)
        Or the samples whole: `Samples`, a list of them, or whatever `read` takes.
    values : array_like, shape (..., d)
        The velocities. A sample that is NaN, infinite or masked is dropped and counted. In the
        plane they may have a third component, which gives `Field.w`.
    domain : Domain, optional
        By default a window around the samples, open on every side.
    sigma, times : array_like, optional
        The standard deviation and the time of each point.
    stresses : array_like, optional
        The Reynolds stresses at each point, as `Samples` takes them. They need `turbulent`.
    constraints : sequence of {"divergence-free", "curl-free", "harmonic"}
        Equations that the field satisfies exactly.
    robust : bool
        Whether to take the weight from outliers.
    unsteady : bool
        Whether to fit one field of position and time.
    average : bool
        Whether the samples are instants of one turbulent flow, such as frames or particles, in the
        order of their times. The field is their mean, and their scatter gives `Field.stress`.
    viscosity : float or "auto", optional
        Kinematic; 0 for an ideal flow. It brings in the Navier–Stokes equations, and gives pressure
        and forces.
    density : float, optional
        By default 1.
    turbulent : bool
        Whether the samples are of a mean flow, which obeys the Reynolds-averaged equations.
    reference : dict, optional
        `point` and `pressure` fix the pressure's constant. `speed` gives `Field.cp`, and with
        `length` or `area` the summary's `force_coefficients`.
    method : {"auto", "polynomial", "spline"}
    spacing : float, optional
        Of a spline's finest knots.
    degree, max_degree : int, optional
        The degree of a polynomial, or the highest to consider.
    tolerance : float, optional
        Take the lowest degree whose sum of squared errors is at most this.
    smoothing : {"auto", "none"}, optional
        By default none with `degree` or `tolerance`, and otherwise auto.
    engine : {"auto", "singular", "buchberger"}
        What does a polynomial's exact algebra.
    time_limit : float, optional
        Seconds for each run of that engine.

    Returns
    -------
    Field

    Raises
    ------
    ValueError
        For bad input.

    Warns
    -----
    TangentfitWarning
        With whatever should be known before trusting the field.
    """
    options = without(locals(), "points", "values", "domain", "sigma", "times", "stresses")
    if isinstance(values, Domain):
        if domain is not None:
            raise ValueError("there are two domains")
        values, domain = None, values
    reading = {"unsteady": unsteady, "average": average} | _reading_in(domain)
    sets = _sets(points, values, {"sigma": sigma, "times": times, "stresses": stresses}, reading)
    return Fitter(window_around(sets, {}) if domain is None else domain, **options).fit(sets)


class Fitter:
    """Fits many sets of samples in one domain, and does the work that they share only once.

    Several threads may use one fitter at a time.

    Parameters
    ----------
    domain : Domain
    **options
        The keywords of `fit`, from `constraints` on.
    """

    def __init__(self, domain: Domain, **options: object) -> None:
        self._reading: dict[str, Any] = {k: bool(options.get(k)) for k in ["unsteady", "average"]}
        self._reading |= _reading_in(checked(domain))
        # Any key of the fluid asks for one, so this is passed on only if it is set.
        text = keywords(**options | {"turbulent": options.get("turbulent") or None})
        self._handle = patiently(lambda: _native.Fitter(domain._handle, text))

    def fit(
        self,
        points: ArrayLike | Samples | Sequence[Samples] | Path | Labelled,
        values: ArrayLike | None = None,
        *,
        sigma: ArrayLike | None = None,
        times: ArrayLike | None = None,
        stresses: ArrayLike | None = None,
    ) -> Field:
        """Fit one set of samples, given as for `fit`."""
        extras = {"sigma": sigma, "times": times, "stresses": stresses}
        sets = _sets(points, values, extras, self._reading)
        for samples in sets:
            _check_reading(samples, self._reading)
        native, text = patiently(lambda: self._handle.fit([samples._handle for samples in sets]))
        summary = json.loads(text)
        summary["warnings"] = list(map(in_keywords, summary["warnings"]))
        warn(summary["warnings"])
        data = summary["data"] = [samples.info for samples in sets]
        of_flow = [info for info in data if info["kind"] != "pressure"]
        summary["samples_dropped"] += sum(info["rows"] - info["valid"] for info in of_flow)
        summary["warnings"][:0] = [
            in_keywords(t) for info in data for t in info.get("warnings", [])
        ]
        return Field._of(native, summary, _units(data))


def _reading_in(domain: Domain | None) -> dict[str, Any]:
    """What `read` needs to know of it."""
    if domain is None:
        return {"dimension": None}
    return {"dimension": checked(domain).dimension} | coordinate_keys(*domain._handle.coordinates())


def _sets(
    points: ArrayLike | Samples | Sequence[Samples] | Path | Labelled,
    values: ArrayLike | None,
    extras: dict[str, Any],
    reading: dict[str, Any],
) -> list[Samples]:
    if values is not None:
        return [Samples(cast("ArrayLike", points), values, **extras)]
    if any(extra is not None for extra in extras.values()):
        raise ValueError(
            "sigma and times go with arrays of points and values, or into Samples; so do stresses"
        )
    if isinstance(points, str | os.PathLike) or is_table(points):
        samples = read(points, **reading)
        is_flat = samples.dimension == 3 and len(samples.info["constant"]) == 1
        if reading["dimension"] is None and is_flat:
            samples = read(points, **reading | {"dimension": 2})
        return [samples]
    sets: list[Any] = list(points) if isinstance(points, list | tuple) else [points]
    if not sets or not all(isinstance(samples, Samples) for samples in sets):
        raise ValueError("give points and values, or else Samples, a table, a dataset or a file")
    return sets


def _check_reading(samples: Samples, reading: dict[str, Any]) -> None:
    """Columns and units are settled in reading, so samples that were read must know the domain."""
    wanted = {key: reading[key] for key in ("axisymmetric", "geographic") if key in reading}
    is_doubtful = any(
        f"set {key} =" in text for key in wanted for text in samples.info.get("warnings", [])
    )
    if is_doubtful:
        given = ", ".join(f"{key}={value!r}" for key, value in wanted.items())
        raise ValueError(
            f"{samples.info['file']} was read as in a plane, so its columns or units may not be "
            f"the domain's: give `read` {given} too"
        )


def _units(data: list[dict[str, Any]]) -> tuple[str | None, str | None]:
    """Those that all the sets agree on."""
    lengths = {info["units"][0] for info in data if "units" in info}
    speeds = {
        info["units"][1]
        for info in data
        if "units" in info and info["kind"] in ("velocity", "component")
    }
    return lengths.pop() if len(lengths) == 1 else None, speeds.pop() if len(speeds) == 1 else None


@dataclass(frozen=True, repr=False)
class Results:
    """What came of an experiment.

    Attributes
    ----------
    field : Field or None
        The fit, or the chosen fit of a sweep. A series has a model for each frame in `folder`.
    summary : dict
        As in `summary.json`, with the `rows` of a sweep or the `frames` of a series.
    folder : pathlib.Path
    failures : list of str
        Why frames of a series have no model.
    account : str
        What the command would print.
    """

    field: Field | None
    summary: dict[str, Any]
    folder: pathlib.Path
    failures: list[str]
    account: str

    def __repr__(self) -> str:
        return self.account


def run(experiment: Path, out: Path | None = None, *, report: bool = True) -> Results:
    """Run an experiment file, as `tangentfit run` does: one fit, a series or a sweep.

    Parameters
    ----------
    experiment : path
        The TOML file.
    out : path, optional
        The folder for the results; by default NAME-fit, after the file.
    report : bool
        Whether to write `report.html` and the figures.

    Returns
    -------
    Results
    """
    folder = pathlib.Path(f"{pathlib.Path(experiment).stem}-fit" if out is None else out)
    text, account, native, failures = patiently(lambda: _native.run(experiment, folder, report))
    summary = json.loads(text)
    warn([*summary["warnings"], *failures])
    field = None if native is None else Field._of(native, summary)
    return Results(field, summary, folder, failures, account)
