"""A solved field of heads, as the solvers read it.

A sample carries its own water in two arrays of `Batch`: the total head at each node of the flow's
mesh, and that of the water standing on each end of each edge of the ground. Pore pressure, suction,
ponds and the weight of wet soil all follow from those two.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats
from slopewise.section.water.given import PorePressure

if TYPE_CHECKING:
    from slopewise.section.points import Points

NOW, BEFORE = ("head", "pond"), ("head_before", "pond_before")  # a drawdown
FLOW_ARRAYS = (*NOW, *BEFORE)


class Interpolation(Protocol):
    """From values on the flow's mesh to values anywhere."""

    def inside(self, x: Floats, y: Floats) -> sparse.csr_array:
        """(points, nodes)."""

    def on_ground(self, points: Floats) -> sparse.csr_array:
        """(points, entries of `pond`), for (points, 2) on the ground."""

    def over(self, x: Floats) -> sparse.csr_array:
        """The same, at the ground above each x."""

    def pond_level(self, x: Floats, pond: Floats) -> Floats:
        """`over(x) @ pond`."""

    def shores(self, pond: Floats) -> tuple[Floats, Floats]:
        """The points of the ground at which a pond ends, and those at which a seepage face does."""

    def water_table(self, head: Floats) -> Floats:
        """(points, 2): the line that has as much soil beneath it as is saturated."""

    def phreatic_surface(self, head: Floats) -> list[Floats]:
        """The lines inside the soil on which the pressure is zero."""


@dataclass(frozen=True, eq=False)
class Groundwater(PorePressure):
    """u = the water's unit weight times the pressure head, where that is positive."""

    interpolation: Interpolation
    head: Floats  # at mean values
    pond: Floats
    names: tuple[str, str] = NOW  # of a sample's two arrays

    @property
    def arrays(self) -> dict[str, Floats]:
        return dict(zip(self.names, (self.head, self.pond), strict=True))

    def of(self, soil: Mapping[str, Floats]) -> "Groundwater":
        """With one sample's water in place of the mean."""
        return replace(self, head=soil[self.names[0]], pond=soil[self.names[1]])

    def pressure(self, points: "Points", soil: Mapping[str, Floats]) -> Floats:
        """Negative where there is suction."""
        head = points.from_nodes @ soil[self.names[0]]
        return points.section.water_unit_weight * (head - points.y)

    def pressure_pullback(self, points: "Points", gradient: Floats) -> dict[str, Floats]:
        return {self.names[0]: points.section.water_unit_weight * (points.from_nodes.T @ gradient)}

    def at(self, points: "Points", soil: Mapping[str, Floats]) -> Floats:
        return np.maximum(self.pressure(points, soil), 0)

    def pullback(
        self, points: "Points", soil: Mapping[str, Floats], gradient: Floats
    ) -> dict[str, Floats]:
        return self.pressure_pullback(points, gradient * (self.pressure(points, soil) > 0))

    def describe(self) -> Mapping[str, Any]:
        return {}


class Undrained(PorePressure):
    """u = u_before - B-bar times the fall in the pressure of the pond above (Morgenstern 1963).

    Any suction that this gives is left out.
    """

    reads = ("b_bar",)

    def at(self, points: "Points", soil: Mapping[str, Floats]) -> Floats:
        fall = points.before.pond_pressure(soil) - points.pond_pressure(soil)
        return np.maximum(points.before.pore_pressure(soil) - soil["b_bar"][points.cell] * fall, 0)

    def pullback(
        self, points: "Points", soil: Mapping[str, Floats], gradient: Floats
    ) -> dict[str, Floats]:
        gradient = gradient * (self.at(points, soil) > 0)
        fall = points.before.pond_pressure(soil) - points.pond_pressure(soil)
        by_fall = -gradient * soil["b_bar"][points.cell]
        parts = [
            {"b_bar": points.by_cell(-gradient * fall)},
            points.before.pond_pullback(soil, by_fall),
            points.pond_pullback(soil, -by_fall),
            *points.before.pressure_pullbacks(soil, gradient),
        ]
        return {name: values for part in parts for name, values in part.items()}

    def describe(self) -> Mapping[str, Any]:
        return {}
