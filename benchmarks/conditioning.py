"""500 readings on 100,000 cells: memory, the cost of a sample, and GSTools beside it."""

import json
import sys
import time

import numpy as np

import slopewise
from benchmarks.harness import cpu_seconds, in_process, peer, target

SCALES, ERROR_COV, FIELDS, BATCH = [40, 4], 0.1, 100, 8
KINDS = ("exponential", "gaussian")
OUTLINE = [[0, 0], [100, 0], [100, 20], [60, 20], [40, 25], [0, 25]]


def study_of(readings: bool, kind: str = "exponential", count: int = 500) -> slopewise.Study:
    """The readings are scattered, so that no two share a hole or a cell's midpoint."""
    rng = np.random.default_rng(1)
    points = np.column_stack(
        [rng.uniform(0, [100, 20], (count, 2)), rng.lognormal(3.3, 0.1, count)]
    )
    cohesion = {"distribution": "lognormal", "mean": 28, "cov": 0.3, "autocorrelation": kind}
    clay = {"unit_weight": 20, "friction_angle": 0}
    return slopewise.Study(
        materials={"clay": clay | {"cohesion": cohesion | {"scale_of_fluctuation": SCALES}}},
        zones=[{"material": "clay", "polygon": OUTLINE}],
        fields={"cell_size": [0.2, 0.125]},
        readings=[{"of": "clay.cohesion", "points": points, "error_cov": ERROR_COV}] * readings,
    )


def draw(study: slopewise.Study) -> None:
    rng = np.random.Generator(np.random.SFC64(1))
    for _ in range(FIELDS // 4):
        study.subject.soils(rng.standard_normal((4, study.dimension)))


def whole_job() -> dict:
    """In a process of its own: a probability by Bishop's method."""
    start = time.perf_counter()
    found = study_of(True).probability_of_failure(solver="bishop", seed=1)
    return {"seconds": time.perf_counter() - start, "solves": found.evaluations}


def cost_of_a_sample(kind: str) -> None:
    plain, conditioned = study_of(False, kind), study_of(True, kind)
    u = np.random.default_rng(2).standard_normal((BATCH, plain.dimension))
    for name, work in {
        "with its normals": draw,
        "from given normals": lambda study: [study.subject.soils(u) for _ in range(12)],
    }.items():
        pairs = [
            [cpu_seconds(lambda s=s, w=work: w(s))[0] for s in (plain, conditioned)]
            for _ in range(9)
        ]
        ratio = float(np.median([second / first for first, second in pairs]))
        print(f"A sample {name}: {np.round(10 * np.median(pairs, axis=0), 2)} ms")
        target(f"conditioned over unconditioned, {kind}, {name}", ratio, at_most=2)


def beside_gstools(kind: str) -> None:
    def job() -> slopewise.Study:
        draw(study := study_of(True, kind))
        return study

    ours, study = cpu_seconds(job, 2)  # the first loads the kernels
    variables, grid = study.subject.variables, study.subject.cells.grids[0]
    theirs = peer(
        "run_gstools",
        x=grid.x.tolist(),
        y=grid.y.tolist(),
        scales=SCALES,
        points=variables.evidence.points[:, :2].tolist(),
        normals=variables.evidence.normals.tolist(),
        error=float(variables.evidence.own[0]),
        fields=FIELDS,
        kind=kind,
    )
    print(f"{kind}: {ours:.2f} s; {theirs['name']} {theirs['cpu_seconds']:.0f} s")
    target(f"times faster than GSTools, {kind}", theirs["cpu_seconds"] / ours, at_least=50)
    if kind == "gaussian":  # their exponential is radial, and ours is a product
        difference = np.abs(variables.normal_moments[0][::97] - theirs["mean"]).max()
        target("difference of the kriged means", difference, at_most=1e-6)


def growth_of_a_check() -> None:
    """The job needs one matrix of the readings' covariances."""
    few, many = (
        in_process("-m", "benchmarks.conditioning", str(count))["peak_megabytes"]
        for count in (300, 3000)
    )
    print(f"check on 300 and 3,000 readings: {few:.0f} and {many:.0f} MB")
    target("its growth, over one such matrix", (many - few) / (8 * 3000**2 / 2**20), at_most=1.5)


def main() -> None:
    growth_of_a_check()
    found = in_process("-m", "benchmarks.conditioning", "alone")
    print(f"pf by Bishop: {found['solves']:,} solves in {found['seconds']:.0f} s")
    target("peak memory, MB", found["peak_megabytes"], at_most=1000)
    for kind in KINDS:
        cost_of_a_sample(kind)
        beside_gstools(kind)


if __name__ == "__main__":
    if sys.argv[1:] and sys.argv[1].isdigit():
        print(json.dumps({"used": study_of(True, count=int(sys.argv[1])).check().readings[0].used}))
    elif sys.argv[1:]:
        print(json.dumps(whole_job()))
    else:
        main()
