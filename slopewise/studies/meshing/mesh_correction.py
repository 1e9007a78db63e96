"""From the probability on a shared mesh to that of the true factor, by way of both bounds.

The samples' factors are lower bounds. A few of their failures are bounded again on finer meshes,
which gives one probability by the upper bounds and one by the lower. The truth lies between those
two, so the interval runs from below the first to above the second. The value is that of the middle
of each gap, and nothing else rests on it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri, stdtrit

from slopewise.notices import Notice
from slopewise.reliability import Estimate
from slopewise.reliability.model_change import Change, SolvedFailures, change_of, counted_change
from slopewise.studies.meshing.finer_bounds import ROUND, FinerBounds, bounded_in_rounds
from slopewise.studies.meshing.shared_mesh import DEFAULT_TOLERANCE, SharedMesh, width_weights
from slopewise.studies.results.parts import MeshError
from slopewise.studies.run_setup import RunSetup

FAILURES, LIKELY = 2 * ROUND, 0.05
TARGET_SCATTER, LARGEST_SCATTER = 0.07, 0.15  # of the correction, as a c.o.v.
# In a run that has converged, either bound's probability is within this factor of the value.
LARGEST_GAP = 1.5
# A shared mesh is made again if the finer lower bounds change its probability by more than these.
VALID_CHANGES = (0.25, 2.0)


@dataclass(frozen=True, eq=False)
class MeshCorrection:
    found: Estimate
    finer: FinerBounds

    @property
    def least(self) -> Change:
        return self._changes[0]

    @property
    def middle(self) -> Change:
        return self._changes[1]

    @property
    def most(self) -> Change:
        return self._changes[2]

    @cached_property
    def _changes(self) -> list[Change]:
        """The changes of probability by the upper bounds, the middles of the gaps, and the lower
        bounds.
        """
        finer = self.finer
        models = finer.upper, np.sqrt(finer.lower * np.minimum(finer.upper, 1e3)), finer.lower
        changes = [change_of(self.found, finer.failures, finer.shared, new) for new in models]
        if any(each.is_refuted for each in changes):
            return [counted_change(finer.shared, new) for new in models]
        return changes

    @property
    def is_valid(self) -> bool:
        """Whether the shared mesh's failures are like the true ones."""
        is_near = VALID_CHANGES[0] <= self.most.factor <= VALID_CHANGES[1]
        return is_near and self.most.scatter <= LARGEST_SCATTER

    @property
    def is_precise(self) -> bool:
        """Whether the scatter of the ratios is small, or no longer the largest error."""
        return self.middle.scatter <= max(TARGET_SCATTER, self.found.cov or 0)

    @property
    def is_closed(self) -> bool:
        least, middle, most = self.least.factor, self.middle.factor, self.most.factor
        return most <= LARGEST_GAP * middle and middle <= LARGEST_GAP * least

    def estimate(self) -> Estimate:
        found, value = self.found, self._probability(self.middle)
        modes = tuple(
            replace(
                mode,
                probability_of_failure=min(self.middle.factor * mode.probability_of_failure, 1.0),
                interval=self._interval(mode.probability_of_failure, mode.interval),
            )
            for mode in found.modes
        )
        is_sound = self.is_valid and self.is_closed
        return replace(
            found,
            probability_of_failure=value,
            reliability_index=float(-ndtri(value)),
            interval=self._interval(found.probability_of_failure, found.interval),
            cov=math.hypot(found.cov, self._cov) if found.cov is not None and value else None,
            modes=modes,
            samples=found.samples.moved_to(value) if found.samples and value else None,
            converged=found.converged and is_sound,
            warnings=found.warnings if is_sound else (*found.warnings, self._warning()),
        )

    def error(self, shared: SharedMesh) -> MeshError:
        finer, has_width = self.finer, (self.finer.lower > 0) & np.isfinite(self.finer.upper)
        widths = finer.upper[has_width] / finer.lower[has_width] - 1
        return replace(
            uncorrected_error(self.found, shared),
            probability_without_it=self._probability(self.middle),
            mesh=self._cov,
            correction=self.middle.factor,
            bounds=(self._probability(self.least), self._probability(self.most)),
            width=float(widths.mean()) if len(widths) else None,
            elements=finer.elements,
            solves=shared.solves + finer.solves,
        )

    @property
    def _cov(self) -> float:
        """The c.o.v., as if the truth were uniformly distributed between the two probabilities."""
        middle = self.middle
        gap = (self.most.factor - self.least.factor) / (middle.factor or 1)
        return math.hypot(middle.scatter, middle.sampling, gap / math.sqrt(12))

    def _probability(self, change: Change) -> float:
        return min(change.factor * self.found.probability_of_failure, 1.0)

    def _interval(
        self, value: float, interval: tuple[float, float] | None
    ) -> tuple[float, float] | None:
        """Each end has its own bound's probability, and the random errors of that."""
        if interval is None or not value:
            return interval
        student = stdtrit(max(len(self.finer.shared) - 1, 1), 0.975)

        def reach(change: Change, own: float) -> float:
            return math.exp(
                min(math.hypot(own, student * change.scatter, 1.96 * change.sampling), 50)
            )

        low, high = interval
        fall = reach(self.least, math.log(value / low)) if low else math.inf
        rise = reach(self.most, math.log(high / value))
        # Where the few failures all prove false, others among them may still be true.
        unseen = 0.0 if self.is_valid else min(3 / len(self.finer.shared), 1) * high
        top = max(value * self.most.factor * rise, unseen)
        return min(value * self.least.factor, 1.0) / fall, min(top, 1.0)

    def _warning(self) -> str:
        least, most = self._probability(self.least), self._probability(self.most)
        reason = (
            f"on {self.finer.elements:,} triangles, the upper bounds give a probability of "
            f"{least:.2g} and the lower bounds {most:.2g}"
        )
        if not self.is_valid:
            reason = (
                f"finer meshes change the probability {self.most.factor:.2g} times, give or take "
                f"{self.most.scatter:.0%}"
            )
        return Notice(
            f"The mesh has not converged: {reason}. Read the interval rather than the value. To "
            "narrow it, lower --mesh-tolerance and allow more triangles with --elements.",
            "mesh",
        )


