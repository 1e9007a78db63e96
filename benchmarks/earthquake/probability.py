"""The probability of a displacement: against an exact one, and against plain sampling."""

import numpy as np

import slopewise
from benchmarks.harness import on_every_core, target
from slopewise.studies.analyses.factor.critical_kh import with_critical_kh
from slopewise.studies.options import Options
from slopewise.studies.plan import plan_solver
from tests.earthquake import plain
from tests.earthquake.motions import CASES, PLANE, SCENARIO, bank, lognormal

SEEDS, EXACT, SAMPLES = 20, 4.537e-5, 240
QUAKE = SCENARIO | {"allowable_displacement": 0.02}
SOIL = {"cohesion": lognormal(10, 0.5, scale_of_fluctuation=[20, 3])}
CELLS = {"cell_size": [6, 1.5]}


def wedge_run(options: dict, seed: int) -> tuple[float, ...]:
    study = slopewise.load(CASES / "wedge-annual.toml")
    found = study.probability_of_failure(seed=seed, workers=1, **options)
    return found.probability_of_failure, *found.interval, found.converged


def against_the_exact_value() -> None:
    for name, options in (("slices", PLANE), ("finite elements", {})):
        runs = np.array(on_every_core(wedge_run, [(options, seed) for seed in range(SEEDS)]))
        print(f"By {name}, the mean is {runs[:, 0].mean() / EXACT:.3f} of the exact value.")
        holds = (runs[:, 1] <= EXACT) & (runs[:, 2] >= EXACT) & (runs[:, 3] > 0)
        target("converged intervals of 20 that hold it", holds.sum(), at_least=18)


def own_kh(seed: int) -> float:
    """One sample's critical kh, on a mesh that is refined for it."""
    slope = bank(None, SOIL, fields=CELLS).subject
    solver = plan_solver(slope, Options.of({"mesh_tolerance": 0.02})).ready().solver
    soils = slope.soils(np.random.default_rng(seed).normal(size=(1, slope.variables.dimension)))
    return with_critical_kh(solver.analyse(soils), solver, soils).critical_kh or 0.0


def against_plain_sampling() -> None:
    khs = np.array(on_every_core(own_kh, [(seed,) for seed in range(SAMPLES)]))
    chances = plain.jibson_exceeds(khs, QUAKE["pga"], QUAKE["magnitude"], 0.02)
    reference, error = chances.mean(), chances.std(ddof=1) / np.sqrt(SAMPLES)
    print(f"{SAMPLES} samples, each with its own kh, give {reference:.3f} +- {error:.3f}.")
    for seed in (1, 2, 3):
        found = bank(QUAKE, SOIL, fields=CELLS).probability_of_failure(seed=seed)
        value = found.probability_of_failure
        print(f"The default gives {value:.3f}, within {np.round(found.interval, 3)}.")
        errors = np.hypot(error, found.cov * value)
        target("their difference, in standard errors", abs(value - reference) / errors, at_most=2.5)


def main() -> None:
    against_the_exact_value()
    against_plain_sampling()
