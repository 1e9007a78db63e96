"""Bisection, sifting and the direct search on the same samples."""

import time
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from slopewise import job
from slopewise.arrays import Floats
from slopewise.errors import InputError, key_error
from slopewise.fem.viscoplasticity.bisection_sifting import FIRST_BRACKET, FIRST_STEP
from slopewise.studies.comparisons.result import Comparison, SearchRow
from slopewise.studies.model.protocol import Slope
from slopewise.studies.options import RUNNING, Options
from slopewise.studies.plan import plan_fixed_solver
from slopewise.studies.run_setup import set_up_run
from slopewise.studies.solvers.finite_elements import FiniteElementSolver
from slopewise.studies.solvers.protocol import factor_of, margin_of

# Du, Xu, Luo and Li (2018): eight halvings, or one climb, and 500 iterations.
PUBLISHED: dict[str, dict[str, Any]] = {
    "bisection": {"name": "bisection", "tolerance": FIRST_BRACKET / 2**8, "max_iterations": 500},
    "sifting": {"name": "sifting", "tolerance": FIRST_STEP, "max_iterations": 500},
}
MOST_SAMPLES = 10_000


_SOLVE = np.dtype([(name, float) for name in ("margin", "top", "trials", "iterations", "seconds")])


def _timed(solver: FiniteElementSolver, u: Floats) -> Floats:
    """A `_SOLVE` for each sample, with the top of its bracket and the thread's own time."""
    soils = solver.slope.soils(u) if solver.slope.variables.dimension else solver.slope.mean_soils()
    start = time.thread_time()
    solutions = solver.model.solve(soils)
    seconds = (time.thread_time() - start) / len(u)
    return np.array(
        [[margin_of(v.factor), v.bracket[1], v.trials, v.iterations, seconds] for v in solutions]
    )


def compare(slope: Slope, options: Options) -> Comparison:
    # The study's own tolerance is for one search, and would not suit the comparison.
    filed = {name: value for name, value in options.filed.items() if name != "tolerance"}
    start, plan = time.perf_counter(), plan_fixed_solver(slope, replace(options, filed=filed))
    if plan.options.used.get("search") != "direct" or plan.options.used.get("adapt"):
        raise InputError(
            "compare searches runs every finite-element search on one uniform mesh of a soil "
            "study. Give a soil study, and no solver, search or adapt."
        )
    options, dimension = plan.options.using(tolerance=0.01), slope.variables.dimension
    options = options.using(samples=16) if dimension else options
    count, tolerance = options.used.get("samples", 1), options["tolerance"]
    if count > MOST_SAMPLES:
        raise key_error(f"samples is {count:,}. Compare searches on at most {MOST_SAMPLES:,}.")
    options = options.checked("compare searches on this study", *RUNNING)
    setup, solver = set_up_run("compare searches", options, slope.identity), plan.ready().solver
    assert isinstance(solver, FiniteElementSolver)
    settings = {name: {"name": name, "tolerance": tolerance} for name in ("direct", *PUBLISHED)}
    settings |= {f"{name}, as published": each for name, each in PUBLISHED.items()}
    u = np.random.default_rng(setup.seed).standard_normal((count, max(dimension, 1)))
    rows: list[SearchRow] = []
    with setup.run:
        for name, each in settings.items():
            searcher = solver.with_search(**each)
            searcher.model.prepare()
            job.stage(name.capitalize(), count)
            solve = setup.run.wrap(partial(_timed, searcher), name, (searcher.chunk[0], 32))
            table = solve(u).view(_SOLVE).ravel()
            factors = factor_of(table["margin"])
            if each is PUBLISHED["sifting"]:  # the paper takes the first factor that fails
                factors = np.where(np.isfinite(table["top"]), table["top"], factors)
            if not rows:
                direct = factors
            rows.append(_row(name, each["tolerance"], table, factors, factors - direct))
    return Comparison(
        kind="searches",
        rows=tuple(rows),
        seed=setup.seed,
        elements=len(solver.model.mesh),
        samples=count,
        warnings=(*solver.slope.warnings, *solver.warnings(), *setup.run.warnings),
        seconds=time.perf_counter() - start,
        options=setup.identity,
    )


def _row(name: str, tolerance: float, table: Any, factors: Floats, off: Floats) -> SearchRow:
    return SearchRow(
        name=name,
        tolerance=tolerance,
        **{key: float(table[key].mean()) for key in ("trials", "iterations", "seconds")},
        factor_of_safety=float(factors.mean()),
        mean_difference=float(off.mean()),
        largest_difference=float(off[np.abs(off).argmax()]),
    )