def failures_needed(found: Estimate, shared: SharedMesh) -> int:
    """The most that may be bounded. A likely failure's probability hardly feels their scatter."""
    return ROUND if shared.is_adopted and found.probability_of_failure > LIKELY else FAILURES


def mesh_correction(
    found: Estimate, failures: SolvedFailures, shared: SharedMesh, setup: RunSetup, name: str
) -> MeshCorrection:
    """More failures are bounded only while the scatter of their ratios is the largest error."""
    is_lenient = shared.is_adopted and shared.solver.tolerance == DEFAULT_TOLERANCE
    weights = width_weights(found, failures, is_lenient)
    for finer in bounded_in_rounds(failures, weights, shared, setup, name):
        correction = MeshCorrection(found, finer)
        if correction.is_precise or correction.most.factor < VALID_CHANGES[0]:
            break
    return correction


def short_correction(
    found: Estimate, failures: SolvedFailures, shared: SharedMesh, setup: RunSetup, name: str
) -> MeshCorrection | None:
    """From one group of the failures, if all have one mechanism and one mesh can follow them."""
    if failures.mechanisms.any() or shared.solver.following.moving_lines:
        return None
    weights = width_weights(found, failures)
    return MeshCorrection(
        found, next(bounded_in_rounds(failures, weights, shared, setup, name, is_short=True))
    )


def uncorrected_error(found: Estimate, shared: SharedMesh) -> MeshError:
    error = MeshError(
        refinement=shared.refinement,
        probability_without_it=found.probability_of_failure,
        solves=shared.solves,
    )
    if found.cov is None:
        return error
    surrogate = min(found.surrogate_cov, found.cov)
    return replace(error, sampling=math.sqrt(found.cov**2 - surrogate**2), surrogate=surrogate)
