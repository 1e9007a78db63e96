"""One state in which the ground is analysed."""

from dataclasses import dataclass
from typing import Any

from slopewise.section.water import Water
from slopewise.section.water.conditions import Drawdown, Seepage


@dataclass(frozen=True, eq=False, kw_only=True)
class LoadCase:
    """`seepage` and `drawdown` say how the water is computed. A solver reads only the result.

    Until it is computed, `water` is the drawn line before the drawdown, or is dry.
    """

    water: Water
    seepage: Seepage | None = None
    drawdown: Drawdown | None = None

    @property
    def is_computed(self) -> bool:
        return bool(self.seepage or self.drawdown)

    @property
    def is_transient(self) -> bool:
        return bool(self.seepage and self.seepage.times)

    @property
    def has_three_stages(self) -> bool:
        return bool(self.drawdown and self.drawdown.method == "three-stage")

    @property
    def inputs(self) -> dict[str, Any]:
        """The arrays that it adds to a sample, at mean values."""
        given = {"boundary_values": self.seepage.first_values} if self.seepage else {}
        return given | self.water.inputs
