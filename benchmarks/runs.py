"""Long runs: memory, how time grows with the samples, and what the store costs.

Name parts to run only those: python -m benchmarks.runs store fields
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

import slopewise
from benchmarks.harness import cpu_seconds, in_process, target
from slopewise.io.study_file import locate, read_table
from slopewise.studies.analyses.probability.command import probability_of_failure
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.options import Options


def solve(table: dict, **options: object) -> object:
    """With `out` this fills the store, and writes no report."""
    return probability_of_failure(SoilSlope.from_table(table), Options.of(options))


def measure(request: str) -> None:
    table, options = json.loads(request)
    seconds, result = cpu_seconds(lambda: solve(table, seed=1, **options))
    print(json.dumps({"seconds": seconds, "probability": result.probability_of_failure}))


def alone(table: dict, **options: object) -> dict:
    code = "import sys; from benchmarks.runs import measure; measure(sys.argv[1])"
    return in_process("-c", code, json.dumps([table, options]))


def samples() -> None:
    dam, runs = read_table(locate("cannon-dam")), []
    for count in (100, 100_000, 1_000_000):  # the first fills the cache of compiled kernels
        with tempfile.TemporaryDirectory() as out:
            runs.append(alone(dam, solver="bishop", method="monte-carlo", samples=count, out=out))
            megabytes = sum(path.stat().st_size for path in Path(out).iterdir()) / 2**20
    _, tenth, million = runs
    print(f"a million Bishop samples: {million['seconds']:.0f} s, a store of {megabytes:.0f} MB")
    target("a million Bishop samples, MB", million["peak_megabytes"], at_most=1000)
    target("time for ten times the samples", million["seconds"] / tenth["seconds"], at_most=11)


def store() -> None:
    dam = read_table(locate("cannon-dam"))
    solve(dam, seed=1)
    plain, stored = [], []
    for _ in range(3):
        plain.append(cpu_seconds(lambda: solve(dam, seed=1))[0])
        with tempfile.TemporaryDirectory() as out:
            stored.append(cpu_seconds(lambda: solve(dam, seed=1, out=out))[0])
            again, _ = cpu_seconds(lambda: solve(dam, seed=1, out=out))
    print(f"the dam: {min(plain):.2f} s, {min(stored):.2f} s with a store, {again:.2f} s from it")
    target("the dam with a store over the dam without", min(stored) / min(plain), at_most=1.1)


def fields() -> None:
    slope = slopewise.load("cho-c-phi").subject
    random, shape = np.random.default_rng(1), (128, slope.variables.dimension)
    drawing, u = cpu_seconds(lambda: random.standard_normal(shape), 200)
    mapping, _ = cpu_seconds(lambda: slope.soils(u), 200)
    print(
        f"a cho-c-phi sample: {1e6 * mapping / len(u):.1f} us from normals to soil, "
        f"{1e6 * drawing / len(u):.1f} us to draw its {shape[1]} normals"
    )
    table = read_table(locate("cho-undrained")) | {"fields": {"cell_size": [0.06, 0.05]}}
    assert SoilSlope.from_table(table).cells.count == 100_000
    run = alone(table, solver="bishop")
    print(f"100,000 cells: Pf {run['probability']:.3g} in {run['seconds']:.0f} s")
    target("a field of 100,000 cells, MB", run["peak_megabytes"], at_most=1000)


def main(names: list[str] | None = None) -> None:
    for part in (store, fields, samples):
        if not names or part.__name__ in names:
            part()


if __name__ == "__main__":
    main(sys.argv[1:])
