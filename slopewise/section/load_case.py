"""One state in which the ground is analysed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from slopewise.arrays import Floats
from slopewise.section.actions.protocol import ARRAYS, Action, Force, Pressure
from slopewise.section.actions.seismic import Seismic
from slopewise.section.supports import CAPACITY, Support
from slopewise.section.water import Water
from slopewise.section.water.conditions import Drawdown, Seepage

Direction = Literal["left", "right", "both"]


@dataclass(frozen=True)
class Crack:
    depth: float
    water_fill: float = 0.0  # share of the depth


@dataclass(frozen=True, eq=False, kw_only=True)
class LoadCase:
    """`seepage` and `drawdown` say how the water is computed. A solver reads only the result.

    Until it is computed, `water` is the drawn line before the drawdown, or is dry.
    """

    water: Water
    actions: tuple[Action, ...] = ()
    crack: Crack | None = None
    direction: Direction = "both"
    seepage: Seepage | None = None
    drawdown: Drawdown | None = None
    time: float | None = None  # of a transient flow, once it is solved
    supports: tuple[Support, ...] = ()  # a row each, table by table
    is_undrained_when_shaken: bool = False  # in the soils that have an undrained envelope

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
    def has_stages(self) -> bool:
        """Whether undrained strengths come from the stresses of an earlier stage."""
        return self.has_three_stages or self.is_undrained_when_shaken

    @property
    def seismic(self) -> Seismic:
        return next((each for each in self.actions if isinstance(each, Seismic)), Seismic())

    @cached_property
    def pressures(self) -> list[Pressure]:
        """One for each column of a sample's "pressure"."""
        return [pressure for each in self.actions for pressure in each.pressures]

    @cached_property
    def forces(self) -> list[Force]:
        """One for each two columns of a sample's "force"."""
        return [force for each in self.actions for force in each.forces]

    @property
    def loads(self) -> list[Action]:
        """The actions that bear on the ground."""
        return [each for each in self.actions if each.pressures or each.forces]

    @cached_property
    def inputs(self) -> dict[str, Any]:
        """The arrays that it adds to a sample, at mean values. "kh" and "kv" have one column."""
        own = {n: np.hstack([[], *(a.inputs.get(n, []) for a in self.actions)]) for n in ARRAYS}
        own |= {name: own[name].sum(keepdims=True) for name in ("kh", "kv")}
        own |= {"boundary_values": np.array(self.seepage.first_values)} if self.seepage else {}
        if self.supports:
            own[CAPACITY] = np.hstack([each.inputs for each in self.supports if each.row == 1])
        return own | self.water.inputs

    @property
    def is_consolidating(self) -> bool:
        """Whether any load has left an excess pore pressure."""
        return any(each.consolidation for each in self.actions)

    def unconsolidated(self, materials: list[str]) -> Floats:
        """(pressures, materials): the share of each that the pore water still carries."""
        degrees = [dict(each.consolidation) for each in self.actions for _ in each.pressures]
        shares = [[1 - own.get(name, 1) for name in materials] for own in degrees]
        return np.reshape(shares, (len(degrees), len(materials)))

    def surcharges(self, x: Floats) -> Floats:
        """(pressures, points): each one's value on the ground above each x."""
        under = [each.at(x) * ((each.left < x) & (x < each.right)) for each in self.pressures]
        return np.reshape(under, (len(under), len(x)))
