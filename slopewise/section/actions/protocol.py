"""What a solver asks of a load: its inputs, its tractions on the ground, and its body force."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from slopewise.arrays import Floats
from slopewise.section.batch import Sample

ARRAYS = ("pressure", "force", "kh", "kv")  # of a sample, to which an action may add columns


class Pressure(NamedTuple):
    """A vertical traction for each unit of horizontal length. One column of "pressure" scales it.

    It is linear between its two `ends`.
    """

    left: float
    right: float
    ends: tuple[float, float] = (1.0, 1.0)

    @property
    def gradient(self) -> float:
        return (self.ends[1] - self.ends[0]) / (self.right - self.left)

    def at(self, x: Floats) -> Floats:
        """The pressure at each x. Beyond the strip, it is the value at the nearer end."""
        return np.interp(x, (self.left, self.right), self.ends)


class Force(NamedTuple):
    """A traction that is even along a `width` of the ground, about the point (x, y).

    Two columns of "force" give its resultant, to the right and upward.
    """

    x: float
    y: float
    width: float


class Action:
    """Base of the loads. Each is a frozen dataclass at mean values.

    A field that is named in `ARRAYS` is an input, and may be random. It has one number for each
    column that the action adds to that array. "kh" and "kv" give the `body_force`.
    """

    # The degree of consolidation under its pressure, of each material that has not reached 1.
    consolidation: tuple[tuple[str, float], ...] = ()

    @property
    def pressures(self) -> tuple[Pressure, ...]:
        return ()

    @property
    def forces(self) -> tuple[Force, ...]:
        return ()

    @property
    def inputs(self) -> dict[str, Any]:
        return {name: x for name in ARRAYS if (x := getattr(self, name, None)) is not None}

    @property
    def pressure_at_ends(self) -> list[float]:
        """The sum of its pressures at the two ends of their strip, or once if those are equal."""
        ends = np.ravel(self.inputs["pressure"]) @ np.array([each.ends for each in self.pressures])
        return list(dict.fromkeys(ends.tolist()))

    def with_inputs(self, columns: Mapping[str, Iterator[float]]) -> Any:
        """The same action with other values, which it takes in turn from each array's columns."""
        own = {
            name: tuple(next(columns[name]) for _ in x) if np.ndim(x) else next(columns[name])
            for name, x in self.inputs.items()
        }
        return replace(cast(Any, self), **own)


def body_force(sample: Sample, sliding: float) -> Floats:
    """The force on a unit weight, to the right and upward. A slide to the left has `sliding` -1."""
    return np.array([sliding * sample["kh"][0], sample["kv"][0] - 1])
