"""The power curve, for rockfill and for stiff clay at low stress."""

from dataclasses import dataclass
from typing import ClassVar

from slopewise.section.strength.curve import Curve, CurvedEnvelope
from slopewise.section.strength.protocol import Values


@dataclass(frozen=True)
class PowerCurve(CurvedEnvelope):
    """tau = coefficient * (sigma' + offset)^exponent (Charles and Soares 1984; Baker 2003).

    The exponent is from 0 to 1. At 1 this is Mohr-Coulomb, with tan(phi) = coefficient and
    c = coefficient * offset.
    """

    name: ClassVar[str] = "power"
    is_principal = False
    required: ClassVar[tuple[str, ...]] = ("coefficient", "exponent")
    optional: ClassVar[tuple[str, ...]] = ("offset",)

    def curve(self, values: Values) -> Curve:
        return Curve(values["coefficient"], values["offset"], values["exponent"])
