"""A study as a limit state, with a tally of what its solves found."""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from slopewise.arrays import Floats
from slopewise.studies.runs import Run
from slopewise.studies.solvers.protocol import Rows, Solver
from slopewise.variables import Variables

if TYPE_CHECKING:
    from slopewise.reliability.stratification import Stratum

NEAR_FAILURE = 0.01  # margin
# A likely failure's |u|^2 is within this many deviations of its mean, plus the second number.
WIDE_DEVIATIONS, FAILURE_RADIUS_SQUARED = 6, 40


class Whole(NamedTuple):
    """The study's own variables, for a solver whose samples are those of one stratum of them.

    The store gets the normals of the whole, so that they replay.
    """

    variables: Variables
    stratum: "Stratum"


class StudyLimitState:
    """The limit state of a run. It counts what went on in the solves, stored ones included."""

    def __init__(
        self,
        run: Run,
        solver: Solver,
        name: str = "",
        gradients: bool = False,
        only_near_failure: bool = False,
        part_of: Whole | None = None,
    ) -> None:
        """`gradients` asks for them, if the solver gives any. The importance map needs few."""
        self._entries = solver.inputs if gradients else None
        self._stratum, chunk = part_of and part_of.stratum, solver.chunk
        solver = solver.on_variables(part_of.variables) if part_of else solver
        gradients = self._entries is not None
        self.columns, width = solver.columns(gradients), 1 + sum(solver.columns(gradients))
        rows, widths = partial(solver.rows, with_gradients=gradients), None
        if gradients and only_near_failure:
            rows, widths = partial(_near_failure, solver), (width - self.columns.gradient, width)
        self._solve = run.wrap(rows, name, chunk, widths)
        self.threads = run.threads
        self.solves = self.fell_back = 0
        self.clipped = np.zeros(self.columns.clipped, dtype=int)
        self.importance = np.zeros(self.columns.gradient)

    def __call__(self, u: Floats) -> Floats:
        rows = self._tally(u)
        return rows.modes if self.columns.modes else rows.margin

    def with_entry_gradient(self, u: Floats) -> tuple[Floats, Floats]:
        rows = self._tally(u)
        return rows.margin, rows.gradient

    def with_gradient(self, u: Floats) -> tuple[Floats, Floats]:
        assert self._entries
        margin, gradient = self.with_entry_gradient(u)
        return margin, self._entries.pullback(u, gradient)

    def _tally(self, u: Floats) -> Rows:
        rows = self.columns.split(self._solve(self._stratum(u) if self._stratum else u))
        self.solves += len(u)
        self.clipped += np.count_nonzero(rows.clipped, axis=0)
        self.fell_back += int(rows.fell_back.sum())
        if self._entries:
            # Solves drawn at a wider scatter say nothing of how the slope is likely to fail.
            usual = u.shape[1] + WIDE_DEVIATIONS * np.sqrt(2 * u.shape[1]) + FAILURE_RADIUS_SQUARED
            near = ((u * u).sum(axis=1) < usual) & (rows.margin < NEAR_FAILURE)
            self.importance += (rows.gradient[near] * self._entries(u[near])).sum(axis=0)
        return rows


def _near_failure(solver: Solver, u: Floats) -> Floats:
    rows = solver.columns(True).split(table := solver.rows(u, True))
    rows.gradient[rows.margin >= NEAR_FAILURE] = 0
    return table
