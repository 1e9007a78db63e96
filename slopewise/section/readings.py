"""Readings of one property, placed on the section."""

from dataclasses import dataclass, replace

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.results import Result

NOT_POSITIVE = "not positive, as a lognormal must be"


@dataclass(frozen=True, kw_only=True)
class LeftOut(Result):
    reading: str  # its hole and place, or those of a run of a sounding's readings
    reason: str
    count: int = 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Readings:
    """The readings of one [[readings]] table that lie in their material, in the study's units."""

    of: str
    source: str  # what messages call them
    material: int
    boring: np.ndarray  # of names
    x: Floats
    y: Floats
    offset: Floats  # to the right of the section's line
    value: Floats
    error_cov: float
    shared_error_cov: float
    campaign: int  # tables of one campaign share one error
    left_out: tuple[LeftOut, ...] = ()

    def __len__(self) -> int:
        return len(self.value)

    @property
    def points(self) -> Floats:
        return np.column_stack([self.x, self.y, self.offset])

    def name(self, row: int) -> str:
        return f"{self.boring[row]} at elevation {self.y[row]:.6g}"

    def only(self, kept: Bools, reason: str | None = None) -> "Readings":
        """The readings that are `kept`. With a reason, the others are named as left out."""
        others = np.flatnonzero(~kept).tolist() if reason else ()
        named = tuple(LeftOut(reading=self.name(row), reason=reason or "") for row in others)
        arrays = {key: getattr(self, key)[kept] for key in ("boring", "x", "y", "offset", "value")}
        return replace(self, **arrays, left_out=self.left_out + named)
