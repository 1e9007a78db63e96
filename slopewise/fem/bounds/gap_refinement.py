"""Bisect the triangles that hold the gap between the bounds, until it closes."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from slopewise import job
from slopewise.arrays import Floats
from slopewise.errors import AnalysisError
from slopewise.fem.bounds.finer_mesh import band_metric, bisected_once, bisected_to, shaken
from slopewise.fem.bounds.load_edge import capped_at_load_edges, load_edge_failure
from slopewise.fem.bounds.model import Domain, LowerBound, UpperBound
from slopewise.fem.bounds.support_links import link_gaps
from slopewise.fem.bounds.surface_burst import bursts
from slopewise.fem.bounds.surface_slip import SurfaceSlips
from slopewise.fem.slope_model import Search
from slopewise.fem.solution import HIGHEST, LOWEST, Solution
from slopewise.section import Batch, Sample

# The triangles that a width needs grow as its inverse to about this power.
GROWTH_POWER, MIN_GROWTH = 1.4, 1.3
# The gap alone stalls when the two bounds fail in different places.
OWN_DISSIPATION = 0.5
MOST_STEPS, RETRIES = 40, 2
# Refining ends when so many times the triangles leave this share of a wide gap. A narrow gap, or
# one on few triangles, may rest for a while before it closes.
STALL_GROWTH, STALL_SHARE, STALL_WIDTH, STALL_ELEMENTS = 4, 0.9, 0.2, 3000
NARROW_STALL_SHARE = 0.95
FALLEN_STEPS = 6  # on so many triangles, after which a lower bound of 0 is taken not to rise
RESTING_SHARE = 0.99  # of the gap, left by one step
# Where the truth lies, as a share of the way from the lower bound to the upper, if the meshes
# cannot tell, and the least and most that they may say.
USUAL_FRACTION, FRACTIONS = 0.3, (0.1, 0.9)
TELLING_RATIO = 1.8  # of two meshes' gaps, below which they say little of the rate


@dataclass(frozen=True, eq=False)
class Bounds:
    """The lower and upper bounds of each sample, on one mesh."""

    elements: int
    lower: Floats
    upper: Floats
    uncapped: Floats  # the upper bound without Prandtl's fan at the edges of loads

    @property
    def widths(self) -> Floats:
        """The gaps, as shares of the lower bound.

        Beyond the factors that are searched there is no gap.
        """
        return self._rise_to(self.upper)

    def between(self, fraction: float) -> Floats:
        """The factors at this fraction of the gap. Prandtl's fan is exact, so it caps them."""
        return self.lower * (1 + np.minimum(fraction * self._rise_to(self.uncapped), self.widths))

    def _rise_to(self, factors: Floats) -> Floats:
        lower, upper = np.clip([self.lower, factors], LOWEST, HIGHEST)
        return upper / lower - 1


@dataclass(frozen=True, eq=False)
class Bounded:
    """The bounds on each mesh in turn, and the solutions on the last."""

    steps: tuple[Bounds, ...]
    domain: Domain
    below: list[Solution]
    above: list[Solution]
    solved: int  # programs, on all the meshes
    iterations: int
    broke_down: bool = False  # whether a finer mesh was tried, and gave no bounds
    usual_fraction: float = USUAL_FRACTION

    @property
    def last(self) -> Bounds:
        return self.steps[-1]

    @property
    def is_stalled(self) -> bool:
        elements, width = self.last.elements, self.last.widths.mean()
        coarse = [step for step in self.steps if STALL_GROWTH * step.elements <= elements]
        share = STALL_SHARE if width > STALL_WIDTH else NARROW_STALL_SHARE
        is_fine = bool(coarse) and elements >= STALL_ELEMENTS
        is_stuck = is_fine and width > share * coarse[-1].widths.mean()
        fine = [step for step in self.steps if step.elements >= STALL_ELEMENTS][-FALLEN_STEPS:]
        has_fallen = len(fine) == FALLEN_STEPS and not any(step.lower.any() for step in fine)
        return bool(is_stuck) or has_fallen or len(self.steps) >= MOST_STEPS

    @property
    def gap_fraction(self) -> float:
        """Estimate where the exact factor lies: 0 at the lower bound, and 1 at the upper.

        If both bounds converge at the same rate, this is the rise of the lower bound divided by
        the reduction of the gap, between two meshes.
        """
        last = self.last
        for earlier in reversed(self.steps[:-1]):
            valid = (earlier.lower > 0) & np.isfinite(earlier.upper)
            if earlier.widths[valid].sum() > TELLING_RATIO * last.widths[valid].sum() > 0:
                rise = np.log(np.maximum(last.lower, LOWEST)[valid] / earlier.lower[valid]).sum()
                closing = np.log((1 + earlier.widths) / (1 + last.widths))[valid].sum()
                return float(np.clip(rise / closing, *FRACTIONS))
        return self.usual_fraction

    @property
    def estimates(self) -> Floats:
        return self.last.between(self.gap_fraction)


