"""A solved field of heads, as the solvers read it.

A sample carries its own water in two arrays: the total head at each node of the flow's
mesh, and that of the water standing on each end of each edge of the ground. Pore pressure, suction,
ponds and the weight of wet soil all follow from those two.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats
from slopewise.section.batch import Gradient, Sample
from slopewise.section.water.protocol import Response, Water

NOW, BEFORE = ("head", "pond"), ("head_before", "pond_before")  # a drawdown
FLOW_ARRAYS = (*NOW, *BEFORE)


class Interpolation(Protocol):
    """The interpolation from values on the flow's mesh to values anywhere."""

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


@dataclass(frozen=True, eq=False, kw_only=True)
class HeadField(Water):
    """u is the water's unit weight times the pressure head, where that is positive."""

    interpolation: Interpolation
    head: Floats  # at mean values
    pond: Floats
    names: tuple[str, str] = NOW  # of a sample's two arrays

    varies = True

    @property
    def inputs(self) -> dict[str, Any]:
        return dict(zip(self.names, (self.head, self.pond), strict=True)) | super().inputs

    def pond_level(self, x: Floats) -> Floats:
        return self.interpolation.pond_level(x, self.pond)

    def table(self, x: Floats) -> Floats:
        return np.interp(x, *self._table.T)

    def ponds(self, x: Floats, y: Floats, along_ground: bool = True) -> Response:
        read = self.interpolation
        matrix = read.on_ground(np.column_stack([x, y])) if along_ground else read.over(x)
        return _Ponds(_Heads(matrix, self.names[1], y), self.unit_weight)

    def pressure_heads(self, x: Floats, y: Floats) -> "_Heads":
        return _Heads(self.interpolation.inside(x, y), self.names[0], y)

    def pore_pressure(self, x: Floats, y: Floats) -> Response:
        return _Pressures(self.pressure_heads(x, y), self.unit_weight)

    def suction(self, x: Floats, y: Floats) -> Response:
        return _Pressures(self.pressure_heads(x, y), -self.unit_weight)

    def shores(self) -> tuple[Floats, Floats]:
        return self.interpolation.shores(self.pond)

    def with_arrays_of(self, sample: Sample) -> Self:
        head, pond = (sample[name] for name in self.names)
        return replace(super().with_arrays_of(sample), head=head, pond=pond)

    @cached_property
    def _table(self) -> Floats:
        return self.interpolation.water_table(self.head)


class _Heads(NamedTuple):
    """Pressure heads at the elevations y, from one array of total heads."""

    matrix: sparse.csr_array
    name: str
    y: Floats

    def __call__(self, sample: Sample) -> Floats:
        return self.matrix @ sample[self.name] - self.y

    def pullback(self, sample: Sample, gradient: Floats) -> Gradient:
        return {self.name: self.matrix.T @ gradient}


class _Pressures(NamedTuple):
    heads: _Heads
    weight: float  # negative for a suction

    def __call__(self, sample: Sample) -> Floats:
        return np.maximum(self.weight * self.heads(sample), 0)

    def pullback(self, sample: Sample, gradient: Floats) -> Gradient:
        by_head = self.heads.pullback(sample, gradient * (self(sample) > 0))
        return {name: self.weight * values for name, values in by_head.items()}


class _Ponds(_Pressures):
    def pullback(self, sample: Sample, gradient: Floats) -> Gradient:
        """The same, rounded as in the stored runs."""
        return self.heads.pullback(sample, self.weight * gradient * (self(sample) > 0))
