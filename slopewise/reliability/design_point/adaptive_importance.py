"""Adaptive importance sampling: a paraboloid at the design point, opened shell by shell."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtr, ndtri, softmax

from slopewise.arrays import Floats, Ints
from slopewise.notices import notices
from slopewise.reliability.design_point.finite_differences import Derivatives, Gradient
from slopewise.reliability.design_point.hlrf import LocalDesignPoint
from slopewise.reliability.design_point.importance_sampling import weighted_estimate
from slopewise.reliability.design_point.multiple_points import find_design_points
from slopewise.reliability.estimate import Estimate
from slopewise.reliability.fault_tree import FaultTree
from slopewise.reliability.limit_state import Announce, LimitState, Model, between, whole_number
from slopewise.reliability.weighted_samples import Record, Samples

GROWTH = 1.5
MOST_SHELLS = 40
MINOR_SHELL = 0.002
MOST_TOP_UP = 100
RADII = 2000


class Paraboloids:
    """The nested regions v_n > beta - opening (r^2 + 1/4), with r the distance from the axis.

    A region is held as its probability on each of a fine grid of radii, since r^2 is chi-squared.
    The quarter moves the apex in a little, so that a design point set too far out does no harm.
    """

    def __init__(self, point: LocalDesignPoint) -> None:
        self.point = point
        freedom = len(point.u) - 1
        edges = np.linspace(max(math.sqrt(freedom) - 9, 0), math.sqrt(freedom) + 12, RADII + 1)
        self.radii = (edges[1:] + edges[:-1]) / 2 if freedom else np.zeros(1)
        logs = (freedom - 1) * np.log(self.radii) - self.radii**2 / 2 if freedom else np.zeros(1)
        self.mass = softmax(logs)

    def region(self, opening: float) -> Floats:
        if self.point.side < 0:
            return np.ones(len(self.radii))
        return ndtr(opening * (self.radii**2 + 0.25) - self.point.distance)

    def holding(self, probability: float) -> Floats:
        from scipy.optimize import brentq

        if probability > 0.9:
            return np.ones(len(self.radii))
        return self.region(brentq(lambda x: self.mass @ self.region(x) - probability, 0, 200))

    def draw(self, model: Model, count: int, inner: Floats, outer: Floats) -> Floats:
        """Standard normal points, restricted to the shell between two regions."""
        chances, axis = self.mass * (outer - inner), self.point.outward
        cells = model.rng.choice(len(chances), count, p=chances / chances.sum())
        tail = outer[cells] - model.rng.random(count) * (outer - inner)[cells]
        u = model.rng.standard_normal((count, len(axis)))
        u -= np.outer(u @ axis, axis)
        u *= (self.radii[cells] / np.maximum(np.linalg.norm(u, axis=1), 1e-300))[:, None]
        u -= np.outer(ndtri(np.clip(tail, 1e-320, 1 - 1e-16)), axis)
        return u


@dataclass(eq=False)
class _Shell:
    regions: Paraboloids
    inner: Floats
    outer: Floats
    draws: int = 0
    failures: int = 0
    rows: list[Ints] = field(default_factory=list)

    @property
    def probability(self) -> float:
        return float(self.regions.mass @ (self.outer - self.inner))

    @property
    def failing(self) -> float:
        return self.probability * self.failures / self.draws


class _Strata:
    """The shells of every design point. Each point answers for the space where it is foremost."""

    def __init__(self, model: Model, points: list[LocalDesignPoint]) -> None:
        self.model, self.points = model, points
        self.shells: list[_Shell] = []
        self._record = Record(model.dimension, model.seed)

    def open(self, point: LocalDesignPoint, count: int) -> bool:
        """Add shells until two running hold next to no failure. Say whether that was reached."""
        regions = Paraboloids(point)
        shell = _Shell(regions, np.zeros(len(regions.radii)), regions.region(0.0))
        first, minor = shell.probability, 0
        for _ in range(MOST_SHELLS):
            self.shells.append(shell)
            self.sample(shell, max(math.ceil(count * min(shell.probability / first, 1)), 8))
            total = sum(each.failing for each in self.shells)
            minor = minor + 1 if total > 0 and shell.failing <= MINOR_SHELL * total else 0
            if minor == 2 or shell.outer.min() == 1:
                return True
            wider = regions.holding(GROWTH * float(regions.mass @ shell.outer))
            shell = _Shell(regions, shell.outer, np.maximum(wider, shell.outer))
        return False

    def sample(self, shell: _Shell, count: int) -> None:
        self.model.announce(f"Shell {self.shells.index(shell) + 1}", count)
        shell.draws += count
        for block in self.model.blocks(count):
            u = shell.regions.draw(self.model, block.stop - block.start, shell.inner, shell.outer)
            foremost = np.argmax([u @ p.outward - p.distance for p in self.points], axis=0)
            u = u[foremost == self.points.index(shell.regions.point)]
            if len(u):
                table = self.model(u)
                shell.rows.append(self._record.add(u, table))
                shell.failures += int(np.sum(table[:, 0] < 0))

    def samples(self) -> Samples:
        stratum = np.empty(self._record.count, dtype=int)
        for number, shell in enumerate(self.shells):
            for rows in shell.rows:
                stratum[rows] = number
        weights = np.array([shell.probability / shell.draws for shell in self.shells])
        draws = tuple(shell.draws for shell in self.shells)
        return self._record.samples(weights[stratum], draws=draws, stratum=stratum, reach=0.0)


def adaptive_importance(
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
    target_cov: float | None = None,
) -> Estimate:
    """Sample only beyond the design point, then in ever wider shells (Wu 1994).

    The first region is FORM's half-space, with `samples` points. Each shell adds half as much
    probability again, with points in proportion up to `samples`, until two shells running add
    nothing. Pf is the sum of each shell's probability times its failed share. Failures beyond the
    last shell are missed.

    Parameters
    ----------
    limit_state : callable
        From standard normals of shape (n, dimension) to margins of shape (n,) or (n, modes).
        A margin below zero is a failure.
    dimension : int
        The number of standard normals in one sample.
    samples : int, default 2000
        The samples in the first region, and the most in a shell.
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
    target_cov : float, optional
        Add samples to every shell until the coefficient of variation is this small.

    Returns
    -------
    Estimate
        `probability_of_failure`, its 95% `interval`, `converged`, `warnings`, the count of
        solves as `evaluations`, and the weighted `samples`.
    """
    model = Model(limit_state, dimension, seed, announce, mode_names, system)
    count = whole_number("samples", samples, 8)
    if target_cov is not None:
        between("target_cov", target_cov, 0, 1)
    found = find_design_points(Derivatives(model, gradient, noise))
    points = found.points if found.points[0].side > 0 else found.points[:1]
    strata, warnings = _Strata(model, points), []
    roots = np.sqrt([ndtr(-point.distance) for point in points])
    closed = [
        strata.open(p, math.ceil(count * s))
        for p, s in zip(points, roots / roots.sum(), strict=True)
    ]
    if not all(closed):
        warnings += notices("few-samples")(
            f"Failures were still appearing after {MOST_SHELLS} shells, so the probability may be "
            "too low. Use subset simulation."
        )
    drawn = strata.samples()
    if target_cov is not None and target_cov < (cov := drawn.cov(drawn.g < 0)) < math.inf:
        factor = 1.1 * (cov / target_cov) ** 2
        if factor > MOST_TOP_UP:
            warnings += notices("few-samples")(
                f"target_cov needs over {MOST_TOP_UP} times the samples. Raise samples."
            )
        for shell in strata.shells:
            strata.sample(shell, math.ceil(shell.draws * (min(factor, MOST_TOP_UP) - 1)))
        drawn = strata.samples()
    return weighted_estimate(model, "adaptive-importance", drawn, found, warnings)
