"""The Mohr-Coulomb envelope, with cohesion that may grow with depth."""

from dataclasses import dataclass
from typing import ClassVar

from slopewise.arrays import Floats
from slopewise.section.strength.protocol import Values


@dataclass(frozen=True)
class MohrCoulomb:
    """tau = c + sigma' tan(phi), with c = cohesion + gradient * max(0, cohesion_datum - y).

    A suction s adds s tan(phi_b) to c (Fredlund, Morgenstern and Widger 1978).
    """

    name: ClassVar[str] = "mohr-coulomb"
    is_linear: ClassVar[bool] = True
    required: ClassVar[tuple[str, ...]] = ("cohesion", "friction_angle")
    optional: ClassVar[tuple[str, ...]] = ("dilation_angle", "cohesion_gradient", "cohesion_datum")
    reads = ("cohesion", "tan_phi", "cohesion_gradient", "below_datum", "tan_phi_b", "suction")

    def at(self, values: Values, normal_stress: Floats | float) -> tuple[Floats, Floats]:
        gain = values["cohesion_gradient"] * values["below_datum"]
        gain += values.get("tan_phi_b", 0) * values["suction"]
        return values["cohesion"] + gain, values["tan_phi"]

    def pullback(self, values: Values, by_cohesion: Floats, by_tan_phi: Floats) -> Values:
        return {
            "cohesion": by_cohesion,
            "tan_phi": by_tan_phi,
            "cohesion_gradient": by_cohesion * values["below_datum"],
            "tan_phi_b": by_cohesion * values["suction"],
            "suction": by_cohesion * values.get("tan_phi_b", 0),
        }