Bounding = Callable[[Domain, Batch, Search, int], Bounded]


def close_bounds(
    domain: Domain,
    soils: Batch,
    search: Search,
    tolerance: float,
    limit: int,
    threads: int = 1,
    max_growth: float | None = None,
    weights: Floats | float = 1.0,
    bounding: Bounding | None = None,
) -> Bounded:
    """Refine one mesh for all these samples, until their bounds are close.

    Where a solve breaks down, other meshes are tried. If they break down too it stops, and raises
    AnalysisError if it has no bounds yet.

    Parameters
    ----------
    domain : Domain
        The section on its first mesh.
    soils : Batch
        The samples.
    search : Search
        The direct search, with the tolerance of each solve.
    tolerance : float
        The wanted mean gap, as a share of the lower bound.
    limit : int
        The most triangles. Refining stops short there.
    threads : int
        How many solve at once.
    max_growth : float, optional
        If it is given, each step aims at the tolerance, and may multiply the triangles by this
        much.
    weights : ndarray or float
        How much each sample's gap counts.
    bounding : callable, optional
        In place of `bound`, to close the bounds of another quantity than the factor.

    Returns
    -------
    Bounded
        The bounds on each mesh, and the solutions on the last.
    """
    found = _bound_or_retry(bounding or bound, domain, soils, search, threads)
    limits = tolerance, limit, threads, max_growth
    return close_further(found, soils, search, *limits, weights, bounding)


def close_further(
    found: Bounded,
    soils: Batch,
    search: Search,
    tolerance: float,
    limit: int,
    threads: int,
    max_growth: float | None,
    weights: Floats | float,
    bounding: Bounding | None = None,
) -> Bounded:
    """Refine as `close_bounds` does, from bounds that are solved already."""
    while (weights * found.last.widths).mean() > tolerance and not found.is_stalled:
        if (finer := _refined(found, weights, tolerance, limit, max_growth)) is None:
            break
        try:
            new = _bound_or_retry(bounding or bound, finer, soils, search, threads)
        except AnalysisError:
            return replace(found, broke_down=True)
        found = replace(
            new,
            steps=(*found.steps, new.last),
            solved=found.solved + new.solved,
            iterations=found.iterations + new.iterations,
        )
    return found


def _bound_or_retry(
    bounding: Bounding, domain: Domain, soils: Batch, search: Search, threads: int
) -> Bounded:
    """A breakdown comes from a few awkward triangles, so it seldom recurs on another mesh."""
    for _ in range(RETRIES):
        try:
            return bounding(domain, soils, search, threads)
        except AnalysisError:
            domain = shaken(domain)
    return bounding(domain, soils, search, threads)


