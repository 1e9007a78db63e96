"""A rock study, solved in closed form as rigid blocks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.solvers.protocol import Columns, Solver


@dataclass(frozen=True, eq=False)
class RockSolver(Solver):
    slope: Any  # a RockSlope
    name = "rock"
    subject = "a rock slope"
    chunk = (1024, 16384)

    @property
    def hints(self) -> dict[str, Any]:
        return {"mode_names": self.slope.mode_names}

    def columns(self, with_gradients: bool) -> Columns:
        return Columns(len(self.slope.mode_names), len(self.slope.variables), 0, 0)

    def rows(self, u: Floats, with_gradients: bool) -> Floats:
        modes = self.slope.limit_state(u)
        return np.column_stack([modes.min(axis=1), modes, self.slope.clipped(u)])

    def at_mean(self) -> FactorResult:
        mean = self.slope.at_mean()
        return FactorResult(
            factor_of_safety=mean.factor_of_safety,
            solver=self.name,
            warnings=mean.warnings,
            mode=mean.mode,
        )

    def sample(self, u: Floats) -> FactorResult:
        raise InputError("A rock slope has no mechanism to find. Use limit_state instead.")
