"""Correct a probability for the error of its shared mesh, by bounding a few failures more closely.

A typical failing sample has the factor F on the shared mesh, and the best estimate r F on a finer
one. If every sample had that ratio, the reliability index would move by s ln(r), where s is the
slope of the index against the logarithm of the factor. So the corrected probability is

    Pf = mean over the samples of Phi(-beta - s ln(r))

Its doubt has two parts: the scatter of r, and where the truth lies between the finer bounds.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.reliability import Estimate
from slopewise.studies.analyses.mesh_error import MeshError
from slopewise.studies.analyses.run_setup import RunSetup
from slopewise.studies.analyses.shared_mesh import GROUP, SharedMesh
from slopewise.studies.analyses.typical_failures import typical_failures
from slopewise.studies.runs import Progress
from slopewise.studies.runs.replay import FINER
from slopewise.studies.solvers.bounds import BoundSolver

ROUNDS = 3  # of two groups each, until the scatter is within the target, or is the lesser error
TARGET_COV, LARGEST_COV, LARGEST_CORRECTION = 0.07, 0.3, 3.0
PLACE_STD = 0.12  # of the truth's place between the bounds, as a share of their gap
FINE_TRIANGLES = 3.75  # at most, in multiples of the shared mesh's
ENOUGH_FAILURES = 30


@dataclass(frozen=True, eq=False)
class FinerSolves:
    """The lower and upper bounds and the best estimate of each sample, over its shared factor."""

    lower: Floats
    upper: Floats
    best: Floats
    elements: int
    solves: int

    @classmethod
    def of(cls, rows: Floats) -> "FinerSolves":
        shared, lower, upper, best = np.hstack(list(rows[:, 3:].reshape(len(rows), 4, -1)))
        # A sample that cannot stand on the shared mesh has no ratio.
        fair = (shared > 0) & (lower > 0) & np.isfinite(upper)
        lower, upper, best = (each[fair] / shared[fair] for each in (lower, upper, best))
        return cls(lower, upper, best, int(rows[:, 1].max()), int(rows[:, 2].sum()))


def bound_groups(solver: BoundSolver, groups: Floats) -> Floats:
    """Each row holds the normals of a group, whose samples share one finer mesh.

    The outputs are the mean margin, the triangles and the solves; then for each sample its factor
    on the shared mesh, its lower bound, its upper bound and its best estimate.
    """
    rows = []
    for u in groups.reshape(len(groups), -1, solver.slope.variables.dimension):
        limit = round(FINE_TRIANGLES * len(solver.domain.mesh))
        found = solver.bounded(solver.slope.soils(u), solver.tolerance, limit, FINE_TRIANGLES)
        shared, last = solver.calibration * found.steps[0].lower, found.last
        head = [found.estimates.mean() - 1, last.elements, found.solved]
        rows.append(np.r_[head, shared, last.lower, last.upper, found.estimates])
    return np.array(rows)


def correct_for_mesh(
    found: Estimate, shared: SharedMesh, setup: RunSetup, progress: Progress, name: str
) -> tuple[Estimate, MeshError]:
    """The corrected estimate, whose interval includes the mesh, and each part of its error."""
    failures = typical_failures(found, 2 * GROUP * ROUNDS)
    slope = _index_slope(found, shared.pilot)
    error = MeshError(
        refinement=shared.refinement,
        probability_without_it=found.probability_of_failure,
        solves=shared.solves,
    )
    if found.cov is not None:
        surrogate = min(found.surrogate_cov, found.cov)
        error = replace(error, sampling=math.sqrt(found.cov**2 - surrogate**2), surrogate=surrogate)
    if slope is None or not len(failures) or not 0 < found.probability_of_failure < 1:
        return _uncorrected(found, shared), error

    def probabilities(ratios: Floats) -> Floats:
        return ndtr(-found.reliability_index - slope * np.log(ratios))

    shared.solver.model.free_engines()  # the finer meshes set the peak of memory
    solver, rows = replace(shared.solver, threads=1), np.empty((0, 0))
    solve = setup.run.wrap(partial(bound_groups, solver), f"{name} {FINER}".strip(), (1, 1))
    for groups in _rounds(failures):
        progress.announce("Bounding failures on finer meshes", len(groups))
        rows = np.vstack([rows, solve(groups)]) if rows.size else solve(groups)
        if len((finer := FinerSolves.of(rows)).best) == 0:
            return _uncorrected(found, shared), error
        least, most = (float(probabilities(each).mean()) for each in (finer.upper, finer.lower))
        doubt = PLACE_STD * math.log(most / max(least, 1e-300))
        scatter = _scatter(probabilities(finer.best))
        if scatter <= max(TARGET_COV, math.hypot(doubt, found.cov or 0)):
            break

    value = float(probabilities(finer.best).mean())
    error = replace(
        error,
        probability_without_it=value,
        mesh=math.hypot(scatter, doubt),
        correction=value / found.probability_of_failure,
        bounds=(least, most),
        width=float(np.mean(finer.upper / finer.lower) - 1),
        elements=finer.elements,
        solves=shared.solves + finer.solves,
    )
    reach = math.hypot(stdtrit(max(len(finer.best) - 1, 1), 0.975) * scatter, 1.96 * doubt)
    return _corrected(found, error, reach), error


def _rounds(failures: Floats) -> list[Floats]:
    """Two groups at a time, each spread evenly over the failures. Those are in order of margin."""
    if len(failures) < 4:
        return [failures.reshape(1, -1)]
    size = min(GROUP, len(failures) // 2)
    count = len(failures) // (2 * size) * 2
    rows = np.linspace(0, len(failures) - 1, count * size).round().astype(int).reshape(size, count)
    groups = failures[rows.T].reshape(count, -1)
    return [groups[[k, k + count // 2]] for k in range(count // 2)]


def _scatter(values: Floats) -> float:
    """The c.o.v. of their mean."""
    if len(values) < 2:
        return 0.0
    return float(values.std(ddof=1) / math.sqrt(len(values)) / max(values.mean(), 1e-300))


def _index_slope(found: Estimate, pilot: Estimate | None) -> float | None:
    """Between the factor 1 and that which is undercut a third as often."""
    has_enough = (found.effective_sample_size or 0) >= ENOUGH_FAILURES
    for source in (found, pilot) if has_enough else (pilot, found):
        if source is None or source.samples is None or not 0 < source.probability_of_failure < 1:
            continue
        failing = source.probability_below(0.0).value
        try:
            margin = source.quantile(failing / 3).value
        except InputError:
            continue
        if -1 < margin < 0 and failing < 1:
            return float((ndtri(failing / 3) - ndtri(failing)) / math.log1p(margin))
    return None


def _uncorrected(found: Estimate, shared: SharedMesh) -> Estimate:
    if not 0 < found.probability_of_failure < 0.999:
        return found
    warning = (
        "The failing samples do not show how the probability depends on the factor, so the "
        "interval leaves out the mesh error. The factors on this mesh are within "
        f"{shared.refinement.mesh_error:.1%} of the true ones."
    )
    return replace(found, warnings=(*found.warnings, warning))


def _corrected(found: Estimate, error: MeshError, reach: float) -> Estimate:
    """`reach` is the logarithm of the factor that the mesh alone would put on the interval."""
    assert error.correction and error.mesh is not None
    factor, before = error.correction, found.probability_of_failure

    def widened(interval: tuple[float, float] | None, value: float) -> tuple[float, float] | None:
        if interval is None or not value:
            return interval
        low, high = interval
        fall = math.hypot(math.log(value / low), reach) if low else math.inf
        rise = math.hypot(math.log(high / value), reach)
        return factor * value * math.exp(-fall), min(factor * value * math.exp(min(rise, 50)), 1.0)

    modes = tuple(
        replace(
            mode,
            probability_of_failure=factor * mode.probability_of_failure,
            interval=widened(mode.interval, mode.probability_of_failure),
        )
        for mode in found.modes
    )
    is_sound = error.mesh <= LARGEST_COV and 1 / LARGEST_CORRECTION <= factor <= LARGEST_CORRECTION
    warning = (
        f"The mesh has not converged: finer meshes change the probability {factor:.2g} times, give "
        f"or take {error.mesh:.0%}. Read the interval rather than the value, or lower "
        "--mesh-tolerance."
    )
    return replace(
        found,
        probability_of_failure=factor * before,
        reliability_index=float(-ndtri(factor * before)),
        interval=widened(found.interval, before),
        cov=None if found.cov is None else math.hypot(found.cov, error.mesh),
        modes=modes,
        samples=found.samples and found.samples.with_probability(factor * before),
        converged=found.converged and is_sound,
        warnings=found.warnings if is_sound else (*found.warnings, warning),
    )
