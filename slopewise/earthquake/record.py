"""A record of the ground's horizontal acceleration."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from slopewise.arrays import Floats

GRAVITY = 9.80665  # m/s2


@dataclass(frozen=True, eq=False)
class Record:
    """It is linear between its samples, and 0 after the last."""

    name: str
    step: float  # s
    accelerations: Floats = field(repr=False)  # g
    warnings: tuple[str, ...] = ()  # of its file
    # Its slip curves, by block and polarity. The points of a sweep share them.
    curves: dict[object, tuple[Floats, Floats]] = field(default_factory=dict, repr=False)

    @cached_property
    def peak(self) -> float:
        return float(np.abs(self.accelerations).max())

    @property
    def times(self) -> Floats:
        return self.step * np.arange(len(self.accelerations), dtype=float)

    @cached_property
    def digest(self) -> str:
        """It is the same for the same motion, whatever its name and its file's format."""
        content = self.accelerations.astype("<f4").tobytes() + f"{self.step:.6g}".encode()
        return hashlib.sha256(content).hexdigest()[:16]
