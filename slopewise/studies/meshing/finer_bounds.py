"""Typical failures of a probability, each between strict bounds on a finer mesh."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from slopewise import job
from slopewise.arrays import Floats, Ints
from slopewise.reliability.model_change import SolvedFailures
from slopewise.studies.meshing.shared_mesh import GROUP, SharedMesh
from slopewise.studies.run_setup import RunSetup
from slopewise.studies.solvers.bounds import BoundSolver, with_allowances
from slopewise.studies.solvers.protocol import margin_of

ROUND = 2 * GROUP  # failures that are bounded together
SHORT_ROUND = GROUP  # of alike ones, or on a mesh that has served another point of a sweep
LINE_GROUP = 4  # samples that share a level of water or a dip, so that a round has several
FINE_TRIANGLES, LEAST_LIMIT = 3.0, 4000  # the most: in multiples of the shared mesh's, or a count
# Bounds that are still this many tolerances apart may take all the triangles that are allowed.
TOO_WIDE = 3

_SAMPLE = np.dtype(
    [(name, float) for name in ("margin", "shared", "lower", "upper", "elements", "solves")]
)


@dataclass(frozen=True, eq=False)
class FinerBounds:
    """Each failure's factor on the shared mesh, and its bounds, all over its model factor."""

    failures: SolvedFailures
    rows: Ints  # their places among all the failures
    shared: Floats
    lower: Floats
    upper: Floats
    elements: int
    solves: int


def bounded_in_rounds(
    failures: SolvedFailures,
    weights: Floats,
    shared: SharedMesh,
    setup: RunSetup,
    name: str,
    *,
    is_short: bool = False,
    are_solved: bool = True,
) -> Iterator[FinerBounds]:
    """The bounds of more and more of the failures. Every mechanism is among the first.

    Unless they `are_solved` on this shared mesh, their factors there are found too.
    """
    solver = shared.solver
    solver.model.free_engines()  # the finer meshes set the peak of memory
    length = SHORT_ROUND if is_short or shared.is_adopted else ROUND
    rounds = list(_rounds(failures, solver, length))
    threads = max(setup.run.threads // len(rounds[0]), 1)  # for each group
    are_solved &= not solver.following.moving_lines  # those move each sample to its group's lines
    bound = partial(_bound_groups, replace(solver, threads=threads), are_solved)
    solve = setup.run.wrap(bound, name, (1, 1))
    table = np.column_stack([failures.u, failures.factors, weights])
    rows, results = np.empty(0, dtype=int), np.empty(0, _SAMPLE)
    for groups in rounds:
        job.stage("Bounding failures on finer meshes", len(groups))
        inputs = table[groups].reshape(len(groups), -1)
        rows = np.r_[rows, groups.ravel()]
        results = np.r_[results, solve(inputs).view(_SAMPLE).ravel()]
        yield FinerBounds(
            failures.take(rows),
            rows,
            shared=results["shared"],
            lower=results["lower"],
            upper=results["upper"],
            elements=int(results["elements"].max()),
            solves=round(results["solves"].sum()),
        )


def _rounds(failures: SolvedFailures, solver: BoundSolver, length: int) -> Iterator[Ints]:
    """(groups, samples) of rows. A group has failures that are alike, so that one mesh suits it."""
    labels, likeness, size = failures.mechanisms, failures.mechanisms * 1.0, GROUP
    if moving := solver.following.moving_lines:
        likeness, size = solver.slope.variables.values(failures.u)[moving[0]], LINE_GROUP
    counts, turns = np.bincount(labels)[labels], np.zeros(len(labels))
    for label in np.unique(labels):
        count = np.count_nonzero(labels == label)  # they are in order of depth, so interleave them
        turns[labels == label] = np.argsort(np.argsort(np.arange(count) % 2, kind="stable")) / count
    order = np.lexsort((-counts, turns))
    for start in range(0, len(order), length):
        rows = order[start : start + length]
        groups = -(-len(rows) // size)
        rows = rows[: len(rows) // groups * groups]
        yield rows[np.argsort(likeness[rows], kind="stable")].reshape(groups, -1)


def _bound_groups(solver: BoundSolver, are_solved: bool, groups: Floats) -> Floats:
    """Each row holds a group's normals, factors and weights, and gets a `_SAMPLE` for each."""
    rows = []
    with job.branched():
        for group in groups.reshape(len(groups), -1, solver.slope.variables.dimension + 2):
            shared = group[:, -2] if are_solved else None
            rows.append(_bound_group(solver, group[:, :-2], shared, group[:, -1]).view(float))
    return np.array(rows)


def _bound_group(
    solver: BoundSolver, u: Floats, shared: Floats | None, weights: Floats
) -> np.ndarray:
    soils, model_factors = solver.following.alike(u), solver.slope.model_factors(u)
    domain = solver.following.for_samples(soils, solver.shared)
    limit = max(round(FINE_TRIANGLES * len(solver.domain.mesh)), 2 * len(domain.mesh), LEAST_LIMIT)
    found = solver.refined(domain, soils, solver.tolerance, limit, FINE_TRIANGLES, weights)
    if (weights * found.last.widths).mean() > TOO_WIDE * solver.tolerance:
        found = solver.refined_further(found, soils, weights)
    solves = found.solved / len(u)
    if shared is None:
        shared, solves = solver.factors(soils) / model_factors, solves + 1
    result = np.zeros(len(u), _SAMPLE)
    result["lower"], result["upper"] = np.array(with_allowances(found)) / model_factors
    result["shared"], result["margin"] = shared, margin_of(result["lower"])
    result["elements"], result["solves"] = found.last.elements, solves
    return result
