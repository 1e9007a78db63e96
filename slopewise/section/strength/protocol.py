"""What a solver asks of a strength model."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar, Protocol

from slopewise.arrays import Floats

if TYPE_CHECKING:
    from slopewise.section.points import Points


class StrengthModel(Protocol):
    """A frozen dataclass. `soil` holds one sample's arrays of `Soils`, by cell."""

    name: ClassVar[str]
    is_linear: ClassVar[bool]  # whether c and tan(phi) are the same at every normal stress

    def at(
        self, points: "Points", soil: Mapping[str, Floats], normal_stress: Floats | float
    ) -> tuple[Floats, Floats]:
        """c (kPa) and tan(phi) of the envelope's tangent at this effective normal stress (kPa)."""

    def pullback(
        self, points: "Points", soil: Mapping[str, Floats], by_cohesion: Floats, by_tan_phi: Floats
    ) -> dict[str, Floats]:
        """The chain rule through `at`: a gradient by cell, for each array that it reads."""
