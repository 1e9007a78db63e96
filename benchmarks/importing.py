"""An import without replay, beside `check` of the study that it writes, as whole commands."""

import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import in_process, target
from tests.vendors import samples

RUN = "import sys; from slopewise.cli import main; sys.argv[0] = 'slopewise'; main()"


def surveyed(points: int) -> list[list[float]]:
    x = np.linspace(40, 0, points)
    y = np.interp(x, [0, 15, 25, 40], [12, 12, 5, 5]) + 0.05 * np.sin(3 * x)
    return [[0, 0], [40, 0], *np.column_stack([x, y]).round(5).tolist()]


def slide2(points: int) -> dict[str, str]:
    """Two triangles under each edge of the ground."""
    top = surveyed(points)[2:]
    corners = [*top, *([x, 0] for x, _ in top)]
    triangles = [
        each
        for n in range(1, points)
        for each in ((n, n + 1, n + points), (n + 1, n + points, n + points + 1))
    ]
    return samples.slide2(
        vertices="|".join(f"{n} x: {x} y: {y}" for n, (x, y) in enumerate(corners, 1)),
        cells="|".join(f"1 vertices: [{a},{b},{c}] material: soil1" for a, b, c in triangles),
        water_table="",
    )


MAKERS = {
    "a.gsz": lambda points: samples.geostudio(outline=surveyed(points), water="Parent"),
    "a.slim": slide2,
    "a.stix": lambda points: samples.dstability(outline=surveyed(points), model="Su"),
}


def timed(*arguments: str) -> tuple[float, float]:
    start = time.perf_counter()
    peak = in_process("-c", RUN, *arguments, "--json")["peak_megabytes"]
    return time.perf_counter() - start, peak


def main() -> None:
    for name, make in MAKERS.items():
        seconds = []
        for points in (500, 5000):
            with tempfile.TemporaryDirectory() as folder:
                file, pairs = samples.zipped(Path(folder, name), make(points)), []
                for repeat in range(3):
                    out = Path(folder, str(repeat))
                    own, peak = timed("import", str(file), "--out", str(out), "--no-replay")
                    pairs.append((own, own / timed("check", str(out / "a.toml"))[0]))
            own, ratio = map(statistics.median, zip(*pairs, strict=True))
            seconds.append(own)
            target(f"{name}, {points} points, {own:.1f} s, over check", ratio, at_most=2)
            target("  megabytes", peak, at_most=500)
        target(f"{name}, ten times the points", seconds[1] / seconds[0], at_most=10)
