"""The estimators that suit a study, over repeated seeds."""

import time
from typing import Any

import numpy as np

from slopewise.errors import AnalysisError, InputError, suggestion
from slopewise.reliability import Estimate
from slopewise.studies.analyses.choose_estimator import (
    ESTIMATORS,
    Estimator,
    choose_estimator,
    suits_kriging,
)
from slopewise.studies.analyses.run_setup import Progress, RunSetup, set_up_run
from slopewise.studies.comparisons.result import Comparison, MethodRow
from slopewise.studies.comparisons.searches import PUBLISHED
from slopewise.studies.comparisons.solver import COARSE_ELEMENTS, fixed_solver
from slopewise.studies.limit_state import StudyLimitState
from slopewise.studies.options import Options
from slopewise.studies.solvers import FiniteElementSolver, Solver

# Plain sampling draws this many times the samples of one level.
PLAIN = 30
Recipe = tuple[Solver | None, dict[str, Any]]


def compare(slope: Any, options: Options, progress: Progress) -> Comparison:
    start = time.perf_counter()
    solver = fixed_solver(slope, options, COARSE_ELEMENTS)
    costly = isinstance(solver, FiniteElementSolver)
    repeats = options.take("repeats", 3 if costly else 10)
    recipes = _recipes(slope, solver, options.take("samples", 300 if costly else 1000))
    names = options.take("methods") or _suitable(slope, solver)
    for name in names:
        if name not in recipes:
            raise InputError(f"This study has no method '{name}'. {suggestion(name, recipes)}")
    estimators = {
        name: choose_estimator(slope, recipes[name][0], Options(recipes[name][1], {}, ()))
        for name in names
    }
    setup = set_up_run(options, "compare methods on this study", slope.fingerprint, progress)
    rows, warnings = [], list(slope.warnings)
    with setup.run:
        for name, estimator in estimators.items():
            runs = [_run(name, estimator, setup, k, progress) for k in range(repeats)]
            rows.append(_row(name, runs))
            refusals = [run for run in runs if isinstance(run, str)]
            warnings += [f"{name} gave no result: {reason}" for reason in refusals[:1]]
    return Comparison(
        kind="methods",
        rows=tuple(rows),
        seed=setup.seed,
        elements=len(solver.model.mesh) if isinstance(solver, FiniteElementSolver) else None,
        repeats=repeats,
        warnings=(*warnings, *setup.run.warnings),
        seconds=time.perf_counter() - start,
        options=setup.identity,
    )


def _recipes(slope: Any, solver: Solver | None, samples: int) -> dict[str, Recipe]:
    counts = {"monte-carlo": PLAIN * samples, "latin-hypercube": PLAIN * samples}
    counts |= dict.fromkeys(["subset", "generalized-subset", "importance"], samples)
    counts |= dict.fromkeys(["adaptive-importance", "response-surface"], samples)
    recipes: dict[str, Recipe] = {
        name: (solver, {"method": name, "samples": counts.get(name)}) for name in ESTIMATORS
    }
    if isinstance(solver, FiniteElementSolver):
        # The four strategies of Du, Xu, Luo and Li (2018).
        bisection, sifting = (solver.with_search(**each) for each in PUBLISHED.values())
        one_trial = solver.with_search(
            name="sifting", tolerance=1.0, ceiling=1.0, max_iterations=500
        )
        hybrid = {"method": "hybrid-subset", "recipe": "published", "samples": samples}
        recipes |= {
            "published-monte-carlo": (one_trial, recipes["monte-carlo"][1]),
            "published-subset-sifting": (sifting, recipes["subset"][1]),
            "published-hybrid-bisection": (bisection, hybrid),
            "published-hybrid-sifting": (sifting, hybrid),
        }
    return recipes


def _suitable(slope: Any, solver: Solver | None) -> list[str]:
    few = suits_kriging(slope)
    kriging = ["hybrid-subset", "active-kriging"] if few else []
    if isinstance(solver, FiniteElementSolver):
        ours = kriging or ["hybrid-subset"] * solver.is_direct
        ours += ["subset", *["form", "importance"] * (few or solver.is_direct)]
        published = ["monte-carlo", "subset-sifting", *["hybrid-bisection", "hybrid-sifting"] * few]
        return ours + [f"published-{name}" for name in published]
    sampling = ["monte-carlo", "latin-hypercube", "subset", *["generalized-subset"] * (not solver)]
    pointed = ["form", "sorm", "importance", "adaptive-importance", "response-surface"]
    return sampling + kriging + pointed * few


def _run(
    name: str, estimator: Estimator, setup: RunSetup, repeat: int, progress: Progress
) -> Estimate | str:
    """An estimate, or the reason why there is none."""
    if isinstance(estimator.solver, FiniteElementSolver):
        estimator.solver.model.prepare()
    margins = StudyLimitState(setup.run, estimator.rows, f"{name} {repeat}")

    def announce(stage: str, calls: int) -> None:
        progress.announce(f"{name}, run {repeat + 1}: {stage}", calls)

    try:
        return estimator(margins, setup.seed + repeat, announce)
    except AnalysisError as error:
        return str(error)


def _row(name: str, attempts: list[Estimate | str]) -> MethodRow:
    runs = [run for run in attempts if isinstance(run, Estimate)]
    unconverged = len(attempts) - sum(run.converged for run in runs)
    if not runs:
        return MethodRow(name=name, unconverged=unconverged)
    values = np.array([run.probability_of_failure for run in runs])
    intervals = [run.interval for run in runs if run.interval]
    mean = float(values.mean())
    return MethodRow(
        name=name,
        probability_of_failure=mean,
        interval=tuple(np.mean(intervals, axis=0).tolist()) if intervals else None,
        scatter=float(values.std(ddof=1) / mean) if len(runs) > 1 and mean else None,
        evaluations=float(np.mean([run.evaluations for run in runs])),
        seconds=float(np.mean([run.seconds for run in runs])),
        estimates=tuple(values.tolist()),
        unconverged=unconverged,
    )
