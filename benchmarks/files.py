"""The cost of reading files ten times the usual size, and of checking the awkward ones."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import ezdxf
import meshio
import numpy as np

import slopewise
from benchmarks.harness import CASES, in_process, target
from slopewise.arrays import Floats

SOIL = {"unit_weight": 20, "cohesion": 10, "friction_angle": 25}
CHECK_ALL = """
import json, pathlib, sys, slopewise
paths = sorted(pathlib.Path(sys.argv[1]).glob("*/*.toml"))
for path in paths:
    try:
        slopewise.load(path).check()
    except slopewise.InputError:
        pass
print(json.dumps({"studies": len(paths)}))
"""


def boundaries(count: int) -> tuple[Floats, Floats, Floats]:
    """Stations of a surveyed slope, and the levels of its ground and of a boundary in it."""
    x = np.linspace(0, 1000, count)
    return x, 120 - x / 10 + np.sin(x / 3), 10 + np.sin(x / 5)


def outlines(count: int) -> dict[str, Floats]:
    x, ground, boundary = boundaries(count)
    top, middle = np.column_stack([x, ground]), np.column_stack([x, boundary])
    return {"fill": np.vstack([middle, top[::-1]]), "clay": np.vstack([middle, [1000, 0], [0, 0]])}


def table_of_points(path: Path, count: int) -> None:
    rows = (f"{name},{x},{y}\n" for name, points in outlines(count).items() for x, y in points)
    path.write_text("material,x,y\n" + "".join(rows))


def table_of_boundaries(path: Path, count: int) -> None:
    rows = (f"{x},{top},{middle},0\n" for x, top, middle in zip(*boundaries(count), strict=True))
    path.write_text("x,ground,fill,clay\n" + "".join(rows))


def polylines(path: Path, count: int) -> None:
    document = ezdxf.new(units=6)
    for name, points in outlines(count).items():
        document.modelspace().add_lwpolyline(points, close=True, dxfattribs={"layer": name})
    document.saveas(path)


def loose_lines(path: Path, count: int) -> None:
    document = ezdxf.new(units=6)
    for name, points in outlines(count).items():
        for start, end in zip(points, np.roll(points, -1, axis=0), strict=True):
            document.modelspace().add_line(start, end, dxfattribs={"layer": name})
    document.saveas(path)


def grid(count: int) -> tuple[Floats, np.ndarray]:
    """The nodes and corners of about five times `count` quadrilaterals."""
    side = round((5 * count) ** 0.5)
    x, ground, _ = boundaries(side + 1)
    y = np.linspace(0, 1, side + 1)[:, None] * ground
    first = np.arange(y.size).reshape(y.shape)[:-1, :-1].reshape(-1, 1)
    nodes = np.column_stack([np.tile(x, side + 1), y.ravel(), np.zeros(y.size)])
    return nodes, first + np.array([0, 1, side + 2, side + 1])


def abaqus(path: Path, count: int) -> None:
    nodes, corners = grid(count)
    lines = ["*Node", *(f"{i}, {x}, {y}" for i, (x, y, _) in enumerate(nodes, 1))]
    lines.append("*Element, type=CPE4, elset=clay")
    lines += (", ".join(map(str, [i, *row + 1])) for i, row in enumerate(corners, 1))
    path.write_text("\n".join(lines) + "\n")


def vtu(path: Path, count: int) -> None:
    nodes, corners = grid(count)
    labels = {"material": [np.ones(len(corners), int)]}
    meshio.Mesh(nodes, [("quad", corners)], cell_data=labels).write(path)


WRITERS = {table_of_points: "csv", table_of_boundaries: "csv", polylines: "dxf"}
WRITERS |= {loose_lines: "dxf", abaqus: "inp", vtu: "vtu"}


def cost(path: Path) -> tuple[float, float]:
    """CPU seconds, and the megabytes that Python and numpy allocate."""

    def seconds() -> float:
        start = time.process_time()
        geometry = {"file": str(path)} | (
            {"labels": {"1": "clay"}} if path.suffix == ".vtu" else {}
        )
        slopewise.Study(materials={"fill": SOIL, "clay": SOIL}, geometry=geometry).check()
        return time.process_time() - start

    least = min(seconds() for _ in range(3))
    tracemalloc.start()
    seconds()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return least, peak / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for write, suffix in WRITERS.items():
            path, costs = Path(folder, f"section.{suffix}"), []
            for count in (500, 5000):
                write(path, count)
                costs.append(cost(path))
            name, (slower, larger) = write.__name__.replace("_", " "), np.divide(*costs[::-1])
            print(f"{name}: {costs[1][0]:.2f} s and {costs[1][1]:.0f} MB at ten times the size")
            target(f"{name}, time", slower, at_most=15)
            target(f"{name}, memory", larger, at_most=15)
    found = in_process("-c", CHECK_ALL, str(CASES.with_name("faults")))
    target(f"check of {found['studies']} studies, peak MB", found["peak_megabytes"], at_most=500)
