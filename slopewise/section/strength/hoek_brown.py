"""The generalised Hoek-Brown criterion, for a closely jointed rock mass."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from slopewise.section.strength.curve import Curve, CurvedEnvelope
from slopewise.section.strength.protocol import Values

_LEAST = 1e-6  # of ucs and mi, whose samples may be clipped to 0


@dataclass(frozen=True)
class HoekBrown(CurvedEnvelope):
    """s1 = s3 + ucs (mb s3 / ucs + s)^a (Hoek, Carranza-Torres and Corkum 2002), with

        mb = mi exp((GSI - 100) / (28 - 14 D)),    s = exp((GSI - 100) / (9 - 3 D)),
        a = 1/2 + (exp(-GSI / 15) - exp(-20 / 3)) / 6

    It does not hold where a few joints govern the slide.
    """

    name: ClassVar[str] = "hoek-brown"
    is_principal = True
    required: ClassVar[tuple[str, ...]] = ("ucs", "gsi", "mi")
    optional: ClassVar[tuple[str, ...]] = ("disturbance",)

    def curve(self, values: Values) -> Curve:
        ucs, mi = values["ucs"] + _LEAST, values["mi"] + _LEAST
        gsi, disturbance = values["gsi"], values["disturbance"]
        mb = mi * np.exp((gsi - 100) / (28 - 14 * disturbance))
        s = np.exp((gsi - 100) / (9 - 3 * disturbance))
        a = 0.5 + (np.exp(-gsi / 15) - np.exp(-20 / 3)) / 6
        return Curve(ucs * (mb / ucs) ** a, s * ucs / mb, a)
