"""The exact algebra of the fields that are tangent to hyperplanes and curved surfaces."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from . import _native
from ._arrays import keywords
from ._calls import patiently, warn
from ._domain import Domain, checked

Engine = Literal["auto", "singular", "buchberger"]


class Arrangement:
    """Hyperplanes and curved surfaces with exact equations, for `generators` and `dimensions`.

    Unlike the walls of a domain, they need not bound anything, and every one is kept.

    Parameters
    ----------
    hyperplanes : array_like, shape (m, d + 1), optional
        A row [a1, …, ad, l] is a·x + l = 0. An entry may be a Fraction, or text such as "sqrt(5)".
    surfaces : str or sequence of str, optional
        Polynomials in x, y, z or in x1, x2, …. SymPy's expressions serve too.
    dimension : int, optional
        By default that of the hyperplanes, or else of the last variable that occurs.

    Examples
    --------
    >>> generators(Arrangement([[1, 0, 0], [0, 1, 0], [1, 1, 0], [1, -1, 0]])).degrees
    [1, 3]
    >>> dimensions(Arrangement(surfaces=["x^2 + y^2 - 1", "x^2 + y^2 - 4"]), 5)["tangent"]
    [0, 1, 3, 6, 12, 20]
    """

    def __init__(
        self,
        hyperplanes: object = (),
        surfaces: object = (),
        *,
        dimension: int | None = None,
    ) -> None:
        rows = np.array(hyperplanes, dtype=object)
        if rows.ndim != 2 and rows.size > 0:
            raise ValueError("hyperplanes must be rows [a1, …, ad, l] of one length")
        if isinstance(surfaces, str) or not isinstance(surfaces, Iterable):
            surfaces = [surfaces]
        self._keys = keywords(
            hyperplanes=[[str(entry) for entry in row] for row in rows],
            surfaces=[str(own) for own in surfaces],
            dimension=dimension,
        )
        self._handle = _native.Arrangement.from_keys(self._keys)

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return self._handle.dimension()

    def __getstate__(self) -> str:
        return self._keys

    def __setstate__(self, keys: str) -> None:
        self._keys, self._handle = keys, _native.Arrangement.from_keys(keys)

    def __repr__(self) -> str:
        given = [f"{key}={value!r}" for key, value in json.loads(self._keys).items() if value]
        return f"Arrangement({', '.join(given)})"


@dataclass(frozen=True, repr=False)
class Generators:
    """Exact minimal generators of the tangent polynomial fields.

    Attributes
    ----------
    summary : dict
        What `tangentfit generators --json` prints, with the terms of every polynomial.
    text : str
        The generators, factored, and what is proved about them.
    latex : str
        An align* environment.
    singular : str
        Input for Singular that defines the ring, the walls and the module.
    """

    summary: dict[str, Any]
    text: str
    latex: str
    singular: str

    @property
    def degrees(self) -> list[int]:
        """The degree of each generator, rising."""
        return list(self.summary["degrees"])

    def __repr__(self) -> str:
        return self.text

    def _repr_latex_(self) -> str:
        return self.latex[self.latex.index("\\begin") :]


def generators(
    domain: Domain | Arrangement,
    *,
    syzygies: bool = False,
    plain: bool = False,
    engine: Engine = "auto",
    time_limit: float | None = None,
) -> Generators:
    """Find exact minimal generators of the polynomial fields that are tangent to some walls.

    Parameters
    ----------
    domain : Domain or Arrangement
        A domain's walls must be flat, or those of balls and cylinders.
    syzygies : bool
        Give syzygies of the Jacobian instead of fields.
    plain : bool
        Take the paper's algorithm, over the exact field. It is slow from about eight walls on.
    engine, time_limit
        As for `fit`.

    Returns
    -------
    Generators

    Examples
    --------
    >>> generators(Domain.regular_polygon(5)).degrees
    [4, 4, 4, 4, 4]
    """
    options = keywords(syzygies=syzygies, plain=plain, engine=engine, time_limit=time_limit)
    native = _walls(domain)
    (summary, *forms), warnings = patiently(lambda: _native.generators(native, options))
    warn(warnings)
    return Generators(json.loads(summary), *forms)


def dimensions(
    domain: Domain | Arrangement,
    max_degree: int | None = None,
    *,
    engine: Engine = "auto",
    time_limit: float | None = None,
) -> dict[str, Any]:
    """Count the polynomial fields that are tangent to some walls.

    Parameters
    ----------
    domain : Domain or Arrangement
        A domain's walls must be flat, or those of balls and cylinders.
    max_degree : int, optional
        By default five past the last generator.
    engine, time_limit
        As for `fit`.

    Returns
    -------
    dict
        What `tangentfit dims --json` prints. Entry k of "tangent", "divergence-free", "curl-free"
        and "harmonic" counts the fields of degree at most k. For hyperplanes there is
        "characteristic_polynomial", highest power first.

    Examples
    --------
    >>> dimensions(Domain.from_vertices([[0, 0], [1, 0], [0, 1]]), 4)["tangent"]
    [0, 0, 3, 8, 15]
    """
    options = keywords(max_degree=max_degree, engine=engine, time_limit=time_limit)
    native = _walls(domain)
    table, warnings = patiently(lambda: _native.dimensions(native, options))
    warn(warnings)
    return dict(json.loads(table))


def _walls(given: Domain | Arrangement) -> _native.Arrangement:
    if isinstance(given, Arrangement):
        return given._handle
    return patiently(lambda: _native.Arrangement.of(checked(given)._handle))
