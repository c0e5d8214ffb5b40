"""Every key that the library declares reaches Python and the manual."""

import inspect
import pickle
import re

import pytest
import tangentfit as tf
from tangentfit._domain import _build

# The keys of `[domain]` that have another name in Python, and those that it lacks.
RENAMED = {
    "vertices": "from_vertices",
    "halfspaces": "from_halfspaces",
    "file": "from_file",
    "walls": "with_walls",
    "obstacles": "with_obstacle",
}
ONLY_IN_FILES = {"tolerance"}
# What `read` is told of the fit and the domain.
FROM_OTHER_TABLES = {"unsteady", "average", "dimension", "axisymmetric", "geographic"}


@pytest.fixture
def keys_of(tmp_path):
    """The keys of a table, as the error for an unknown one lists them."""

    def keys(heading):
        (tmp_path / "e.toml").write_text(f"{heading}\nunknown = 1\n")
        with pytest.raises(ValueError, match="The keys here are") as caught:
            tf.run(tmp_path / "e.toml")
        return set(re.search("The keys here are (.*)", str(caught.value))[1].split(", "))

    return keys


def keywords_of(function):
    parameters = inspect.signature(function).parameters.values()
    return {p.name for p in parameters if p.kind == p.KEYWORD_ONLY}


def first_cells(text):
    """The code in the first column of the tables."""
    return set(re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|([^|]*)\|", text, re.M))))


def test_every_option_is_a_documented_keyword(keys_of):
    for function, keys in [
        (tf.fit, keys_of("[fit]") | keys_of("[fluid]") | {"sigma", "times", "stresses"}),
        (tf.read, keys_of("[[data]]") - {"file"} | FROM_OTHER_TABLES),
    ]:
        assert keywords_of(function) == keys
        entries = re.findall(r"^([\w, ]+) : ", inspect.getdoc(function), re.M)
        assert keys <= set(", ".join(entries).split(", "))


@pytest.mark.parametrize("heading", ["[[data]]", "[fit]", "[fluid]", "[sweep]"])
def test_every_option_is_in_the_manual(heading, keys_of, project):
    sections = (project / "docs/experiment-file.md").read_text("utf-8").split("\n## ")
    title = "Sweeps" if heading == "[sweep]" else f"`{heading}`"
    assert keys_of(heading) <= first_cells(next(s for s in sections if s.startswith(title)))


def test_every_key_of_a_domain_is_in_python_and_in_the_manual(keys_of, project):
    members = {name: getattr(tf.Domain, name) for name in dir(tf.Domain) if name[0] != "_"}
    keywords = set().union(*map(keywords_of, filter(callable, members.values())))
    keys = keys_of("[domain]")
    names = {RENAMED.get(key, key) for key in keys - ONLY_IN_FILES}
    assert names <= members.keys() | keywords
    shapes = {name for name in names - keywords if not name.startswith("with_")}
    assert shapes <= first_cells((project / "docs/python.md").read_text("utf-8"))
    page = (project / "docs/domains.md").read_text("utf-8")
    assert keys <= first_cells(page) | set(re.findall(r"(\w+)(?: = |\]\])", page))


class Released:
    """Pickles as a domain of release 0.1 does."""

    def __init__(self, *call):
        self.call = call

    def __reduce__(self):
        return _build, self.call


TRIANGLE = [[-1.0, -1.0], [1.0, -1.0], [0.0, 1.0]]
DISC = Released("ball", [0.0, 0.0], 1.0)


@pytest.mark.parametrize(
    "call",
    [
        ("cuboid", [-1.0, -1.0], [1.0, 1.0]),
        DISC.call,
        ("cylinder", [0.0, 0.0, -1.0], [0.0, 0.0, 1.0], 1.0),
        ("from_vertices", TRIANGLE),
        ("from_halfspaces", [[1.0, -1.0], [-1.0, -1.0]]),
        ("regular_polygon", 4),
        ("with_sharp_corners", Released("outline", TRIANGLE)),
        ("with_walls", DISC, "no-slip", None, [0.0, 1.0], None, ([0.0, 0.0], 2.0, None)),
    ],
    ids=lambda call: call[0],
)
def test_a_released_pickle_of_a_domain_loads(call):
    domain = pickle.loads(pickle.dumps(Released(*call)))
    d = domain.dimension
    assert domain.contains([[0] * d, [2] * d]).tolist() == [True, False]
