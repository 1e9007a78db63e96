"""Bisection, sifting and the direct search on the same samples."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from slopewise import job
from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.fem.viscoplasticity.bisection_sifting import FIRST_BRACKET, FIRST_STEP
from slopewise.studies.comparisons.result import Comparison, SearchRow
from slopewise.studies.model.protocol import Slope
from slopewise.studies.options import Options
from slopewise.studies.run_setup import set_up_run
from slopewise.studies.solvers import choose_solver
from slopewise.studies.solvers.finite_elements import FiniteElementSolver

# Du, Xu, Luo and Li (2018): eight halvings, or one climb, and 500 iterations.
PUBLISHED: dict[str, dict[str, Any]] = {
    "bisection": {"name": "bisection", "tolerance": FIRST_BRACKET / 2**8, "max_iterations": 500},
    "sifting": {"name": "sifting", "tolerance": FIRST_STEP, "max_iterations": 500},
}
MOST_SAMPLES = 10_000


@dataclass(frozen=True, eq=False)
class _Timed:
    """Rows of: margin, the bracket's upper end, trials, iterations and the thread's seconds."""

    solver: FiniteElementSolver

    def __call__(self, u: Floats) -> Floats:
        slope = self.solver.slope
        soils = slope.soils(u) if slope.variables.dimension else slope.mean_soils()
        start = time.thread_time()
        solutions = self.solver.model.solve(soils)
        seconds = (time.thread_time() - start) / len(u)
        return np.array(
            [[v.factor - 1, v.bracket[1], v.trials, v.iterations, seconds] for v in solutions]
        )


def compare(slope: Slope, options: Options) -> Comparison:
    start = time.perf_counter()
    solver = choose_solver(slope, options)
    if not isinstance(solver, FiniteElementSolver) or not solver.is_direct or solver.adapt:
        raise InputError(
            "compare searches runs every finite-element search on one uniform mesh of a soil "
            "study. Give a soil study, and no solver, search or adapt."
        )
    dimension, tolerance = slope.variables.dimension, options.take("tolerance", 0.01)
    count = options.take("samples", 16) if dimension else 1
    if count > MOST_SAMPLES:
        raise InputError(f"samples is {count:,}. Compare searches on at most {MOST_SAMPLES:,}.")
    setup = set_up_run(
        "compare searches", options, "compare searches on this study", slope.identity
    )
    settings = {name: {"name": name, "tolerance": tolerance} for name in ("direct", *PUBLISHED)}
    settings |= {f"{name}, as published": each for name, each in PUBLISHED.items()}
    u = np.random.default_rng(setup.seed).standard_normal((count, max(dimension, 1)))
    rows: list[SearchRow] = []
    with setup.run:
        for name, each in settings.items():
            searcher = solver.with_search(**each)
            searcher.model.prepare()
            job.stage(name.capitalize(), count)
            table = setup.run.wrap(_Timed(searcher), name, (searcher.chunk[0], 32))(u)
            factors = table[:, 0] + 1
            if each is PUBLISHED["sifting"]:  # the paper takes the first factor that fails
                factors = np.where(np.isfinite(table[:, 1]), table[:, 1], factors)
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


def _row(name: str, tolerance: float, table: Floats, factors: Floats, off: Floats) -> SearchRow:
    trials, iterations, seconds = table[:, 2:].mean(axis=0).tolist()
    return SearchRow(
        name=name,
        tolerance=tolerance,
        trials=trials,
        iterations=iterations,
        seconds=seconds,
        factor_of_safety=float(factors.mean()),
        mean_difference=float(off.mean()),
        largest_difference=float(off[np.abs(off).argmax()]),
    )
