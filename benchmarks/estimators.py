"""Every estimator's bias, coverage and cost, on problems whose probability is known.

    python -m benchmarks.estimators [sampling] [design-point] [kriging] [dam]

The unit c.o.v. is the c.o.v. between runs times the root of the calls in one. Lower is better.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

import slopewise
from benchmarks.harness import target
from slopewise import reliability as r
from tests.reliability.problems import PROBLEMS, SUBSET_PROBLEMS, SURFACE_PROBLEMS, Score, score

UNIT_COV_LIMITS = {"linear-100": 27, "four-branch": 13}


def measure(label: str, estimator, name: str, seeds: int) -> tuple[Score, list[r.Estimate]]:
    g, dimension, exact = PROBLEMS[name]
    # Without its samples a result is small enough to keep by the thousand.
    runs = [replace(estimator(g, dimension, seed=seed), samples=None) for seed in range(seeds)]
    result = score(runs, exact)
    coverage = "-" if result.coverage is None else f"{result.coverage:.1%}"
    print(
        f"{label:20} {name:17} runs {seeds:4}  bias {result.bias:+8.1%} +- {result.bias_error:5.1%}"
        f"  covered {coverage:>6}  c.o.v. {result.cov:6.1%}  calls {result.calls:6.0f}"
        f"  unit c.o.v. {result.unit_cov:5.1f}  warned {sum(bool(e.warnings) for e in runs):4}"
        f"  not converged {sum(not e.converged for e in runs)}",
        flush=True,
    )
    return result, runs


def sampling() -> None:
    for name, problem in PROBLEMS.items():
        if problem.exact > 1e-4:
            measure("monte-carlo", r.monte_carlo, name, 200)
            measure("latin-hypercube", r.latin_hypercube, name, 200)
        measure("generalized-subset", r.generalized_subset, name, 100)
        # The unit c.o.v. of 500 runs is itself uncertain by 5%, so its limits get more.
        seeds = 2000 if name in UNIT_COV_LIMITS else 500
        result, _ = measure("subset", r.subset_simulation, name, seeds)
        if name in SUBSET_PROBLEMS:
            target(
                f"subset bias, {name}", abs(result.bias), at_most=max(0.05, 2 * result.bias_error)
            )
            target(f"subset coverage, {name}", result.coverage, at_least=0.93)
        if name in UNIT_COV_LIMITS:
            target(f"subset unit c.o.v., {name}", result.unit_cov, at_most=UNIT_COV_LIMITS[name])


def design_point() -> None:
    for name in PROBLEMS:
        measure("form", r.form, name, 1)
        measure("sorm", r.sorm, name, 1)
        measure("importance", r.importance_sampling, name, 200)
        measure("adaptive-importance", r.adaptive_importance, name, 200)
        seeds = 500 if name in SURFACE_PROBLEMS else 200
        result, _ = measure("response-surface", r.response_surface, name, seeds)
        if name in SURFACE_PROBLEMS:
            target(f"response-surface coverage, {name}", result.coverage, at_least=0.93)


def kriging() -> None:
    for name, problem in PROBLEMS.items():
        seeds = 10 if problem.dimension == 2 else 4
        measure("hybrid-subset", r.hybrid_subset, name, seeds)
        measure("hybrid, published", partial(r.hybrid_subset, recipe="published"), name, seeds)
        _, runs = measure("active-kriging", r.active_kriging, name, seeds)
        if name == "four-branch":
            good = count_good(runs, problem.exact, 0.1, 60)
            target("active-kriging within 10% in 60 calls, seeds of ten", good, at_least=9)


def dam() -> None:
    """The converged value is the mean of the ten hybrid runs, on the same uniform mesh."""
    study = slopewise.load("cannon-dam")

    def run(method: str, seed: int) -> r.Estimate:
        found = study.probability_of_failure(method=method, seed=seed, workers=1, elements=1500)
        low, high = found.interval
        print(
            f"{method:20} seed {seed}  {found.probability_of_failure:.3g} ({low:.3g} to {high:.3g})"
            f"  solves {found.evaluations}",
            flush=True,
        )
        return replace(found, samples=None)

    hybrid = [run("hybrid-subset", seed) for seed in range(10)]
    converged = float(np.mean([each.probability_of_failure for each in hybrid]))
    good = count_good([run("active-kriging", seed) for seed in range(10)], converged, 0.1, 80)
    target("active-kriging within 10% in 80 solves, seeds of ten", good, at_least=9)


def count_good(runs: list[r.Estimate], reference: float, error: float, calls: int) -> int:
    close = np.abs(np.array([run.probability_of_failure for run in runs]) / reference - 1) <= error
    return int(np.sum(close & [run.converged and run.evaluations <= calls for run in runs]))


PARTS = {"sampling": sampling, "design-point": design_point, "kriging": kriging, "dam": dam}


def main(parts: Sequence[str] = ()) -> None:
    for part in parts or PARTS:
        PARTS[part]()


if __name__ == "__main__":
    main(sys.argv[1:])
