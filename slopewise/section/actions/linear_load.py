"""A pressure that varies along its strip, as under a stockpile or the side of a fill."""

from dataclasses import dataclass

import numpy as np

from slopewise.section.actions.protocol import Action, Pressure


@dataclass(frozen=True)
class LinearLoad(Action):
    """The pressure is vertical, and linear between its values at the two `x`."""

    x: tuple[float, float]
    pressure: tuple[float, float]
    on_ground: tuple[float, float]  # the part of the strip that lies on the section
    consolidation: tuple[tuple[str, float], ...] = ()

    @property
    def pressures(self) -> tuple[Pressure, ...]:
        """One that falls from 1 to 0 along the strip, and one that rises."""
        shapes = (Pressure(*self.x, ends).at(np.array(self.on_ground)) for ends in ((1, 0), (0, 1)))
        return tuple(Pressure(*self.on_ground, (left, right)) for left, right in shapes)
