"""A study as a limit state, with a tally of what its solves found."""

from functools import partial

import numpy as np

from slopewise.arrays import Floats
from slopewise.studies.runs import Run
from slopewise.studies.solvers import Solver

NEAR_FAILURE = 0.01  # margin


class StudyLimitState:
    """The limit state of a run. It counts what went on in the solves, stored ones included."""

    def __init__(
        self,
        run: Run,
        solver: Solver,
        name: str = "",
        gradients: bool = False,
        only_near_failure: bool = False,
    ) -> None:
        """`gradients` asks for them, if the solver gives any. The importance map needs few."""
        self._entries = solver.inputs if gradients else None
        gradients = self._entries is not None
        self.columns, width = solver.columns(gradients), 1 + sum(solver.columns(gradients))
        rows, widths = partial(solver.rows, with_gradients=gradients), None
        if gradients and only_near_failure:
            rows, widths = partial(_near_failure, solver), (width - self.columns.gradient, width)
        self._solve = run.wrap(rows, name, solver.chunk, widths)
        self.threads = run.threads
        self.solves = self.fell_back = 0
        self.clipped = np.zeros(self.columns.clipped, dtype=int)
        self.importance = np.zeros(self.columns.gradient)

    def __call__(self, u: Floats) -> Floats:
        margin, modes, *_ = self._tally(u)
        return modes if self.columns.modes else margin[:, 0]

    def with_entry_gradient(self, u: Floats) -> tuple[Floats, Floats]:
        margin, *_, gradient = self._tally(u)
        return margin[:, 0], gradient

    def with_gradient(self, u: Floats) -> tuple[Floats, Floats]:
        assert self._entries
        margin, gradient = self.with_entry_gradient(u)
        return margin, self._entries.pullback(u, gradient)

    def _tally(self, u: Floats) -> list[Floats]:
        parts = margin, _, clipped, fell_back, gradient = self.columns.split(self._solve(u))
        self.solves += len(u)
        self.clipped += np.count_nonzero(clipped, axis=0)
        self.fell_back += int(fell_back.sum())
        if self._entries:
            # Solves drawn at a wider scatter say nothing of how the slope is likely to fail.
            dimension = u.shape[1]
            likely = (u * u).sum(axis=1) < dimension + 6 * np.sqrt(2 * dimension) + 40
            near = likely & (margin[:, 0] < NEAR_FAILURE)
            self.importance += (gradient[near] * self._entries(u[near])).sum(axis=0)
        return parts


def _near_failure(solver: Solver, u: Floats) -> Floats:
    rows = solver.rows(u, True)
    margin, *_, gradient = solver.columns(True).split(rows)
    gradient[margin[:, 0] >= NEAR_FAILURE] = 0
    return rows
