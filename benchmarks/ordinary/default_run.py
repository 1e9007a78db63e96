"""The default `fs` and `pf` on generated sections, beside non-circular slices.

    python -m benchmarks.ordinary.default_run [fs|pf [DRAW [FIRST LAST]]]

Draw 1 is for development.

Slices and finite elements differ in their factors, so they differ in their probabilities. Sampling
by slices gives the factor that is undercut with the default run's probability. The two agree if
that is the factor of slices on a soil that finite elements just fail, going by the ratios of
the two solvers' factors at the typical failures of each.
"""

import sys
import time

import numpy as np

import slopewise
from benchmarks.harness import on_every_core, target
from benchmarks.ordinary.generator import section
from slopewise.arrays import Floats
from slopewise.studies.options import Options
from slopewise.studies.plan import plan_solver
from slopewise.studies.results.probability import ProbabilityResult
from slopewise.studies.solvers.bounds import BoundSolver

FRESH_DRAW, SECTIONS, SAMPLED = 2, 300, 40
RAREST, LIKELIEST = 1e-9, 0.9  # beyond these, a probability is checked on one side
SAMPLES, FAILURES = 200, 3
WIDENING = 1.5  # of the slices' 95% interval, to three standard errors, since 40 are compared
SLICES = {"solver": "spencer", "surfaces": "non-circular"}


def factor(draw: int, index: int) -> str:
    """Whether its bounds are "closed" or "open", or the run "failed", or was by "slices"."""
    table, start = section(draw, index), time.process_time()
    try:
        found = slopewise.Study(table).factor_of_safety()
    except slopewise.AnalysisError as error:
        print(f"{table['title']}: FAILED. {error}", flush=True)
        return "failed"
    if found.refinement is None:  # as in three-stage drawdown
        print(f"{table['title']}: {found.factor_of_safety:.3f} by slices", flush=True)
        return "slices"
    is_closed = found.refinement.settled
    low, high = found.bracket
    seconds = time.process_time() - start
    print(
        f"{table['title']}: {low:.3f} to {high:.3f} on {found.elements:,} triangles, "
        f"{seconds:.0f} s{'' if is_closed else ' OPEN'}",
        flush=True,
    )
    return "closed" if is_closed else "open"


def factors(draw: int, indices: range) -> None:
    outcomes = on_every_core(factor, [(draw, index) for index in indices])
    target("runs of fs that fail", outcomes.count("failed"), at_most=0)
    bounded = len(outcomes) - outcomes.count("slices")
    print(f"Of {len(outcomes)}, {bounded} have bounds, and {outcomes.count('closed')} close.")
    target("bounds that close", outcomes.count("closed") / bounded, at_least=0.97)


def probability(draw: int, index: int) -> str:
    """Whether the default run "agrees" with slices or "differs", or "failed"."""
    study, start = slopewise.Study(section(draw, index)), time.process_time()
    try:
        found = study.probability_of_failure(seed=1, workers=1)
    except slopewise.AnalysisError as error:
        print(f"{study.title}: FAILED. {error}", flush=True)
        return "failed"
    (low, high), seconds = found.interval, time.process_time() - start
    own = f"{found.probability_of_failure:.2e} ({low:.2e} to {high:.2e}), {seconds:.0f} s"
    own += "" if found.converged else " NOT CONVERGED"
    try:
        (least, most), ratios = _limits_of_slices(study, found)
    except slopewise.SlopewiseError as error:
        print(f"{study.title}: {own}; slices give nothing. {error}", flush=True)
        return "alone"
    agrees = least * ratios.min() <= 1 <= most * ratios.max()
    print(
        f"{study.title}: {own}; slices reach that at {least:.3f} to {most:.3f}, and the ratios are "
        f"{ratios.min():.3f} to {ratios.max():.3f}{'' if agrees else ' DIFFERS'}",
        flush=True,
    )
    return "agrees" if agrees else "differs"


def _limits_of_slices(
    study: slopewise.Study, found: ProbabilityResult
) -> tuple[tuple[float, float], Floats]:
    """The slices' factors that are undercut as often as `found` says, and the bounds' ratios."""
    low, high = np.clip(found.interval, RAREST, LIKELIEST)
    sampled = study.probability_of_failure(
        method="subset", samples=SAMPLES, target_probability=low, seed=1, workers=1, **SLICES
    )
    (below, (least, _)), (above, (_, most)) = sampled.quantile(low), sampled.quantile(high)
    least = 1 + below + WIDENING * (least - below) if found.interval[0] > RAREST else 0.0
    most = 1 + above + WIDENING * (most - above) if found.interval[1] < LIKELIEST else np.inf
    failures = [each.failures(FAILURES) for each in (found, sampled)]
    u = np.vstack([np.zeros(study.dimension), *(each for each in failures if len(each))])
    factors = _default_factors(study, u).clip(1e-9, 100)
    by_slices = (1 + study.limit_state(workers=1, **SLICES)(u)).clip(1e-9, 100)
    return (least, most), (factors / by_slices[:, None])[len(u) > 1 :]


def _default_factors(study: slopewise.Study, u: Floats) -> Floats:
    """Both bounds of each sample, or its one factor where the default solver has no bounds."""
    solver = plan_solver(study.subject, Options.of({}), 0.02).ready().solver
    if not isinstance(solver, BoundSolver):
        return 1 + study.limit_state(workers=1)(u)[:, None]
    bounds = [solver.bounded(solver.slope.soils(row[None]), 0.02, 4000).last for row in u]
    return np.array([[each.lower[0], each.upper[0]] for each in bounds])


def probabilities(draw: int, indices: range) -> None:
    outcomes = on_every_core(probability, [(draw, index) for index in indices])
    print(f"Slices give no answer on {outcomes.count('alone')} of {len(outcomes)}.")
    target("runs of pf that fail", outcomes.count("failed"), at_most=0)
    target("runs of pf that differ from slices", outcomes.count("differs"), at_most=0)


def main() -> None:
    parts, numbers = sys.argv[1:2] or ["fs", "pf"], [int(word) for word in sys.argv[2:]]
    draw, *span = numbers or [FRESH_DRAW]
    if "fs" in parts:
        factors(draw, range(*span or [SECTIONS]))
    if "pf" in parts:
        probabilities(draw, range(*span or [SAMPLED]))


if __name__ == "__main__":
    main()
