"""A study as a limit state: the function that workers solve, and the tally of what they find."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from slopewise.arrays import Floats
from slopewise.studies.runs import Run
from slopewise.studies.slopes.solver_inputs import SoilInputs
from slopewise.studies.solvers import FiniteElementSolver, Solver

if TYPE_CHECKING:
    from slopewise.studies.slopes.rock import RockSlope


class Columns(NamedTuple):
    """How many columns of each kind follow a solved row's first, the system's margin.

    Stored runs hold these rows, so their layout is part of the store's format.
    """

    modes: int
    clipped: int  # one for each variable
    fell_back: int
    gradient: int  # dFS/d(entries)

    def split(self, rows: Floats) -> list[Floats]:
        return np.split(rows, np.cumsum([1, *self])[:-1], axis=1)


@dataclass(frozen=True, eq=False)
class SoilRows:
    solver: Solver
    with_gradients: bool = False

    @property
    def columns(self) -> Columns:
        variables = self.solver.slope.variables
        return Columns(0, len(variables), 1, variables.dimension * self.with_gradients)

    def __call__(self, u: Floats) -> Floats:
        rows = np.zeros((len(u), 1 + sum(self.columns)))
        margin, _, clipped, fell_back, gradient = self.columns.split(rows)
        soils, clipped[:] = self.solver.slope.soils_and_clipped(u)
        if not isinstance(self.solver, FiniteElementSolver):
            margin[:, 0] = self.solver.factors(soils) - 1
            return rows
        entries = SoilInputs(self.solver.slope)
        for i, solution in enumerate(self.solver.model.solve(soils, gradients=self.with_gradients)):
            margin[i], fell_back[i] = solution.factor - 1, solution.fell_back
            if self.with_gradients:
                gradient[i] = entries.gradient(solution.gradient)
        return rows


@dataclass(frozen=True, eq=False)
class RockRows:
    slope: "RockSlope"

    @property
    def columns(self) -> Columns:
        return Columns(len(self.slope.mode_names), len(self.slope.variables), 0, 0)

    def __call__(self, u: Floats) -> Floats:
        modes = self.slope.limit_state(u)
        return np.column_stack([modes.min(axis=1), modes, self.slope.clipped(u)])


class StudyLimitState:
    """The limit state of a run. It counts what went on in the solves, stored ones included."""

    def __init__(self, run: Run, rows: SoilRows | RockRows, name: str = "") -> None:
        self.columns = rows.columns
        chunk = rows.solver.chunk if isinstance(rows, SoilRows) else (1024, 16384)
        self._solve = run.wrap(rows, name, chunk)
        self._entries = SoilInputs(rows.solver.slope) if isinstance(rows, SoilRows) else None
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
        if self._entries and self.columns.gradient:
            # Solves drawn at a wider scatter say nothing of how the slope is likely to fail.
            dimension = u.shape[1]
            likely = (u * u).sum(axis=1) < dimension + 6 * np.sqrt(2 * dimension) + 40
            near = likely & (margin[:, 0] < 0.01)
            self.importance += (gradient[near] * self._entries(u[near])).sum(axis=0)
        return parts
