"""The Mohr-Coulomb envelope, with cohesion that may grow with depth."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from slopewise.arrays import Floats

if TYPE_CHECKING:
    from slopewise.section.points import Points


@dataclass(frozen=True)
class MohrCoulomb:
    """tau = c + sigma' tan(phi), with c = cohesion + gradient * max(0, cohesion_datum - y).

    A suction s adds s tan(phi_b) to c (Fredlund, Morgenstern and Widger 1978).
    """

    name: ClassVar[str] = "mohr-coulomb"
    is_linear: ClassVar[bool] = True
    required: ClassVar[tuple[str, ...]] = ("cohesion", "friction_angle")
    optional: ClassVar[tuple[str, ...]] = ("dilation_angle", "cohesion_gradient", "cohesion_datum")

    def at(
        self, points: "Points", soil: Mapping[str, Floats], normal_stress: Floats | float
    ) -> tuple[Floats, Floats]:
        cell = points.cell
        gain = soil["cohesion_gradient"][cell] * _below_datum(points)
        if _has_suction(points, soil):
            gain += soil["tan_phi_b"][cell] * points.suction(soil)
        return soil["cohesion"][cell] + gain, soil["tan_phi"][cell]

    def pullback(
        self, points: "Points", soil: Mapping[str, Floats], by_cohesion: Floats, by_tan_phi: Floats
    ) -> dict[str, Floats]:
        by = {
            "cohesion": points.by_cell(by_cohesion),
            "tan_phi": points.by_cell(by_tan_phi),
            "cohesion_gradient": points.by_cell(by_cohesion * _below_datum(points)),
        }
        if _has_suction(points, soil):
            suction = points.suction(soil)
            by["tan_phi_b"] = points.by_cell(by_cohesion * suction)
            by_suction = by_cohesion * soil["tan_phi_b"][points.cell]
            by |= points._suction.pullback(soil, by_suction)
        return by


def _has_suction(points: "Points", soil: Mapping[str, Floats]) -> bool:
    return "tan_phi_b" in soil and points.water.varies


def _below_datum(points: "Points") -> Floats:
    return np.maximum(points.fixed("cohesion_datum") - points.y, 0.0)
