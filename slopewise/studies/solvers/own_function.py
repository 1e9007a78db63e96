"""A user's own function, as a solver."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.studies.model.own_model import OwnModel
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.solvers.protocol import Columns, Solver

# Samples in one call. A costly function gets few, so that progress and the store keep up.
COSTLY_CHUNK, CHEAP_CHUNK = 4, 4096


@dataclass(frozen=True, eq=False)
class OwnSolver(Solver):
    slope: OwnModel
    name = "own"
    subject = "a function of your own"

    @property
    def chunk(self) -> tuple[int, int]:
        return 1, COSTLY_CHUNK if self.is_costly else CHEAP_CHUNK

    @property
    def is_costly(self) -> bool:
        return self.slope.is_costly

    @property
    def hints(self) -> dict[str, Any]:
        return {"mode_names": self.slope.mode_names or None}

    def columns(self, with_gradients: bool) -> Columns:
        return Columns(len(self.slope.mode_names), len(self.slope.variables), 0, 0)

    def rows(self, u: Floats, with_gradients: bool) -> Floats:
        margins, columns = self.slope.limit_state(u), self.columns(False)
        never_clipped = np.zeros((len(u), columns.clipped))
        return np.column_stack([margins.min(axis=1), margins[:, : columns.modes], never_clipped])

    def at_mean(self) -> FactorResult:
        raise InputError("A function of your own gives margins, and no factor of safety.")

    def sample(self, u: Floats) -> FactorResult:
        return self.at_mean()
