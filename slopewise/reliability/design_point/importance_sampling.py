"""Importance sampling around the design points."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.special import log_ndtr, logsumexp, softmax

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError
from slopewise.notices import notices
from slopewise.reliability.design_point.finite_differences import Derivatives, Gradient
from slopewise.reliability.design_point.multiple_points import DesignPoints, find_design_points
from slopewise.reliability.estimate import Estimate, summarise
from slopewise.reliability.fault_tree import FaultTree
from slopewise.reliability.limit_state import Announce, LimitState, Model, whole_number
from slopewise.reliability.weighted_samples import Record, Samples

Density = Callable[[int], tuple[Floats, Floats]]
"""Draws points, and gives each one's standard normal density over its sampling density."""

EVEN_SHARE = 0.3
HEAVIEST_SHARE = 0.1


def importance_sampling(
    limit_state: LimitState,
    dimension: int,
    *,
    samples: int = 2000,
    seed: int | None = None,
    announce: Announce | None = None,
    mode_names: Sequence[str] | None = None,
    system: FaultTree | None = None,
    gradient: Gradient | None = None,
    noise: float = 0.0,
) -> Estimate:
    """Pf = mean of [g < 0] phi(u) / h(u), where h mixes unit normals at every design point found.

    Its cost hardly grows as Pf falls. It needs a limit state that `form` can search, and takes the
    same `gradient` and `noise`. A failure region far from every design point is missed.

    Parameters
    ----------
    limit_state : callable
        From standard normals of shape (n, dimension) to margins of shape (n,) or (n, modes).
        A margin below zero is a failure.
    dimension : int
        The number of standard normals in one sample.
    samples : int, default 2000
        The number of samples.
    seed : int, optional
        The same seed gives the same result. By default a fresh one is drawn, and reported.
    announce : callable, optional
        `announce(stage, calls)` is called before each stage, with the solves that it expects.
    mode_names : sequence of str, optional
        A name for each column of margins.
    system : FaultTree, optional
        How the modes fail the system. By default any one of them does.
    gradient : callable, optional
        From (n, dimension) to g and dg/du. It replaces finite differences.
    noise : float, default 0.0
        The model's own absolute error in g. It sets the steps and tolerances.

    Returns
    -------
    Estimate
        `probability_of_failure`, its 95% `interval`, `converged`, `warnings`, the count of
        solves as `evaluations`, and the weighted `samples`.
    """
    model = Model(limit_state, dimension, seed, announce, mode_names, system)
    count = whole_number("samples", samples, 2)
    found = find_design_points(Derivatives(model, gradient, noise))
    drawn = draw(model, count, mixture(model, found))
    return weighted_estimate(model, "importance", drawn, found)


def mixture(model: Model, found: DesignPoints) -> Density:
    """Most samples go to the likeliest design points, and every point and mode gets some."""
    points = found.points + [
        mode for mode in found.modes if mode and not any(p.is_near(mode.u) for p in found.points)
    ]
    # Where the origin fails, failure is common and needs no shift.
    centres = np.array([point.u * (point.side > 0) for point in points])
    squares = np.sum(centres**2, axis=1)
    shares = (1 - EVEN_SHARE) * softmax(log_ndtr(-np.sqrt(squares))) + EVEN_SHARE / len(points)

    def density(count: int) -> tuple[Floats, Floats]:
        u = centres[model.rng.choice(len(shares), count, p=shares)]
        u += model.normals(count)
        return u, np.exp(-logsumexp(u @ centres.T - squares / 2 + np.log(shares), axis=1))

    return density


def draw(model: Model, count: int, density: Density) -> Samples:
    record, ratios = Record(model.dimension, model.seed), []
    model.announce("Sampling", count)
    for block in model.blocks(count):
        u, ratio = density(block.stop - block.start)
        record.add(u, model(u))
        ratios.append(ratio)
    return record.samples(np.concatenate(ratios) / count, draws=(count,), reach=0.0)


def weighted_estimate(
    model: Model,
    method: str,
    samples: Samples,
    found: DesignPoints,
    warnings: Sequence[str] = (),
    **fields: Any,
) -> Estimate:
    """The estimate from samples placed by design points, with a check on their weights."""
    weights = samples.weight[samples.g < 0]
    if not weights.any():
        raise AnalysisError(
            "No sample around the design point failed, so it is a false one or the samples are "
            "too few. Use subset simulation."
        )
    share = float(weights.max() / weights.sum())
    uneven = share > max(HEAVIEST_SHARE, 10 / len(weights))
    notes = [*warnings, *found.warnings]
    if uneven:
        notes += notices("few-samples")(
            f"The weights are too uneven to trust: one sample carries {share:.0%} of the "
            "probability, so failures lie away from the design points. Use subset simulation."
        )
    return summarise(
        model,
        method,
        samples,
        warnings=notes,
        converged=not uneven,
        design_points=found.published,
        **fields,
    )
