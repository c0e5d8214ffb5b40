"""Times the exact algebra, beside Singular's plain minbase(syz(jacob(Q))) over the rationals.

Usage: python3 benches/algebra.py [--binary PATH] [--patience SECONDS] [NAME ...]
"""

import argparse
import itertools
import json
import math
import os
import random
import re
import resource
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECTIVE_MAP = [
    [913, -127, 241, 108],
    [-311, 877, 159, -131],
    [203, 347, 761, 117],
    [149, -113, 171, 997],
]


def polygon(sides: int) -> str:
    """Vertices near the unit circle with three decimals, or more if three would spoil convexity."""
    rng = random.Random(sides)
    angles = [2 * math.pi * (i + rng.uniform(-0.2, 0.2)) / sides for i in range(sides)]
    digits = 3 if sides <= 24 else 4 if sides <= 40 else 5
    return f"vertices = {[[round(f(t), digits) for f in (math.cos, math.sin)] for t in angles]}"


def on_sphere(count: int) -> list[list[float]]:
    """Points spread over the unit sphere, in general position, with three decimals."""
    rng = random.Random(count)
    points = []
    for i in range(count):
        height = 1 - (2 * i + 1) / count
        angle = i * math.pi * (3 - math.sqrt(5)) + rng.uniform(-0.1, 0.1)
        radius = math.sqrt(1 - height**2)
        point = (radius * math.cos(angle), radius * math.sin(angle), height)
        points.append([round(x, 3) for x in point])
    return points


def projected(normals: list[tuple[int, ...]]) -> str:
    """The polytope n·x <= 1 under a projective map with three-digit entries."""
    columns = list(zip(*PROJECTIVE_MAP, strict=True))
    rows = [
        [sum(a * b for a, b in zip((*normal, -1), column, strict=True)) for column in columns]
        for normal in normals
    ]
    return f"halfspaces = {rows}"


def roots(cartan: list[list[int]]) -> str:
    """The mirrors of a Weyl group, as its positive roots in the basis of the simple ones."""
    rank = len(cartan)
    found = [tuple(int(i == j) for j in range(rank)) for i in range(rank)]
    for root in found:
        for i, row in enumerate(cartan):
            image = list(root)
            image[i] -= sum(a * b for a, b in zip(row, root, strict=True))
            if min(image) >= 0 and tuple(image) not in found:
                found.append(tuple(image))
    return f"hyperplanes = {[[*root, 0] for root in found]}"


def cartan(edges: list[tuple[int, int, int]]) -> list[list[int]]:
    """From a Dynkin diagram's edges: their two ends, and how many lines they have."""
    rank = len(edges) + 1
    matrix = [[2 * (i == j) for j in range(rank)] for i in range(rank)]
    for i, j, lines in edges:
        matrix[i][j], matrix[j][i] = -lines, -1
    return matrix


def arrangements() -> dict[str, str]:
    """Each benchmark's name and its line under [arrangement]."""
    return {
        "F4": roots(cartan([(0, 1, 1), (1, 2, 2), (2, 3, 1)])),
        "B5": roots(cartan([(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 4, 2)])),
        "E6": roots(cartan([(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 4, 1), (2, 5, 1)])),
        "three-discs-in-a-square": "surfaces = "
        + str(
            ["x", "y", "x - 9", "y - 9"] + [f"(x - {c})^2 + (y - {c % 5})^2 - 1" for c in (2, 4, 8)]
        ),
    }


def domains() -> dict[str, str]:
    """Each benchmark's name and its line under [domain]."""
    known = json.loads((ROOT / "tests/cases/dimensions.json").read_text())
    lattice = list(itertools.product((-1, 0, 1), repeat=3))
    return {
        "10-gon": polygon(10),
        "24-gon": known["24-gon"]["domain"],
        "40-gon": polygon(40),
        "100-gon": polygon(100),
        "regular-24-gon": "regular_polygon = 24",
        "regular-100-gon": "regular_polygon = 100",
        "ten-faces": known["ten-faces"]["domain"],
        "14-faces": f"halfspaces = {[[*normal, -1] for normal in on_sphere(14)]}",
        "hull-of-8-points": f"vertices = {on_sphere(8)}",
        "projective-octahedron": projected([n for n in lattice if n.count(0) == 0]),
        "projective-rhombic-dodecahedron": projected([n for n in lattice if n.count(0) == 1]),
    }


def timed(command: list[str], patience: float) -> tuple[str, str]:
    """A table cell with wall and processor seconds, and what the command printed."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=True,
            timeout=patience,
        )
    except subprocess.TimeoutExpired:
        return f"> {patience:g}", ""
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    processor = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return f"{wall:.3f} ({processor:.3f})", done.stdout


def plain_singular(generators: list[str], folder: Path, patience: float) -> str:
    """The time of the paper's computation, in the ring and with the walls that we print."""
    ours = subprocess.check_output([*generators, "--format", "singular"], text=True)
    walls = ours.split("module T")[0].replace(", (x", ", (x0, x", 1)
    forms = "*".join(f"homog({name}, x0)" for name in re.findall(r"poly (h\d+)", walls))
    script = folder / "plain.sing"
    script.write_text(f"{walls}poly Q = x0*{forms};\nsize(minbase(syz(jacob(Q))));\nquit;\n")
    singular = os.environ.get("TANGENTFIT_SINGULAR", "Singular")
    cell, output = timed([singular, "-q", "-t", "--no-rc", str(script)], patience)
    if output and not output.strip().isdigit():
        raise RuntimeError(f"Singular answered: {output}")
    return cell


def main() -> None:
    """Prints one Markdown table."""
    tables = {"domain": domains(), "arrangement": arrangements()}
    cases = {name: f"[{key}]\n{line}\n" for key in tables for name, line in tables[key].items()}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(cases)}")
    parser.add_argument("--binary", default=str(ROOT / "target/release/tangentfit"))
    parser.add_argument(
        "--patience", type=float, default=60, help="seconds to wait for any one run"
    )
    arguments = parser.parse_args()

    print("Seconds of `tangentfit generators`, whole process; processor time in brackets.\n")
    print("| case | walls | generators | auto | singular | buchberger | plain Singular |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        experiment = Path(name) / "domain.toml"
        command = [arguments.binary, "generators", str(experiment)]
        for case in arguments.names or cases:
            experiment.write_text(cases[case])
            runs = [
                timed([*command, "--json", "--engine", engine], arguments.patience)
                for engine in ("auto", "singular", "buchberger")
            ]
            first, *others = (json.loads(output) for _, output in runs if output)
            if any(other["degrees"] != first["degrees"] for other in others):
                raise RuntimeError(f"the engines disagree on {case}")
            plain = plain_singular(command, Path(name), arguments.patience)
            cells = [case, first["walls"], len(first["degrees"]), *(run[0] for run in runs), plain]
            print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main()
