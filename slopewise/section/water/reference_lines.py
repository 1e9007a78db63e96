"""Heads that vary down each vertical, from one reference line to the next."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from slopewise.arrays import Floats
from slopewise.section.water.given import PorePressure


class ReferenceLine(NamedTuple):
    """Each is (points, 2) with x ascending, and is level beyond its ends."""

    line: Floats
    head_above: Floats
    head_below: Floats


@dataclass(frozen=True, eq=False)
class ReferenceHeads(PorePressure):
    """The head is the phreatic level at that line, or on the ground under a pond.

    From there it is linear down to each reference line in turn, and below the last it is constant.
    Above the phreatic line the pressure is 0, and a reference line up there counts for nothing.
    """

    lines: tuple[ReferenceLine, ...]

    def at(self, points: Any, soil: Mapping[str, Floats]) -> Floats:
        water, ground = points.water, np.interp(points.x, *points.section.ground.T)
        heads = self.pressure_heads(points.x, points.y, water.table(points.x), ground)
        return water.unit_weight * heads

    def pressure_heads(self, x: Floats, y: Floats, phreatic: Floats, ground: Floats) -> Floats:
        top = np.minimum(phreatic, ground)
        upper, upper_head = top, phreatic
        lower, lower_head = np.full(len(x), -np.inf), np.zeros(len(x))
        for each in self.lines:
            level, above, below = (np.interp(x, *line.T) for line in each)
            is_over = (level > y) & (level <= upper)
            upper, upper_head = np.where(is_over, [level, below], [upper, upper_head])
            is_under = (level <= y) & (level > lower) & (level < top)
            lower, lower_head = np.where(is_under, [level, above], [lower, lower_head])
        share = np.clip((upper - y) / np.maximum(upper - lower, 1e-12), 0, 1)
        head = upper_head + share * (lower_head - upper_head)
        return np.maximum(head - y, 0) * (y < phreatic)

    def describe(self) -> Mapping[str, Any]:
        return {
            f"{name} {number}": line.tolist()
            for number, each in enumerate(self.lines, 1)
            for name, line in each._asdict().items()
        }
