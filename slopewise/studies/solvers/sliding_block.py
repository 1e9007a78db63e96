"""A sliding-block study, whose margin is its critical kh less the equivalent one."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.studies.model.earthquake import CRITICAL_KH, KH
from slopewise.studies.model.sliding_block import SlidingBlock, no_section
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.solvers.protocol import Columns, Solver

HAIR = 1e-300  # so that a critical kh of 0 is a failure under any shaking, or none


@dataclass(frozen=True, eq=False)
class BlockSolver(Solver):
    slope: SlidingBlock
    name = "sliding-block"
    subject = "a sliding block"
    chunk = (1024, 16384)

    @property
    def hints(self) -> dict[str, Any]:
        return {}

    def columns(self, with_gradients: bool) -> Columns:
        return Columns(0, len(self.slope.variables), 0, 0)

    def rows(self, u: Floats, with_gradients: bool) -> Floats:
        values = self.slope.variables.values(u)
        margins = values.get(CRITICAL_KH, self.slope.critical_kh) - values[KH] - HAIR
        return np.column_stack([margins, np.zeros((len(u), len(values)))])

    def at_mean(self) -> FactorResult:
        raise no_section()

    def sample(self, u: Floats) -> FactorResult:
        return self.at_mean()
