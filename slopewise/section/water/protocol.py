"""What a solver asks of the water, whichever kind it is.

A sample can change the water in two ways. It may shift all of it up or down, and a solver then
builds its loads again. Or it may carry its own arrays, which a solver reads through a `Response`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np

from slopewise.arrays import Floats
from slopewise.section.batch import Gradient, Sample
from slopewise.section.water.given import PorePressure

SHIFT = "level_shift"  # the array that shifts the water


class Response(Protocol):
    """Values at fixed points that follow a sample, and the chain rule back to its arrays."""

    def __call__(self, sample: Sample, /) -> Floats: ...

    def pullback(self, sample: Sample, gradient: Floats, /) -> Gradient: ...


class Constant(NamedTuple):
    """A response that is the same for every sample."""

    values: Floats

    def __call__(self, sample: Sample) -> Floats:
        return self.values

    def pullback(self, sample: Sample, gradient: Floats) -> Gradient:
        return {}


@dataclass(frozen=True, eq=False, kw_only=True)
class Water:
    """Water at rest below `pond_level`. By itself this is dry ground, and each kind extends it."""

    unit_weight: float
    line: Floats | None = None  # (points, 2), x ascending: a drawn line that bounds it
    before: "Water | None" = None  # the water from which it has just fallen
    source: PorePressure | None = None  # a program's own, in place of its pore pressure

    varies: ClassVar[bool] = False  # whether each sample carries it in arrays of its own

    @property
    def inputs(self) -> dict[str, Any]:
        """The arrays that it adds to a sample, at mean values."""
        return self.before.inputs if self.before else {}

    @property
    def is_dry(self) -> bool:
        return self.line is None and not self.varies

    @property
    def earlier(self) -> "Water":
        """The water under which the soil consolidated. It is this one, unless it `has_fallen`."""
        return self.before or self

    @property
    def has_fallen(self) -> bool:
        return self.before is not None

    @property
    def can_shift(self) -> bool:
        return SHIFT in self.inputs

    @property
    def bends_anywhere(self) -> bool:
        """Whether its pressure may bend away from the lines that a mesh follows."""
        return bool(self.varies or self.before or self.source or self.can_shift)

    @property
    def jumps(self) -> Floats:
        """The x of the verticals across which its pressure jumps."""
        return np.empty(0)

    def pond_level(self, x: Floats) -> Floats:
        """The elevation of free water. Where it is above the ground, water stands up to it."""
        return np.full(np.shape(x), -np.inf)

    def table(self, x: Floats) -> Floats:
        """The elevation below which it saturates the soil."""
        return self.pond_level(x)

    def wet_level(self, x: Floats) -> Floats:
        """The elevation below which the soil is wet. A drawdown is too quick to dry any."""
        return self.earlier.table(x)

    def pond_pressure(self, x: Floats, y: Floats) -> Floats:
        """The water's unit weight times the vertical depth below the pond's level."""
        return self.unit_weight * np.maximum(self.pond_level(x) - y, 0.0)

    def ponds(self, x: Floats, y: Floats, along_ground: bool = True) -> Response:
        """The pressure on points of the ground. On a step, `along_ground` tells them apart."""
        return Constant(self.pond_pressure(x, y))

    def pressure_heads(self, x: Floats, y: Floats) -> Response:
        """They are negative above the water table."""
        return Constant(self.table(x) - y)

    def pore_pressure(self, x: Floats, y: Floats) -> Response:
        """It is never negative."""
        return Constant(self.pond_pressure(x, y))

    def suction(self, x: Floats, y: Floats) -> Response:
        return Constant(np.zeros(len(x)))

    def shores(self) -> tuple[Floats, Floats]:
        """Points of the ground that `line` does not give: the ends of ponds, and of wet faces."""
        return np.empty((0, 2)), np.empty((0, 2))

    def shift_in(self, arrays: Mapping[str, Floats]) -> Any:
        """How far the water of a sample, or of each in a batch, lies above this."""
        return arrays[SHIFT][..., 0] - self.inputs[SHIFT][0] if self.can_shift else 0.0

    def shifted(self, rise: float) -> Self:
        """The same water that much higher, if it can shift."""
        return self

    def fixed_at(self, rise: float) -> Self:
        """The water raised as by `shifted`, with its line drawn there.

        No sample shifts the result.
        """
        return self

    def seepage_force(self, x: Floats) -> Floats:
        """(points, 2): minus the gradient of the pore pressure beneath `line`."""
        return np.zeros((len(x), 2))

    def with_arrays_of(self, sample: Sample) -> Self:
        """The water with one sample's own arrays in place of the mean. It is not shifted."""
        return replace(self, before=self.before.with_arrays_of(sample)) if self.before else self

    def as_in(self, sample: Sample) -> Self:
        """The water of one sample, shifted and with its arrays."""
        rise = self.shift_in(sample)
        return self.fixed_at(rise) if rise else self.with_arrays_of(sample)
