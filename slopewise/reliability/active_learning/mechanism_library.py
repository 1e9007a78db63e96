"""Solves that one run on the mechanism surrogate hands on to the next.

A solve is kept in the solver's own inputs, such as strengths, and not in standard normals. So its
plane holds for any mean, scatter or correlation of those inputs, while the model is the same.
"""

from typing import NamedTuple

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.surrogates.mechanisms import FEWEST, MechanismSurrogate

# The surrogate's cost grows with its planes. The widely spread ones show the most mechanisms.
MOST_SPREAD, MOST_TYPICAL = 64, 160
ON_THE_LIMIT = 0.1  # a factor this close to 1 shows its mechanism's design point well enough


class Solves(NamedTuple):
    x: Floats
    factor: Floats
    gradient: Floats
    typical: Bools  # whether it was drawn among the samples near failure

    @property
    def on_the_limit(self) -> Bools:
        return self.typical & (np.abs(self.factor - 1) < ON_THE_LIMIT)


class MechanismLibrary:
    """It is empty until a run has found mechanisms."""

    def __init__(self) -> None:
        self.solves: Solves | None = None
        self.inflation = 0.0

    def keep(self, solves: Solves, inflation: float) -> None:
        """Keep the latest of each kind, and how far their errors exceeded the predicted ones."""
        spread, typical = np.flatnonzero(~solves.typical), np.flatnonzero(solves.typical)
        rows = np.sort(np.r_[spread[-MOST_SPREAD:], typical[-MOST_TYPICAL:]])
        kept = Solves._make(column[rows] for column in solves)
        is_useful = MechanismSurrogate.usable(kept.factor, kept.gradient).sum() >= FEWEST
        self.solves, self.inflation = kept if is_useful else None, inflation
