"""The mesh error of a probability that is given observed outcomes.

Typical failures are bounded on finer meshes in every case. Each gives one ratio of factors for each
case, and the run's samples, scaled by those ratios, give both probabilities again.

The cases err alike, and a survived load leaves a band so thin that the worst of each bound would
close it. So the truth is taken to lie anywhere in the gap, but at a like place in every case. That
is an assumption, and these ends are not strict.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slopewise.arrays import Floats
from slopewise.reliability import Estimate
from slopewise.reliability.model_change import Change, SolvedFailures
from slopewise.reliability.updating.event_sampling import Event
from slopewise.reliability.updating.outcomes import Outcomes
from slopewise.reliability.weighted_samples import Samples
from slopewise.studies.meshing.finer_bounds import FinerBounds, bounded_in_rounds
from slopewise.studies.meshing.mesh_correction import MeshCorrection
from slopewise.studies.meshing.shared_mesh import SharedMesh, width_weights
from slopewise.studies.run_setup import RunSetup

# How far the place in the gap may differ between two cases: on one shared mesh, and on two.
ON_ONE_MESH, ON_TWO_MESHES = 0.15, 0.35
# Factors that differ by less than this on one mesh err more alike, in proportion, down to a share.
ALIKE, LEAST_SHARE = 0.03, 0.2
NEAR = 4.0  # times the largest change of a factor: no other margin can change its sign
RATIOS = (0.05, 20.0)
ENOUGH, MOST_SHIFTS = 1500, 9  # samples in an event, and the common factors that make up for fewer
SMOOTHING, MOST_SMOOTHING = 0.15, 0.02  # in standard deviations, and of the factor


@dataclass(frozen=True, eq=False)
class JointCorrection(MeshCorrection):
    """`found` is the probability given the observations, and `finer` is of the study's own case."""

    others: Sequence[FinerBounds]
    outcomes: Outcomes
    both: Samples
    observed: Samples
    difference: float

    @property
    def ratios(self) -> Floats:
        """Of each case: the middle of the gap, over the factor on the shared mesh."""
        return np.exp(np.log(self._ratios(np.array(0.5))).mean(axis=0))

    @property
    def observed_change(self) -> float:
        """The factor on the probability of the observations."""
        ratios = self._ratios(np.array(0.5))
        return self._shifted(self.observed, self.outcomes.observed, ratios)[0].mean()

    @cached_property
    def _changes(self) -> list[Change]:
        apart = np.r_[1, -np.ones(len(self.others))] * self.difference / 2
        middle, *ends = map(
            self._change, (0.5 + 0 * apart, 0 * apart, 1 + 0 * apart, 0.5 + apart, 0.5 - apart)
        )
        ends = sorted([middle, *ends], key=lambda each: each.factor)
        return [ends[0], middle, ends[-1]]

    def _ratios(self, places: Floats) -> Floats:
        """(failures, cases), at these places in each case's gap."""
        cases = [self.finer, *self.others]
        rows = [int(row) for row in self.finer.rows if all(row in each.rows for each in cases)]
        lower, upper = np.ones((2, len(rows), len(cases)))
        for case, each in enumerate(cases):
            order = [list(each.rows).index(row) for row in rows]
            for ratio, bound in ((lower, each.lower), (upper, each.upper)):
                np.divide(
                    bound[order],
                    each.shared[order],
                    out=ratio[:, case],
                    where=each.shared[order] > 0,
                )
        return np.clip(lower, *RATIOS) ** (1 - places) * np.clip(upper, *RATIOS) ** places

    def _change(self, places: Floats) -> Change:
        ratios = self._ratios(places)
        above, first = self._shifted(self.both, self.outcomes.both, ratios)
        below, second = self._shifted(self.observed, self.outcomes.observed, ratios)
        if not above.any() or not below.any():
            return Change(0.0, 0.0, 0.0)
        scatter = np.std(above / above.mean() - below / below.mean()) / math.sqrt(
            max(len(above) - 1, 1)
        )
        return Change(float(above.mean() / below.mean()), float(scatter), math.sqrt(first + second))

    def _shifted(self, samples: Samples, event: Event, ratios: Floats) -> tuple[Floats, float]:
        """The event's new probability over its old at each row of ratios, and the sampling variance
        of the logarithm of their mean.
        """
        count = min(math.ceil(ENOUGH / (np.count_nonzero(samples.g < 0) or 1)), MOST_SHIFTS)
        shifts = np.exp(self._smoothing * (2 * np.arange(count) + 1 - count) / count)
        reach = NEAR * (self._smoothing + np.abs(np.log(ratios)).max())
        is_near = np.abs(samples.g) <= reach
        near = samples.modes[is_near]

        def inside(row: Floats | float) -> Floats:
            shares = (samples.g < 0).astype(float)
            scaled = (self.outcomes.scaled(near, row * shift) for shift in shifts)
            shares[is_near] = np.mean([event(table) < 0 for table in scaled], axis=0)
            return shares

        shares = np.array([inside(row) for row in ratios])
        was, now = samples.weight * inside(1.0), samples.weight * shares.mean(axis=0)
        terms = now / (now.sum() or 1) - was / was.sum()
        return shares @ samples.weight / was.sum(), samples.variance(np.arange(len(terms)), terms)

    @cached_property
    def _smoothing(self) -> float:
        """A thin band holds few samples. So it is counted at several nearby common factors."""
        margins, weights = np.minimum(self.both.modes[:, 0], 1), self.both.weight
        spread = math.sqrt(np.cov(margins, aweights=weights, ddof=0))
        return min(SMOOTHING * spread, MOST_SMOOTHING)


def joint_correction(
    found: Estimate,
    events: tuple[Samples, Samples],
    outcomes: Outcomes,
    failures: SolvedFailures,
    meshes: Sequence[SharedMesh],
    is_one_mesh: bool,
    setup: RunSetup,
    name: str,
) -> JointCorrection:
    """`events` are the samples of failure with the observations, and of the observations."""
    weights = width_weights(found, failures)
    difference = ON_ONE_MESH * _unlikeness(events[0], outcomes) if is_one_mesh else ON_TWO_MESHES
    rounds = (
        bounded_in_rounds(failures, weights, each, setup, f"{name} {case}", are_solved=False)
        for case, each in enumerate(meshes)
    )
    for finer, *others in zip(*rounds, strict=False):
        finer = replace(finer, solves=finer.solves + sum(each.solves for each in others))
        correction = JointCorrection(found, finer, others, outcomes, *events, difference)
        if correction.is_precise:
            break
    return correction


def _unlikeness(both: Samples, outcomes: Outcomes) -> float:
    failed = both.g < 0
    margins = both.modes[failed, : outcomes.cases]
    apart = np.abs(margins[:, 1:] - margins[:, :1]).max(axis=1)
    return float(np.clip(np.average(apart, weights=both.weight[failed]) / ALIKE, LEAST_SHARE, 1))
