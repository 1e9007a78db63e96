"""Undrained strength from the vertical effective stress and the stress history."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from slopewise.arrays import Floats
from slopewise.section.batch import Sample

if TYPE_CHECKING:
    from slopewise.section.points import Points

LEAST_STRESS = 1e-9  # at 0, OCR = 1 + pop / stress has no value


@dataclass(frozen=True)
class Shansep:
    """su = max(least_strength, S OCR^m sv'), with no friction (Ladd and Foott 1974).

    OCR is `ocr`, or 1 + `pop` / sv'. sv' is the effective weight of the column above, with its
    ponds and surcharges. So the clay is taken to have consolidated under all of them. In a
    drawdown they are those before it.
    """

    name: ClassVar[str] = "shansep"
    is_linear: ClassVar[bool] = True
    required: ClassVar[tuple[str, ...]] = ("strength_ratio",)
    optional: ClassVar[tuple[str, ...]] = ("exponent", "ocr", "pop", "least_strength")

    def at(
        self, points: "Points", soil: Sample, normal_stress: Floats | float
    ) -> tuple[Floats, Floats]:
        gained, _ = self.gained(points, soil, points.consolidated.effective_overburden(soil))
        return np.maximum(gained, soil["least_strength"][points.cell]), np.zeros(len(gained))

    def pullback(
        self, points: "Points", soil: Sample, by_cohesion: Floats, by_tan_phi: Floats
    ) -> dict[str, Floats]:
        stress = points.consolidated.effective_overburden(soil)
        gained, slope = self.gained(points, soil, stress)
        by_gained = by_cohesion * (gained >= soil["least_strength"][points.cell])
        return (
            points.consolidated.effective_overburden_pullback(soil, by_gained * slope)
            | self.gained_pullback(points, soil, stress, by_gained)
            | {"least_strength": points.by_cell(by_cohesion - by_gained)}
        )

    def gained(self, points: "Points", soil: Sample, stress: Floats) -> tuple[Floats, Floats]:
        """S OCR^m sv', which is concave in sv', and its slope."""
        ratio, power, pop, ocr, held = _terms(points, soil, stress)
        per_stress = ratio * ocr**power
        return per_stress * held, per_stress * (1 - power * pop / (ocr * held)) * (held == stress)

    def gained_pullback(
        self, points: "Points", soil: Sample, stress: Floats, gradient: Floats
    ) -> dict[str, Floats]:
        """By its own properties, at a fixed stress."""
        ratio, power, _, ocr, held = _terms(points, soil, stress)
        by_ratio = gradient * ocr**power * held
        by_ocr = by_ratio * ratio * power / ocr
        by = {"strength_ratio": by_ratio, "exponent": by_ratio * ratio * np.log(ocr)}
        by |= {"ocr": by_ocr, "pop": by_ocr / held}
        return {name: points.by_cell(values) for name, values in by.items()}


def _terms(points: "Points", soil: Sample, stress: Floats) -> tuple[Floats, ...]:
    names = ("strength_ratio", "exponent", "pop", "ocr")
    ratio, power, pop, ocr = (soil[name][points.cell] for name in names)
    held = np.maximum(stress, LEAST_STRESS)
    return ratio, power, pop, np.maximum(ocr, 1) + pop / held, held
