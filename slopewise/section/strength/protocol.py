"""What a solver asks of a strength model."""

from typing import TYPE_CHECKING, ClassVar, Protocol

from slopewise.arrays import Floats
from slopewise.section.batch import Sample

if TYPE_CHECKING:
    from slopewise.section.points import Points


class StrengthModel(Protocol):
    """A frozen dataclass. A curved envelope is also a `CurvedEnvelope`, which kernels can read."""

    name: ClassVar[str]
    is_linear: ClassVar[bool]  # whether c and tan(phi) are the same at every normal stress
    required: ClassVar[tuple[str, ...]]  # keys of the study file
    optional: ClassVar[tuple[str, ...]]

    def at(
        self, points: "Points", soil: Sample, normal_stress: Floats | float
    ) -> tuple[Floats, Floats]:
        """c and tan(phi) of the envelope's tangent at this effective normal stress."""

    def pullback(
        self, points: "Points", soil: Sample, by_cohesion: Floats, by_tan_phi: Floats
    ) -> dict[str, Floats]:
        """The chain rule through a linear `at`: a gradient by cell, for each array it reads."""