def bound(domain: Domain, soils: Batch, search: Search, threads: int = 1) -> Bounded:
    """Both bounds, on this mesh."""

    sides = lower_bounds, upper_bounds
    below, above = job.in_order(lambda side: side(domain, soils, search), sides, min(threads, 2))
    trials = sum(each.trials for each in below + above)
    iterations = sum(each.iterations for each in below + above)
    uncapped = np.array([each.bracket[1] for each in above])
    if not domain.restriction.min_depth:  # failures at the surface are excluded otherwise
        for row in range(soils.count):
            below[row], above[row] = _capped(domain, soils.sample(row), below[row], above[row])
    lower = np.array([each.bracket[0] for each in below])
    upper = np.array([each.bracket[1] for each in above])
    # The solver's least cohesion lifts a fan that starts from no stress, by up to 2%.
    # And a slip at the surface is exact for its cell and its water, which a triangle may average.
    is_exact = [each.load_edge is not None or each.is_surface_slip for each in above]
    lower = np.where(is_exact, np.minimum(lower, upper), lower)
    # They can cross by the solver's tolerance, or where they are estimates of a deep slide.
    lower, upper = np.minimum(lower, upper), np.maximum(lower, upper)
    step = Bounds(len(domain.mesh), lower, upper, np.maximum(uncapped, upper))
    return Bounded((step,), domain, below, above, trials, iterations)


def _capped(
    domain: Domain, soil: Sample, below: Solution, above: Solution
) -> tuple[Solution, Solution]:
    """One sample's bounds, with the failures at the surface that have a closed form."""
    if exact := load_edge_failure(domain, soil):
        return exact, exact
    if below.factor == 0 and above.factor > 0 and bursts(domain, soil):
        return below, Solution(0.0, (0.0, LOWEST), above.trials, above.iterations)
    return below, capped_at_load_edges(domain, soil, above)


def lower_bounds(domain: Domain, soils: Batch, search: Search) -> list[Solution]:
    return LowerBound(domain, search).solve(soils, mechanisms=True, warm=False)


def upper_bounds(domain: Domain, soils: Batch, search: Search) -> list[Solution]:
    model = UpperBound(domain, search)
    solutions = model.solve(soils, mechanisms=True, warm=False)
    if domain.restriction.min_depth:  # it excludes slips at the surface
        return solutions
    for row in range(soils.count):
        for sliding in model.ways(soils, row):
            slip, own = SurfaceSlips(domain, soils.sample(row), sliding).weakest(), solutions[row]
            if slip and slip.bracket[1] < own.bracket[1]:
                solutions[row] = replace(
                    slip, trials=own.trials, iterations=own.iterations, flow=own.flow
                )
    return solutions


def _refined(
    found: Bounded, weights: Floats | float, tolerance: float, limit: int, max_growth: float | None
) -> Domain | None:
    if not (gaps := _measure(found, weights)).any():
        return None
    metric = band_metric(found.domain, found.above)
    if max_growth is None:
        return bisected_once(found.domain, gaps, limit, metric)
    needed = ((weights * found.last.widths).mean() / tolerance) ** GROWTH_POWER
    count = round(found.last.elements * float(np.clip(needed, MIN_GROWTH, max_growth)))
    return bisected_to(found.domain, gaps, min(count, limit), metric)


def _rests(found: Bounded) -> bool:
    widths = [step.widths.mean() for step in found.steps[-2:]]
    return len(widths) == 2 and bool(widths[1] > RESTING_SHARE * widths[0])


def _measure(found: Bounded, weights: Floats | float) -> Floats:
    """Each triangle's share of the gap: the lower bound's slack times the upper bound's flow."""
    total = np.zeros(len(found.domain.mesh))
    shares = weights * np.minimum(found.last.widths, 0.2)
    for below, above, weight in zip(found.below, found.above, shares, strict=True):
        if below.dissipation is not None:
            total += weight * OWN_DISSIPATION * below.dissipation
        # Under a slip's exact cap, the upper bound's mechanism matters only once the lower rests.
        is_idle = above.is_surface_slip and not _rests(found)
        if below.slack is not None and above.flow is not None and not is_idle:
            gap = np.maximum((below.slack * above.flow).sum(axis=(1, 2)), 0)
            if below.links and above.links:
                gap += link_gaps(below.links, above.links, len(gap))
            total += weight * gap / (gap.sum() or 1)
    return total
