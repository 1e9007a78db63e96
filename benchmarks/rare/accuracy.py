"""Accuracy, coverage and cost of the default `pf`, on studies whose probability is known.

`python -m benchmarks.rare.accuracy PART ...` runs some of: development, held-out, fresh, difficult
and dam.
"""

import math
import sys
from dataclasses import dataclass

import numpy as np

import slopewise
from benchmarks.harness import CASES, in_process, target
from benchmarks.rare.references import pooled, stored

HALVES = {"development": 1, "held-out": 2, "fresh": 3}  # the generator's seeds
# The study, its elements, and the probability and c.o.v. from subset simulation on real solves.
DIFFICULT = [
    ("cannon-dam-fields", 300, 2.33e-7, 0.12),
    (CASES / "benches.toml", 250, 3.02e-4, 0.08),
]
DAM = 5.7e-4


@dataclass(frozen=True)
class Run:
    ratio: float  # to the reference
    covers: bool
    width: float  # the interval's upper end over its lower
    converged: bool
    solves: int
    has_fields: bool

    @property
    def error(self) -> float:
        return max(self.ratio, 1 / self.ratio) if self.ratio else math.inf


def runs_of(
    study: slopewise.Study, seeds: range, reference: float, cov: float, **options
) -> list[Run]:
    """An interval covers if it does so once the reference's own error is added in quadrature."""
    runs = []
    for seed in seeds:
        found = study.probability_of_failure(seed=seed, **options)
        value, (low, high) = found.probability_of_failure, found.interval
        covers = low <= reference <= high
        if low > 0:
            reach = math.log(high / value if reference > value else value / low)
            covers |= abs(math.log(value / reference)) <= math.hypot(reach, 1.96 * cov)
        width, fields = high / low if low else math.inf, study.subject.variables.has_fields
        runs.append(
            Run(value / reference, covers, width, found.converged, found.evaluations, fields)
        )
    shown = " ".join(
        f"{run.ratio:.2f}{'' if run.covers else '!'}{'' if run.converged else '?'}" for run in runs
    )
    solves = [run.solves for run in runs]
    print(
        f"{study.title}: {reference:.2e} ± {cov:.0%}; {min(solves)}-{max(solves)} solves; {shown}",
        flush=True,
    )
    return runs


def half(name: str) -> None:
    print(f"{name}: each estimate over its reference. ! misses it, and ? has not converged.")
    runs = []
    for key, each in stored().items():
        if key.startswith(f"{HALVES[name]}-"):
            runs += runs_of(slopewise.Study(each["study"]), range(1, 6), *pooled(each["runs"]))
    target(f"{name}, intervals that cover", np.mean([run.covers for run in runs]), at_least=0.93)
    target(f"{name}, runs that converge", np.mean([run.converged for run in runs]), at_least=0.95)
    worst = max(run.error for run in runs if run.converged)
    target(f"{name}, largest factor of error when converged", worst, at_most=2)
    on_fields = np.median([run.solves for run in runs if run.has_fields])
    target(f"{name}, median solves on fields", on_fields, at_most=400)
    print(f"{name}: median factor of error {np.median([run.error for run in runs]):.3f}")
    on_variables = np.median([run.solves for run in runs if not run.has_fields])
    print(f"{name}: median solves on variables {on_variables:.0f}")


def difficult() -> None:
    for path, elements, reference, cov in DIFFICULT:
        study = slopewise.load(path)
        runs = runs_of(study, range(1, 21), reference, cov, elements=elements)
        target(f"{study.title}, runs that converge", sum(r.converged for r in runs), at_least=20)
        target(f"{study.title}, largest factor of error", max(r.error for r in runs), at_most=1.5)
        target(f"{study.title}, widest interval", max(r.width for r in runs), at_most=2)
        target(f"{study.title}, median solves", np.median([r.solves for r in runs]), at_most=400)
    command = ["pf", "cannon-dam-fields", "--elements", "300", "--seed", "1", "--json"]
    peak = in_process("-m", "slopewise", *command)["peak_megabytes"]
    target("cannon-dam-fields, peak MB", peak, at_most=1000)


def dam() -> None:
    runs = runs_of(slopewise.load("cannon-dam"), range(1, 21), DAM, 0.0, elements=1500)
    target("cannon-dam, most solves", max(run.solves for run in runs), at_most=80)
    target("cannon-dam, largest error", max(abs(run.ratio - 1) for run in runs), at_most=0.15)


def main() -> None:
    for part in sys.argv[1:] or [*HALVES, "difficult", "dam"]:
        if part in HALVES:
            half(part)
        else:
            {"difficult": difficult, "dam": dam}[part]()


if __name__ == "__main__":
    main()
