"""What a solver asks of a strength model. It takes arrays at points, and gives arrays."""

from collections.abc import Mapping
from typing import ClassVar, Protocol

from slopewise.arrays import Floats

Values = Mapping[str, Floats]


class StrengthModel(Protocol):
    """A frozen dataclass. A curved envelope is also a `CurvedEnvelope`, which kernels can read.

    It `reads` arrays of a sample, where the sample has them. It may also read three conditions of
    the ground: "below_datum", "suction" and the effective "vertical_stress" of consolidation.
    """

    name: ClassVar[str]
    is_linear: ClassVar[bool]  # whether c and tan(phi) are the same at every normal stress
    required: ClassVar[tuple[str, ...]]  # keys of the study file
    optional: ClassVar[tuple[str, ...]]

    @property
    def reads(self) -> tuple[str, ...]: ...

    def at(self, values: Values, normal_stress: Floats | float) -> tuple[Floats, Floats]:
        """c and tan(phi) of the envelope's tangent at this effective normal stress."""

    def pullback(self, values: Values, by_cohesion: Floats, by_tan_phi: Floats) -> Values:
        """The chain rule through a linear `at`: the gradient by each value, at each point."""
